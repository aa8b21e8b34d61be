"""The log likelihood: from coefficients to effects, to the cells' expected sizes, to a density."""

import math

from rjres.arrays import Floats
from rjres.mcmc.jit import inlined, step
from rjres.mcmc.panels import sparse_product
from rjres.mcmc.simd import LANES, Vector, broadcast, lane, lane_numbers, load, store, total, where
from rjres.mcmc.vector_math import at_least, exp, log
from rjres.models.dynamic.following import claim_size, unreleased
from rjres.models.dynamic.indices import (
    ADEQUACY,
    BENCHMARKED,
    BEYOND,
    CALENDAR,
    CASE,
    EARLY_PAID_SLACK,
    LEVEL,
    PAID,
    PAID_SLACK,
    PATTERN,
    RELEASE,
    SINGLES,
    SPEED,
    STRENGTH,
)
from rjres.models.dynamic.noise import log_density
from rjres.models.dynamic.target import Bands, Cells, Likelihood, Room

RATIO, PAID_SHARE, USUAL_SHARE, STEEPNESS = range(4)
"""The rows of `Room.links`."""


@inlined
def evaluate(likelihood: Likelihood, room: Room, coefficients: Floats, log_scales: Floats) -> float:
    """The log likelihood. It leaves its workings in `room`."""
    fill_sizes(likelihood, room, coefficients)
    return log_likelihood(likelihood, room, log_scales, False)


@step
def log_likelihood(likelihood: Likelihood, room: Room, log_scales: Floats, pulled: bool) -> float:
    """At the sizes in `room`. If `pulled`, it fills the first two rows of `room.pulls`."""
    cells, bands, value = likelihood.cells, likelihood.bands, 0.0
    for b in range(1, len(room.bands)):
        value -= bands.precisions[b - 1] * band_gap(bands, room.bands, b) ** 2 / 2
    for m in range(cells.measures):
        room.by_measure[m] = log_density(cells, room, m, log_scales, pulled)
        value += room.by_measure[m]
    return value


@inlined
def band_gap(bands: Bands, sums: Floats, b: int) -> float:
    """The book's log ratio of band `b` to the one before, less the benchmark's."""
    return float(math.log(sums[b] / sums[b - 1]) - bands.log_ratios[b - 1])


@step
def fill_sizes(likelihood: Likelihood, room: Room, coefficients: Floats) -> None:
    """Each cell's μ and each band's share, which do not depend on the scales."""
    cells, loadings, bands = likelihood
    effects, usual = room.effects, room.usual
    sparse_product(room.forward, coefficients, room.all_effects)
    for kind in range(len(effects)):
        for e in range(0, effects.shape[1], LANES):
            store(effects, (kind, e), load(effects, (kind, e)) + load(loadings.offsets, (kind, e)))
    singles = exp(load(effects, (SINGLES, 0)))
    _share_out(loadings.columns, singles, effects, room.shares)
    if cells.measures > 1:
        _add_remaining(loadings.columns, singles, effects, room.shares)
    for b in range(len(room.bands)):
        share = calendar = 0.0
        for j in range(loadings.columns + 1):
            share += bands.members[b, j] * room.shares[0, j]
        for d in range(bands.diagonals.shape[1]):
            calendar += bands.diagonals[b, d] * effects[CALENDAR, d]
        room.band_calendars[b] = math.exp(calendar)
        room.bands[b] = share * room.band_calendars[b]
    for m in range(cells.measures):
        _fill_logs(cells, m, effects, usual)
    for m in range(cells.measures):
        for c in range(0, len(cells.opening), LANES):
            size = exp(load(usual, (m, LANES + c)))
            store(usual, (m, LANES + c), size)
            store(room.sizes, (m, c), size)
    if cells.measures > 1:
        _follow_reserves(cells, singles, room)


@inlined
def _share_out(columns: int, singles: Vector, effects: Floats, shares: Floats) -> None:
    """Scale the pattern to add to 1."""
    sums = broadcast(0.0)
    for j in range(0, columns, LANES):
        unscaled = where(lane_numbers() < columns - j, exp(load(effects, (PATTERN, j))), 0.0)
        store(shares, (0, j), unscaled)
        sums += unscaled
    whole = total(sums)
    log_whole = math.log(whole)
    for j in range(0, columns, LANES):
        store(shares, (0, j), load(shares, (0, j)) * (1 / whole))
        store(effects, (PATTERN, j), load(effects, (PATTERN, j)) - log_whole)
    shares[0, columns] = shares[0, columns - 1] * lane(singles, BENCHMARKED)


@inlined
def _add_remaining(columns: int, singles: Vector, effects: Floats, shares: Floats) -> None:
    """Add the log of what remains after each column to the adequacy."""
    remaining = shares[0, columns - 1] * lane(singles, BEYOND)
    for j in range(columns - 1, -1, -1):
        shares[1, j] = remaining
        remaining += shares[0, j]
    for j in range(0, columns, LANES):
        store(effects, (ADEQUACY, j), load(effects, (ADEQUACY, j)) + log(load(shares, (1, j))))


@inlined
def _fill_logs(cells: Cells, m: int, effects: Floats, usual: Floats) -> None:
    """The logs of the usual sizes. A row overwrites what the one before wrote past its end."""
    by_column, by_diagonal = (ADEQUACY, STRENGTH) if m == CASE else (PATTERN, CALENDAR)
    for row in range(len(cells.rows)):
        i, j, d, start, end = row_of(cells, row)
        level, speed = effects[LEVEL, i], effects[SPEED, i]
        for n in range(0, end - start, LANES):
            line = level + speed * load(cells.tilts, (m, j + n)) + load(effects, (by_column, j + n))
            store(usual, (m, LANES + start + n), line + load(effects, (by_diagonal, d + n)))


@inlined
def row_of(cells: Cells, row: int) -> tuple[int, int, int, int, int]:
    """One row of `Cells.rows`."""
    rows = cells.rows
    return rows[row, 0], rows[row, 1], rows[row, 2], rows[row, 3], rows[row, 4]


@inlined
def slack_parts(cells: Cells, singles: Vector, m: int, c: int) -> tuple[Vector, Vector]:
    """The lasting and the early part of the odds against following the opening case reserve."""
    lasting, early = PAID_SLACK + m, EARLY_PAID_SLACK + m
    return (
        lane(singles, lasting) * load(cells.slacks, (lasting, c)),
        lane(singles, early) * load(cells.slacks, (early, c)),
    )


@inlined
def _follow_reserves(cells: Cells, singles: Vector, room: Room) -> None:
    """Move both measures' sizes toward the opening case reserve, and release what was paid."""
    release = room.effects[SINGLES, RELEASE]
    for c in range(0, len(cells.opening), LANES):
        ratio = load(cells.opening, c) / load(room.usual, (CASE, LANES + c - 1))
        paid_parts, case_parts = (
            slack_parts(cells, singles, PAID, c),
            slack_parts(cells, singles, CASE, c),
        )
        paid_slack, case_slack = paid_parts[0] + paid_parts[1], case_parts[0] + case_parts[1]
        over_both = 1 / ((paid_slack + 1) * (case_slack + 1))
        paid, case = load(room.sizes, (PAID, c)), load(room.sizes, (CASE, c))
        followed = (case_slack + ratio) * ((paid_slack + 1) * over_both)
        over_sum = where(load(cells.spans, (PAID, c)) > 0, 1 / ((paid + case) * followed), 0.0)
        paid_share = at_least(load(cells.amounts, (PAID, c)), 0.0) * over_sum
        usual_share = paid * followed * over_sum
        kept, steepness = unreleased(release * (paid_share - usual_share))
        factor = (paid_slack + ratio) * ((case_slack + 1) * over_both)
        store(room.sizes, (PAID, c), paid * factor)
        store(room.claim_sizes, (PAID, c), claim_size(factor))
        store(room.sizes, (CASE, c), case * followed * kept)
        store(room.links, (RATIO, c), ratio)
        store(room.links, (PAID_SHARE, c), paid_share)
        store(room.links, (USUAL_SHARE, c), usual_share)
        store(room.links, (STEEPNESS, c), steepness)

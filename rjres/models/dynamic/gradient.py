"""The log likelihood's gradient, by the chain rule back through the steps of `likelihood`."""

from rjres.arrays import Floats
from rjres.mcmc.jit import inlined, step
from rjres.mcmc.panels import sparse_product
from rjres.mcmc.simd import LANES, broadcast, lane_numbers, load, store, total, where
from rjres.mcmc.vector_math import exp
from rjres.models.dynamic.following import claim_size_slope
from rjres.models.dynamic.indices import (
    ADEQUACY,
    BENCHMARKED,
    BEYOND,
    CALENDAR,
    CASE,
    CASE_SLACK,
    EARLY_CASE_SLACK,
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
from rjres.models.dynamic.likelihood import (
    PAID_SHARE,
    RATIO,
    STEEPNESS,
    USUAL_SHARE,
    band_gap,
    log_likelihood,
    row_of,
    slack_parts,
)
from rjres.models.dynamic.target import Bands, Cells, Likelihood, Room

_OPENING = 2
"""The last row of `Room.pulls`."""


@step
def differentiate(likelihood: Likelihood, room: Room, log_scales: Floats) -> float:
    """Fill `room.gradient` at the sizes in `room`, and give the log likelihood there."""
    cells, loadings, bands = likelihood
    value, slopes = log_likelihood(likelihood, room, log_scales, True), room.slopes
    for kind in range(len(slopes)):
        for e in range(0, slopes.shape[1], LANES):
            store(slopes, (kind, e), broadcast(0.0))
    if cells.measures > 1:
        _pull_reserves(cells, room)
    for m in range(cells.measures):
        _pull_effects(cells, m, room.pulls, slopes)
    _pull_bands(bands, room)
    if cells.measures > 1:
        _pull_remaining(loadings.columns, room.shares, slopes)
    _pull_whole(loadings.columns, room.shares, slopes)
    sparse_product(room.backward, room.all_slopes, room.gradient)
    return value


@inlined
def _pull_reserves(cells: Cells, room: Room) -> None:
    """Turn the pulls on log μ into pulls on the logs of the usual sizes, and on the singles."""
    pulls, singles = room.pulls, exp(load(room.effects, (SINGLES, 0)))
    release = room.effects[SINGLES, RELEASE]
    on_paid = on_case = on_early_paid = on_early_case = on_release = broadcast(0.0)
    for c in range(len(cells.opening) - LANES, -1, -LANES):
        ratio, paid, case = (
            load(room.links, (RATIO, c)),
            load(pulls, (PAID, c)),
            load(pulls, (CASE, c)),
        )
        paid_share = load(room.links, (PAID_SHARE, c))
        usual_share = load(room.links, (USUAL_SHARE, c))
        on_share = -case * load(room.links, (STEEPNESS, c))
        on_release += on_share * (paid_share - usual_share)
        by_payment = on_share * release * paid_share
        by_usual = -on_share * release * usual_share * (1 - usual_share)
        paid_parts, case_parts = (
            slack_parts(cells, singles, PAID, c),
            slack_parts(cells, singles, CASE, c),
        )
        paid_slack, case_slack = paid_parts[0] + paid_parts[1], case_parts[0] + case_parts[1]
        moved = claim_size_slope(load(room.claim_sizes, (PAID, c)))
        on_factor = paid + moved * (load(room.scale_pulls, (PAID, c)) - paid)
        by_paid = on_factor / ((paid_slack + ratio) * (paid_slack + 1))
        by_case = (case - by_payment) / ((case_slack + ratio) * (case_slack + 1))
        on_paid += by_paid * (1 - ratio) * paid_parts[0]
        on_early_paid += by_paid * (1 - ratio) * paid_parts[1]
        on_case += by_case * (1 - ratio) * case_parts[0]
        on_early_case += by_case * (1 - ratio) * case_parts[1]
        on_ratio = (by_paid * (paid_slack + 1) + by_case * (case_slack + 1)) * ratio
        store(pulls, (_OPENING, c), on_ratio)
        store(pulls, (PAID, c), paid + by_usual - by_payment * usual_share)
        store(pulls, (CASE, c), case - by_usual - by_payment * (1 - usual_share))
    for c in range(0, len(cells.opening), LANES):
        # A cell's usual case reserve also divides the next cell's opening one.
        store(pulls, (CASE, c), load(pulls, (CASE, c)) - load(pulls, (_OPENING, c + 1)))
    room.slopes[SINGLES, PAID_SLACK] = total(on_paid)
    room.slopes[SINGLES, CASE_SLACK] = total(on_case)
    room.slopes[SINGLES, EARLY_PAID_SLACK] = total(on_early_paid)
    room.slopes[SINGLES, EARLY_CASE_SLACK] = total(on_early_case)
    room.slopes[SINGLES, RELEASE] = total(on_release)


@inlined
def _pull_effects(cells: Cells, m: int, pulls: Floats, slopes: Floats) -> None:
    by_column, by_diagonal = (ADEQUACY, STRENGTH) if m == CASE else (PATTERN, CALENDAR)
    for row in range(len(cells.rows)):
        i, j, d, start, end = row_of(cells, row)
        level = speed = broadcast(0.0)
        for n in range(0, end - start, LANES):
            pull = where(lane_numbers() < end - start - n, load(pulls, (m, start + n)), 0.0)
            store(slopes, (by_column, j + n), load(slopes, (by_column, j + n)) + pull)
            store(slopes, (by_diagonal, d + n), load(slopes, (by_diagonal, d + n)) + pull)
            level += pull
            speed += pull * load(cells.tilts, (m, j + n))
        slopes[LEVEL, i] += total(level)
        slopes[SPEED, i] += total(speed)


@inlined
def _pull_bands(bands: Bands, room: Room) -> None:
    """Add what the pattern and the calendar owe to the benchmark."""
    sums, factors, shares, slopes = room.bands, room.band_calendars, room.shares, room.slopes
    columns = bands.members.shape[1] - 1
    for b in range(1, len(sums)):
        pull = -bands.precisions[b - 1] * band_gap(bands, sums, b)
        for d in range(bands.diagonals.shape[1]):
            slopes[CALENDAR, d] += pull * (bands.diagonals[b, d] - bands.diagonals[b - 1, d])
        for j in range(columns + 1):
            part = bands.members[b, j] * factors[b] / sums[b]
            part -= bands.members[b - 1, j] * factors[b - 1] / sums[b - 1]
            slopes[PATTERN, min(j, columns - 1)] += pull * part * shares[0, j]
            if j == columns:
                slopes[SINGLES, BENCHMARKED] += pull * part * shares[0, j]


@inlined
def _pull_remaining(columns: int, shares: Floats, slopes: Floats) -> None:
    """Add what the pattern owes to the earlier columns' case reserves, which are held for it."""
    earlier = 0.0
    for j in range(columns):
        slopes[PATTERN, j] += earlier * shares[0, j]
        earlier += slopes[ADEQUACY, j] / shares[1, j]
    slopes[SINGLES, BEYOND] = earlier * shares[1, columns - 1]
    slopes[PATTERN, columns - 1] += slopes[SINGLES, BEYOND]


@inlined
def _pull_whole(columns: int, shares: Floats, slopes: Floats) -> None:
    """Allow for the shares' adding to 1."""
    sums = broadcast(0.0)
    for j in range(0, columns, LANES):
        sums += load(slopes, (PATTERN, j))
    whole = total(sums)
    for j in range(0, columns, LANES):
        store(slopes, (PATTERN, j), load(slopes, (PATTERN, j)) - whole * load(shares, (0, j)))

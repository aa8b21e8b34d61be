"""The log likelihood and its gradient: from coefficients to effects to cells, and back."""

import math

from rjres.arrays import Floats
from rjres.mcmc.jit import inlined, step, vectorised, vectorised_inline
from rjres.mcmc.vector_math import exp, log
from rjres.models.dynamic.indices import (
    ADEQUACY,
    BENCHMARKED,
    BEYOND,
    CALENDAR,
    CASE,
    CASE_SLACK,
    LEVEL,
    NOISE_SCALES,
    PAID,
    PAID_SLACK,
    PATTERN,
    RELEASE,
    SINGLES,
    SPEED,
    STRENGTH,
)
from rjres.models.dynamic.noise import log_density
from rjres.models.dynamic.target import Bands, Cells, Likelihood, Loadings, Room


@step
def evaluate(likelihood: Likelihood, room: Room, coefficients: Floats, log_scales: Floats) -> float:
    """The log likelihood. It leaves its workings in `room`."""
    cells, loadings, bands = likelihood
    _fill_effects(loadings, coefficients, room.effects)
    _share_out(room.effects, room.shares)
    _fill_lines(cells, room.effects, room.lines)
    _fill_sizes(cells, room.effects[SINGLES], room.lines, room.sizes, room.links)
    total = _compare_bands(bands, room.shares[0], room.bands)
    for m in range(cells.measures):
        room.parts[m] = measure_density(cells, room, m, log_scales)
        total += room.parts[m]
    return total


@inlined
def measure_density(cells: Cells, room: Room, m: int, log_scales: Floats) -> float:
    """The log likelihood of measure `m`, at the sizes in `room`."""
    scales, idle = log_scales[m * NOISE_SCALES :], cells.idle[: len(cells.idle) * (m == PAID)]
    return log_density(scales, cells.amounts[m], cells.spans[m], idle, room.sizes[m], room.pulls[m])


@step
def differentiate(likelihood: Likelihood, room: Room) -> None:
    """Fill `room.gradient`, straight after `evaluate`."""
    _pull_effects(likelihood.cells, room.pulls, room.links, room.slopes)
    _pull_pattern(likelihood.bands, room.bands, room.shares, room.slopes)
    _pull_coefficients(likelihood.loadings, room.slopes, room.gradient)


@vectorised
def _fill_effects(loadings: Loadings, coefficients: Floats, effects: Floats) -> None:
    for kind in range(len(effects)):
        for e in range(effects.shape[1]):
            effects[kind, e] = loadings.offsets[kind, e]
    for a in range(len(coefficients)):
        into, shape, coefficient = effects[loadings.kinds[a]], loadings.shapes[a], coefficients[a]
        for e in range(len(shape)):
            into[e] += coefficient * shape[e]


@step
def _share_out(effects: Floats, shares: Floats) -> None:
    """Scale the pattern to add to 1, and add the log of what remains to the adequacy."""
    columns, total = shares.shape[1] - 1, 0.0
    for j in range(columns):
        shares[0, j] = exp(effects[PATTERN, j])
        total += shares[0, j]
    log_total, last = math.log(total), shares[0, columns - 1] / total
    shares[0, columns] = last * exp(effects[SINGLES, BENCHMARKED])
    remaining = last * exp(effects[SINGLES, BEYOND])
    for j in range(columns - 1, -1, -1):
        shares[0, j] /= total
        shares[1, j] = remaining
        effects[PATTERN, j] -= log_total
        effects[ADEQUACY, j] += log(remaining)
        remaining += shares[0, j]


@step
def _fill_lines(cells: Cells, effects: Floats, lines: Floats) -> None:
    for c in range(len(cells.opening)):
        i, j, t = cells.places[0, c], cells.places[1, c], cells.places[2, c]
        level, speed = effects[LEVEL, i], effects[SPEED, i]
        line = level + speed * cells.tilts[PAID, c] + effects[PATTERN, j]
        lines[PAID, c + 1] = line + effects[CALENDAR, t]
        if cells.measures > 1:
            line = level + speed * cells.tilts[CASE, c] + effects[ADEQUACY, j]
            lines[CASE, c + 1] = line + effects[STRENGTH, t]


@vectorised_inline
def surprise(payment: float, paid_size: float, case_size: float) -> float:
    """How far a payment is above its size, from −1 to 1."""
    payment = payment if payment > 0 else 0.0
    return (payment - paid_size) / (payment + paid_size + case_size)


@vectorised
def _fill_sizes(cells: Cells, singles: Floats, lines: Floats, sizes: Floats, links: Floats) -> None:
    paid_lines, case_lines, opening_lines = lines[PAID, 1:], lines[CASE, 1:], lines[CASE]
    if cells.measures == 1:
        for c in range(len(paid_lines)):
            sizes[PAID, c] = exp(paid_lines[c])
        return
    paid_slack, case_slack = math.exp(singles[PAID_SLACK]), math.exp(singles[CASE_SLACK])
    for m in range(2):
        factor = case_slack if m == CASE else paid_slack
        own, slacks, into = lines[m, 1:], cells.slacks[m], sizes[m]
        by_ratio, by_slack = links[2 * m], links[2 * m + 1]
        for c in range(len(own)):
            ratio, slack = cells.opening[c] * exp(-opening_lines[c]), factor * slacks[c]
            over_both, over_one = 1 / (slack + ratio), 1 / (slack + 1)
            into[c] = exp(own[c]) * (slack + ratio) * over_one
            by_ratio[c] = ratio * over_both
            by_slack[c] = slack * (over_both - over_one)
    release, payments, spans = singles[RELEASE], cells.amounts[PAID], cells.spans[PAID]
    paid_sizes, case_sizes = sizes[PAID], sizes[CASE]
    by_paid, by_case, by_release = links[4], links[5], links[6]
    for c in range(len(case_lines)):
        paid, case = paid_sizes[c], case_sizes[c]
        payment = payments[c] if payments[c] > 0 else 0.0
        scale = 1 / (payment + paid + case)
        scale = scale if spans[c] > 0 else 0.0
        excess = (payment - paid) * scale
        case_sizes[c] = case * exp(-release * excess)
        by_paid[c] = release * (1 + excess) * paid * scale
        by_case[c] = 1 + release * excess * case * scale
        by_release[c] = -excess


@step
def _compare_bands(bands: Bands, shares: Floats, sums: Floats) -> float:
    total = 0.0
    for b in range(len(sums)):
        sums[b] = 0.0
        for j in range(len(shares)):
            sums[b] += bands.members[b, j] * shares[j]
        if b > 0:
            gap = math.log(sums[b] / sums[b - 1]) - bands.log_ratios[b - 1]
            total -= bands.precisions[b - 1] * gap * gap / 2
    return total


@step
def _pull_effects(cells: Cells, pulls: Floats, links: Floats, slopes: Floats) -> None:
    for kind in range(len(slopes)):
        for e in range(slopes.shape[1]):
            slopes[kind, e] = 0.0
    later = paid_slack = case_slack = release = 0.0
    for c in range(len(cells.opening) - 1, -1, -1):
        i, j, t = cells.places[0, c], cells.places[1, c], cells.places[2, c]
        paid, case, tilted = pulls[PAID, c], 0.0, 0.0
        if cells.measures > 1:
            release += pulls[CASE, c] * links[6, c]
            paid += pulls[CASE, c] * links[4, c]
            own = pulls[CASE, c] * links[5, c]
            paid_slack += paid * links[1, c]
            case_slack += own * links[3, c]
            # This cell's line also divides the next cell's opening reserve.
            case, later = own - later, paid * links[0, c] + own * links[2, c]
            tilted = case * cells.tilts[CASE, c]
            slopes[ADEQUACY, j] += case
            slopes[STRENGTH, t] += case
        slopes[LEVEL, i] += paid + case
        slopes[SPEED, i] += paid * cells.tilts[PAID, c] + tilted
        slopes[PATTERN, j] += paid
        slopes[CALENDAR, t] += paid
    slopes[SINGLES, PAID_SLACK], slopes[SINGLES, CASE_SLACK] = paid_slack, case_slack
    slopes[SINGLES, RELEASE] = release


@step
def _pull_pattern(bands: Bands, sums: Floats, shares: Floats, slopes: Floats) -> None:
    """Add what the pattern owes to the benchmark, to what remains, and to its adding to 1."""
    columns = shares.shape[1] - 1
    for b in range(1, len(sums)):
        gap = math.log(sums[b] / sums[b - 1]) - bands.log_ratios[b - 1]
        pull = -bands.precisions[b - 1] * gap
        for j in range(columns + 1):
            part = bands.members[b, j] / sums[b] - bands.members[b - 1, j] / sums[b - 1]
            slopes[PATTERN, min(j, columns - 1)] += pull * part * shares[0, j]
            if j == columns:
                slopes[SINGLES, BENCHMARKED] += pull * part * shares[0, j]
    earlier = total = 0.0
    for j in range(columns):
        slopes[PATTERN, j] += earlier * shares[0, j]
        earlier += slopes[ADEQUACY, j] / shares[1, j]
    slopes[SINGLES, BEYOND] = earlier * shares[1, columns - 1]
    slopes[PATTERN, columns - 1] += slopes[SINGLES, BEYOND]
    for j in range(columns):
        total += slopes[PATTERN, j]
    for j in range(columns):
        slopes[PATTERN, j] -= total * shares[0, j]


@vectorised
def _pull_coefficients(loadings: Loadings, slopes: Floats, gradient: Floats) -> None:
    for a in range(len(gradient)):
        slope, shape, total = slopes[loadings.kinds[a]], loadings.shapes[a], 0.0
        for e in range(len(shape)):
            total += slope[e] * shape[e]
        gradient[a] = total

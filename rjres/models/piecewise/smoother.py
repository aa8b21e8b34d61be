"""Redraws the knots and the line, given Gaussian evidence on each column's log level.

The line's level and slope form a Markov chain over the columns. So one pass gathers what the
columns on one side say, and a second redraws every knot with the whole line integrated out
(Gerlach, Carter and Kohn, 2000), at a cost that is linear in the columns.
"""

import math
from typing import NamedTuple

from numpy.random import Generator

from rjres.arrays import Floats, Mask
from rjres.mcmc.jit import step

SLOPE_VARIANCE = 1e4
"""Of the prior on the first slope: the paper's formula 24."""

Belief = tuple[float, float, float, float, float]
"""exp(−x'Λx/2 + h'x) for x = (level, slope), as Λ_ll, Λ_ls, Λ_ss, h_l and h_s."""


class Columns(NamedTuple):
    """The columns on the line."""

    years: Floats
    odds: Floats
    """The prior odds of a knot: 0 at both ends, and 0 or infinite where the user fixes them."""
    straight_odds: float
    """The factor on the prior of the set with no knot."""


class Line(NamedTuple):
    """The log level of each column on the line, and where it bends."""

    levels: Floats
    knots: Mask
    bends: Floats
    """The change of slope at each column."""


class Evidence(NamedTuple):
    """exp(−precision × level²/2 + linear × level) for each column, and room for the beliefs."""

    precision: Floats
    linear: Floats
    beliefs: Floats


@step
def redraw(rng: Generator, columns: Columns, evidence: Evidence, tau: float, line: Line) -> None:
    """Gibbs-sample each knot in turn, then the line.

    The direction is random, which makes the pass reversible, as a proposal must be.
    """
    last = len(columns.years) - 1
    near, far, way = (0, last, 1) if rng.random() < 0.5 else (last, 0, -1)
    count = 0
    belief = (0.0, 0.0, 0.0, 0.0, 0.0)
    for j in range(far, near, -way):
        _store(evidence.beliefs, j, belief)
        belief = _observe(belief, evidence, j)
        if line.knots[j]:
            belief = _bend(belief, tau)
            count += 1
        belief = _shift(belief, columns.years[j - way] - columns.years[j])
    belief = _observe((0.0, 0.0, 0.0, 0.0, 0.0), evidence, near)
    for j in range(near + way, far + way, way):
        belief = _observe(_shift(belief, columns.years[j] - columns.years[j - way]), evidence, j)
        if 0 < columns.odds[j] < math.inf:
            count -= line.knots[j]
            against = _against_knot(belief, evidence.beliefs, j, tau) / columns.odds[j]
            against *= columns.straight_odds if count == 0 else 1.0
            line.knots[j] = rng.random() * (1 + against) < 1
            count += line.knots[j]
        _store(evidence.beliefs, j, belief)
        if line.knots[j]:
            belief = _bend(belief, tau)

    ll, ls, ss, hl, hs = belief
    precision = ss - ls * ls / ll
    slope = (hs - ls * hl / ll + math.sqrt(precision) * rng.standard_normal()) / precision
    line.levels[far] = level = (hl - ls * slope + math.sqrt(ll) * rng.standard_normal()) / ll
    for j in range(far - way, near - way, -way):
        line.levels[j] = level = level - slope * (columns.years[j + way] - columns.years[j])
        line.bends[j] = 0.0
        if line.knots[j]:
            precision = evidence.beliefs[j, 2] + 1 / tau
            pull = evidence.beliefs[j, 4] - evidence.beliefs[j, 1] * level + slope / tau
            nearer = (pull + math.sqrt(precision) * rng.standard_normal()) / precision
            line.bends[j] = way * (slope - nearer)
            slope = nearer


@step
def _against_knot(near: Belief, beliefs: Floats, j: int, tau: float) -> float:
    """The Bayes factor of no knot at j against a knot, from the beliefs on its two sides."""
    ls, ss, hs = beliefs[j, 1], beliefs[j, 2], beliefs[j, 4]
    both_ll, both_ls, both_ss = near[0] + beliefs[j, 0], near[1] + ls, near[2] + ss
    scale = 1 / (both_ll * both_ss - both_ls * both_ls)
    on_level, on_slope = (
        (both_ss * ls - both_ls * ss) * scale,
        (both_ll * ss - both_ls * ls) * scale,
    )
    precision = ss - on_level * ls - on_slope * ss
    linear = hs - on_level * (near[3] + beliefs[j, 3]) - on_slope * (near[4] + hs)
    spread = 1 + tau * max(precision, 0.0)
    return math.sqrt(spread) * math.exp(-tau * linear * linear / (2 * spread))


@step
def _observe(belief: Belief, evidence: Evidence, j: int) -> Belief:
    ll, ls, ss, hl, hs = belief
    ss += 1 / SLOPE_VARIANCE if j == 0 else 0.0
    return ll + evidence.precision[j], ls, ss, hl + evidence.linear[j], hs


@step
def _bend(belief: Belief, tau: float) -> Belief:
    """The belief once N(0, τ) is added to the slope."""
    ll, ls, ss, hl, hs = belief
    kept = 1 / (1 + tau * ss)
    lost = tau * ls * kept
    return ll - lost * ls, ls * kept, ss * kept, hl - lost * hs, hs * kept


@step
def _shift(belief: Belief, years: float) -> Belief:
    """The belief about the level that many years further along a straight line."""
    ll, ls, ss, hl, hs = belief
    return ll, ls - years * ll, ss - years * (2 * ls - years * ll), hl, hs - years * hl


@step
def _store(beliefs: Floats, j: int, belief: Belief) -> None:
    for n in range(5):
        beliefs[j, n] = belief[n]

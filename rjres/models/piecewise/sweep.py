"""The reversible-jump sampler. Amounts are counts, in multiples of φ.

Given the rows, column j has the likelihood L = exp(C_j β_j − E_j exp β_j): C is its count and E its
exposure. The jump proposes new knots and a new line under a Gaussian approximation G to that. The
proposal is reversible for G's posterior, so Green's ratio, with its priors, proposal densities and
Jacobian, reduces to (L / G at the new line) ÷ (L / G at the old one).
"""

import math
from typing import NamedTuple

from numpy.random import Generator

from rjres.arrays import Floats, Ints, Mask
from rjres.mcmc.jit import kernel, step
from rjres.mcmc.variates import accept
from rjres.models.piecewise.smoother import Columns, Evidence, Line, redraw

TAU_PRIOR = 0.001
"""1/τ ~ Gamma(0.001, 0.001): the paper's formula 23."""
MOST_TAU = 100.0
"""The bound on τ while a knot is in. Late zeros would otherwise drive it to overflow."""
_LEAST_TAU = 1e-5
"""The prior density is e^−100 of its peak here."""
_TINY = 1e-200
"""The floor on a gamma draw, which underflows to 0 at a tiny shape and would have no logarithm."""
_UNTEMPERED = 0.6
"""The share of jumps that use G as fitted. Any share is valid: it sets only how fast chains mix."""
_STRETCHED = 10
"""Bends further than this many columns from the end are stretched less often, to save time."""


class Data(NamedTuple):
    """Over the rows and columns in the fit: first the free columns, then those on the line."""

    used: Floats
    used_by_column: Floats
    """The transpose of `used`, so that both sums run along memory."""
    row_counts: Floats
    counts: Floats
    free: int
    columns: Columns
    row_weights: Floats
    """The rows are scaled so that their sum with these weights is 1."""


class Approximation(NamedTuple):
    """For each column on the line, exp β ≈ height + curvature × (β − centre)."""

    centre: Floats
    height: Floats
    curvature: Floats
    thin: Mask
    """Columns with so little data that the posterior is far from Gaussian."""


class State(NamedTuple):
    """Where a chain is."""

    rows: Floats
    shares: Floats
    """exp β, for every column."""
    line: Line
    tau: Floats
    accepted: Ints
    """Jumps accepted, and proposed."""


class Workspace(NamedTuple):
    """Scratch space, since a compiled step allocates nothing."""

    row_exposure: Floats
    exposure: Floats
    evidence: Evidence
    line: Line
    shares: Floats


class SweepDraws(NamedTuple):
    """One row a draw."""

    rows: Floats
    levels: Floats
    """Draws × columns: β."""
    knots: Mask
    tau: Floats
    skipped: Ints
    """The draws with a rising last slope that were passed over before each."""


@kernel
def fill_block(
    rng: Generator,
    data: Data,
    approximation: Approximation,
    state: State,
    space: Workspace,
    block: SweepDraws,
    sweeps: int,
    most_skipped: int,
) -> bool:
    """Fill the block, `sweeps` apart. False if more than `most_skipped` had to be passed over.

    With `most_skipped` above 0, only draws whose last slope falls are kept. A chain watched only
    while it is in a set has the posterior conditioned on that set.
    """
    line, skipped = state.line, 0
    for n in range(len(block.tau)):
        while True:
            for _ in range(sweeps):
                _draw_rows(rng, data, state, space)
                _draw_levels(rng, data, state, space.exposure)
                _jump(rng, data, approximation, state, space)
                _draw_tau(rng, state)
                if approximation.thin[-1]:
                    _stretch(rng, data, approximation.thin, state, space)
            if not most_skipped or line.levels[-1] < line.levels[-2]:
                break
            block.skipped[n] += 1
            skipped += 1
            if skipped > most_skipped:
                return False
        _keep(state, data.free, block, n)
    return True


@step
def _draw_rows(rng: Generator, data: Data, state: State, space: Workspace) -> None:
    """Gibbs draws: a row is Gamma(its count) over the sum of exp β in its used columns."""
    _weighted_sum(data.used_by_column, state.shares, space.row_exposure)
    scale = 0.0
    for i in range(len(state.rows)):
        count = max(rng.standard_gamma(data.row_counts[i]), _TINY)
        state.rows[i] = count / max(space.row_exposure[i], 1e-100)
        scale += state.rows[i] * data.row_weights[i]
    # Only the products of rows and columns matter. A fixed scale keeps the approximation in place.
    for i in range(len(state.rows)):
        state.rows[i] /= scale
    _weighted_sum(data.used, state.rows, space.exposure)


@step
def _weighted_sum(matrix: Floats, weights: Floats, total: Floats) -> None:
    for j in range(len(total)):
        total[j] = 0.0
    for i in range(len(weights)):
        weight = weights[i]
        for j in range(len(total)):
            total[j] += weight * matrix[i, j]


@step
def _draw_levels(rng: Generator, data: Data, state: State, exposure: Floats) -> None:
    """Gibbs draws of the free columns, and of the height of the whole line."""
    for j in range(data.free):
        state.shares[j] = max(rng.standard_gamma(data.counts[j]), _TINY) / exposure[j]
    count = expected = 0.0
    for j in range(data.free, len(exposure)):
        count += data.counts[j]
        expected += exposure[j] * state.shares[j]
    factor = max(rng.standard_gamma(count), 1e-100) / expected
    rise = math.log(factor)
    for j in range(data.free, len(exposure)):
        state.shares[j] *= factor
        state.line.levels[j - data.free] += rise


@step
def _jump(
    rng: Generator, data: Data, approximation: Approximation, state: State, space: Workspace
) -> None:
    """Propose every knot and the whole line at once, with thin columns' G to a random power."""
    old, new, evidence = state.line, space.line, space.evidence
    # Thin columns have long left tails, which only a flatter G can reach and leave.
    power = 1.0 if rng.random() < _UNTEMPERED else math.exp(-2 * rng.standard_exponential())
    for j in range(len(old.levels)):
        weight = power if approximation.thin[j] else 1.0
        count, exposure = data.counts[data.free + j], space.exposure[data.free + j]
        evidence.precision[j] = precision = weight * exposure * approximation.curvature[j]
        gradient = weight * (count - exposure * approximation.height[j])
        evidence.linear[j] = gradient + precision * approximation.centre[j]
        new.knots[j] = old.knots[j]
    redraw(rng, data.columns, evidence, state.tau[0], new)
    log_ratio = 0.0
    for j in range(len(old.levels)):
        space.shares[j] = math.exp(new.levels[j])
        middle, move = (new.levels[j] + old.levels[j]) / 2, new.levels[j] - old.levels[j]
        gradient = evidence.linear[j] - evidence.precision[j] * middle
        log_ratio += (data.counts[data.free + j] - gradient) * move
        log_ratio -= space.exposure[data.free + j] * (space.shares[j] - state.shares[data.free + j])
    state.accepted[1] += 1
    if accept(rng, log_ratio):
        state.accepted[0] += 1
        for j in range(len(old.levels)):
            old.levels[j], old.knots[j], old.bends[j] = new.levels[j], new.knots[j], new.bends[j]
            state.shares[data.free + j] = space.shares[j]


@step
def _stretch(rng: Generator, data: Data, thin: Mask, state: State, space: Workspace) -> None:
    """Rescale each bend that only thin columns follow, and at times τ with it.

    Late zeros say that the line drops, but not how far, and the jump is slow along that ridge.
    """
    line, years, free = state.line, data.columns.years, data.free
    for knot in range(len(years) - 2, 0, -1):
        if not thin[knot + 1]:
            return
        if not line.knots[knot] or rng.random() * (len(years) - knot) > _STRETCHED:
            continue
        scale = rng.standard_normal()
        change = line.bends[knot] * math.expm1(scale)
        tau = state.tau[0] * math.exp(2 * scale) if rng.random() < 0.5 else state.tau[0]
        count, squares = _bends(line)
        log_ratio = scale - _log_bend_prior(state.tau[0], count, squares)
        log_ratio += _log_bend_prior(tau, count, squares + change * (2 * line.bends[knot] + change))
        for j in range(knot + 1, len(years)):
            move = change * (years[j] - years[knot])
            space.shares[j] = math.exp(line.levels[j] + move)
            log_ratio += data.counts[free + j] * move
            log_ratio -= space.exposure[free + j] * (space.shares[j] - state.shares[free + j])
        if tau <= MOST_TAU and accept(rng, log_ratio):
            line.bends[knot] += change
            state.tau[0] = tau
            for j in range(knot + 1, len(years)):
                line.levels[j] += change * (years[j] - years[knot])
                state.shares[free + j] = space.shares[j]


@step
def _log_bend_prior(tau: float, count: int, squares: float) -> float:
    """The density of log τ and the bends."""
    return -(TAU_PRIOR + count / 2) * math.log(tau) - (TAU_PRIOR + squares / 2) / tau


@step
def _bends(line: Line) -> tuple[int, float]:
    """Their number, and their sum of squares."""
    count, squares = 0, 0.0
    for j in range(len(line.knots)):
        count += line.knots[j]
        squares += line.bends[j] ** 2
    return count, squares


@step
def _draw_tau(rng: Generator, state: State) -> None:
    """With n bends b, 1/τ is Gamma(0.001 + n/2, 0.001 + Σb²/2), within the bound on τ."""
    count, squares = _bends(state.line)
    old = state.tau[0]
    if count:
        new = (TAU_PRIOR + squares / 2) / rng.standard_gamma(TAU_PRIOR + count / 2)
        if new <= MOST_TAU:
            state.tau[0] = new
            return
        # Very sharp bends would put every Gibbs draw past the bound, so walk towards it.
        new = old * math.exp(rng.standard_normal() / math.sqrt(count))
    else:  # τ has its prior, which is nearly flat in its logarithm
        new = _LEAST_TAU * (MOST_TAU / _LEAST_TAU) ** rng.random()
    gain = _log_bend_prior(new, count, squares) - _log_bend_prior(old, count, squares)
    if new <= MOST_TAU and accept(rng, gain):
        state.tau[0] = new


@step
def _keep(state: State, free: int, block: SweepDraws, n: int) -> None:
    block.tau[n] = state.tau[0]
    for i in range(len(state.rows)):
        block.rows[n, i] = state.rows[i]
    for j in range(free):
        block.levels[n, j] = math.log(state.shares[j])
    for j in range(len(state.line.levels)):
        block.levels[n, free + j] = state.line.levels[j]
        block.knots[n, j] = state.line.knots[j]

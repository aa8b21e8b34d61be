"""The joint-jump sampler.

Given the rows, the free columns integrate out in closed form. So k, α and β are proposed
together, independently of their current values, and the free columns are drawn afterwards.
"""

import math

from numpy.random import Generator

from rjres.mcmc.jit import inlined, kernel, step
from rjres.mcmc.variates import accept, heavy_normal, heavy_normal_density
from rjres.models.odp.draw_block import DrawBlock, store
from rjres.models.odp.gibbs import draw_free_columns, draw_rows, update_exposure
from rjres.models.odp.proposal import Proposal
from rjres.models.odp.target import (
    Data,
    State,
    Struct,
    Structs,
    curve_likelihood,
    free_evidence,
    keep_trial,
    log_curve_prior,
    try_curve,
)

MOVES = ("jump", "local", "rescale")

_WALK_EVERY, _RESCALE_EVERY = 20, 5
"""Sweeps between the lesser moves. Each costs another pass over the curve, and the walk is only
a safeguard, so they are rare and never fall in one sweep."""
_WALK_STEP = 1.5
"""In posterior sds: near the 2.4 / √2 that is best for a random walk in two dimensions."""


@kernel
def advance(rng: Generator, data: Data, proposal: Proposal, state: State, block: DrawBlock) -> None:
    """Fill the block, one sweep a draw."""
    for n in range(len(block.k)):
        update_exposure(data, state)
        _count(state, 0, _jump(rng, data, proposal, state))
        candidate = proposal.candidates[state.point[0]["candidate"]]
        if n % _WALK_EVERY == 1:
            _count(state, 1, _walk(rng, data, candidate, state))
        draw_free_columns(rng, data, state, candidate["free"])
        if n % _RESCALE_EVERY == 0:
            _count(state, 2, _rescale(rng, data, candidate, state))
        draw_rows(rng, data, state)
        store(data, state, candidate, block, n)


@inlined
def _count(state: State, move: int, accepted: bool) -> None:
    state.moves[move, 0] += 1
    state.moves[move, 1] += accepted


@inlined
def _jump(rng: Generator, data: Data, proposal: Proposal, state: State) -> bool:
    """Propose k, α and β together, and accept by Metropolis-Hastings-Green.

    The ratio is new over old of four things: the likelihood of the columns on the curve, the
    evidence of the columns that are free in only that model, the prior of k, α and β, and one over
    the proposal's density.
    """
    chosen = proposal.bins[_draw_bin(rng, proposal)]
    new = proposal.candidates[chosen["candidate"]]
    level, slope, forward = _draw_parameters(rng, new, chosen, _row_level(data, state, new))

    point = state.point[0]
    old = proposal.candidates[point["candidate"]]
    backward = _proposal_density(proposal.bins, old, point, _row_level(data, state, old))

    log_ratio = (
        try_curve(data, state, new["curve"], new["free"], level, slope)
        - curve_likelihood(data, state, old["free"])
        + free_evidence(data, state, old["free"], new["free"])
        - free_evidence(data, state, new["free"], old["free"])
        + log_curve_prior(data.curve_sd, new["curve"], level, slope)
        - log_curve_prior(data.curve_sd, old["curve"], point["level"], point["slope"])
        + (new["log_prior"] - old["log_prior"])
        + math.log(backward / forward)
    )
    if not accept(rng, log_ratio):
        return False
    point["candidate"] = chosen["candidate"]
    keep_trial(state, new["free"], level, slope)
    return True


@inlined
def _row_level(data: Data, state: State, candidate: Struct) -> float:
    """The logarithm of the rows over those that the proposal was surveyed at."""
    expected = 0.0
    for j in range(candidate["free"], len(data.columns)):
        expected += data.columns[j]["reference"] * state.exposure[j]
    return math.log(expected / candidate["weight"]) if expected > 0 else 0.0


@inlined
def _draw_bin(rng: Generator, proposal: Proposal) -> int:
    u = rng.random()
    index = proposal.guide[int(u * len(proposal.guide))]
    while proposal.bins[index]["cumulative"] < u:
        index += 1
    return index


@inlined
def _draw_parameters(
    rng: Generator, candidate: Struct, chosen: Struct, row_level: float
) -> tuple[float, float, float]:
    """Level and slope from one bin, and their proposal density."""
    offset = rng.random() * chosen["width"]
    stretch = math.exp(candidate["slope_shift"] * row_level)
    slope = (chosen["slope"] + offset) * stretch
    u = rng.random()
    if u < chosen["skirt"]:
        gap = -2 * chosen["left"] - chosen["reach"] * rng.standard_exponential()
    else:
        below = (1 - u) * (chosen["left"] + chosen["right"]) < (1 - chosen["skirt"]) * chosen[
            "left"
        ]
        gap = abs(heavy_normal(rng)) * (-chosen["left"] if below else chosen["right"])
    centre = chosen["centre"] + chosen["ridge"] * offset + candidate["level_shift"] * row_level
    return centre + gap + slope * candidate["pivot"], slope, _bin_density(chosen, gap) / stretch


@inlined
def _bin_density(chosen: Struct, gap: float) -> float:
    """The density of a slope in this bin, with a level `gap` from its centre."""
    left, right, skirt = chosen["left"], chosen["right"], chosen["skirt"]
    z = gap / (left if gap < 0 else right)
    density = (1 - skirt) * 2 / (left + right) * heavy_normal_density(z)
    if z < -2:
        density += skirt / chosen["reach"] * math.exp((gap + 2 * left) / chosen["reach"])
    return chosen["density"] * density


@inlined
def _proposal_density(bins: Structs, candidate: Struct, point: Struct, row_level: float) -> float:
    """The density with which `_draw_parameters` would give the current point."""
    stretch = math.exp(candidate["slope_shift"] * row_level)
    surveyed = point["slope"] / stretch
    index, size = candidate["first_bin"], candidate["end_bin"] - candidate["first_bin"]
    while size > 1:
        half = size >> 1
        index += half * (bins[index + half]["slope"] <= surveyed)
        size -= half
    found = bins[index]
    offset = surveyed - found["slope"]
    if offset > found["width"]:
        return 0.0
    centre = found["centre"] + found["ridge"] * offset + candidate["level_shift"] * row_level
    gap = point["level"] - point["slope"] * candidate["pivot"] - centre
    return _bin_density(found, gap) / stretch


@step
def _walk(rng: Generator, data: Data, candidate: Struct, state: State) -> bool:
    """A random walk at fixed k, which reaches whatever the survey missed."""
    point = state.point[0]
    change = _WALK_STEP * candidate["slope_sd"] * rng.standard_normal()
    level = point["level"] + (candidate["pivot"] + candidate["ridge"]) * change
    level += _WALK_STEP * candidate["level_sd"] * rng.standard_normal()
    slope = point["slope"] + change
    if slope <= 0:
        return False
    curve, free = candidate["curve"], candidate["free"]
    log_ratio = (
        try_curve(data, state, curve, free, level, slope)
        - curve_likelihood(data, state, free)
        + log_curve_prior(data.curve_sd, curve, level, slope)
        - log_curve_prior(data.curve_sd, curve, point["level"], point["slope"])
    )
    if not accept(rng, log_ratio):
        return False
    keep_trial(state, free, level, slope)
    return True


@step
def _rescale(rng: Generator, data: Data, candidate: Struct, state: State) -> bool:
    """Multiply the rows by e^u and divide the columns by it, which Gibbs steps do slowly.

    The rows are drawn afresh next, so only the columns are updated. The gamma priors and the
    Jacobian give excess·u − row_pull·e^u − column_pull·e^−u, and u is proposed by a step that
    is reversible under the normal fitted at that function's mode.
    """
    curve, free, point = candidate["curve"], candidate["free"], state.point[0]
    row_pull = column_pull = 0.0
    for i in range(len(data.rows)):
        row_pull += data.rows[i]["rate"] * state.rows[i]
    for j in range(free):
        column_pull += data.columns[j]["rate"] * state.columns[0, j]
    excess = len(data.rows) * data.row_shape - free * data.column_shape
    precision = math.sqrt(excess**2 + 4 * row_pull * column_pull)
    mode = math.log((excess + precision) / (2 * row_pull))
    # Half are fresh draws. The rest renew from e^−8 of the variance up, for a curve that does not
    # scale exactly.
    fresh = min(1.0, math.exp(16 * rng.random() - 8))
    u = mode * (1 - math.sqrt(1 - fresh)) + math.sqrt(fresh / precision) * rng.standard_normal()
    factor = math.exp(u)

    slope = point["slope"] * math.exp(candidate["slope_shift"] * u)
    level = point["level"] + candidate["level_shift"] * u
    level += (slope - point["slope"]) * candidate["pivot"]
    try_curve(data, state, curve, free, level, slope)
    log_ratio = (
        (excess + candidate["slope_shift"]) * u
        - row_pull * (factor - 1)
        - column_pull * (1 / factor - 1)
        + precision * u * (u / 2 - mode)
        + log_curve_prior(data.curve_sd, curve, level, slope)
        - log_curve_prior(data.curve_sd, curve, point["level"], point["slope"])
    )
    for j in range(free, len(data.columns)):
        log_ratio += data.columns[j]["count"] * (u + state.trial[1, j] - state.columns[1, j])
        log_ratio -= state.exposure[j] * (factor * state.trial[0, j] - state.columns[0, j])
    if not accept(rng, log_ratio):
        return False
    for j in range(free):
        state.columns[0, j] /= factor
    keep_trial(state, free, level, slope)
    return True

"""The sampler of Gremillet, Vilar Zanón and Miehé, section 2.2, with its ratios corrected.

Each iteration moves k up or down by one with α and β held, or else updates the parameters.
"""

import math

from numpy.random import Generator

from rjres.mcmc.jit import inlined, kernel, step
from rjres.mcmc.variates import accept
from rjres.models.curves import natural, share, working
from rjres.models.odp.draw_block import DrawBlock, store
from rjres.models.odp.gibbs import draw_free_columns, draw_rows, update_exposure
from rjres.models.odp.target import (
    Data,
    State,
    Struct,
    Structs,
    curve_likelihood,
    keep_trial,
    log_curve_prior,
    try_curve,
)

MOVES = ("up", "down", "random_walk")

_PROPOSAL_SHAPE = 100.0
"""The paper's v*, which it leaves unstated: a freed share is proposed within 10% of the curve."""


@kernel
def advance(
    rng: Generator,
    data: Data,
    candidates: Structs,
    steps: tuple[float, float],
    state: State,
    block: DrawBlock,
) -> None:
    """Fill the block, one iteration a draw."""
    update_exposure(data, state)
    point = state.point[0]
    for n in range(len(block.k)):
        index = point["candidate"]
        move = int(3 * rng.random())
        if move == 0 and index + 1 < len(candidates):
            accepted = _jump(rng, data, candidates[index], candidates[index + 1], state)
            point["candidate"] += accepted
        elif move == 1 and index > 0:
            accepted = _jump(rng, data, candidates[index], candidates[index - 1], state)
            point["candidate"] -= accepted
        else:
            move = 2
            draw_rows(rng, data, state)
            update_exposure(data, state)
            draw_free_columns(rng, data, state, candidates[index]["free"])
            accepted = _walk(rng, data, candidates[index], steps, state)
        state.moves[move, 0] += 1
        state.moves[move, 1] += accepted
        store(data, state, candidates[point["candidate"]], block, n)


@inlined
def _jump(rng: Generator, data: Data, old: Struct, new: Struct, state: State) -> bool:
    """Free the first column on the curve, or put the last free one back on it."""
    if new["free"] == old["free"]:  # the column holds only zeros, and is outside the fit
        return True
    j, curve, point = min(old["free"], new["free"]), old["curve"], state.point[0]
    on_curve, log_on_curve = share(curve, point["level"] - point["slope"] * data.clocks[curve, j])
    going_up = new["free"] > old["free"]
    proposal_rate = _PROPOSAL_SHAPE / on_curve
    free = rng.standard_gamma(_PROPOSAL_SHAPE) / proposal_rate if going_up else state.columns[0, j]
    log_free = math.log(free)
    log_ratio_up = (
        data.columns[j]["count"] * (log_free - log_on_curve)
        - state.exposure[j] * (free - on_curve)
        + _log_gamma_density(free, log_free, data.column_shape, data.columns[j]["rate"])
        - _log_gamma_density(free, log_free, _PROPOSAL_SHAPE, proposal_rate)
    )
    if not accept(rng, log_ratio_up if going_up else -log_ratio_up):
        return False
    state.columns[0, j] = free if going_up else on_curve
    state.columns[1, j] = log_free if going_up else log_on_curve
    return True


@step
def _log_gamma_density(x: float, log_x: float, shape: float, rate: float) -> float:
    return shape * math.log(rate) - math.lgamma(shape) + (shape - 1) * log_x - rate * x


@inlined
def _walk(
    rng: Generator, data: Data, candidate: Struct, steps: tuple[float, float], state: State
) -> bool:
    """An independent normal step in each of α and β."""
    curve, free, point = candidate["curve"], candidate["free"], state.point[0]
    alpha, beta, old_jacobian = natural(curve, point["level"], point["slope"])
    alpha += steps[0] * rng.standard_normal()
    beta += steps[1] * rng.standard_normal()
    level, slope = working(curve, alpha, beta)
    if not (slope > 0 and math.isfinite(level)):
        return False
    log_ratio = (
        try_curve(data, state, curve, free, level, slope)
        - curve_likelihood(data, state, free)
        + (log_curve_prior(data.curve_sd, curve, level, slope) - natural(curve, level, slope)[2])
        - (log_curve_prior(data.curve_sd, curve, point["level"], point["slope"]) - old_jacobian)
    )
    if not accept(rng, log_ratio):
        return False
    keep_trial(state, free, level, slope)
    return True

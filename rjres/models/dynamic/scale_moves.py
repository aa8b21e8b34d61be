"""The moves of the scales."""

import math

from numpy.random import Generator

from rjres.arrays import Floats
from rjres.mcmc.jit import inlined, step
from rjres.mcmc.variates import accept
from rjres.models.dynamic.indices import (
    CELL_CV,
    DISPERSION,
    FIRST_STEP,
    KNOT_RAMPS,
    NIL_SIZE,
    NOISE_SCALES,
    RECOVERY_REACH,
    STEPS,
)
from rjres.models.dynamic.likelihood import evaluate
from rjres.models.dynamic.noise import log_density
from rjres.models.dynamic.state import LIKELIHOOD, K, Scratch, State, copy
from rjres.models.dynamic.target import Cells, Likelihood, Prior, Room

_LONGEST_TRADE = 6.0
"""Either part of the noise alone may fit well where a blend does not, so some steps are long."""


@step
def _hop(rng: Generator) -> float:
    """Steps of nearly one length mix faster than normal ones (Yang and Rodríguez, 2013)."""
    return (1 if rng.random() < 0.5 else -1) + 0.35 * rng.standard_normal()


@inlined
def _prior_gain(prior: Floats, old: float, new: float) -> float:
    if not prior[2] <= new <= prior[3]:
        return -math.inf
    return float(((old - prior[0]) ** 2 - (new - prior[0]) ** 2) / (2 * prior[1] ** 2))


@step
def step_noise(rng: Generator, own: Floats, direction: Floats, step_size: float) -> None:
    """Propose a random-walk step of one measure's log scales."""
    change = _hop(rng) * step_size
    for n in range(NOISE_SCALES):
        own[n] += change * direction[n]


@step
def trade_noise(rng: Generator, own: Floats, knot_sizes: Floats, knots: Floats) -> float:
    """Propose to move variance between φ and the cv, and give the log of the Jacobian.

    The data barely tell the two apart. At one knot the log odds of the two parts take a symmetric
    step, and the variance of a cell of about the knot's size is held. Earlier knots, whose noise is
    more the cv's, move with it. Later ones either do too, or hold their own cells' variance.
    `knots` is spare room.
    """
    for n in range(STEPS + 1):
        knots[n] = own[DISPERSION]
        for s in range(STEPS):
            knots[n] += KNOT_RAMPS[s, n] * own[FIRST_STEP + s]
    lead, variance = int(rng.random() * (STEPS + 1)), math.exp(2 * own[CELL_CV])
    odds = math.exp(knots[lead] + 0.4 * rng.standard_normal()) / (variance * knot_sizes[lead])
    change = _hop(rng) * _LONGEST_TRADE * rng.random()
    excess, log_jacobian = math.log((1 + odds * math.exp(change)) / (1 + odds)), 0.0
    together = rng.random() < 0.6
    for n in range(STEPS + 1):
        if n <= lead or together:
            knots[n] += change - excess
            continue
        factor = 1 - variance * math.expm1(-excess) * knot_sizes[n] * math.exp(-knots[n])
        if factor <= 0:
            return -math.inf
        knots[n] += math.log(factor)
        log_jacobian -= math.log(factor)
    own[CELL_CV] -= excess / 2
    if rng.random() < 0.5:  # hold the chances of nil cells and recoveries, which follow φ
        own[NIL_SIZE] -= knots[2] - own[DISPERSION]
        own[RECOVERY_REACH] -= knots[2] - own[DISPERSION]
    own[DISPERSION] = knots[2]
    own[FIRST_STEP], own[FIRST_STEP + 1] = knots[1] - knots[2], knots[3] - knots[2]
    own[FIRST_STEP + 2], own[FIRST_STEP + 3] = knots[0] - knots[1], knots[4] - knots[3]
    return log_jacobian


@step
def judge_noise(
    rng: Generator,
    cells: Cells,
    room: Room,
    scales: Floats,
    state: State,
    trial: Floats,
    measure: int,
    log_jacobian: float,
) -> bool:
    """Accept or refuse a proposal for one measure's scales. `room` must hold the current sizes."""
    first = measure * NOISE_SCALES
    ratio = log_jacobian
    for n in range(first, first + NOISE_SCALES):
        ratio += _prior_gain(scales[n], state.log_scales[n], trial[n])
    if ratio == -math.inf:
        return False
    value = log_density(cells, room, measure, trial, False)
    if not accept(rng, ratio + value - room.by_measure[measure]):
        return False
    copy(trial, state.log_scales)
    state.values[LIKELIHOOD] += value - room.by_measure[measure]
    room.by_measure[measure] = value
    return True


@step
def stretch_group(
    rng: Generator,
    likelihood: Likelihood,
    room: Room,
    prior: Prior,
    state: State,
    scratch: Scratch,
    index: int,
    step_size: float,
    information: Floats,
) -> bool:
    """A random-walk step of a group's sd, with which its coefficients stretch.

    Each stretches as its posterior sd would, given the data's `information` on it: in full if they
    say nothing of it, and not at all if they fix it (Papaspiliopoulos, Roberts and Sköld, 2007).
    """
    old, trial = state.log_scales[index], scratch.trial
    new = old + _hop(rng) * step_size
    ratio = _prior_gain(prior.scales[index], old, new)
    if ratio == -math.inf:
        return False
    copy(state.coefficients, trial)
    before, after, shrink = math.exp(-2 * old), math.exp(-2 * new), math.exp(old - new)
    for a in range(prior.shared + state.model[K]):
        if prior.group[a] == index:
            known, square = information[a] * prior.sd[a] ** 2, (trial[a] / prior.sd[a]) ** 2
            stretch = math.sqrt((before + known) / (after + known))
            trial[a] *= stretch
            ratio += math.log(stretch * shrink) + square * (before - after * stretch**2) / 2
    value = evaluate(likelihood, room, trial, state.log_scales)
    if not accept(rng, ratio + value - state.values[LIKELIHOOD]):
        return False
    copy(trial, state.coefficients)
    state.log_scales[index], state.values[LIKELIHOOD] = new, value
    return True


@step
def refit_group(rng: Generator, prior: Prior, state: State, index: int) -> None:
    """Update a group's sd with its coefficients held.

    `stretch_group` mixes well where the data say little of the group, and this where they say
    much (Yu and Meng, 2011).
    """
    count, squares = 0, 0.0
    for a in range(prior.shared + state.model[K]):
        if prior.group[a] == index:
            count += 1
            squares += (state.coefficients[a] / prior.sd[a]) ** 2
    step_size = 2 / math.sqrt(2 * count + 1 / prior.scales[index, 1] ** 2)
    for _ in range(3):
        old = state.log_scales[index]
        new = old + step_size * _hop(rng)
        ratio = _prior_gain(prior.scales[index], old, new) - count * (new - old)
        if accept(rng, ratio - squares * (math.exp(-2 * new) - math.exp(-2 * old)) / 2):
            state.log_scales[index] = new

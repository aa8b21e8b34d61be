"""The moves of the scales."""

import math

from numpy.random import Generator

from rjres.arrays import Floats
from rjres.mcmc.jit import inlined, step
from rjres.mcmc.variates import accept
from rjres.models.dynamic.indices import (
    CELL_CV,
    DISPERSION,
    NIL_SIZE,
    NOISE_SCALES,
    RECOVERY_REACH,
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
def move_noise(
    rng: Generator,
    cells: Cells,
    room: Room,
    scales: Floats,
    state: State,
    trial: Floats,
    index: int,
    step_size: float,
    trade_at: float,
) -> bool:
    """A random-walk step of one scale of the noise. `room` must hold the current sizes.

    Half the steps of φ hold the chances of nil cells and recoveries, whose scales are shares of it.
    With a `trade_at` above 0, it moves variance between φ and the cv, which the data barely tell
    apart, and holds the variance of a cell of about that size. The log odds of the two parts
    take a symmetric step, and the Jacobian is 1.
    """
    measure = index // NOISE_SCALES
    first = measure * NOISE_SCALES
    copy(state.log_scales, trial)
    own, change = trial[first:], _hop(rng) * step_size
    if trade_at > 0:
        odds = math.exp(own[DISPERSION] - 2 * own[CELL_CV] + 0.4 * rng.standard_normal()) / trade_at
        change = _hop(rng) * _LONGEST_TRADE * rng.random()
        excess = math.log((1 + odds * math.exp(change)) / (1 + odds))
        own[CELL_CV] -= excess / 2
        change -= excess
    trial[index] += change
    if index - first == DISPERSION and rng.random() < 0.5:
        own[NIL_SIZE] -= change
        own[RECOVERY_REACH] -= change
    ratio = 0.0
    for n in range(first, first + NOISE_SCALES):
        ratio += _prior_gain(scales[n], state.log_scales[n], trial[n])
    if ratio == -math.inf:
        return False
    value = log_density(cells, measure, trial, room.sizes, room.pulls, False)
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
) -> bool:
    """A random-walk step of a group's sd, which its coefficients stretch with."""
    old, trial = state.log_scales[index], scratch.trial
    new = old + _hop(rng) * step_size
    ratio, stretch = _prior_gain(prior.scales[index], old, new), math.exp(new - old)
    if ratio == -math.inf:
        return False
    copy(state.coefficients, trial)
    for a in range(prior.shared + state.model[K]):
        if prior.group[a] == index:
            trial[a] *= stretch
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

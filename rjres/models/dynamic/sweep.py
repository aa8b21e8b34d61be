"""The compiled loop of a chain: sweeps of all the moves, and the survey that tunes them."""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from rjres.arrays import Floats, Ints
from rjres.mcmc.jit import kernel
from rjres.models.dynamic.approximation import Approximation, refactorise
from rjres.models.dynamic.gradient import differentiate
from rjres.models.dynamic.hamiltonian import hmc
from rjres.models.dynamic.indices import FIRST_GROUP, NOISE_SCALES, SCALES
from rjres.models.dynamic.jumps import jump, weigh
from rjres.models.dynamic.likelihood import evaluate, fill_sizes
from rjres.models.dynamic.scale_moves import (
    judge_noise,
    refit_group,
    step_noise,
    stretch_group,
    trade_noise,
)
from rjres.models.dynamic.state import (
    CURVE,
    LIKELIHOOD,
    POSITION,
    K,
    Scratch,
    State,
    copy,
)
from rjres.models.dynamic.target import Likelihood, Prior, Room

TRADE, HMC, NEAR_JUMP, FAR_JUMP, FACTORISE, KEEP = SCALES, *range(SCALES + 2, SCALES + 7)
"""A scale's move has the scale's number, and these follow. Each measure has a trade."""
MOVES = FAR_JUMP + 1
_HMC_RATE, _SCALE_RATE = 0.8, 0.35
"""The shares of proposals that tuning aims to accept."""
_GAIN, _DELAY = 4.0, 10
"""Robbins and Monro's (1951) gains: enough to find a step's size in a window, and then settle."""
_LONGEST_STEP = 5.0
"""A scale that the data say nothing of would tune its step without end."""


class Tuning(NamedTuple):
    schedule: Ints
    """The moves in order. A chain repeats it."""
    longest_leap: float
    knot_sizes: Floats
    """Measures × the knots of φ: the size of a typical cell there."""
    information: Floats
    """By coefficient: the data's precision for it, given all the others."""
    directions: Floats
    """For each scale of the noise: how a step of it moves all those of its measure."""
    step_sizes: Floats
    tried: Floats
    accepted: Floats
    gradient_sum: Floats
    """Of the log likelihood, over the states kept while tuning."""


class States(NamedTuple):
    """Kept states, one a row."""

    coefficients: Floats
    log_scales: Floats
    k: Ints
    curve: Ints
    position: Floats


def new_states(count: int, size: int) -> States:
    """Room for that many states, each of `size` coefficients."""
    k, curve = np.zeros((2, count), np.int64)
    return States(np.zeros((count, size)), np.zeros((count, SCALES)), k, curve, np.zeros(count))


@kernel
def advance(
    rng: Generator,
    likelihood: Likelihood,
    room: Room,
    prior: Prior,
    approximation: Approximation,
    state: State,
    scratch: Scratch,
    tuning: Tuning,
    place: int,
    tune: bool,
    out: States,
    densities: Floats,
) -> int:
    """Follow the schedule from `place` until `out` is full, and give the place reached.

    It then fills `densities`, curves × steps of the grid, by `weigh`.
    """
    here, log_scales, values = state.coefficients, state.log_scales, state.values
    values[LIKELIHOOD] = evaluate(likelihood, room, here, log_scales)
    refactorise(prior, approximation, log_scales)
    kept, stale = 0, False  # stale: `room` holds the sizes of a refused proposal
    while kept < len(out.k):
        move, place = tuning.schedule[place], (place + 1) % len(tuning.schedule)
        if move == FACTORISE:
            refactorise(prior, approximation, log_scales)
        elif stale and (move == HMC or (move == KEEP and tune)):
            fill_sizes(likelihood, room, here)
        elif stale and (move < FIRST_GROUP or TRADE <= move < HMC):
            evaluate(likelihood, room, here, log_scales)
            stale = False
        if move == KEEP:
            if tune:
                differentiate(likelihood, room, log_scales)
                stale = False
                for a in range(len(here)):
                    tuning.gradient_sum[a] += room.gradient[a]
            copy(here, out.coefficients[kept])
            copy(log_scales, out.log_scales[kept])
            out.k[kept], out.curve[kept] = state.model[K], state.model[CURVE]
            out.position[kept] = values[POSITION]
            kept += 1
        if move >= MOVES:
            continue
        size, aim = tuning.step_sizes[move], _SCALE_RATE
        if move == HMC:
            aim = _HMC_RATE
            moved = hmc(rng, likelihood, room, prior, approximation, state, scratch, size)
        elif move >= NEAR_JUMP:
            far = move == FAR_JUMP
            moved = jump(rng, likelihood, room, prior, approximation, state, scratch, far)
        elif FIRST_GROUP <= move < TRADE:
            refit_group(rng, prior, state, move)
            moved = stretch_group(
                rng, likelihood, room, prior, state, scratch, move, size, tuning.information
            )
        else:
            measure = move - TRADE if move >= TRADE else move // NOISE_SCALES
            trial, log_jacobian = scratch.trial_scales, 0.0
            copy(log_scales, trial)
            own = trial[measure * NOISE_SCALES :]
            if move >= TRADE:
                log_jacobian = trade_noise(rng, own, tuning.knot_sizes[measure], scratch.weights)
            else:
                step_noise(rng, own, tuning.directions[move], size)
            cells = likelihood.cells
            moved = judge_noise(rng, cells, room, prior.scales, state, trial, measure, log_jacobian)
        if move >= HMC or FIRST_GROUP <= move < TRADE:
            stale = not moved
        tuning.tried[move] += 1
        tuning.accepted[move] += moved
        if tune:
            size *= math.exp((moved - aim) * _GAIN / (tuning.tried[move] + _DELAY))
            tuning.step_sizes[move] = min(
                size, tuning.longest_leap if move == HMC else _LONGEST_STEP
            )
    for curve in range(len(densities)):
        for n in range(densities.shape[1]):
            densities[curve, n] = weigh(prior, approximation, scratch, curve, n + 0.5)
    return place

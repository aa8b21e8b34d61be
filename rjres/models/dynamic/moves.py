"""The moves of the coefficients. Each says whether it was accepted."""

import math
from typing import NamedTuple

from numpy.random import Generator

from rjres.arrays import Floats, Ints
from rjres.mcmc.jit import step
from rjres.mcmc.variates import accept
from rjres.models.dynamic.metric import colour, whiten
from rjres.models.dynamic.target import (
    Point,
    Target,
    copy,
    copy_point,
    falls,
    fill_gradient,
    locate,
    log_likelihood,
    log_prior_kernel,
)

_QUARTER_TURN = 1.4
"""About the time in which a normal target's Hamiltonian flow forgets where it began."""
_MOST_LEAPS = 16


class State(NamedTuple):
    here: Point
    log_scales: Floats
    k: Ints
    """One value: the first column on the curve."""
    likelihood: Floats
    """One value: the log likelihood at `here`."""


class Work(NamedTuple):
    trial: Point
    trial_scales: Floats
    precisions: Floats
    factor: Floats
    gradient: Floats
    momentum: Floats
    move: Floats


@step
def _try(target: Target, state: State, work: Work) -> float:
    """The trial point's log likelihood."""
    locate(target, work.trial)
    return log_likelihood(target, state.log_scales, work.trial.lines, work.trial.pulls)


@step
def _gain(state: State, work: Work, likelihood: float) -> float:
    prior = log_prior_kernel(work.trial, work.precisions)
    return likelihood - state.likelihood[0] + prior - log_prior_kernel(state.here, work.precisions)


@step
def settle(rng: Generator, state: State, work: Work, likelihood: float, ratio: float) -> bool:
    """Move to the trial point if the test allows."""
    if not (falls(work.trial) and accept(rng, ratio)):
        return False
    copy_point(work.trial, state.here)
    state.likelihood[0] = likelihood
    return True


@step
def _fill_force(target: Target, point: Point, work: Work, size: int) -> None:
    fill_gradient(target, point, work.precisions, work.gradient)
    whiten(work.factor, work.gradient, size)


@step
def _shift_trial(work: Work, distance: float, size: int) -> None:
    """Move the trial point along the momentum."""
    copy(work.momentum, work.move)
    colour(work.factor, work.move, size)
    for a in range(size):
        work.trial.coefficients[a] += distance * work.move[a]


@step
def glide(rng: Generator, target: Target, state: State, work: Work, stride: float) -> bool:
    """Hamiltonian Monte Carlo on all the coefficients in use (Neal, 2011)."""
    size, momentum = target.shared + state.k[0], work.momentum
    stride *= 0.5 + rng.random()
    copy(state.here.coefficients, work.trial.coefficients)
    _fill_force(target, state.here, work, size)
    kinetic = likelihood = 0.0
    for a in range(size):
        momentum[a] = rng.standard_normal()
        kinetic += momentum[a] ** 2 / 2
    for _ in range(min(int(_QUARTER_TURN / stride) + 1, _MOST_LEAPS)):
        for a in range(size):
            momentum[a] += stride / 2 * work.gradient[a]
        _shift_trial(work, stride, size)
        likelihood = _try(target, state, work)
        _fill_force(target, work.trial, work, size)
        for a in range(size):
            momentum[a] += stride / 2 * work.gradient[a]
    for a in range(size):
        kinetic -= momentum[a] ** 2 / 2
    return settle(rng, state, work, likelihood, _gain(state, work, likelihood) + kinetic)


@step
def jump(rng: Generator, target: Target, state: State, work: Work) -> bool:
    """Green's (1995) reversible jump to another truncation index.

    Freeing columns adds their steps, drawn about one Newton step from the curve, and shears the
    other coefficients to where the normal approximation then expects them.
    """
    last, old = len(target.sd) - target.shared, state.k[0]
    distance = int((last + 0.0) ** rng.random())
    new = old + distance if rng.random() < 0.5 else old - distance
    if not 1 <= new <= last:
        return False
    low, high = target.shared + min(old, new), target.shared + max(old, new)
    copy(state.here.coefficients, work.trial.coefficients)
    for a in range(high):
        work.momentum[a] = 0.0
    if new > old:
        _fill_force(target, state.here, work, high)
        for a in range(low, high):
            work.momentum[a] = work.gradient[a] + rng.standard_normal()
        _shift_trial(work, 1.0, high)
        likelihood = _try(target, state, work)
        ratio = _birth_ratio(work, low, high)
    else:
        for a in range(low, high):
            for b in range(a, high):
                work.momentum[a] += work.factor[a, b] * state.here.coefficients[b]
        _shift_trial(work, -1.0, high)
        for a in range(low, high):
            work.trial.coefficients[a] = 0.0
        likelihood = _try(target, state, work)
        _fill_force(target, work.trial, work, high)
        ratio = -_birth_ratio(work, low, high)
    if not settle(rng, state, work, likelihood, _gain(state, work, likelihood) + ratio):
        return False
    state.k[0] = new
    return True


@step
def _birth_ratio(work: Work, low: int, high: int) -> float:
    """The new steps' prior constants and the shear's Jacobian, over the proposal's density."""
    total = 0.0
    for a in range(low, high):
        total += math.log(math.sqrt(work.precisions[a]) / work.factor[a, a])
        total += (work.momentum[a] - work.gradient[a]) ** 2 / 2
    return total

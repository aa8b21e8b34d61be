"""Hamiltonian Monte Carlo (Neal, 2011) on the free coefficients and the duration.

Its coordinates are the duration's position and the first rows of Rx. The change of variables is
triangular, so its Jacobian is constant.

A leap of size ε kicks by tan(ε / 2), drifts by sin ε and kicks again. Like the usual leapfrog step,
it is reversible and keeps volume. It also turns a standard normal target by ε with no error, so
only the posterior's departure from the approximation limits the size.
"""

import math

from numpy.random import Generator

from rjres.arrays import Floats
from rjres.mcmc.jit import inlined, step
from rjres.mcmc.simd import LANES, broadcast, lane_numbers, load, store, total, where
from rjres.mcmc.variates import accept
from rjres.models.dynamic.approximation import Approximation
from rjres.models.dynamic.gradient import differentiate
from rjres.models.dynamic.likelihood import fill_sizes
from rjres.models.dynamic.metric import Factor, colour, multiply, whiten
from rjres.models.dynamic.state import (
    CURVE,
    LIKELIHOOD,
    POSITION,
    K,
    Scratch,
    State,
    copy,
    follow_curve,
    on_grid,
)
from rjres.models.dynamic.target import Likelihood, Prior, Room

_PATH_LENGTH = 2.0
"""A little over the quarter turn in which a normal target's flow forgets where it began."""
_JITTER = 0.4
"""Steps vary by this share, so that no direction keeps coming back to where it began."""
_MOST_LEAPS = 16
"""Bounds a trajectory's cost while tuning still takes tiny steps."""
_PRIOR_MASS = 0.01
"""About the prior's precision for a position on the grid of durations."""


@inlined
def _position_mass(
    prior: Prior, approximation: Approximation, scratch: Scratch, curve: int, free: int
) -> float:
    """The approximate posterior precision of the position, with the free coefficients sheared."""
    follow_curve(prior, curve, approximation.positions[curve], free, scratch.move, scratch.slopes)
    multiply(approximation.factor, scratch.slopes, free, scratch.move)
    mass = 0.0
    for a in range(free, len(prior.sd)):
        mass += scratch.move[a] ** 2 - approximation.precisions[a] * scratch.slopes[a] ** 2
    return max(mass, 0.0) + _PRIOR_MASS


@step
def hmc(
    rng: Generator,
    likelihood: Likelihood,
    room: Room,
    prior: Prior,
    approximation: Approximation,
    state: State,
    scratch: Scratch,
    step_size: float,
) -> bool:
    """One trajectory of leapfrog steps, from the sizes in `room`. It says if it was accepted."""
    trial, momentum, factor = scratch.trial, scratch.momentum, approximation.factor
    free, curve = prior.shared + state.model[K], state.model[CURVE]
    position, precisions = state.values[POSITION], approximation.precisions
    mass = _position_mass(prior, approximation, scratch, curve, free)
    step_size *= 1 + _JITTER * rng.uniform(-1, 1)
    leaps = min(int(_PATH_LENGTH / step_size + 0.75), _MOST_LEAPS)
    half_kick, drift = math.tan(step_size / 2), math.sin(step_size)
    copy(state.coefficients, trial)
    log_prior, prior_slope = follow_curve(prior, curve, position, free, trial, scratch.slopes)
    for a in range(len(momentum)):
        momentum[a] = rng.standard_normal() if a < free else 0.0
    drive = rng.standard_normal() * mass**0.5
    ratio = _free_energy(scratch, precisions, free) + drive * drive / (2 * mass)
    ratio -= state.values[LIKELIHOOD] + log_prior
    value = 0.0
    for leap in range(leaps + 1):
        value = differentiate(likelihood, room, state.log_scales)
        kick = half_kick if leap in (0, leaps) else 2 * half_kick
        drive += kick * (prior_slope + _kick(approximation, scratch, room.gradient, free, kick))
        if leap == leaps:
            break
        position += drift * drive / mass
        if not on_grid(prior, position):
            return False
        move = scratch.move
        log_prior, prior_slope = follow_curve(prior, curve, position, free, move, scratch.slopes)
        _drift(factor, scratch, free, drift)
        fill_sizes(likelihood, room, trial)
    ratio -= _free_energy(scratch, precisions, free) + drive * drive / (2 * mass)
    if not accept(rng, ratio + value + log_prior):
        return False
    copy(trial, state.coefficients)
    state.values[POSITION], state.values[LIKELIHOOD] = position, value
    return True


@inlined
def _kick(
    approximation: Approximation, scratch: Scratch, force: Floats, free: int, length: float
) -> float:
    """Move the momentum, given the likelihood's gradient. It gives the force on the position."""
    for a in range(0, free, LANES):
        prior_force = load(approximation.precisions, a) * load(scratch.trial, a)
        store(force, a, load(force, a) - where(lane_numbers() < free - a, prior_force, 0.0))
    whiten(approximation.factor, force, free)
    along_curve = broadcast(0.0)
    for a in range(0, len(force), LANES):
        is_free, own = lane_numbers() < free - a, load(force, a)
        store(scratch.momentum, a, load(scratch.momentum, a) + where(is_free, length * own, 0.0))
        along_curve += where(is_free, 0.0, own * load(scratch.slopes, a))
    return float(total(along_curve))


@inlined
def _drift(factor: Factor, scratch: Scratch, free: int, length: float) -> None:
    """Move the free coefficients along the momentum, and the others to where `move` has them."""
    trial, move = scratch.trial, scratch.move
    for a in range(0, len(move), LANES):
        to_curve = where(lane_numbers() < factor.size - a, load(move, a) - load(trial, a), 0.0)
        along = length * load(scratch.momentum, a)
        store(move, a, where(lane_numbers() < free - a, along, to_curve))
    colour(factor, move, free)
    for a in range(0, len(move), LANES):
        store(trial, a, load(trial, a) + load(move, a))


@inlined
def _free_energy(scratch: Scratch, precisions: Floats, free: int) -> float:
    """The free coefficients' kinetic energy, less their log prior density."""
    sums = broadcast(0.0)
    for a in range(0, free, LANES):
        momentum, value = load(scratch.momentum, a), load(scratch.trial, a)
        twice = momentum * momentum + load(precisions, a) * value * value
        sums += where(lane_numbers() < free - a, twice, 0.0)
    return float(total(sums) / 2)

"""Hamiltonian Monte Carlo (Neal, 2011) on the free coefficients and the duration.

Its coordinates are the duration's position and the first rows of Rx. The change of variables is
triangular, so its Jacobian is constant.
"""

from numpy.random import Generator

from rjres.arrays import Floats
from rjres.mcmc.jit import step
from rjres.mcmc.variates import accept
from rjres.models.dynamic.likelihood import differentiate, evaluate
from rjres.models.dynamic.metric import colour, multiply, whiten
from rjres.models.dynamic.state import (
    CURVE,
    LIKELIHOOD,
    POSITION,
    Approximation,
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
_MOST_LEAPS = 16
"""Bounds a trajectory's cost while tuning still takes tiny steps."""
_PRIOR_MASS = 0.005
"""About the prior's precision for a position on the grid of durations."""


@step
def _position_mass(
    prior: Prior, approximation: Approximation, scratch: Scratch, curve: int, free: int
) -> float:
    """The approximate posterior precision of the position, with the free coefficients sheared."""
    follow_curve(prior, curve, approximation.positions[curve], free, scratch.move, scratch.slopes)
    multiply(approximation.factor, scratch.slopes, free, scratch.move)
    mass = 0.0
    for a in range(free, len(scratch.move)):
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
    """One trajectory of leapfrog steps. It says whether its end was accepted."""
    trial, momentum, move, force = scratch.trial, scratch.momentum, scratch.move, room.gradient
    free, curve, position = (
        prior.shared + state.model[K],
        state.model[CURVE],
        state.values[POSITION],
    )
    precisions, factor = approximation.precisions, approximation.factor
    mass = _position_mass(prior, approximation, scratch, curve, free)
    step_size *= 0.6 + 0.8 * rng.random()
    leaps = min(int(_PATH_LENGTH / step_size + 0.75), _MOST_LEAPS)
    copy(state.coefficients, trial)
    log_prior, prior_slope = follow_curve(prior, curve, position, free, trial, scratch.slopes)
    for a in range(free + 1):
        momentum[a] = rng.standard_normal()
    drive = momentum[free] * mass**0.5
    ratio = value = 0.0
    for leap in range(leaps + 1):
        value = evaluate(likelihood, room, trial, state.log_scales)
        differentiate(likelihood, room)
        energy = drive * drive / (2 * mass) - value - log_prior
        for a in range(free):
            force[a] -= precisions[a] * trial[a]
        whiten(factor, force, free)
        kick = step_size / 2 if leap in (0, leaps) else step_size
        if leap == 0:
            ratio = energy + _free_energy(scratch, precisions, free)
        for a in range(free):
            momentum[a] += kick * force[a]
        drive += kick * prior_slope
        for a in range(free, len(trial)):
            drive += kick * force[a] * scratch.slopes[a]
        if leap == leaps:
            break
        position += step_size * drive / mass
        if not on_grid(prior, position):
            return False
        log_prior, prior_slope = follow_curve(prior, curve, position, free, move, scratch.slopes)
        for a in range(len(trial)):
            move[a] = step_size * momentum[a] if a < free else move[a] - trial[a]
        colour(factor, move, free)
        for a in range(len(trial)):
            trial[a] += move[a]
    ratio -= drive * drive / (2 * mass) - value - log_prior
    if not accept(rng, ratio - _free_energy(scratch, precisions, free)):
        return False
    copy(trial, state.coefficients)
    state.values[POSITION], state.values[LIKELIHOOD] = position, value
    return True


@step
def _free_energy(scratch: Scratch, precisions: Floats, free: int) -> float:
    """The free coefficients' kinetic energy, less their log prior density."""
    total = 0.0
    for a in range(free):
        total += scratch.momentum[a] ** 2 + precisions[a] * scratch.trial[a] ** 2
    return total / 2

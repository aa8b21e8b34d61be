"""Reversible jumps (Green, 1995) to another curve, duration and truncation index at once.

Under the normal approximation the free coefficients can be integrated out, and z = Rx − centre
is standard normal in the free rows. A jump draws k from the approximation, holds z in the rows
that stay free, and draws it in those that become free. The test then corrects for the
approximation, so that the chain is exact.
"""

import math

from numpy.random import Generator

from rjres.arrays import Floats
from rjres.mcmc.jit import step
from rjres.mcmc.variates import accept
from rjres.models.dynamic.approximation import Approximation
from rjres.models.dynamic.likelihood import evaluate
from rjres.models.dynamic.metric import colour, multiply
from rjres.models.dynamic.state import (
    CURVE,
    LIKELIHOOD,
    POSITION,
    K,
    Scratch,
    State,
    copy,
    follow_curve,
)
from rjres.models.dynamic.target import Likelihood, Prior, Room

AFTER_STEPS = 3
"""The coefficients that follow the steps, and are never free."""


@step
def weigh(
    prior: Prior, approximation: Approximation, scratch: Scratch, curve: int, position: float
) -> float:
    """The log of a curve and duration's approximate posterior density, summed over k.

    It leaves each k's share in `weights`, the curve's coefficients in `trial`, and z in `move`.
    """
    trial, z, weights = scratch.trial, scratch.move, scratch.weights
    precisions, factor, first = approximation.precisions, approximation.factor, prior.shared + 1
    density = follow_curve(prior, curve, position, first, trial, scratch.slopes)[0]
    multiply(factor, trial, first, z)
    last, highest = factor.size - AFTER_STEPS, -math.inf
    for a in range(factor.size - 1, first - 1, -1):
        z[a] -= approximation.centre[a]
        density += (precisions[a] * trial[a] ** 2 - z[a] ** 2) / 2
        if a < last:
            # A free step's prior constant and Jacobian, which a step on the curve lacks.
            density -= math.log(math.sqrt(precisions[a]) / factor.pivots[a])
        if a <= last:
            weights[a], highest = density, max(highest, density)
    total = 0.0
    for a in range(first, last + 1):
        weights[a] = math.exp(weights[a] - highest)
        total += weights[a]
    for a in range(first, last + 1):
        weights[a] /= total
    return highest + math.log(total)


@step
def _log_chance(chances: Floats, steps: int, curve: int, position: float) -> float:
    place = curve * steps + int(position)
    return math.log(chances[place + 1] - chances[place])


@step
def jump(
    rng: Generator,
    likelihood: Likelihood,
    room: Room,
    prior: Prior,
    approximation: Approximation,
    state: State,
    scratch: Scratch,
    far: bool,
) -> bool:
    """A far jump draws curve and duration from `chances`. A near one keeps the duration."""
    trial, z, held, chances = scratch.trial, scratch.move, scratch.momentum, approximation.chances
    precisions, factor = approximation.precisions, approximation.factor
    steps = prior.tails.shape[1] - 1
    was_free, curve = prior.shared + state.model[K], state.model[CURVE]
    position = state.values[POSITION]
    ratio = -weigh(prior, approximation, scratch, curve, position) - state.values[LIKELIHOOD]
    if far:
        ratio += _log_chance(chances, steps, curve, position)
        u, low, high = rng.random() * chances[-1], 0, len(chances) - 1
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (middle, high) if chances[middle] <= u else (low, middle)
        curve, position = low // steps, low % steps + rng.random() * (1 - 1e-12)
        ratio -= _log_chance(chances, steps, curve, position)
    else:
        curve = int(rng.random() * len(prior.tails))
    ratio += weigh(prior, approximation, scratch, curve, position)
    u, free = rng.random(), prior.shared + 1
    while free < factor.size - AFTER_STEPS and u >= scratch.weights[free]:
        u -= scratch.weights[free]
        free += 1

    # The approximate log likelihood is (x'Px − z'z) / 2, and the exact one takes its place.
    copy(state.coefficients, scratch.slopes)
    multiply(factor, scratch.slopes, 0, held)
    for a in range(factor.size):
        held[a] -= approximation.centre[a]
        if a < free:
            z[a] = held[a] if a < was_free else rng.standard_normal()
            trial[a] = z[a] + approximation.centre[a]
        ratio += (z[a] ** 2 - held[a] ** 2 + precisions[a] * state.coefficients[a] ** 2) / 2
    for a in range(factor.size, len(trial)):
        trial[a] = 0.0  # a refused proposal may have left NaN in the spare lanes
    colour(factor, trial, free)
    for a in range(factor.size):
        ratio -= precisions[a] * trial[a] ** 2 / 2
    value = evaluate(likelihood, room, trial, state.log_scales)
    if not accept(rng, ratio + value):
        return False
    copy(trial, state.coefficients)
    state.model[K], state.model[CURVE] = free - prior.shared, curve
    state.values[POSITION], state.values[LIKELIHOOD] = position, value
    return True

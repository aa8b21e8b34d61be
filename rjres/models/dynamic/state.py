"""A chain's state, and what its moves share."""

import math
from typing import NamedTuple

from rjres.arrays import Floats, Ints
from rjres.mcmc.jit import inlined, step
from rjres.models.dynamic.indices import FIXED
from rjres.models.dynamic.target import Prior

K, CURVE = range(2)
"""Places in `State.model`."""
POSITION, LIKELIHOOD = range(2)
"""Places in `State.values`."""


class State(NamedTuple):
    coefficients: Floats
    log_scales: Floats
    model: Ints
    """The first column on the curve, and the curve."""
    values: Floats
    """The duration's position on its grid, and the log likelihood."""


class Scratch(NamedTuple):
    """Room for a proposal. The coefficients' arrays are in whole vectors, with zeros to spare."""

    trial: Floats
    trial_scales: Floats
    momentum: Floats
    move: Floats
    slopes: Floats
    weights: Floats


@inlined
def copy(source: Floats, into: Floats) -> None:
    """As much as both have room for."""
    for n in range(min(len(source), len(into))):
        into[n] = source[n]


@step
def fill_precisions(prior: Prior, log_scales: Floats, precisions: Floats) -> None:
    group, precision = FIXED, 1.0
    for a in range(len(prior.sd)):
        if prior.group[a] != group:
            group = prior.group[a]
            precision = 1.0 if group == FIXED else math.exp(-2 * log_scales[group])
        precisions[a] = precision / (prior.sd[a] * prior.sd[a])


@inlined
def on_grid(prior: Prior, position: float) -> bool:
    return bool(0 <= position < prior.tails.shape[1] - 1)


@inlined
def follow_curve(
    prior: Prior, curve: int, position: float, free: int, values: Floats, slopes: Floats
) -> tuple[float, float]:
    """Set the coefficients past `free`, and their slopes in the position.

    It gives the position's log prior density, and the slope of that.
    """
    below = int(position)
    low, high, part = prior.tails[curve, below], prior.tails[curve, below + 1], position - below
    own_values, own_slopes, first = values[free:], slopes[free:], free - prior.shared
    lows, highs = low[first:-1], high[first:-1]
    for a in range(len(lows)):
        own_slopes[a] = highs[a] - lows[a]
        own_values[a] = lows[a] + part * own_slopes[a]
    return low[-1] + part * (high[-1] - low[-1]), high[-1] - low[-1]

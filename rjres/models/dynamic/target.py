"""The posterior density, and the normal approximation that shapes the moves."""

import math
from typing import NamedTuple

import numpy as np

from rjres.arrays import Floats, Ints
from rjres.mcmc.jit import step
from rjres.models.dynamic.design import DECAY
from rjres.models.dynamic.noise import log_density, noise_of
from rjres.models.dynamic.priors import FIXED, SLOWEST_DECAY, USUAL_DECAY


class Target(NamedTuple):
    """The used cells and the `Design`, as a kernel sees them."""

    amounts: Floats
    log_amounts: Floats
    """Of their sizes; 0 for a nil cell."""
    places: Ints
    """Cells × 4: the level, speed, pattern and calendar effects."""
    tilt: Floats
    basis: Floats
    spans: Ints
    """Coefficients × 2: the range of effects that each touches."""
    offset: Floats
    group: Ints
    sd: Floats
    scales: Floats
    shared: int
    typical_line: float
    """The log size of a typical cell."""


class Point(NamedTuple):
    """Coefficients, and what was last worked out from them."""

    coefficients: Floats
    """0 past those in use."""
    effects: Floats
    lines: Floats
    """log μ of each cell."""
    pulls: Floats
    """The log likelihood's derivative in each line."""


def new_point(target: Target) -> Point:
    cells = len(target.amounts)
    return Point(*(np.zeros(n) for n in (len(target.sd), len(target.offset), cells, cells)))


@step
def copy(source: Floats, into: Floats) -> None:
    for n in range(len(source)):
        into[n] = source[n]


@step
def copy_point(source: Point, into: Point) -> None:
    copy(source.coefficients, into.coefficients)
    copy(source.lines, into.lines)
    copy(source.pulls, into.pulls)


@step
def falls(point: Point) -> bool:
    return bool(USUAL_DECAY + point.coefficients[DECAY] >= SLOWEST_DECAY)


@step
def locate(target: Target, point: Point) -> None:
    """Work out the lines from the coefficients."""
    effects, places = point.effects, target.places
    copy(target.offset, effects)
    for a in range(len(target.sd)):
        coefficient = point.coefficients[a]
        if coefficient != 0:
            for e in range(target.spans[a, 0], target.spans[a, 1]):
                effects[e] += coefficient * target.basis[a, e]
    for c in range(len(places)):
        point.lines[c] = (
            effects[places[c, 0]]
            + effects[places[c, 1]] * target.tilt[c]
            + effects[places[c, 2]]
            + effects[places[c, 3]]
        )


@step
def log_likelihood(target: Target, log_scales: Floats, lines: Floats, pulls: Floats) -> float:
    """It also fills `pulls`."""
    noise, total = noise_of(log_scales), 0.0
    for c in range(len(lines)):
        value, pulls[c] = log_density(noise, target.amounts[c], target.log_amounts[c], lines[c])
        total += value
    return total


@step
def fill_precisions(target: Target, log_scales: Floats, precisions: Floats) -> None:
    for a in range(len(precisions)):
        log_scale = 0.0 if target.group[a] == FIXED else log_scales[target.group[a]]
        precisions[a] = math.exp(-2 * log_scale) / target.sd[a] ** 2


@step
def log_prior_kernel(point: Point, precisions: Floats) -> float:
    total = 0.0
    for a in range(len(precisions)):
        total -= precisions[a] * point.coefficients[a] ** 2 / 2
    return total


@step
def log_scale_prior(target: Target, index: int, value: float) -> float:
    prior = target.scales[index]
    if not prior[2] <= value <= prior[3]:
        return -math.inf
    return -(((value - prior[0]) / prior[1]) ** 2) / 2


@step
def fill_gradient(target: Target, point: Point, precisions: Floats, gradient: Floats) -> None:
    """The log posterior's derivatives, from the point's pulls. It overwrites the effects."""
    by_effect, places = point.effects, target.places
    for e in range(len(by_effect)):
        by_effect[e] = 0.0
    for c in range(len(places)):
        pull = point.pulls[c]
        by_effect[places[c, 0]] += pull
        by_effect[places[c, 1]] += pull * target.tilt[c]
        by_effect[places[c, 2]] += pull
        by_effect[places[c, 3]] += pull
    for a in range(len(gradient)):
        total = -precisions[a] * point.coefficients[a]
        for e in range(target.spans[a, 0], target.spans[a, 1]):
            total += by_effect[e] * target.basis[a, e]
        gradient[a] = total

"""The triangular factor R of the approximate posterior precision RᵀR, and solving with it.

The coefficients that a curve sets come last. So the leading block of R serves for the free ones
at every truncation index, and its other columns say how they should answer a change in the rest.
Every array of coefficients here has room for whole vectors.
"""

import math
from typing import NamedTuple

from rjres.arrays import Floats
from rjres.mcmc.jit import step
from rjres.mcmc.panels import combine
from rjres.mcmc.simd import (
    LANES,
    aligned_zeros,
    lane,
    lane_numbers,
    load,
    store,
    where,
    whole_vectors,
)


class Factor(NamedTuple):
    """R = diag(pivots) × (the identity + U), where U is strictly upper triangular."""

    size: int
    pivots: Floats
    upper: Floats
    """U, as dense panels of its columns."""
    lower: Floats
    """The same of Uᵀ."""
    unscaled: Floats
    """Room for one panel of diag(pivots²) × U."""


def new_factor(size: int) -> Factor:
    """Room for the factor of that many coefficients."""
    padded = whole_vectors(size)
    upper, lower = aligned_zeros(2, padded // LANES, padded, LANES)
    pivots = aligned_zeros(padded)
    pivots[:] = 1
    return Factor(size, pivots, upper, lower, aligned_zeros(1, padded, LANES))


@step
def factorise(information: Floats, precisions: Floats, factor: Factor) -> None:
    """Cholesky's factor of the data's information, in dense panels, plus the prior's precision."""
    size, pivots, upper, lower, unscaled = factor
    for first in range(0, size, LANES):
        panel = first // LANES
        for a in range(min(first + LANES, size)):
            column = upper[a // LANES, :, a % LANES]
            row = load(information, (panel, a, 0)) - combine(unscaled, 0, column, 0, a)
            if a >= first:
                # The exact pivot is at least the prior's precision; rounding must not lower it.
                pivots[a] = math.sqrt(precisions[a] + max(lane(row, a - first), 0.0))
                row = where(lane_numbers() > a - first, row, 0.0)
            store(unscaled, (0, a, 0), row)
            store(upper, (panel, a, 0), row * (1 / (pivots[a] * pivots[a])))
        for other in range(panel + 1):
            for b in range(first, min(first + LANES, size)):
                for n in range(LANES):
                    lower[other, b, n] = upper[panel, other * LANES + n, b - first]


@step
def whiten(factor: Factor, gradient: Floats, free: int) -> None:
    """Turn a gradient into one for coordinates in which the free coefficients have unit variance.

    What is left past `free` is the gradient in the others, with those coordinates held.
    """
    for first in range(0, factor.size, LANES):
        panel = first // LANES
        rest = load(gradient, first) - combine(factor.upper, panel, gradient, 0, min(first, free))
        for n in range(LANES):
            if first + n < free:
                rest -= lane(rest, n) * load(factor.upper, (panel, first + n, 0))
        store(gradient, first, rest)
    for first in range(0, free, LANES):
        pivots = where(lane_numbers() < free - first, load(factor.pivots, first), 1.0)
        store(gradient, first, load(gradient, first) / pivots)


@step
def colour(factor: Factor, values: Floats, free: int) -> None:
    """Solve the first `free` rows of Rx = values in place, with x given past them."""
    for panel in range((free - 1) // LANES, -1, -1):
        first = panel * LANES
        is_free, given = lane_numbers() < free - first, load(values, first)
        later = combine(factor.lower, panel, values, first + LANES, factor.size)
        rest = where(is_free, given / load(factor.pivots, first) - later, given)
        for n in range(LANES - 1, 0, -1):
            rest -= lane(rest, n) * where(is_free, load(factor.lower, (panel, first + n, 0)), 0.0)
        store(values, first, rest)


@step
def multiply(factor: Factor, values: Floats, start: int, into: Floats) -> None:
    """The rows of R × values from `start` on. The earlier rows of `into` are left undefined."""
    for panel in range(start // LANES, (factor.size - 1) // LANES + 1):
        first = panel * LANES
        later = combine(factor.lower, panel, values, max(first, start), factor.size)
        store(into, first, (load(values, first) + later) * load(factor.pivots, first))

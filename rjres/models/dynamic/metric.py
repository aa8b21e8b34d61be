"""The triangular factor R of the approximate posterior precision RᵀR, and solving with it.

The coefficients that a curve sets come last. So the leading block of R serves for the free ones
at every truncation index, and its other columns say how they should answer a change in the rest.
"""

import math

from rjres.arrays import Floats
from rjres.mcmc.jit import vectorised, vectorised_inline


@vectorised_inline
def dot(first: Floats, second: Floats) -> float:
    total = 0.0
    for n in range(len(first)):
        total += first[n] * second[n]
    return total


@vectorised
def factorise(information: Floats, precisions: Floats, factor: Floats) -> None:
    """Cholesky's factor of the data's information plus the prior's precision.

    It is held above the diagonal, and its transpose below, so that every sum runs along a row.
    """
    for a in range(len(precisions)):
        row = factor[a, :a]
        # The exact pivot is at least the prior's precision; rounding must not take it lower.
        pivot = math.sqrt(precisions[a] + max(information[a, a] - dot(row, row), 0.0))
        factor[a, a] = pivot
        for b in range(a + 1, len(precisions)):
            factor[a, b] = factor[b, a] = (information[a, b] - dot(row, factor[b])) * (1 / pivot)


@vectorised
def whiten(factor: Floats, gradient: Floats, free: int) -> None:
    """Turn a gradient into one for coordinates in which the free coefficients have unit variance.

    What is left past `free` is the gradient in the others, with those coordinates held.
    """
    for a in range(len(gradient)):
        rest = gradient[a] - dot(factor[a, : min(a, free)], gradient)
        gradient[a] = rest * (1 / factor[a, a]) if a < free else rest


@vectorised
def colour(factor: Floats, values: Floats, free: int) -> None:
    """Solve the first `free` rows of Rx = values in place, with x given past them."""
    for a in range(free - 1, -1, -1):
        values[a] = (values[a] - dot(factor[a, a + 1 :], values[a + 1 :])) * (1 / factor[a, a])


@vectorised
def multiply(factor: Floats, values: Floats, first: int, into: Floats) -> None:
    """The rows of R × values from `first` on."""
    for a in range(first, len(values)):
        into[a] = dot(factor[a, a:], values[a:])

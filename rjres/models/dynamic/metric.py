"""The triangular factor R of the approximate posterior precision RᵀR, and solving with it.

The leading block of R is the factor of the leading block of the precision, so one factor serves
every truncation index. The inner loops run along rows from index 0, which lets them vectorise.
"""

import math

from rjres.arrays import Floats
from rjres.mcmc.jit import step


@step
def _subtract(weight: float, source: Floats, into: Floats) -> None:
    for n in range(len(into)):
        into[n] -= weight * source[n]


@step
def factorise(information: Floats, precisions: Floats, factor: Floats) -> None:
    """Cholesky's factor of the data's information plus the prior's precision."""
    size = len(precisions)
    for a in range(size):
        row = factor[a, a:]
        for b in range(len(row)):
            row[b] = information[a, a + b]
        row[0] += precisions[a]
        for b in range(a):
            _subtract(factor[b, a], factor[b, a:], row)
        # The exact pivot is at least the prior's precision; rounding must not take it lower.
        row[0] = max(row[0], precisions[a])
        scale = 1 / math.sqrt(row[0])
        for b in range(len(row)):
            row[b] *= scale


@step
def whiten(factor: Floats, gradient: Floats, size: int) -> None:
    """Turn a gradient into one for coordinates of unit variance: solve Rᵀx = gradient."""
    for a in range(size):
        gradient[a] /= factor[a, a]
        _subtract(gradient[a], factor[a, a + 1 : size], gradient[a + 1 : size])


@step
def colour(factor: Floats, move: Floats, size: int) -> None:
    """Turn a move in coordinates of unit variance into one of the coefficients: solve Rx = move."""
    for a in range(size - 1, -1, -1):
        total = move[a]
        for b in range(a + 1, size):
            total -= factor[a, b] * move[b]
        move[a] = total / factor[a, a]

"""Process error: from draws of the rows and columns to draws of the future cells."""

import math

from numpy.random import Generator

from rjres.arrays import Floats, Ints
from rjres.mcmc.jit import inlined, kernel
from rjres.mcmc.variates import gamma

_NEGLIGIBLE = 37
"""e^−37 is below the rounding error of a double, 2^−53."""


@kernel
def project(
    rng: Generator,
    rows: Floats,
    columns: Floats,
    first: Ints,
    dispersion: float,
    cells: Floats,
    reserve: Floats,
) -> None:
    """Each future cell is gamma, with mean row × column and variance φ times that."""
    budget = rng.standard_exponential()
    for n in range(len(reserve)):
        total = 0.0
        for i in range(len(first)):
            row = rows[n, i] / dispersion
            for j in range(first[i], columns.shape[1]):
                shape = row * columns[n, j]
                if shape >= 2:
                    count, budget = gamma(rng, shape, 1 / math.sqrt(9 * shape - 3), budget)
                else:
                    count = _small_gamma(rng, shape)
                cells[n, i, j] = dispersion * count
                total += cells[n, i, j]
        reserve[n] = total


@inlined
def _small_gamma(rng: Generator, shape: float) -> float:
    """Below 1, Gamma(a) is Gamma(a + 1) × U^(1/a), and often too small to be worth drawing."""
    if shape >= 1:
        return rng.standard_gamma(shape)
    drop = rng.standard_exponential()
    return (
        rng.standard_gamma(shape + 1) * math.exp(-drop / shape)
        if drop < _NEGLIGIBLE * shape
        else 0.0
    )

"""The benchmarks' predictions of cells that a backtest holds out.

Each function takes a mask of future cells, origins × columns, and returns draws × 2: their sum,
and the sum of those in the next year. It raises NotApplicableError with the reason.
"""

import math

import numpy as np

from rjres.arrays import Floats, Mask
from rjres.errors import NotApplicableError
from rjres.mcmc.seeding import Stream
from rjres.models.classical.bootstrap import DRAWS, resample
from rjres.models.classical.mack import fit_mack, moments
from rjres.triangle import Triangle


def mack_draws(triangle: Triangle, held_out: Mask, stream: Stream, draws: int = DRAWS) -> Floats:
    """The amount to date plus the held-out cells is log-normal, with Mack's mean and error."""
    fit, paid = fit_mack(triangle), float(triangle.latest.sum())
    next_year, later = _split(triangle, held_out)
    scores = stream.child("mack").generator().standard_normal(draws)
    outcomes = np.empty((draws, 2))
    for n, cells in enumerate((next_year | later, next_year)):
        mean, sd = moments(fit, cells)
        if paid + mean <= 0:
            raise NotApplicableError("A log-normal needs a positive chain-ladder ultimate.")
        sigma = math.sqrt(math.log1p((sd / (paid + mean)) ** 2))
        outcomes[:, n] = mean + (paid + mean) * np.expm1(sigma * scores - sigma**2 / 2)
    return outcomes


def bootstrap_draws(
    triangle: Triangle, held_out: Mask, stream: Stream, draws: int = DRAWS
) -> Floats:
    """The over-dispersed Poisson bootstrap, with process error."""
    rng = stream.child("bootstrap").generator()
    replicates = resample(triangle, rng, draws)
    next_year, later = (
        replicates.outcomes(cells, rng).sum(axis=0) for cells in _split(triangle, held_out)
    )
    return np.column_stack([next_year + later, next_year])


def _split(triangle: Triangle, held_out: Mask) -> tuple[Mask, Mask]:
    columns = triangle.shape[1]
    if held_out[:, columns:].any():
        raise NotApplicableError("The benchmarks project nothing past the last column.")
    future = triangle.future()
    cells = held_out[:, :columns] & future
    soon = future.cumsum(axis=1) <= triangle.calendar.periods_per_year
    return cells & soon, cells & ~soon

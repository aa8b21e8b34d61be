"""Makes the draws of two projections of the same claims move together.

Each fit knows only its own triangle. So the second's draws are put in a new order, by a normal
copula on the two reserves, at the correlation that the triangles' own cells show.
"""

import math
from dataclasses import dataclass

import numpy as np

from rjres.arrays import Floats, Ints, Mask
from rjres.mcmc.seeding import Stream
from rjres.triangle import Triangle

_SWEEPS = 200
"""Of proportional fitting, which a triangle's rows and columns settle in far sooner."""
_ROUNDING = 1e-9


def cell_correlation(one: Triangle, other: Triangle) -> float:
    """Of their Pearson residuals about a row × column fit to the cells that both use; 0 to 1."""
    used = one.used & other.used
    first, second = _residuals(one.increments, used), _residuals(other.increments, used)
    if not (first.any() and second.any()):
        return float(first.any() == second.any())
    found = float(first @ second / math.sqrt((first @ first) * (second @ second)))
    return 1.0 if found > 1 - _ROUNDING else max(found, 0.0)


def _residuals(values: Floats, used: Mask) -> Floats:
    """The fit is the chain ladder's, to the cells' sizes, so that a negative one cannot stop it."""
    sizes = np.abs(values) * used
    unit = sizes.max() or 1.0
    sizes, columns, tiny = sizes / unit, np.ones(used.shape[1]), np.finfo(float).tiny
    for _ in range(_SWEEPS):
        rows = sizes.sum(axis=1) / (used @ columns + tiny)
        columns = sizes.sum(axis=0) / (rows @ used + tiny)
    means = np.outer(rows, columns)[used]
    residuals = (values[used] / unit - means) / np.sqrt(np.where(means > 0, means, 1.0))
    return residuals * (np.abs(residuals) > _ROUNDING)


@dataclass(frozen=True)
class Copula:
    """A normal copula, and the random numbers that it is drawn with."""

    correlation: float
    stream: Stream

    def order(self, leading: Floats, following: Floats) -> Ints:
        """For each leading draw, the following one that goes with it.

        The leading draws take sorted normal scores z by rank. The following ones are then taken by
        the rank of ρz + √(1 − ρ²)e, for independent normal e.
        """
        count, rho = len(leading), self.correlation
        common, own = self.stream.generator().standard_normal((2, count))
        scores = np.empty(count)
        scores[_rising(leading)] = np.sort(common)
        ranks = np.empty(count, dtype=np.int64)
        ranks[np.argsort(rho * scores + math.sqrt(1 - rho**2) * own)] = np.arange(count)
        # Under sampler.precision, the two fits may have stopped at different numbers of draws.
        return _rising(following)[(2 * ranks + 1) * len(following) // (2 * count)]

    def paired(self, leading: Floats, following: Floats) -> Floats:
        """The following draws, each beside its leading one."""
        return in_order(following, self.order(leading, following))


def _rising(draws: Floats) -> Ints:
    """Their places from least to most. Draws that differ only by rounding keep their order."""
    steps = (draws - draws.min()) / (_ROUNDING * (np.ptp(draws) or 1.0))
    return np.argsort(np.rint(steps), kind="stable")


def in_order(draws: Floats, order: Ints) -> Floats:
    """Those rows of `draws`. If they are not each row once, they are moved back to its mean."""
    taken = draws[order]
    if len(taken) != len(draws):
        taken += draws.mean(axis=0) - taken.mean(axis=0)
    return taken

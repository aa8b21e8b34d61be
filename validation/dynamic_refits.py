"""True refits of `dynamic`: each adds a simulated year to the triangles, and samples again."""

from dataclasses import dataclass, replace

import numpy as np

from rjres.arrays import Floats, Ints
from rjres.mcmc.seeding import Stream
from rjres.models.dynamic.fit import fit
from rjres.models.protocol import ChainRequest
from rjres.models.settings import Settings
from rjres.solvency.one_year import one_year_losses
from rjres.triangle import SegmentData, Triangle


@dataclass(frozen=True)
class Study:
    """One fit to an annual segment, and the one-year losses that the regression gives its draws."""

    data: SegmentData
    reserve: float
    payments: Floats
    case_reserves: Floats
    """Draws × origins, in a year. It has no columns for paid claims alone."""
    losses: Floats

    @classmethod
    def of(cls, data: SegmentData, draws: int) -> "Study":
        chain = fit(data, Settings()).sample(ChainRequest(Stream(0), None, draws, 1000))
        cells = chain.cells
        assert cells is not None
        losses = one_year_losses(cells, np.ones(cells.by_period.shape[1])).total
        return cls(data, float(chain.reserve.mean()), cells.next_by_origin, cells.signals, losses)

    def spaced(self, count: int) -> Ints:
        return np.arange(count) * (len(self.losses) // count)

    def around_995(self, count: int) -> Ints:
        first = round(0.995 * len(self.losses)) - count // 2
        return np.argsort(self.losses)[first : first + count]

    def refits(self, draws: Ints, length: int) -> Floats:
        """The true one-year losses of these draws, each by a chain of that length."""
        closing = [self._closing_reserve(int(draw), length) for draw in draws]
        return self.payments[draws].sum(axis=1) + closing - self.reserve

    def _closing_reserve(self, draw: int, length: int) -> float:
        paid, reported = self.data.triangle, self.data.reported
        later = _extended(paid, self.payments[draw])
        if reported is not None:
            reported = _extended(
                reported, later.latest + self.case_reserves[draw] - reported.latest
            )
        data = replace(self.data, triangle=later, reported=reported)
        request = ChainRequest(Stream(0).child("refit", draw), None, length, 0, cells=False)
        return float(fit(data, Settings()).sample(request).reserve.mean())


def _extended(triangle: Triangle, diagonal: Floats) -> Triangle:
    values = np.where(triangle.observed, triangle.increments, np.nan)
    still_open = np.flatnonzero(triangle.elapsed < triangle.shape[1])
    values[still_open, triangle.elapsed[still_open]] = diagonal[still_open]
    return replace(Triangle.from_increments(values), premium=triangle.premium)

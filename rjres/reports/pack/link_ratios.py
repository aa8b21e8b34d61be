"""A triangle's link ratios, their averages, and its latest diagonal against them."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from rjres.arrays import Floats, Mask
from rjres.results.movement import OriginPayments
from rjres.results.run import TriangleRecord


@dataclass(frozen=True)
class LinkRatios:
    """Each array has a column for each step from one column of the triangle to the next."""

    origins: tuple[str, ...]
    before: Floats
    after: Floats
    """The cumulative amounts at the two ends of a step."""
    known: Mask
    used: Mask
    """Known, and not ending in a cell that is excluded or that holds several periods."""
    latest: Mask
    """On the latest diagonal."""

    @classmethod
    def of(cls, record: TriangleRecord, recovered: TriangleRecord | None = None) -> Self:
        """Of the claims themselves: what `record` has had `recovered` is added back."""
        increments = np.array(record.increments, dtype=float)
        if recovered is not None:
            increments += np.array(recovered.increments, dtype=float)
        observed, cumulative = ~np.isnan(increments), np.nancumsum(increments, axis=1)
        fitted = observed.copy()
        for place in (*record.excluded, *record.lumped):
            fitted[place] = False
        rows, columns = np.indices(observed.shape)
        diagonals = rows * (record.origin_months // record.development_months) + columns
        known = observed[:, :-1] & observed[:, 1:]
        latest = known & (diagonals[:, 1:] == diagonals[observed].max(initial=0))
        used = known & fitted[:, 1:]
        return cls(record.origins, cumulative[:, :-1], cumulative[:, 1:], known, used, latest)

    @property
    def ratios(self) -> Floats:
        """NaN where there is none."""
        return _ratio(self.after, np.where(self.known, self.before, 0.0))

    def average(self, among: Mask | None = None) -> Floats:
        """Weighted by volume, over the used ratios or some of them."""
        chosen = self.used if among is None else self.used & among
        return _ratio((self.after * chosen).sum(axis=0), (self.before * chosen).sum(axis=0))

    def recent(self, count: int) -> Floats:
        """The average of each step's latest ratios."""
        return self.average(np.cumsum(self.used[::-1], axis=0)[::-1] <= count)

    @property
    def cumulative(self) -> Floats:
        """From the start of each step to the last column."""
        return np.cumprod(self.average()[::-1], dtype=np.float64)[::-1]

    @property
    def departures(self) -> Floats:
        """Each ratio less its step's average, over the root mean square of those gaps."""
        gaps = self.ratios - self.average()
        counted = self.used & ~np.isnan(gaps)
        squares = _ratio(np.where(counted, gaps**2, 0).sum(axis=0), counted.sum(axis=0) - 1.0)
        # Ratios that differ only by rounding are not shaded.
        return _ratio(gaps, np.where(squares > 1e-12, np.sqrt(np.abs(squares)), 0.0))

    def against_earlier(self) -> list[OriginPayments]:
        """The latest diagonal, and what the averages of the earlier ratios expected of it."""
        factors = self.average(~self.latest)
        return [
            OriginPayments(
                origin=self.origins[row],
                expected=float(self.before[row, step] * (factors[step] - 1)),
                actual=float(self.after[row, step] - self.before[row, step]),
            )
            for row, step in np.argwhere(self.latest & ~np.isnan(factors)).tolist()
        ]


def _ratio(above: Floats, below: Floats) -> Floats:
    return above / np.where(below > 0, below, np.nan)

"""All the data of one segment."""

from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np

from rjres.arrays import Floats, Mask
from rjres.triangle.tail_benchmark import TailBenchmark
from rjres.triangle.triangle import Triangle

Measure = Literal["paid", "reported", "count"]
OriginBasis = Literal["accident", "underwriting"]


@dataclass(frozen=True, eq=False)
class SegmentData:
    """What a model is fitted to."""

    triangle: Triangle
    """The amounts to project, with the premium."""
    reported: Triangle | None = None
    """Paid claims plus case reserves, in the shape of `triangle`. It may hold fewer cells."""
    earned: Floats | None = None
    """The share of each origin's exposure that has run; None where all of it has."""
    measure: Measure = "paid"
    origin_basis: OriginBasis = "accident"
    tail_benchmark: TailBenchmark | None = None
    premium_earned: tuple[float, ...] | None = None
    """The share of each origin's premium that is earned, where a season sets it apart from
    `earned`, which is then the share of its claims."""

    @property
    def case_reserves(self) -> Floats | None:
        """By origin, at its latest payment date; NaN where the reported claims stop short."""
        if self.reported is None:
            return None
        balances = self.reported.latest - self.triangle.latest
        return np.where(self.reported.elapsed == self.triangle.elapsed, balances, np.nan)

    def excluding(self, cells: Mask) -> Self:
        """With exactly these cells kept out of every estimate, in both triangles."""
        reported = self.reported
        if reported is not None:
            reported = replace(reported, excluded=cells & reported.observed)
        return replace(self, triangle=replace(self.triangle, excluded=cells), reported=reported)

    def up_to(self, diagonal: int) -> Self:
        """The triangles as they stood at the end of that calendar period, for whole origins."""
        triangle, reported = self.triangle.up_to(diagonal), self.reported
        if reported is not None:
            known = (reported.observed & (reported.diagonals <= diagonal)).any()
            reported = reported.up_to(diagonal, triangle.shape) if known else None
        return replace(self, triangle=triangle, reported=reported, earned=None)

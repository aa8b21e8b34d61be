"""A triangle as the file has it: on the file's basis, before its gaps and future are settled."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from rjres.arrays import Floats, Ints, Mask
from rjres.cautions import Remark
from rjres.files.assembly.listed_claims import ListedClaims
from rjres.text import listing
from rjres.triangle import Calendar


@dataclass(frozen=True)
class RawTriangle:
    """One segment's cells on their calendar, with the reader's notes so far."""

    origins: tuple[str, ...]
    developments: tuple[str, ...]
    calendar: Calendar
    values: Floats
    """NaN where the file has no amount."""
    absent: Mask
    """The cells for which a long table has no row."""
    dashes: Mask
    faults: Mapping[tuple[int, int], str] = field(default_factory=dict)
    """For each cell that is no amount, where it is and what it holds."""
    premium: Floats | None = None
    name: str | None = None
    table_diagonal: int = 0
    """The latest diagonal of the whole table, of which this may be one segment."""
    is_settled: bool = False
    """Whether every amount is known to be observed, as for a claim list."""
    notes: tuple[Remark, ...] = ()
    is_closed: bool = False
    """Whether no origin can follow the last, as in a table by balance-sheet year."""
    earned_share: float | None = None
    """As in `Reading`, where a claim list's loss dates show it."""
    currency: tuple[str, str] | None = None
    """The column of currencies and this segment's value, where the segments differ in it."""
    claims: tuple[ListedClaims, ...] = ()
    """As in `Reading`."""

    @property
    def filled(self) -> Mask:
        return ~np.isnan(self.values)

    @property
    def filled_origins(self) -> Mask:
        return np.asarray(self.filled.any(axis=1))

    @property
    def nonzero(self) -> Mask:
        return np.abs(self.values) > 0

    @property
    def diagonals(self) -> Ints:
        rows, columns = (np.arange(count, dtype=np.int64) for count in self.values.shape)
        return np.add.outer(rows * self.calendar.periods_per_origin, columns)

    def last_diagonal(self, cells: Mask) -> int:
        """The latest diagonal with one of these cells; -1 if there is none."""
        return int(self.diagonals[cells].max(initial=-1))

    @property
    def newest_diagonal(self) -> int:
        """The diagonal on which the newest origin with an amount starts."""
        newest = np.flatnonzero(self.filled_origins).max(initial=0)
        return int(newest) * self.calendar.periods_per_origin

    def describe(self, cells: Mask) -> str:
        """`2019 at 24 and 2020 at 12`."""
        rows, columns = np.nonzero(cells)
        pairs = zip(rows, columns, strict=True)
        return listing([f"{self.origins[i]} at {self.developments[j]}" for i, j in pairs], most=4)

    def describe_origins(self, rows: Mask) -> str:
        return listing([self.origins[row] for row in np.flatnonzero(rows)])

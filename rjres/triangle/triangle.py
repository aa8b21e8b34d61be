"""The run-off triangle."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from rjres.arrays import Floats, Ints, Mask
from rjres.triangle.calendar import Calendar


@dataclass(frozen=True, eq=False)
class Triangle:
    """Incremental amounts by origin (rows, oldest first) and development period (columns).

    Rows and columns are consecutive periods. Zero and missing are different things: a cell
    is known only where `observed` says so, and holds 0 elsewhere.
    """

    origins: tuple[str, ...]
    developments: tuple[str, ...]
    increments: Floats
    observed: Mask
    excluded: Mask
    """Observed cells that the user keeps out of every estimate. They still count as paid."""
    lumped: Mask
    """Observed cells that also hold the missing periods before them, so are no one increment."""
    calendar: Calendar
    premium: Floats | None = None
    """By origin; NaN where an origin has none."""

    def __post_init__(self) -> None:
        shape = (len(self.origins), len(self.developments))
        for array in (self.increments, self.observed, self.excluded, self.lumped):
            if array.shape != shape:
                raise ValueError(f"an array of shape {array.shape} in a {shape} triangle")
            array.setflags(write=False)
        if self.premium is not None:
            self.premium.setflags(write=False)

    @classmethod
    def from_increments(cls, values: Floats, calendar: Calendar | None = None) -> Self:
        """Build a triangle with periods numbered from 1. NaN marks an unobserved cell."""
        observed = ~np.isnan(values)
        rows, columns = values.shape
        return cls(
            origins=tuple(str(i + 1) for i in range(rows)),
            developments=tuple(str(j + 1) for j in range(columns)),
            increments=np.where(observed, values, 0.0),
            observed=observed,
            excluded=np.zeros_like(observed),
            lumped=np.zeros_like(observed),
            calendar=calendar or Calendar(),
        )

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.origins), len(self.developments)

    @property
    def used(self) -> Mask:
        """The cells that a model may learn from."""
        return self.observed & ~self.excluded & ~self.lumped

    @property
    def elapsed(self) -> Ints:
        """Each origin's columns up to its last observed one."""
        return (self.observed * np.arange(1, self.shape[1] + 1, dtype=np.int64)).max(axis=1)

    @property
    def first_future(self) -> Ints:
        """The first column to project, for each origin.

        An origin that passed the last column before the latest diagonal has lived through the
        first periods of its tail, so its future starts that far past the table's edge.
        """
        diagonals, elapsed = self.diagonals, self.elapsed
        overdue = np.maximum(diagonals[self.observed].max(initial=0) - diagonals[:, -1], 0)
        return elapsed + np.where(elapsed == self.shape[1], overdue, 0)

    @property
    def latest(self) -> Floats:
        """Each origin's cumulative amount to date."""
        return self.increments.sum(axis=1)

    @property
    def cumulative(self) -> Floats:
        """Cumulative amounts; NaN where unobserved."""
        return np.where(self.observed, self.increments.cumsum(axis=1), np.nan)

    @property
    def diagonals(self) -> Ints:
        """Each cell's calendar period, in development periods from the first cell."""
        rows, columns = np.indices(self.shape, dtype=np.int64)
        return rows * self.calendar.periods_per_origin + columns

    def future(self, extra_periods: int = 0) -> Mask:
        """The cells to project, with `extra_periods` columns past the last."""
        return np.arange(self.shape[1] + extra_periods) >= self.first_future[:, None]

    def up_to(self, diagonal: int, shape: tuple[int, int] | None = None) -> Self:
        """The triangle as it stood at the end of that calendar period, with nothing later."""
        known = self.observed & (self.diagonals <= diagonal)
        if not known.any():
            raise ValueError(f"no cell is observed by diagonal {diagonal}")
        rows, columns = shape or (int(index.max()) + 1 for index in np.nonzero(known))
        known = known[:rows, :columns]
        dropped = int(self.diagonals[self.observed].max()) - diagonal
        return replace(
            self,
            origins=self.origins[:rows],
            developments=self.developments[:columns],
            increments=np.where(known, self.increments[:rows, :columns], 0.0),
            observed=known.copy(),
            excluded=self.excluded[:rows, :columns] & known,
            lumped=self.lumped[:rows, :columns] & known,
            calendar=self.calendar.earlier(max(dropped, 0)),
            premium=None if self.premium is None else self.premium[:rows].copy(),
        )

"""A book's amounts by origin and development period, with their future and its true mean."""

from dataclasses import dataclass

import numpy as np

from rjres.arrays import Floats, Ints, Mask


@dataclass(frozen=True)
class Grid:
    """Origins start in January, and development periods end on the valuation date."""

    months: int
    origin_months: int
    development_months: int
    start_year: int

    def __post_init__(self) -> None:
        if 12 % self.origin_months or self.origin_months % self.development_months:
            raise ValueError("origins must divide a year, and development periods an origin")

    @property
    def first_age(self) -> int:
        """An origin's age in months at the end of the first column."""
        return (self.months - 1) % self.development_months + 1

    @property
    def origins(self) -> tuple[str, ...]:
        labels = []
        for start in range(0, self.months, self.origin_months):
            year, month = divmod(start, 12)
            within = {12: "", 6: f"H{month // 6 + 1}", 3: f"Q{month // 3 + 1}"}
            suffix = within.get(self.origin_months, f"-{month + 1:02}")
            labels.append(f"{self.start_year + year}{suffix}")
        return tuple(labels)

    @property
    def elapsed(self) -> Ints:
        """The columns that each origin has lived through."""
        starts = np.arange(0, self.months, self.origin_months)
        return self.column(starts, self.months - 1) + 1

    @property
    def ages(self) -> range:
        """In months, at the end of each of the triangle's columns."""
        return range(self.first_age, self.months + 1, self.development_months)

    def column(self, accident: Ints, month: Ints | int) -> Ints:
        since_start = month - accident // self.origin_months * self.origin_months
        return (since_start - self.first_age) // self.development_months + 1

    def add_up(self, accident: Ints, month: Ints, amounts: Floats, width: int) -> Floats:
        """The amounts by origin and column."""
        rows = len(self.elapsed)
        cells = accident // self.origin_months * width + self.column(accident, month)
        totals = np.bincount(cells.ravel(), amounts.ravel(), rows * width)
        return totals.reshape(rows, width).astype(float)

    def by_origin(self, monthly: Floats) -> Floats:
        return np.add.reduceat(monthly, np.arange(0, len(monthly), self.origin_months))


@dataclass(frozen=True, eq=False)
class Triangles:
    """Origins × development periods, past and future, as far as any claim can run.

    The first `columns` columns make the triangle, and the rest are its tail.
    """

    grid: Grid
    paid: Floats
    """Increments, net of recoveries."""
    recovered: Floats
    case_reserves: Floats
    """Balances at the end of each period."""
    mean: Floats
    """The true mean of `paid`."""
    mean_recovered: Floats
    premium: Floats
    """By origin, earned by the valuation date."""
    earned: Floats
    """The share of each origin's months that have run."""

    @property
    def columns(self) -> int:
        return int(self.grid.elapsed[0])

    @property
    def reported(self) -> Floats:
        """Increments of paid claims plus case reserves."""
        return np.round(self.paid + np.diff(self.case_reserves, prepend=0), 2)

    @property
    def future(self) -> Mask:
        return np.arange(self.paid.shape[1]) >= self.grid.elapsed[:, None]

    def known(self, values: Floats) -> Floats:
        """The triangle of these values at the valuation date, with NaN in its future."""
        return np.where(self.future, np.nan, values)[:, : self.columns]

    def reserves(self, values: Floats, extra_periods: int | None = 0) -> Floats:
        """Each origin's future values, to `extra_periods` past the last column; None for all."""
        end = None if extra_periods is None else self.columns + extra_periods
        return np.where(self.future, values, 0)[:, :end].sum(axis=1)

    def true_reserve(self, extra_periods: int | None = 0) -> float:
        """The expected future payments, as far as in `reserves`."""
        return float(self.reserves(self.mean, extra_periods).sum())

    def actual_reserve(self, extra_periods: int | None = 0) -> float:
        """What was then paid."""
        return float(self.reserves(self.paid, extra_periods).sum())

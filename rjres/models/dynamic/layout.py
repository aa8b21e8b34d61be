"""Where a triangle's cells lie in time, and the cells as the kernels see them."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from rjres.arrays import Floats, Ints
from rjres.mcmc.simd import LANES, whole_vectors
from rjres.models.dynamic import priors
from rjres.models.dynamic.book import Book
from rjres.models.dynamic.indices import RELEASE, STEPS
from rjres.models.dynamic.target import Cells
from rjres.triangle import Triangle

_YOUNGEST_AGE = 0.15
"""About the middle of a first column of three months. An age must be above 0."""
_UNLINKED = 1e30
"""The slack of a cell whose opening case reserve is not known."""
_IDLE_SPAN = 1e-300
"""An idle cell is known to the case reserve after it, but its density is counted apart."""
_MEMORY_YEARS = 2.0
"""Without its opening reserve, a case reserve has the noise of up to so many years."""


@dataclass(frozen=True)
class Layout:
    origins: int
    columns: int
    diagonals: int
    """Up to the latest observed."""
    periods_per_origin: int
    period_years: float
    first_age: float
    pivot: float
    """The age at which a change of speed leaves payments as they were."""

    @property
    def origin_years(self) -> float:
        return self.period_years * self.periods_per_origin

    @property
    def width(self) -> int:
        """Room for a vector that starts at any origin, column or diagonal."""
        return whole_vectors(max(self.origins, self.diagonals, self.columns) + LANES - 1)

    def ages(self, columns: Ints) -> Floats:
        """The middle of a year that starts with the column, which is the same at every grain."""
        return columns * self.period_years + self.first_age

    def tilts(self, columns: Ints) -> Floats:
        """Measures × columns: what an origin's speed is multiplied by.

        A shorter delay to every payment would act in proportion to age, and a different mix of
        quick and slow claims nearly as its log. The cube root lies between. A case reserve answers
        to the speed as its later payments do.
        """
        ages = self.ages(np.minimum(columns, self.columns - 1))
        return 3 * (1 - np.cbrt(np.array([ages, ages + priors.CASE_LEAD]) / self.pivot))

    @property
    def step_lengths(self) -> Floats:
        """How far each step of log φ goes in log age. One toward the first column is negative."""
        first, last = self._log_ends(np.array([0, self.columns - 1]))
        return np.array([-1, 1, -1, 1]) * (last - first) / STEPS

    def ramps(self, columns: Ints) -> Floats:
        """Steps × columns: the part of each step of log φ that is taken to reach the column."""
        middle = self._log_ends(np.array([0, self.columns - 1])).mean()
        steps = (self._log_ends(columns) - middle) / self.step_lengths[:, None]
        return np.clip(steps - np.array([[0], [0], [1], [1]]), 0, 1)

    def _log_ends(self, columns: Ints) -> Floats:
        return np.log(columns * self.period_years + max(self.period_years, priors.EARLIEST_KNOT))

    def slacks(self, columns: Ints) -> Floats:
        """Parts × columns: the usual odds against following the opening case reserve.

        The parts are each measure's lasting one, and then each measure's early one.
        """
        ages, by_measure = np.maximum(self.ages(columns), 0.5), [1, self.period_years]
        early = priors.EARLY_SLACK * np.exp((0.5 - ages) / priors.EARLY_YEARS)
        return np.vstack([np.outer(by_measure, part) for part in (priors.SLACK / ages, early)])

    def odds(self, columns: Ints, singles: Floats) -> Floats:
        """Measures × columns × states: the odds against following the opening case reserve."""
        parts = self.slacks(columns)[..., None] * np.exp(singles[:RELEASE, None])
        return parts[:2] + parts[2:]


def lay_out(triangle: Triangle, book: Book) -> Layout:
    calendar, (origins, columns) = triangle.calendar, triangle.shape
    period_years = calendar.development_months / 12
    first_age = max(calendar.first_age_months / 12 - period_years + 0.5, _YOUNGEST_AGE)
    return Layout(
        origins=origins,
        columns=columns,
        diagonals=int(triangle.diagonals[triangle.observed].max()) + 1,
        periods_per_origin=calendar.periods_per_origin,
        period_years=period_years,
        first_age=first_age,
        pivot=float(book.rough_shares @ np.cbrt(np.arange(columns) * period_years + first_age))
        ** 3,
    )


def fitted_cells(layout: Layout, book: Book) -> Cells:
    """The cells that the likelihood visits. One that is not used may still open the next."""
    cases, listed = book.cases, book.used.copy()
    amounts, spans = np.zeros((2, 2, *listed.shape))
    opening, linked = np.zeros(listed.shape), np.zeros_like(listed)
    amounts[0], spans[0] = book.amounts, book.used
    if cases is not None:
        listed |= cases.known & book.live[:, None]
        opening[:, 1:], linked[:, 1:] = np.maximum(cases.amounts[:, :-1], 0), cases.known[:, :-1]
        built_up = np.minimum(np.arange(layout.columns) + 1, _MEMORY_YEARS / layout.period_years)
        amounts[1], spans[1] = cases.amounts, cases.used * np.where(linked, 1, built_up)
    listed = (listed.cumsum(axis=1) > 0) & (listed[:, ::-1].cumsum(axis=1)[:, ::-1] > 0)
    rows, columns = np.nonzero(listed)
    idle = book.idle
    spans[0, idle] = _IDLE_SPAN

    def padded(values: np.ndarray, mode: Literal["edge", "constant"] = "edge") -> np.ndarray:
        widths = [(0, 0)] * (values.ndim - 1) + [(0, whole_vectors(len(rows)) - len(rows))]
        return np.ascontiguousarray(np.pad(values, widths, mode))

    origins, starts, counts = np.unique(rows, return_index=True, return_counts=True)
    diagonals = origins * layout.periods_per_origin + columns[starts]
    table = np.column_stack([origins, columns[starts], diagonals, starts, starts + counts])
    return Cells(
        rows=table.astype(np.int64),
        amounts=padded(amounts[:, listed], "constant"),
        spans=padded(spans[:, listed], "constant"),
        idle=padded(idle[listed].astype(float), "constant") if idle.any() else np.zeros(0),
        ramps=padded(layout.ramps(columns)),
        tilts=layout.tilts(np.arange(layout.width)),
        slacks=padded(np.where(linked[listed], layout.slacks(columns), _UNLINKED)),
        opening=padded(opening[listed], "constant"),
        measures=1 if cases is None else 2,
    )

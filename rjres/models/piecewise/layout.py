"""What the model takes from a triangle: the rows and columns to fit, φ, and the places of knots."""

from dataclasses import dataclass

import numpy as np
from scipy.special import gammaincc

from rjres.arrays import Floats, Ints, Mask
from rjres.cautions import Remark, as_note
from rjres.errors import NotApplicableError
from rjres.models.classical.poisson_fit import fit_chain_ladder
from rjres.models.common.gaps import (
    Origins,
    column_warnings,
    interpolation,
    seen_and_paid,
    sort_origins,
    without_positive_sum,
)
from rjres.models.piecewise.smoother import Columns
from rjres.models.piecewise.sweep import MOST_TAU, TAU_PRIOR, Data
from rjres.triangle import Triangle

_MOST_COUNTS = 1e11
"""Beyond this many multiples of φ, the evidence for a knot is lost to rounding."""


@dataclass(frozen=True)
class Layout:
    """The triangle as the sampler takes it, and the way back to its origins and columns."""

    origins: Origins
    developments: Ints
    """The place in the triangle of each column in the fit."""
    empty: Mask
    """The triangle's columns that project nothing."""
    data: Data
    dispersion: float
    warnings: tuple[Remark, ...]

    @property
    def line(self) -> Ints:
        """The place in the triangle of each column on the line."""
        return self.developments[self.data.free :]

    def extrapolates(self, extra_periods: int) -> bool:
        """Whether the line is carried past the last column with data, and so must fall."""
        return bool(self.developments[-1] + 1 < len(self.empty) + extra_periods)

    def extension(self, width: int) -> Floats:
        """Weights that take the fitted log levels to `width` columns, the last slope continued."""
        places = self.developments
        weights = interpolation(places, np.arange(width))
        beyond = np.maximum(np.arange(width) - places[-1], 0) / (places[-1] - places[-2])
        weights[-1] += beyond
        weights[-2] -= beyond
        return weights


def lay_out(triangle: Triangle, dispersion: float | None) -> Layout:
    """Raises NotApplicableError. `dispersion` is the spec's, if it gives one."""
    origins = sort_origins(triangle, triangle.premium)
    amounts = np.where(triangle.used, triangle.increments, 0.0)
    if short := without_positive_sum(triangle, amounts):
        raise NotApplicableError(
            f"The piecewise model has positive means, but the sum is zero or less for {short}. "
            "Use the shifted_lognormal or odp model, which allow that."
        )
    seen, paid = seen_and_paid(triangle, origins)
    per_year = triangle.calendar.periods_per_year
    # The first year is free, as the paper's first column is, unless that leaves too short a line.
    free = seen & (np.arange(len(seen)) < per_year) & (2 * np.cumsum(seen) < seen.sum())
    if paid.sum() < 2 or not (paid & ~free).any():
        raise NotApplicableError(
            "The amounts lie in one development period, or in the first year alone, so there is "
            "no run-off to fit a line to. Reserve the segment by other means."
        )
    dispersion = _dispersion(amounts, triangle.used, dispersion)
    empty = free & ~paid
    developments = np.flatnonzero(seen & ~empty)
    inside = np.ix_(origins.fitted, seen & ~empty)
    counts, used = amounts[inside] / dispersion, triangle.used[inside]
    free_count = int((free & paid).sum())
    _require_finite_variance(counts, used, free_count)
    data = _kernel_data(counts, used, developments[free_count:] / per_year, per_year)
    beyond = "it is extrapolated along the last slope"
    warnings = [*origins.warnings, *column_warnings(triangle, empty, ~seen, beyond)]
    if (amounts < 0).any():
        text = (
            f"Negative increments ({int((amounts < 0).sum())}) are netted against the rest of "
            "their row and column. No future cell is negative."
        )
        warnings.append(as_note(text, "negatives"))
    return Layout(origins, developments, empty, data, dispersion, tuple(warnings))


def _kernel_data(counts: Floats, mask: Mask, years: Floats, per_year: int) -> Data:
    used, free = np.ascontiguousarray(mask, dtype=float), mask.shape[1] - len(years)
    # Half a knot a year, on average, at every grain.
    odds = np.pad(np.full(len(years) - 2, 1 / (2 * per_year - 1)), 1)
    # τ is bounded, but the set with no knot keeps the prior mass that lies past the bound.
    straight_odds = 1 / float(gammaincc(TAU_PRIOR, TAU_PRIOR / MOST_TAU))
    rows, columns = counts.sum(axis=1), counts.sum(axis=0)
    # Rough exposures, so that rows with the most data weigh most in the scale.
    weights = used @ (columns / used.sum(axis=0))
    line = Columns(years, odds, straight_odds)
    return Data(used, used.T.copy(), rows, columns, free, line, weights / weights.sum())


def _dispersion(amounts: Floats, used: Mask, given: float | None) -> float:
    estimate = fit_chain_ladder(amounts, used).dispersion
    dispersion = estimate if given is None else given
    if dispersion is None:
        raise NotApplicableError(
            "There are too few non-zero rows and columns to estimate the dispersion. "
            "Give one with the key dispersion, or merge the segment with another."
        )
    if amounts.sum() > _MOST_COUNTS * dispersion:
        raise NotApplicableError(
            f"A dispersion of {dispersion:g} is too small beside amounts that total "
            f"{amounts.sum():g}. Give one in the triangle's own units with the key dispersion."
        )
    return dispersion


def _require_finite_variance(counts: Floats, used: Mask, free: int) -> None:
    """A factor out of a free column divides by a Gamma(n), so has moments only below n."""
    for j in range(1, free + 1):
        older = used[:, j:].any(axis=1)
        if not older.all() and counts[older, :j].sum() <= 2:
            raise NotApplicableError(
                "The older origins paid no more than twice the dispersion in their first "
                "development, so with this model's vague priors the youngest origin's reserve has "
                "an infinite variance. Use the odp model, whose priors hold it."
            )

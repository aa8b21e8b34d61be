"""What the model takes from a triangle before sampling: prior centres, φ and signs."""

from dataclasses import dataclass, replace

import numpy as np

from rjres.arrays import Floats, Mask
from rjres.cautions import Caution, Remark, as_note
from rjres.errors import NotApplicableError
from rjres.models.classical.poisson_fit import ChainLadderFit, fit_chain_ladder
from rjres.models.common.apriori import a_priori_ultimates
from rjres.models.common.gaps import borrowing_warning, empty_origin_warnings, without_positive_sum
from rjres.models.settings import Settings
from rjres.text import amount, named
from rjres.triangle import Triangle

# Beyond this many multiples of φ, differences of log-likelihoods are lost to rounding.
_MOST_COUNTS = 1e12
_ABSORBED = 0.05
"""A common gap from the a priori ultimates worth a warning: half the default `row_cv`."""
_NEXT_TO_NOTHING = 1e-9
"""The prior share of a late column of zeros while it is off the curve. The paper's rule, the
chain ladder's share, gives 0, which a gamma prior can only approach."""


@dataclass(frozen=True)
class Estimates:
    """The prior means and the other constants of the posterior, over the whole triangle."""

    rows: Floats
    """The prior means m_i; 0 for an origin that projects nothing."""
    columns: Floats
    """The prior means c_j, which add to 1; 0 for a column that projects nothing."""
    dispersion: float
    last_k: int
    """The last column with data, so that the curve always rests on some."""
    negatives: Floats
    """By column, the cells whose sign the fit drops."""
    counted: Floats
    """By column, the cells in the fit."""
    unpaid: Mask
    """The newest origins that have paid nothing, and rest on their a priori ultimates alone."""
    warnings: tuple[Remark, ...]
    keeps_zeros: bool = False
    """Whether late columns of zeros stay in the fit."""

    def extended(self, triangle: Triangle) -> "Estimates":
        """The same for a later triangle, whose new origins and columns stay outside the fit."""
        rows, columns = np.subtract(triangle.shape, (len(self.rows), len(self.columns)))
        return replace(
            self,
            rows=np.pad(self.rows, (0, rows)),
            columns=np.pad(self.columns, (0, columns), constant_values=self.columns[self.last_k]),
            negatives=np.pad(self.negatives, (0, columns)),
            counted=np.pad(self.counted, (0, columns)),
            unpaid=np.pad(self.unpaid, (0, rows)),
        )


def fitted_amounts(triangle: Triangle, settings: Settings) -> Floats:
    """The increments as the likelihood sees them; 0 where unused."""
    amounts = np.where(triangle.used, triangle.increments, 0.0)
    return np.abs(amounts) if settings.negatives == "sign_flip" else amounts


def late_zeros(triangle: Triangle, shares: Floats) -> Mask:
    """The columns after the largest share whose usable cells are all zero."""
    empty = triangle.used.any(axis=0) & ~(triangle.used & (triangle.increments != 0)).any(axis=0)
    return empty & (np.arange(len(shares)) > shares.argmax())


def estimate(triangle: Triangle, settings: Settings, keep_zeros: bool | None = None) -> Estimates:
    """Raises NotApplicableError. By default late zeros are kept if a tail is projected.

    Without a tail they leave the fit and project nothing, as in the chain ladder. With one, that
    would let the curve pass over them and pay again beyond the last column.
    """
    if keep_zeros is None:
        keep_zeros = settings.tail.periods > 0
    amounts = fitted_amounts(triangle, settings)
    if not triangle.used.any():
        raise NotApplicableError("No cell is left to fit. Exclude fewer cells.")
    if short := without_positive_sum(triangle, amounts):
        raise NotApplicableError(
            "negatives: net needs positive row and column sums, but the sum is zero or "
            f"less for {short}. Use negatives: sign_flip, exclude those cells, or use the dynamic "
            "or shifted_lognormal model."
        )
    ladder = fit_chain_ladder(amounts, triangle.used)
    last_k = int(np.flatnonzero(ladder.columns)[-1])
    if last_k == 0:
        raise NotApplicableError(
            "Only the first development period has any amount, so there is no development to "
            "project and the chain-ladder reserve is nil. Reserve it by other means."
        )
    if keep_zeros and settings.sampler.method == "published":
        _require_no_barrier(triangle, ladder.columns, last_k)
    columns, column_warnings = _column_centres(triangle, ladder, keep_zeros)
    a_priori = a_priori_ultimates(triangle, settings.priors)
    rows, row_warnings = _row_centres(triangle, ladder.rows * columns.sum(), a_priori)
    unpaid = _unpaid_newest(triangle) & (a_priori > 0)
    in_fit = triangle.used & np.outer((rows > 0) & ~unpaid, columns > 0)
    flipped = in_fit & (amounts != triangle.increments)
    warnings = [*row_warnings, *column_warnings, *_sign_warnings(triangle, flipped)]
    if unpaid.any():
        text = (
            f"Nothing has been paid for {named('origin', triangle.origins, unpaid)}. Such an "
            "origin's reserve is its a priori ultimate times the share still to come."
        )
        warnings.append(as_note(text, "empty_origins"))
    columns /= columns.sum()
    if not np.isnan(a_priori).all():
        level = float(amounts.sum() / (rows @ in_fit @ columns))
        warnings += _a_priori_warnings(level, settings)
    return Estimates(
        rows=rows,
        columns=columns,
        dispersion=_dispersion(ladder, settings, max(amounts.sum(), rows.sum())),
        last_k=last_k,
        negatives=flipped.sum(axis=0, dtype=float),
        counted=in_fit.sum(axis=0, dtype=float),
        unpaid=unpaid,
        warnings=tuple(warnings),
        keeps_zeros=keep_zeros,
    )


def _require_no_barrier(triangle: Triangle, shares: Floats, last_k: int) -> None:
    """A one-step move of k cannot take a column of zeros off the curve, so its chains stick."""
    barriers = late_zeros(triangle, shares) & (np.arange(len(shares)) < last_k)
    if barriers.any():
        raise NotApplicableError(
            f"There are only zeros in {named('development', triangle.developments, barriers)}, "
            "with payments later. With a tail, the published sampler cannot move its truncation "
            "index past such a column. Remove sampler.method, or exclude the column."
        )


def _unpaid_newest(triangle: Triangle) -> Mask:
    """The origins after the last that has paid anything.

    Their zeros say that payment has not begun. As Poisson counts they would say that there are
    no claims, and would mark an a priori ultimate down to a fraction of itself.
    """
    return np.count_nonzero(triangle.increments, axis=1)[::-1].cumsum()[::-1] == 0


def _dispersion(ladder: ChainLadderFit, settings: Settings, total: float) -> float:
    if settings.dispersion is not None:
        if total > _MOST_COUNTS * settings.dispersion:
            raise NotApplicableError(
                f"The dispersion {settings.dispersion:g} is too small beside amounts that total "
                f"{total:g}. Give it in the triangle's own units, or remove it."
            )
        return settings.dispersion
    if ladder.dispersion is None:
        raise NotApplicableError(
            "There are too few non-zero rows and columns to estimate the dispersion: the chain "
            "ladder has as many parameters as cells. Give one with the key dispersion, or merge "
            "the segment with another."
        )
    if total > _MOST_COUNTS * ladder.dispersion:
        raise NotApplicableError(
            "The chain ladder fits every cell exactly, so the data show no dispersion. "
            "Give one with the key dispersion."
        )
    return ladder.dispersion


def _column_centres(
    triangle: Triangle, ladder: ChainLadderFit, keep_zeros: bool
) -> tuple[Floats, list[Remark]]:
    columns = ladder.columns.copy()
    warnings: list[Remark] = []
    live = np.flatnonzero(columns)
    unseen = triangle.used.sum(axis=0) == 0
    if keep_zeros and (kept := late_zeros(triangle, columns)).any():
        columns[kept] = _NEXT_TO_NOTHING
        text = (
            f"There are only zeros in {named('development', triangle.developments, kept)}. "
            "They stay in the fit, and hold the tail curve down."
        )
        warnings.append(as_note(text, "late_zeros"))
    if (empty := (columns == 0) & ~unseen).any():
        text = (
            f"There are only zeros in {named('development', triangle.developments, empty)}. "
            "Such a column leaves the fit and projects nothing."
        )
        warnings.append(as_note(text, "empty_columns"))
    if unseen.any():
        columns[unseen] = np.exp(np.interp(np.flatnonzero(unseen), live, np.log(columns[live])))
        text = (
            f"There is no usable cell in {named('development', triangle.developments, unseen)}. "
            "Such a column's share comes from the curve or, before the curve starts, from the "
            "neighbouring periods."
        )
        warnings.append(as_note(text, "empty_columns"))
    return columns, warnings


def _row_centres(
    triangle: Triangle, fitted: Floats, a_priori: Floats
) -> tuple[Floats, list[Remark]]:
    rows, warnings = fitted.copy(), []
    unstated = np.isnan(a_priori)
    seen = triangle.used.any(axis=1)
    # Projecting nothing for an origin whose cells are all excluded would understate the reserve.
    borrowing = ~seen & unstated & triangle.increments.any(axis=1)
    if borrowing.any():
        premium = triangle.premium
        priced = premium is not None and bool((premium[seen | borrowing] > 0).all())
        volume = premium if premium is not None and priced else np.ones(len(rows))
        rows[borrowing] = volume[borrowing] * np.interp(
            np.flatnonzero(borrowing), np.flatnonzero(seen), rows[seen] / volume[seen]
        )
        remedy = " Give priors.ultimates to set it."
        warnings.append(borrowing_warning(triangle, borrowing, priced, remedy))
    rows = np.where(unstated, rows, a_priori)
    return rows, warnings + empty_origin_warnings(triangle, (rows == 0) & ~borrowing)


def _sign_warnings(triangle: Triangle, flipped: Mask) -> list[Remark]:
    if not flipped.any():
        return []
    total = float(triangle.increments[flipped].sum())
    text = (
        f"Negative increments ({int(flipped.sum())}, totalling {amount(total)}) are fitted by "
        "their absolute value, and each future cell is negated with its column's share of "
        "negatives (negatives: sign_flip)."
    )
    # Where this moves the mean, the comparison with the chain ladder says by how much.
    return [as_note(text, "negatives")]


def _a_priori_warnings(level: float, settings: Settings) -> list[Remark]:
    """`level` is the amount to date over what the a priori ultimates expect of it."""
    warnings: list[Remark] = []
    if abs(level - 1) > _ABSORBED:
        text = (
            f"The amounts to date are {level:.0%} of what the a priori ultimates imply. The "
            "development shares are estimated too, and absorb a gap common to all origins, as in "
            "the Cape Cod method: it is mainly the ultimates' relative sizes that move the "
            "reserve. For Bornhuetter-Ferguson, use the segment's key selected."
        )
        warnings.append(Caution(text, "a_priori_absorbed"))
    if settings.tail.periods:
        text = (
            "The a priori ultimates are taken as amounts up to the last column; "
            "the tail is projected on top of them."
        )
        warnings.append(as_note(text, "a_priori_tail"))
    return warnings

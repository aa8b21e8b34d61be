"""The log ratios ξ = log(increment ÷ previous cumulative), reduced to a few figures a column."""

from dataclasses import dataclass

import numpy as np

from rjres.arrays import Floats, Ints, Mask
from rjres.cautions import Caution, Remark, as_note
from rjres.errors import NotApplicableError
from rjres.models.classical.poisson_fit import fit_chain_ladder
from rjres.models.common.gaps import column_warnings, empty_origin_warnings, require_amounts
from rjres.text import listing, named
from rjres.triangle import Triangle


@dataclass(frozen=True)
class LogRatios:
    """By column. The first has no ratio: it says nothing about the future."""

    counts: Floats
    means: Floats
    """With increments at a yearly rate, so that a prior means the same at every grain."""
    squares: Floats
    """The sum of squares about the mean."""
    variance_of: Ints
    """The column whose σ this one shares: itself, if it has two ratios that differ."""
    empty: Mask
    latest: Floats
    """By origin, the cumulative amount that its future grows from."""
    warnings: tuple[Remark, ...]

    @property
    def seen(self) -> Mask:
        return self.counts > 0


def log_ratios(triangle: Triangle) -> LogRatios:
    """Raises NotApplicableError for increments that have no logarithm."""
    require_amounts(triangle)
    amounts, warnings = _completed(triangle)
    cumulative = amounts.cumsum(axis=1)
    # Relative, so that amounts which cancel leave exactly nothing in every currency unit.
    cumulative[np.abs(cumulative) < 1e-12 * np.abs(amounts).cumsum(axis=1)] = 0
    previous = np.pad(cumulative[:, :-1], ((0, 0), (1, 0)))
    usable = triangle.used & (previous > 0)
    empty = usable.any(axis=0) & ~(usable & (amounts != 0)).any(axis=0)
    usable &= ~empty
    _require_positive(triangle, (triangle.used & (amounts < 0)) | (usable & (amounts == 0)))
    if (owing := cumulative[:, -1] < 0).any():
        raise NotApplicableError(
            "The lognormal model projects from a positive cumulative amount, but it is negative "
            f"for {named('origin', triangle.origins, owing)}. Use the shifted_lognormal model."
        )
    rates = np.divide(amounts, previous, out=np.ones_like(amounts), where=usable)
    logs = np.log(rates * triangle.calendar.periods_per_year) * usable
    counts = usable.sum(axis=0, dtype=float)
    means = logs.sum(axis=0) / np.maximum(counts, 1)
    squares = ((logs - means) ** 2 * usable).sum(axis=0)
    variance_of = _variance_groups(squares)

    later = np.arange(len(counts)) > 0
    warnings += empty_origin_warnings(triangle, cumulative[:, -1] == 0)
    beyond = "it is extrapolated along the decay"
    warnings += column_warnings(triangle, empty, later & ~empty & (counts == 0), beyond)
    if (late := triangle.used & later & (previous <= 0) & (amounts > 0)).any():
        text = (
            f"Nothing positive was paid before {_cells(triangle, late)}, so there is no ratio to "
            "fit there. The model never projects such a late start."
        )
        warnings.append(Caution(text, "late_start"))
    if (tied := (counts > 1) & (variance_of != np.arange(len(counts)))).any():
        text = (
            f"The ratios of {named('development', triangle.developments, tied)} are all equal, so "
            "their variance is shared with a neighbouring period."
        )
        warnings.append(as_note(text, "shared_variance"))
    return LogRatios(counts, means, squares, variance_of, empty, cumulative[:, -1], tuple(warnings))


def _completed(triangle: Triangle) -> tuple[Floats, list[Remark]]:
    """The increments, with an estimate for each past one that no later cell includes."""
    missing, lump_follows = (
        ~triangle.observed & ~triangle.future(),
        np.zeros(triangle.shape[0], bool),
    )
    for j in reversed(range(triangle.shape[1])):
        missing[:, j] &= ~lump_follows
        lump_follows = np.where(triangle.observed[:, j], triangle.lumped[:, j], lump_follows)
    if not missing.any():
        return triangle.increments, []
    _require_positive(triangle, triangle.used & (triangle.increments < 0))
    ladder = fit_chain_ladder(triangle.increments, triangle.used)
    warning = (
        f"Increments are missing in {named('origin', triangle.origins, missing.sum(axis=1))}. The "
        "cumulative amounts that the ratios rest on include chain-ladder estimates of them."
    )
    return triangle.increments + missing * np.outer(ladder.rows, ladder.columns), [as_note(warning)]


def _require_positive(triangle: Triangle, faulty: Mask) -> None:
    if faulty.any():
        kind = "negative" if (triangle.increments[faulty] < 0).all() else "zero or negative"
        raise NotApplicableError(
            f"The lognormal model needs positive increments, but {_cells(triangle, faulty)} "
            f"{'is' if faulty.sum() == 1 else 'are'} {kind}. Use the shifted_lognormal or odp "
            "model, which allow that."
        )


def _variance_groups(squares: Floats) -> Ints:
    """As the paper does for its last column, tie σ to that of the column before."""
    varied = np.flatnonzero(squares > 1e-16)
    if not varied.size:
        raise NotApplicableError(
            "No development period has two positive ratios that differ, so the lognormal model "
            "has no variance to estimate. Use the odp model with a given dispersion, or reserve "
            "the segment by other means."
        )
    return varied[np.maximum(np.searchsorted(varied, np.arange(len(squares)), "right") - 1, 0)]


def _cells(triangle: Triangle, chosen: Mask) -> str:
    origins, developments = triangle.origins, triangle.developments
    places = [
        f"origin {origins[i]} at development {developments[j]}" for i, j in np.argwhere(chosen)
    ]
    return listing(places, most=4)

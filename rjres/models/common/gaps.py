"""Origins and development periods that give a model nothing to fit."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from rjres.arrays import Floats, Mask
from rjres.cautions import Caution, Remark, as_note
from rjres.errors import NotApplicableError
from rjres.models.classical.chain_ladder import fit_ladder
from rjres.text import amount, named
from rjres.triangle import Triangle


@dataclass(frozen=True)
class Origins:
    """How every origin gets its level from those that are fitted."""

    fitted: Mask
    borrowing: Mask
    """Origins that have paid something, but have no usable cell."""
    volumes: Floats
    """The premiums that borrowed levels are in proportion to, or ones."""
    warnings: tuple[Remark, ...]

    def levels(self, rng: Generator, fitted: Floats) -> Floats:
        """Draws × all origins. A borrowed level varies as much as the fitted ones differ."""
        levels = np.zeros((len(fitted), len(self.fitted)))
        levels[:, self.fitted] = fitted
        if self.borrowing.any():
            rates = fitted / self.volumes[self.fitted]
            weights = interpolation(np.flatnonzero(self.fitted), np.flatnonzero(self.borrowing))
            centres = rates @ weights * self.volumes[self.borrowing]
            squared_cv = np.maximum(rates.var(axis=1) / rates.mean(axis=1) ** 2, 1e-12)[:, None]
            levels[:, self.borrowing] = rng.gamma(1 / squared_cv, centres * squared_cv)
        return levels


def require_amounts(triangle: Triangle) -> None:
    """Raises NotApplicableError if every usable cell is zero."""
    if not triangle.increments[triangle.used].any():
        raise NotApplicableError(
            "No usable cell holds an amount, so there is no development to learn from. "
            "Exclude fewer cells, reserve the segment by other means, or merge it with another."
        )


def sort_origins(triangle: Triangle, premium: Floats | None = None) -> Origins:
    """Find the origins to fit. With `premium`, borrowed levels are in proportion to it."""
    require_amounts(triangle)
    fitted = (triangle.used & (triangle.increments != 0)).sum(axis=1) > 0
    borrowing = (triangle.used.sum(axis=1) == 0) & triangle.increments.any(axis=1)
    priced = premium is not None and bool((premium[fitted | borrowing] > 0).all())
    warnings = empty_origin_warnings(triangle, ~fitted & ~borrowing)
    if borrowing.any():
        warnings.append(borrowing_warning(triangle, borrowing, priced))
    volumes = premium if premium is not None and priced else np.ones(len(fitted))
    return Origins(fitted, borrowing, volumes, tuple(warnings))


def seen_and_paid(triangle: Triangle, origins: Origins) -> tuple[Mask, Mask]:
    """The columns in which a fitted origin has a usable cell, and one that is not zero."""
    used = triangle.used & origins.fitted[:, None]
    return used.sum(axis=0) > 0, (used & (triangle.increments != 0)).sum(axis=0) > 0


def empty_origin_warnings(triangle: Triangle, empty: Mask) -> list[Remark]:
    """For the origins that hold no amount, which no model projects by itself."""
    if not empty.any():
        return []
    text = (
        f"There are only zeros in {named('origin', triangle.origins, empty)}. "
        "Such an origin leaves the fit."
    )
    return [as_note(text, "empty_origins")]


def borrowing_warning(
    triangle: Triangle, borrowing: Mask, priced: bool, remedy: str = ""
) -> Remark:
    """For the origins that have paid something, but have no usable cell to set their level."""
    return Caution(
        f"There is no usable cell in {named('origin', triangle.origins, borrowing)}. Such an "
        f"origin's level is taken from its neighbours{', in proportion to premium' * priced}."
        f"{remedy}",
        "borrowed_level",
    )


def two_diagonals_reason(triangle: Triangle) -> str | None:
    """Why a table of the last two valuations has a chain ladder, but no published model."""
    moves = triangle.used & (np.arange(triangle.shape[1]) > 0)
    if not triangle.lumped.any() or len(set(triangle.diagonals[moves])) != 1:
        return None
    try:
        reserve = float(fit_ladder(triangle).reserves.sum())
    except NotApplicableError:
        return None
    return (
        "The table holds only two valuation dates, so each development factor rests on one link "
        f"ratio. The chain ladder exists, and gives {amount(reserve)}, but it fits every cell "
        "exactly and leaves this model nothing to measure the uncertainty from. Add an earlier "
        "diagonal, or use the dynamic model, which smooths across the periods."
    )


def without_positive_sum(triangle: Triangle, amounts: Floats) -> str | None:
    """Names the rows, or else the columns, that hold amounts and sum to zero or less."""
    for axis, kind, labels in (
        (1, "origin", triangle.origins),
        (0, "development", triangle.developments),
    ):
        # Relative, so that a sum of exactly nothing is refused in every currency unit.
        short = amounts.sum(axis=axis) < 1e-12 * np.abs(amounts).sum(axis=axis)
        if short.any():
            return named(kind, labels, short)
    return None


def column_warnings(triangle: Triangle, empty: Mask, unseen: Mask, beyond: str) -> list[Remark]:
    """For the columns dropped as all zero, and those with nothing to fit.

    `beyond` says what the model does with those past the last column that has data.
    """
    late = np.logical_and.accumulate(unseen[::-1])[::-1]
    no_data = "No origin with business has a usable cell in"
    findings = (
        (empty, "There are only zeros in", "it leaves the fit and projects nothing", as_note),
        (unseen & ~late, no_data, "it is interpolated between the neighbouring periods", as_note),
        (late, no_data, beyond, Caution),
    )
    return [
        ranked(
            f"{fact} {named('development', triangle.developments, chosen)}. For such a column, "
            f"{result}.",
            "empty_columns",
        )
        for chosen, fact, result, ranked in findings
        if chosen.any()
    ]


def interpolation(known: np.ndarray, wanted: np.ndarray) -> Floats:
    """Weights, known × wanted, of straight lines between the known places, level beyond them."""
    return np.array([np.interp(wanted, known, unit) for unit in np.eye(len(known))])

"""Takes large losses out of the data, and puts their own reserves back."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from rjres.adjustments.loss_history import KEY, History, LargeLoss, history_of
from rjres.adjustments.loss_run_off import carried
from rjres.adjustments.protocol import Adjuster, Alignment, Prepared, Removal, Reserving
from rjres.arrays import Floats
from rjres.cautions import Caution
from rjres.errors import InputError
from rjres.results.adjustments import Adjustment
from rjres.schema import SpecBlock
from rjres.text import amount, named
from rjres.triangle import Triangle
from rjres.triangle.cumulative import with_cumulative

_MOST_FITS = 6
"""To measure the losses' effects. The smallest losses share the last of them."""
_SLACK = 1e-9


class Keys(SpecBlock):
    large_losses: tuple[LargeLoss, ...] = ()


def _histories(triangle: Triangle, terms: Keys) -> list[History]:
    return [history_of(triangle, loss) for loss in terms.large_losses]


def _prepare(prepared: Prepared, terms: Keys) -> Prepared:
    """Raises InputError for a loss that its cell cannot hold."""
    if not terms.large_losses:
        return prepared
    data, warnings = prepared.attritional, prepared.warnings
    triangle, reported = data.triangle, data.reported
    paid, held, stated = (np.zeros(triangle.shape) for _ in range(3))
    for loss, history in zip(terms.large_losses, _histories(triangle, terms), strict=True):
        paid[history.row] += history.paid
        held[history.row] += history.case_reserves
        if loss.case_reserves:
            stated[history.row] += np.nan_to_num(history.case_reserves)
    _require_room(triangle, paid, triangle.increments, "was paid")
    if reported is not None:
        balances = np.maximum(reported.cumulative - triangle.increments.cumsum(axis=1), 0)
        slack = _SLACK * np.abs(reported.increments).max()
        _require_room(triangle, stated, balances + slack, "was held in case reserves")
        if (over := (held > balances + slack).any(axis=1)).any():
            text = (
                f"The reserve of the large losses of {named('origin', triangle.origins, over)} is "
                "above all the case reserves held there, so the fit has none left for other "
                "claims. Give their case reserves by period, and what is held beyond them as ibnr."
            )
            warnings += (Caution(text, "large_loss_above_case_reserves"),)
        taken = paid.cumsum(axis=1) + np.minimum(held, balances)
        reported = _where_known(reported, reported.cumulative - taken)
    rest = replace(triangle, increments=triangle.increments - paid)
    data = replace(data, triangle=rest, reported=reported)
    return replace(prepared, attritional=data, warnings=warnings)


def _require_room(triangle: Triangle, taken: Floats, there: Floats, verb: str) -> None:
    for row, column in np.argwhere(taken > np.maximum(there, 0) * (1 + _SLACK)):
        raise InputError(
            f"{KEY} takes {amount(taken[row, column])} out of origin {triangle.origins[row]} at "
            f"development {triangle.developments[column]}, where only "
            f"{amount(there[row, column])} {verb}. Check the amount and the period. Payments over "
            "several periods are given by period, and what is not a case reserve as ibnr."
        )


def _where_known(reported: Triangle, cumulative: Floats) -> Triangle:
    """With these amounts, of which a NaN is a gap that the next known cell spans."""
    known = reported.observed & ~np.isnan(cumulative)
    lumped = reported.lumped.copy()
    lumped[:, 1:] |= (reported.observed & ~known)[:, :-1]
    gapped = replace(
        reported, observed=known, lumped=lumped & known, excluded=reported.excluded & known
    )
    return with_cumulative(gapped, cumulative)


def _check(prepared: Prepared, terms: Keys) -> None:
    data = prepared.whole
    for loss, history in zip(terms.large_losses, _histories(data.triangle, terms), strict=True):
        if history.outstanding < 0:
            raise InputError(
                f"{KEY} gives a loss of origin {loss.origin} an ibnr of {amount(loss.ibnr)}, which "
                "releases more than its case reserve. Raise it."
            )
        if loss.case_reserves and data.measure != "paid":
            raise InputError(
                f"case_reserves in {KEY} needs paid claims, and the triangle's measure is "
                f"{data.measure}. Give the loss's amounts in this triangle as paid."
            )


def _add_reserves(reserving: Reserving, terms: Keys) -> Iterator[Adjustment]:
    """Add what each has still to pay to every draw, paid as its origin pays."""
    payments, triangle = reserving.payments, reserving.triangle
    for loss, history in zip(terms.large_losses, _histories(triangle, terms), strict=True):
        row, paid = history.row, history.paid.sum()
        if history.outstanding:
            amounts = history.outstanding * payments.timing(row)
            payments.add(row, amounts)
            reserving.by_hand[row] += amounts[: triangle.shape[1]].sum()
        taken = f"{amount(paid)} paid is taken out of the fit. " if paid else ""
        ibnr = f", of which {amount(loss.ibnr)} is IBNR" if loss.ibnr else ""
        yield Adjustment(
            kind="large_loss",
            origin=triangle.origins[row],
            reason=loss.reason,
            description=f"{taken}Its own reserve is {amount(history.outstanding)}{ibnr}.",
            effect=history.outstanding,
        )


def _removals(prepared: Prepared, terms: Keys) -> Iterator[Removal]:
    """Each of the largest alone, and then the rest together, in proportion to their size."""
    sizes = [history.total or 1.0 for history in _histories(prepared.whole.triangle, terms)]
    order = sorted(range(len(sizes)), key=lambda n: -sizes[n])
    for group in filter(None, [*([n] for n in order[: _MOST_FITS - 1]), order[_MOST_FITS - 1 :]]):
        rest = tuple(loss for n, loss in enumerate(terms.large_losses) if n not in group)
        yield Removal({KEY: rest}, {n: sizes[n] for n in group})


def _carry(before: Keys, now: Keys, since: Alignment) -> dict[str, Any]:
    return {KEY: carried(before.large_losses, now.large_losses, since).losses}


ADJUSTER = Adjuster(
    kind="large_loss",
    title="Large loss",
    keys=Keys,
    prepare=_prepare,
    apply=_add_reserves,
    check=_check,
    removals=_removals,
    carry=_carry,
)

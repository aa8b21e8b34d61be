"""Takes large losses out of the data, and puts their own reserves back."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from rjres.adjustments.large_threshold import Threshold, add_large_future
from rjres.adjustments.loss_history import KEY, History, LargeLoss, history_of
from rjres.adjustments.loss_run_off import carried, named_in
from rjres.adjustments.protocol import Adjuster, Alignment, Prepared, Removal, Reserving
from rjres.arrays import Floats
from rjres.cautions import Caution
from rjres.errors import InputError
from rjres.results.adjustments import Adjustment
from rjres.schema import SpecBlock
from rjres.text import amount, named
from rjres.triangle import SegmentData, Triangle
from rjres.triangle.cumulative import with_cumulative
from rjres.triangle.rounding import tidied

_MOST_FITS = 6
"""To measure the losses' effects. The smallest losses share the last of them."""
_SLACK = 1e-9


class Keys(SpecBlock):
    large_losses: tuple[LargeLoss, ...] | Threshold = ()
    """Claims that you name, or a threshold that finds them in a claim list."""


def _histories(triangle: Triangle, terms: Keys) -> list[History]:
    if isinstance(terms.large_losses, Threshold):
        return [claim.history(triangle) for claim in terms.large_losses.claims]
    return [history_of(triangle, loss) for loss in terms.large_losses]


def _named(triangle: Triangle, terms: Keys) -> list[tuple[LargeLoss, History]]:
    return [(loss, history_of(triangle, loss)) for loss in named_in(terms.large_losses)]


def _prepare(prepared: Prepared, terms: Keys) -> Prepared:
    """Raises InputError for a loss that its cell cannot hold."""
    data = prepared.attritional
    triangle, reported = data.triangle, data.reported
    histories = _histories(triangle, terms)
    if not histories:
        return prepared
    paid, held = np.zeros((2, *triangle.shape))
    for history in histories:
        paid[history.row] += history.paid
        held[history.row] += history.case_reserves
    # A cell that held nothing else must be left at exactly nothing.
    amounts = np.concatenate([triangle.increments.ravel(), *(each.paid for each in histories)])
    rest = replace(triangle, increments=tidied(triangle.increments - paid, amounts))
    balances = None
    if reported is not None:
        balances = np.maximum(reported.cumulative - triangle.increments.cumsum(axis=1), 0)
        left = reported.cumulative - paid.cumsum(axis=1) - np.minimum(held, balances)
        amounts = np.concatenate(
            [amounts, *reported.increments, *(h.case_reserves for h in histories)]
        )
        reported = _where_known(reported, tidied(left, amounts))
    # Claims that were found are the list's own rows, though other rows may be negative.
    is_named = not isinstance(terms.large_losses, Threshold)
    warnings = _against_the_cells(data, terms, paid, held, balances) if is_named else ()
    data = replace(data, triangle=rest, reported=reported)
    return replace(prepared, attritional=data, warnings=(*prepared.warnings, *warnings))


def _against_the_cells(
    data: SegmentData, terms: Keys, paid: Floats, held: Floats, balances: Floats | None
) -> Iterator[Caution]:
    """`paid` and `held` are the losses' own, and `balances` all the case reserves."""
    triangle, stated = data.triangle, np.zeros(data.triangle.shape)
    _require_room(triangle, paid, triangle.increments, "was paid")
    if data.reported is None or balances is None:
        return
    for loss, history in _named(triangle, terms):
        if loss.case_reserves:
            stated[history.row] += np.nan_to_num(history.case_reserves)
    room = balances + _SLACK * np.abs(data.reported.increments).max()
    _require_room(triangle, stated, room, "was held in case reserves")
    if (over := (held > room).any(axis=1)).any():
        text = (
            f"The reserve of the large losses of {named('origin', triangle.origins, over)} is "
            "above all the case reserves held there, so the fit has none left for other "
            "claims. Give their case reserves by period, and what is held beyond them as ibnr."
        )
        yield Caution(text, "large_loss_above_case_reserves")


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
    for loss, history in _named(data.triangle, terms):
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
    if isinstance(terms.large_losses, Threshold):
        yield _add_found(reserving, terms.large_losses)
    for loss, history in _named(triangle, terms):
        row, paid = history.row, history.paid.sum()
        if history.outstanding:
            payments.add(row, history.outstanding * payments.timing(row))
        taken = f"{amount(paid)} paid is taken out of the fit. " if paid else ""
        ibnr = f", of which {amount(loss.ibnr)} is IBNR" if loss.ibnr else ""
        yield Adjustment(
            kind="large_loss",
            origin=triangle.origins[row],
            reason=loss.reason,
            description=f"{taken}Its own reserve is {amount(history.outstanding)}{ibnr}.",
            effect=history.outstanding,
        )


def _add_found(reserving: Reserving, terms: Threshold) -> Adjustment:
    triangle, ibnr = reserving.triangle, add_large_future(reserving, terms)
    reserving.large_ibnr = {o: float(x) for o, x in zip(triangle.origins, ibnr, strict=True) if x}
    histories = [claim.history(triangle) for claim in terms.claims]
    paid, held = sum(h.paid.sum() for h in histories), sum(h.outstanding for h in histories)
    return Adjustment(
        kind="large_loss",
        reason=f"A threshold of {amount(terms.threshold)}.",
        description=(
            f"Large claims, {len(histories):,} in all, are taken out of the fit with "
            f"{amount(paid)} paid. Their case reserves of {amount(held)} are added, and IBNR of "
            f"{amount(ibnr.sum())}."
        ),
        effect=held + float(ibnr.sum()),
    )


def _removals(prepared: Prepared, terms: Keys) -> Iterator[Removal]:
    """Each of the largest alone, and then the rest together, in proportion to their size."""
    if isinstance(terms.large_losses, Threshold):
        yield Removal({KEY: ()})
        return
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

"""Takes large losses out of the data, and puts their own reserves back."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, Self

import numpy as np
from pydantic import model_validator

from rjres.adjustments.protocol import Adjuster, Alignment, Prepared, Reason, Reserving
from rjres.adjustments.spec_labels import column_of, row_of
from rjres.errors import InputError
from rjres.results.adjustments import Adjustment
from rjres.schema import Label, NonNegative, SpecBlock
from rjres.text import amount
from rjres.triangle import SegmentData
from rjres.triangle.cumulative import with_cumulative
from rjres.triangle.diagonals import cell_ends
from rjres.triangle.periods import folded

_KEY = "large_losses"


class LargeLoss(SpecBlock):
    """A claim that is taken out of the fit and reserved by hand."""

    origin: Label
    development: Label | None = None
    """The period in which `paid` was paid."""
    paid: NonNegative = 0.0
    """Leaves that cell before the fit, and still counts as paid."""
    reserve: NonNegative = 0.0
    """Is added to the origin's future payments."""
    reason: Reason

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if not (self.paid or self.reserve):
            raise ValueError("give an amount for paid, for reserve or for both")
        if self.paid and self.development is None:
            raise ValueError("paid needs the development period in which it was paid")
        return self


class Keys(SpecBlock):
    large_losses: tuple[LargeLoss, ...] = ()


def without_large_losses(data: SegmentData, losses: Sequence[LargeLoss]) -> SegmentData:
    """Raises InputError for a loss that its cell cannot hold.

    Reported claims lose the payment and the reserve from the named period on, but never so much
    that a case reserve turns negative.
    """
    triangle = data.triangle
    paid, held = np.zeros(triangle.shape), np.zeros(triangle.shape)
    for loss in losses:
        row = row_of(triangle, loss.origin, _KEY)
        column = max(int(triangle.elapsed[row]) - 1, 0)
        if loss.development is not None:
            column = column_of(triangle, row, loss.development, _KEY)
        paid[row, column] += loss.paid
        held[row, column] += loss.reserve
    for row, column in np.argwhere(paid > np.maximum(triangle.increments, 0) * (1 + 1e-9)):
        raise InputError(
            f"{_KEY} takes {amount(paid[row, column])} out of origin {triangle.origins[row]} at "
            f"development {triangle.developments[column]}, where only "
            f"{amount(triangle.increments[row, column])} was paid. Check the amount and the "
            "period, and give a loss that was paid over several periods one entry for each."
        )
    rest, reported = replace(triangle, increments=triangle.increments - paid), data.reported
    if reported is not None:
        balances = np.maximum(reported.cumulative - triangle.increments.cumsum(axis=1), 0)
        taken = paid.cumsum(axis=1) + np.minimum(held.cumsum(axis=1), balances)
        reported = with_cumulative(reported, reported.cumulative - taken)
    return replace(data, triangle=rest, reported=reported)


def _prepare(prepared: Prepared, terms: Keys) -> Prepared:
    if not terms.large_losses:
        return prepared
    rest = without_large_losses(prepared.attritional, terms.large_losses)
    return replace(prepared, attritional=rest)


def _add_reserves(reserving: Reserving, terms: Keys) -> Iterator[Adjustment]:
    """Add each reserve to every draw, paid as its origin pays.

    Taking the losses out moved the model's mean. The effect of a loss that paid x is its reserve,
    plus x / (its origin's losses) of that origin's move, plus x / (all the losses) of the move in
    the origins with no loss. If none has paid anything, x is its reserve.
    """
    if not (losses := terms.large_losses):
        return
    payments, triangle = reserving.payments, reserving.triangle
    refitted = reserving.refitted["large_loss"]
    rows = [row_of(triangle, loss.origin, _KEY) for loss in losses]
    sizes = np.array([loss.paid for loss in losses])
    if not sizes.any():
        sizes = np.array([loss.reserve for loss in losses])
    by_row = np.bincount(rows, sizes, triangle.shape[0])
    elsewhere = refitted[by_row == 0].sum()
    for loss, row, size in zip(losses, rows, sizes, strict=True):
        if loss.reserve:
            amounts = loss.reserve * payments.timing(row)
            payments.add(row, amounts)
            reserving.by_hand[row] += amounts[: triangle.shape[1]].sum()
        moved = size and size * (refitted[row] / by_row[row] + elsewhere / sizes.sum())
        if abs(moved) < 1e-9 * size:  # the same fit, added up in another order
            moved = 0.0
        yield Adjustment(
            kind="large_loss",
            origin=triangle.origins[row],
            reason=loss.reason,
            description=_in_words(loss, moved),
            effect=float(moved + loss.reserve),
        )


def _in_words(loss: LargeLoss, moved: float) -> str:
    taken = f"Taking {amount(loss.paid)} paid" if loss.paid else "Taking it"
    own = f"Its own reserve is {amount(loss.reserve)}."
    if not (loss.paid or moved):
        return own
    return f"{taken} out of the fit moves the mean by {amount(moved)}. {own}"


def _carry(before: Keys, now: Keys, since: Alignment) -> dict[str, Any]:
    """The last close's losses on its own origins, and today's on the new ones."""
    losses = [loss for loss in before.large_losses if since.is_earlier(loss.origin)]
    if not since.same_ages:
        losses = [_at_new_ages(loss, now.large_losses, since) for loss in losses]
    losses += [loss for loss in now.large_losses if not since.is_earlier(loss.origin)]
    return {_KEY: tuple(losses)}


def _at_new_ages(loss: LargeLoss, today: Sequence[LargeLoss], since: Alignment) -> LargeLoss:
    """In the cell that today's spec names for that payment, or else where its old cell ended."""
    if loss.development is None:
        return loss
    for own in today:
        if (folded(own.origin), own.paid) == (folded(loss.origin), loss.paid):
            return loss.model_copy(update={"development": own.development})
    old, new = since.then.triangle, since.now.triangle
    column = column_of(old, row_of(old, loss.origin, "previous"), loss.development, "previous")
    column = int(np.searchsorted(cell_ends(new)[0, :-1], cell_ends(old)[0, column]))
    return loss.model_copy(update={"development": new.developments[column]})


ADJUSTER = Adjuster(
    kind="large_loss",
    title="Large loss",
    keys=Keys,
    prepare=_prepare,
    apply=_add_reserves,
    carry=_carry,
)

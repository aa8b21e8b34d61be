"""Takes large losses out of the data, and puts their own reserves back."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from rjres.adjustments.payments import Payments
from rjres.adjustments.settings import LargeLoss
from rjres.adjustments.spec_labels import column_of, row_of
from rjres.arrays import Floats
from rjres.errors import InputError
from rjres.results.adjustments import Adjustment
from rjres.text import amount
from rjres.triangle import SegmentData, Triangle
from rjres.triangle.cumulative import with_cumulative

_KEY = "large_losses"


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


def large_loss_reserves(triangle: Triangle, losses: Sequence[LargeLoss]) -> Floats:
    """The sum of the losses' own reserves, by origin."""
    rows = np.array([row_of(triangle, loss.origin, _KEY) for loss in losses], dtype=np.intp)
    return np.bincount(rows, [loss.reserve for loss in losses], triangle.shape[0]).astype(float)


def add_large_losses(
    payments: Payments, triangle: Triangle, losses: Sequence[LargeLoss], refitted: Floats
) -> list[Adjustment]:
    """Add each reserve to every draw, paid as its origin pays.

    `refitted` is how far taking the losses out moved the model's mean, by origin. The effect of a
    loss that paid x is its reserve, plus x / (its origin's losses) of that origin's move, plus
    x / (all the losses) of the move in the origins with no loss. If none has paid anything, x is
    its reserve.
    """
    rows = [row_of(triangle, loss.origin, _KEY) for loss in losses]
    sizes = np.array([loss.paid for loss in losses])
    if not sizes.any():
        sizes = np.array([loss.reserve for loss in losses])
    by_row = np.bincount(rows, sizes, triangle.shape[0]) if losses else np.zeros(len(refitted))
    elsewhere, steps = refitted[by_row == 0].sum(), []
    for loss, row, size in zip(losses, rows, sizes, strict=True):
        if loss.reserve:
            payments.add(row, loss.reserve * payments.timing(row))
        moved = size and size * (refitted[row] / by_row[row] + elsewhere / sizes.sum())
        if abs(moved) < 1e-9 * size:  # the same fit, added up in another order
            moved = 0.0
        steps.append(
            Adjustment(
                kind="large_loss",
                origin=triangle.origins[row],
                reason=loss.reason,
                description=_in_words(loss, moved),
                effect=float(moved + loss.reserve),
            )
        )
    return steps


def _in_words(loss: LargeLoss, moved: float) -> str:
    taken = f"Taking {amount(loss.paid)} paid" if loss.paid else "Taking it"
    refit = f"{taken} out of the fit moves the mean by {amount(moved)}. " * bool(loss.paid or moved)
    return f"{refit}Its own reserve is {amount(loss.reserve)}."

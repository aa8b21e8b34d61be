"""Follows named large losses from the last close to this one.

What a loss has paid since, and its case reserves, are data. The last close's setting is what it
expected the loss to cost, so a loss that runs off as expected changes no assumption.
"""

import math
from collections.abc import Sequence
from dataclasses import astuple, dataclass

import numpy as np

from rjres.adjustments.exposure import earned_growth
from rjres.adjustments.loss_history import LargeLoss, history_of
from rjres.adjustments.protocol import Alignment
from rjres.triangle.diagonals import cell_ends
from rjres.triangle.periods import folded


@dataclass(frozen=True)
class LargeLossRunOff:
    """One origin's named losses between two closes."""

    cost_then: float = 0.0
    """Paid and held at the last close."""
    held_then: float = 0.0
    cost: float = 0.0
    """Today under the last close's settings, with those among the origin's new claims."""
    paid: float = 0.0
    """Since, on those of the last close."""
    left: float = 0.0
    """To pay on them, under its settings."""

    def times(self, sign: int) -> "LargeLossRunOff":
        return LargeLossRunOff(*(sign * each for each in astuple(self)))


@dataclass(frozen=True)
class Carried:
    """The last close's losses as they apply to today's data."""

    losses: tuple[LargeLoss, ...]
    by_row: dict[int, LargeLossRunOff]
    """By today's row, for the origins of both closes."""


def carried(before: Sequence[LargeLoss], now: Sequence[LargeLoss], since: Alignment) -> Carried:
    """A loss that is new today is left out, unless its origin has had new claims since."""
    old, new, growth = since.then.triangle, since.now.triangle, earned_growth(since)
    left_out: list[LargeLoss] = []
    added: list[LargeLoss] = []
    by_row = {}
    for was, row in since.rows.items():
        then = [loss for loss in before if folded(loss.origin) == folded(old.origins[was])]
        today = [loss for loss in now if folded(loss.origin) == folded(new.origins[row])]
        histories = [history_of(old, loss) for loss in then]
        held = sum(each.outstanding for each in histories)
        same = _same_losses(then, today, held, since)
        kept = [loss for loss in today if loss not in same] if growth[was] > 1 else []
        if run := _run_off(then, same, held, since):
            paid, left = run
            kept += same
            change = left - sum(history_of(new, loss).outstanding for loss in same)
            own = [] if math.isclose(left - change, left, abs_tol=1e-9 * held) else [change]
            stood = [LargeLoss(origin=new.origins[row], ibnr=x, reason="As before") for x in own]
        else:
            paid, left, stood = 0.0, held, [_as_it_stood(loss, since) for loss in then]
            if list(map(dict, stood)) == list(map(dict, same)):
                kept, stood = kept + same, []
        left_out += [loss for loss in today if loss not in kept]
        added += stood
        by_row[row] = LargeLossRunOff(
            cost_then=sum(each.total for each in histories),
            held_then=held,
            cost=sum(history_of(new, loss).total for loss in (*kept, *stood)),
            paid=paid,
            left=left,
        )
    return Carried((*(loss for loss in now if loss not in left_out), *added), by_row)


def _same_losses(
    then: list[LargeLoss], today: list[LargeLoss], held: float, since: Alignment
) -> list[LargeLoss]:
    """Of one origin's entries today, those that go on from the last close's.

    They are told by their reasons. All are taken where one of the old reasons has gone, or where
    the old reserve has left the entries that keep theirs, though these have paid no more.
    """
    reasons = {loss.reason for loss in then}
    same = [loss for loss in today if loss.reason in reasons]
    still_open = any(history_of(since.now.triangle, loss).outstanding for loss in same)
    is_paid_as_before = [loss.paid for loss in same] == [loss.paid for loss in then]
    has_moved = held and not still_open and is_paid_as_before
    return today if has_moved or reasons - {loss.reason for loss in same} else same


def _run_off(
    then: list[LargeLoss], same: list[LargeLoss], held: float, since: Alignment
) -> tuple[float, float] | None:
    """What these losses have paid since, and what the last close's view leaves to pay.

    That is the amount held less the payments. With a history of case reserves it is today's, plus
    the old IBNR less any rise in the amount reported. None if the losses cannot be followed.
    """
    if not same:
        return None
    old, new = since.then.triangle, since.now.triangle
    before, now = [history_of(old, x) for x in then], [history_of(new, x) for x in same]
    paid = float(sum(each.paid.sum() for each in now) - sum(each.paid.sum() for each in before))
    if since.same_ages:
        seen = old.elapsed[before[0].row]
        if new.elapsed[now[0].row] <= seen:
            return None
        paid = float(sum(each.paid[seen:].sum() for each in now))
    if paid < -1e-9 * sum(each.total for each in before):
        return None
    if not all(loss.case_reserves for loss in same):
        return paid, max(held - paid, 0.0)
    cases = sum(each.outstanding for each in now) - sum(loss.ibnr for loss in same)
    ibnr = sum(loss.ibnr for loss in then)
    return paid, max(cases + float(np.clip(held - paid - cases, min(ibnr, 0), max(ibnr, 0))), 0.0)


def _as_it_stood(loss: LargeLoss, since: Alignment) -> LargeLoss:
    """With each payment in the first of today's cells that ends no earlier than its old one."""
    old, new = since.then.triangle, since.now.triangle
    history = history_of(old, loss)
    is_current = old.elapsed[history.row] == new.elapsed[since.rows[history.row]]
    if since.same_ages and (is_current or not loss.case_reserves):
        return loss
    columns = np.searchsorted(cell_ends(new)[0, :-1], cell_ends(old)[0])
    paid = {new.developments[j]: float(x) for j, x in enumerate(np.bincount(columns, history.paid))}
    return loss.model_copy(
        update={
            "development": None,
            "paid": {period: x for period, x in paid.items() if x} or 0.0,
            "reserve": history.outstanding - loss.ibnr,
            "case_reserves": None,
        }
    )

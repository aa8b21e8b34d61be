"""Follows named large losses from the last close to this one.

What a loss has paid since, and its case reserves, are data. The last close's setting is what it
expected the loss to cost, so a loss that runs off as expected changes no assumption.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import astuple, dataclass

import numpy as np

from rjres.adjustments.exposure import earned_growth
from rjres.adjustments.large_threshold import Threshold
from rjres.adjustments.loss_history import LargeLoss, history_of
from rjres.adjustments.protocol import Alignment
from rjres.arrays import Floats
from rjres.triangle.diagonals import cell_ends
from rjres.triangle.periods import folded

LargeLosses = tuple[LargeLoss, ...] | Threshold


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

    losses: LargeLosses
    by_row: dict[int, LargeLossRunOff]
    """By today's row, for the origins of both closes."""


def named_in(losses: LargeLosses) -> tuple[LargeLoss, ...]:
    return () if isinstance(losses, Threshold) else losses


def carried(before: LargeLosses, now: LargeLosses, since: Alignment) -> Carried:
    """The last close's threshold finds today's claims, so passing it is no change of assumption."""
    if not isinstance(before, Threshold):
        return _carried_by_name(before, named_in(now), since)
    losses = now
    if isinstance(now, Threshold):
        lowest = max(before.threshold, now.threshold)
        losses = before.model_copy(update={"threshold": lowest}).keeping(now.claims)
    return Carried(
        losses, {row: _found_run_off(before, losses, since, was) for was, row in since.rows.items()}
    )


def is_followed(before: LargeLosses, now: LargeLosses) -> bool:
    """Whether today's job holds every claim that the last close's threshold would find."""
    if not isinstance(before, Threshold):
        return True
    return isinstance(now, Threshold) and now.threshold <= before.threshold


def _found_run_off(
    before: Threshold, now: LargeLosses, since: Alignment, was: int
) -> LargeLossRunOff:
    old, new = since.then.triangle, since.now.triangle
    claims = now.claims if isinstance(now, Threshold) else ()
    then = {c.number: c.history(old) for c in before.claims if c.origin == old.origins[was]}
    today = {c.number: c.history(new) for c in claims if c.origin == old.origins[was]}
    same = sorted(then.keys() & today.keys())
    return LargeLossRunOff(
        cost_then=sum(then[number].total for number in same),
        held_then=sum(then[number].outstanding for number in same),
        cost=sum(each.total for each in today.values()),
        paid=float(sum(today[number].paid.sum() - then[number].paid.sum() for number in same)),
        left=sum(today[number].outstanding for number in same),
    )


def _carried_by_name(
    before: Sequence[LargeLoss], now: Sequence[LargeLoss], since: Alignment
) -> Carried:
    """A loss that is new today is left out, unless its origin has had new claims since."""
    old, new, growth = since.then.triangle, since.now.triangle, earned_growth(since)
    left_out: list[LargeLoss] = []
    added: list[LargeLoss] = []
    by_row = {}
    for was, row in since.rows.items():
        then = [loss for loss in before if folded(loss.origin) == folded(old.origins[was])]
        today = [loss for loss in now if folded(loss.origin) == folded(new.origins[row])]
        histories = [history_of(old, loss) for loss in then]
        reasons = {loss.reason for loss in today}
        # Beside a reason that is new today, one that has gone may only have been reworded.
        is_plain = reasons <= {loss.reason for loss in then}
        gone = [loss for loss in then if is_plain and loss.reason not in reasons]
        going = [loss for loss in then if loss not in gone]
        held = sum(history_of(old, loss).outstanding for loss in going)
        same = _same_losses(going, today, held, since)
        kept = [loss for loss in today if loss not in same] if growth[was] > 1 else []
        if run := _run_off(going, same, held, since):
            paid, left = run
            kept += same
            change = left - sum(history_of(new, loss).outstanding for loss in same)
            own = [] if math.isclose(left - change, left, abs_tol=1e-9 * held) else [change]
            stood = [LargeLoss(origin=new.origins[row], ibnr=x, reason="As before") for x in own]
        else:
            paid, left, stood = 0.0, held, [_as_it_stood(loss, since) for loss in going]
            if list(map(dict, stood)) == list(map(dict, same)):
                kept, stood = kept + same, []
        others = [*kept, *stood, *(loss for loss in now if loss not in today)]
        for loss, settled in zip(gone, _settled(gone, others, since, was), strict=True):
            rest = history_of(new, settled).outstanding
            paid, left = paid + history_of(old, loss).outstanding - rest, left + rest
            stood.append(settled)
        left_out += [loss for loss in today if loss not in kept]
        added += stood
        by_row[row] = LargeLossRunOff(
            cost_then=sum(each.total for each in histories),
            held_then=sum(each.outstanding for each in histories),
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


def _settled(
    gone: list[LargeLoss], others: list[LargeLoss], since: Alignment, was: int
) -> Iterator[LargeLoss]:
    """One origin's losses that have left the spec, each taken to have been settled since.

    Their reserves are set against what the origin has paid beyond the chain ladder's expectation
    of its other claims. Whatever that leaves is held as IBNR.
    """
    old, new, row = since.then.triangle, since.now.triangle, since.rows[was]
    stood = [_as_it_stood(loss, since) for loss in gone]
    rest = new.increments.copy()
    for history in (history_of(new, loss) for loss in (*stood, *others) if gone):
        rest[history.row] -= history.paid
    age = cell_ends(old)[0, max(old.elapsed[was] - 1, 0)]
    room = np.maximum(rest[row], 0) * (cell_ends(new)[0] > age)
    excess = min(_beyond_expected(rest, since, was), room.sum()) if gone else 0.0
    for loss, as_it_stood in zip(gone, stood, strict=True):
        history, is_past = history_of(old, loss), cell_ends(new)[0, new.elapsed[row] - 1] > age
        if history.outstanding <= 0 or not is_past:
            yield as_it_stood
            continue
        since_then = min(history.outstanding, excess)
        excess -= since_then
        paid = history_of(new, as_it_stood).paid + room * since_then / (room.sum() or 1.0)
        held = history.case_reserves[: old.elapsed[was]] if since.same_ages else np.empty(0)
        cases = {new.developments[j]: float(x) for j, x in enumerate(held) if not np.isnan(x)}
        if not loss.case_reserves:
            cases = {}  # a `reserve` may be above the case reserves that there were
        yield loss.model_copy(
            update={
                "development": None,
                "paid": {new.developments[j]: float(x) for j, x in enumerate(paid) if x} or 0.0,
                "reserve": 0.0,
                "case_reserves": cases | {new.developments[new.elapsed[row] - 1]: 0.0},
                "ibnr": history.outstanding - since_then,
            }
        )


def _beyond_expected(increments: Floats, since: Alignment, was: int) -> float:
    """What an origin has paid since the last close, less what the older ones' growth would give."""
    old, new, row = since.then.triangle, since.now.triangle, since.rows[was]
    ages = np.append(0, cell_ends(new)[0])
    span = [cell_ends(old)[0, max(old.elapsed[was] - 1, 0)], ages[new.elapsed[row]]]
    totals = np.pad(increments.cumsum(axis=1), ((0, 0), (1, 0)))
    older = np.interp(span, ages, totals[:row].sum(axis=0))
    then = totals[row, np.searchsorted(ages, span[0], "right") - 1]
    if not since.same_ages:
        then = old.latest[was] - (new.latest[row] - totals[row, -1])
    return max(float(totals[row, -1] - then * (older[1] / older[0] if older[0] > 0 else 1)), 0.0)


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

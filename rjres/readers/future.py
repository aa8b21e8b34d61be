"""Tells a triangle's future from its past, where the file fills it with zeros or projections."""

from dataclasses import replace

import numpy as np

from rjres.arrays import Floats, Mask
from rjres.errors import InputError
from rjres.readers.draft import Draft
from rjres.readers.grid import UNCALCULATED
from rjres.readers.source import Basis, setting
from rjres.triangle.periods import day_before, month_of


def without_future(draft: Draft, basis: Basis, *, is_cut: bool) -> Draft:
    """`is_cut` says that the user has named the latest diagonal."""
    draft = _without_stray_text(draft)
    if draft.is_settled or not draft.filled.any():
        return draft
    if basis == "cumulative":
        # A dash cannot mean zero once something has been paid.
        paid = np.maximum.accumulate(draft.nonzero, axis=1)
        draft = replace(draft, values=np.where(draft.dashes & paid, np.nan, draft.values))
    if basis == "cumulative" or not is_cut:
        draft = _without_padding(draft, basis)
    if not is_cut:
        draft = _without_projections(draft, basis)
        _require_no_stray_amount(draft)
    return draft


def period_of(draft: Draft, diagonal: int) -> str:
    """A diagonal as `as_of` would name it."""
    calendar = draft.calendar
    end = calendar.first_age_months + diagonal * calendar.development_months
    row = (end - 1) // calendar.origin_months
    if calendar.start:
        last_day = day_before(month_of(calendar.start) + end)
        is_calendar_year = calendar.start.month == 1 and last_day.month == 12
        return str(last_day.year if is_calendar_year else last_day)
    if row < len(draft.origins):
        return draft.origins[row]
    return str(row + (int(draft.origins[0]) if draft.origins[0].isdecimal() else 1))


def _cut(draft: Draft, diagonal: int, note: str) -> Draft:
    later = draft.diagonals > diagonal
    if not (later & draft.filled).any():
        return draft
    return replace(
        draft,
        values=np.where(later, np.nan, draft.values),
        table_diagonal=min(draft.table_diagonal, diagonal),
        notes=(*draft.notes, note),
    )


def _without_stray_text(draft: Draft) -> Draft:
    """Text in the empty corner is a remark. Anywhere else it is a fault."""
    if not draft.faults:
        return draft
    diagonals = draft.diagonals
    starts = max((diagonals[cell] for cell in draft.faults if cell[1] == 0), default=0)
    latest = max(draft.last_diagonal(draft.filled), starts)
    for cell, fault in draft.faults.items():
        if diagonals[cell] <= latest:
            remedy = (
                "Open the workbook in a spreadsheet program and save it again."
                if UNCALCULATED in fault
                else "Correct it, or empty it if it is unknown."
            )
            raise InputError(f"The {fault}, where an amount should be. {remedy}")
    note = (
        f"{len(draft.faults)} cells after the latest diagonal hold no amount and are left out: "
        f"the {next(iter(draft.faults.values()))}."
    )
    return replace(draft, faults={}, notes=(*draft.notes, note))


def _without_padding(draft: Draft, basis: Basis) -> Draft:
    diagonals, filled = draft.diagonals, draft.filled
    last, last_nonzero = draft.last_diagonal(filled), draft.last_diagonal(draft.nonzero)
    if last_nonzero == last:
        return draft
    newest = draft.newest_diagonal
    # Zeros that stop at a diagonal, with blanks after it, are data.
    in_columns = np.arange(filled.shape[1]) <= np.nonzero(filled)[1].max()
    in_rows = np.outer(draft.filled_origins, in_columns)
    is_padded = bool(filled[in_rows].all() or (in_rows & (diagonals == last) & ~filled).any())
    falls = (draft.nonzero[:, :-1] & filled[:, 1:] & (diagonals[:, :-1] == last_nonzero)).sum()
    if basis == "cumulative" and last > newest and falls >= 2:
        latest = last_nonzero
    elif is_padded and last_nonzero <= newest:
        latest = newest
    elif is_padded and _ends_sharply(draft, last_nonzero, last):
        latest = last_nonzero
    else:
        return draft
    note = (
        f"The zeros after the diagonal of {period_of(draft, latest)} are taken as future cells. "
        f"If the triangle ends elsewhere, set {setting('as_of')}."
    )
    return _cut(draft, latest, note)


def _ends_sharply(draft: Draft, last_nonzero: int, last: int) -> bool:
    """A padded triangle stops at a well-filled diagonal, while a full square peters out."""
    newest = draft.newest_diagonal
    edge = draft.nonzero[draft.diagonals == last_nonzero]
    is_first_period = last_nonzero < newest + draft.calendar.periods_per_origin
    is_early = 2 * (last_nonzero - newest) < last - newest
    return (
        is_first_period or (edge.mean() >= 0.5 and edge.sum() >= 3) or (is_early and edge.sum() > 1)
    )


def _without_projections(draft: Draft, basis: Basis) -> Draft:
    """In a square completed by factors, every origin grows alike past the latest diagonal."""
    filled, diagonals, newest = draft.filled, draft.diagonals, draft.newest_diagonal
    if not filled[:, -1].all():
        return draft
    totals = draft.values if basis == "cumulative" else np.nancumsum(draft.values, axis=1)
    rounding = _rounding(draft.values)
    if basis == "incremental":
        rounding = np.nancumsum(rounding, axis=1)
    for latest in range(newest, newest + draft.calendar.periods_per_origin):
        if _grow_alike(totals, rounding, filled & (diagonals > latest)):
            if _grow_alike(totals, rounding, filled & (diagonals >= latest)):
                return draft
            note = (
                f"After the diagonal of {period_of(draft, latest)} every origin grows by the same "
                "factors, so those cells are taken as projections and left out. If they were "
                f"observed, set {setting('as_of', period_of(draft, int(diagonals.max())))}."
            )
            return _cut(draft, latest, note)
    return draft


def _rounding(values: Floats) -> Floats:
    """How far each amount may be from the figure that was rounded to give it."""
    error = np.abs(values) * 1e-9
    for places in reversed(range(7)):
        error = np.where(values.round(places) == values, 0.51 * 10.0**-places, error)
    return error


def _grow_alike(totals: Floats, rounding: Floats, cells: Mask) -> bool:
    """Whether one factor a column gives these cells, and rounding cannot explain that."""
    before, after = totals[:, :-1], totals[:, 1:]
    pairs = cells[:, 1:] & (np.abs(before) > 0)
    bases = np.where(pairs, before, 1.0)
    factors = after / bases
    slack = (rounding[:, 1:] + np.abs(factors) * rounding[:, :-1]) / np.abs(bases)
    lowest = np.where(pairs, factors - slack, -np.inf).max(axis=0)
    highest = np.where(pairs, factors + slack, np.inf).min(axis=0)
    moves = (pairs & (np.abs(factors - 1) > 10 * slack)).sum(axis=0)
    agreed = lowest <= highest
    coincidences = (moves - 1).clip(0)[agreed].sum()
    return bool(coincidences >= (3 if agreed.all() else max(10, pairs.sum() / 2)))


def _require_no_stray_amount(draft: Draft) -> None:
    """An amount that stands alone in the empty corner would pass for a late observation."""
    filled, diagonals = draft.filled, draft.diagonals
    follows = np.pad(filled | draft.absent, ((0, 0), (1, 0)), constant_values=True)[:, :-1]
    latest = draft.last_diagonal(filled & follows)
    stray = filled & (diagonals > latest) & np.maximum.accumulate(filled & follows, axis=1)
    if stray.any():
        raise InputError(
            f"The amount for {draft.describe(stray)} stands alone after the latest diagonal. "
            f"Remove it, or leave it out with {setting('as_of', period_of(draft, latest))}."
        )

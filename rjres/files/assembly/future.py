"""Tells a triangle's future from its past, where the file fills it with zeros or projections."""

from dataclasses import replace

import numpy as np

from rjres.arrays import Floats, Mask
from rjres.errors import InputError
from rjres.files.assembly.raw_triangle import RawTriangle
from rjres.files.formats.grid import UNCALCULATED
from rjres.files.source import Basis, setting
from rjres.triangle.periods import day_before, month_of


def without_future(raw: RawTriangle, basis: Basis, *, is_cut: bool) -> RawTriangle:
    """The triangle without padding, projections or remarks after its latest diagonal.

    `is_cut` says that the user has named the latest diagonal.
    """
    raw = _without_stray_text(raw)
    if raw.is_settled or not raw.filled.any():
        return raw
    if basis == "cumulative":
        # A dash cannot mean zero once something has been paid.
        paid = np.maximum.accumulate(raw.nonzero, axis=1)
        raw = replace(raw, values=np.where(raw.dashes & paid, np.nan, raw.values))
    if basis == "cumulative" or not is_cut:
        raw = _without_padding(raw, basis)
    if not is_cut:
        raw = _without_projections(raw, basis)
        _require_no_stray_amount(raw)
    return raw


def period_of(raw: RawTriangle, diagonal: int) -> str:
    """A diagonal as `as_of` would name it."""
    calendar = raw.calendar
    end = calendar.first_age_months + diagonal * calendar.development_months
    row = (end - 1) // calendar.origin_months
    if calendar.start:
        last_day = day_before(month_of(calendar.start) + end)
        is_calendar_year = calendar.start.month == 1 and last_day.month == 12
        return str(last_day.year if is_calendar_year else last_day)
    if row < len(raw.origins):
        return raw.origins[row]
    return str(row + (int(raw.origins[0]) if raw.origins[0].isdecimal() else 1))


def _cut(raw: RawTriangle, diagonal: int, note: str) -> RawTriangle:
    later = raw.diagonals > diagonal
    if not (later & raw.filled).any():
        return raw
    return replace(
        raw,
        values=np.where(later, np.nan, raw.values),
        table_diagonal=min(raw.table_diagonal, diagonal),
        notes=(*raw.notes, note),
    )


def _without_stray_text(raw: RawTriangle) -> RawTriangle:
    """Text in the empty corner is a remark. Anywhere else it is a fault."""
    if not raw.faults:
        return raw
    diagonals = raw.diagonals
    starts = max((diagonals[cell] for cell in raw.faults if cell[1] == 0), default=0)
    latest = max(raw.last_diagonal(raw.filled), starts)
    for cell, fault in raw.faults.items():
        if diagonals[cell] <= latest:
            remedy = (
                "Open the workbook in a spreadsheet program and save it again."
                if UNCALCULATED in fault
                else "Correct it, or empty it if it is unknown."
            )
            raise InputError(f"The {fault}, where an amount should be. {remedy}")
    note = (
        f"{len(raw.faults)} cells after the latest diagonal hold no amount and are left out: "
        f"the {next(iter(raw.faults.values()))}."
    )
    return replace(raw, faults={}, notes=(*raw.notes, note))


def _without_padding(raw: RawTriangle, basis: Basis) -> RawTriangle:
    """Drop the zeros that stand for future cells. The last diagonal kept is the first of these:

    1. The last with an amount, if two or more cumulative amounts fall to zero straight after it.
    2. The one on which the newest origin starts, if the table is padded and no amount follows it.
    3. The last with an amount, if the table is padded and the amounts end sharply there.

    A table is padded if its zeros fill the whole block, or stop short of a whole diagonal.
    """
    diagonals, filled = raw.diagonals, raw.filled
    last, last_nonzero = raw.last_diagonal(filled), raw.last_diagonal(raw.nonzero)
    if last_nonzero == last:
        return raw
    newest = raw.newest_diagonal
    # Zeros that stop at a diagonal, with blanks after it, are data.
    in_columns = np.arange(filled.shape[1]) <= np.nonzero(filled)[1].max()
    in_rows = np.outer(raw.filled_origins, in_columns)
    is_padded = bool(filled[in_rows].all() or (in_rows & (diagonals == last) & ~filled).any())
    falls = (raw.nonzero[:, :-1] & filled[:, 1:] & (diagonals[:, :-1] == last_nonzero)).sum()
    if basis == "cumulative" and last > newest and falls >= 2:
        latest = last_nonzero
    elif is_padded and last_nonzero <= newest:
        latest = newest
    elif is_padded and _ends_sharply(raw, last_nonzero, last):
        latest = last_nonzero
    else:
        return raw
    note = (
        f"The zeros after the diagonal of {period_of(raw, latest)} are taken as future cells. "
        f"If the triangle ends elsewhere, set {setting('as_of')}."
    )
    return _cut(raw, latest, note)


def _ends_sharply(raw: RawTriangle, last_nonzero: int, last: int) -> bool:
    """A padded triangle stops at a well-filled diagonal, while a full square peters out.

    So the last diagonal with an amount must lie in the newest origin's own period; or have three
    amounts, in at least half of its cells; or have two, in the first half of the later diagonals.
    """
    newest = raw.newest_diagonal
    edge = raw.nonzero[raw.diagonals == last_nonzero]
    is_first_period = last_nonzero < newest + raw.calendar.periods_per_origin
    is_early = 2 * (last_nonzero - newest) < last - newest
    return (
        is_first_period or (edge.mean() >= 0.5 and edge.sum() >= 3) or (is_early and edge.sum() > 1)
    )


def _without_projections(raw: RawTriangle, basis: Basis) -> RawTriangle:
    """In a square completed by factors, every origin grows alike past the latest diagonal."""
    filled, diagonals, newest = raw.filled, raw.diagonals, raw.newest_diagonal
    if not filled[:, -1].all():
        return raw
    totals = raw.values if basis == "cumulative" else np.nancumsum(raw.values, axis=1)
    rounding = _rounding(raw.values)
    if basis == "incremental":
        rounding = np.nancumsum(rounding, axis=1)
    for latest in range(newest, newest + raw.calendar.periods_per_origin):
        if _grow_alike(totals, rounding, filled & (diagonals > latest)):
            if _grow_alike(totals, rounding, filled & (diagonals >= latest)):
                return raw
            note = (
                f"After the diagonal of {period_of(raw, latest)} every origin grows by the same "
                "factors, so those cells are taken as projections and left out. If they were "
                f"observed, set {setting('as_of', period_of(raw, int(diagonals.max())))}."
            )
            return _cut(raw, latest, note)
    return raw


def _rounding(values: Floats) -> Floats:
    """How far each amount may be from the figure that was rounded to give it."""
    error = np.abs(values) * 1e-9
    for places in reversed(range(7)):
        error = np.where(values.round(places) == values, 0.51 * 10.0**-places, error)
    return error


def _grow_alike(totals: Floats, rounding: Floats, cells: Mask) -> bool:
    """Whether one factor a column gives these cells, within the rounding of their amounts.

    In a column that agrees, each link ratio that differs from 1 by ten times its rounding error is
    a coincidence, but for the first. Three coincidences are enough if every column agrees. If not,
    there must be ten, and half as many as there are link ratios.
    """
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


def _require_no_stray_amount(raw: RawTriangle) -> None:
    """An amount that stands alone in the empty corner would pass for a late observation."""
    filled, diagonals = raw.filled, raw.diagonals
    follows = np.pad(filled | raw.absent, ((0, 0), (1, 0)), constant_values=True)[:, :-1]
    latest = raw.last_diagonal(filled & follows)
    stray = filled & (diagonals > latest) & np.maximum.accumulate(filled & follows, axis=1)
    if stray.any():
        raise InputError(
            f"The amount for {raw.describe(stray)} stands alone after the latest diagonal. "
            f"Remove it, or leave it out with {setting('as_of', period_of(raw, latest))}."
        )

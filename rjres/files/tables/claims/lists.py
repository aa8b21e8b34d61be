"""Claim lists: one row a payment, with a loss date and a transaction date."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from rjres.arrays import Ints
from rjres.cautions import Caution, Remark
from rjres.errors import InputError
from rjres.files.assembly.assemble import wanted_months
from rjres.files.formats.amounts import is_amount
from rjres.files.formats.grid import quoted
from rjres.files.labels.axis import Axis, any_period, is_day_first, read_axis
from rjres.files.labels.timeline import LabelledCells, Timeline, are_periods
from rjres.files.labels.vocabulary import spaced
from rjres.files.limits import require_triangle_size
from rjres.files.source import TriangleSource, setting
from rjres.files.tables.long.entries import Entries
from rjres.files.tables.long.search import LongTable
from rjres.triangle import Calendar
from rjres.triangle.diagonals import span_of
from rjres.triangle.periods import (
    Period,
    closing_month,
    day_before,
    first_day,
    is_month_end,
    period_label,
)

_CLAIM = "(?:claim|clm|loss|schadens?|sinie?stro|sinistre|dossier|expediente|pratica|processo)"
_NUMBER = "(?:id|no|nr|n|num|nbr|number|ref|reference|key|code|nummer|numero|codigo|codice)"
_CLAIM_NUMBER = re.compile(rf"{_CLAIM} ?{_NUMBER}|{_NUMBER} ?(?:d[eiou] |del )?{_CLAIM}")


@dataclass(frozen=True)
class ClaimDates:
    """When each record's loss occurred and when its amount is dated, in months as `periods`."""

    losses: Ints
    ends: Ints
    times: Ints
    """Each record's place among the distinct dates of the amounts."""
    valuation: int
    is_regular: bool
    """Whether every amount is dated at the end of a period."""
    are_monthly: bool
    """Whether the losses and the amounts are dated to the month or better."""
    months: frozenset[int]
    """The `ends` of the whole list."""


def names_claims(heading: str) -> bool:
    """Whether a heading is like 'Claim no'."""
    return _CLAIM_NUMBER.fullmatch(re.sub(r"^cl\b", "claim", spaced(heading))) is not None


def claim_column(
    table: LongTable, source: TriangleSource, besides: Sequence[int] = ()
) -> int | None:
    """The column of claim numbers. `besides` holds the amounts' column, where that is known."""
    if source.claim:
        return table.column(source.claim)
    headings = [spaced(heading) for heading in table.headings]
    free = [
        column
        for column, heading in enumerate(table.headings)
        if column not in (*table.origins, *table.developments) and heading != source.value
    ]
    is_number = names_claims if table.across or besides else _CLAIM_NUMBER.fullmatch
    numbered = [column for column in free if is_number(headings[column])]
    # A bare "Claim" over amounts is no number.
    named = [
        column
        for column in free
        if re.fullmatch(f"{_CLAIM}|id", headings[column])
        and (
            headings[column] == "id"
            or (besides and column not in besides)
            or "#" in table.headings[column]
            or not is_amount(table.sample(column)[0])
        )
    ]
    return next(iter(numbered + named), None)


def is_claim_list(entries: Entries, source: TriangleSource) -> bool:
    """A claim list has claim numbers, or dates that fall anywhere in the month."""
    if source.input_layout:
        return source.input_layout == "claims"
    return (
        source.claim is not None
        or _has_daily_dates(entries.records, source)
        or _has_claims(entries, source)
    )


def _has_claims(entries: Entries, source: TriangleSource) -> bool:
    """Whether claim numbers recur, and several of them share an origin."""
    table, column = entries.table, claim_column(entries.table, source)
    named = {table.column(name) for name in (*source.where, *source.split_columns)}
    if column is None or column in (*named, *entries.used_columns):
        return False
    if spaced(table.headings[column]) == "id":
        return False
    records = entries.records
    cells = records.origins * len(records.development_axis.cells) + records.developments
    if len(np.unique(cells)) == len(cells):
        return False
    return len(np.unique(entries.codes(column))) > len(records.origin_axis.cells)


def _has_daily_dates(records: LabelledCells, source: TriangleSource) -> bool:
    axes = records.origin_axis.cells, records.development_axis.cells
    if not all(any_period(cells[0]) for cells in axes):
        return False
    day_first = is_day_first([*axes[0], *axes[1]], source.date_order)
    for axis in (records.origin_axis, records.development_axis):
        periods = _periods(axis, source, day_first=day_first)
        days = [period.day for period in periods if period.day]
        inside = [day for day in days if day.day > 1 and not is_month_end(day)]
        if 2 * len(inside) > len(days) and len({day.day for day in inside}) > 2:
            return True
    return False


def group_claims(
    records: LabelledCells, source: TriangleSource, valuation_date: date | None
) -> tuple[Timeline, int, ClaimDates]:
    """The cells, the latest diagonal (which may have no payment) and the dates.

    Periods end at the valuation date and whole periods before it, so that none is short.
    """
    axes = records.origin_axis, records.development_axis
    day_first = is_day_first([*axes[0].cells, *axes[1].cells], source.date_order)
    losses, payments = (_periods(axis, source, day_first=day_first) for axis in axes)
    origin_months, step = wanted_months(source, 12, 12)
    if origin_months < losses[0].months or step < payments[0].months:
        raise InputError(
            f"The list's periods are longer than {setting('grain')} asks for, and cannot be split. "
            "Set a longer grain, or give the list with dates."
        )
    _require_in_order(records, losses, payments)
    loss_months = np.array([period.start for period in losses])[records.origins]
    paid_by = np.array([period.end for period in payments])[records.developments]
    start = int(loss_months.min())
    start -= (start - (source.year_end or 12)) % origin_months
    valuation, notes = _valuation(int(paid_by.max()), start, origin_months, source, valuation_date)
    kept = paid_by <= valuation
    if not kept.any():
        raise InputError(
            f"No payment lies on or before {setting('as_of', source.as_of)}. Name a later period."
        )
    first_age = (valuation - start - 1) % step + 1
    rows = (loss_months - start) // origin_months
    columns = -((start + rows * origin_months + first_age - paid_by) // step)
    height, width = int(rows.max()) + 1, int(columns[kept].max()) + 1
    require_triangle_size(height, width)
    timeline = Timeline(
        origins=tuple(
            period_label(start + row * origin_months, origin_months) for row in range(height)
        ),
        developments=tuple(str(first_age + column * step) for column in range(width)),
        calendar=Calendar(origin_months, step, first_age, first_day(start)),
        rows=rows,
        columns=columns,
        kept=kept,
        notes=(*notes, *_about_last_month(payments, valuation, source, valuation_date)),
    )
    days = [(period.day or day_before(period.end)).toordinal() for period in payments]
    dates = ClaimDates(
        losses=loss_months,
        ends=paid_by,
        times=np.unique(days, return_inverse=True)[1][records.developments],
        valuation=valuation,
        is_regular=all(period.day is None or is_month_end(period.day) for period in payments),
        are_monthly=losses[0].months == payments[0].months == 1,
        months=frozenset(period.end for period in payments),
    )
    return timeline, (valuation - start - first_age) // step, dates


def _periods(axis: Axis, source: TriangleSource, *, day_first: bool) -> list[Period]:
    labels = read_axis(axis, source.year_end or 12, day_first=day_first)
    if not are_periods(labels):
        raise InputError(
            f"A claim list needs dates or calendar periods, but the {axis.place(0)} holds "
            f"{quoted(axis.cells[0])}. Name the columns of dates with {setting('origin')} and "
            f"{setting('development')}."
        )
    return labels


def _valuation(
    last_payment: int, start: int, months: int, source: TriangleSource, stated: date | None
) -> tuple[int, tuple[Remark, ...]]:
    if source.as_of:
        valuation = (
            start + span_of(source.as_of, ["-"], Calendar(months, start=first_day(start)))[1]
        )
    elif stated and closing_month(stated) >= last_payment:
        valuation = closing_month(stated)
    elif (last_payment - start) % months:
        return last_payment, (
            "The list is taken to be complete up to the month of its last payment. If it runs to "
            f"another date, set {setting('as_of')}.",
        )
    else:
        valuation = last_payment
    if valuation <= last_payment:
        return valuation, ()
    note = (
        f"The list has no payment after {day_before(last_payment)}, so the months from then to "
        f"{day_before(valuation)} are taken as having none."
    )
    return valuation, (Caution(note, "valuation_date") if valuation - last_payment > 2 else note,)


def _about_last_month(
    payments: list[Period], valuation: int, source: TriangleSource, stated: date | None
) -> tuple[str, ...]:
    if stated and closing_month(stated) < valuation:
        return ()
    last = max((period.day for period in payments if period.day), default=None)
    if source.as_of or last is None or not 3 < (day_before(valuation) - last).days < 31:
        return ()
    return (
        f"The last payment is on {last}, and its month is taken as complete. If the list stops "
        f"there, set {setting('as_of', day_before(valuation - 1))}.",
    )


def _require_in_order(records: LabelledCells, losses: list[Period], payments: list[Period]) -> None:
    def days(periods: list[Period], index: Ints, *, last: bool) -> Ints:
        edges = (p.day or (day_before(p.end) if last else first_day(p.start)) for p in periods)
        return np.array([edge.toordinal() for edge in edges])[index]

    early = days(payments, records.developments, last=True) < days(
        losses, records.origins, last=False
    )
    if early.any():
        first = int(early.argmax())
        paid = quoted(records.development_axis.cells[records.developments[first]])
        lost = quoted(records.origin_axis.cells[records.origins[first]])
        raise InputError(
            f"The amount in {records.place(first)} is dated {paid}, before its loss on {lost} "
            f"({records.count(early):,} such rows in all). Correct the dates, or check "
            f"{setting('origin')}, {setting('development')} and {setting('date_order')}."
        )

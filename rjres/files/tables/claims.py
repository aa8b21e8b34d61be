"""Claim lists: one row a payment, with a loss date and a transaction date."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from rjres.arrays import Ints
from rjres.errors import InputError
from rjres.files.assembly.assemble import wanted_months
from rjres.files.formats.grid import quoted
from rjres.files.labels.axis import Axis, any_period, is_day_first, read_axis
from rjres.files.labels.timeline import Records, Timeline, are_periods
from rjres.files.limits import require_triangle_size
from rjres.files.source import TriangleSource, setting
from rjres.triangle import Calendar
from rjres.triangle.diagonals import span_of
from rjres.triangle.periods import (
    PERIOD_NAMES,
    Period,
    closing_month,
    day_before,
    first_day,
    is_month_end,
    period_label,
)


@dataclass(frozen=True)
class ClaimTimeline:
    timeline: Timeline
    latest: int
    """The latest diagonal, which may have no payment."""


def is_claim_list(records: Records, source: TriangleSource) -> bool:
    """Dates that fall anywhere in the month belong to claims, and not to periods."""
    if source.input_layout:
        return source.input_layout == "claims"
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
    records: Records, source: TriangleSource, valuation_date: date | None
) -> ClaimTimeline:
    """Periods end at the valuation date and whole periods before it, so that none is short."""
    axes = records.origin_axis, records.development_axis
    day_first = is_day_first([*axes[0].cells, *axes[1].cells], source.date_order)
    losses, payments = (_periods(axis, source, day_first=day_first) for axis in axes)
    origin_months, step = wanted_months(source, 12, 12)
    if origin_months < losses[0].months or step < payments[0].months:
        raise InputError(f"The list's periods are longer than {setting('grain')} asks for.")
    _require_in_order(records, losses, payments)
    loss_months = np.array([period.start for period in losses])[records.origins]
    paid_by = np.array([period.end for period in payments])[records.developments]
    start = int(loss_months.min())
    start -= (start - (source.year_end or 12)) % origin_months
    valuation, notes = _valuation(int(paid_by.max()), start, origin_months, source, valuation_date)
    kept = paid_by <= valuation
    if not kept.any():
        raise InputError(f"No payment lies on or before {setting('as_of', source.as_of)}.")
    first_age = (valuation - start - 1) % step + 1
    rows = (loss_months - start) // origin_months
    columns = -((start + rows * origin_months + first_age - paid_by) // step)
    height, width = int(rows.max()) + 1, int(columns[kept].max()) + 1
    require_triangle_size(height, width)
    note = (
        f"The {int(kept.sum()):,} rows of the claim list are added up by origin "
        f"{PERIOD_NAMES[origin_months]} and development {PERIOD_NAMES[step]}, to "
        f"{day_before(valuation)}."
    )
    timeline = Timeline(
        origins=tuple(
            period_label(start + row * origin_months, origin_months) for row in range(height)
        ),
        developments=tuple(str(first_age + column * step) for column in range(width)),
        calendar=Calendar(origin_months, step, first_age, first_day(start)),
        rows=rows,
        columns=columns,
        kept=kept,
        notes=(note, *notes, *_about_last_month(payments, valuation, source)),
    )
    return ClaimTimeline(timeline, (valuation - start - first_age) // step)


def _periods(axis: Axis, source: TriangleSource, *, day_first: bool) -> list[Period]:
    labels = read_axis(axis, source.year_end or 12, day_first=day_first)
    if not are_periods(labels):
        raise InputError(
            f"A claim list needs dates or calendar periods, but the {axis.place(0)} holds "
            f"{quoted(axis.cells[0])}."
        )
    return labels


def _valuation(
    last_payment: int, start: int, months: int, source: TriangleSource, stated: date | None
) -> tuple[int, tuple[str, ...]]:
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
    return valuation, (
        f"The list has no payment after {day_before(last_payment)}, so the months from then to "
        f"{day_before(valuation)} are taken as having none.",
    )


def _about_last_month(
    payments: list[Period], valuation: int, source: TriangleSource
) -> tuple[str, ...]:
    last = max((period.day for period in payments if period.day), default=None)
    if source.as_of or last is None or not 3 < (day_before(valuation) - last).days < 31:
        return ()
    return (
        f"The last payment is on {last}, and its month is taken as complete. If the list stops "
        f"there, set {setting('as_of', day_before(valuation - 1))}.",
    )


def _require_in_order(records: Records, losses: list[Period], payments: list[Period]) -> None:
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
            f"({int(early.sum()):,} such rows in all). Correct the dates, or check "
            f"{setting('origin')}, {setting('development')} and {setting('date_order')}."
        )

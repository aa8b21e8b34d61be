"""From a table's labelled records to rows, columns and a calendar."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date
from typing import TypeGuard

import numpy as np

from rjres.arrays import Ints, Mask
from rjres.cautions import Caution, Remark
from rjres.errors import InputError
from rjres.files.formats.grid import quoted, text_of
from rjres.files.labels.ages import Ages, Positions, calendar_ages, numbered_ages
from rjres.files.labels.axis import Axis, is_day_first, periods_of, read_axis
from rjres.files.labels.origins import OriginRows, common_step, dated_origins, numbered_origins
from rjres.files.labels.period_ends import anniversary_start, from_origin_end, with_months_settled
from rjres.files.labels.units import PeriodUnit, Side, mentions_short_periods, named_unit
from rjres.files.limits import require_triangle_size
from rjres.files.source import GRAIN_MONTHS, TriangleSource, setting
from rjres.triangle import Calendar
from rjres.triangle.diagonals import span_of
from rjres.triangle.periods import PERIOD_NAMES, Period, closing_month, day_before, first_day


@dataclass(frozen=True)
class LabelledCells:
    """A table's cells, each with the indexes of its two labels."""

    origin_axis: Axis
    development_axis: Axis
    origins: Ints
    developments: Ints
    filled: Mask
    nonzero: Mask
    place: Callable[[int], str]
    titles: tuple[str, ...] = ()
    """The table's titles, which may name the periods that its labels count."""
    counts: Ints | None = None
    """How many of the file's rows each stands for, in a large claim list."""

    def count(self, records: Ints | Mask) -> int:
        """The file's rows behind these records."""
        counts = np.broadcast_to(1, len(self.origins)) if self.counts is None else self.counts
        return int(counts[records].sum())


@dataclass(frozen=True)
class Timeline:
    """A triangle's labels and calendar, and where each record falls in it."""

    origins: tuple[str, ...]
    developments: tuple[str, ...]
    calendar: Calendar
    rows: Ints
    columns: Ints
    kept: Mask
    """The records that lie in the triangle, and not after `as_of`."""
    notes: tuple[Remark, ...] = ()


def are_periods(labels: list[Period] | list[float]) -> TypeGuard[list[Period]]:
    """Whether an axis was read as periods or dates."""
    return isinstance(labels[0], Period)


def are_numbers(labels: list[Period] | list[float]) -> TypeGuard[list[float]]:
    """Whether an axis was read as plain numbers."""
    return not are_periods(labels)


def timeline_of(
    records: LabelledCells, source: TriangleSource, valuation_date: date | None
) -> Timeline:
    """Each record's row and column, with the labels and the calendar that they amount to."""
    origins, ages, is_dated, notes = _read_labels(records, source, valuation_date)
    rows = origins.rows[records.origins]
    _require_after_origin(records, ages.months)
    start = origins.start if is_dated else None
    ages = _at_mid_period(ages, rows, records.nonzero, start, valuation_date, source)
    ends = rows * ages.origin_months + ages.months
    kept = (ages.months > 0) & (ends <= _last_month(source, origins, ages, start))
    if not kept.any():
        raise InputError(
            f"No cell lies on or before {setting('as_of', source.as_of)}. Name a later period."
        )
    seen = kept & records.filled if (kept & records.filled).any() else kept
    step = _development_step(ages, seen, source)
    _require_even_valuations(np.unique(ends[seen]), step, start, source)
    first_age = int(ages.months[seen].min())
    columns, remainder = np.divmod(ages.months - first_age, step)
    kept &= (columns >= 0) & (remainder == 0)
    width = int(columns[kept].max()) + 1
    require_triangle_size(len(origins.labels), width)
    calendar = Calendar(ages.origin_months, step, first_age, first_day(start) if start else None)
    labels = _development_labels(records, ages, calendar, columns, kept)
    return Timeline(origins.labels, labels, calendar, rows, columns, kept, notes + ages.notes)


def _read_labels(
    records: LabelledCells, source: TriangleSource, valuation_date: date | None
) -> tuple[OriginRows, Ages, bool, tuple[Remark, ...]]:
    """The origins, the ages, whether the origins have known dates, and notes.

    Years written as 2019/20 have none, unless `year_end` or the valuation date says when they end.
    """
    axes = records.origin_axis, records.development_axis
    day_first = is_day_first([*axes[0].cells, *axes[1].cells], source.date_order)
    straddles = any(p and p.straddles for p in periods_of(axes[0].cells, 12, day_first=day_first))
    year_end = source.year_end
    notes: list[Remark] = []
    if straddles and not year_end and valuation_date:
        year_end = (closing_month(valuation_date) - 1) % 12 + 1
        notes.append(
            f"Years such as {text_of(axes[0].cells[0])} are taken to end in month {year_end}, "
            f"that of the valuation date. If they do not, set {setting('year_end')}."
        )
    labels = read_axis(axes[0], year_end or 12, day_first=day_first)
    if are_numbers(labels):
        months, unit_notes = _origin_months(records, source)
        origins = numbered_origins(axes[0], labels, months)
        notes += unit_notes
    elif are_periods(labels):
        origins = dated_origins(axes[0], labels, source)
    if origins.start and origins.months == 12:
        year_end = (origins.start - 1) % 12 + 1 if year_end or not straddles else None
    is_dated = bool(year_end) or not straddles
    labels = read_axis(axes[1], year_end or 12, day_first=day_first)
    if are_periods(labels):
        if straddles and not is_dated and not labels[0].straddles:
            raise InputError(f"Set {setting('year_end')} to the month in which the years end.")
        if start := anniversary_start(periods_of(axes[0].cells, 12, day_first=day_first), labels):
            origins = replace(origins, start=start)
            notes.append(
                "The origins are valued on their anniversaries, and are taken to run from "
                f"{first_day(start)}, the next start of a month."
            )
        ages = calendar_ages(labels, origins, _positions(records, origins))
    elif are_numbers(labels):
        if _runs_newest_first(records, origins, np.array(labels)):
            origins = replace(
                origins, labels=origins.labels[::-1], rows=origins.rows.max() - origins.rows
            )
            notes.append("The rows grow longer, so the first is taken as the newest origin.")
        at, unit = _positions(records, origins), _unit(records, "development")
        if unit is None and origins.months is None:
            unit = _unit(records, "origin")
        ages = numbered_ages(axes[1], labels, origins, at, source, unit and unit.months)
        ages = from_origin_end(ages, axes, origins, at, valuation_date)
    if origins.start is None:
        notes += _about_titles(records, ages, source)
    elif not source.year_end:
        at = _positions(records, origins)
        origins, ages = with_months_settled(axes[0], origins, ages, at, valuation_date)
    return origins, ages, is_dated, tuple(notes)


def _unit(records: LabelledCells, side: Side) -> PeriodUnit | None:
    own, other = records.origin_axis, records.development_axis
    if side == "development":
        own, other = other, own
    return named_unit(side, own.cells[0], own.heading, (other.heading, *records.titles))


def _origin_months(records: LabelledCells, source: TriangleSource) -> tuple[int | None, list[str]]:
    """The length of numbered origins, where a key or a heading gives it."""
    if source.origin_period:
        return GRAIN_MONTHS[source.origin_period], []
    unit = _unit(records, "origin")
    if unit and unit.is_bare and not _unit(records, "development"):
        return None, []  # the ages and the shape decide
    if unit is None or unit.months < GRAIN_MONTHS[source.development_period or "month"]:
        return None, []
    return unit.months, [
        f"The origins are taken as {PERIOD_NAMES[unit.months]}s, from {quoted(unit.heading)}. If "
        f"they are not, set {setting('origin_period')}."
    ]


def _about_titles(records: LabelledCells, ages: Ages, source: TriangleSource) -> list[Caution]:
    if ages.step != 12 or not ages.counted or source.origin_period or source.development_period:
        return []
    texts = (records.origin_axis.heading, records.development_axis.heading, *records.titles)
    return [
        Caution(
            f"The periods are only numbered, and are taken as years, although the table is headed "
            f"{quoted(text)}. If they are shorter, discounting and capital are wrong: set "
            f"{setting('origin_period')}.",
            "period_length",
        )
        for text in filter(mentions_short_periods, texts)
    ][:1]


def _positions(records: LabelledCells, origins: OriginRows) -> Positions:
    rows = origins.rows[records.origins]
    # Zeros may pad the future when every origin has as many cells as any other.
    weights = None if records.counts is None else records.counts[records.filled]
    counts = np.bincount(rows[records.filled], weights)
    is_padded = len(np.unique(counts[counts > 0])) <= 1
    known = records.nonzero if is_padded else records.filled
    return Positions(rows, records.developments, known, is_padded)


def _runs_newest_first(records: LabelledCells, origins: OriginRows, numbers: Ints) -> bool:
    at = _positions(records, origins)
    ranks = np.argsort(np.argsort(numbers))[at.labels]
    reach = np.zeros(len(origins.labels), dtype=np.int64)
    np.maximum.at(reach, at.rows[at.known], ranks[at.known] + 1)
    reach = reach[reach > 0]
    steps = np.diff(reach)
    if len(reach) < 2 or (steps < 0).any() or 2 * reach[0] > reach[-1]:
        return False
    is_blank_padded = at.known is records.filled
    if origins.start is None:
        return is_blank_padded or int((steps > 0).sum()) >= 3
    if is_blank_padded and (steps > 0).sum() >= 3:
        raise InputError(
            "The newer origins have more development periods than the older ones, which no "
            f"triangle has. Check the labels, or set {setting('input_layout')}."
        )
    return False


def _require_after_origin(records: LabelledCells, ages: Ints) -> None:
    early = np.flatnonzero(records.nonzero & (ages <= 0))
    if len(early):
        first = int(early[0])
        origin = text_of(records.origin_axis.cells[records.origins[first]])
        when = text_of(records.development_axis.cells[records.developments[first]])
        raise InputError(
            f"The amount in {records.place(first)} belongs to {when}, before its origin {origin} "
            f"begins. Correct the labels, or check {setting('year_end')}."
        )


def _at_mid_period(
    ages: Ages,
    rows: Ints,
    nonzero: Mask,
    start: int | None,
    valuation_date: date | None,
    source: TriangleSource,
) -> Ages:
    """Periods that are only counted end at the valuation date, which gives ages 9, 21, 33."""
    if not (ages.counted and ages.step and start and valuation_date and nonzero.any()):
        return ages
    ends = start + rows * ages.origin_months + ages.months
    youngest = start + int(rows.max()) * ages.origin_months + ages.step
    early = max(int(ends[nonzero].max()), youngest) - closing_month(valuation_date)
    if not 0 < early < ages.step:
        return ages
    first = ages.step - early
    note: Remark = (
        f"The valuation date {valuation_date} falls inside a {PERIOD_NAMES[ages.step]}, so the "
        f"columns are taken as ages of {first}, {first + ages.step}, {first + 2 * ages.step}, … "
        f"months. If the origins are financial years, set {setting('year_end')}. If only the "
        f"latest diagonal is short, remove the valuation date and set {setting('as_of')} to the "
        "last full period."
    )
    if ages.origin_months == 12 and source.year_end is None:
        note = Caution(
            f"{note} The newest origin is reserved only for the months that have run. Confirm "
            f"that with {setting('year_end', 12)}.",
            "valuation_date",
        )
    return replace(ages, months=ages.months - early, notes=(*ages.notes, note))


def _last_month(
    source: TriangleSource, origins: OriginRows, ages: Ages, start: int | None
) -> float:
    if source.as_of is None:
        return np.inf
    calendar = Calendar(ages.origin_months, start=first_day(start) if start else None)
    return span_of(source.as_of, origins.labels, calendar)[1]


def _development_step(ages: Ages, seen: Mask, source: TriangleSource) -> int:
    stated = source.development_period and GRAIN_MONTHS[source.development_period]
    shown = common_step(np.unique(ages.months[seen])) or ages.step or ages.origin_months
    if ages.by_calendar and not ages.counted:
        shown = min(shown, ages.origin_months)
    step = ages.step if ages.counted else stated or shown
    if step is None or shown % step:
        raise InputError(
            f"The development periods are {PERIOD_NAMES[shown]}s, against "
            f"{setting('development_period', source.development_period)}. Remove it; to add "
            f"periods up, set {setting('grain')}."
        )
    if step > ages.origin_months:
        raise InputError(
            f"The origins are {PERIOD_NAMES[ages.origin_months]}s but development is in "
            f"{PERIOD_NAMES[step]}s, so the cells lie on no common diagonals. Give development by "
            "calendar period, or in periods no longer than the origins."
        )
    return step


def _require_even_valuations(
    ends: Ints, step: int, start: int | None, source: TriangleSource
) -> None:
    spacing, earlier_spacing = common_step(ends) or step, common_step(ends[:-1]) or step
    if len(ends) >= 3 and earlier_spacing > spacing and ends[-1] - ends[-2] < earlier_spacing:
        last_full = day_before(start + int(ends[-2])) if start else None
        raise InputError(
            f"The latest diagonal covers only {ends[-1] - ends[-2]} of {earlier_spacing} months, "
            "and fitting it as a full period would understate the reserve. Leave it out with "
            f"{setting('as_of', last_full)}, or give the earlier valuations "
            "at the same time of year."
        )
    coarse = source.development_grain or source.grain
    if len(ends) >= 3 and spacing > step and (not coarse or GRAIN_MONTHS[coarse] < spacing):
        grain = next(name for name, months in GRAIN_MONTHS.items() if months == spacing)
        raise InputError(
            f"The amounts are valued once a {PERIOD_NAMES[spacing]}, but the origins or ages are "
            f"finer than that. Set {setting('grain', grain)}."
        )


def _development_labels(
    records: LabelledCells, ages: Ages, calendar: Calendar, columns: Ints, kept: Mask
) -> tuple[str, ...]:
    """The file's own labels where they name ages, and otherwise the ages in months."""
    count, step = int(columns[kept].max()) + 1, calendar.development_months
    if ages.by_calendar:
        first, stride = (1, 1) if ages.counted else (calendar.first_age_months, step)
        return tuple(str(first + stride * column) for column in range(count))
    label_of = np.full(count, -1)
    label_of[columns[kept]] = records.developments[kept]
    texts = [text_of(records.development_axis.cells[n]) if n >= 0 else "" for n in label_of]
    if all(texts):
        return tuple(texts)
    stride = 1 if ages.counted else step
    first = int(texts[0]) if texts[0].isdecimal() else calendar.first_age_months * stride // step
    return tuple(str(first + stride * column) for column in range(count))

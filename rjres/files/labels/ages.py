"""Development labels as ages in months: 0, 1, 2 or 1, 2, 3 or 12, 24, 36, or calendar periods."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rjres.arrays import Ints, Mask
from rjres.cautions import Remark
from rjres.errors import InputError
from rjres.files.labels.axis import Axis
from rjres.files.labels.origins import OriginRows, common_step
from rjres.files.source import GRAIN_MONTHS, TriangleSource, setting
from rjres.triangle.periods import PERIOD_NAMES, Period

_CLEARLY_TIGHTER = 0.85
"""A finer period must shrink the staircase to this share, or stray gaps could pick it."""


@dataclass(frozen=True)
class Ages:
    """The development labels, turned into months."""

    months: Ints
    """Each record's age at the end of its period."""
    origin_months: int
    step: int | None = None
    """The development period, where the labels fix it."""
    counted: bool = False
    """Whether the labels only count periods, and so do not say when the first one ends."""
    by_calendar: bool = False
    notes: tuple[Remark, ...] = ()
    past_label: int = 0
    """For labels such as 202510, by how many months the period is taken to end after that month."""


@dataclass(frozen=True)
class Positions:
    """Where each record of a table lies."""

    rows: Ints
    labels: Ints
    """Indexes into the development axis."""
    known: Mask
    """The records that are surely observed: no blanks, and no zeros that may pad the future."""
    is_padded: bool = False
    """Whether every origin has as many cells as any other, so that only zeros show the shape."""


def calendar_ages(periods: Sequence[Period], origins: OriginRows, at: Positions) -> Ages:
    """Ages from labels that are calendar periods or dates."""
    if origins.start is None or origins.months is None:
        raise InputError(
            "Development is given as calendar periods, but the origins are only numbered. "
            "Label the origins as periods too, or give development as an age."
        )
    origin_starts = origins.start + origins.months * at.rows
    starts = np.array([period.start for period in periods], dtype=np.int64)
    ages = starts[at.labels] - origin_starts
    length = periods[0].months
    if length == 1 and all(period.day is None or period.day.day == 1 for period in periods):
        length = _months_from_label(starts, periods[0], origins.start, ages[at.known])
    is_by_start = periods[0].months == 1 and periods[0].day is None and length != 1
    return Ages(
        ages + length, origins.months, by_calendar=True, past_label=length - 1 if is_by_start else 0
    )


def _months_from_label(starts: Ints, example: Period, first_origin: int, ages: Ints) -> int:
    """1995-01 may name the quarter that it opens, and 2020-01-01 the morning after a year end."""
    step = common_step(starts) or 1
    opens_period = step > 1 and not ((starts - first_origin) % 3).any()
    if not opens_period and (step > 1 or example.day is None):
        return 1
    return 0 if len(ages) and ages.min() > 0 else step


def numbered_ages(
    axis: Axis,
    numbers: Sequence[float],
    origins: OriginRows,
    at: Positions,
    source: TriangleSource,
    unit: int | None,
) -> Ages:
    """Ages from labels that are numbers. `unit` is the period that their heading names."""
    values = np.array(numbers)
    in_years = bool((values % 1).any())
    whole = (12 * values if in_years else values).round().astype(np.int64)
    spacing = common_step(whole) or (12 if whole[0] in (6, 9, 12) else 1)
    stated = source.development_period and GRAIN_MONTHS[source.development_period]
    if spacing == 1:
        return _counted_ages(axis, whole, origins, at, stated, unit)
    if stated and spacing % stated:
        raise InputError(
            f"The development labels are ages {spacing} months apart, against "
            f"{setting('development_period', source.development_period)}. Remove it; to add "
            f"periods up, set {setting('grain')}."
        )
    step = stated or spacing
    ages = (whole + (step if whole.min() == 0 else 0))[at.labels]
    if origins.months:
        return Ages(ages, origins.months, step)
    ratios = [months // step for months in PERIOD_NAMES if months % step == 0]
    months = step * _slope(at, (ages - ages.min()) // step, ratios)
    note = f"The origins are taken as {PERIOD_NAMES[months]}s, from the ages and the shape."
    notes = (f"{note} If they are not, set {setting('origin_period')}.",) if months != 12 else ()
    return Ages(ages, months, step, notes=notes)


def _counted_ages(
    axis: Axis,
    numbers: Ints,
    origins: OriginRows,
    at: Positions,
    stated: int | None,
    unit: int | None,
) -> Ages:
    is_worded = not all(isinstance(cell, float) or str(cell).isdigit() for cell in axis.cells)
    # V2, V3, V4 and the like number a table's columns, not its periods.
    first = int(numbers.min()) if is_worded else min(int(numbers.min()), 1)
    counts = (numbers - first)[at.labels]
    by_calendar = origins.start is None and _counts_calendar_periods(at, counts)
    if by_calendar:
        counts, ratio = counts - at.rows, 1
    else:
        known = stated or (None if origins.months else unit)
        lengths = [known] if known else list(PERIOD_NAMES)
        spans = list(PERIOD_NAMES) if known and not origins.months else [origins.months or 12]
        ratios = {span // length for span in spans for length in lengths if span % length == 0}
        ratio = _slope(at, counts, sorted(ratios) or [1])
    step = stated or (origins.months // ratio if origins.months else unit or 12 // ratio)
    months = origins.months or step * ratio
    notes = _counting_notes(months, step, unit, origins, stated)
    if by_calendar:
        notes += ("The columns are taken as calendar periods, because each row starts one later.",)
    return Ages((counts + 1) * step, months, step, True, by_calendar, notes)


def _counting_notes(
    months: int, step: int, unit: int | None, origins: OriginRows, stated: int | None
) -> tuple[str, ...]:
    agreed = months == step and (unit or step) == step and (origins.months or months == 12)
    if agreed or (stated and origins.months):
        return ()
    return (
        f"The origins are taken as {PERIOD_NAMES[months]}s and the development periods as "
        f"{PERIOD_NAMES[step]}s, from the labels and the shape. If that is wrong, set "
        f"{setting('origin_period')} or {setting('development_period')}.",
    )


def _counts_calendar_periods(at: Positions, counts: Ints) -> bool:
    rows, counts = at.rows[at.known], counts[at.known]
    return len(np.unique(rows[counts == rows])) >= 2 and bool((counts >= rows).all())


def _slope(at: Positions, columns: Ints, ratios: Sequence[int]) -> int:
    """Development periods per origin: the slope of the tightest staircase round the cells."""
    reach = np.zeros(at.rows.max() + 1, dtype=np.int64)
    np.maximum.at(reach, at.rows[at.known], columns[at.known])
    rows = np.arange(at.rows[at.known].max(initial=0) + 1)

    def cells_under_staircase(ratio: int) -> int:
        latest = (ratio * rows + reach[rows]).max()
        return int(np.minimum(latest - ratio * rows + 1, reach.max() + 1).sum())

    best = min(sorted(ratios), key=cells_under_staircase)
    is_clear = cells_under_staircase(best) <= _CLEARLY_TIGHTER * cells_under_staircase(min(ratios))
    is_exact = cells_under_staircase(best) == (reach[rows] + 1).sum()
    # In a full square, the newest origin alone may end in zeros that are data.
    is_exact &= not at.is_padded or (reach[rows] < reach.max()).sum() > 1
    return best if is_clear or is_exact else min(ratios)

"""Origin labels as consecutive rows. The rows come from the calendar, so a gap shifts nothing."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from rjres.arrays import Ints
from rjres.errors import InputError
from rjres.files.formats.grid import Cell, quoted, text_of
from rjres.files.labels.axis import Axis, counts_back
from rjres.files.limits import MAX_PERIODS
from rjres.files.source import GRAIN_MONTHS, TriangleSource, setting
from rjres.triangle.periods import PERIOD_NAMES, Period, is_month_end, period_label, plain_digits


@dataclass(frozen=True)
class OriginRows:
    """The triangle's rows, and the row that each of the file's origin labels names."""

    labels: tuple[str, ...]
    """One a row."""
    rows: Ints
    """The row of each label of the axis."""
    months: int | None
    start: int | None = None
    """The first origin's first month."""


def common_step(months: Iterable[int]) -> int | None:
    """The longest period that these month numbers are whole periods apart; None if only one."""
    step = int(np.gcd.reduce(np.diff(np.unique(np.fromiter(months, np.int64))), initial=0))
    return next(length for length in PERIOD_NAMES if step % length == 0) if step else None


def numbered_origins(axis: Axis, numbers: Sequence[float], months: int | None) -> OriginRows:
    """Origins that are only counted. `months` is their length, where that is known."""
    for n, number in enumerate(numbers):
        if not number.is_integer():
            raise InputError(
                f"The origin in {axis.place(n)} is {quoted(axis.cells[n])}, which is neither a "
                "period nor a whole number. Correct it."
            )
    counts = np.array(numbers, dtype=np.int64)
    if counts_back(axis.cells):
        counts = -counts
    elif 80 <= counts.max() < 100 and counts.min() < 40 and not (abs(counts - 50) < 10).any():
        counts[counts < 60] += 100  # two-digit years, from 99 to 00
    rows = counts - counts.min()
    _require_few(axis, rows)
    given = dict(zip(rows.tolist(), map(text_of, axis.cells), strict=True))
    stem = "N" if counts.min() < 0 else ""
    labels = tuple(given.get(row, f"{stem}{row + counts.min()}") for row in range(rows.max() + 1))
    return OriginRows(labels, rows, months)


def dated_origins(axis: Axis, periods: Sequence[Period], source: TriangleSource) -> OriginRows:
    """Origins labelled by periods or dates, whose spacing gives their length."""
    months = _length(periods, source)
    starts = np.array([period.start for period in periods], dtype=np.int64)
    if periods[0].months == 1 and _names_the_end(periods[0], source.year_end):
        starts -= months - 1
    start = int(starts.min())
    if source.year_end and months == 12 and (start - source.year_end) % 12:
        raise InputError(
            f"The origin {quoted(axis.cells[0])} does not belong to a year that ends in month "
            f"{source.year_end}. Correct or remove {setting('year_end')}."
        )
    rows = (starts - start) // months
    _require_few(axis, rows)
    given = dict(zip(rows.tolist(), map(_label, axis.cells), strict=True))
    labels = tuple(
        given.get(row) or _label_like(periods[0], start + row * months, months)
        for row in range(rows.max() + 1)
    )
    return OriginRows(labels, rows, months, start)


def _label(cell: Cell) -> str:
    """The file's own label, but 2019 for a year that was saved as 2,019."""
    text = text_of(cell)
    return text if text[:4].isdigit() else plain_digits(text)


def _length(periods: Sequence[Period], source: TriangleSource) -> int:
    stated = source.origin_period and GRAIN_MONTHS[source.origin_period]
    if periods[0].months > 1:
        shown, allowed = periods[0].months, stated == periods[0].months
    else:
        step = common_step(period.start for period in periods)
        shown = step or (12 if periods[0].start % 12 in (0, 11) else 1)
        allowed = step is None or step % (stated or 1) == 0
    if stated and not allowed:
        raise InputError(
            f"The origin labels are {PERIOD_NAMES[shown]}s, against "
            f"{setting('origin_period', source.origin_period)}. Remove it; to add periods up, "
            f"set {setting('grain')}."
        )
    return stated or shown


def _names_the_end(period: Period, year_end: int | None) -> bool:
    """2019-12-31 and Dec-19 name a period by its end, 2019-01-01 and Jul-19 by its start."""
    if period.day and is_month_end(period.day):
        return True
    return (period.end - (year_end or 12)) % 3 == 0


def _label_like(example: Period, start: int, months: int) -> str:
    """A label for an origin that the file leaves out."""
    if example.months == 12 and not example.straddles:
        return str((start + 11) // 12)
    return period_label(start, months)


def _require_few(axis: Axis, rows: Ints) -> None:
    if rows.max() >= MAX_PERIODS:
        first, last = int(rows.argmin()), int(rows.argmax())
        raise InputError(
            f"The origins from {quoted(axis.cells[first])} in {axis.place(first)} to "
            f"{quoted(axis.cells[last])} in {axis.place(last)} make {rows.max() + 1:,} periods, "
            f"and the limit is {MAX_PERIODS}. Correct the label, or use longer periods."
        )

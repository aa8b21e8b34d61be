"""Labels that leave open when their periods end: 202510, and "One year later"."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from rjres.cautions import Caution
from rjres.files.formats.grid import quoted
from rjres.files.labels.ages import Ages, Positions
from rjres.files.labels.axis import Axis, any_period
from rjres.files.labels.layout_words import BALANCE_SHEET
from rjres.files.labels.origins import OriginRows
from rjres.files.labels.vocabulary import says
from rjres.files.labels.worded_ages import worded_age
from rjres.files.source import setting
from rjres.triangle.periods import Period, closing_month, day_before, first_day, is_month_end


def anniversary_start(origins: Sequence[Period | None], valuations: Sequence[Period]) -> int | None:
    """The month after the first origin's, if origins start in mid-month and are valued then."""
    starts, ends = ([p.day for p in side if p and p.day] for side in (origins, valuations))
    days = {start.day for start in starts}
    if len(days) != 1 or not ends or min(ends) <= min(starts) or any(map(is_month_end, starts)):
        return None
    (day,) = days
    is_anniversary = day > 1 and all(end.day in (max(day - 1, 2), day) for end in ends)
    return closing_month(min(starts)) if is_anniversary else None


def from_origin_end(
    ages: Ages,
    axes: tuple[Axis, Axis],
    origins: OriginRows,
    at: Positions,
    valuation_date: date | None,
) -> Ages:
    """A table that opens with "One year later" is then at an age of 24 months.

    An empty newest origin, the heading or the valuation date shows that. Otherwise it is at 12.
    """
    labels = [worded_age(cell) for cell in axes[1].cells]
    if not (all(age and age.is_from_end for age in labels) and at.known.any() and ages.step):
        return ages
    is_later = at.rows[at.known].max() < at.rows.max() or says(axes[0].heading, BALANCE_SHEET)
    if origins.start and valuation_date and not is_later:
        is_later = closing_month(valuation_date) == _end(origins, ages, at) + ages.step
    return replace(ages, months=ages.months + ages.step) if is_later else ages


def with_months_settled(
    axis: Axis, origins: OriginRows, ages: Ages, at: Positions, valuation_date: date | None
) -> tuple[OriginRows, Ages]:
    """A month such as 202510 may open a longer period or close it. The ages are the same.

    The valuation date decides. Without one, a valuation month is taken to its end unless it opens
    a calendar year or the origin itself, and a warning says what was taken.
    """
    example = any_period(axis.cells[0])
    if origins.start is None or not at.known.any() or example is None:
        return origins, ages
    end, shift = _end(origins, ages, at), -ages.past_label
    is_unusual_year = origins.months == 12 and origins.start % 12 != 0
    if not shift and is_unusual_year and example.months == 1 and example.day is None:
        is_labelled_start = (example.start - origins.start) % 12 == 0
        shift = -11 if is_labelled_start and not ages.by_calendar else 0
    stated = valuation_date and closing_month(valuation_date)
    if not shift or stated == end or (shift < 0 and not is_unusual_year and stated != end + shift):
        return origins, ages
    start = origins.start
    if stated == end + shift or (shift > 0 and start % 12):
        start, end = start + shift, end + shift
    if stated != end:
        note = (
            f"Labels such as {quoted(axis.cells[0])} do not show whether a month opens its period "
            f"or closes it. The first origin is taken to start on {first_day(start)}, and the "
            f"latest diagonal to end on {day_before(end)}. If not, give the valuation date or set "
            f"{setting('year_end')}."
        )
        ages = replace(ages, notes=(*ages.notes, Caution(note, "month_labels")))
    return replace(origins, start=start), ages


def _end(origins: OriginRows, ages: Ages, at: Positions) -> int:
    """The month number at which the latest diagonal ends."""
    ends = at.rows * ages.origin_months + ages.months
    return (origins.start or 0) + int(ends[at.known].max())

"""From a raw triangle to the finished triangle, with a note of every repair and doubt."""

from dataclasses import replace
from datetime import date

import numpy as np

from rjres.errors import InputError
from rjres.files.assembly import plausibility
from rjres.files.assembly.future import without_future
from rjres.files.assembly.gaps import lumped_cells, with_gaps_settled
from rjres.files.assembly.raw_triangle import RawTriangle
from rjres.files.source import GRAIN_MONTHS, Basis, TriangleSource, setting
from rjres.triangle import Triangle
from rjres.triangle.aggregate import aggregate
from rjres.triangle.diagonals import cell_ends
from rjres.triangle.periods import PERIOD_NAMES, closing_month, day_before, first_day, month_of
from rjres.triangle.rounding import differenced


def assemble(
    raw: RawTriangle, basis: Basis, source: TriangleSource, valuation_date: date | None
) -> tuple[Triangle, tuple[str, ...]]:
    raw = without_future(raw, basis, is_cut=source.as_of is not None)
    raw = with_gaps_settled(raw, basis, source.gaps)
    lumped, gap_notes = lumped_cells(raw, basis, source.gaps)
    increments = differenced(raw.values) if basis == "cumulative" else raw.values
    triangle = Triangle(
        origins=raw.origins,
        developments=raw.developments,
        increments=np.nan_to_num(increments),
        observed=raw.filled,
        excluded=np.zeros_like(lumped),
        lumped=lumped,
        calendar=raw.calendar,
        premium=raw.premium,
    )
    notes = [*raw.notes, *gap_notes, *plausibility.about_shape(raw, basis, source)]
    notes += plausibility.about_as_of(triangle, source.as_of)
    triangle = _dated(triangle, valuation_date)
    triangle, grain_notes = _at_grain(triangle, source)
    notes += [*grain_notes, *plausibility.about_calendar(triangle, valuation_date)]
    return triangle, tuple(notes)


def _dated(triangle: Triangle, valuation_date: date | None) -> Triangle:
    """Labels with no dates are placed so that the latest diagonal ends at the valuation date."""
    calendar, months = triangle.calendar, int(cell_ends(triangle)[triangle.observed].max())
    start = calendar.start
    if start is None and valuation_date and closing_month(valuation_date) - months >= 12:
        start = first_day(closing_month(valuation_date) - months)
    if start is None:
        return triangle
    end = day_before(month_of(start) + months)
    return replace(triangle, calendar=replace(calendar, start=start, valuation_date=end))


def _at_grain(triangle: Triangle, source: TriangleSource) -> tuple[Triangle, tuple[str, ...]]:
    fine = triangle.calendar
    origin_months, development_months = wanted_months(
        source, fine.origin_months, fine.development_months
    )
    if origin_months < fine.origin_months or development_months < fine.development_months:
        raise InputError(
            f"The file has origin {PERIOD_NAMES[fine.origin_months]}s and development "
            f"{PERIOD_NAMES[fine.development_months]}s, which cannot be split into shorter "
            f"periods. Correct {setting('grain' if source.grain else 'development_grain')}."
        )
    if (origin_months, development_months) == (fine.origin_months, fine.development_months):
        return triangle, ()
    coarse = aggregate(triangle, origin_months, development_months, source.year_end or 12)
    note = (
        f"The {' × '.join(map(str, triangle.shape))} triangle is added up to origin "
        f"{PERIOD_NAMES[origin_months]}s and development {PERIOD_NAMES[development_months]}s."
    )
    if coarse.calendar.start != fine.start:
        note += f" The first origin, {coarse.origins[0]}, only starts on {fine.start}."
    return coarse, (note,)


def wanted_months(
    source: TriangleSource, origin_months: int, development_months: int
) -> tuple[int, int]:
    """The periods that the user asks for, or else those given."""
    if source.grain:
        origin_months = development_months = GRAIN_MONTHS[source.grain]
    if source.development_grain:
        development_months = GRAIN_MONTHS[source.development_grain]
    if development_months > origin_months:
        raise InputError(
            "Development periods cannot be longer than origin periods. "
            f"Set {setting('grain', source.development_grain)}."
        )
    return origin_months, development_months

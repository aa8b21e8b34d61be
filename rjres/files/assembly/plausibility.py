"""What is odd about a triangle that was read, and which setting would settle it."""

from collections.abc import Iterator
from datetime import date

import numpy as np

from rjres.cautions import Caution, Remark
from rjres.files.assembly.future import period_of
from rjres.files.assembly.raw_triangle import RawTriangle
from rjres.files.source import Basis, TriangleSource, setting
from rjres.triangle import Triangle
from rjres.triangle.diagonals import cell_ends, span_of
from rjres.triangle.periods import closing_month, is_month_end

# Few insurers have annual records longer than this; 48 or 60 columns are quarters or months.
_MOST_LIKELY_YEARS = 40

FULL_SQUARE = "Every origin is observed up to the last column."


def about_shape(raw: RawTriangle, basis: Basis, source: TriangleSource) -> Iterator[Remark]:
    """Warnings of a ragged latest diagonal, a full square, suspect zeros or missing premiums."""
    filled, (origins, columns) = raw.filled, raw.values.shape
    ends = np.where(filled, raw.diagonals, -1).max(axis=1)
    open_ends = ends[~filled[:, -1]]
    if len(open_ends) and (open_ends < ends.max()).any():
        usual = int(np.bincount(open_ends).argmax())
        odd = (ends > usual) | (~filled[:, -1] & (ends < usual))
        yield Caution(
            f"The latest amounts are not on one calendar diagonal: most are as at "
            f"{period_of(raw, usual)}, but not those of origin {raw.describe_origins(odd)}. "
            "Each origin is projected from its own last amount. Check the file, or set "
            f"{setting('as_of')} or {setting('gaps')}.",
            "diagonal",
        )
    if filled[:, -1].all() and min(origins, columns) > 1 and source.as_of is None:
        yield Caution(
            f"{FULL_SQUARE} If the later cells are projections "
            f"or hindsight, set {setting('as_of', period_of(raw, raw.newest_diagonal))}.",
            "diagonal",
        )
    if basis == "cumulative":
        yield from _about_cumulative_zeros(raw)
    else:
        yield from _about_last_increments(raw)
    calendar = raw.calendar
    is_assumed = calendar.start is None and not (source.origin_period or source.development_period)
    if is_assumed and calendar.development_months == 12 and columns > _MOST_LIKELY_YEARS:
        yield Caution(
            f"The {columns} development periods are taken as years. If they are shorter, set "
            f"{setting('origin_period')}.",
            "period",
        )
    if raw.premium is not None and np.isnan(raw.premium).any():
        yield f"There is no premium for {raw.describe_origins(np.isnan(raw.premium))}."


def _about_last_increments(raw: RawTriangle) -> Iterator[Remark]:
    latest, last_moved = raw.last_diagonal(raw.filled), raw.last_diagonal(raw.nonzero)
    if 0 <= last_moved < latest and (raw.filled & (raw.diagonals == latest)).sum() >= 3:
        yield Caution(
            "Every increment on the latest diagonal is zero, which is taken as data. If that "
            f"period is still to come, set {setting('as_of', period_of(raw, last_moved))}.",
            "diagonal",
        )


def _about_cumulative_zeros(raw: RawTriangle) -> Iterator[Remark]:
    zeros, nonzero = raw.values == 0, raw.nonzero
    falls = zeros & np.pad(nonzero, ((0, 0), (1, 0)))[:, :-1]
    if falls.any():
        yield Caution(
            f"The cumulative amount falls to zero for {raw.describe(falls)}, which is taken as "
            "data. If it is unknown, empty the cell.",
            "gaps",
        )
    first = int(raw.diagonals[nonzero].min(initial=raw.diagonals.max()))
    opens_late = zeros[:, 0] & (nonzero & (raw.diagonals == first)).any(axis=1)
    if opens_late.sum() >= 2:
        yield Caution(
            f"Every amount before {period_of(raw, first)} is zero, which is taken as data. If "
            "the records only start then, empty those cells or exclude the periods up to it.",
            "gaps",
        )


def about_as_of(triangle: Triangle, as_of: str | None) -> Iterator[str]:
    """A warning if the data stop before `as_of`."""
    if as_of is None or (triangle.calendar.start is None and as_of not in triangle.origins):
        return
    _, end = span_of(as_of, triangle.origins, triangle.calendar)
    short = end - int(cell_ends(triangle)[triangle.observed].max())
    if short > 0:
        yield f"The latest diagonal ends {short} months before {setting('as_of', as_of)} does."


def about_calendar(triangle: Triangle, valuation_date: date | None) -> Iterator[Remark]:
    """Warnings of a long first column, or a latest diagonal that is not at the valuation date."""
    calendar = triangle.calendar
    first, step = calendar.first_age_months, calendar.development_months
    if first > step:
        yield f"The first column is at an age of {first} months, so it spans more than one period."
    if valuation_date and calendar.valuation_date:
        doubts = _about_valuation(valuation_date, calendar.valuation_date, step)
        yield from (Caution(doubt, "valuation_date") for doubt in doubts)


def _about_valuation(stated: date, shown: date, step: int) -> Iterator[str]:
    early = closing_month(shown) - closing_month(stated)
    disagreement = f"The valuation date is {stated}, but the latest diagonal ends on {shown}."
    if 0 < early < step:
        yield (
            f"{disagreement} If that diagonal holds only {step - early} of its {step} months, "
            f"fitting it as a full period understates the reserve: leave it out with "
            f"{setting('as_of')}. If the origins are financial years, set {setting('year_end')}."
        )
    elif early > 0:
        yield (
            f"{disagreement} The later cells are used. To leave them out, set "
            f"{setting('as_of', stated)}."
        )
    elif early < 0:
        yield (
            f"{disagreement} The reserve is as at {shown}: it allows for no later payment, and "
            "for no claim that has occurred since. Check the file and the date, or set "
            f"{setting('year_end')} if the origins are financial years."
        )
    elif not is_month_end(stated) and stated.day > 1:
        yield f"{disagreement} Its last month is taken as a full one."

"""Calendar periods, as a user names them."""

import re
from collections.abc import Sequence

from rjres.arrays import Ints
from rjres.errors import InputError
from rjres.triangle.calendar import Calendar
from rjres.triangle.periods import (
    closing_month,
    folded,
    is_month_end,
    month_of,
    parse_period,
    straddling_year,
)
from rjres.triangle.triangle import Triangle


def diagonal_of(triangle: Triangle, period: str) -> int:
    """The last diagonal that is complete at the end of `period`. It may lie after the data."""
    calendar = triangle.calendar
    _, end = span_of(period, triangle.origins, calendar)
    if end < calendar.first_age_months:
        raise InputError(
            f"The period {period} ends before the triangle's first cell. "
            f"Its origins run from {triangle.origins[0]} to {triangle.origins[-1]}."
        )
    return (end - calendar.first_age_months) // calendar.development_months


def cell_ends(triangle: Triangle) -> Ints:
    """When each cell ends, in months from the start of the first origin."""
    calendar = triangle.calendar
    return calendar.first_age_months + triangle.diagonals * calendar.development_months


def span_of(period: str, origins: Sequence[str], calendar: Calendar) -> tuple[int, int]:
    """Where a period starts and ends, in months from the start of the first origin."""
    row = _origin_row(period, origins)
    parsed = parse_period(period) or parse_period(period, day_first=False)
    is_date = parsed is not None and parsed.day is not None
    if row is not None and not (is_date and calendar.start):
        return row * calendar.origin_months, (row + 1) * calendar.origin_months
    if calendar.start is None:
        raise InputError(
            f"The period {period} cannot be placed, because the triangle has no dates. "
            f"Name it as the origins are named, such as {origins[-1]}."
        )
    first = month_of(calendar.start)
    year_end = (first - 1) % 12 + 1 if calendar.origin_months == 12 else 12
    parsed = parse_period(period, year_end) or parsed
    if parsed is None:
        raise InputError(
            f"'{period}' is not a period. Write a year, a half-year, a quarter, a month or a "
            "date, such as 2023, 2023H1, 2023Q2, 2023-06 or 2023-06-30."
        )
    if parsed.day is None:
        return parsed.start - first, parsed.end - first
    _require_plain_date(period)
    end = closing_month(parsed.day) if is_month_end(parsed.day) else parsed.start
    return end - 1 - first, end - first


def _require_plain_date(period: str) -> None:
    readings = {parse_period(period, day_first=order) for order in (True, False)} - {None}
    if len(readings) > 1:
        raise InputError(f"The date {period} can be read in two ways. Write it as YYYY-MM-DD.")


def _origin_row(period: str, origins: Sequence[str]) -> int | None:
    """The row that an origin with this label has, or would have if the numbering went on."""
    labels = [folded(origin) for origin in origins]
    if folded(period) in labels:
        return labels.index(folded(period))
    first, wanted = straddling_year(origins[0]), straddling_year(period)
    if first and wanted and straddling_year(origins[-1]):
        return (wanted.start - first.start) // 12
    number = re.fullmatch(r"\D*([0-9]{1,3})\D*", origins[0])
    if number and parse_period(origins[0]) is None and re.fullmatch("[0-9]{1,3}", period):
        return int(period) - int(number[1])
    return None

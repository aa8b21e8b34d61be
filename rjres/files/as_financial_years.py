"""Reads a table again by financial year, where its years seem to end at its valuation."""

from collections.abc import Callable
from dataclasses import replace

from rjres.errors import InputError
from rjres.files.assembly.assemble import Assembled
from rjres.files.found import Found
from rjres.files.meaning.financial_years import financial_years
from rjres.files.reading import Reading
from rjres.files.source import TriangleSource


def by_financial_year(
    found: Found,
    first: Assembled,
    source: TriangleSource,
    read: Callable[[TriangleSource], tuple[Reading, ...]],
) -> tuple[Reading, ...]:
    """The same table with years that end at its valuation, if they are then whole. Else none.

    `first` is its first triangle by calendar year, and `read` reads it again under other keys.
    """
    if found.is_claims or source.year_end:
        return ()
    is_large = first.holds_whole_years and len(found.raws) == 1
    sign = financial_years(first.triangle, found.wordings[0].origins, is_large=is_large)
    if sign is None:
        return ()
    try:
        readings = read(source.model_copy(update={"year_end": sign.month}))
    except InputError:
        return ()
    if readings[0].triangle.calendar.first_age_months != 12:
        return ()
    return tuple(replace(each, remarks=(sign.note, *each.remarks)) for each in readings)

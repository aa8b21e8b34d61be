"""The labels along one side of a triangle, read together as periods or as numbers."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from functools import lru_cache

from rjres.errors import InputError
from rjres.files.formats.grid import Cell, quoted, text_of
from rjres.files.labels.template_codes import code_position, is_code
from rjres.files.labels.vocabulary import TOTAL, names_prior_years, says
from rjres.files.labels.worded_ages import worded_age
from rjres.files.source import setting
from rjres.triangle.periods import Period, is_month_end, parse_period, straddling_year

WORDED_AGE = "later"
"""The wording that `numbered` gives to "At end of year", "One year later" and their like."""

_LARGEST_NUMBER = 7200
"""The age in months of the last of 600 years, the most that a triangle may have."""
_NUMBERED = re.compile(
    r"([^\d<>=%€$£(-][^\d<>=%€$£]{0,40})?(\d{1,4}(?:[.,]\d{1,2})?)([^\d%€$£]{0,20})"
)
_INTERVAL = re.compile(r"(\d{1,3}) ?(?:-|–|to) ?(\d{1,3})(\D{0,12})")
_OPEN_ENDED = re.compile(
    r"(?:[>≥]=? ?)?(\d{1,3}) ?(?:(?:&|and|et|und|u\.|y|o|e|ou|or|oder) ?)?"
    r"(?:\+|more|over|later|above|mehr|plus|m[aá]s|mais|pi[uù]|oltre)?",
    re.IGNORECASE,
)
_RELATIVE = re.compile(
    r"(?:(?:year|jahr|ann[eé]e|exercice|a[nñ]o|anno) )?(?:n|gj)(?: ?([-−–+]) ?(\d{1,2}))?",
    re.IGNORECASE,
)
_YEAR_AND_PART = re.compile(r"\D*(\d{4})[-/._ ]?0?(\d)")
_SHORT_DATE = re.compile(r"\d{1,2}([-/.])\d{1,2}[-/.]\d{2,4}\b")


@dataclass(frozen=True)
class Axis:
    """The distinct labels of the origins or of the development periods."""

    cells: Sequence[Cell]
    place: Callable[[int], str]
    """Where the label with this index stands in the file."""
    heading: str = ""


@lru_cache(maxsize=1 << 16)
def numbered(cell: Cell) -> tuple[str, float] | None:
    """A label such as 12, 'Dev 3' or '24 months', as its wording and its number."""
    if isinstance(cell, date):
        return None
    if isinstance(cell, float):
        wording, number = "", cell
    elif is_code(cell):
        position = code_position(cell)
        return None if position is None else (f"code {cell.strip('[')[0].lower()}", float(position))
    elif match := _RELATIVE.fullmatch(text_of(cell)):
        wording, number = "n", float(match[2] or 0)
    elif match := _OPEN_ENDED.fullmatch(text_of(cell)):
        wording, number = "", float(match[1])
    elif age := worded_age(cell):
        return WORDED_AGE, float(age.number)
    elif match := _NUMBERED.fullmatch(text_of(cell)):
        wording = re.sub(
            r"[\W_]|(st|nd|rd|th|er|e|s)\b", "", f"{match[1] or ''} {match[3]}".lower()
        )
        number = float(match[2].replace(",", "."))
    elif (match := _INTERVAL.fullmatch(cell)) and int(match[2]) - int(match[1]) in (1, 3, 6, 12):
        wording, number = "-", float(match[2])
    else:
        return None
    is_label = 0 <= number <= _LARGEST_NUMBER and (4 * number).is_integer()
    return (wording, number) if is_label and not _is_no_single_period(cell) else None


def counts_back(cells: Sequence[Cell]) -> bool:
    """Whether the labels are N-2, N-1, N, in which the larger number is the earlier year."""
    matches = [_RELATIVE.fullmatch(text_of(cell)) for cell in cells]
    signs = {match[1] for match in matches if match and match[1]}
    return all(matches) and bool(signs) and "+" not in signs


@lru_cache(maxsize=1 << 16)
def period_in(cell: Cell, year_end: int = 12, *, day_first: bool = True) -> Period | None:
    """The one period that a cell names. A total or a prior row names none."""
    if isinstance(cell, date):
        return parse_period(cell)
    period = parse_period(text_of(cell), year_end, day_first=day_first)
    return None if period is None or _is_no_single_period(cell) else period


def any_period(cell: Cell) -> Period | None:
    """A period in either order of day and month, for telling labels from other cells."""
    return period_in(cell) or period_in(cell, day_first=False)


def read_axis(axis: Axis, year_end: int, *, day_first: bool) -> list[Period] | list[float]:
    """Every label as a period, or every label as a number."""
    periods = periods_of(axis.cells, year_end, day_first=day_first)
    if all(periods):
        return _of_one_length(axis, [period for period in periods if period])
    numbers = [numbered(cell) for cell in axis.cells]
    plain = [None if number is None or number[1] >= 1900 else number[1] for number in numbers]
    if None not in plain:
        return [number for number in plain if number is not None]
    likelier: Sequence[object] = periods if periods.count(None) <= plain.count(None) else plain
    odd = likelier.index(None)
    raise InputError(
        f"The {axis.place(odd)} holds {quoted(axis.cells[odd])}, which is not a period like the "
        f"other labels. Correct it, or leave it out with {setting('range')}."
    )


def periods_of(cells: Sequence[Cell], year_end: int, *, day_first: bool) -> list[Period | None]:
    """Forms such as 2011-12 and 2019.3 take their meaning from the other labels."""
    texts = [text_of(cell) for cell in cells]
    if len(cells) > 1 and all(straddling_year(text) for text in texts):
        return [straddling_year(text, year_end) for text in texts]
    parts = [match for text in texts if (match := _YEAR_AND_PART.fullmatch(text))]
    numbers = {int(match[2]) for match in parts}
    if len(parts) == len(cells) and numbers in ({1, 2}, {1, 2, 3, 4}):
        years = {match[1] for match in parts}
        if len(years) > 1 and all(parse_period(year) for year in years):
            months = 12 // len(numbers)
            return [Period(12 * int(m[1]) + (int(m[2]) - 1) * months, months) for m in parts]
    return [period_in(cell, year_end, day_first=day_first) for cell in cells]


def is_day_first(cells: Iterable[Cell], stated: str | None) -> bool:
    """The one order of day and month that suits every date of a table."""
    if stated:
        return stated == "dmy"
    texts = [cell for cell in cells if isinstance(cell, str) and _SHORT_DATE.match(cell)]
    dmy, mdy = ([parse_period(text, day_first=order) for text in texts] for order in (True, False))
    if dmy.count(None) != mdy.count(None):
        return dmy.count(None) < mdy.count(None)
    doubtful = [text for text, one, other in zip(texts, dmy, mdy, strict=True) if one != other]
    if _are_boundaries(dmy) != _are_boundaries(mdy):
        return _are_boundaries(dmy)
    if not doubtful or "." in doubtful[0][:3]:
        return True
    raise InputError(
        f"The date {quoted(doubtful[0])} may be day first or month first, and no other date shows "
        f"which. Set {setting('date_order')} to dmy or mdy."
    )


def _are_boundaries(periods: Iterable[Period | None]) -> bool:
    days = [period.day for period in periods if period and period.day]
    return all(day.day == 1 or is_month_end(day) for day in days)


def _is_no_single_period(cell: Cell) -> bool:
    has_words = isinstance(cell, str) and any(letter.isalpha() for letter in cell)
    return has_words and (names_prior_years(str(cell)) or says(cell, TOTAL))


def _of_one_length(axis: Axis, periods: list[Period]) -> list[Period]:
    for n, period in enumerate(periods):
        if period.months != periods[0].months:
            raise InputError(
                f"The {axis.place(n)} holds {quoted(axis.cells[n])} and the {axis.place(0)} holds "
                f"{quoted(axis.cells[0])}, periods of different lengths. Label them alike."
            )
    return periods

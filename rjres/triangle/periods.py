"""Periods as people write them: 2019, AY 2019, 2019/20, 2019Q3, Jul-19, 2019-07-31.

A month is numbered `12 × year + month − 1`, and a period ends where the next one starts.
"""

import re
import unicodedata
from dataclasses import dataclass
from datetime import date, timedelta

PERIOD_NAMES = {12: "year", 6: "half-year", 3: "quarter", 1: "month"}

_YEARS = range(1900, 2200)
_SERIAL_DAYS = range(25_000, 60_000)
_SERIAL_EPOCH = date(1899, 12, 30)
_MONTH_NAMES = (
    "january januar janner janvier enero gennaio janeiro januari",
    "february februar fevrier febrero febbraio fevereiro februari",
    "march marz maerz mrz mars marzo marco maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio maio mei",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
)
_MONTHS = {
    name[:length]: number
    for number, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in range(3, len(name) + 1)
}
_PARTS = {
    **dict.fromkeys(("q", "t", "k", "qtr", "quarter", "quartal", "trim", "trimestre"), 3),
    **dict.fromkeys(("h", "s", "hy", "hj", "half", "sem", "semestre", "halbjahr"), 6),
    **dict.fromkeys(("m", "month"), 1),
}
_YEAR_PREFIXES = {"ay", "fy", "uy", "uwy", "py", "cy"}
TIME = re.compile(r"[t ]+\d{1,2}:\d\d.*$")
_WHOLE_NUMBER = re.compile(
    r"([12][,.'’ ]?\d{3,7}|(?:[12]\d\d|[12]\d[,. ]\d{3})[,.'’ ]\d{3})(?:[.,]0+)?"
)
"""A year, 201907 or 20190731, as a spreadsheet saves it from a cell formatted as an amount."""
_RELATIVE_YEAR = re.compile(r"\(n(?: ?[-–] ?\d+)?\)")


@dataclass(frozen=True)
class Period:
    """A span of whole months, from the month numbered `start`."""

    start: int
    months: int
    day: date | None = None
    """The date, if the label is one. The period is then its month."""
    straddles: bool = False
    """Whether it is a year written as 2019/20, which does not show where it starts."""

    @property
    def end(self) -> int:
        return self.start + self.months


def month_of(day: date) -> int:
    """The number of the month in which this day lies."""
    return 12 * day.year + day.month - 1


def first_day(month: int) -> date:
    """The day on which the month with this number starts."""
    return date(month // 12, month % 12 + 1, 1)


def day_before(month: int) -> date:
    """The last day of a period that ends at this month number."""
    return first_day(month) - timedelta(days=1)


def is_month_end(day: date) -> bool:
    """Whether the day is the last of its month."""
    return (day + timedelta(days=1)).day == 1


def closing_month(day: date) -> int:
    """The end of the month that a valuation closes. The first of a month closes the one before."""
    return month_of(day) + (day.day > 1)


def period_label(start: int, months: int) -> str:
    """2019, 2019/20, 2019H2, 2019Q3, or the first month of any other period."""
    year, month = divmod(start, 12)
    if months == 12:
        return f"{year}/{(year + 1) % 100:02}" if month else str(year)
    if months == 1 or month % months:
        return f"{year}-{month + 1:02}"
    return f"{year}{'H' if months == 6 else 'Q'}{month // months + 1}"


def folded(text: str) -> str:
    """In lower case, with no accents and single spaces."""
    if not text.isascii():
        letters = unicodedata.normalize("NFKD", text)
        text = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return " ".join(text.casefold().split())


def plain_digits(label: str) -> str:
    """2019 for 2,019 or 2 019 or 2019.00. Any other label is left as it is."""
    whole = _WHOLE_NUMBER.fullmatch(label)
    return re.sub(r"\D", "", whole[1]) if whole else label


def parse_period(label: str | date, year_end: int = 12, *, day_first: bool = True) -> Period | None:
    """The period that a label names. A financial year is named by the year in which it ends."""
    if isinstance(label, date):
        return _day(label.year, label.month, label.day)
    if len(label) > 60:
        return None
    text = plain_digits(_RELATIVE_YEAR.sub("", TIME.sub("", folded(label))))
    numbers, words = re.findall(r"[0-9]+", text), re.findall(r"[^\W\d_]+", text)
    if len(words) > 4 or text.startswith(("-", "<", ">", "≤")):
        return None
    if month := next((_MONTHS[word] for word in words if word in _MONTHS), None):
        return _named_month(month, numbers)
    if len(numbers) == 1:
        return _one_number(numbers[0], words, year_end)
    if len(numbers) == 2:
        return _two_numbers(numbers, words, text, year_end)
    if len(numbers) == 3:
        return _three_numbers(numbers, day_first=day_first)
    return None


def straddling_year(label: str, year_end: int = 12) -> Period | None:
    """The year 2011/12, for a label that `parse_period` would take for December 2011."""
    match = re.fullmatch(r"\D*(\d{4}|\d\d) ?[-/–_] ?(\d{4}|\d\d)\D*", label)
    year = _year(match[1]) if match else None
    if not match or year is None or int(match[2]) not in (year + 1, (year + 1) % 100):
        return None
    return Period(12 * year + year_end % 12, 12, straddles=True)


def _year(digits: str) -> int | None:
    if len(digits) == 2:
        return int(digits) + (2000 if int(digits) < 60 else 1900)
    return int(digits) if len(digits) == 4 and int(digits) in _YEARS else None


def _day(year: int | None, month: int, day: int) -> Period | None:
    if year is None or year not in _YEARS:
        return None
    try:
        moment = date(year, month, day)
    except (ValueError, OverflowError):
        return None
    return Period(month_of(moment), 1, moment)


def _part(year: int | None, number: int, months: int, shift: int = 0) -> Period | None:
    if year is None or not 1 <= number <= 12 // months:
        return None
    return Period(12 * year + (number - 1) * months + shift, months)


def _named_month(month: int, numbers: list[str]) -> Period | None:
    if len(numbers) == 1:
        return _part(_year(numbers[0]), month, 1)
    if len(numbers) != 2:
        return None
    day, year = reversed(numbers) if len(numbers[0]) == 4 else numbers
    return _day(_year(year), month, int(day))


def _one_number(digits: str, words: list[str], year_end: int) -> Period | None:
    if len(digits) == 4 or (len(digits) == 2 and _YEAR_PREFIXES.intersection(words)):
        return _part(_year(digits), 1, 12, year_end - 12)
    if len(digits) == 5 and int(digits) in _SERIAL_DAYS and not words:
        return parse_period(_SERIAL_EPOCH + timedelta(days=int(digits)))
    if len(digits) in (5, 6):
        return _part(_year(digits[:4]), int(digits[4:]), 3 if len(digits) == 5 else 1)
    if len(digits) == 8:
        return _day(_year(digits[:4]), int(digits[4:6]), int(digits[6:]))
    return None


def _two_numbers(numbers: list[str], words: list[str], text: str, year_end: int) -> Period | None:
    year, number = sorted(numbers, key=len, reverse=True)
    months = next((_PARTS[word] for word in words if word in _PARTS), None)
    if months:
        return _part(_year(year), int(number), months, year_end - 12 if "fy" in words else 0)
    month = _part(_year(year), int(number), 1) if len(year) == 4 and len(number) < 3 else None
    return month or straddling_year(text, year_end)


def _three_numbers(numbers: list[str], *, day_first: bool) -> Period | None:
    first, second, third = numbers
    if len(first) == 4:
        return _day(_year(first), int(second), int(third))
    day, month = (first, second) if day_first else (second, first)
    return _day(_year(third), int(month), int(day))

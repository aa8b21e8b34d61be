"""A discount curve from a plain table: maturities in years, then one or more columns of rates."""

import difflib
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from rjres.errors import InputError
from rjres.files.labels.units import named_unit
from rjres.text import listing, printable

Rows = Sequence[Sequence[object]]

_LONGEST_MATURITY = 200
"""Years. EIOPA's curves run to 150, and a larger number is a calendar year or a count of months."""
LOWEST_RATE = -0.2
"""No market has come near it, so a lower figure is a percentage or no rate at all."""
_LARGEST_PLAIN_RATE = 0.25
"""Above this, a rate with no percent sign is likelier to be a percentage than a fraction."""
_USUAL_RATES = (-0.015, 0.15)
"""A curve that lies between these as fractions is likelier than one a hundredth of its size."""
_TIME_WORDS = ("maturit", "term", "year", "tenor", "time")
_NOT_SPOT = ("factor", "forward", "continuous")
_FORM = "Give maturities in years in the first column and spot rates in the second."


@dataclass(frozen=True)
class CurveReading:
    """A spot curve, with what its file says about it."""

    title: str
    maturities: tuple[float, ...]
    """In years."""
    rates: tuple[float, ...]
    """Annually compounded spot rates."""
    sha256: str = ""
    reference_date: date | None = None
    currency: str | None = None
    warnings: tuple[str, ...] = ()


def table_curve(rows: Rows, file: str, name: str | None) -> CurveReading:
    """The curve in the only column of rates, or in the one with this name. Raises InputError."""
    lines = [(n, row) for n, row in enumerate(rows, 1) if any(map(text, row))]
    if not lines:
        raise InputError(f"{file} is empty. {_FORM}")
    has_header = all(number(cell) is None for cell in lines[0][1])
    header = [text(cell) for cell in lines.pop(0)[1]] if has_header else []
    filled = sorted({n for _, row in lines for n, cell in enumerate(row) if text(cell)})
    if len(filled) < 2:
        raise InputError(f"{file} holds no discount curve. {_FORM}")
    labels = {n: cell_at(header, n) for n in filled}
    time, rate = _columns(labels, file, name)
    per_year = _periods_per_year(labels[time])
    percent = any(mark in labels[rate].lower() for mark in ("%", "percent"))
    points: dict[float, float] = {}
    for n, row in lines:
        place = f"{file}, row {n}"
        maturity = _maturity(cell_at(row, time), per_year, place)
        if maturity in points:
            raise InputError(f"{place} repeats the maturity {maturity:g}. Give each once.")
        points[maturity] = _rate(cell_at(row, rate), percent, place)
    # A rate for no time at all discounts nothing.
    maturities = tuple(sorted(points.keys() - {0.0}))
    if not maturities:
        raise InputError(f"{file} has no maturity above zero. {_FORM}")
    title = file if name is None else f"{file}, {labels[rate]}"
    rates = tuple(points[maturity] for maturity in maturities)
    if percent and not any("%" in cell_at(row, rate) for _, row in lines):
        _require_one_scale(rates, labels[rate], file)
    return CurveReading(title, maturities, rates, warnings=_doubts(file, maturities))


def text(cell: object) -> str:
    """A cell as text, with no outer spaces."""
    return "" if cell is None else str(cell).strip()


def cell_at(row: Sequence[object], column: int) -> str:
    """A cell as text, which is empty past the row's end."""
    return text(row[column]) if column < len(row) else ""


def number(cell: object) -> float | None:
    """No maturity or rate reaches 1,000, so a comma can only be the decimal mark."""
    try:
        value = float(text(cell).removesuffix("%").replace(",", ".").replace("−", "-"))
    except ValueError:
        return None
    return value if math.isfinite(value) else None


def named_column(labels: dict[int, str], name: str | None, file: str) -> int:
    """The one column with this name, in any case."""
    names = [label for label in labels.values() if label]
    if not names:
        raise InputError(f"{file} has no header row that names its curves. Add one. {_FORM}")
    if name is None:
        raise InputError(
            f"{file} holds several curves. Set solvency.discount.curve to one of "
            f"{listing(names, 60)}."
        )
    found = [n for n, label in labels.items() if label.casefold() == name.strip().casefold()]
    if len(found) > 1:
        raise InputError(f"{file} has {len(found)} curves named {printable(name)}. Rename them.")
    if not found:
        close = difflib.get_close_matches(name, names, n=1)
        hint = f"Did you mean {close[0]}?" if close else f"It has {listing(names, 60)}."
        raise InputError(f"{file} has no curve named {printable(name)}. {hint}")
    return found[0]


def _columns(labels: dict[int, str], file: str, name: str | None) -> tuple[int, int]:
    named = (n for n, label in labels.items() if label.lower().startswith(_TIME_WORDS))
    time = next(named, min(labels))
    others = {n: label for n, label in labels.items() if n != time}
    rate = min(others) if name is None and len(others) == 1 else named_column(others, name, file)
    if any(word in labels[rate].lower() for word in _NOT_SPOT):
        raise InputError(
            f"{file}: the column {labels[rate]} does not seem to hold annually compounded spot "
            "rates. Convert it to those, and head it rate."
        )
    return time, rate


def _periods_per_year(heading: str) -> int:
    """Maturities are in years, unless their heading names months or quarters."""
    if "month" in heading.lower():
        return 12
    # "Quarterly" and "semi-annual" tell the spacing or the compounding, and not the unit.
    unit = named_unit("development", "", re.sub(r"(?i)\w+ly\b", "", heading), ())
    return 12 // unit.months if unit and unit.months in (1, 3) else 1


def _require_one_scale(rates: Sequence[float], heading: str, file: str) -> None:
    """A spreadsheet stores 2.5% as 0.025, under a heading that may still say percent."""
    lowest, highest = 100 * min(rates), 100 * max(rates)
    if lowest >= _USUAL_RATES[0] and 0 < highest <= _USUAL_RATES[1]:
        raise InputError(
            f"{file}: the column {printable(heading)} is headed as percentages, but its highest "
            f"figure, {highest:g}, could be {highest:g}% or {100 * highest:g}%. If the rates are "
            "fractions, head the column rate. If not, write each as text with a percent sign."
        )


def _maturity(cell: str, per_year: int, place: str) -> float:
    value = number(cell.lower().removesuffix("y"))
    if value is None or "%" in cell or not 0 <= value / per_year <= _LONGEST_MATURITY:
        raise InputError(
            f"{place}: “{printable(cell)}” is not a maturity of up to {_LONGEST_MATURITY} years. "
            f"{_FORM}"
        )
    return value / per_year


def _rate(cell: str, percent: bool, place: str) -> float:
    value = number(cell)
    if value is None:
        raise InputError(f"{place}: “{printable(cell)}” is not a rate. Write 0.025 or 2.5%.")
    percent = percent or cell.endswith("%")
    rate = value / 100 if percent else value
    if not LOWEST_RATE < rate <= (1 if percent else _LARGEST_PLAIN_RATE):
        raise InputError(
            f"{place}: {cell} would be a rate of {100 * rate:g}% a year. Write rates as "
            "fractions, such as 0.025, or with a percent sign, such as 2.5%."
        )
    return rate


def _doubts(file: str, maturities: tuple[float, ...]) -> tuple[str, ...]:
    if maturities[0] <= 1:
        return ()
    return (
        f"The discount curve in {file} starts at {maturities[0]:g} years, and its first rate is "
        "used for all earlier payments. Check that its maturities are in years.",
    )

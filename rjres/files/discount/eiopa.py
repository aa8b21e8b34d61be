"""A spot curve from EIOPA's monthly term-structure workbook.

Only the two spot sheets are read. The shock sheets and the menu hold stale cached values.
"""

import re
from datetime import date

from rjres.errors import InputError
from rjres.files.discount.currencies import curve_currency
from rjres.files.discount.table import (
    LOWEST_RATE,
    CurveReading,
    Rows,
    cell_at,
    named_column,
    number,
)

BASIC_SHEET = "RFR_spot_no_VA"
ADJUSTED_SHEET = "RFR_spot_with_VA"

_IDENTIFIER = re.compile(r"([A-Z]{2,3})_(\d{1,2})_(\d{1,2})_(\d{4})_")
_RENAMED = {"czechia": "Czech Republic", "czech republic": "Czechia"}


def eiopa_curve(rows: Rows, file: str, name: str | None, adjusted: bool) -> CurveReading:
    """`rows` are those of the sheet with or without the adjustment, from row 1."""
    place = f"{file}, sheet {ADJUSTED_SHEET if adjusted else BASIC_SHEET}"
    first, side = _first_maturity(rows, place)
    head = rows[:first]
    named = next((row for row in head if cell_at(row, side + 1)), ())
    labels = {n: cell_at(named, n) for n in range(side + 1, len(named))}
    if name and name.casefold() not in map(str.casefold, labels.values()):
        name = _RENAMED.get(name.casefold(), name)
    column = named_column(labels, name, file)
    rates = _rates(rows, first, side, column, place)
    code, reference_date = _identity(head, column)
    no_adjustment = adjusted and any(
        cell_at(row, side) == "VA" and number(cell_at(row, column)) is None for row in head
    )
    doubt = f"EIOPA gives no volatility adjustment for {labels[column]}, so none is applied."
    currency = curve_currency(code, reference_date)
    unknown = (
        f"The currency of EIOPA's curve {labels[column]} is not known, so it is not compared with "
        "that of the claims. Check that they agree."
    )
    words = (
        f"EIOPA {labels[column]}",
        *([str(reference_date)] if reference_date else []),
        f"{'with' if adjusted and not no_adjustment else 'no'} volatility adjustment",
    )
    return CurveReading(
        title=", ".join(words),
        maturities=tuple(float(year) for year in range(1, len(rates) + 1)),
        rates=rates,
        reference_date=reference_date,
        currency=currency,
        warnings=(*([doubt] if no_adjustment else []), *([] if currency else [unknown])),
    )


def _first_maturity(rows: Rows, place: str) -> tuple[int, int]:
    """The cell where the maturities 1, 2, 3 start, as the rows above them may change."""
    for column in (1, 0):
        side = [number(cell_at(row, column)) for row in rows]
        for row in range(len(side)):
            if side[row : row + 3] == [1, 2, 3]:
                return row, column
    raise InputError(
        f"{place} has no maturities 1, 2, 3 in column B. Use the workbook as EIOPA publishes it, "
        "or save the curve as a CSV of maturities and rates."
    )


def _rates(rows: Rows, first: int, side: int, column: int, place: str) -> tuple[float, ...]:
    rates: list[float] = []
    for n, row in enumerate(rows[first:], first + 1):
        maturity, rate = number(cell_at(row, side)), number(cell_at(row, column))
        if maturity is None:
            continue
        if maturity != len(rates) + 1 or rate is None or not LOWEST_RATE < rate < 1:
            raise InputError(
                f"{place}, row {n} does not hold the spot rate for year {len(rates) + 1}. "
                "Use the workbook as EIOPA publishes it."
            )
        rates.append(rate)
    return tuple(rates)


def _identity(head: Rows, column: int) -> tuple[str, date | None]:
    """The code and the date in an identifier such as EUR_31_12_2025_SWP_LLP_20."""
    for row in head:
        if match := _IDENTIFIER.match(cell_at(row, column)):
            code, day, month, year = match.groups()
            try:
                return code, date(int(year), int(month), int(day))
            except ValueError:
                return code, None
    return "", None

"""A long table whose periods take two columns: a year, and a quarter or month within it."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from rjres.files.formats.grid import Cell, Grid, text_of
from rjres.files.labels.axis import period_in
from rjres.files.labels.vocabulary import DEVELOPMENT, ORIGIN, find_name, says, unit_months
from rjres.files.source import TriangleSource
from rjres.triangle.periods import parse_period, period_label

# Enough to tell a column of years, without a pass over a million rows for each column.
_SAMPLE_ROWS = 300
_PART = re.compile(r"([qthsm])?\D{0,8}0?(\d{1,2})\D{0,3}", re.IGNORECASE)
_LETTERS = {"q": 3, "t": 3, "h": 6, "s": 6, "m": 1}


def with_period_columns_joined(
    grid: Grid, first_row: int, left: int, headings: Sequence[str], source: TriangleSource
) -> tuple[Grid, dict[int, int]]:
    """The grid with each part's column relabelled as 2019Q3, and each such year's column of parts.

    A column that `where` or `split_by` names stays as it is, and so does the only column that
    could count development.
    """
    kept = {n for name in (*source.where, *source.split_columns) for n in find_name(name, headings)}
    kept |= {
        n for name in (source.value, source.premium) if name for n in find_name(name, headings)
    }
    years = [n for n in range(len(headings)) if _holds_years(grid, first_row, left + n)]
    joined: dict[int, int] = {}
    for part, heading in enumerate(headings if years else ()):
        months = unit_months(heading) or (3 if _is_lettered(grid.at(first_row, left + part)) else 0)
        if not months or part in kept or part in years:
            continue
        year = _year_of(part, [n for n in years if n not in joined], headings, source)
        if year is not None and (
            relabelled := _joined(grid, first_row, left + year, left + part, months)
        ):
            grid, joined[year] = relabelled, part
    return grid, joined


def _year_of(
    part: int, years: Sequence[int], headings: Sequence[str], source: TriangleSource
) -> int | None:
    """The column of years whose heading is for the same side, or else the one just before."""

    def side(column: int) -> str | None:
        heading = headings[column]
        for key in ("origin", "development"):
            if (name := getattr(source, key)) and find_name(name, [heading]):
                return key
        return (
            "development"
            if says(heading, DEVELOPMENT)
            else "origin"
            if says(heading, ORIGIN)
            else None
        )

    if side(part):
        alike = [year for year in years if side(year) == side(part)]
        return min(alike, key=lambda year: abs(year - part + 0.5), default=None)
    year = next((year for year in (part - 1, part + 1) if year in years), None)
    others = [n for n in range(len(headings)) if n not in (year, part) and (side(n) or n in years)]
    return year if others else None


def _holds_years(grid: Grid, first_row: int, column: int) -> bool:
    codes = np.unique(grid.codes[first_row : first_row + _SAMPLE_ROWS, column])
    periods = [period_in(grid.cells[code]) for code in codes[codes > 0][:20]]
    years = [period for period in periods if period and period.months == 12]
    return 2 * len(years) > len(periods)


def _is_lettered(cell: Cell) -> bool:
    return re.fullmatch("[QT][1-4]", text_of(cell)) is not None


def _number(cell: Cell, months: int) -> int | None:
    """Which quarter, half or month of its year a cell names."""
    text = text_of(cell)
    if match := _PART.fullmatch(text):
        is_right = _LETTERS.get((match[1] or "").lower(), months) == months
        return int(match[2]) if is_right and 1 <= int(match[2]) <= 12 // months else None
    period = parse_period(f"{text} 2000") if months == 1 and text.isalpha() else None
    return period.start % 12 + 1 if period and period.months == 1 else None


def _joined(grid: Grid, first_row: int, year: int, part: int, months: int) -> Grid | None:
    """None unless every row with a year has a part of one, and the parts vary."""
    size, body = len(grid.cells), grid.codes[first_row:]
    pairs, index = np.unique(
        body[:, year].astype(np.int64) * size + body[:, part], return_inverse=True
    )
    labels: dict[Cell, int] = {}
    codes, numbers = [], set()
    for year_code, part_code in zip(*np.divmod(pairs, size), strict=True):
        period, number = period_in(grid.cells[year_code]), _number(grid.cells[part_code], months)
        if period is None or not part_code:
            codes.append(part_code if period is None and number is None else 0)
        elif number is None or period.months != 12 or period.straddles:
            return None
        else:
            label = period_label(period.start + (number - 1) * months, months)
            codes.append(labels.setdefault(label, size + len(labels)))
            numbers.add(number)
    # Months 3, 6, 9, 12 may end quarters; 12 alone is an age, or says nothing.
    if len(numbers) < 2:
        return None
    changed = grid.codes.copy()
    changed[first_row:, part] = np.array(codes)[index]
    return replace(grid, codes=changed, cells=[*grid.cells, *labels])

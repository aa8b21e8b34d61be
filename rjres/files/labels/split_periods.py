"""Periods that a wide table labels in two cells: the year, and then its quarter or month."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from rjres.files.formats.grid import Cell, Grid, text_of
from rjres.files.limits import SEARCHED_CELLS
from rjres.triangle.periods import parse_period, period_label, plain_digits

_YEAR = re.compile(r"(?:19|20)\d\d")
_FEWEST_PERIODS = 4
"""Fewer pairs could count on by chance."""
_LONGEST_PART = 14
"""Characters, enough for "4ème trimestre"."""


def with_periods_joined(grid: Grid) -> Grid:
    """The grid with 2019 | Q3 as one label, 2019Q3. The year may stand on its first line alone."""
    searched = grid.codes[: SEARCHED_CELLS // max(grid.width, 1)]
    used = np.unique(searched).tolist()
    years = [code for code in used if _year(grid.cells[code])]
    parts = [code for code in used if _part(grid.cells[code])] if years else []
    is_year, is_part = np.isin(searched, years), np.isin(searched, parts)
    codes, labels = None, list[Cell]()
    for is_across in (False, True):
        lines, has_year, has_part = (x.T if is_across else x for x in (searched, is_year, is_part))
        done: set[tuple[int, int]] = set()
        for first, side in np.argwhere(has_year[:, :-1] & has_part[:, 1:]).tolist():
            if (first, side) in done:
                continue
            pairs = list(_pairs(grid, lines[first:, side : side + 2]))
            done.update((first + n, side) for n in range(len(pairs)))
            if joined := _labels(pairs):
                codes = grid.codes.copy() if codes is None else codes
                cells = (codes.T if is_across else codes)[first : first + len(joined)]
                start = len(grid.cells) + len(labels)
                cells[:, side], cells[:, side + 1] = 0, range(start, start + len(joined))
                labels += joined
    return grid if codes is None else replace(grid, codes=codes, cells=[*grid.cells, *labels])


def _year(cell: Cell) -> int | None:
    text = plain_digits(text_of(cell))
    return int(text) if _YEAR.fullmatch(text) else None


def _part(cell: Cell) -> tuple[int, int | None] | None:
    """Its number within the year, and its length in months where the label shows that."""
    text = text_of(cell)
    if text.isascii() and text.isdecimal():
        return (int(text), None) if len(text) <= 2 and 1 <= int(text) <= 12 else None
    is_worded = isinstance(cell, str) and len(text) <= _LONGEST_PART and re.search(r"[^\W\d]", text)
    period = parse_period(f"{text} 2000") if is_worded else None
    if period is None or period.months == 12 or period.day:
        return None
    return period.start % 12 // period.months + 1, period.months


def _pairs(grid: Grid, lines: np.ndarray) -> Iterator[tuple[int, int, int | None]]:
    year = None
    for year_code, part_code in lines:
        year = _year(grid.cells[year_code]) if year_code else year
        part = _part(grid.cells[part_code])
        if year is None or part is None:
            return
        yield year, *part


def _labels(pairs: Sequence[tuple[int, int, int | None]]) -> list[str]:
    """Empty unless they are consecutive periods of more than one year."""
    if len(pairs) < _FEWEST_PERIODS or pairs[0][0] == pairs[-1][0]:
        return []
    months = pairs[0][2] or {2: 6, 4: 3, 12: 1}.get(max(number for _, number, _ in pairs))
    if months is None:
        return []
    starts = [12 * year + (number - 1) * months for year, number, _ in pairs]
    is_consecutive = set(np.diff(starts).tolist()) in ({months}, {-months})
    return [period_label(start, months) for start in starts] if is_consecutive else []

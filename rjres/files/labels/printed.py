"""What print adds to a wide table: marks on its years, lone currency signs, and row totals."""

import re
from dataclasses import replace
from itertools import groupby

import numpy as np

from rjres.files.formats.amounts import CURRENCY, parse_amounts
from rjres.files.formats.grid import Grid

_MOST_CELLS = 100_000
"""Anything larger was never a printed page."""
_MARKED_YEAR = re.compile(
    r"(?:(\d{1,2})[.)] +)?((?:19|20)\d\d)(?: ?[(\[]\d(?:, ?\d)*[)\]]|[¹²³⁴])*"
)
_FEWEST_ROWS = 4
"""Fewer rows could end in their own sums by chance."""


def as_plain_table(grid: Grid) -> Grid:
    """The grid with each label over its amounts, and nothing but amounts in the rows."""
    if grid.codes.size > _MOST_CELLS or not grid.codes.size:
        return grid
    return _without_row_totals(_without_signs(_with_plain_years(grid)))


def _with_plain_years(grid: Grid) -> Grid:
    """'2018(1)' and '2. 2018' as 2018, unless the marks tell the periods of one year apart."""
    texts = ((code, cell) for code, cell in enumerate(grid.cells) if isinstance(cell, str))
    found = {n: m for n, cell in texts if len(cell) > 4 and (m := _MARKED_YEAR.fullmatch(cell))}
    lines = [match[1] for match in found.values() if match[1]]
    years = {match[2] for match in found.values()}
    if len(years) <= 0.6 * len(found) or len(set(lines)) < 0.6 * len(lines):
        return grid
    cells = [found[code][2] if code in found else cell for code, cell in enumerate(grid.cells)]
    return replace(grid, cells=cells)


def _without_signs(grid: Grid) -> Grid:
    """A filing gives '$' a column of its own, and puts the heading over it."""
    texts = ((code, cell) for code, cell in enumerate(grid.cells) if isinstance(cell, str))
    is_sign = np.isin(grid.codes, [code for code, cell in texts if CURRENCY.fullmatch(cell)])
    codes = grid.codes.copy()
    for column in np.flatnonzero(is_sign[:, :-1].any(axis=0)).tolist():
        moves = (codes[:, column] > 0) & ~is_sign[:, column]
        is_before_amounts = codes[is_sign[:, column], column + 1].all()
        if is_before_amounts and not codes[moves, column + 1].any():
            codes[moves, column + 1], codes[moves, column] = codes[moves, column], 0
    return replace(grid, codes=codes)


def _without_row_totals(grid: Grid) -> Grid:
    """Text pasted from a page loses its empty cells, so the side columns close up on each row.

    They show by their amounts, in rows that each end one cell earlier: the last is the row's sum,
    and the one before it may repeat the latest amount.
    """
    ends = ((grid.codes > 0) * np.arange(1, grid.width + 1)).max(axis=1)
    steps = ends + np.arange(len(ends))
    stairs = [list(rows) for _, rows in groupby(np.flatnonzero(ends > 2), key=steps.__getitem__)]
    stairs = [rows for rows in stairs if len(rows) >= _FEWEST_ROWS]
    if not stairs:
        return grid
    readings = (parse_amounts(grid.cells, mark, None).values[grid.codes] for mark in ".,")
    for values in readings:
        for rows, extra in ((rows, extra) for rows in stairs for extra in (2, 1)):
            closed = [_ends_in_sum(values[row, : ends[row]], extra) for row in rows]
            if sum(closed) >= max(_FEWEST_ROWS, 0.7 * len(rows)):
                codes = grid.codes.copy()
                for row in rows:
                    codes[row, ends[row] - extra :] = 0
                note = (
                    f"Rows {rows[0] + 1} to {rows[-1] + 1} end in their own totals"
                    f"{', after their latest amounts again' if extra == 2 else ''}, which are "
                    "left out."
                )
                return _without_row_totals(replace(grid, codes=codes, notes=(*grid.notes, note)))
    return grid


def _ends_in_sum(row: np.ndarray, extra: int) -> bool:
    """The row's first number may be its label."""
    amounts, total = row[:-extra][~np.isnan(row[:-extra])], row[-1]
    if not len(amounts) or not total > 0 or (extra == 2 and row[-2] != amounts[-1]):
        return False
    slack = min(len(amounts) / 2, 0.01 * total)
    return bool((np.abs(amounts.sum() - np.array([0, amounts[0]]) - total) <= slack).any())

"""Reads a table of age-to-age factors: ages in months beside them, or above them."""

import re

import numpy as np

from rjres.errors import InputError
from rjres.files.benchmark_source import LEAST_FACTOR, MOST_FACTOR
from rjres.files.formats.amounts import parse_amounts
from rjres.files.formats.grid import Area, Grid, quoted, text_of
from rjres.files.opening import Opened
from rjres.files.source import TriangleSource

_AGE = re.compile(r"([0-9]{1,4})(?:\s*(?:[-–:/]|to)\s*([0-9]{1,4}))?")
_TO_ULTIMATE = re.compile(r"\bult|cumul|cdf", re.IGNORECASE)
_FORM = "Give two columns or two rows: ages in months, such as 60 or 60-72, and their factors."

_CellIndex = tuple[int, int]


def read_factor_table(file: Opened, source: TriangleSource) -> list[tuple[int, int | None, float]]:
    """Each factor with the age that it starts at and, if the label gives it, ends at."""
    grid = _one_grid(file, source)
    rows, columns = (np.flatnonzero(grid.codes.any(axis=axis)).tolist() for axis in (1, 0))
    down = [((row, columns[0]), (row, columns[-1])) for row in rows]
    across = [((rows[0], column), (rows[-1], column)) for column in columns]
    if len(columns) == 2 and (len(rows) != 2 or not _ages_lie_across(grid, across)):
        pairs = down
    elif len(rows) == 2:
        pairs = across
    else:
        raise InputError(
            f"The table has {len(rows)} rows and {len(columns)} columns. {_FORM} Set range if "
            "the sheet holds more."
        )
    pairs = _without_headings(grid, pairs)
    cells = [grid.at(*place) for _, place in pairs]
    # A factor is never in the thousands, so its one mark is the decimal mark.
    decimal = source.decimal or ("," if any("," in str(cell) for cell in cells) else ".")
    factors = parse_amounts(cells, decimal, grid.separator).values.tolist()
    return [_entry(grid, *pair, factor) for pair, factor in zip(pairs, factors, strict=True)]


def _one_grid(file: Opened, source: TriangleSource) -> Grid:
    grids = [grid for grid in file.grids(source) if grid.codes.any()]
    if len(grids) > 1:
        raise InputError("The workbook has several sheets. Name the factors' one in sheet.")
    if grids and source.range:
        grids = [grids[0].within(Area.parse(source.range))]
    if not grids or not grids[0].codes.any():
        raise InputError(f"The table is empty. {_FORM}")
    return grids[0]


def _ages_lie_across(grid: Grid, across: list[tuple[_CellIndex, _CellIndex]]) -> bool:
    """In a 2 × 2 table, whether the cell at the top right is an age."""
    return _AGE.fullmatch(text_of(grid.at(*across[1][0]))) is not None and (
        _AGE.fullmatch(text_of(grid.at(*across[0][1]))) is None
    )


def _without_headings(
    grid: Grid, pairs: list[tuple[_CellIndex, _CellIndex]]
) -> list[tuple[_CellIndex, _CellIndex]]:
    label, heading = (text_of(grid.at(*place)) for place in pairs[0])
    if label[:1].isdigit() or len(pairs) == 1:
        return pairs
    if _TO_ULTIMATE.search(heading):
        raise InputError(
            f"The heading in {grid.place(*pairs[0][1])}, {quoted(heading)}, suggests factors to "
            "ultimate. Give age-to-age factors, each of those over the next, and head them so."
        )
    return pairs[1:]


def _entry(
    grid: Grid, age: _CellIndex, value: _CellIndex, factor: float
) -> tuple[int, int | None, float]:
    label = grid.at(*age)
    if not (match := _AGE.fullmatch(text_of(label))):
        remedy = _FORM
        if re.search("ult|tail", text_of(label), re.IGNORECASE):
            remedy = "A factor to ultimate has no age to end at: leave it out, or use tail.factor."
        raise InputError(f"{grid.place(*age)} holds {quoted(label)}, which is no age. {remedy}")
    if not LEAST_FACTOR <= factor <= MOST_FACTOR:
        raise InputError(
            f"{grid.place(*value)} holds {quoted(grid.at(*value))}, which is no age-to-age factor. "
            "Give the cumulative amount at the next age over that at this one, such as 1.025."
        )
    return int(match[1]), int(match[2]) if match[2] else None, factor

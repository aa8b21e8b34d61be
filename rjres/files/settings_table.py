"""A table of settings in a workbook or text file: a row of headings, and the rows beneath it."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from rjres.errors import InputError
from rjres.files.formats.amounts import is_amount, is_percent, parse_amounts
from rjres.files.formats.grid import UNCALCULATED, Area, Cell, Grid, quoted, text_of
from rjres.files.labels.vocabulary import find_name
from rjres.files.locators import Locator
from rjres.files.reader import TriangleReader
from rjres.files.source import TriangleSource
from rjres.schema import Label, SpecBlock
from rjres.text import listing
from rjres.triangle.periods import folded

SEGMENT = "segment"
_COMMENT = "#"
_ERROR_VALUES = ("#N/A", "#NV", "#REF!", "#DIV/0!", "#VALUE!", "#NAME?", "#NUM!", "#NULL!")

CellIndex = tuple[int, int]
"""Row and column, from 0."""


class TableSource(SpecBlock):
    """A table of settings."""

    path: Label
    """The file, relative to the spec: CSV, text or a workbook."""
    sheet: Label | None = None
    """By default a workbook's only sheet, or the one that is named as the key is."""
    range: Label | None = None
    """The cells with their headings, such as B4:H20, where the sheet holds more."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark, where amounts such as 1.234 leave it in doubt."""
    separator: Annotated[str, Field(min_length=1)] | None = None
    """A text file's field separator: one character, tab or space."""
    encoding: str | None = None
    """A text file's encoding, such as cp1250, where it is not Unicode or Windows-1252."""


@dataclass(frozen=True)
class SettingsTable:
    """Rows and columns are those of the sheet, counted from 0."""

    path: Locator
    sha256: str
    grid: Grid
    decimal: str | None
    top: int
    """The row of the headings."""
    headings: dict[int, str]
    """By column, without the comments."""
    rows: tuple[int, ...]
    """Those that hold something."""

    def at(self, row: int, column: int) -> str:
        """The file, sheet and cell."""
        return f"{_location(self.path, self.grid)}, {self.grid.place(row, column)}"

    def error(self, row: int, column: int, words: str) -> InputError:
        return InputError(f"{self.at(row, column)}: {words}")

    def column(self, *names: str) -> int | None:
        """The first that has one of these headings."""
        found = (c for name in names for c, text in self.headings.items() if folded(text) == name)
        return next(found, None)

    def cell(self, row: int, column: int) -> Cell:
        """Raises InputError for a failed formula, which must not pass for an empty cell."""
        cell = self.grid.at(row, column)
        if cell == UNCALCULATED or cell in _ERROR_VALUES:
            raise self.error(
                row, column, f"it holds {quoted(cell)}. Calculate or correct it, and save the file."
            )
        return cell

    def numbers(self, places: Iterable[CellIndex]) -> tuple[dict[CellIndex, float], list[str]]:
        """Those of these cells that are numbers, read with one decimal mark, and any notes."""
        cells = {place: self.cell(*place) for place in places}
        cells = {at: cell for at, cell in cells.items() if is_amount(cell) or is_percent(cell)}
        where = _location(self.path, self.grid)
        try:
            read = parse_amounts(
                [*cells.values()], self.decimal, self.grid.separator, percents=True
            )
        except InputError as error:
            raise InputError(f"{where}: {_as_keys(error)}") from None
        for place, is_dash, is_unreadable in zip(cells, read.dashes, read.unreadable, strict=True):
            if is_dash:
                raise self.error(
                    *place, "a dash may mean 0 or nothing. Write 0, or empty the cell."
                )
            if is_unreadable:
                raise self.error(
                    *place,
                    f"{quoted(cells[place])} has another decimal mark than the table's other "
                    "numbers. Write them all alike.",
                )
        notes = [f"{where}: {_as_keys(note)}" for note in read.notes]
        return dict(zip(cells, read.values.tolist(), strict=True)), notes


def read_table(reader: TriangleReader, source: TableSource, base: Path, key: str) -> SettingsTable:
    """Its headings are the first row that has `segment`, or else the first. Raises InputError."""
    keys = TriangleSource(**source.model_dump(include=set(TableSource.model_fields)))
    path = keys.resolve(base)
    try:
        file = reader.file(path)
        grid = _one_grid([grid for grid in file.grids(keys) if grid.codes.any()], key)
        if source.range:
            grid = grid.within(Area.parse(source.range))
    except InputError as error:
        raise InputError(f"{path}: {_as_keys(error)}") from None
    filled = np.flatnonzero(grid.codes.any(axis=1)).tolist()
    if not filled:
        raise InputError(f"{_location(path, grid)}: the range is empty. Correct it.")
    named = np.isin(grid.codes, find_name(SEGMENT, grid.cells)).any(axis=1)
    top = int(named.argmax()) if named.any() else filled[0]
    headings = _headings(path, grid, top)
    rows = (row for row in filled if row > top and grid.codes[row, list(headings)].any())
    return SettingsTable(path, file.sha256, grid, source.decimal, top, headings, tuple(rows))


def _one_grid(grids: list[Grid], key: str) -> Grid:
    if not grids:
        raise InputError("The table is empty. Give it a row of headings.")
    names = [str(grid.sheet) for grid in grids]
    found = find_name(key, names) if len(grids) > 1 else [0]
    if not found:
        raise InputError(f"The workbook has the sheets {listing(names)}. Name one in sheet.")
    return grids[found[0]]


def _headings(path: Locator, grid: Grid, top: int) -> dict[int, str]:
    headings: dict[int, str] = {}
    for column in np.flatnonzero(grid.codes[top:].any(axis=0)).tolist():
        text = text_of(grid.at(top, column))
        where = f"{_location(path, grid)}, {grid.place(top, column)}"
        if not text:
            raise InputError(
                f"{where}: the column has no heading. Head it with a key, or with {_COMMENT} if it "
                "holds comments."
            )
        if text.startswith(_COMMENT) and text not in _ERROR_VALUES:
            continue
        if folded(text) in map(folded, headings.values()):
            raise InputError(f"{where}: another column is headed {quoted(text)}. Keep one of them.")
        headings[column] = text
    return headings


def _location(path: Locator, grid: Grid) -> str:
    return str(path) if grid.sheet is None else f"{path}, sheet '{grid.sheet}'"


def _as_keys(words: object) -> str:
    """A reader's message without the command-line options, which a table has not."""
    text = str(words)
    for key in TableSource.model_fields:
        text = text.replace(f"{key} (--{key})", f"{key} beside the table's path")
    return text

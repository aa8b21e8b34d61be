"""A sheet or a text file as a grid of cells."""

import re
from array import array
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from itertools import count
from typing import Self

import numpy as np
from numpy.typing import NDArray

from rjres.cautions import Remark
from rjres.errors import InputError
from rjres.files.limits import MAX_ROWS, MAX_TEXT_CELLS

Cell = str | float | date
"""An empty cell is the empty string."""

UNCALCULATED = "a formula with no saved value"
"""Stands in a cell whose formula was never calculated."""

PADDING = " \t\r\n\xa0\u2007\u2009\u202f\u200b\u200e\u200f\u3000\ufeff\x1a"
_TITLE_ROWS = 1000
"""Allowed on top of the limit of rows, for titles and the header."""
_CORNER = r"\$?([A-Z]{1,3})\$?([0-9]{1,7})?"


@dataclass(frozen=True)
class Area:
    """A rectangle of cells, counted from 0, with both ends included."""

    top: int
    left: int
    bottom: int
    right: int

    @classmethod
    def parse(cls, text: str) -> Self:
        match = re.fullmatch(f"{_CORNER}(?::|\\.\\.){_CORNER}", text.upper().replace(" ", ""))
        if not match or "0" in (match[2], match[4]):
            raise InputError(f"The range {text} is not a range of cells. Write it as B4:L14.")
        left, right = sorted((column_index(match[1]), column_index(match[3])))
        top, bottom = sorted((int(match[2] or 1), int(match[4] or MAX_ROWS + _TITLE_ROWS)))
        return cls(max(top - 1, 0), left, bottom - 1, right)

    @property
    def slices(self) -> tuple[slice, slice]:
        return slice(self.top, self.bottom + 1), slice(self.left, self.right + 1)

    def overlaps(self, other: Self) -> bool:
        shares_rows = self.top <= other.bottom and other.top <= self.bottom
        return shares_rows and self.left <= other.right and other.left <= self.right

    def __str__(self) -> str:
        return f"{address(self.top, self.left)}:{address(self.bottom, self.right)}"


@dataclass(frozen=True, eq=False)
class Grid:
    """Each distinct value is held once, so a long table's repeated labels cost little."""

    codes: NDArray[np.int32]
    """Rows × columns of indexes into `cells`. Index 0 is the empty cell."""
    cells: Sequence[Cell]
    sheet: str | None = None
    hidden: bool = False
    separator: str | None = None
    notes: tuple[Remark, ...] = ()
    has_lines: bool = field(default=True, kw_only=True)
    """False for Parquet, whose rows are counted from the first under the headings."""
    rows: NDArray[np.int64] | None = field(default=None, kw_only=True)
    """Where the file has each row, if the grid holds only some."""

    @property
    def height(self) -> int:
        return self.codes.shape[0]

    @property
    def width(self) -> int:
        return self.codes.shape[1]

    def at(self, row: int, column: int) -> Cell:
        """The cell, which is empty outside the grid."""
        height, width = self.codes.shape
        inside = 0 <= row < height and 0 <= column < width
        return self.cells[self.codes[row, column]] if inside else ""

    def within(self, area: Area) -> Self:
        """The same grid with every cell outside the area emptied."""
        codes = np.zeros_like(self.codes[: area.bottom + 1, : area.right + 1])
        codes[area.slices] = self.codes[area.slices]
        return replace(self, codes=codes)

    def place(self, row: int, column: int) -> str:
        """`cell C4`, with the line in a text file."""
        if not self.has_lines:
            return f"cell {quoted(self.at(0, column))} of row {self.line(row)}"
        cell = f"cell {address(self.line(row) - 1, column)}"
        return cell if self.sheet is not None else f"{cell} (line {self.line(row)})"

    def line(self, row: int) -> int:
        """The number by which the user knows a row."""
        return (row if self.rows is None else int(self.rows[row])) + self.has_lines


class TooLargeError(InputError):
    """A table is beyond one of the limits."""


def too_large(limit: str) -> TooLargeError:
    return TooLargeError(
        f"The table is larger than the limit of {limit}. Split it, drop unused columns, or add it "
        "up to periods first."
    )


def build_grid(rows: Iterable[Sequence[object]], left: int = 0) -> Grid:
    """A grid from rows of any length, the first cell of each being in column `left`."""
    index: dict[object, int] = defaultdict(count(1).__next__, {"": 0})
    flat, lengths = array("i"), array("i")
    for row in rows:
        flat.extend(map(index.__getitem__, row))
        lengths.append(len(row))
        if len(lengths) > MAX_ROWS + _TITLE_ROWS or len(flat) > MAX_TEXT_CELLS:
            break
    width = max(lengths, default=0)
    require_table_size(len(lengths), width)
    cells = list(map(cleaned, index))
    del index
    kept = np.fromiter((cell != "" for cell in cells), dtype=bool, count=len(cells))
    codes = np.zeros((len(lengths), left + width), dtype=np.int32)
    codes[:, left:][np.arange(width) < np.asarray(lengths)[:, None]] = flat
    codes *= kept[codes]
    return Grid(codes, cells)


def require_table_size(rows: int, columns: int = 0) -> None:
    """Refuse a table that is too large, before it is laid out."""
    if rows > MAX_ROWS + _TITLE_ROWS or rows * columns > MAX_TEXT_CELLS:
        raise too_large(f"{MAX_ROWS:,} rows or {MAX_TEXT_CELLS:,} cells")


def cleaned(value: object) -> Cell:
    """A value as a grid holds it."""
    if isinstance(value, str):
        text = value.strip(PADDING)
        # Exports guard text from a spreadsheet by writing ="2019" or '=1+1.
        if text.startswith(("'", '="')):
            return text[1:] if text[0] == "'" else text[1:].strip('"')
        return text
    if isinstance(value, datetime):
        return value.date()
    if isinstance(value, int | float):
        return float(value)
    return value if isinstance(value, date) else str(value)


def text_of(cell: Cell) -> str:
    """A cell as a label: 2019 and not 2019.0, and on one line."""
    if isinstance(cell, float):
        return f"{cell:.15g}"
    return " ".join(str(cell).split())


def quoted(cell: Cell) -> str:
    """A cell for a message."""
    text = text_of(cell)
    if text in ("", UNCALCULATED):
        return text or "nothing"
    return f"'{text}'" if len(text) <= 40 else f"'{text[:39]}…'"


def column_index(letters: str) -> int:
    """0 for A, and 26 for AA."""
    index = 0
    for letter in letters:
        index = 26 * index + ord(letter) - ord("A") + 1
    return index - 1


def column_letters(index: int) -> str:
    """A for 0, and AA for 26."""
    rest, last = divmod(index, 26)
    return (column_letters(rest - 1) if rest else "") + chr(ord("A") + last)


def address(row: int, column: int) -> str:
    """`C4`, for a row and a column that are counted from 0."""
    return f"{column_letters(column)}{row + 1}"

"""Sheets of titles, notes and tables, in one style. Text is always written as text."""

import io
import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from itertools import zip_longest
from pathlib import Path
from typing import Any

import xlsxwriter

from rjres.reports.terminal import decimals_for
from rjres.reports.workbook import printing
from rjres.reports.workbook.quick_sheet import QuickWorksheet
from rjres.reports.workbook.text_width import lines_of
from rjres.text import printable

Value = str | float | date | None
Row = Sequence[Value]

NAVY, PALE, GREY, RED, AMBER = "#1F3864", "#DDE5F2", "#D9D9D9", "#C00000", "#FFE699"

_FORMATS = {
    "text": "General",
    "prose": "General",
    "status": "General",
    "count": "#,##0",
    "plain": "0",
    "percent": "0.0%",
    "fine": "0.000%",
    "number": "#,##0.0000",
    "ratio": "0.000",
    "score": "0.0",
    "date": "yyyy-mm-dd",
}
_TEXT = ("text", "prose", "status")
_FONT_SIZE, _LINE_HEIGHT, _ROW_HEIGHT = 9, 11.25, 13.5
"""In points. The heights are whole pixels."""
_INDENT = 14
"""In pixels."""
_NOTE_WIDTH = 110
"""In characters."""
_LAST_ROW = 1_048_000
"""Excel stops at 1,048,576."""


@dataclass(frozen=True)
class Column:
    """A table's heading, and the format of the cells under it."""

    heading: str
    kind: str = "amount"
    """`amount`, or a key of `_FORMATS`. Prose wraps; a status is red unless it is good."""


def columns(kind: str, *headings: str) -> list[Column]:
    """Columns of one kind."""
    return [Column(heading, kind) for heading in headings]


class Book:
    """A workbook, with the styles that its sheets share."""

    def __init__(self, content: io.BytesIO, title: str, sizes: dict[str, float]) -> None:
        """`sizes` gives the size of each segment's amounts, which sets their decimals."""
        self.workbook = xlsxwriter.Workbook(
            content,
            {
                "in_memory": True,
                "default_format_properties": {"font_name": "Arial", "font_size": _FONT_SIZE},
            },
        )
        self.workbook.set_properties({"title": printable(title)[:250]})
        self.title = title
        self.size = max(sizes.values(), default=0)
        self.apart = False
        """Whether the next sheets are the validator's, which a printed workbook leaves out."""
        self.sheets: list[Sheet] = []
        self._formats = {name: amount_format(decimals_for(size)) for name, size in sizes.items()}
        self._styles: dict[object, Any] = {}

    def style(self, **properties: Any) -> Any:
        """XlsxWriter's format with those properties, made once."""
        key = tuple(properties.items())
        if key not in self._styles:
            self._styles[key] = self.workbook.add_format(properties)
        return self._styles[key]

    def amount_format(self, segment: Value = None) -> str:
        """The number format that suits the segment's amounts, or else the largest segment's."""
        return self._formats.get(str(segment)) or amount_format(decimals_for(self.size))

    def sheet(self, name: str, title: str, widths: Sequence[float] = ()) -> "Sheet":
        """With no `widths`, the columns fit their contents."""
        self.sheets.append(Sheet(self, name, title, widths))
        return self.sheets[-1]

    def close(self) -> None:
        for sheet in self.sheets:
            sheet.finish()
        self.workbook.close()


def amount_format(decimals: int) -> str:
    """A number format with thousands marked."""
    return "#,##0" + ("." + "0" * decimals if decimals else "")


@contextmanager
def new_book(path: Path, title: str, sizes: dict[str, float]) -> Iterator[Book]:
    """A workbook, which is written to `path` when the block ends."""
    content = io.BytesIO()
    book = Book(content, title, sizes)
    yield book
    book.close()
    path.write_bytes(content.getbuffer())


class Sheet:
    """A worksheet that is written from the top down, and laid out when it is finished."""

    def __init__(self, book: Book, name: str, title: str, widths: Sequence[float]) -> None:
        self.book, self.name, self.page = (
            book,
            name,
            book.workbook.add_worksheet(name, QuickWorksheet),
        )
        self.title, self.apart = title, book.apart
        self.widths, self._fixed = dict(enumerate(widths)), bool(widths)
        """In characters. A column of width 0 is hidden."""
        self.heights: dict[int, float] = {0: 22}
        """In points, of the rows that are not fitted to their text. A row of 0 is hidden."""
        self.blocks: set[int] = set()
        """The rows where a printed page may start."""
        self.groups: set[int] = set()
        """The first rows of blocks that belong together."""
        self.labels = 1
        """The columns that each printed page repeats."""
        self.charts: list[tuple[int, int, Any]] = []
        """Each with its row, and its distance from the left edge in pixels."""
        self.reach = 0
        """How far charts reach from the left edge, in pixels."""
        self.pages = 0
        """How many it prints on, once it is finished."""
        self._notes: list[tuple[int, str, Any, bool]] = []
        self._wrapped: list[tuple[int, int, str, bool]] = []
        self._row_styles: dict[object, list[Any]] = {}
        printing.set_up(self.page, book.title)
        self.page.set_default_row(_ROW_HEIGHT)
        self.page.write_string(
            0, 0, printable(title), book.style(bold=True, font_size=14, font_color=NAVY)
        )
        self.row = 1

    def note(self, *paragraphs: str, **properties: Any) -> None:
        """Text across the sheet, in one row."""
        style = self.book.style(text_wrap=True, valign="top", **properties)
        text = "\n".join(map(printable, paragraphs))[:32_000]
        self._notes.append((self.row, text, style, properties.get("bold", False)))
        self.row += 1

    def heading(self, text: str) -> None:
        style = self.book.style(bold=True, font_size=11, font_color=NAVY)
        self.page.write_string(self.row + 1, 0, printable(text), style)
        self.blocks.add(self.row)
        self.heights[self.row + 1] = 17
        self.row += 2

    def listing(self, heads: Sequence[Column], rows: Iterable[Row], frozen: int = 1) -> None:
        """The sheet's one table, with a frozen header and filters."""
        self.row += 1
        top = self.row
        self.table(heads, rows)
        self.page.freeze_panes(top + 1, frozen)
        self.page.repeat_rows(top)
        self.labels = frozen
        self.page.autofilter(top, 0, max(self.row - 1, top), len(heads) - 1)

    def table(self, heads: Sequence[Column], rows: Iterable[Row]) -> None:
        """A row with a `Total` among its first two cells is set in bold."""
        self.header(heads)
        kinds = tuple(head.kind for head in heads)
        write_number, write_blank = self.page.write_number, self.page.write_blank
        for row in rows:
            if self.row >= _LAST_ROW:
                self.note(
                    "The sheet is full. The remaining rows are in the JSON file.", font_color=RED
                )
                return
            key = self.book.amount_format(row[0]), any(isinstance(v, Total) for v in row[:2])
            if (styles := self._row_styles.get((kinds, key))) is None:
                styles = self._row_styles[kinds, key] = [self._style(kind, *key) for kind in kinds]
            for index, (value, style) in enumerate(zip_longest(row[: len(kinds)], styles)):
                # Most cells are empty or fit any column, and a large run has very many.
                if type(value) is float and -1e5 < value < 1e5:
                    write_number(self.row, index, value, style)
                elif value is None:
                    write_blank(self.row, index, None, style)
                elif kinds[index] == "status" and value not in ("ok", "yes", "complete"):
                    self.write(index, value, self._alarm(), "status")
                else:
                    self.write(index, value, style, kinds[index])
            self.row += 1

    def _alarm(self) -> Any:
        return self.book.style(
            bold=True, font_color=RED, valign="top", indent=1, bottom=1, bottom_color=GREY
        )

    def header(self, heads: Sequence[Column]) -> None:
        for index, head in enumerate(heads):
            text = head.kind in _TEXT
            style = self.book.style(
                bold=True, font_color="white", bg_color=NAVY, text_wrap=True, valign="top",
                align="left" if text else "right", indent=1,
            )  # fmt: skip
            heading = printable(head.heading)
            self.page.write_string(self.row, index, heading, style)
            self._widen(index, max(map(len, heading.split() or [""]), default=0) + 5)
            self._wrapped.append((self.row, index, heading, True))
        self.row += 1

    def write(self, column: int, value: Value, style: Any, kind: str = "amount") -> None:
        if isinstance(value, str):
            text = printable(value)[:32_000]
            self.page.write_string(self.row, column, text, style)
            self._widen(column, min(len(text) + 3, 70 if kind == "prose" else 45))
            if kind in _TEXT and len(text) + 3 > self.widths.get(column, 0):
                self._wrapped.append((self.row, column, text, False))
        elif isinstance(value, date):
            self.page.write_datetime(self.row, column, value, style)
            self._widen(column, 13)
        elif value is None or not math.isfinite(value):
            self.page.write_blank(self.row, column, None, style)
        else:
            self.page.write_number(self.row, column, value, style)
            if abs(value) >= 1e5:
                self._widen(column, 1.35 * math.log10(abs(value)) + 5 + 5 * (kind == "number"))

    def _style(self, kind: str, amounts: str, total: bool) -> Any:
        shading = {"bold": True, "bg_color": PALE} if total else {}
        return self.book.style(
            num_format=_FORMATS.get(kind, amounts), text_wrap=kind in _TEXT, valign="top",
            align="left" if kind in _TEXT else "right", indent=1, bottom=1, bottom_color=GREY,
            **shading,
        )  # fmt: skip

    def _widen(self, column: int, width: float) -> None:
        if not self._fixed:
            self.widths[column] = max(self.widths.get(column, 12), width)

    def finish(self) -> None:
        """Set the widths, the heights that wrapped text needs at those widths, and the pages."""
        if self.pages:
            return
        for column, width in self.widths.items():
            self.page.set_column(column, column, width or None, None, {"hidden": not width})
        pixels = [_pixels(self.widths.get(n, 8.43)) for n in range(max(self.widths, default=0) + 1)]
        while sum(pixels) < self.reach or len(pixels) < 2:
            pixels.append(_pixels(8.43))
        lines = self._set_notes(pixels)
        for row, column, text, bold in self._wrapped:
            needed = lines_of(text, pixels[column] - _INDENT, _FONT_SIZE, bold)
            lines[row] = max(lines.get(row, 1), needed)
        heights = {row: min(_LINE_HEIGHT * n + 2.25, 409) for row, n in lines.items() if n > 1}
        heights |= self.heights
        for row, height in heights.items():
            self.page.set_row(row, height or None, None, {"hidden": not height})
        for row, left, chart in self.charts:
            self.page.insert_chart(
                row, 0, chart, {"x_offset": left, "y_offset": 3, "object_position": 1}
            )
        self.pages = printing.paginate(
            self.page,
            pixels,
            [heights.get(row, _ROW_HEIGHT) for row in range(self.row)],
            self.blocks,
            self.groups,
            self.labels,
        )
        if self.apart:
            self.page.set_tab_color("#A6A6A6")
            printing.leave_unprinted(self.page)

    def _set_notes(self, pixels: list[int]) -> dict[int, int]:
        """Spread each note over the first columns, adding to `pixels`. Gives its lines by row."""
        span, wanted = 2, _pixels(_NOTE_WIDTH)
        while span < len(pixels) and sum(pixels[:span]) < wanted * (1.3 if self._fixed else 1):
            span += 1
        while self._notes and sum(pixels) < 0.7 * wanted:
            pixels.append(_pixels(8.43))
            span += 1
        lines = {}
        for row, text, style, bold in self._notes:
            self.page.merge_range(row, 0, row, span - 1, "", style)
            self.page.write_string(row, 0, text, style)
            lines[row] = lines_of(text, sum(pixels[:span]), _FONT_SIZE, bold)
        return lines


def _pixels(characters: float) -> int:
    return round(7 * characters + 5) if characters else 0


class Total(str):
    """A label that marks its row as a total, which a segment named Total is not."""


TOTAL = Total("Total")

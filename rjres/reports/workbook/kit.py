"""Sheets of titles, notes and tables, in one style. Text is always written as text."""

import io
import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

import xlsxwriter

from rjres.reports.terminal import decimals_for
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
_LINE_HEIGHT = 13.5
_LAST_ROW = 1_048_000


@dataclass(frozen=True)
class Column:
    heading: str
    kind: str = "amount"
    """`amount`, or a key of `_FORMATS`. Prose wraps; a status is red unless it is good."""


def columns(kind: str, *headings: str) -> list[Column]:
    return [Column(heading, kind) for heading in headings]


class Book:
    def __init__(self, content: io.BytesIO, title: str, sizes: dict[str, float]) -> None:
        """`sizes` gives the size of each segment's amounts, which sets their decimals."""
        self.workbook = xlsxwriter.Workbook(
            content,
            {
                "in_memory": True,
                "default_format_properties": {"font_name": "Arial", "font_size": 9},
            },
        )
        self.workbook.set_properties({"title": printable(title)[:250]})
        self.title, self._sizes = title, sizes
        self.size = max(sizes.values(), default=0)
        self._styles: dict[object, Any] = {}
        self._sheets: list[Sheet] = []

    def style(self, **properties: Any) -> Any:
        key = tuple(properties.items())
        if key not in self._styles:
            self._styles[key] = self.workbook.add_format(properties)
        return self._styles[key]

    def amount_format(self, segment: Value = None) -> str:
        decimals = decimals_for(self._sizes.get(str(segment), self.size))
        return "#,##0" + ("." + "0" * decimals if decimals else "")

    def sheet(self, name: str, title: str, widths: Sequence[float] = ()) -> "Sheet":
        """With no `widths`, the columns fit their contents."""
        self._sheets.append(Sheet(self, name, title, widths))
        return self._sheets[-1]

    def close(self) -> None:
        for sheet in self._sheets:
            sheet.finish()
        self.workbook.close()


@contextmanager
def new_book(path: Path, title: str, sizes: dict[str, float]) -> Iterator[Book]:
    content = io.BytesIO()
    book = Book(content, title, sizes)
    yield book
    book.close()
    path.write_bytes(content.getbuffer())


class Sheet:
    def __init__(self, book: Book, name: str, title: str, widths: Sequence[float]) -> None:
        self.book, self.name, self.page = book, name, book.workbook.add_worksheet(name)
        self._widths, self._fixed = dict(enumerate(widths)), bool(widths)
        self._notes: list[tuple[int, str, Any]] = []
        self._wrapped: list[tuple[int, int, str]] = []
        self.page.hide_gridlines(2)
        self.page.set_landscape()
        self.page.set_paper(9)
        self.page.set_margins(0.5, 0.5, 0.6, 0.7)
        self.page.fit_to_pages(1, 0)
        footer = printable(book.title)[:80].replace("&", "&&").replace("[", "(").replace("]", ")")
        self.page.set_footer(f"&L&8 {footer}&C&8&A&R&8Page &P of &N")
        self.page.write_string(
            0, 0, printable(title), book.style(bold=True, font_size=14, font_color=NAVY)
        )
        self.page.set_row(0, 22)
        self.row = 1

    def note(self, text: str, **properties: Any) -> None:
        """A paragraph across the sheet."""
        style = self.book.style(text_wrap=True, valign="top", **properties)
        self._notes.append((self.row, printable(text)[:32_000], style))
        self.row += 1

    def heading(self, text: str) -> None:
        style = self.book.style(bold=True, font_size=11, font_color=NAVY)
        self.page.write_string(self.row + 1, 0, printable(text), style)
        self.page.set_row(self.row + 1, 17)
        self.row += 2

    def listing(self, heads: Sequence[Column], rows: Iterable[Row], frozen: int = 1) -> None:
        """The sheet's one table, with a frozen header and filters."""
        self.row += 1
        top = self.row
        self.table(heads, rows)
        self.page.freeze_panes(top + 1, frozen)
        self.page.repeat_rows(top)
        self.page.autofilter(top, 0, max(self.row - 1, top), len(heads) - 1)

    def table(self, heads: Sequence[Column], rows: Iterable[Row]) -> None:
        """A row with a `Total` among its first two cells is set in bold."""
        self.header(heads)
        styles: dict[object, list[Any]] = {}
        for row in rows:
            if self.row >= _LAST_ROW:
                self.note(
                    "The sheet is full. The remaining rows are in the JSON file.", font_color=RED
                )
                return
            key = self.book.amount_format(row[0]), any(isinstance(v, Total) for v in row[:2])
            if key not in styles:
                styles[key] = [self._style(head.kind, *key) for head in heads]
            for index, (head, style) in enumerate(zip(heads, styles[key], strict=True)):
                value = row[index] if index < len(row) else None
                if head.kind == "status" and value not in (None, "ok", "yes", "complete"):
                    style = self.book.style(
                        bold=True,
                        font_color=RED,
                        valign="top",
                        indent=1,
                        bottom=1,
                        bottom_color=GREY,
                    )
                self.write(index, value, style, head.kind)
            self.row += 1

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
            self._wrapped.append((self.row, index, heading))
        self.row += 1

    def write(self, column: int, value: Value, style: Any, kind: str = "amount") -> None:
        if isinstance(value, str):
            text = printable(value)[:32_000]
            self.page.write_string(self.row, column, text, style)
            self._widen(column, min(len(text) + 3, 70 if kind == "prose" else 45))
            if kind in _TEXT and len(text) + 3 > self._widths.get(column, 0):
                self._wrapped.append((self.row, column, text))
        elif isinstance(value, date):
            self.page.write_datetime(self.row, column, value, style)
            self._widen(column, 13)
        elif value is None or not math.isfinite(value):
            self.page.write_blank(self.row, column, None, style)
        else:
            self.page.write_number(self.row, column, value, style)
            if abs(value) >= 1e5:
                self._widen(column, 1.35 * math.log10(abs(value)) + 5 + 5 * (kind == "number"))

    def _style(self, kind: str, amount_format: str, total: bool) -> Any:
        shading = {"bold": True, "bg_color": PALE} if total else {}
        return self.book.style(
            num_format=_FORMATS.get(kind, amount_format), text_wrap=kind in _TEXT, valign="top",
            align="left" if kind in _TEXT else "right", indent=1, bottom=1, bottom_color=GREY,
            **shading,
        )  # fmt: skip

    def _widen(self, column: int, width: float) -> None:
        if not self._fixed:
            self._widths[column] = max(self._widths.get(column, 12), width)

    def finish(self) -> None:
        """Set the widths, and then the heights that wrapped text needs at those widths."""
        for column, width in self._widths.items():
            self.page.set_column(column, column, width)
        heights: dict[int, int] = {}
        for row, column, text in self._wrapped:
            heights[row] = max(heights.get(row, 1), _lines(text, self._widths.get(column, 12) - 1))
        span, width = 0, 0.0
        while span < 2 or width < 110 or (self._fixed and span < min(len(self._widths), 12)):
            width += self._widths.get(span, 9)
            span += 1
        for row, text, style in self._notes:
            self.page.merge_range(row, 0, row, span - 1, "", style)
            self.page.write_string(row, 0, text, style)
            heights[row] = _lines(text, 1.12 * width)
        for row, lines in heights.items():
            self.page.set_row(row, min(_LINE_HEIGHT * lines + 1, 400))


class Total(str):
    """A label that marks its row as a total, which a segment named Total is not."""


TOTAL = Total("Total")


def _lines(text: str, width: float) -> int:
    lines, used = 1 + text.count("\n"), -1.0
    for word in text.split():
        used += len(word) + 1
        if used > width:
            lines += math.ceil(len(word) / width) - (used == len(word))
            used = len(word) % width
    return lines

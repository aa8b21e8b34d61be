"""Draws a page's blocks on a worksheet, from the top down. Text is always written as text."""

import io
import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from datetime import date
from functools import cache
from itertools import zip_longest
from tempfile import TemporaryFile
from typing import Any

import xlsxwriter

from rjres.reports import document as doc
from rjres.reports.document.charts import Chart
from rjres.reports.document.units import DisplayUnit
from rjres.reports.workbook.native_charts import Values, native_chart
from rjres.reports.workbook.quick_sheet import QuickWorksheet, quicken
from rjres.reports.workbook.styles import LINK, ROLES, TONES, Look, number_format
from rjres.text import printable

Styled = tuple[doc.Value, Any, doc.Link | None]
"""A cell's value, XlsxWriter's format for it, and its link."""

FONT_SIZE = 9
_GOOD = ("ok", "yes", "complete")


class Book:
    """A workbook, with the styles and the charts' numbers that its sheets share.

    Its parts are put together in the folder `scratch`, or without one in memory.
    """

    def __init__(self, content: io.BytesIO, document: doc.Document, scratch: str | None) -> None:
        font = {"font_name": "Arial", "font_size": FONT_SIZE}
        options = {"in_memory": not scratch, "tmpdir": scratch, "default_format_properties": font}
        self._scratch, self.open_files = scratch, ExitStack()
        self.document, self.workbook = document, xlsxwriter.Workbook(content, options)
        self.workbook.set_properties({"title": printable(document.title)[:250]})
        self.chart_data: list[tuple[str, Values]] = []
        self.style = cache(lambda **look: self.workbook.add_format(look))
        """XlsxWriter's format with those properties, made once."""

    def add_worksheet(self, name: str) -> Any:
        worksheet = self.workbook.add_worksheet(name, QuickWorksheet)
        if self._scratch:
            rows = TemporaryFile("w+", encoding="ascii", dir=self._scratch)  # noqa: SIM115
            worksheet.whole_rows = self.open_files.enter_context(rows)
        return worksheet


class Sheet(ABC):
    """What the layouts share. They differ in their looks, and in how rows and pages are sized."""

    LONGEST = 32_000
    """Characters in a cell."""

    def __init__(self, book: Book, page: doc.Page) -> None:
        self.book, self.page = book, page
        self.unit = page.unit or DisplayUnit.like(max(book.document.sizes.values(), default=0))
        self.row, self.pages = 0, 1
        self.sections: list[tuple[str, int, int]] = []
        """For the contents: each one's title, row and printed page, from 0."""
        self._style, self._unit_for = cache(self._new_style), cache(DisplayUnit.like)
        self.worksheet = book.add_worksheet(page.name)
        self.worksheet.hide_gridlines(2)
        self.worksheet.set_paper(9)
        self.worksheet.set_margins(0.5, 0.5, 0.5, 0.7)
        self.worksheet.set_footer(_footer(book.document.title), {"margin": 0.35})

    def draw(self, blocks: Iterable[doc.Block]) -> None:
        for block in blocks:
            match block:
                case doc.Heading():
                    self.heading(block)
                case doc.Text() if block.text:
                    self.text(block)
                case doc.Gap():
                    self.gap()
                case doc.Table():
                    self.table(block)
                case doc.Charts() if charts := [c for c in block.charts if not c.empty]:
                    self.charts(charts, block.height)
                case doc.Fitted():
                    self.draw(block.blocks(self.room))
                case doc.Section():
                    self.section(block)
                    self.draw(block.blocks)

    @property
    def room(self) -> float:
        """What is left of this printed page, in points."""
        return math.inf

    @abstractmethod
    def heading(self, heading: doc.Heading) -> None: ...
    @abstractmethod
    def text(self, text: doc.Text) -> None: ...
    @abstractmethod
    def gap(self) -> None: ...
    @abstractmethod
    def table(self, table: doc.Table) -> None: ...
    @abstractmethod
    def charts(self, charts: Sequence[Chart], height: float) -> None: ...
    @abstractmethod
    def section(self, section: doc.Section) -> None: ...
    @abstractmethod
    def finish(self) -> None: ...
    @abstractmethod
    def cell_look(self, is_text: bool) -> Look: ...

    def styled(self, columns: Sequence[doc.Column], row: doc.Row) -> list[Styled]:
        """Each cell in its layout's look, then its row's, and then its own."""
        size = None if self.page.unit else row.size_among(self.book.document.sizes)
        unit = self.unit if size is None else self._unit_for(size)
        plain: list[Any] = self._style(unit, row.role, *((c.kind, c.decimals) for c in columns))
        cells: list[Styled] = []
        for column, style, cell in zip_longest(columns, plain, row.cells[: len(columns)]):
            if column.kind == "status" and isinstance(cell, str) and cell not in _GOOD:
                cell = doc.Cell(cell, "alarm")
            if not isinstance(cell, doc.Cell):
                cells.append((cell, style, None))
            elif cell.tone == "void":
                cells.append((None, None, None))
            else:
                kind = (cell.kind, cell.decimals) if cell.kind else (column.kind, column.decimals)
                (style,) = self._style(unit, row.role, kind, tone=cell.tone, link=bool(cell.link))
                cells.append((cell.value, style, cell.link))
        return cells

    def _new_style(
        self,
        unit: DisplayUnit,
        role: doc.Role,
        *kinds: Any,
        tone: doc.Tone = "plain",
        link: bool = False,
    ) -> list[Any]:
        """The format for each of `kinds`, a pair of a kind and its decimals."""
        own = ROLES.get(role, {}) | (LINK if link else {}) | TONES[tone]
        formats = (number_format(unit, *kind) for kind in kinds)
        return [
            self.book.style(num_format=each, **(self.cell_look(each == "General") | own))
            for each in formats
        ]

    def write(
        self, column: int, value: doc.Value, style: Any, link: doc.Link | None = None, span: int = 1
    ) -> None:
        """One cell of the current row, over `span` columns."""
        sheet, row = self.worksheet, self.row
        if span > 1:
            sheet.merge_range(row, column, row, column + span - 1, "", style)
        if link:
            target = f"internal:'{link.page}'!A{link.row + 1}"
            sheet.write_url(row, column, target, style, self.plain(str(value)))
        elif isinstance(value, str):
            sheet.write_string(row, column, self.plain(value), style)
        elif isinstance(value, date):
            sheet.write_datetime(row, column, value, style)
        elif value is None or not math.isfinite(value):
            sheet.write_blank(row, column, None, style)
        else:
            sheet.write_number(row, column, value, style)

    def plain(self, text: str) -> str:
        """As it is written: with control characters spelt out, and no longer than a cell holds."""
        text = printable(text)
        return text if len(text) <= self.LONGEST else text[: self.LONGEST - 1] + "…"

    def chart(self, plot: Chart, width: int, height: int, font: float) -> Any:
        """A native chart of that size in pixels, with labels of `font` points."""
        unit = self.unit if self.page.unit else None
        chart = native_chart(self.book.workbook, plot, self.book.chart_data, font, unit)
        chart.set_size({"width": width, "height": height})
        quicken(chart)
        return chart


def _footer(title: str) -> str:
    short = title if len(title) <= 45 else f"{title[:44]}…"
    short = printable(short).replace("&", "&&").replace("[", "(").replace("]", ")")
    font = '&"Arial,Regular"&9&K595959'
    return f"&L{font} {short}&C{font}&A&R{font}Page &P"

"""A sheet of tables for look-up or of a template's cells. It is laid out when it is finished."""

import math
from collections.abc import Sequence
from datetime import date
from itertools import pairwise
from typing import Any

from rjres.reports import document as doc
from rjres.reports.document import paper
from rjres.reports.document.charts import Chart
from rjres.reports.document.paper import lines_of, pixels_of
from rjres.reports.workbook.sheet import FONT_SIZE, Book, Sheet
from rjres.reports.workbook.styles import HEADER, RULED, TITLE, TONES, Look

_LINE_HEIGHT, _ROW_HEIGHT = 11.25, 13.5
"""In points, and whole pixels."""
_INDENT, _COLUMN, _NOTE_WIDTH = 14, pixels_of(8.43), pixels_of(110)
"""In pixels: a cell's indent, a column that has no width of its own, and a paragraph."""
_CHART_WIDTH, _CHART_HEIGHT, _CHART_GAP, _CHART_ROWS = 400, 280, 6, 15
"""In pixels, and the rows that a chart covers. Three abreast fill a page on its side."""
_LAST_ROW = 1_048_000
"""Excel stops at 1,048,576."""


class ListingSheet(Sheet):
    def __init__(self, book: Book, page: doc.Page) -> None:
        super().__init__(book, page)
        self.widths = dict(enumerate(page.widths))
        self.heights: dict[int, float] = {0: 22}
        """In points, of the rows that are not fitted to their text. A row of 0 is hidden."""
        self._starts: set[int] = set()
        self._groups: set[int] = set()
        """The rows where a printed page may start, and those that start a section."""
        self._charts: list[tuple[int, int, Any]] = []
        """Each with its row, and its distance from the left edge in pixels."""
        self._notes: list[tuple[int, str, Any]] = []
        self._wrapped: list[tuple[int, int, str, bool]] = []
        self.worksheet.set_default_row(_ROW_HEIGHT)
        if page.frozen:
            self.worksheet.freeze_panes(0, page.frozen)
        self.write(0, page.title, book.style(**TITLE, font_size=14))
        self.row = 1

    def heading(self, heading: doc.Heading) -> None:
        self._starts.add(self.row)
        self.row += 1
        self.heights[self.row] = 17
        self.write(0, heading.text, self.book.style(**TITLE, font_size=11))
        self.row += 1

    def text(self, text: doc.Text) -> None:
        if text.tone != "code":
            self._note(text.paragraphs, TONES[text.tone])
            return
        for line in text.paragraphs:
            self.write(0, line, self.book.style(**TONES["code"]))
            self.row += 1

    def gap(self) -> None:
        self.row += 1

    def section(self, section: doc.Section) -> None:
        self._groups.add(self.row)
        if section.title:
            self.heading(doc.Heading(section.title))

    def table(self, table: doc.Table) -> None:
        top, columns = self.row, table.columns
        look = HEADER | {"bold": True, "valign": "top", "indent": 1}
        for place, column in enumerate(columns):
            heading, align = self.plain(column.heading), "left" if column.is_text else "right"
            self.write(place, heading, self.book.style(**look, align=align))
            self._widen(place, max(map(len, heading.split()), default=0) + 5)
            self._wrapped.append((top, place, heading, True))
        self.row += 1
        for row in table.rows:
            if self.row >= _LAST_ROW:
                full = "The sheet is full. The remaining rows are in the JSON file."
                self.text(doc.Text(full, "warning"))
                break
            self._row(columns, row)
        if table.main:
            self.worksheet.autofilter(top, 0, self.row - 1, len(columns) - 1)
            self.worksheet.repeat_rows(top)
            if self.page.frozen is not None:
                self.worksheet.freeze_panes(top + 1, self.page.frozen)

    def cell_look(self, is_text: bool) -> Look:
        return RULED | {"text_wrap": is_text, "align": "left" if is_text else "right", "indent": 1}

    def charts(self, charts: Sequence[Chart], height: float) -> None:
        """Three abreast, and all of one size."""
        tall = 0.75 * math.ceil((_CHART_HEIGHT + _CHART_GAP) / _CHART_ROWS)
        for first in range(0, len(charts), 3):
            if first:
                self._starts.add(self.row)
            for place, plot in enumerate(charts[first : first + 3]):
                chart = self.chart(plot, _CHART_WIDTH, _CHART_HEIGHT, FONT_SIZE)
                self._charts.append((self.row, place * (_CHART_WIDTH + _CHART_GAP), chart))
            self.heights |= dict.fromkeys(range(self.row, self.row + _CHART_ROWS), tall)
            self.row += _CHART_ROWS

    def finish(self) -> None:
        """Set the widths, the heights that wrapped text needs at those widths, and the pages."""
        sheet = self.worksheet
        for column, width in self.widths.items():
            sheet.set_column(column, column, width or None, None, {"hidden": not width})
        pixels = [pixels_of(width) for _, width in sorted(self.widths.items())]
        reach = max((left + _CHART_WIDTH + _CHART_GAP for _, left, _ in self._charts), default=0)
        while sum(pixels) < reach or len(pixels) < 2:
            pixels.append(_COLUMN)
        lines = self._spread_notes(pixels)
        for row, column, text, bold in self._wrapped:
            needed = lines_of(text, pixels[column] - _INDENT, FONT_SIZE, bold)
            lines[row] = max(lines.get(row, 1), needed)
        heights = {row: min(_LINE_HEIGHT * n + 2.25, 409) for row, n in lines.items() if n > 1}
        heights |= self.heights
        for row, height in heights.items():
            sheet.set_row(row, height or None, None, {"hidden": not height})
        for row, left, chart in self._charts:
            sheet.insert_chart(
                row, 0, chart, {"x_offset": left, "y_offset": 3, "object_position": 1}
            )
        self._paginate(pixels, [heights.get(row, _ROW_HEIGHT) for row in range(self.row)])

    def _note(self, paragraphs: Sequence[str], look: Look) -> None:
        text = "\n".join(map(self.plain, paragraphs))[: self.LONGEST]
        self._notes.append((self.row, text, self.book.style(text_wrap=True, valign="top", **look)))
        self.row += 1

    def _row(self, columns: Sequence[doc.Column], row: doc.Row) -> None:
        styled = self.styled(columns, row)
        cells: list[tuple[Any, Any]] = []
        for place, (value, style, _) in enumerate(styled):
            # Most cells fit any column, and a large run has very many.
            if type(value) is float and -1e5 < value < 1e5:
                cells.append((value, style))
                continue
            kind = columns[place].kind
            if isinstance(value, str):
                value = text = self.plain(value)
                self._widen(place, min(len(text) + 3, 70 if kind == "prose" else 45))
                if len(text) + 3 > self.widths[place]:
                    self._wrapped.append((self.row, place, text, False))
            elif isinstance(value, float | int) and 1e5 <= abs(value) < math.inf:
                self._widen(place, 1.35 * math.log10(abs(value)) + (10 if kind == "number" else 5))
            elif isinstance(value, float) and not math.isfinite(value):
                value = None
            cells.append((value, style))
        if not styled or any(
            link or style is None or isinstance(value, date) for value, style, link in styled
        ):
            for place, cell in enumerate(styled):
                self.write(place, *cell)
        else:
            self.worksheet.write_whole_row(self.row, cells)
        self.row += 1

    def _widen(self, column: int, width: float) -> None:
        if not self.page.widths:
            self.widths[column] = max(self.widths.get(column, 12), width)

    def _spread_notes(self, pixels: list[int]) -> dict[int, int]:
        """Write each note over the first columns, adding to `pixels`. Gives its lines by row."""
        span, wanted = 2, _NOTE_WIDTH * (1.3 if self.page.widths else 1)
        while span < len(pixels) and sum(pixels[:span]) < wanted:
            span += 1
        while self._notes and sum(pixels) < 0.7 * _NOTE_WIDTH:
            pixels.append(_COLUMN)
            span += 1
        lines = {}
        for row, text, style in self._notes:
            self.worksheet.merge_range(row, 0, row, span - 1, "", style)
            self.worksheet.write_string(row, 0, text, style)
            lines[row] = lines_of(text, sum(pixels[:span]), FONT_SIZE, style.bold)
        return lines

    def _paginate(self, pixels: Sequence[int], heights: Sequence[float]) -> None:
        """Choose the orientation, the scale and the page breaks, so that no type is too small."""
        sheet, width = self.worksheet, sum(pixels)
        across, down = size = paper.UPRIGHT
        if not paper.fits_across(width, size):
            sheet.set_landscape()
            across, down = size = paper.SIDEWAYS
        if paper.fits_across(width, size):
            sheet.fit_to_pages(1, 0)
            scale, abreast = min(1, across / (width * paper.POINTS_PER_PIXEL)), 1
        else:
            scale, labels = paper.SMALLEST_SCALE, self.page.frozen or 1
            sheet.set_print_scale(round(100 * scale))
            sheet.repeat_columns(0, labels - 1)
            room, repeated = across / scale / paper.EXCEL_POINTS_PER_PIXEL, sum(pixels[:labels])
            abreast = math.ceil((width - repeated) / max(room - repeated, 1))

        starts = sorted({0, *self._starts, *self._groups, len(heights)})
        group_ends = dict(pairwise(sorted({*self._groups, len(heights)})))
        breaks, used, count = [], 0.0, 1
        for start, end in pairwise(starts):
            needed = scale * sum(heights[start : group_ends.get(start, end)])
            # The title stays with the first block.
            if start > starts[1] and used + needed > down:
                breaks.append(start)
                used, count = 0.0, count + 1
            more, used = divmod(used + scale * sum(heights[start:end]), down)
            count += int(more)
        sheet.set_h_pagebreaks(breaks)
        self.pages = count * abreast


class FormSheet(ListingSheet):
    """A template's boxed cells. A table's first row holds its columns' codes, and its second
    column its rows'. What is not in use is hidden, so that each code keeps its cell."""

    _BOXED: Look = {"border": 1, "border_color": "#BFBFBF"}  # noqa: RUF012
    _FORM_ROW, _TURNED_ROW = 12, 105
    """In points: the least for type of 9, and enough for the longest line's name on end."""

    def heading(self, heading: doc.Heading) -> None:
        self._starts.add(self.row)
        self._note([heading.text], TITLE)

    def gap(self) -> None:
        self.heights[self.row] = 4.5
        self.row += 1

    def table(self, table: doc.Table) -> None:
        look = HEADER | {"bold": True, "valign": "top", "align": "center"}
        header, lines = self.book.style(**look, rotation=90 if self.page.turned else 0), 1
        for place, column in enumerate(table.columns):
            self.write(place, column.heading, header)
            if width := self.widths[place]:
                lines = max(lines, lines_of(column.heading, 7 * width + 5, FONT_SIZE, bold=True))
        height = self._TURNED_ROW if self.page.turned else _LINE_HEIGHT * lines + 1.5
        self.heights[self.row] = height if table.header else 0
        self.row += 1
        if table.main:
            self.worksheet.freeze_panes(self.row + 1, 2)
        code = self.book.style(**TONES["quiet"], **self._BOXED, align="center")
        for row in table.rows:
            self.heights[self.row] = self._FORM_ROW if table.header and row.role != "hidden" else 0
            for place, (value, style, _) in enumerate(self.styled(table.columns, row)):
                self.write(
                    place, value, code if style and (place == 1 or row.role == "codes") else style
                )
            self.row += 1

    def cell_look(self, is_text: bool) -> Look:
        return self._BOXED | {"shrink": not is_text}

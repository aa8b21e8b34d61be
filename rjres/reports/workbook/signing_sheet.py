"""A sheet of the signing pack: a fixed grid on upright A4, which breaks its own pages."""

from collections.abc import Sequence

from rjres.reports import document as doc
from rjres.reports.document.charts import NAVY, Chart
from rjres.reports.document.paper import GRID, POINTS_PER_PIXEL, UPRIGHT, row_height, width_of
from rjres.reports.workbook.sheet import Book, Sheet, Styled
from rjres.reports.workbook.styles import HEADER, LINK, PALE, RULED, SMALL_PRINT, TITLE, TONES, Look

_HEADING_HEIGHT, _SIGNATURE_HEIGHT = 22.5, 21
"""A line of 10 points with as much clear above it, and room for a pen."""
_KEPT_WHOLE = 310
"""A table up to this height, in points, is not split between pages."""


class SigningSheet(Sheet):
    LONGEST = 1500
    """No row can be taller than about this much text."""

    def __init__(self, book: Book, page: doc.Page) -> None:
        super().__init__(book, page)
        self._grid = page.widths or GRID
        self._size = 8 if len(self._grid) <= len(GRID) else SMALL_PRINT
        self._used = self._repeated = 0.0
        """In points: the height of this page so far, and of the title that heads each page."""
        self._breaks: list[int] = []
        self._heading: doc.Heading | None = None
        self.worksheet.set_zoom(130)
        for column, pixels in enumerate(self._grid):
            self.worksheet.set_column_pixels(column, column, pixels)
        if page.title:
            self._title(page.title, page.facts)
            self.worksheet.repeat_rows(0, self.row - 1)
            self._repeated = self._used

    @property
    def room(self) -> float:
        return UPRIGHT[1] - self._used - (_HEADING_HEIGHT if self._heading else 0)

    def heading(self, heading: doc.Heading) -> None:
        """It is written with whatever comes next, so it never ends a page."""
        self._heading = heading

    def text(self, text: doc.Text) -> None:
        for paragraph in text.paragraphs:
            self._paragraph(paragraph, TONES[text.tone] | (LINK if text.link else {}), text.link)

    def gap(self) -> None:
        self._advance(4.5)

    def section(self, section: doc.Section) -> None:
        self._new_page()
        self.sections.append((section.title, self.row, len(self._breaks)))
        self.unit = section.unit or self.unit
        self._title(section.title, section.facts)

    def table(self, table: doc.Table) -> None:
        """It runs on over pages, with its header on each."""
        if isinstance(table, doc.Tiles):
            self._tiles(table)
            return
        spans = self._spans(table.columns)
        look = HEADER | {"font_size": SMALL_PRINT, "valign": "vcenter"}
        look |= {"right": 1, "right_color": "#8497B0"}
        header: list[Styled] = [
            (c.heading, self.book.style(**look, align="left" if c.is_text else "right"), None)
            for c in table.columns
        ]
        top = self._height(header, spans) + 1.5 if table.header else 0
        rows = [self.styled(table.columns, row) for row in table.rows]
        heights = [
            _SIGNATURE_HEIGHT if row.role == "signature" else self._height(cells, spans)
            for row, cells in zip(table.rows, rows, strict=True)
        ]
        whole = top + sum(heights)
        self._make_room(whole if whole <= _KEPT_WHOLE else _KEPT_WHOLE / 2)
        for index, (cells, height) in enumerate(zip(rows, heights, strict=True)):
            if turned := height > self.room:
                self._new_page()
            if top and (turned or index == 0):
                self._line(header, spans, top)
            self._line(cells, spans, height)

    def cell_look(self, is_text: bool) -> Look:
        # A figure that a screen's font makes too wide shrinks, and is not shown as ###.
        fit = (
            {"align": "left", "text_wrap": True} if is_text else {"align": "right", "shrink": True}
        )
        return RULED | fit | {"font_size": self._size}

    def charts(self, charts: Sequence[Chart], height: float) -> None:
        pixels, width = int(height // 0.75), int(sum(self._grid)) // len(charts)
        self._make_room(0.75 * pixels)
        for place, plot in enumerate(charts):
            chart = self.chart(plot, width - 2, pixels - 4, SMALL_PRINT)
            at = {"x_offset": place * width, "y_offset": 3, "description": self.plain(plot.title)}
            self.worksheet.insert_chart(self.row, 0, chart, at)
        self._advance(0.75 * pixels)

    def finish(self) -> None:
        """Fix what prints."""
        breaks = [] if self.page.one_page else self._breaks
        self.pages = len(breaks) + 1
        self.worksheet.print_area(0, 0, self.row - 1, len(self._grid) - 1)
        self.worksheet.fit_to_pages(1, 1 if self.page.one_page else 0)
        self.worksheet.set_h_pagebreaks(breaks)

    def _title(self, title: str, facts: Sequence[str]) -> None:
        self._paragraph(title[:200], TITLE | {"font_size": 15})
        self._paragraph("   |   ".join(facts), TONES["quiet"] | {"bottom": 2, "bottom_color": NAVY})

    def _paragraph(self, text: str, look: Look, link: doc.Link | None = None) -> None:
        look = {"font_size": self._size, "text_wrap": True, "valign": "vcenter"} | look
        cells, spans = [(text, self.book.style(**look), link)], [len(self._grid)]
        height = self._height(cells, spans) + 0.75
        self._make_room(height)
        self._line(cells, spans, height)

    def _tiles(self, tiles: doc.Tiles) -> None:
        count, style = len(tiles.columns), self.book.style
        span, spare = divmod(len(self._grid), count)
        spans = [span] * (count - spare) + [span + 1] * spare
        tile = {"bg_color": PALE, "align": "center", "left": 5, "left_color": "white"}
        label, large = style(**tile, **TONES["small"]), TITLE | {"font_size": 14, "valign": "top"}
        figures = [
            (value, style(**tile, **large, num_format=plain.num_format), link)
            for value, plain, link in self.styled(tiles.columns, tiles.rows[0])
        ]
        self.gap()
        self._line([(column.heading, label, None) for column in tiles.columns], spans, 14.25)
        self._line(figures, spans, 20.25)

    def _spans(self, columns: Sequence[doc.Column]) -> list[int]:
        """Share out the grid's spare columns, so that the figures stay near their labels."""
        spans = [column.span for column in columns]
        spare = len(self._grid) - sum(spans)
        room = self._grid[-1] * POINTS_PER_PIXEL - 2.5
        for place, column in enumerate(columns[1:], 1):
            longest = max((width_of(w, SMALL_PRINT) for w in column.heading.split()), default=0)
            if spare and longest > spans[place] * room:
                spans[place], spare = spans[place] + 1, spare - 1
        stretched = next((place for place, column in enumerate(columns) if column.stretch), 0)
        narrow = [place for place in range(1, len(columns)) if spans[place] == 1]
        if len(columns) > 2 and not columns[stretched].stretch and len(narrow) <= spare + 1:
            # Figures are set right, so the first can stay narrow and still be evenly spaced.
            for place in narrow[1:] if len(narrow) > spare else narrow:
                spans[place], spare = 2, spare - 1
        spans[stretched] += spare
        return spans

    def _height(self, cells: Sequence[Styled], spans: Sequence[int]) -> float:
        heights, column = [], 0
        for (value, style, _), span in zip(cells, spans, strict=True):
            text = self.plain(value) if isinstance(value, str) else ""
            pixels = sum(self._grid[column : column + span])
            heights.append(row_height(text, pixels, style.font_size, style.bold))
            column += span
        return max(heights)

    def _line(self, cells: Sequence[Styled], spans: Sequence[int], height: float) -> None:
        column = 0
        for cell, span in zip(cells, spans, strict=True):
            self.write(column, *cell, span)
            column += span
        self._advance(height)

    def _advance(self, height: float) -> None:
        self.worksheet.set_row(self.row, height)
        self.row, self._used = self.row + 1, self._used + height

    def _make_room(self, height: float) -> None:
        if height > self.room:
            self._new_page()
        if heading := self._heading:
            self._heading = None
            self.write(0, heading.text, self.book.style(**TITLE, font_size=10))
            if heading.aside:
                aside = self.book.style(**TONES["small"], align="right")
                self.write(len(self._grid) - 1, heading.aside, aside)
            self._advance(_HEADING_HEIGHT)

    def _new_page(self) -> None:
        if self._used > self._repeated:
            self._breaks.append(self.row)
            self._used = self._repeated

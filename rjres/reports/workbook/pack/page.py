"""A sheet of the signing pack: upright A4 at full size, which breaks its own pages."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from rjres.reports.workbook import printing
from rjres.reports.workbook.plot_kinds import Chart
from rjres.reports.workbook.plots import Plotter
from rjres.reports.workbook.sheets import GREY, NAVY, PALE, RED, Book
from rjres.reports.workbook.text_width import POINTS_PER_PIXEL, lines_of, width_of
from rjres.reports.workbook.units import DisplayUnit
from rjres.text import printable

Look = Mapping[str, Any]
CellKind = Literal["amount", "change", "percent", "score", "ratio", "count", "text", "status"]

COLUMN_PIXELS = (125, *[67] * 9)
"""The columns' widths in pixels. They fill the page."""

QUIET: Look = {"font_color": "#595959"}
ALARM: Look = {"font_color": RED, "bold": True}
LINK: Look = {"font_color": "#1155CC", "underline": 1}

_FORMATS = {"percent": "0.0%", "score": "0.0", "ratio": "0.000", "count": "#,##0"}
_ROLES: dict[str, Look] = {
    "other": {"italic": True},
    "reconciling": {"italic": True},
    "sum": {"top": 1, "top_color": "#7F7F7F"},
    "total": {"bold": True, "bg_color": PALE},
}
_GOOD = ("ok", "complete")
_HEADER_SIZE = 7.5
"""The smallest type. It stays above 7 points where Excel prints the page at 95%."""
_HEADING_HEIGHT = 22.5
"""A line of 10 points, with as much clear above it."""
_KEPT_WHOLE = 310
"""A table up to this height, in points, is not split between pages."""
_LONGEST = 1500
"""Characters in a cell. No row can be taller than about this much text."""


@dataclass(frozen=True)
class Head:
    heading: str
    kind: CellKind = "amount"
    span: int = 1
    stretch: bool = False
    """Whether it takes the spare columns. Otherwise the first does."""


@dataclass(frozen=True)
class TableRow:
    """A row of a table."""

    cells: Sequence[str | float | None]
    role: str = "segment"
    looks: Mapping[int, Look] = field(default_factory=dict)
    link: str | None = None
    """Where the cell in place `linked` leads, such as `'Risk'!A1`."""
    linked: int = 0
    height: float = 0
    """The least, in points."""


class Page:
    def __init__(
        self,
        book: Book,
        plotter: Plotter,
        name: str,
        unit: DisplayUnit,
        grid: Sequence[int] = COLUMN_PIXELS,
        size: float = 8,
    ) -> None:
        self.name, self.unit, self.sheet = name, unit, book.workbook.add_worksheet(name)
        self._book, self._plotter, self._grid, self._size = book, plotter, grid, size
        self.row, self._used, self._repeated = 0, 0.0, 0.0
        self._breaks: list[int] = []
        self._heading: tuple[str, str] | None = None
        printing.set_up(self.sheet, book.title)
        self.sheet.set_tab_color(NAVY)
        self.sheet.set_zoom(130)
        self.sheet.fit_to_pages(1, 0)
        for column, pixels in enumerate(grid):
            self.sheet.set_column_pixels(column, column, pixels)

    @property
    def pages(self) -> int:
        return len(self._breaks) + 1

    @property
    def room(self) -> float:
        """What is left of this page, in points, under any heading that is waiting."""
        return printing.UPRIGHT[1] - self._used - _HEADING_HEIGHT * bool(self._heading)

    def title(self, title: str, facts: Sequence[str], repeat: bool = True) -> None:
        """With `repeat`, it heads each printed page of the sheet."""
        self.text(title[:200], {"bold": True, "font_size": 15, "font_color": NAVY})
        self.text("   |   ".join(facts), {**QUIET, "bottom": 2, "bottom_color": NAVY})
        if repeat:
            self.sheet.repeat_rows(0, self.row - 1)
            self._repeated = self._used

    def heading(self, text: str, aside: str = "") -> None:
        """It is written with whatever comes next, so it never ends a page."""
        self._heading = text, aside

    def text(self, text: str, look: Look | None = None, link: str | None = None) -> None:
        """A paragraph across the page."""
        look = {"font_size": self._size, "text_wrap": True, "valign": "vcenter", **(look or {})}
        text = _plain(text)
        height = self._height(text, sum(self._grid), look) + 0.75
        self._make_room(height)
        self._cell(0, len(self._grid), text, look, link)
        self._advance(height)

    def notes(self, *texts: str) -> None:
        """Small print, as one paragraph."""
        if text := " ".join(filter(None, texts)):
            self.text(text, {**QUIET, "font_size": _HEADER_SIZE})

    def gap(self, height: float = 4.5) -> None:
        self._advance(height)

    def new_page(self) -> None:
        if self._used > self._repeated:
            self._breaks.append(self.row)
            self._used = self._repeated

    def tiles(self, tiles: Sequence[tuple[str, float, CellKind]]) -> None:
        """A band of large figures, each under its label."""
        span, spare = divmod(len(self._grid), len(tiles))
        spans = [span + (place >= len(tiles) - spare) for place in range(len(tiles))]
        tile = {"bg_color": PALE, "align": "center", "left": 5, "left_color": "white"}
        self.gap()
        for height, big in ((14.25, False), (20.25, True)):
            column = 0
            for (label, value, kind), width in zip(tiles, spans, strict=True):
                look = {**QUIET, "font_size": _HEADER_SIZE}
                if big:
                    look = {"font_size": 14, "bold": True, "font_color": NAVY, "valign": "top"}
                    look["num_format"] = self._format(kind)
                self._cell(column, width, value if big else label, tile | look)
                column += width
            self._advance(height)

    def table(
        self, heads: Sequence[Head], entries: Sequence[TableRow], header: bool = True
    ) -> None:
        """It runs on over pages, with its header on each."""
        spans = self._spans(heads)
        top = self._header(heads, spans) if header else None
        rows = [self._laid_out(heads, spans, entry) for entry in entries]
        whole = sum(height for _, height in filter(None, [top, *rows]))
        self._make_room(whole if whole <= _KEPT_WHOLE else _KEPT_WHOLE / 2)
        for index, (row, entry) in enumerate(zip(rows, entries, strict=True)):
            turned = row[1] > self.room
            if turned:
                self.new_page()
            if top and (turned or index == 0):
                self._write(spans, *top)
            self._write(spans, *row, entry)

    def height_of(self, heads: Sequence[Head], entry: TableRow) -> float:
        """What that row of a table would take, in points."""
        return self._laid_out(heads, self._spans(heads), entry)[1]

    def charts(self, plots: Sequence[Chart], height: float) -> None:
        """Side by side, in one row of that many points."""
        if not (drawn := [plot for plot in plots if not plot.empty]):
            return
        height = 0.75 * (height // 0.75)
        self._make_room(height)
        self.sheet.set_row(self.row, height)
        width = sum(self._grid) // len(drawn)
        for place, plot in enumerate(drawn):
            chart = self._plotter.chart(
                plot, width - 2, int(height / 0.75) - 4, _HEADER_SIZE, self.unit
            )
            options = {"x_offset": place * width, "y_offset": 3, "description": _plain(plot.title)}
            self.sheet.insert_chart(self.row, 0, chart, options)
        self._advance(height)

    def finish(self, one_page: bool = False) -> None:
        """Fix what prints."""
        self.sheet.print_area(0, 0, self.row - 1, len(self._grid) - 1)
        if one_page:
            self._breaks.clear()
            self.sheet.fit_to_pages(1, 1)
        self.sheet.set_h_pagebreaks(self._breaks)

    def _make_room(self, height: float) -> None:
        if height > self.room:
            self.new_page()
        if self._heading:
            (text, aside), self._heading = self._heading, None
            self._cell(0, 1, text, {"bold": True, "font_size": 10, "font_color": NAVY})
            if aside:
                look = {**QUIET, "font_size": _HEADER_SIZE, "align": "right"}
                self._cell(len(self._grid) - 1, 1, _plain(aside), look)
            self._advance(_HEADING_HEIGHT)

    def _advance(self, height: float) -> None:
        self.sheet.set_row(self.row, height)
        self.row, self._used = self.row + 1, self._used + height

    def _spans(self, heads: Sequence[Head]) -> list[int]:
        """Share out the spare columns, so that the figures stay near their labels."""
        spans = [head.span for head in heads]
        spare = len(self._grid) - sum(spans)
        room = self._grid[-1] * POINTS_PER_PIXEL - 2.5
        for place, head in enumerate(heads[1:], 1):
            longest = max((width_of(w, _HEADER_SIZE) for w in head.heading.split()), default=0)
            if spare and longest > spans[place] * room:
                spans[place], spare = spans[place] + 1, spare - 1
        stretched = next((place for place, head in enumerate(heads) if head.stretch), 0)
        narrow = [place for place in range(1, len(heads)) if spans[place] == 1]
        if len(heads) > 2 and not heads[stretched].stretch and len(narrow) <= spare + 1:
            # Figures are set right, so the first can stay narrow and still be evenly spaced.
            for place in narrow[len(narrow) > spare :]:
                spans[place], spare = 2, spare - 1
        spans[stretched] += spare
        return spans

    def _header(self, heads: Sequence[Head], spans: Sequence[int]) -> "_Row":
        look = {"font_size": _HEADER_SIZE, "font_color": "white", "bg_color": NAVY}
        look |= {"text_wrap": True, "valign": "vcenter", "right": 1, "right_color": "#8497B0"}
        cells = [(_plain(head.heading), look | {"align": _alignment(head.kind)}) for head in heads]
        return cells, self._tallest(cells, spans) + 1.5

    def _laid_out(self, heads: Sequence[Head], spans: Sequence[int], entry: TableRow) -> "_Row":
        cells: list[tuple[str | float | None, Look]] = []
        for place, head in enumerate(heads):
            value = entry.cells[place] if place < len(entry.cells) else None
            look = {
                "font_size": self._size,
                "num_format": self._format(head.kind),
                "align": _alignment(head.kind),
                "valign": "top",
                # A figure that a screen's font makes too wide shrinks, and is not shown as ###.
                "text_wrap" if isinstance(value, str) else "shrink": True,
                "bottom": 1,
                "bottom_color": GREY,
                **_ROLES.get(entry.role, {}),
                **(ALARM if head.kind == "status" and value not in _GOOD else {}),
                **(LINK if entry.link and place == entry.linked else {}),
                **entry.looks.get(place, {}),
            }
            cells.append((_plain(value) if isinstance(value, str) else value, look))
        return cells, max(self._tallest(cells, spans), entry.height)

    def _tallest(self, cells: "_Cells", spans: Sequence[int]) -> float:
        heights, column = [self._height("", 100, cells[0][1])], 0
        for (value, look), span in zip(cells, spans, strict=True):
            if isinstance(value, str):
                heights.append(self._height(value, sum(self._grid[column : column + span]), look))
            column += span
        return max(heights)

    def _height(self, text: str, pixels: int, look: Look) -> float:
        size = look["font_size"]
        lines = lines_of(text, pixels, size, look.get("bold", False))
        # Excel sets each line, and each row, on whole pixels.
        return min(0.75 * (lines * round(1.2 * size / 0.75) + 2), 409)

    def _format(self, kind: CellKind) -> str:
        amount = self.unit.number_format
        if kind == "change":
            return f"+{amount};-{amount};{amount}"
        return amount if kind == "amount" else _FORMATS.get(kind, "General")

    def _write(
        self, spans: Sequence[int], cells: "_Cells", height: float, entry: TableRow | None = None
    ) -> None:
        column = 0
        for place, ((value, look), span) in enumerate(zip(cells, spans, strict=True)):
            link = entry.link if entry and place == entry.linked else None
            self._cell(column, span, value, look, link)
            column += span
        self._advance(height)

    def _cell(
        self, column: int, span: int, value: str | float | None, look: Look, link: str | None = None
    ) -> None:
        sheet, style = self.sheet, self._book.style(**look)
        if span > 1:
            sheet.merge_range(self.row, column, self.row, column + span - 1, "", style)
        if link:
            sheet.write_url(self.row, column, f"internal:{link}", style, value)
        elif isinstance(value, str):
            sheet.write_string(self.row, column, value, style)
        elif value is None:
            sheet.write_blank(self.row, column, None, style)
        else:
            sheet.write_number(self.row, column, value, style)


_Cells = Sequence[tuple[str | float | None, Look]]
_Row = tuple[_Cells, float]


def _alignment(kind: CellKind) -> str:
    return "left" if kind in ("text", "status") else "right"


def _plain(text: str) -> str:
    text = printable(text)
    return text if len(text) <= _LONGEST else text[: _LONGEST - 1] + "…"

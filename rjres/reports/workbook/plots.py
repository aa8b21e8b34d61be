"""Native charts, and the sheet that holds their numbers."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from rjres.reports.terminal import decimals_for
from rjres.reports.workbook.kit import NAVY, Book, Sheet
from rjres.text import printable

COLOURS = (NAVY, "#E07B00", "#2E8B57", "#A23B72", "#5B9BD5", "#7F7F7F", "#BF9000")
WIDTH, HEIGHT = 400, 270
ROWS = 15
"""Of the sheet, that one chart covers."""

Numbers = Sequence[float | None]


@dataclass(frozen=True)
class Series:
    name: str
    x: Numbers
    y: Numbers
    style: str = "line"
    """line, thin, dashed or points."""
    colour: str | None = None


@dataclass(frozen=True)
class Plot:
    title: str
    x_title: str
    y_title: str
    series: Sequence[Series]
    bars: bool = False
    shares: bool = False
    """Whether y is a share."""
    top: float | None = None
    """The end of both axes."""
    zoomed: bool = False
    """Whether y starts near its least value, and not at zero."""


class Plotter:
    """Lays charts out three abreast. Call `close` after the book's last other sheet."""

    def __init__(self, book: Book) -> None:
        self._book = book
        self._columns: list[tuple[str, Numbers]] = []

    def draw(self, sheet: Sheet, plots: Sequence[Plot]) -> None:
        drawn = [plot for plot in plots if any(y is not None for s in plot.series for y in s.y)]
        for index, plot in enumerate(drawn):
            row, place = divmod(index, 3)
            options = {"x_offset": place * (WIDTH + 6), "object_position": 2}
            sheet.page.insert_chart(sheet.row + row * ROWS, 0, self._chart(plot), options)
        rows = -(-len(drawn) // 3) * ROWS
        for row in range(sheet.row, sheet.row + rows):
            sheet.page.set_row_pixels(row, 19)
        sheet.row += rows

    def close(self) -> None:
        sheet = self._book.sheet("Chart data", "The numbers behind the charts")
        sheet.page.print_area(0, 0, 40, 11)
        sheet.page.set_column(0, max(len(self._columns), 1), 16)
        heading = self._book.style(bold=True, text_wrap=True, valign="top")
        sheet.page.set_row(2, 54)
        sheet.page.freeze_panes(3, 0)
        for column, (name, values) in enumerate(self._columns):
            sheet.page.write_string(2, column, printable(name), heading)
            for row, value in enumerate(values, 3):
                if value is not None:
                    sheet.page.write_number(row, column, value)

    def _range(self, name: str, values: Numbers) -> list[str | int]:
        self._columns.append((name, values))
        return [
            "Chart data",
            3,
            len(self._columns) - 1,
            2 + max(len(values), 1),
            len(self._columns) - 1,
        ]

    def _chart(self, plot: Plot) -> Any:
        kind = {"type": "column"} if plot.bars else {"type": "scatter", "subtype": "straight"}
        chart = self._book.workbook.add_chart(kind)
        for index, series in enumerate(plot.series):
            chart.add_series(
                {
                    # A name that looked like a formula would be taken for one.
                    "name": " " + printable(series.name),
                    "categories": self._range(f"{plot.title}: {plot.x_title}", series.x),
                    "values": self._range(f"{plot.title}: {series.name}", series.y),
                    **_look(series, series.colour or COLOURS[index % len(COLOURS)], plot.bars),
                }
            )
        xs = [x for series in plot.series for x in series.x if x is not None]
        ys = [y for series in plot.series for y in series.y if y is not None]
        small = {"name": "Arial", "size": 8, "bold": False}
        common = {
            "name_font": small,
            "num_font": small,
            "label_position": "low",
            "max": plot.top,
            "line": {"color": "#A6A6A6"},
        }
        chart.set_x_axis({"name": plot.x_title, "num_format": _axis_format(xs), **common})
        chart.set_y_axis(
            {
                "name": plot.y_title,
                "min": _just_below(ys) if plot.zoomed else None,
                "num_format": ("0%" if max(ys) > 0.1 else "0.0%")
                if plot.shares
                else _axis_format(ys),
                "major_gridlines": {"visible": True, "line": {"color": "#E7E7E7"}},
                **common,
            }
        )
        chart.set_title({"name": plot.title, "name_font": {"name": "Arial", "size": 10}})
        shown = len(plot.series) > 1
        chart.set_legend({"position": "bottom", "font": small} if shown else {"none": True})
        chart.set_size({"width": WIDTH, "height": HEIGHT})
        chart.set_chartarea({"border": {"color": "#D9D9D9"}})
        return chart


def _look(series: Series, colour: str, bars: bool) -> dict[str, Any]:
    if bars:
        return {"fill": {"color": colour}, "gap": 40}
    if series.style == "points":
        paint = {"color": colour}
        marker = {"type": "circle", "size": 4, "fill": paint, "border": paint}
        return {"line": {"none": True}, "marker": marker}
    line = {"color": colour, "width": 1.75 if series.style == "line" else 0.75}
    return {"line": line | ({"dash_type": "dash"} if series.style == "dashed" else {})}


def _just_below(values: Sequence[float]) -> float | None:
    """A round number under the least value."""
    if (spread := max(values) - min(values)) == 0:
        return None
    unit = 10.0 ** math.floor(math.log10(spread))
    return math.floor(min(values) / unit) * unit


def _axis_format(values: Sequence[float]) -> str:
    """Short labels: thousands and millions are marked k and m."""
    size, spread = max(map(abs, values)), max(values) - min(values)
    for unit, mark in ((1e6, ',,"m"'), (1e3, ',"k"')):
        if size >= 10 * unit or (unit > 1e3 and size >= unit):
            decimals = max(0, decimals_for(spread / unit) - 2)
            return "#,##0" + ("." + "0" * decimals if decimals else "") + mark
    return "General"

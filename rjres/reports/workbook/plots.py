"""Places charts on a sheet, and writes the hidden sheet that holds its numbers."""

from collections.abc import Sequence
from typing import Any

from rjres.reports.workbook.drawing import native_chart
from rjres.reports.workbook.plot_kinds import Chart, Plot, Series
from rjres.reports.workbook.sheets import Book, Sheet
from rjres.reports.workbook.units import DisplayUnit
from rjres.text import printable

__all__ = ["Plot", "Plotter", "Series"]

DATA = "Chart data"
_WIDTH, _HEIGHT, _GAP = 400, 280, 6
"""In pixels. Three abreast fill a page on its side."""


class Plotter:
    """Makes native charts. Call `close` after the book's last other sheet."""

    def __init__(self, book: Book) -> None:
        self._book = book
        self._columns: list[tuple[str, Sequence[float | str | None]]] = []

    def draw(self, sheet: Sheet, plots: Sequence[Chart], rows: int = 15) -> None:
        """Lay the charts out three abreast, each over that many of the sheet's rows."""
        drawn = [plot for plot in plots if not plot.empty]
        for first in range(0, len(drawn), 3):
            if first:
                sheet.blocks.add(sheet.row)
            for place, plot in enumerate(drawn[first : first + 3]):
                left = place * (_WIDTH + _GAP)
                chart = self.chart(plot, _WIDTH, _HEIGHT, font=9)
                sheet.charts.append((sheet.row, left, chart))
                sheet.reach = max(sheet.reach, left + _WIDTH + _GAP)
            height = 0.75 * -(-(_HEIGHT + _GAP) // rows)
            sheet.heights |= dict.fromkeys(range(sheet.row, sheet.row + rows), height)
            sheet.row += rows

    def chart(
        self, plot: Chart, width: int, height: int, font: float, unit: DisplayUnit | None = None
    ) -> Any:
        """XlsxWriter's chart, of that size in pixels and with labels of that size in points.

        One for a page with a `unit` has no frame. If that unit is scaled, a k or an m on an axis
        would be ambiguous, so the axes are in the unit.
        """
        thousands = unit.thousands if unit and unit.thousands + unit.given else None
        chart = native_chart(
            self._book.workbook, plot, lambda *column: self._range(plot, *column), font, thousands
        )
        chart.set_size({"width": width, "height": height})
        chart.set_chartarea({"border": {"color": "#D9D9D9"} if unit is None else {"none": True}})
        return chart

    def close(self) -> None:
        """Write the charts' numbers. The sheet is hidden, so it is never printed."""
        sheet = self._book.sheet(DATA, "The numbers behind the charts")
        sheet.page.hide()
        sheet.page.set_column(0, max(len(self._columns), 1), 16)
        heading = self._book.style(bold=True, text_wrap=True, valign="top")
        sheet.heights[2] = 54
        sheet.page.freeze_panes(3, 0)
        for column, (name, values) in enumerate(self._columns):
            sheet.page.write_string(2, column, printable(name), heading)
            for row, value in enumerate(values, 3):
                if isinstance(value, str):
                    sheet.page.write_string(row, column, printable(value))
                elif value is not None:
                    sheet.page.write_number(row, column, value)

    def _range(
        self, plot: Chart, name: str, values: Sequence[float | str | None]
    ) -> list[str | int]:
        column = len(self._columns)
        self._columns.append((f"{plot.title}: {name}", values))
        return [DATA, 3, column, 2 + max(len(values), 1), column]

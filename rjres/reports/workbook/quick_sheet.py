"""Writes plain cells and charts' points faster than XlsxWriter does, to the same bytes."""

import io
import re
from collections.abc import Mapping, Sequence
from functools import cache
from types import MappingProxyType
from typing import IO, Any

from xlsxwriter.utility import xl_col_to_name
from xlsxwriter.worksheet import Worksheet

_column_name = cache(xl_col_to_name)
_WHOLE_ROW, _ROW_END = object(), object()
_NEEDS_NO_ESCAPE = re.compile(r"[-+.e\d]+")


def quicken(chart: Any) -> None:
    """Have the chart write each number that it caches without a search for special characters."""
    own = chart._write_pt

    def write_point(index: int, value: object) -> None:
        if isinstance(value, str) and _NEEDS_NO_ESCAPE.fullmatch(value):
            chart.fh.write(f'<c:pt idx="{index}"><c:v>{value}</c:v></c:pt>')
        else:
            own(index, value)

    chart._write_pt = write_point


@cache
def _marks(width: int) -> Mapping[int, object]:
    """What stands for a whole row among XlsxWriter's cells. Writing over it raises TypeError."""
    return MappingProxyType({width - 1: _ROW_END, 0: _WHOLE_ROW})


class QuickWorksheet(Worksheet):  # type: ignore[misc]
    """XlsxWriter holds an object for each cell, and escapes attributes that cannot need it.

    With hundreds of segments that is much of the run's memory and of the workbook's time. The
    methods are private, so a test holds the output to the library's.
    """

    def __init__(self) -> None:
        super().__init__()
        self.whole_rows: IO[str] = io.StringIO()
        """A line of XML for each row of `write_whole_row`. It may be replaced by an empty file."""
        self._last_whole_row = -1

    def write_whole_row(self, row: int, cells: Sequence[tuple[str | float | None, Any]]) -> None:
        """Each cell's text, finite number or None, and its format. Rows must come in order."""
        assert row > self._last_whole_row
        assert not self.table[row]
        self._last_whole_row, number, parts = row, row + 1, []
        for column, (value, style) in enumerate(cells):
            start = f'<c r="{_column_name(column)}{number}" s="{style._get_xf_index()}"'
            if value is None:
                parts.append(f"{start}/>")
            elif isinstance(value, str):
                index = self.str_table._get_shared_string_index(value)
                parts.append(f'{start} t="s"><v>{index}</v></c>')
            else:
                parts.append(f"{start}><v>{value:.16G}</v></c>")
        self.whole_rows.write("".join(parts) + "\n")
        self._check_dimensions(row, 0)
        self._check_dimensions(row, len(cells) - 1)
        self.table[row] = _marks(len(cells))

    def _write_rows(self) -> None:
        self.whole_rows.seek(0)
        super()._write_rows()

    def _write_cell(self, row: int, col: int, cell: Any) -> None:
        if cell is _ROW_END:
            return
        if cell is _WHOLE_ROW:
            self.fh.write(self.whole_rows.readline()[:-1])
            return
        kind = type(cell).__name__
        if kind not in ("Number", "String", "Blank") or cell.format is None:
            super()._write_cell(row, col, cell)
            return
        start = f'<c r="{_column_name(col)}{row + 1}" s="{cell.format._get_xf_index()}"'
        if kind == "Number":
            self.fh.write(f"{start}><v>{cell.number:.16G}</v></c>")
        elif kind == "String":
            self.fh.write(f'{start} t="s"><v>{cell.string}</v></c>')
        else:
            self.fh.write(f"{start}/>")

"""A worksheet that writes plain cells faster than XlsxWriter's own, to the same bytes."""

from functools import cache
from typing import Any

from xlsxwriter.utility import xl_col_to_name
from xlsxwriter.worksheet import Worksheet

_column_name = cache(xl_col_to_name)


class QuickWorksheet(Worksheet):  # type: ignore[misc]
    """XlsxWriter escapes each attribute of each cell, though none of them can need it.

    With hundreds of segments that is much of the workbook's time. The method is private, so
    a test holds the output to the library's.
    """

    def _write_cell(self, row: int, col: int, cell: Any) -> None:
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

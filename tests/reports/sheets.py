"""Reads the pack's tables back by their headings."""

import openpyxl

from rjres.reports.workbook import write_workbook
from rjres.results.run import Provenance

_NAVY = "FF1F3864"


def tables(sheet):
    """Each table's heading, and its rows as dictionaries. A repeated header continues a table."""
    found, title, columns = [], None, None
    for row in sheet.iter_rows():
        first = row[0]
        if first.fill.fgColor.rgb == _NAVY:
            columns = {cell.column: cell.value for cell in row if cell.value}
            if title:
                found.append((title, []))
            title = None
        elif first.font.sz == 10:
            title, columns = first.value, None
        elif columns and not _is_text(row):
            found[-1][1].append({name: row[place - 1].value for place, name in columns.items()})
    return found


def _is_text(row):
    """A paragraph is one cell across the page, and a chart's row is empty."""
    return all(isinstance(cell, openpyxl.cell.MergedCell) for cell in row[1:]) or all(
        cell.value is None for cell in row
    )


def table(sheet, title, place=0):
    """The rows of that table, by their first cell."""
    rows = [rows for name, rows in tables(sheet) if name.startswith(title)][place]
    return {next(iter(row.values())): row for row in rows}


def words(sheet):
    return " ".join(cell for row in sheet.values for cell in row if isinstance(cell, str))


def written(folder, run):
    write_workbook(folder / "summary.xlsx", run, Provenance("today", "", (), {}))
    return openpyxl.load_workbook(folder / "summary.xlsx")

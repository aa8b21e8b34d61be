"""A triangle as a formatted workbook, fit to hand on."""

import io
import re
from collections.abc import Iterator, Sequence
from itertools import product
from pathlib import Path
from typing import Any

import xlsxwriter

from rjres.errors import InputError
from rjres.reports.triangles.summary import grain_of, warnings_of
from rjres.reports.triangles.table import Amount, Entry, TriangleTable
from rjres.text import printable

_EXCEL_ROWS = 1_048_576
"""Excel's limit for a sheet."""
_MOST_PLACES = 4
"""Decimals shown. The cells keep every digit."""
_MOST_NOTES = 200
"""Warnings listed. Thousands of segments could each have several."""
_NOTE_WIDTH = 90
"""Characters, so that the notes print on one page across."""
_HEADER = {"bold": True, "font_color": "#FFFFFF", "bg_color": "#1F3864"}
_LATEST = {"bold": True, "bg_color": "#DDE6F4"}
_LUMPED = {"italic": True, "font_color": "#9C5700"}


def write_xlsx(table: TriangleTable, path: Path) -> None:
    """The amounts, and a sheet on their source. Raises InputError if they do not fit."""
    rows = list(table.rows())
    if len(rows) >= _EXCEL_ROWS:
        raise InputError(f"The table has {len(rows):,} rows, too many for a sheet. Write a CSV.")
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        _write_amounts(book, table, rows)
        _write_about(book, table)
    path.write_bytes(content.getvalue())


def _write_amounts(book: Any, table: TriangleTable, rows: Sequence[Sequence[Entry]]) -> None:
    sheet = book.add_worksheet(table.basis.capitalize())
    header, label_columns = table.header, 2 if table.has_segments else 1
    values = [entry.value for row in rows for entry in row if isinstance(entry, Amount)]
    places = _decimal_places(values)
    styles = _amount_styles(book, places)
    left, right = (book.add_format({**_HEADER, "align": side}) for side in ("left", "right"))
    label, age = (
        book.add_format({"bold": True, "align": "left"}),
        book.add_format({"align": "right"}),
    )
    amount_width = len(f"{max(map(abs, values)):,.{places}f}")
    for column, heading in enumerate(header):
        _write_label(sheet, 0, column, heading, left if column < label_columns else right)
        texts = [heading, *(entry for row in rows if isinstance(entry := row[column], str))]
        width = max(*map(len, texts), amount_width if column >= label_columns else 6)
        sheet.set_column(column, column, min(1.15 * width + 3, 60))
    for number, row in enumerate(rows, 1):
        for column, entry in enumerate(row):
            if isinstance(entry, Amount):
                style = styles[entry.is_latest, entry.is_lumped]
                sheet.write_number(number, column, entry.value, style)
            elif entry is not None:
                _write_label(sheet, number, column, entry, label if column < label_columns else age)
    sheet.freeze_panes(1, label_columns)
    sheet.repeat_rows(0)
    sheet.set_header("&L&B&A amounts&R&F")
    sheet.set_footer("&RPage &P of &N")
    sheet.set_paper(9)
    if table.layout == "wide":
        sheet.set_landscape()
        sheet.repeat_columns(0, label_columns - 1)
    else:
        sheet.autofilter(0, 0, len(rows), len(header) - 1)
    sheet.fit_to_pages(1 + len(header) // 25, 0)


def _decimal_places(values: Sequence[float]) -> int:
    """As many as the amounts have, but no more than their size deserves."""
    most = 2 if max(map(abs, values)) >= 1e5 else _MOST_PLACES
    return next((n for n in range(most) if all(round(x, n) == x for x in values)), most)


def _amount_styles(book: Any, places: int) -> dict[tuple[bool, bool], Any]:
    number = {"num_format": f"#,##0.{'0' * places}".rstrip(".")}
    return {
        (latest, lumped): book.add_format(
            {**number, **(_LATEST if latest else {}), **(_LUMPED if lumped else {})}
        )
        for latest, lumped in product((False, True), repeat=2)
    }


def _write_label(sheet: Any, row: int, column: int, text: str, style: Any) -> None:
    if re.fullmatch("0|[1-9][0-9]{0,8}", text):
        sheet.write_number(row, column, int(text), style)
    else:
        sheet.write_string(row, column, f"'{text}" if text.startswith("'") else text, style)


def _write_about(book: Any, table: TriangleTable) -> None:
    sheet = book.add_worksheet("About")
    name = book.add_format({"bold": True, "valign": "top"})
    text = book.add_format({"text_wrap": True, "valign": "top"})
    sheet.set_column(0, 0, 18)
    sheet.set_column(1, 1, _NOTE_WIDTH)
    for row, (heading, fact) in enumerate(_facts(table)):
        sheet.write_string(row, 0, heading, name)
        sheet.write_string(row, 1, printable(fact), text)
        sheet.set_row(row, 15 * (1 + len(fact) // _NOTE_WIDTH))
    sheet.hide_gridlines(2)
    sheet.set_paper(9)
    sheet.fit_to_pages(1, 0)


def _facts(table: TriangleTable) -> Iterator[tuple[str, str]]:
    first = table.readings[0]
    yield "Source", first.path.name if table.has_segments else first.location
    yield "SHA-256", first.sha256
    yield "Basis", table.basis + ("" if table.basis == first.basis else f", from {first.basis}")
    yield "Grain", grain_of(first.triangle)
    days = {reading.triangle.calendar.valuation_date for reading in table.readings}
    if None not in days:
        yield "Valuation date", ", ".join(sorted(map(str, days)))
    yield "Shaded", "Each origin's latest amount."
    if any(reading.triangle.lumped.any() for reading in table.readings):
        yield "In italics", "An amount that follows missing periods, and so is no one increment."
    for note in warnings_of(table.readings)[:_MOST_NOTES]:
        yield "Note", note

"""Draws a document as a workbook.

XlsxWriter writes it, because it is quick and makes native charts. The tests read it back with
openpyxl, which shares no code with the writer and so checks it independently.
"""

import io
from contextlib import nullcontext
from pathlib import Path
from tempfile import TemporaryDirectory

from xlsxwriter.exceptions import FileCreateError

from rjres.reports import document as doc
from rjres.reports.document.charts import NAVY
from rjres.reports.documents import comparison_document, run_document
from rjres.reports.pack.contents import CONTENTS, contents
from rjres.reports.workbook.listing_sheet import FormSheet, ListingSheet
from rjres.reports.workbook.native_charts import DATA
from rjres.reports.workbook.sheet import Book, Sheet
from rjres.reports.workbook.signing_sheet import SigningSheet
from rjres.results.run import Provenance, RunResult

_LAYOUTS: dict[str, type[Sheet]] = {
    "signing": SigningSheet,
    "listing": ListingSheet,
    "form": FormSheet,
}
_ALLOWED = dict.fromkeys(("objects", "format_cells", "format_columns", "format_rows"), True)
_MOST_IN_MEMORY = 500
"""Segments. Each has about 200 kB of XML, so with more the sheets wait on the disk."""


def write_workbook(path: Path, run: RunResult, provenance: Provenance) -> None:
    """summary.xlsx."""
    write_document(path, run_document(run, provenance))


def write_comparison_workbook(path: Path, run: RunResult, provenance: Provenance) -> None:
    """The workbook of `compare-tails`."""
    write_document(path, comparison_document(run, provenance))


def write_document(path: Path, document: doc.Document) -> None:
    """A sheet for each page. Raises OSError."""
    content, is_large = io.BytesIO(), len(document.sizes) > _MOST_IN_MEMORY
    with TemporaryDirectory(dir=path.parent) if is_large else nullcontext() as scratch:
        book = Book(content, document, scratch)
        with book.open_files:
            _draw(book)
            try:
                book.workbook.close()
            except FileCreateError as error:
                raise error.args[0] from None
    path.write_bytes(content.getbuffer())


def _draw(book: Book) -> None:
    """The contents, if there are any, are filled once the rest are."""
    sheets = [_LAYOUTS[page.layout](book, page) for page in book.document.pages]
    for sheet in sorted(sheets, key=lambda sheet: sheet.page.name == CONTENTS):
        if sheet.page.name == CONTENTS:
            sheet.draw(contents([(s.page, s.pages, s.sections) for s in sheets]))
        sheet.draw(sheet.page.blocks)
        sheet.finish()
        _set_printing(sheet)
    _write_chart_data(book)


def _set_printing(sheet: Sheet) -> None:
    worksheet = sheet.worksheet
    if not sheet.page.printed:
        worksheet.set_tab_color("#A6A6A6")
        # A print area of one empty cell keeps the sheet out of a printed workbook.
        worksheet.print_area(0, 250, 0, 250)
    elif sheet.page.layout != "listing":
        worksheet.set_tab_color(NAVY)
        # Selected sheets print together. They are locked, as typing in one would change them all.
        worksheet.select()
        worksheet.protect("", _ALLOWED)


def _write_chart_data(book: Book) -> None:
    """The sheet is hidden, so it is never printed."""
    sheet = ListingSheet(book, doc.Page(DATA, "The numbers behind the charts", ()))
    sheet.worksheet.hide()
    sheet.worksheet.set_column(0, max(len(book.chart_data), 1), 16)
    sheet.worksheet.freeze_panes(3, 0)
    sheet.heights[2] = 54
    sheet.finish()
    heading = book.style(bold=True, text_wrap=True, valign="top")
    for column, (name, values) in enumerate(book.chart_data):
        for sheet.row, value in enumerate((name, *values), 2):
            sheet.write(column, value, heading if sheet.row == 2 else None)

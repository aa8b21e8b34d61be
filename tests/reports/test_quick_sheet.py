"""The quick worksheet writes what XlsxWriter's own does."""

import io
import zipfile
from datetime import date

import xlsxwriter
from xlsxwriter.worksheet import Worksheet

from rjres.reports.workbook.quick_sheet import QuickWorksheet

VALUES = (0, -7, 1 / 3, 1e-300, 1.234567890123456e22, "<a & 'b'>", None, date(2025, 12, 31), True)


def sheet_xml(kind):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        sheet, bold = book.add_worksheet("a", worksheet_class=kind), book.add_format({"bold": True})
        for row, value in enumerate(VALUES):
            sheet.write(row, 0, value)
            sheet.write(row, 30, value, bold)
    return zipfile.ZipFile(content).read("xl/worksheets/sheet1.xml")


def test_the_bytes_are_the_librarys():
    assert sheet_xml(QuickWorksheet) == sheet_xml(Worksheet)
    assert b'<c r="AE3" s="1"><v>0.333' in sheet_xml(QuickWorksheet)

"""The quick worksheet writes what XlsxWriter's own does."""

import io
import zipfile
from datetime import date

import pytest
import xlsxwriter
from xlsxwriter.worksheet import Worksheet

from rjres.reports import document as doc
from rjres.reports import workbook
from rjres.reports.workbook.quick_sheet import QuickWorksheet, quicken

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


def chart_xml(prepare):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        sheet, chart = book.add_worksheet("a"), book.add_chart({"type": "line"})
        sheet.write_column(0, 0, VALUES[:7])
        sheet.write_column(0, 1, ["1", "e", "<a & 'b'>"])
        chart.add_series({"values": ["a", 0, 0, 6, 0], "categories": ["a", 0, 1, 6, 1]})
        prepare(chart)
        sheet.insert_chart(0, 2, chart)
    return zipfile.ZipFile(content).read("xl/charts/chart1.xml")


def test_a_charts_points_are_the_librarys():
    assert chart_xml(quicken) == chart_xml(lambda _: None)
    assert b'<c:pt idx="3"><c:v>1e-300<' in chart_xml(quicken)


def rows_xml(whole):
    """Rows of several widths, with a gap, and a cell that is written after them all."""
    content, plain = io.BytesIO(), [v for v in VALUES if not isinstance(v, date | bool)]
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        sheet = book.add_worksheet("a", worksheet_class=QuickWorksheet if whole else Worksheet)
        bold = book.add_format({"bold": True})
        for row, width in ((1, 7), (2, 1), (20, 6), (40, 1)):
            if whole:
                sheet.write_whole_row(row, [(value, bold) for value in plain[:width]])
            else:
                sheet.write_row(row, 0, plain[:width], bold)
        sheet.set_row(2, 30)
        sheet.write(3, 2, "later", bold)
        if whole:
            with pytest.raises(TypeError):
                sheet.write(2, 0, 1.0)
    parts = ("xl/worksheets/sheet1.xml", "xl/sharedStrings.xml")
    return list(map(zipfile.ZipFile(content).read, parts))


def test_whole_rows_are_the_librarys_too():
    assert rows_xml(whole=True) == rows_xml(whole=False)


def test_a_large_workbook_waits_on_the_disk_and_is_the_same(tmp_path, monkeypatch):
    columns = [doc.Column("Segment", "text"), doc.Column("Mean"), doc.Column("Date", "date")]
    rows = [doc.Row([f"é{n}", n / 3, date(2025, 1, 1) if n == 7 else None]) for n in range(101)]
    page = doc.Page("Long", "Long", [doc.Table(columns, rows, main=True)])
    document = doc.Document("Title", [page], {row.cells[0]: 1.0 for row in rows})
    workbook.write_document(tmp_path / "memory.xlsx", document)
    monkeypatch.setattr(workbook, "_MOST_IN_MEMORY", 100)
    workbook.write_document(tmp_path / "disk.xlsx", document)
    on_disk, in_memory = (zipfile.ZipFile(path) for path in sorted(tmp_path.iterdir()))
    for part in ("xl/worksheets/sheet1.xml", "xl/sharedStrings.xml", "xl/styles.xml"):
        assert on_disk.read(part) == in_memory.read(part)
    assert b"<v>33.33333333333334</v>" in on_disk.read("xl/worksheets/sheet1.xml")

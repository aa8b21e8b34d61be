"""One document is drawn by the workbook and by the terminal."""

from dataclasses import replace

import openpyxl
import pytest

import rjres as package
from rjres.reports import document as doc
from rjres.reports.document import Cell, Column, Row, Table, Text
from rjres.reports.document.units import DisplayUnit
from rjres.reports.documents import run_document
from rjres.reports.terminal import draw
from rjres.reports.workbook import write_document
from rjres.results.run import Provenance
from tests.reports.books import RATE

COLUMNS = [
    Column("Name", "text"),
    Column("Amount"),
    Column("Move", "change"),
    Column("%", "percent"),
]
TABLE = Table(
    COLUMNS,
    [
        Row(("=1+1", 12_345.6, 7.0, 0.25)),
        Row(("small", 1.234, Cell(3, kind="count"))),
        Row(("Total", 12_346.834, -7.0, None), "total"),
    ],
)
SIZES = {"=1+1": 12_345.6, "small": 1.234}


@pytest.mark.parametrize("layout", ["listing", "signing"])
def test_a_workbook_holds_a_tables_values_in_full(tmp_path, layout):
    unit = DisplayUnit(decimals=1, thousands=1) if layout == "signing" else None
    page = doc.Page("One", "Title", [Text(""), TABLE], layout, unit=unit)
    write_document(tmp_path / "a.xlsx", doc.Document("Title", [page], SIZES))
    sheet = openpyxl.load_workbook(tmp_path / "a.xlsx")["One"]
    first, small, total = ([c for c in row if c.value is not None] for row in [*sheet][-3:])
    assert [cell.value for cell in first] == list(TABLE.rows[0].cells)
    amounts = ("#,##0.0,", "#,##0.0,") if unit else ("#,##0", "#,##0.000")
    assert (first[1].number_format, small[1].number_format) == amounts
    assert (first[3].number_format, small[2].number_format) == ("0.0%", "#,##0")
    assert (first[0].data_type, first[1].font.b, total[1].font.b) == ("s", False, True)


def test_the_terminal_rounds_the_same_table(capsys):
    draw([Text(""), TABLE], SIZES)
    assert [line.split() for line in capsys.readouterr().out.splitlines()[2:]] == [
        ["=1+1", "12,346", "+7", "25.0%"],
        ["small", "1.234", "3", "-"],
        ["Total", "12,347", "-7", "-"],
        [],
    ]


def test_the_terminal_can_draw_every_page_of_a_run(closed, results, capsys):
    document = run_document(package.load_results(closed[0]), Provenance("today", "", (), {}))
    for page in document.pages:
        draw(page.blocks, document.sizes)
    printed = capsys.readouterr().out
    assert f"{results['portfolio']['net']['solvency']['risk_margin']:,.0f}" in printed
    # With no page to fill, no warning gives way.
    assert "more warning" not in printed


def test_page_one_charts_a_foreign_segment_in_the_runs_currency(closed):
    run = package.load_results(closed[0])
    fire = replace(run.segments[2], solvency=None, net=None, movement=None, measure="reported")
    document = run_document(
        replace(run, segments=(fire,), portfolio=None), Provenance("today", "", (), {})
    )
    (block,) = (block for block in document.pages[0].blocks if isinstance(block, doc.Charts))
    marks = {series.name: series.x[0] for series in block.charts[0].series}
    assert marks["Mean"] == pytest.approx(RATE * fire.reserve.mean)

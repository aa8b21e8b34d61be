"""The loader shows an error value as an empty cell, in every format."""

import struct

import pytest

from tests.files.commands import ORIGINS, PAID, Converted, refused
from tests.files.files import save, wide
from tests.files.formats.workbook_bytes import DIVISION, FORMULA_ERROR, ods_of, xls, xlsb
from tests.runs import finish, start

CORNER = (1, 6)
CELLS = {
    (i, j): cell
    for i, row in enumerate(wide(PAID, ORIGINS, range(1, 7), None))
    for j, cell in enumerate(row)
    if cell is not None
}
ODS_CELLS = {
    "LibreOffice": '<table:table-cell table:formula="of:=1/0" office:value-type="string" '
    'office:string-value="" calcext:value-type="error"><text:p>#DIV/0!</text:p></table:table-cell>',
    "Excel": '<table:table-cell office:value-type="error" table:formula="of:=1/0">'
    "<text:p>#DIV/0!</text:p></table:table-cell>",
    "uncalculated": '<table:table-cell table:formula="of:=1/0"/>',
    "empty text": '<table:table-cell table:formula="of:=T(1)"><text:p/></table:table-cell>',
    None: "<table:table-cell/>",
}


def ods(cells):
    number = '<table:table-cell office:value-type="float" office:value="{}"/>'.format
    rows = (
        "".join(ODS_CELLS.get(x := cells.get((i, j))) or number(x) for j in range(7))
        for i in range(7)
    )
    return ods_of("".join(f"<table:table-row>{row}</table:table-row>" for row in rows))


def large_xls(cells):
    return xls(cells, padding=5000)


@pytest.mark.parametrize(
    ("make", "error"),
    [
        (xls, DIVISION),
        (large_xls, FORMULA_ERROR),
        (xlsb, DIVISION),
        (xlsb, FORMULA_ERROR),
        (ods, "LibreOffice"),
        (ods, "Excel"),
    ],
)
def test_an_error_in_the_last_column_is_named(tmp_path, make, error):
    Converted(tmp_path, make(CELLS)).holds()
    assert "cell G2 holds '#DIV/0!'" in refused(tmp_path, make({**CELLS, CORNER: error}))


def test_a_formula_in_ods_with_no_value(tmp_path):
    said = refused(tmp_path, ods({**CELLS, CORNER: "uncalculated"}))
    assert "G2 holds a formula with no saved value" in said
    assert "no saved" not in Converted(tmp_path, ods({**CELLS, (6, 2): "empty text"})).holds().said


def test_an_error_after_the_latest_diagonal_is_only_reported(tmp_path):
    said = Converted(tmp_path, xls({**CELLS, (6, 6): DIVISION})).holds().said
    assert "G7 holds '#DIV/0!'" in said


def test_an_xls_that_aborts_the_loader(tmp_path):
    """The far cell makes the loader ask for more than 100 GB."""
    path = save(tmp_path, xls({**CELLS, (65_535, 65_535): 1}), "t.xls")
    _, said = finish(start("convert", path, tmp_path / "o.csv"), status=2)
    assert "t.xls: The file is damaged" in said


def test_an_xls_whose_sheet_lies_outside_it(tmp_path):
    content = xls(CELLS)
    entry = content.index(b"Paid") - 8
    damaged = content[:entry] + struct.pack("<I", 1 << 30) + content[entry + 4 :]
    assert "damaged" in refused(tmp_path, damaged)

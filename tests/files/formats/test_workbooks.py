import openpyxl
import pytest
import xlsxwriter

from rjres.errors import InputError
from rjres.files.formats import grid, workbooks
from rjres.files.formats import input_file as files
from tests.files.files import (
    CUMULATIVE,
    INCREMENTS,
    assert_amounts,
    long,
    read,
    read_all,
    save,
    warned,
    wide,
)
from tests.files.formats.workbook_bytes import ods, xlsb
from tests.support import ROOT


def test_xls():
    assert_amounts(read_all(ROOT / "tests" / "data" / "small_triangle.xls")[0])


def test_xlsb(tmp_path):
    rows = wide(corner=None)
    cells = {(i, j): x for i, row in enumerate(rows) for j, x in enumerate(row) if x is not None}
    assert_amounts(read_all(save(tmp_path, xlsb(cells), "t.xlsb"))[0])


def test_ods_with_repeated_cells(tmp_path):
    content = ods((1, [(50, 1), (70, 2)]), (1, [(60, 2)]), (1, [(55, 1)]))
    (reading,) = read_all(save(tmp_path, content, "t.ods"))
    assert reading.triangle.increments.tolist() == [[50, 20, 0], [60, 0, 0], [55, 0, 0]]


def test_the_content_decides_the_format(tmp_path):
    assert_amounts(read_all(save(tmp_path, wide(), "export.xls"))[0])
    assert_amounts(read_all(save(tmp_path, {"S": wide()}).rename(tmp_path / "t.xlsm"))[0])


def test_amounts_and_labels_stored_as_text(tmp_path):
    rows = [[f"{x:,.2f}".replace(",", " ") if x else None for x in row[1:]] for row in wide()[1:]]
    labelled = [[None, "1", "2", "3", "4"], *([str(2020 + n), *row] for n, row in enumerate(rows))]
    assert_amounts(read(tmp_path, {"S": labelled}))


def test_na_marks_the_future(tmp_path):
    assert_amounts(read(tmp_path, {"S": wide(future="#N/A")}))


@pytest.mark.parametrize(
    ("cell", "words"),
    [("#DIV/0!", "'#DIV/0!'"), (True, "'TRUE'"), ("=B3+1200", "a formula with no saved value")],
)
@pytest.mark.parametrize("column", [2, 3])
def test_a_cell_with_no_number_is_never_taken_as_empty(tmp_path, cell, words, column):
    rows = wide()
    rows[2][column] = cell
    with pytest.raises(InputError, match=f"sheet 'S'.*cell [CD]3 holds {words}"):
        read(tmp_path, {"S": rows})


@pytest.mark.parametrize(
    "places", [[(4, 0)], [(0, 4)], [(2, 0), (3, 0), (4, 0)], [(4, 1), (3, 2), (2, 3), (1, 4)]]
)
def test_uncalculated_labels_and_diagonals(tmp_path, places):
    rows = wide()
    for row, column in places:
        rows[row][column] = "=A2+1"
    with pytest.raises(InputError, match="save it again"):
        read(tmp_path, {"S": rows})


@pytest.mark.parametrize("saved", [0, 2500])
def test_a_formula_saved_as_zero_for_later_calculation(tmp_path, saved):
    with xlsxwriter.Workbook(tmp_path / "t.xlsx") as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(wide()):
            sheet.write_row(number, 0, row)
        sheet.write_formula("C3", "=B3+1200", None, saved)
    if saved:
        assert_amounts(read_all(tmp_path / "t.xlsx")[0])
    else:
        with pytest.raises(InputError, match="C3 holds a formula with no saved value"):
            read_all(tmp_path / "t.xlsx")


def test_a_hidden_sheet_is_read_only_by_name(tmp_path):
    path = save(tmp_path, {"Old": wide(2 * CUMULATIVE), "New": wide()})
    book = openpyxl.load_workbook(path)
    book["Old"].sheet_state = "hidden"
    book.save(path)
    (reading,) = read_all(path)
    assert_amounts(reading)
    assert warned(reading, "sheet 'Old'")
    assert_amounts(read_all(path, sheet="Old")[0], 2 * INCREMENTS)
    with pytest.raises(InputError, match=r"no sheet 'Neww'\. Did you mean 'New'"):
        read_all(path, sheet="Neww")


def test_a_truncated_workbook(tmp_path):
    content = save(tmp_path, {"S": wide()}).read_bytes()
    with pytest.raises(InputError, match="damaged"):
        read(tmp_path, content[:-200])


def test_a_vast_used_range_is_refused_before_it_is_loaded(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "t.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write("A1", 1)
        sheet.write("XFD1048576", 1)
    vast_ods = ods((1_000_000, [(1, 1000)]))
    vast_xlsb = xlsb({(0, 0): 1, (1_000_000, 16_000): 1})
    for content in ((tmp_path / "t.xlsx").read_bytes(), vast_ods, vast_xlsb):
        with pytest.raises(InputError, match="used range reaches"):
            read(tmp_path, content)


def test_a_far_cell_that_is_only_formatted_does_no_harm(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "t.xlsx") as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(wide()):
            sheet.write_row(number, 0, row)
        sheet.write_blank("XFD1048576", None, book.add_format({"bold": True}))
    assert_amounts(read_all(tmp_path / "t.xlsx")[0])


@pytest.mark.parametrize(
    ("module", "limit", "content", "words"),
    [
        (workbooks, "MAX_BYTES", {"S": wide()}, "unpacks to"),
        (files, "MAX_BYTES", wide(), "larger than the limit"),
        (grid, "MAX_TEXT_CELLS", long(), "larger than the limit"),
    ],
)
def test_size_limits(tmp_path, monkeypatch, module, limit, content, words):
    monkeypatch.setattr(module, limit, 20)
    with pytest.raises(InputError, match=words):
        read(tmp_path, content)


def test_too_many_rows(tmp_path):
    with pytest.raises(InputError, match="5,000,000 rows"):
        read(tmp_path, b"origin,development,paid\n" + b"1,1,1\n" * 5_100_000)


@pytest.mark.parametrize("row", [[1, 601, 5.0], [601, 1, 5.0]])
def test_too_many_periods(tmp_path, row):
    with pytest.raises(InputError, match="limit is 600"):
        read(tmp_path, [*long(origins=(1, 2, 3, 4)), row])


def test_a_missing_file_suggests_its_neighbour(tmp_path):
    save(tmp_path, wide(), "paid.csv")
    with pytest.raises(InputError, match=r"no such file\. Did you mean 'paid\.csv'"):
        read_all(tmp_path / "paid_.csv")

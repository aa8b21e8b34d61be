"""The workbook and the templates, against results.json and against the triangles."""

import zipfile
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pytest

from tests.runs import figures, rjres, segment, write_spec
from tests.support import sample_increments

FORMULA = "=1+1"


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder = tmp_path_factory.mktemp("workbook")
    spec = write_spec(
        folder,
        segment(
            FORMULA, "liability", line_of_business=8, exclude=[{"origin": 3, "development": 2}]
        ),
        segment("Total", "taylor_ashe", line_of_business=16),
        name='=HYPERLINK("x") &A',
        tail={"curve": "average", "extra_periods": 20},
        solvency={"discount": {"rate": 0.03}, "expense_loading": 0.05},
    )
    rjres("run", spec)
    return folder / "out"


@pytest.fixture(scope="module")
def book(out):
    return openpyxl.load_workbook(out / "summary.xlsx")


def table(sheet):
    rows = [row for row in sheet.values if row[0] is not None]
    top = next(n for n, row in enumerate(rows) if row[0] == "Segment")
    return [dict(zip(rows[top], row, strict=True)) for row in rows[top + 1 :]]


def coded(sheet, row_code, column_code):
    """Every figure under those codes."""
    found, columns = [], ()
    for row in sheet.values:
        if any(str(cell).startswith("C0") for cell in row):
            columns = row
        elif row[1] == row_code and column_code in columns:
            found.append(row[columns.index(column_code)])
    return found


def test_origins_cash_flows_templates_and_json_reconcile(out, book):
    total = figures(out)["portfolio"]["solvency"]
    origins = [row for row in table(book["Origins"]) if row["Origin"] != "Total"]
    flows = [row for row in table(book["Cash flows"]) if row["Period"] != "Total"]
    summary = [row for row in book["Summary"].values if row[:2] == ("Total", "complete")]
    undiscounted = [
        sum(row["Mean reserve"] for row in origins),
        sum(row["Mean claims"] for row in flows),
        sum(coded(book["S.18.01"], f"R{10 * year:04}", "C0050")[0] for year in range(1, 32)),
        sum(
            sum(
                filter(
                    None, coded(book["S.19.01"], f"R{250 - 10 * age:04}", f"C{200 + 10 * age:04}")
                )
            )
            for age in range(16)
        ),
        summary[0][6],
    ]
    assert undiscounted == pytest.approx([total["undiscounted"]] * 5, rel=1e-12)
    best_estimates = [
        sum(row["Best estimate"] for row in origins),
        sum(row["Discounted"] for row in flows),
        coded(book["S.17.01"], "R0160", "C0180")[0],
        sum(coded(book["S.19.01"], "R0260", "C0360")) + coded(book["S.17.01"], "R0420", "C0180")[0],
        summary[0][2],
    ]
    assert best_estimates == pytest.approx([total["best_estimate"]] * 5, rel=1e-12)
    assert coded(book["S.17.01"], "R0280", "C0180") == pytest.approx([total["risk_margin"]])


def test_s19_holds_the_paid_triangles_with_the_prior_row_for_this_year_only(book):
    sheet, liability = book["S.19.01"], sample_increments("liability")
    diagonal = [liability[i, 21 - i] for i in range(22)]
    assert coded(sheet, "R0250", "C0010") == [344_014, 132_116]
    assert coded(sheet, "R0160", "C0020") == [766_940, liability[12, 1]]
    for column in ("C0160", "C0170", "C0180"):
        assert coded(sheet, "R0100", column) == [None, sum(diagonal[:7])]
    assert coded(sheet, "R0260", "C0170")[1] == sum(diagonal)
    assert coded(sheet, "R0260", "C0180") == [
        34_358_090,
        np.nansum(liability[7:]) + sum(diagonal[:7]),
    ]


def test_s17_folds_reinsurance_into_its_line_and_leaves_the_unknown_empty(out, book):
    sheet, motor = book["S.17.01"], figures(out)["segments"][1]["solvency"]["best_estimate"]
    assert coded(sheet, "R0180", "C0050") == pytest.approx([motor])
    assert coded(sheet, "R0060", "C0180") == coded(sheet, "R0320", "C0180") == [None]


def test_quarterly_cells_are_added_into_accident_years(tmp_path):
    rng = np.random.default_rng(0)
    values = np.round(1000 * 0.7 ** np.arange(12) * rng.uniform(0.8, 1.2, (12, 12)))
    lines = [
        f"{2021 + i // 4}Q{i % 4 + 1},{3 * j + 3},{values[i, j]}"
        for i in range(12)
        for j in range(12 - i)
    ]
    (tmp_path / "q.csv").write_text("\n".join(["origin,development,paid", *lines]))
    rjres("run", write_spec(tmp_path, {"triangle": {"path": "q.csv", "basis": "incremental"}}))
    cells = figures(tmp_path / "out")["templates"][0]["cells"]
    paid_in_2022 = sum(values[i, j] for i in range(4) for j in range(12) if 4 <= i + j < 8)
    assert cells["R0230/C0020"] == paid_in_2022


def test_users_text_stays_text(out, book):
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert FORMULA in {cell.value for cell in cells}
    assert "f" not in {cell.data_type for cell in cells}
    with zipfile.ZipFile(out / "summary.xlsx") as archive:
        charts = b"".join(
            archive.read(name) for name in archive.namelist() if "charts/chart" in name
        )
    assert FORMULA.encode() in charts
    assert charts.count(b"<c:f>") == charts.count(b"<c:f>'Chart data'!")


def test_characters_that_xml_forbids_are_spelt_out(tmp_path):
    name = "motor\uffff\ufffe"
    spec = write_spec(tmp_path, segment(name, "taylor_ashe", line_of_business=4), name=name)
    rjres("run", spec, "--workers", 1)
    with zipfile.ZipFile(tmp_path / "out/summary.xlsx") as archive:
        for part in archive.namelist():
            ElementTree.fromstring(archive.read(part))
    sheet = openpyxl.load_workbook(tmp_path / "out/summary.xlsx")["Segments"]
    assert table(sheet)[0]["Segment"] == r"motor\uffff\ufffe"
    assert figures(tmp_path / "out")["segments"][0]["name"] == name


def test_the_excluded_cell_is_marked_and_headers_are_frozen(book):
    struck = [cell.value for row in book["Input"].iter_rows() for cell in row if cell.font.strike]
    assert struck == [241_983 - 219_759]
    assert all(book[name].freeze_panes for name in ("Origins", "Cash flows", "One-year risk"))
    assert len(book["Charts"]._charts) == 2 * 12

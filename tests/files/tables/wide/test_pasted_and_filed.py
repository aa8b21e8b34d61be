"""Tables as filings print them, and as they come out when pasted or exported."""

import numpy as np
import pytest

from tests.files.commands import ORIGINS, PAID, PAYMENTS, Converted, checked, refused
from tests.files.files import long, save, text, transposed, wide
from tests.runs import rjres

BY_YEAR = [[None] * i + row[: 6 - i] for i, row in enumerate(PAID.tolist())]
LATER = ["One", "Two", "Three", "Four", "Five"]


@pytest.mark.parametrize("separator", [" ", "\t"])
@pytest.mark.parametrize("repeats", [0, 1])
@pytest.mark.parametrize("header", [[], [["Year", *range(6)]]])
def test_side_columns_that_close_up_on_each_row_are_no_development(
    tmp_path, separator, repeats, header
):
    rows = [row[: 6 - i] for i, row in enumerate(PAYMENTS.tolist())]
    rows = [[2019 + i, *row, *row[-1:] * repeats, sum(row)] for i, row in enumerate(rows)]
    rows[1][-1] += 1  # rounding
    read = Converted(tmp_path, text([*header, *rows], separator), "--basis", "incremental").holds()
    assert "end in their own totals" in read.said


def coded_cells(line="Motor", scale=1):
    for i, j in np.argwhere(~np.isnan(PAID)).tolist():
        yield [line, f"R{200 + 10 * i:04}", f"C{10 + 10 * j:04}", float(scale * PAYMENTS[i, j])]
    for i, total in enumerate(np.nanmax(PAID, axis=1).tolist()):
        yield [line, f"R{200 + 10 * i:04}", "C0180", scale * total]


def test_a_list_of_a_templates_cells(tmp_path):
    rows = [["line", "row", "column", "value"], *coded_cells()]
    Converted(tmp_path, rows, "--basis", "incremental").holds()
    assert "two amounts" in refused(tmp_path, [*rows, ["Motor", "R0200", "C0010", 5]])
    rows += coded_cells("Fire", 2)
    (line,) = (line for line in refused(tmp_path, rows).splitlines() if "Fire" in line)
    cells = line.split(":")[0].strip() + ":" + line.split(":")[1]
    Converted(tmp_path, rows, "--basis", "incremental", "--range", cells).holds(2 * PAID)


@pytest.mark.parametrize("joint", ["", "_"])
def test_a_list_whose_codes_are_joined(tmp_path, joint):
    rows = [[row + joint + column, value] for _, row, column, value in coded_cells()]
    Converted(tmp_path, [["cell", "value"], *rows], "--basis", "incremental").holds()


@pytest.mark.parametrize("header", [[], [["Year", *range(6), "6&+"]]])
@pytest.mark.parametrize("prior", [["Prior"], ["Vor", "R0100"]])
@pytest.mark.parametrize("is_coded", [True, False])
def test_a_pasted_template_with_codes_on_some_rows(tmp_path, header, prior, is_coded):
    rows = [[*prior, 33, 33, 33]]
    for i, row in enumerate(PAYMENTS.tolist()):
        code, row = [f"R{200 + 10 * i:04}"] if is_coded else [], row[: 6 - i]
        rows.append([2019 + i, *code, *row, *code, row[-1], sum(row)])
    read = Converted(tmp_path, text([*header, *rows], " "), "--basis", "incremental").holds()
    assert "No reserve is estimated for" in read.said


def test_a_filing_with_columns_of_dollar_signs(tmp_path):
    rows = [["Accident year", *(cell for year in ORIGINS for cell in (year, None, None))]]
    for i, row in enumerate(BY_YEAR):
        cells = (["$" if i in (0, j) and x else None, x, None] for j, x in enumerate(row))
        rows.append([2019 + i, *(cell for three in cells for cell in three)])
    Converted(tmp_path, {"10-K": rows}).holds()


@pytest.mark.parametrize("mark", ["(1)", " [2]", "¹", "(1)(2)"])
def test_years_with_footnotes(tmp_path, mark):
    header = ["Accident year", *(f"{year}{mark}" for year in ORIGINS[:-1]), ORIGINS[-1]]
    Converted(tmp_path, [header, *([2019 + i, *row] for i, row in enumerate(BY_YEAR))]).holds()


def test_a_form_that_numbers_its_lines_and_columns(tmp_path):
    rows = [["Years", *range(1, 8)], [None, *ORIGINS, "Claims closed"], ["1. Prior", 0, *[9] * 6]]
    for i, row in enumerate(BY_YEAR):
        rows.append([f"{i + 2}. {2019 + i}", *(cell or "XXX" for cell in row), 700 - 13 * i])
    assert Converted(tmp_path, {"P": rows}).holds().origins == list(map(str, ORIGINS))


def test_payments_that_open_a_year_late_under_the_estimate_and_the_provision(tmp_path):
    later = transposed(wide(PAID[:, 1:], None, [f"{n} year later - Diagonal" for n in LATER]))
    rows = [
        ["Accident year", *(f"YE 31-Mar-{year % 100}" for year in ORIGINS)],
        ["A] Ultimate loss cost - original estimate", *(PAID[:, 0] * 4).tolist()],
        ["B] Claims provisions", *(PAID[:, 0] * 3).tolist()],
        ["C] Cumulative payment as of"],
        *later,
    ]
    assert "row 2 less row 3" in Converted(tmp_path, {"NL": rows}).holds().said


def test_the_age_9999_holds_ultimates(tmp_path):
    values = np.column_stack([PAID, np.full(6, 2000)])
    ages = [*range(12, 84, 12), 9999]
    Converted(tmp_path, wide(values, ORIGINS, ages)).holds()
    Converted(tmp_path, long(values, ORIGINS, age=lambda _, column: ages[column])).holds()


def test_fields_padded_with_tabs(tmp_path):
    lines = text(long(PAID, ORIGINS), "\t").splitlines(keepends=True)
    padded = (line.replace("\t", "\t" * (1 + n % 3), 1 + n % 2) for n, line in enumerate(lines))
    Converted(tmp_path, "".join(padded)).holds()


def test_a_misspelt_age_cuts_nothing_in_silence(tmp_path):
    ages = ["At end of year", *(f"{n} years later" for n in LATER)]
    ages[3] = "Thre years later"
    path = save(tmp_path, transposed(wide(PAID, ORIGINS, ages, "Cumulative payments")))
    assert "'Thre years later'" in rjres("init", path, "--output", tmp_path / "s", status=2).output
    Converted(tmp_path, path, "--range", "B2:G7").holds()


@pytest.mark.parametrize(("month", "day"), [(7, 16), (6, 17)])
def test_policy_years_valued_on_their_anniversaries(tmp_path, month, day):
    starts = [f"{year}-{month:02}-17" for year in ORIGINS]
    header = "Policy start", "Valuation date", "Paid"
    rows = long(PAID, starts, header, lambda i, j: f"{2020 + i + j}-{month:02}-{day}")
    assert Converted(tmp_path, rows).holds().developments[:2] == ["12", "24"]
    assert "no cell for" not in checked(tmp_path, rows)

"""Claim lists whose rows are totals to date, and rows that must not be added up."""

import numpy as np
import pytest

from tests.files.books import PAID, check, claims, columns, refusal, same, stacked
from tests.files.files import NAN, save
from tests.runs import rjres

HEADER = ["claim_id", "loss_date", "evaluation_date", "paid_to_date"]
SNAPSHOTS = [row[:4] for row in claims(on_year_ends=True)]
COMPANIES = stacked(
    *(
        columns({"CumPaidLoss": factor * k * PAID}, company=company, LOB=line)
        for k, company in enumerate(("Alpha", "Beta", "Gamma"), 1)
        for factor, line in ((1, "motor"), (10, "fire"))
    )
)


@pytest.mark.parametrize(
    "rows",
    [
        [HEADER, *SNAPSHOTS],
        [["Schadennummer", "Schadendatum", "Stichtag", "Zahlungen"], *SNAPSHOTS[::-1]],
        [["N° sinistre", "Date de survenance", "Date d'inventaire", "Règlements"], *SNAPSHOTS],
        [HEADER[1:], *(row[1:] for row in SNAPSHOTS)],
        [
            ["Claim", "AY", "CY", "Paid"],
            *([c, lost[:4], at[:4], x] for c, lost, at, x in SNAPSHOTS),
        ],
        [["Claim ref", "Loss date", "Payment date", "Cumulative paid"], *(r[:4] for r in claims())],
        [HEADER, *([row[0][-1], *row[1:]] for row in SNAPSHOTS)],
    ],
)
def test_totals_to_date_are_not_added_up_as_payments(tmp_path, rows):
    same(check(tmp_path, rows).paid, PAID)
    assert "Set basis: cumulative" in refusal(tmp_path, rows, {"basis": "incremental"})
    said = rjres("convert", tmp_path / "t.csv", tmp_path / "out.csv").stdout
    assert "cumulative, wide, 6 origins × 6 development periods, latest diagonal 18,040" in said


def test_a_closed_claim_keeps_its_last_total(tmp_path):
    rows = [row for row in SNAPSHOTS if not (row[0] == "C00" and row[2] > "2022")]
    expected = PAID.copy()
    expected[0, 4:] = 0.75 * PAID[0, 4:] + 0.25 * PAID[0, 3]
    same(check(tmp_path, [HEADER, *rows]).paid, expected)
    assert "claim (--claim)" in refusal(tmp_path, [HEADER[1:], *(row[1:] for row in rows)])
    named = check(tmp_path, [["file", *HEADER[1:]], *rows], {"claim": "file"})
    same(named.paid, expected)


def test_a_corrected_loss_date_moves_the_whole_claim(tmp_path):
    rows = [[*row] for row in SNAPSHOTS]
    next(row for row in rows if row[0] == "C10")[1] = "2018-12-12"
    same(check(tmp_path, [HEADER, *rows]).paid, PAID)


def test_the_time_before_the_first_valuation_is_unknown(tmp_path):
    found = check(tmp_path, [HEADER, *(row for row in SNAPSHOTS if row[2] > "2019")])
    assert np.isnan(found.paid[0, 0])
    assert found.data.triangle.lumped[0, 1]


def test_every_diagonal_needs_a_valuation(tmp_path):
    rows = [[c, lost, at.replace("2023-12", "2023-03"), x] for c, lost, at, x in SNAPSHOTS[:-2]]
    said = refusal(tmp_path, [HEADER, *rows])
    assert "no totals at 2022-03-31" in said
    assert "as_of: 2022-12-31" in said
    earlier = np.where(np.add.outer(range(6), range(6)) < 5, PAID, NAN)[:5, :5]
    same(check(tmp_path, [HEADER, *rows], {"as_of": "2022-12-31"}).paid, earlier)


def test_two_totals_of_one_claim_are_not_added_up_unasked(tmp_path):
    rows = [[*HEADER, "view"], *([*row, view] for row in SNAPSHOTS for view in ("gross", "net"))]
    assert "different kinds" in refusal(tmp_path, rows)
    assert "different kinds" in refusal(tmp_path, rows, {"measure": "paid"})
    unmarked = [row[:-1] for row in rows]
    assert "one claim at one date" in refusal(tmp_path, unmarked, {"measure": "paid"})
    same(check(tmp_path, rows, {"where": {"view": "net"}}).paid, PAID)


def test_one_total_a_claim_is_no_triangle(tmp_path):
    rows = [["claim_id", "loss_date", "report_date", "paid_to_date"]]
    rows += [row[:4] for row in claims() if row[2][:4] == row[1][:4]]
    assert "does not show when it was paid" in refusal(tmp_path, rows)
    rows[0][3] = "amount"
    rows += [["C99", "2018-05-05", "2019-02-07", 10.0]]
    assert check(tmp_path, rows, {"basis": "incremental"}).flagged("date of a claim's report")


def test_payments_and_reserve_movements_in_one_column(tmp_path):
    rows = [["Claim no", "Loss date", "Booking date", "Type", "Amount"]]
    for row in claims():
        rows += [[*row[:3], "Payment", row[5]], [*row[:3], "Reserve change", row[6]]]
    assert "different kinds" in refusal(tmp_path, rows, {"basis": "incremental"})
    same(check(tmp_path, rows, {"basis": "incremental", "where": {"Type": "Payment"}}).paid, PAID)
    apart = [rows[0], *([*row[:4], row[4] * (row[3] == "Payment")] for row in rows[1:])]
    same(check(tmp_path, apart, {"basis": "incremental"}).paid, PAID)


def test_the_count_of_rows_is_the_segments_own(tmp_path):
    rows = [["Loss date", "Payment date", "Paid", "Line"]]
    rows += [[*row[1:3], row[5], "fire" if row[0][-1] == "0" else "motor"] for row in claims()]
    found = check(tmp_path, rows, {"basis": "incremental", "where": {"Line": "fire"}})
    assert "The 21 rows" in found.said


def test_companies_are_added_up_by_a_list_and_never_as_payments(tmp_path):
    listed = {"where": {"company": ["Alpha", "Beta", "Gamma"], "LOB": "motor"}}
    same(check(tmp_path, COMPANIES, listed).paid, 6 * PAID)
    keys = {"where": {"LOB": "motor"}, "input_layout": "claims"}
    same(check(tmp_path, COMPANIES, keys).paid, 6 * PAID)
    assert "totals to date" in refusal(tmp_path, COMPANIES, keys | {"basis": "incremental"})


def test_several_columns_split_a_table(tmp_path):
    found = check(tmp_path, COMPANIES, {"split_by": ["company", "LOB"]})
    assert [job.name for job in found.jobs][:3] == ["Alpha motor", "Alpha fire", "Beta motor"]
    same(found.jobs[-1].triangle.cumulative, 30 * PAID)
    arguments = "convert", save(tmp_path, COMPANIES), tmp_path / "out.csv"
    assert "6 segments" in rjres(*arguments, "--split-by", "company", "--split-by", "LOB").stdout
    assert "more than once" in rjres(*arguments, "--value", "a", "--value", "b", status=2).stderr


@pytest.mark.parametrize(
    ("header", "label"),
    [
        (["Accident Year", "Accident Quarter", "Lag"], lambda y, q, i, j: [y, q, j]),
        (["Year", "Quarter", "Development"], lambda y, q, i, j: [y, f"Q{q}", 3 * j + 3]),
        (["Anfallquartal", "Anfalljahr", "Abwicklung"], lambda y, q, i, j: [q, y, j + 1]),
        (
            ["AY", "AQ", "Calendar Year", "Calendar Quarter"],
            lambda y, q, i, j: [y, q, 2022 + (i + j + 2) // 4, (i + j + 2) % 4 + 1],
        ),
    ],
)
def test_year_and_quarter_in_separate_columns(tmp_path, header, label):
    cells = np.argwhere(~np.isnan(PAID)).tolist()
    rows = [[*label(2022 + (i + 2) // 4, (i + 2) % 4 + 1, i, j), PAID[i, j]] for i, j in cells]
    found = check(tmp_path, [[*header, "Paid"], *rows])
    same(found.paid, PAID)
    assert "2022Q3 to 2023Q4" in found.said
    assert "origin quarters, development quarters" in found.said


def test_year_and_month_in_separate_columns(tmp_path):
    names = ["juillet", "août", "septembre", "octobre", "novembre", "décembre"]
    rows = [[2023, names[i], j, PAID[i, j]] for i, j in np.argwhere(~np.isnan(PAID)).tolist()]
    found = check(tmp_path, [["Année de survenance", "Mois", "Délai", "Payé"], *rows])
    same(found.paid, PAID)
    assert "2023-07 to 2023-12" in found.said

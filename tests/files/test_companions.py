import numpy as np
import pytest

from tests.files.books import (
    CASE,
    LATEST,
    PAID,
    REPORTED,
    RESERVES,
    YEARS,
    check,
    claims,
    columns,
    refusal,
    same,
    stacked,
    table,
)  # fmt: skip
from tests.files.files import NAN, moved, save, transposed

ALL = columns({"Paid": PAID, "Incurred": REPORTED, "Case reserves": CASE})
SHEETS = {"Paid": table(), "Incurred": table(REPORTED), "RBNS": moved(table(CASE), 3, 2)}
MOVES = np.diff(PAID, prepend=0)
TYPED = stacked(columns({"Amount": PAID}, Type="Paid"), columns({"Amount": CASE}, Type="Reserve"))
LEDGER = [
    [
        "Claim no",
        "Loss date",
        "Booking date",
        "Paid to date",
        "Reserve",
        "Payment",
        "Reserve change",
    ],
    *claims(),
]
PAYMENTS = {"value": "Payment", "basis": "incremental"}
BY_ORIGIN = [["Accident year", "RBNS"], *zip(YEARS, RESERVES, strict=True), ["Total", 5140]]
OPEN_CLAIMS = [
    ["Claim", "Date of loss", "Case reserve"],
    *([*row[:2], row[4]] for row in claims() if row[2] > "2023" and row[4]),
]


def reserves_of(found):
    return (found.data.reported.latest - found.data.triangle.latest).tolist()


@pytest.mark.parametrize(
    ("content", "keys", "companions"),
    [
        (ALL, {"value": "Paid"}, {"reported": {"value": "Incurred"}}),
        (ALL, {"value": "Paid", "measure": "paid"}, {"case_reserves": {"value": "Case reserves"}}),
        (ALL, {"value": "Paid"}, {"reported": {}, "case_reserves": {}}),
        (SHEETS, {"sheet": "Paid"}, {"reported": {"sheet": "Incurred"}}),
        (SHEETS, {"range": "Paid!A1:G7"}, {"case_reserves": {"range": "RBNS!C4:I10"}}),
        (SHEETS, {"sheet": "Paid"}, {"case_reserves": {"sheet": "RBNS"}}),
        (
            {"Paid": table(), "OS": transposed(table(CASE))},
            {"sheet": "Paid"},
            {"case_reserves": {"sheet": "OS"}},
        ),
        (
            {"Paid": table(), "OS": table(np.nan_to_num(CASE))},
            {"sheet": "Paid"},
            {"case_reserves": {"sheet": "OS"}},
        ),
        (TYPED, {"where": {"Type": "Paid"}}, {"case_reserves": {"where": {"Type": "Reserve"}}}),
        (
            columns({"Paid": MOVES, "RBNS": CASE}),
            {"value": "Paid", "basis": "incremental"},
            {"case_reserves": {"value": "RBNS"}},
        ),
        (
            columns({"Paid": MOVES, "Change in reserves": np.diff(CASE, prepend=0)}),
            {"value": "Paid", "basis": "incremental"},
            {"case_reserves": {"value": "Change in reserves"}},
        ),
        (
            columns({"Paid": MOVES, "Incurred": np.diff(REPORTED, prepend=0)}),
            {"value": "Paid", "basis": "incremental"},
            {"reported": {"value": "Incurred"}},
        ),
        (LEDGER, PAYMENTS, {"case_reserves": {"value": "Reserve"}}),
        (LEDGER, PAYMENTS, {"case_reserves": {"value": "Reserve change"}}),
        (LEDGER, {"value": "Paid to date"}, {"case_reserves": {"value": "Reserve"}}),
    ],
)
def test_the_forms_of_one_book_agree(tmp_path, content, keys, companions):
    found = check(tmp_path, content, keys, **companions)
    same(found.paid, PAID)
    same(found.reported, REPORTED)
    assert "23,180 in total, with case reserves of 5,140" in found.said
    assert not any(
        found.flagged(note) for note in found.jobs[0].warnings if hasattr(note, "caution")
    )


def test_another_file_needs_none_of_the_keys_that_place_the_paid_claims(tmp_path):
    save(tmp_path, "\n".join(";".join(str(c or "") for c in r) for r in table(REPORTED)), "r.csv")
    keys = {"sheet": "Data", "value": "Paid", "premium": "Premium"}
    book = {"Data": columns({"Paid": PAID, "Premium": 0 * PAID + 5000})}
    found = check(tmp_path, book, keys, reported={"path": "r.csv"})
    same(found.reported, REPORTED)
    assert "Reported claims from r.csv" in found.said


def test_cumulative_reported_claims_beside_incremental_payments(tmp_path):
    rows = columns({"Paid": MOVES, "Incurred": REPORTED})
    found = check(tmp_path, rows, {"value": "Paid", "basis": "incremental"}, reported={})
    same(found.reported, REPORTED)
    assert found.flagged("though the paid claims are incremental")


def test_a_claim_list_of_running_incurred_amounts(tmp_path):
    rows = [[*LEDGER[0], "Incurred"], *([*row, row[3] + row[4]] for row in claims())]
    same(check(tmp_path, rows, PAYMENTS, reported={"value": "Incurred"}).reported, REPORTED)


def test_a_grain_of_its_own_is_not_ignored(tmp_path):
    own = {"value": "Reserve change", "grain": "half_year"}
    assert "it has origin half-years" in refusal(tmp_path, LEDGER, PAYMENTS, case_reserves=own)


def test_a_claim_that_leaves_the_list_of_open_claims_has_no_reserve(tmp_path):
    rows = [[*row[:3], row[4]] for row in claims(on_year_ends=True) if row[4]]
    save(tmp_path, [["Claim", "Loss date", "As at", "Outstanding"], *rows], "open.csv")
    same(check(tmp_path, table(), case_reserves={"path": "open.csv"}).reported, REPORTED)


def test_an_open_claim_older_than_the_longest_delay_in_payment(tmp_path):
    header, *body = LEDGER
    rows = [row for row in body if int(row[2][:4]) - int(row[1][:4]) < 3]
    rows.append(["C00", body[0][1], "2023-12-30", None, 999.0, None, None])
    found = check(tmp_path, [header, *rows], PAYMENTS, case_reserves={"value": "Reserve"})
    assert found.data.triangle.shape == (6, 6)
    assert reserves_of(found) == [999 + 480, 610, 590, 760, 1500, 2600]


@pytest.mark.parametrize(
    "content",
    [
        BY_ORIGIN,
        columns({"RBNS": np.where(np.add.outer(range(6), range(6)) == 5, CASE, NAN)}),
        OPEN_CLAIMS,
    ],
)
def test_the_latest_diagonal_alone(tmp_path, content):
    save(tmp_path, content, "open.csv")
    found = check(tmp_path, table(), case_reserves={"path": "open.csv"})
    assert reserves_of(found) == RESERVES
    assert found.data.reported.observed.sum() == 6


def beside_open_claims(folder, rows, status=0):
    sheets = {"Paid": table(), "Open": rows}
    return check(folder, sheets, {"sheet": "Paid"}, status=status, case_reserves={"sheet": "Open"})


@pytest.mark.parametrize("gap", [[[]], [["Subtotal", None, 280.0], []], [["Large claims"]]])
def test_a_gap_does_not_end_a_list_of_open_claims(tmp_path, gap):
    rows = [*OPEN_CLAIMS[:5], *gap, *OPEN_CLAIMS[5:], [None, None, 5140.0]]
    assert reserves_of(beside_open_claims(tmp_path, rows)) == RESERVES


def test_an_open_claim_with_no_amount_is_reported(tmp_path):
    found = beside_open_claims(tmp_path, [*OPEN_CLAIMS, ["C99", "2023-03-04", "n/a"]])
    assert reserves_of(found) == RESERVES
    assert "1 rows have no amount" in found.said


def test_a_table_under_the_open_claims_is_left_out_and_flagged(tmp_path):
    found = beside_open_claims(
        tmp_path, [*OPEN_CLAIMS, [], [None, "Year", "Ceded"], [None, 2023, 900.0]]
    )
    assert reserves_of(found) == RESERVES
    assert found.flagged("Row 13 starts another table")


@pytest.mark.parametrize("row", [5, 10])
def test_an_open_claim_with_no_loss_date_is_never_dropped(tmp_path, row):
    rows = [list(each) for each in OPEN_CLAIMS]
    rows[row][1] = None
    assert f"C{row + 1} has no origin or loss date" in beside_open_claims(tmp_path, rows, 2).said
    save(tmp_path, rows, "open.csv")
    assert "has no origin" in refusal(tmp_path, table(), case_reserves={"path": "open.csv"})


def test_a_column_beside_a_wide_triangle(tmp_path):
    rows = [[*row, None, cell] for row, cell in zip(table(), ["RBNS", *RESERVES], strict=True)]
    assert reserves_of(check(tmp_path, {"S": rows}, case_reserves={"value": "RBNS"})) == RESERVES


def test_an_origin_with_no_case_reserve_is_unknown_unless_said_to_be_nil(tmp_path):
    save(tmp_path, [BY_ORIGIN[0], *BY_ORIGIN[2:]], "open.csv")
    found = check(tmp_path, table(), case_reserves={"path": "open.csv"})
    assert found.flagged("case reserves of origin 2018 are not known")
    nil = check(tmp_path, table(), case_reserves={"path": "open.csv", "gaps": "zero"})
    assert reserves_of(nil) == RESERVES


def test_the_newest_origin_may_be_reported_before_it_is_paid(tmp_path):
    sheets = {"Paid": table(PAID[:5]), "RBNS": table(CASE)}
    found = check(tmp_path, sheets, {"sheet": "Paid"}, case_reserves={"sheet": "RBNS"})
    assert found.data.triangle.latest.tolist() == [*LATEST[:5], 0]
    assert reserves_of(found) == RESERVES


def test_segments_are_matched_by_name(tmp_path):
    paid = stacked(*(columns({"Paid": k * PAID}, Line=n) for k, n in enumerate("abc", 1)))
    others = (columns({"RBNS": k * CASE}, Line=n) for k, n in ((4, "d"), (2, "b"), (1, "a")))
    save(tmp_path, stacked(*others), "open.csv")
    found = check(tmp_path, paid, {"split_by": "Line"}, case_reserves={"path": "open.csv"})
    a, b, c = (job.data.reported for job in found.jobs)
    same(a.cumulative, REPORTED)
    same(b.cumulative, 2 * REPORTED)
    assert c is None
    assert found.flagged("lacks this segment")
    assert found.flagged("no paid claims for d")


def test_wide_triangles_stacked_by_line_and_kind(tmp_path):
    rows = [["Line", "Type", *table()[0]]]
    for k, line in enumerate(("motor", "fire"), 1):
        for kind, values in (("Incurred", REPORTED), ("Paid", PAID)):
            rows += [[line, kind, *row] for row in table(k * values)[1:]]
    keys = {"where": {"Type": "Paid"}, "split_by": "Line"}
    found = check(tmp_path, rows, keys, reported={"where": {"Type": "Incurred"}})
    same(found.jobs[1].data.reported.cumulative, 2 * REPORTED)


def test_where_is_never_dropped_unasked(tmp_path):
    paid, keys = stacked(*(columns({"Paid": PAID}, Line=n) for n in "ab")), {"where": {"Line": "a"}}
    save(tmp_path, table(CASE), "open.csv")
    assert "no column 'Line'" in refusal(tmp_path, paid, keys, case_reserves={"path": "open.csv"})
    found = check(tmp_path, paid, keys, case_reserves={"path": "open.csv", "where": {}})
    same(found.reported, REPORTED)


EARLIER = np.where(np.add.outer(range(6), range(6)) < 5, REPORTED, NAN)[:5, :5]


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (table(EARLIER), "valued at 2022-12-31, and the paid claims at 2023-12-31"),
        (table(REPORTED, origins=range(2019, 2025)), "valued at 2024-12-31"),
        (table(REPORTED, ages=(9, 21, 33, 45, 57, 69)), "different times of the year"),
        (table(REPORTED[[0, *range(6)]], origins=range(2017, 2024)), "amounts for origin 2017"),
        (table(REPORTED / 1000), "far below the paid claims of 18,040"),
    ],
)  # fmt: skip
def test_triangles_that_do_not_line_up(tmp_path, rows, words):
    save(tmp_path, rows, "r.csv")
    assert words in refusal(tmp_path, table(), reported={"path": "r.csv"})


@pytest.mark.parametrize(
    ("keys", "companions", "words"),
    [
        ({"value": "Paid"}, {"reported": {"value": "paid"}}, "the triangle of paid claims itself"),
        ({"value": "Paid"}, {"reported": {"value": "Case reserves"}}, "Name the key case_reserves"),
        ({"value": "Paid"}, {"case_reserves": {"value": "Incurred"}}, "Name the key reported"),
        ({"value": "Paid"}, {"reported": {"value": "Incured"}}, "Did you mean 'Incurred'"),
        ({"value": "Incurred"}, {"case_reserves": {}}, "goes beside paid claims"),
        ({"value": "Paid"}, {"reported": {"origin_basis": "underwriting"}}, "under triangle"),
    ],
)
def test_the_wrong_amounts_are_refused(tmp_path, keys, companions, words):
    assert words in refusal(tmp_path, ALL, keys, **companions)


def test_both_keys_must_agree(tmp_path):
    rows = columns({"Paid": PAID, "Incurred": REPORTED, "RBNS": 2 * CASE})
    said = refusal(tmp_path, rows, {"value": "Paid"}, reported={}, case_reserves={})
    assert "2018 at 12, the reported claims are 2,900, while" in said


@pytest.mark.parametrize(
    ("values", "key", "words"),
    [
        (PAID, "reported", "equal the paid claims in every cell"),
        (REPORTED - 200, "reported", "origins 2018 and 2019 are negative, by 330"),
        (REPORTED, "case_reserves", "name the key reported"),
        (1000 * REPORTED, "reported", "same units"),
    ],
)
def test_odd_amounts_are_flagged(tmp_path, values, key, words):
    save(tmp_path, table(values, "AY"), "r.csv")
    assert check(tmp_path, table(), **{key: {"path": "r.csv"}}).flagged(words)


def test_case_reserves_from_before_the_valuation_date_are_not_passed_off(tmp_path):
    sheets = {"Paid": table(PAID[:, :4]), "Short": table(CASE[:, :4]), "Whole": table(CASE)}
    short = check(tmp_path, sheets, {"sheet": "Paid"}, case_reserves={"sheet": "Short"})
    assert short.flagged("origins 2018 and 2019, 550 in all, are those of the last column")
    whole = check(tmp_path, sheets, {"sheet": "Paid"}, case_reserves={"sheet": "Whole"})
    assert reserves_of(whole) == RESERVES


def test_a_full_square_has_no_stale_case_reserves(tmp_path):
    square = np.outer(np.arange(11.0, 17), np.arange(1, 7)) + np.eye(6)
    rows = {"Paid": table(square), "Incurred": table(square + 5)}
    found = check(tmp_path, rows, {"sheet": "Paid"}, reported={"sheet": "Incurred"})
    assert "Every origin is observed up to the last column" in found.said
    assert "those of the last column" not in found.said

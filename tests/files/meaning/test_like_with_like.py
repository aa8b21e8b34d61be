"""The amounts show what they are, and which of them belong together."""

import csv

import numpy as np
import pytest

from rjres.files.pairing.plausibility import unsettled_share
from rjres.triangle import Triangle
from tests.files.books import CASE, PAID, check, check_spec, columns, refusal, same, stacked, table
from tests.files.commands import Converted, beside, initialised, refused
from tests.files.files import NAN, wide
from tests.support import ROOT

FUTURE = np.where(np.add.outer(range(9), range(9)) < 9, 1, NAN)
SIZES = np.array([40, 44, 38, 50, 52, 48, 56, 60, 58])[:, None] * FUTURE
LOSS = SIZES * [40, 72, 88, 95, 98, 99, 100, 100, 100]
HELD = SIZES * [50, 24, 11, 5, 2, 1, 0, 0, 0]
INCURRED = 1.25 * (LOSS + HELD)


def sheet(values, title=None):
    return [[title], *wide(values, range(2015, 2024), range(1, 10), "AY")]


def started(folder, content):
    segment = initialised(folder, content)
    return segment, check_spec(folder / "spec.yaml")


@pytest.mark.parametrize(
    "content",
    [
        {"Paid loss": sheet(LOSS), "Paid ALAE": sheet(LOSS / 4), "Incurred": sheet(INCURRED)},
        {"Paid": sheet(LOSS), "B": sheet(LOSS / 4), "Incurred": sheet(INCURRED)},
        beside(sheet(LOSS, "Paid"), sheet(LOSS / 4, "Paid ALAE"), sheet(INCURRED, "Incurred")),
        columns(
            {
                "Paid indemnity": LOSS,
                "Paid medical": LOSS / 8,
                "Paid large": LOSS / 2,
                "Paid expenses": LOSS / 8,
                "Salvage": LOSS / 100,
                "Total incurred": INCURRED,
            }
        ),
    ],
)
def test_init_adds_the_heads_that_the_reported_claims_include(tmp_path, content):
    _, checked = started(tmp_path, content)
    same(checked.paid, 1.25 * LOSS)
    same(checked.reported, INCURRED)
    assert "stopped paying" not in checked.said
    assert "The spec adds" in (tmp_path / "spec.yaml").read_text().partition("version:")[0]


def test_init_adds_heads_that_are_rows(tmp_path):
    heads = {"Paid indemnity": LOSS, "Paid medical": LOSS / 4, "Incurred": INCURRED}
    rows = stacked(*(columns({"Amount": own}, Type=name) for name, own in heads.items()))
    same(started(tmp_path, rows)[1].paid, 1.25 * LOSS)


def test_the_case_reserves_of_the_whole_go_with_all_the_parts(tmp_path):
    rows = columns({"Paid indemnity": LOSS, "Paid medical": LOSS / 4, "Case reserves": HELD})
    same(started(tmp_path, rows)[1].reported, 1.25 * LOSS + HELD)


def test_init_adds_nothing_to_a_pair_that_agrees(tmp_path):
    amounts = {"Paid loss": LOSS, "Paid ALAE": LOSS / 50, "Total incurred": LOSS + HELD}
    segment, checked = started(tmp_path, columns(amounts))
    assert "plus" not in segment["triangle"]
    same(checked.paid, LOSS)


def test_finished_origins_show_a_mismatch_and_the_remedy_ends_it(tmp_path):
    rows = columns({"Paid": LOSS, "Fees": LOSS / 4, "Incurred": INCURRED})
    keys, reported = {"value": "Paid"}, {"value": "Incurred"}
    assert check(tmp_path, rows, keys, reported=reported).flagged("25% above their paid claims")
    mended = check(tmp_path, rows, {**keys, "plus": "Fees"}, reported=reported)
    assert "stopped paying" not in mended.said
    same(mended.reported - mended.paid, 1.25 * HELD)


def test_real_books_seldom_look_mismatched_and_mostly_do_with_expenses_added():
    books = {}
    for name in ("other_squares_1997.csv", "stable_200.csv"):
        with (ROOT / "benchmarks/panel" / name).open(encoding="utf-8") as file:
            for row in csv.DictReader(file):
                i, j = int(row["origin"]) - 1988, int(row["development"]) - 1
                cells = books.setdefault(row["segment"], np.full((2, 10, 10), NAN))
                cells[:, i, j] = (float(row["paid"]), float(row["reported"])) if i + j < 10 else NAN

    def doubted(load):
        count = 0
        for paid, reported in books.values():
            triangle = Triangle.from_increments(np.diff(paid, prepend=0))
            reserves = load * np.fliplr(reported).diagonal() - triangle.latest
            count += unsettled_share(triangle, reserves) is not None
        return count / len(books)

    assert doubted(1) < 0.02
    assert doubted(1.15) > 0.85


@pytest.mark.parametrize(
    ("plus", "words"),
    [
        ("Paid", "repeats other amounts"),
        ("Salvage", "cannot be added to paid claims"),
        ("Incurred", "cannot be added to paid claims"),
        ("Fees", "Only one part has an amount for 2018 at 36"),
        ("Feez", "Did you mean 'Fees'?"),
    ],
)
def test_plus_refuses_what_does_not_add_up(tmp_path, plus, words):
    fees = PAID / 10
    fees[0, 2] = NAN
    rows = columns({"Paid": PAID, "Fees": fees, "Salvage": PAID / 20, "Incurred": PAID + CASE})
    assert words in refused(tmp_path, rows, "--value", "Paid", "--plus", plus)


def test_plus_refuses_a_sheet_of_other_origins(tmp_path):
    book = {"Paid": table(), "Fees": table(origins=range(2017, 2023)), "ALAE": table(PAID / 4)}
    assert "origins or ages" in refused(tmp_path, book, "--sheet", "Paid", "--plus", "Fees")
    Converted(tmp_path, book, "--sheet", "Paid", "--plus", "ALAE").holds(1.25 * PAID)


@pytest.mark.parametrize("name", ["inc", "Sheet2"])
def test_an_unnamed_table_that_closes_on_the_paid_claims_is_reported_claims(tmp_path, name):
    _, checked = started(tmp_path, {name: table(PAID + CASE), "paid": table()})
    same(checked.reported, PAID + CASE)


@pytest.mark.parametrize("other", [1.2 * PAID, PAID, np.diff(PAID, prepend=0)])
def test_an_unnamed_table_that_does_not_is_left_alone(tmp_path, other):
    segment, _ = started(tmp_path, {"Sheet2": table(other), "paid": table()})
    assert not {"reported", "case_reserves"} & segment.keys()


@pytest.mark.parametrize("order", [1, -1])
def test_an_unnamed_table_that_runs_down_beside_them_is_the_case_reserves(tmp_path, order):
    tables = [table(), table(CASE)][::order]
    _, checked = started(tmp_path, dict(zip(("Sheet1", "Sheet2"), tables, strict=True)))
    same(checked.paid, PAID)
    same(checked.reported, PAID + CASE)


@pytest.mark.parametrize("basis", ["incremental", "cumulative"])
def test_balances_that_nothing_names_are_doubted(tmp_path, basis):
    keys = {"basis": basis}
    assert check(tmp_path, table(CASE), keys).flagged("run down as balances")
    assert "run down" not in check(tmp_path, table(CASE), {**keys, "measure": "paid"}).said
    assert "run down" not in check(tmp_path, table(CASE, title="Payments"), keys).said


def test_payments_that_peak_later_are_not_doubted(tmp_path):
    said = check(tmp_path, table(np.diff(PAID, prepend=0)), {"basis": "incremental"}).said
    assert "0 warnings" in said


@pytest.mark.parametrize("title", ["SAP", "Encours", "OCL", "Notified", "Siniestralidad"])
def test_a_title_that_may_mean_unpaid_claims_is_doubted(tmp_path, title):
    assert check(tmp_path, table(title=title)).flagged(f"'{title}' may mean")


@pytest.mark.parametrize(
    ("title", "name"), [("Open reserves", "t.csv"), (None, "reserva_caso.csv")]
)
def test_further_names_of_case_reserves(tmp_path, title, name):
    said = refusal(tmp_path, table(CASE, title=title), {"basis": "incremental"}, name=name)
    assert "taken as case reserves" in said


@pytest.mark.parametrize(
    "rows",
    [
        table(corner="Report year"),
        table(corner="Meldejahr"),
        table(title="Paid claims by year of notification"),
        columns({"Paid": PAID}, keys=("Report year", "Calendar year")),
    ],
)
def test_report_years_cover_no_unreported_claims(tmp_path, rows):
    checked = check(tmp_path, rows)
    same(checked.paid, PAID)
    assert checked.flagged("still unreported")
    assert "by report year" in checked.said
    assert "unreported" not in check(tmp_path, rows, {"origin_basis": "accident"}).said


@pytest.mark.parametrize("title", ["Report date: 31 December 2023", "Reporting year 2023"])
def test_the_date_of_a_report_is_no_basis(tmp_path, title):
    assert "unreported" not in check(tmp_path, table(title=title)).said


@pytest.mark.parametrize(
    ("heading", "is_net"),
    [
        ("net_paid", True),
        ("Zahlungen netto", True),
        ("Paid net of salvage", False),
        ("paid", False),
    ],
)
def test_net_claims_are_not_counted_as_gross_in_silence(tmp_path, heading, is_net):
    checked = check(tmp_path, columns({heading: PAID}))
    assert checked.flagged("not gross of reinsurance") == is_net

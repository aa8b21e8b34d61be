"""Every tile and column of the signing pack agrees with results.json."""

import openpyxl
import pytest

from tests.closes import commercial_auto, run, triangle
from tests.reports import pack_figures as rules
from tests.reports.sheets import tables


@pytest.fixture(scope="module")
def first_close(tmp_path_factory):
    """One foreign segment with no last close, which gives page one its other tiles and tables."""
    folder = tmp_path_factory.mktemp("first_close")
    paid, reported, premium = commercial_auto()
    keys = triangle(folder, paid, premium=premium, reported=reported)
    results = run(
        folder,
        keys | {"currency": "USD", "booked": 19_000},
        currency="EUR",
        fx={"USD": 0.8},
        tail={"curve": "exponential", "extra_periods": 3},
        solvency={
            "discount": {"rate": 0.04},
            "expense_loading": 0.1,
            "capital": "standard_formula",
        },
    )
    return openpyxl.load_workbook(folder / "out/summary.xlsx"), results


def test_each_tile(pack, results, first_close):
    assert rules.check_tiles(pack["Overview"], results) == [
        *("Technical provisions, incomplete", "Net of reinsurance", "Claims provision"),
        *("Change since 2024-12-31", "Risk margin"),
    ]
    assert rules.check_tiles(first_close[0]["Overview"], first_close[1]) == [
        *("Technical provisions, claims only", "Claims provision", "Risk margin"),
        *("One-year SCR", "Percentile of the booked"),
    ]


def test_each_column_of_each_table_of_segments(pack, results, first_close):
    checked = rules.check_statements(pack, results) | rules.check_statements(*first_close)
    # tests/test_quarterly_close.py has the other two kinds of adjustment.
    elsewhere = {"Inflation", "Large loss", "Overlap", "Expected claims"}
    assert {
        *rules.RECORDED,
        *rules.SUMMED,
        *rules.PLAIN,
        *rules.ON_SHEET,
    } - checked == elsewhere | rules.WITH_PREMIUMS | rules.WITH_NET


def test_the_sensitivities_the_judgements_and_the_other_methods(pack, results, first_close):
    rules.check_sensitivities(pack["Risk"], results)
    rules.check_judgements(pack["Judgements"], results)
    rules.check_methods(first_close[0]["Overview"], first_close[1]["segments"][0])


def test_each_segments_review(pack, results, first_close):
    rules.check_reviews(pack["Reviews"], results)
    rules.check_reviews(first_close[0]["Reviews"], first_close[1])


def test_the_restated_cells(pack, results):
    rows = dict(tables(pack["Movement"]))["Restated history"]
    cells = results["segments"][0]["movement"]["restated"]
    assert cells
    assert [list(row.values())[1:] for row in rows] == [
        [c["origin"], c["development"], c["before"], c["after"], c["after"] - c["before"]]
        for c in cells
    ]


def test_what_is_at_stake_is_a_warnings_amount_in_the_runs_currency(pack, results):
    rows = dict(tables(pack["Attention"]))["Warnings that bear on the decision"]
    staked = [row for row in rows if row["At stake"] and row["Where"]]
    assert any("fire" in row["Where"] for row in staked)
    for row in staked:
        (segment,) = (each for each in results["segments"] if each["name"] in row["Where"])
        amounts = [c["amount"] for c in segment["cautions"] if c["text"][:30] in row["Warning"]]
        assert rules.exactly(row["At stake"] / rules.rate(segment)) in amounts, row

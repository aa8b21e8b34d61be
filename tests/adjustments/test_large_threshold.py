"""`large_losses: {threshold: ...}`, through the command."""

import json

import numpy as np
import openpyxl
import pandas as pd
import pytest
from pytest import approx

from tests.close.test_changing_books import LAST, NEXT
from tests.closes import cautions, one, reruns, run
from validation.claims import simulate
from validation.claims.files import ledger

QUICK = {"solvency": {}, "sampler": {"chains": 2, "draws": 300, "burn_in": 100}}
ABOVE = 150_000


@pytest.fixture(scope="module")
def rows():
    table = pd.DataFrame(ledger(simulate("liability", 0).as_at(84)))
    return table[table.claim_id.str[-1] < "4"]


def book(folder, rows, **keys):
    rows.to_csv(folder / "ledger.csv", index=False)
    triangle = {"path": "ledger.csv", "basis": "incremental"} | keys
    return {
        "triangle": triangle | {"where": {"transaction_type": "payment"}},
        "case_reserves": {"where": {"transaction_type": "reserve"}},
    }


def by_hand(rows, months):
    """The entries that an actuary would type, for a valuation at the year end."""
    dated, entries = rows.transaction_date.dt, []
    age = -((rows.accident_date.dt.year - dated.year) * 12 - dated.month) + months - 1
    for claim, own in rows.assign(age=age // months * months).groupby("claim_id"):
        if own.amount.clip(lower=0).sum() <= ABOVE:
            continue
        year = own.accident_date.iloc[0].year
        ages = range(months, 12 * (dated.year.max() - year + 1) + 1, months)
        paid, moved = (
            own[own.transaction_type == kind].groupby("age").amount.sum().reindex(ages).fillna(0)
            for kind in ("payment", "reserve")
        )
        if (paid + moved).cumsum().max() > ABOVE:
            held = moved.cumsum().round(2).abs().to_dict()
            entries.append(
                {"origin": year, "paid": paid.to_dict(), "case_reserves": held, "reason": claim}
            )
    return entries


@pytest.mark.parametrize(("grain", "months"), [("year", 12), ("quarter", 3)])
def test_it_gives_what_naming_the_claims_gives_and_then_their_ibnr(tmp_path, rows, grain, months):
    keys, entries = book(tmp_path, rows, development_grain=grain), by_hand(rows, months)
    named = one(tmp_path, keys | {"large_losses": entries}, **QUICK)
    bare = one(tmp_path, keys | {"large_losses": {"threshold": ABOVE, "ibnr": False}}, **QUICK)
    assert len(entries) > 6
    assert {each["number"] for each in bare["large_claims"]["claims"]} == {
        each["reason"] for each in entries
    }
    for figure in ("mean", "sd"):
        assert bare["reserve"][figure] == approx(named["reserve"][figure], rel=1e-9)
    assert bare["solvency"]["scr"] == approx(named["solvency"]["scr"], rel=1e-6)
    assert "large_claims" in cautions(bare)

    whole = one(tmp_path, keys | {"large_losses": {"threshold": ABOVE}}, **QUICK)
    ibnr = sum(whole["large_claims"]["ibnr"].values())
    assert abs(ibnr) > 0.01 * named["reserve"]["mean"]
    assert whole["reserve"]["mean"] == approx(named["reserve"]["mean"] + ibnr)
    assert whole["reserve"]["sd"] > 1.1 * named["reserve"]["sd"]
    assert whole["model_mean"] + whole["adjustments"][-1]["effect"] == approx(
        whole["reserve"]["mean"]
    )
    assert len(list((tmp_path / "out/fits").iterdir())) == 2


def regular_book(valued):
    """Each month has the same claims: small ones, and large ones that show themselves late."""
    small = [(0, 600, 400), (12, 300, -300), (24, 100, -100)]
    creeping = [(0, 500, 1000), (12, 1000, 6000), (24, 9000, -7000)]
    late = [(12, 0, 20_000), (24, 18_000, -20_000)]
    lines, rng = [], np.random.default_rng(0)
    for start in pd.date_range("2019-01-01", valued, freq="MS"):
        for n, life in enumerate([*[small] * 10, creeping, late]):
            lost = start + pd.Timedelta(days=2 + n)
            for lag, paid, held in life:
                amounts = round(paid * rng.normal(1, 0.01), 2), held
                for kind, amount in zip(("payment", "reserve"), amounts, strict=True):
                    lines.append(
                        (f"{start:%y%m}-{n}", lost, lost + pd.DateOffset(months=lag), kind, amount)
                    )
    table = pd.DataFrame(
        lines,
        columns=["claim_id", "accident_date", "transaction_date", "transaction_type", "amount"],
    )
    is_past = table.transaction_date <= valued
    to_pay = table[~is_past & (table.transaction_type == "payment")].amount.sum()
    return table[is_past], to_pay


@pytest.mark.parametrize("valued", ["2025-12-31", "2025-06-30"])
@pytest.mark.parametrize("has_reserves", [True, False])
def test_claims_still_to_pass_it_are_in_the_reserve(tmp_path, valued, has_reserves):
    table, to_pay = regular_book(valued)
    keys = book(tmp_path, table, as_of=valued) | {"large_losses": {"threshold": 5000}}
    if not has_reserves:
        del keys["case_reserves"]
    found = one(tmp_path, keys, tail={"extra_periods": 0}, **QUICK)
    assert sum(found["large_claims"]["ibnr"].values()) > 0.4 * to_pay
    assert found["reserve"]["mean"] == approx(to_pay, rel=0.02)


@pytest.mark.parametrize("retention", [3000, 8000])
def test_an_excess_of_loss_takes_its_layer_of_those_still_to_come(tmp_path, retention):
    table, _ = regular_book("2025-12-31")
    keys = book(tmp_path, table) | {"large_losses": {"threshold": 5000}}
    keys["reinsurance"] = {"excess_of_loss": {"retention": retention}}
    found = one(tmp_path, keys, tail={"extra_periods": 0}, **QUICK)
    # Two years' claims are open: 12 of 10,500 and 12 of 18,000 each, none paid up to the layer.
    ceded = 24 * (10_500 + 18_000 - 2 * retention)
    assert found["reserve"]["mean"] - found["net"]["reserve"]["mean"] == approx(ceded, rel=0.02)


@pytest.mark.parametrize("today", [ABOVE, ABOVE / 2, 2 * ABOVE])
def test_passing_it_between_closes_is_experience(tmp_path, rows, today):
    year = rows.transaction_date.dt.year.max()
    then = book(tmp_path, rows, as_of=str(year - 1)) | {"large_losses": {"threshold": ABOVE}}
    before = run(tmp_path, then, **LAST, **QUICK)["segments"][0]["large_claims"]["claims"]
    same, found = (
        one(tmp_path, book(tmp_path, rows) | {"large_losses": {"threshold": x}}, **NEXT, **QUICK)
        for x in (ABOVE, today)
    )
    old = [each for each in same["large_claims"]["claims"] if each["origin"] != str(year)]
    assert len(old) > len(before)
    assert same["movement"]["assumptions"] == 0
    assert ("movement_not_split" in cautions(found)) == (today > ABOVE)
    if today <= ABOVE:
        assert found["movement"]["experience"] == approx(same["movement"]["experience"])


def test_each_segment_lists_its_own_and_reruns_without_the_ledger(tmp_path, rows):
    table = rows.assign(line=np.where(rows.claim_id.str[-1] < "2", "north", "south"))
    keys = book(tmp_path, table, split_by="line") | {"large_losses": {"threshold": ABOVE}}
    run(tmp_path, keys, **QUICK)
    sheet = openpyxl.load_workbook(next((tmp_path / "out").glob("*.xlsx")))["Large claims"]
    listed = {row[2]: row[0] for row in sheet.values if str(row[2])[1:].isdigit()}
    lines = dict(zip(table.claim_id, table.line, strict=True))
    assert listed == {each["reason"]: lines[each["reason"]] for each in by_hand(rows, 12)}
    assert all(claim in json.dumps((tmp_path / "out/inputs.json").read_text()) for claim in listed)
    (tmp_path / "ledger.csv").unlink()
    assert reruns(tmp_path)


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"threshold": 1}, "leaves too little to fit"),
        ({"threshold": -1}, "threshold is '-1': expected more than 0"),
        ({"treshold": 500}, "threshold is missing"),
        ([{"origin": 2020, "paid": 5}], "reason is missing"),
    ],
)
def test_what_cannot_be_meant_is_refused(tmp_path, rows, given, words):
    assert words in run(tmp_path, book(tmp_path, rows) | {"large_losses": given}, status=2)

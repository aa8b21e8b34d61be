"""Rows of a ledger that are misspelt, misdated, ceded or given twice, through the real commands."""

import json
import re
from contextlib import nullcontext

import numpy as np
import pandas as pd
import pytest
import yaml

from tests.files.tables.ledger.both_ways import as_large
from tests.runs import rjres

PAID = {"path": "l.csv", "basis": "incremental", "where": {"type": "PAYMENT"}}
HELD = {"where": {"type": "RESERVE"}}
PREMIUM = 90_000


@pytest.fixture(params=[nullcontext, as_large], ids=["whole", "duckdb"])
def folder(request, tmp_path):
    with request.param():
        yield tmp_path


@pytest.fixture(scope="module")
def ledger():
    """Each claim is reserved, and then paid in three parts that release the reserve."""
    rng, rows = np.random.default_rng(5), []
    for n in range(360):
        loss = pd.Timestamp("2019-01-02") + pd.Timedelta(days=6 * n)
        parts = rng.lognormal(5.5, 0.9, 3).round(2)
        claim = (f"C{n:04}", ["Motor", "Fire"][n % 2], loss)
        rows.append((*claim, loss, "RESERVE", parts.sum().round(2)))
        for days, part in zip(rng.integers(1, 400, 3).cumsum(), parts, strict=True):
            day = loss + pd.Timedelta(days=days)
            rows += [(*claim, day, "PAYMENT", part), (*claim, day, "RESERVE", -part)]
    names = ["claim_id", "line", "loss_date", "booking_date", "type", "amount"]
    table = pd.DataFrame(rows, columns=names).sort_values("booking_date", kind="stable")
    return table[table.booking_date < "2025"].reset_index(drop=True)


def payments(ledger):
    return ledger[ledger.type == "PAYMENT"]


def retyped(ledger, rows, name):
    return ledger.assign(type=ledger.type.mask(ledger.index.isin(rows.index), name))


def check(folder, table, *segments, status=0, **top):
    table.to_csv(folder / "l.csv", index=False)
    entries = [{"name": f"s{n}", "triangle": PAID} | x for n, x in enumerate(segments or [{}])]
    (folder / "s.yaml").write_text(yaml.safe_dump({"segments": entries} | top), encoding="utf-8")
    return re.sub(r"\s+", " ", rjres("check", folder / "s.yaml", status=status).output)


def init(folder, table, status=0):
    table.drop(columns="line").to_csv(folder / "l.csv", index=False)
    said = rjres("init", folder / "l.csv", "--output", folder / "i.yaml", status=status).output
    if status:
        return said
    return yaml.safe_load((folder / "i.yaml").read_text(encoding="utf-8"))["segments"][0]


def totals(said, title="Latest diagonal"):
    return [float(x.replace(",", "")) for x in re.findall(rf"{title} ([\d,.]+) in total", said)]


def test_other_spellings_are_taken_for_payments_and_balances(folder, ledger):
    table, is_held = ledger.copy(), ledger.type == "RESERVE"
    table.loc[is_held, "amount"] = ledger[is_held].groupby("claim_id").amount.cumsum().round(2) + 0
    late = table.booking_date >= "2024-10"
    table.loc[late, "type"] = table.type.map({"PAYMENT": "Pay-ment.", "RESERVE": "Reserve"})
    said = check(folder, table, {"case_reserves": HELD | {"basis": "cumulative"}})
    assert totals(said) == pytest.approx([payments(ledger).amount.sum()])
    assert totals(said, "Reported claims") == pytest.approx([ledger.amount.sum()])
    assert "'Pay-ment.' under 'type' are taken as 'PAYMENT'" in said
    assert "No triangle takes" not in said


def test_spellings_that_the_spec_reads_apart_stay_apart(folder, ledger):
    table = ledger.replace("Fire", "MOTOR")
    sums = payments(table).groupby("line").amount.sum()
    entries = [{"triangle": PAID | {"where": {"type": "PAYMENT", "line": x}}} for x in sums.index]
    assert totals(check(folder, table, *entries)) == pytest.approx(sums.tolist())
    said = check(folder, table, {"triangle": PAID | {"split_by": "line"}})
    assert "differ only in spelling, and are projected apart: 'MOTOR' and 'Motor'" in said


def test_unused_types_are_listed_and_other_lines_are_not(folder, ledger):
    paid = payments(ledger)
    named, new = paid[:300:10], paid[paid.booking_date >= "2024-10"]
    table = retyped(retyped(ledger, named, "Final settlement"), new, "ZX9")
    said = check(folder, table)
    held = ledger[ledger.type == "RESERVE"]
    assert f"takes the rows marked 'RESERVE' ({len(held):,} rows, {held.amount.sum():,.0f})" in said
    for name, rows, why in (("Final settlement", named, "is named"), ("ZX9", new, "first appears")):
        words = f"'{name}' ({len(rows)} rows, {rows.amount.sum():,.0f}) under 'type' are left out"
        assert f"{words}, though that type {why}" in said
    motor = PAID | {"where": {"type": "PAYMENT", "line": "Motor"}}
    assert "rows marked 'Fire'" not in (
        said := check(folder, ledger, {"triangle": motor, "case_reserves": HELD})
    )
    assert "No triangle takes" not in said


@pytest.mark.parametrize(
    "keys",
    [
        {"large_losses": {"threshold": 2500}},
        {"reinsurance": {"excess_of_loss": {"retention": 2500}}},
    ],
)
def test_lists_that_number_their_claims_differently_are_refused(folder, ledger, keys):
    keys = keys | {"case_reserves": HELD | {"path": "r.csv"}}
    ledger.to_csv(folder / "r.csv", index=False)
    check(folder, ledger, keys)
    ledger.assign(claim_id=ledger.claim_id.str[1:]).to_csv(folder / "r.csv", index=False)
    assert "none have the same number and origin" in check(folder, ledger, keys, status=2)


@pytest.mark.parametrize("sign", [1, -1])
def test_reinsurance_recoveries_stay_out_of_the_gross_claims(folder, ledger, sign):
    paid = payments(ledger).assign(type="Indemnity")
    ceded = paid[::3].assign(type="RI Recovery", amount=lambda rows: sign * rows.amount // 3)
    segment = init(folder, pd.concat([paid, ceded]).sort_index())
    assert segment["triangle"]["where"] == {"type": "Indemnity"}
    assert "recoveries" not in segment


def test_two_views_of_the_claims_are_not_added_up(folder, ledger):
    paid = payments(ledger).drop(columns="type")

    def both(one, other, amounts):
        return pd.concat(
            [paid.assign(book=one), paid.assign(book=other, amount=amounts)]
        ).sort_index()

    assert "two views of the same claims" in init(folder, both("IFRS", "GAAP", paid.amount), 2)
    segment = init(folder, both("Gross", "RI", (0.3 * paid.amount).round(2)))
    assert segment["triangle"]["where"] == {"book": "Gross"}
    heads = both("Building", "Contents", paid.amount.to_numpy()[::-1])
    said = check(folder, heads, {"triangle": PAID | {"where": {}}})
    assert totals(said) == pytest.approx([2 * paid.amount.sum()])


@pytest.mark.parametrize("top", [{}, {"valuation_date": "2024-12-31"}])
def test_a_mistyped_date_is_named_and_the_remedy_works(folder, ledger, top):
    table, row = ledger.copy(), payments(ledger).index[-9]
    table.loc[row, "booking_date"] = pd.Timestamp("2025-12-15")
    said = check(folder, table, status=2, **top)
    assert f"(line {row + 2}) is dated '2025-12-15'" in said
    assert "as_of: 2024-12-31" in said
    said = check(folder, table, {"triangle": PAID | {"as_of": "2024-12-31"}}, **top)
    assert totals(said) == pytest.approx([payments(ledger).drop(row).amount.sum()])


def test_a_row_of_units_is_left_out(folder, ledger):
    units = pd.DataFrame([{"amount": "EUR"}], columns=ledger.columns)
    said = check(folder, pd.concat([units, ledger.astype(str)]))
    assert totals(said) == pytest.approx([payments(ledger).amount.sum()])
    assert "Row 2 is taken as units" in said


def test_rising_payments_beside_reserve_movements_are_not_doubted(folder, ledger):
    table = ledger.copy()
    table.loc[payments(ledger).index, "amount"] = (
        payments(ledger).groupby("claim_id").amount.cumsum().round(2)
    )
    assert "hardly ever fall" not in check(folder, table)
    assert "hardly ever fall" in check(folder, payments(table))


def test_a_segments_keys_at_the_top_are_sent_to_their_place(tmp_path, ledger):
    said = check(tmp_path, ledger, status=2, large_losses={"threshold": 2500})
    assert "It belongs under a segment, as one of its keys. Here it can only name a table" in said


def test_a_loss_ratio_under_a_threshold_gives_its_all_in_ratio(tmp_path, ledger):
    keys = {
        "priors": {"premium": dict.fromkeys(range(2019, 2025), PREMIUM)},
        "selected": {2024: {"method": "loss_ratio", "loss_ratio": 0.6, "reason": "Plan."}},
        "large_losses": {"threshold": 2500},
        "case_reserves": HELD,
    }
    quick = {
        "sampler": {"chains": 2, "draws": 1000, "burn_in": 50},
        "tail": {"curve": "exponential"},
    }
    said = check(tmp_path, ledger, keys, model="odp", **quick)
    assert "loss ratio of selected 2024 is taken as that of the claims below 2,500" in said
    rjres("run", tmp_path / "s.yaml", "--output", tmp_path / "out", "--workers", "1")
    segment = json.loads((tmp_path / "out/results.json").read_text(encoding="utf-8"))["segments"][0]
    ratio = segment["by_origin"][-1]["ultimate"] / PREMIUM
    assert ratio > 0.61
    (step,) = (each for each in segment["adjustments"] if each["kind"] == "selected")
    assert f"{ratio:.1%} of premium, as the ratio is without large claims" in step["description"]

"""Recoveries, a net triangle and loads in two closes worked by hand.

Each triangle is exactly an origin's size times a pattern that falls geometrically after the first
column, and the dispersion is tiny. So the mean of every future cell is the pattern carried on.
"""

import csv

import numpy as np
import pytest
from openpyxl import load_workbook
from pytest import approx

from tests.closes import reruns, run
from tests.reports.pack_figures import WITH_NET, check_reviews, check_statements
from tests.reports.sheets import tables

SIZES = np.array([30e3, 36e3, 33e3, 42e3, 45e3, 50e3])
PATTERNS = {
    "paid": [500, 1024, 768, 576, 432],
    "net_paid": [480, 800, 400, 200, 100],
    "salvage": [20, 160, 80, 40, 20],
}
RATE, EXPENSES, KEPT, PLN = 0.1, 0.25, 0.7, 0.25
SHARE, HANDLING, SELECTED = 0.05, 6e6, 180e6
CLOSE = 2e-3
"""The chains' means are within this share of the pattern's."""


def cells(name, origins=5):
    return np.outer(SIZES[:origins], PATTERNS[name])


def by_year(amounts):
    """Origins × future years, of origins × columns."""
    origins = len(amounts)
    return np.array([np.pad(row[origins - i :], (0, 5))[:4] for i, row in enumerate(amounts)])


def to_date(name, origins=5):
    return cells(name, origins).sum(axis=1) - by_year(cells(name, origins)).sum(axis=1)


def present_value(years):
    return years.sum(axis=0) @ (1 + RATE) ** -(np.arange(4) + 0.5)


def by_hand():
    """Gross, net and the recoveries, by origin and future year."""
    claims, net, back = (by_year(cells(name)) for name in PATTERNS)
    selected = (SELECTED - to_date("paid")[4]) / claims[4].sum()
    claims[4], net[4] = selected * claims[4], selected * net[4]
    handling = HANDLING * claims / claims.sum()
    kept_back = back * (to_date("net_paid") / to_date("paid"))[:, None]
    gross = claims * (1 + SHARE) + handling - back
    return gross, KEPT * (net * (1 + SHARE) - kept_back) + handling, back


def keys(folder, origins):
    with (folder / "claims.csv").open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(["origin", "development", *PATTERNS, "incurred", "net_incurred"])
        for i, j in np.ndindex(origins, 5):
            paid, net, back = (cells(name, origins)[i, : j + 1].sum() for name in PATTERNS)
            if i + j < origins:
                writer.writerow([2021 + i, j + 1, paid, net, back, paid + 9e6, net + 5e6])
    return {
        "currency": "PLN",
        "triangle": {"path": "claims.csv", "basis": "cumulative", "value": "paid"},
        "reported": {"value": "incurred"},
        "recoveries": {"value": "salvage"},
        "net": {"triangle": {"value": "net_paid"}, "reported": {"value": "net_incurred"}},
        "selected": {2025: {"ultimate": SELECTED, "reason": "Review"}},
        "loads": [
            {"name": "Latent", "share": SHARE, "ceded": True, "reason": "Board"},
            {"name": "Handling", "amount": HANDLING, "reason": "Study"},
        ],
        "reinsurance": {"quota_share": 1 - KEPT},
    }


TOP = {
    "currency": "EUR",
    "fx": {"PLN": PLN},
    "dispersion": 4.0,
    "sampler": {"chains": 2, "draws": 600, "burn_in": 100},
    "solvency": {"discount": {"rate": RATE}, "expense_loading": EXPENSES},
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("net")


@pytest.fixture(scope="module")
def results(folder):
    return run(folder, keys(folder, 5), **TOP)


def of(records, key):
    return [record[key] for record in records]


def test_the_gross_figures_are_after_recoveries_and_loads(results):
    (found,), (gross, _, back) = results["segments"], by_hand()
    origins = found["by_origin"]
    assert of(origins, "mean") == approx(gross.sum(axis=1), rel=CLOSE)
    assert of(origins, "recoveries") == approx(back.sum(axis=1), rel=CLOSE)
    assert of(origins, "latest") == approx(to_date("paid") - to_date("salvage"))
    assert of(found["cash_flows"], "mean") == approx(gross.sum(axis=0), rel=CLOSE)
    assert of(found["cash_flows"], "recoveries") == approx(back.sum(axis=0), rel=CLOSE)
    value = (1 + EXPENSES) * present_value(gross)
    assert found["solvency"]["best_estimate"] == approx(value, rel=CLOSE)
    assert [found["case_reserves"], found["ibnr"]] == approx([45e6, gross.sum() - 45e6], rel=CLOSE)
    assert results["portfolio"]["recoveries"] == approx(PLN * back.sum(), rel=CLOSE)


def test_the_steps_lead_from_the_models_mean_to_the_reserve(results):
    (found,) = results["segments"]
    selection, latent, handling, back = of(found["adjustments"], "effect")
    assert of(found["adjustments"], "kind") == ["selected", "load", "load", "recoveries"]
    assert found["model_mean"] == approx(by_year(cells("paid")).sum(), rel=CLOSE)
    assert [latent, handling] == approx([SHARE * (found["model_mean"] + selection), HANDLING])
    assert back == approx(-found["recoveries"])
    mean = found["reserve"]["mean"]
    assert found["model_mean"] + selection + latent + handling + back == approx(mean)
    ladder = found["benchmarks"]["chain_ladder"]["mean"]
    assert ladder + sum(of(found["bridge"], "amount")) == approx(mean)


def test_the_net_figures(results):
    (found,), (gross, net, _) = results["segments"], by_hand()
    origins = found["net"]["by_origin"]
    assert np.array(of(origins, "payments")) == approx(net, rel=CLOSE, abs=1e-3)
    paid = KEPT * to_date("net_paid") * (1 - to_date("salvage") / to_date("paid"))
    assert of(origins, "paid") == approx(paid)
    assert of(origins, "case_reserves") == approx([KEPT * 5e6] * 5)
    assert of(origins, "ibnr") == approx(net.sum(axis=1) - KEPT * 5e6, rel=CLOSE)
    # The reinsurers pay none of the expenses, and none of the load for handling.
    ceded = present_value(gross - net)
    assert found["net"]["ceded_best_estimate"] == approx(ceded, rel=CLOSE)
    assert found["net"]["ceded"]["mean"] == approx((gross - net).sum(), rel=CLOSE)
    steps = found["net"]["adjustments"]
    assert of(steps, "kind") == ["selected", "load", "recoveries", "treaties"]
    assert found["net"]["model_mean"] == approx(by_year(cells("net_paid")).sum(), rel=CLOSE)
    assert found["net"]["model_mean"] + sum(of(steps, "effect")) == approx(net.sum(), rel=CLOSE)
    total = results["portfolio"]["net"]
    assert total["ceded_best_estimate"] == approx(PLN * ceded, rel=CLOSE)
    assert total["ceded"]["var_995"] == approx(PLN * found["net"]["ceded"]["var_995"])


def test_the_workbook_shows_them(folder, results):
    book = load_workbook(folder / "out/summary.xlsx", data_only=True)
    shown = WITH_NET | {"Net paid", "Net IBNR", "Ceded at 99.5%"}
    assert shown <= check_statements(book, results)
    check_reviews(book["Reviews"], results)
    gross, net, back = by_hand()
    heading, *rows = (row for row in book["Origins"].values if row[1] is not None)
    total = dict(zip(heading, rows[-1], strict=True))
    found = total["Recoveries"], total["Ceded mean reserve"], total["Net case reserves"]
    assert found == approx((back.sum(), (gross - net).sum(), KEPT * 25e6), rel=CLOSE)
    *walk, last = dict(tables(book["Judgements"]))["From the net triangle to the net reserve"]
    amounts = of(walk, "Effect on the mean")
    assert [sum(amounts), last["Effect on the mean"]] == approx([PLN * net.sum()] * 2, rel=CLOSE)


def test_a_year_that_runs_as_expected_and_a_rerun_without_the_files(folder, results):
    (folder / "claims.csv").unlink()
    assert reruns(folder)

    plain = keys(folder, 5) | {"selected": {}, "loads": keys(folder, 5)["loads"][:1]}
    (last,) = run(folder, plain, output="plain", **TOP)["segments"]
    keys(folder, 6)
    (found,) = run(folder, plain, output="next", previous="plain", **TOP)["segments"]
    moved, claims, back = found["movement"], *(by_year(cells(n)) for n in ("paid", "salvage"))
    assert moved["actual_payments"] == approx((claims - back)[:, 0].sum())
    assert [moved["assumptions"], moved["net"]["assumptions"]] == [0, 0]
    # All that was not paid as expected is the load on that year's claims, which is released.
    assert moved["claims_development_result"] == approx(SHARE * claims[:, 0].sum(), rel=0.03)
    assert abs(moved["experience"]) < CLOSE * moved["opening"]
    assert moved["net"]["opening"] == approx(last["net"]["solvency"]["best_estimate"])
    assert moved["net"]["closing"] == approx(found["net"]["solvency"]["best_estimate"])
    assert abs(moved["net"]["experience"]) < 0.01 * moved["net"]["opening"]


def test_recoveries_that_are_new_are_a_change_of_assumptions(folder):
    given = {key: keys(folder, 5)[key] for key in ("triangle", "recoveries", "currency")}
    run(folder, given | {"recoveries": None}, output="before", **TOP)
    keys(folder, 6)
    (found,) = run(folder, given, output="after", previous="before", **TOP)["segments"]
    moved, back = found["movement"], by_year(cells("salvage", 6))[:5]
    assert moved["assumptions"] == approx(-(1 + EXPENSES) * present_value(back), rel=CLOSE)
    assert abs(moved["experience"]) < CLOSE * moved["opening"]

"""Reported claims, the accounts, currencies and shared sigmas, through the command."""

import numpy as np
import pytest
from pytest import approx

from tests.closes import TERMS, cautions, commercial_auto, draws, one, reruns, run, triangle
from tests.support import sample_increments

PAID, REPORTED, PREMIUM = commercial_auto()
LATEST = np.fliplr(PAID).diagonal()
CASE = np.fliplr(REPORTED).diagonal() - LATEST


def test_case_reserves_and_ibnr(tmp_path):
    results = run(tmp_path, triangle(tmp_path, PAID, reported=REPORTED))
    found = results["segments"][0]
    assert [row["case_reserves"] for row in found["by_origin"]] == approx(CASE)
    for each in (found, results["portfolio"]):
        assert each["ibnr"] == approx(each["reserve"]["mean"] - CASE.sum())
    factors = [np.nansum(REPORTED[:, j + 1]) / REPORTED[: 9 - j, j].sum() for j in range(9)]
    ultimates = [(LATEST + CASE)[i] * np.prod(factors[9 - i :]) for i in range(10)]
    ladder = found["benchmarks"]["reported_chain_ladder"]
    assert ladder["mean"] == approx(sum(ultimates) - LATEST.sum())
    assert "below_case_reserves" not in cautions(found)


def test_a_mean_well_below_the_case_reserves_is_flagged(tmp_path):
    found = one(tmp_path, triangle(tmp_path, PAID, reported=REPORTED + 2000))
    assert cautions(found)["below_case_reserves"]["amount"] == approx(-found["ibnr"])


@pytest.mark.parametrize("measure", ["reported", "count"])
def test_only_paid_claims_give_a_provision(tmp_path, measure):
    paid, other = triangle(tmp_path, PAID), triangle(tmp_path, REPORTED, name="other.csv")
    other["triangle"]["measure"] = measure
    results = run(tmp_path, paid, other | {"name": "other"})
    motor, found = results["segments"]
    assert (found["measure"], found["solvency"], found["one_year"]) == (measure, None, None)
    assert found["by_origin"][9]["best_estimate"] is None
    assert results["portfolio"]["solvency"]["best_estimate"] == motor["solvency"]["best_estimate"]
    assert (results["portfolio"]["not_paid"], results["portfolio"]["complete"]) == (
        ["other"],
        False,
    )
    assert run(tmp_path, other)["templates"] == []
    assert "needs paid claims" in run(tmp_path, other | {"booked": 5}, status=2)


def test_the_booked_reserve_and_the_risk_adjustment(tmp_path):
    book = triangle(tmp_path, PAID) | {"booked": 20_000}
    flat = {"discount": {"rate": 0}, "expense_loading": 0.05}
    found = one(tmp_path, book, ifrs17={"confidence": 0.8}, solvency=flat)
    reserve = draws(tmp_path)["reserve"]
    assert found["booked"] == approx(
        {
            "amount": 20_000,
            "surplus": 20_000 - reserve.mean(),
            "percentile": (reserve <= 20_000).mean(),
        }
    )
    undiscounted = 1.05 * (np.quantile(reserve, 0.8) - reserve.mean())
    assert found["risk_adjustment"] == approx({"confidence": 0.8, "amount": undiscounted})

    results = run(
        tmp_path, book, book | {"name": "fire", "line_of_business": 7}, ifrs17={"confidence": 0.8}
    )
    values, total = draws(tmp_path)["run_off"], results["portfolio"]
    assert values.mean() == approx(results["segments"][0]["solvency"]["best_estimate"])
    separate = [segment["risk_adjustment"]["amount"] for segment in results["segments"]]
    assert separate[0] == approx(np.quantile(values, 0.8) - values.mean())
    assert max(separate) < total["risk_adjustment"]["amount"] < 0.9 * sum(separate)
    assert total["booked"]["surplus"] == approx(40_000 - total["reserve"]["mean"])


def test_a_second_currency_keeps_its_own_curve_and_is_added_at_the_closing_rate(tmp_path):
    home = triangle(tmp_path, PAID)
    abroad = home | {"name": "Poland", "currency": "PLN", "solvency": {"discount": {"rate": 0.09}}}
    results = run(tmp_path, home, abroad, currency="EUR", fx={"PLN": 0.23})
    (euro, zloty), total = results["segments"], results["portfolio"]
    assert (results["currency"], total["currency"], zloty["currency"]) == ("EUR", "EUR", "PLN")
    assert (zloty["solvency"]["curve"], zloty["solvency"]["expense_loading"]) == ("flat 9%", 0.05)
    # Segments of one line move together, so their capital adds up too.
    for block, key in (
        ("reserve", "mean"),
        ("reserve", "var_995"),
        ("solvency", "best_estimate"),
        ("solvency", "scr"),
        ("solvency", "risk_margin"),
    ):
        assert total[block][key] == approx(euro[block][key] + 0.23 * zloty[block][key])
    for own, parts in zip(
        total["sensitivities"],
        zip(euro["sensitivities"], zloty["sensitivities"], strict=True),
        strict=True,
    ):
        for key in ("best_estimate", "scr"):
            assert own[key] == approx(parts[0][key] + 0.23 * parts[1][key])
    assert total["paid"] == approx(1.23 * LATEST.sum())
    assert "curve_of_another_currency" not in cautions(zloty)
    assert reruns(tmp_path)
    assert "fx has no rate" in run(
        tmp_path, home, abroad, currency="EUR", fx={"USD": 0.9}, status=2
    )
    assert "fx needs currency" in run(tmp_path, abroad, fx={"PLN": 0.23}, status=2)
    assert "no segment is in PLN" in run(tmp_path, home, currency="EUR", fx={"PLN": 0.2}, status=2)


def test_regions_of_one_line_share_the_sigma_of_their_data_added_up(tmp_path):
    whole = sample_increments("taylor_ashe")
    north = (whole * np.random.default_rng(0).uniform(0.2, 0.8, whole.shape)).round()
    regions = [
        triangle(tmp_path, part.cumsum(axis=1), name=f"{name}.csv")
        | {"name": name, "line_of_business": line}
        for name, part, line in (("north", north, 8), ("south", whole - north, 20))
    ]
    results = run(tmp_path, *regions, solvency={"capital": "undertaking_specific"})
    # Ten years have a credibility of 74%, against a standard 11%.
    sigma = 0.74 * 1_778_968 / 18_680_855.61 + 0.26 * 0.11
    provision = results["portfolio"]["solvency"]
    assert provision["scr"] == approx(3 * sigma * provision["best_estimate"])


def test_a_sigma_serves_both_lines_of_its_segment(tmp_path):
    terms = {"capital": "standard_formula", "standard_formula": {"sigmas": {9: 0.19}}}
    found = one(tmp_path, triangle(tmp_path, PAID) | {"line_of_business": 21}, solvency=terms)
    assert found["solvency"]["scr"] == approx(3 * 0.19 * found["solvency"]["best_estimate"])


def test_a_segments_keys_are_merged_at_every_depth(tmp_path):
    (tmp_path / "curves.csv").write_text("maturity,low,high\n1,0.01,0.07\n30,0.01,0.07\n")
    own = {"risk_margin": {"volatility_adjustment": False}, "discount": {"curve": "high"}}
    top = TERMS | {
        "discount": {"path": "curves.csv", "curve": "low"},
        "risk_margin": {"regime": "uk"},
    }
    found = one(tmp_path, triangle(tmp_path, PAID) | {"solvency": own}, solvency=top)
    assert found["solvency"]["regime"] == "uk"
    assert found["cash_flows"][0]["discount_factor"] == approx(1.07**-0.5)


def test_low_capital_and_a_low_booked_reserve_are_flagged(tmp_path):
    terms = {"standard_formula": {"sigmas": {4: 0.5}}}
    found = one(tmp_path, triangle(tmp_path, PAID) | {"booked": 15_000}, solvency=terms)
    provision, flagged = found["solvency"], cautions(found)
    assert flagged["low_capital"]["amount"] == approx(
        1.5 * provision["best_estimate"] - provision["scr"]
    )
    assert flagged["booked_below_mean"]["amount"] == approx(found["reserve"]["mean"] - 15_000)


def test_one_flat_rate_for_two_currencies_is_flagged(tmp_path):
    home = triangle(tmp_path, PAID)
    abroad = home | {"name": "Poland", "currency": "PLN"}
    results = run(tmp_path, home, abroad, currency="EUR", fx={"PLN": 0.23})
    flagged = ["curve_of_another_currency" in cautions(each) for each in results["segments"]]
    assert flagged == [False, True]


def test_keys_that_need_a_provision_are_refused_without_one(tmp_path):
    book = triangle(tmp_path, REPORTED)
    book["triangle"]["measure"] = "reported"
    assert "ifrs17 needs a provision" in run(tmp_path, book, ifrs17={"confidence": 0.8}, status=2)
    rows = [["", *range(2020, 2026)], ["Unpaid claims", *[900] * 6]]
    for age, words in enumerate(("One year", "Two years", "Three years", "Four years"), 1):
        rows.append([f"{words} later", *[700 - 400 // age] * (6 - age)])
    (tmp_path / "table.csv").write_text("\n".join(",".join(map(str, row)) for row in rows))
    table = {"triangle": {"path": "table.csv", "basis": "cumulative"}, "booked": 900}
    assert "booked needs a provision" in run(tmp_path, table, status=2)

import numpy as np
import pytest
from pytest import approx

from tests.closes import SHARES, cautions, known, one, present_value, reruns, run, triangle

YEARS = np.add.outer(np.arange(8), np.arange(8)) - 7
"""From the latest diagonal."""
REAL = 10_000 * SHARES * np.random.default_rng(0).normal(1, 0.003, (8, 8))
PAID = known((REAL * 1.08**YEARS).cumsum(axis=1))
RATES = {"past": 0.08, "future": 0.02}


def due(*rates):
    """By future year; the last rate goes on."""
    prices = np.cumprod([1 + rates[min(t, len(rates) - 1)] for t in range(7)])
    return 10_000 * SHARES[::-1].cumsum()[::-1][1:] * prices


def test_past_inflation_comes_out_and_future_inflation_goes_on(tmp_path):
    book = triangle(tmp_path, PAID, 2018)
    plain = one(tmp_path, book)
    found = one(tmp_path, book, inflation=RATES)
    assert [flow["mean"] for flow in found["cash_flows"]][:4] == approx(due(0.02)[:4], rel=0.01)
    assert found["solvency"]["best_estimate"] == approx(present_value(due(0.02)), rel=0.005)
    assert plain["reserve"]["mean"] == approx(due(0.08).sum(), rel=0.005)
    (step,) = found["adjustments"]
    assert step["effect"] == approx(found["reserve"]["mean"] - plain["reserve"]["mean"])
    assert found["by_origin"][0]["latest"] == approx(PAID[0, 7])
    assert reruns(tmp_path)


def test_the_dynamic_model_takes_it_too(tmp_path):
    book = triangle(tmp_path, PAID, 2018, premium=15_000 * 1.08 ** np.arange(8.0))
    keys = {"model": "dynamic", "tail": {}, "sampler": {"draws": 1000, "burn_in": 500}}
    found = one(tmp_path, book | {"inflation": RATES}, **keys)
    assert found["reserve"]["mean"] == approx(due(0.02).sum(), rel=0.05)


def test_rates_by_year_are_those_into_that_year(tmp_path):
    book = triangle(tmp_path, known((REAL * np.where(YEARS < -1, 1 / 1.3, 1)).cumsum(axis=1)), 2018)
    past = dict.fromkeys(range(2019, 2026), 0) | {2024: 0.3}
    found = one(tmp_path, book, inflation={"past": past, "future": {2026: 0.2, 2027: 0.05}})
    assert [f["mean"] for f in found["cash_flows"]][:4] == approx(due(0.2, 0.05)[:4], rel=0.01)


def test_past_inflation_is_estimated_from_premium_or_asked_for(tmp_path):
    book = triangle(tmp_path, PAID, 2018, premium=[15_000] * 8)
    found = one(tmp_path, book, inflation={"future": 0.02})
    assert found["carried_inflation"] == approx(0.08, abs=0.001)
    assert found["reserve"]["mean"] == approx(due(0.02).sum(), rel=0.005)
    assert f"{found['carried_inflation']:.1%}" in cautions(found)["estimated_inflation"]["text"]
    bare = triangle(tmp_path, PAID, 2018)
    assert "inflation.past is needed" in run(tmp_path, bare, inflation={"future": 0.02}, status=2)


@pytest.mark.parametrize("capital", ["model", "standard_formula"])
def test_each_sensitivity_is_what_a_run_with_that_change_gives(tmp_path, capital):
    book = triangle(tmp_path, PAID, 2018)

    def provision(rate=0.04, future=0.02):
        terms = {"discount": {"rate": rate}, "expense_loading": 0.05, "capital": capital}
        tail = {"curve": "exponential", "extra_periods": 4}
        return one(tmp_path, book, solvency=terms, tail=tail, inflation=RATES | {"future": future})

    base = provision()
    shocks = {row["shock"]: row for row in base["sensitivities"]}
    for shock, keys in {
        "interest_up": {"rate": 0.05},
        "interest_down": {"rate": 0.03},
        "inflation_up": {"future": 0.03},
        "inflation_down": {"future": 0.01},
    }.items():
        moved = provision(**keys)["solvency"]
        assert shocks[shock]["best_estimate"] == approx(moved["best_estimate"])
        # Another run picks its regression's curved terms from its own draws, so is not exact.
        change = moved["scr"] - base["solvency"]["scr"]
        assert shocks[shock]["scr_change"] == approx(change, rel=0.05)
        assert shocks[shock]["scr_change"] == approx(shocks[shock]["scr"] - base["solvency"]["scr"])
    tail = present_value([flow["tail"] for flow in base["cash_flows"]])
    assert shocks["tail_doubled"]["best_estimate_change"] == approx(tail)
    assert shocks["tail_halved"]["best_estimate_change"] == approx(-tail / 2)
    assert shocks["tail_halved"]["scr_change"] < 0 < shocks["tail_doubled"]["scr_change"]


def test_a_diagonal_that_spans_two_years_takes_each_rate_for_its_months(tmp_path):
    # Diagonals end in March: nine months of one year's rate, and three of the next one's.
    steps = np.ones(15)
    steps[7:9] = 1.2**0.25, 1.2**0.75
    prices = steps.cumprod()[YEARS + 7]
    book = triangle(tmp_path, known((REAL * prices).cumsum(axis=1)), 2018, range(3, 99, 12))
    past = dict.fromkeys(range(2019, 2025), 0) | {2025: 0.2}
    found = one(tmp_path, book, inflation={"past": past, "future": {2025: 0.2, 2026: 0}})
    expected = 1.2 * (REAL * (YEARS > 0)).sum(axis=1)
    assert [origin["mean"] for origin in found["by_origin"][3:7]] == approx(expected[3:7], rel=0.01)
    assert "borrowed_inflation" not in cautions(found)
    short = one(tmp_path, book, inflation={"past": past, "future": {2026: 0}})
    assert "rest of 2025" in cautions(short)["borrowed_inflation"]["text"]
    assert short["by_origin"][6]["mean"] == approx(found["by_origin"][6]["mean"] / 1.2**0.75)

"""Only claims that have occurred are reserved, and every origin up to the valuation date is."""

import numpy as np
import pytest
from pytest import approx

from tests.closes import (
    SHARES,
    cautions,
    commercial_auto,
    draws,
    known,
    one,
    present_value,
    reruns,
    run,
    triangle,
)  # fmt: skip

PAID, REPORTED, PREMIUM = commercial_auto()
RATE = 1.1
"""Claims occur evenly, 8,000 a year, and each is paid at this yearly force."""


def paid_by(age, occurred=1.0):
    """Of the claims of the first `occurred` years of an origin."""
    occurred = np.minimum(age, occurred)
    return 8000 * (occurred - (np.exp(-RATE * (age - occurred)) - np.exp(-RATE * age)) / RATE)


def in_march(folder, step=12, premium=None):
    """Seven accident years at 31 March 2026, and the payments still due on claims that occurred."""
    ages = np.arange(3, 76, step)
    now = 75 - 12 * np.arange(7)
    noise = np.random.default_rng(1).normal(1, 0.004, (7, len(ages)))
    square = (np.diff(paid_by(ages / 12), prepend=0) * noise).cumsum(axis=1)
    book = triangle(
        folder, np.where(ages <= now[:, None], square, np.nan), 2020, ages, premium=premium
    )
    book["triangle"]["development_period"] = {12: "year", 3: "quarter"}[step]
    due = np.diff(paid_by(ages / 12, 0.25))
    return book, due, sum(paid_by(75 / 12) - paid_by(age / 12) for age in now[:-1])


@pytest.mark.parametrize("model", ["odp", "dynamic", "piecewise", "lognormal"])
def test_a_march_valuation_reserves_only_the_first_quarter(tmp_path, model):
    book, due, older = in_march(tmp_path)
    found = one(tmp_path, book, model=model, tail={}, sampler={"draws": 1000, "burn_in": 500})
    newest = found["by_origin"][-1]
    assert newest["earned"] == 0.25
    assert found["reserve"]["mean"] == approx(due.sum() + older, rel=0.1)
    whole = newest["ultimate"] + newest["unearned"]
    assert newest["ultimate"] == approx(whole / 4)
    assert found["unearned"] == newest["unearned"] == approx(6000, rel=0.1)
    assert found["model_mean"] == approx(found["reserve"]["mean"] + found["unearned"])


def test_every_figure_is_of_the_earned_claims(tmp_path):
    book, due, older = in_march(tmp_path)
    whole = one(tmp_path, book | {"earned": {2026: 1}})
    results = run(tmp_path, book)
    found = results["segments"][0]
    assert found["by_origin"][-1]["sd"] == approx(whole["by_origin"][-1]["sd"] / 4)
    assert found["solvency"]["scr"] < whole["solvency"]["scr"] / 2
    flows = [flow["mean"] for flow in found["cash_flows"]]
    assert sum(flows) == approx(draws(tmp_path)["reserve"].mean())
    assert results["portfolio"]["solvency"]["best_estimate"] == approx(present_value(flows))
    for name in ("chain_ladder", "mack", "odp", "bootstrap"):
        assert found["benchmarks"][name]["mean"] == approx(due.sum() + older, rel=0.01)
    for name in ("mack", "odp", "bootstrap"):
        own, before = (each["benchmarks"][name]["by_origin"][-1] for each in (found, whole))
        assert own["sd"] == approx(before["sd"] / 4)
    assert reruns(tmp_path)


def test_claims_that_have_occurred_are_paid_sooner_than_a_whole_years(tmp_path):
    book, due, _ = in_march(tmp_path, step=3)
    future = one(tmp_path, book)["fit"]["future"][-1][1:]
    assert np.cumsum(future)[[0, 3, 7]] == approx(due.cumsum()[[0, 3, 7]], rel=0.03)


@pytest.mark.parametrize("newest", [10_000, 2_500])
def test_premium_may_be_for_the_whole_year_or_to_date(tmp_path, newest):
    book, due, _ = in_march(tmp_path, premium=[10_000] * 6 + [newest])
    selected = {2026: {"method": "bornhuetter_ferguson", "loss_ratio": 0.8, "reason": "plan"}}
    found = one(tmp_path, book | {"selected": selected})
    assert found["by_origin"][-1]["mean"] == approx(due.sum(), rel=0.005)
    assert found["by_origin"][-1]["premium"] == 2500
    assert ("premium_to_date" in cautions(found)) == (newest == 2_500)


def test_underwriting_years_need_their_earned_shares(tmp_path):
    book = triangle(tmp_path, PAID)
    book["triangle"]["origin_basis"] = "underwriting"
    whole = one(tmp_path, book)
    assert cautions(whole)["underwriting_years"]["rank"] == "decision"
    own = whole["solvency"]["capital"][2]
    assert own["scr"] is None
    assert "accident years" in own["reason"]
    found = one(tmp_path, book | {"earned": {1997: 0.5}})
    assert "underwriting_years" not in cautions(found)
    assert found["by_origin"][9]["ultimate"] == approx(whole["by_origin"][9]["ultimate"] / 2)
    assert "accident years" in run(
        tmp_path, book, solvency={"capital": "undertaking_specific"}, status=2
    )


def nothing_paid(folder, **columns):
    paid = known(np.outer(1000 + 10 * np.sin(np.arange(8)), SHARES).round().cumsum(axis=1))
    paid[7, 0] = 0
    return triangle(folder, paid, 2018, **columns), paid


def test_an_origin_with_no_payment_is_reserved_from_its_premium(tmp_path):
    found = one(tmp_path, nothing_paid(tmp_path, premium=[2000] * 7 + [3000])[0])
    # The others' loss ratio is 50%, and 65% of an origin is paid after its first year.
    assert found["by_origin"][7]["mean"] == approx(3000 * 0.5 * 0.65, rel=0.01)
    assert found["by_origin"][7]["cov"] == approx(found["by_origin"][6]["cov"], rel=0.2)
    assert found["unreserved"] == []


def test_an_origin_with_no_payment_is_reserved_from_its_reported_claims(tmp_path):
    reported = known(np.outer(np.full(8, 1000.0), [0.8] + [1] * 7) + np.arange(8) * 2)
    found = one(tmp_path, nothing_paid(tmp_path, reported=reported)[0])
    assert found["by_origin"][7]["mean"] == approx(1014)


def test_with_nothing_to_reserve_it_from_the_reserve_is_incomplete(tmp_path):
    book, _ = nothing_paid(tmp_path)
    results = run(tmp_path, book)
    assert results["segments"][0]["unreserved"] == ["2025"]
    assert "incomplete" in cautions(results["segments"][0])
    assert not results["portfolio"]["complete"]
    found = one(tmp_path, book | {"selected": {2025: {"ultimate": 900, "reason": "plan"}}})
    assert (found["by_origin"][7]["mean"], found["unreserved"]) == (approx(900), [])
    assert found["by_origin"][7]["sd"] > 0


def test_bornhuetter_ferguson_on_an_origin_with_no_payment_has_a_tail(tmp_path):
    book, _ = nothing_paid(tmp_path, premium=[2000] * 8)
    selected = {2025: {"method": "bornhuetter_ferguson", "loss_ratio": 0.5, "reason": "plan"}}
    tail = {"curve": "exponential", "factor": 1.2, "reason": "market"}
    newest = one(tmp_path, book | {"selected": selected}, tail=tail)["by_origin"][7]
    assert newest["mean"] == approx(1.2 * 1000 * 0.65, rel=0.01)
    assert newest["tail"] == approx(newest["mean"] * 0.2 / 1.2)


def test_a_large_selection_does_not_vary_as_a_tiny_neighbour_does(tmp_path):
    paid = PAID.copy()
    paid[1] *= 0
    selected = {1989: {"ultimate": 3000, "reason": "late notice"}}
    origins = one(tmp_path, triangle(tmp_path, paid) | {"selected": selected})["by_origin"]
    nearest = next(origin for origin in origins[2:] if origin["mean"] > 750)
    assert origins[1]["cov"] < 2 * nearest["cov"] < origins[2]["cov"]


def test_an_origin_that_has_paid_beyond_its_earned_share_is_flagged(tmp_path):
    book = triangle(tmp_path, PAID, premium=PREMIUM) | {"earned": {1996: 0.4}}
    selected = {1996: {"method": "bornhuetter_ferguson", "loss_ratio": 0.8, "reason": "plan"}}
    found = one(tmp_path, book | {"selected": selected})
    assert "1996" in cautions(found)["paid_beyond_earned"]["text"]
    methods = ("chain_ladder", "mack", "odp", "bornhuetter_ferguson", "cape_cod")
    for method in (found, *(found["benchmarks"][name] for name in methods)):
        assert method["by_origin"][8]["mean"] == approx(0, abs=1e-6)


def test_the_premium_of_a_shrinking_book_is_scaled_up_once(tmp_path):
    book, due, _ = in_march(tmp_path, premium=[10_000] * 6 + [1000])
    selected = {2026: {"method": "bornhuetter_ferguson", "loss_ratio": 0.8, "reason": "plan"}}
    found = one(tmp_path, book | {"selected": selected})
    assert found["by_origin"][-1]["mean"] == approx(0.4 * due.sum(), rel=0.005)


@pytest.mark.parametrize(
    ("basis", "newest", "growth", "guess"),
    [("whole", 4500, 0.45, "premium_to_date"), ("to_date", 5500, 2.2, "premium_whole")],
)
def test_a_premium_that_could_be_either_is_flagged_until_its_basis_is_given(
    tmp_path, basis, newest, growth, guess
):
    book, due, _ = in_march(tmp_path, premium=[10_000] * 6 + [newest])
    book["selected"] = {2026: {"method": "bornhuetter_ferguson", "loss_ratio": 0.8, "reason": "x"}}
    assert cautions(one(tmp_path, book))[guess]["rank"] == "decision"
    found = one(tmp_path, book | {"premium_basis": basis})
    assert found["by_origin"][-1]["mean"] == approx(growth * due.sum(), rel=0.005)
    assert guess not in cautions(found)
    unpriced = in_march(tmp_path)[0] | {"premium_basis": basis}
    assert "premium_basis needs a premium" in run(tmp_path, unpriced, status=2)


def test_an_absent_newest_year_does_not_disturb_the_dynamic_model(tmp_path):
    paid = PAID.copy()
    paid[9, 0] = 0
    book = triangle(tmp_path, paid)
    keys = {"model": "dynamic", "tail": {}, "sampler": {"draws": 4000}}
    bare = one(tmp_path, book, **keys)
    assert (bare["unreserved"], bare["by_origin"][9]["mean"]) == (["1997"], 0)
    found = one(tmp_path, book | {"priors": {"ultimates": {1997: 10_000}}}, **keys)
    earlier = sum(origin["mean"] for origin in found["by_origin"][:9])
    error = np.hypot(bare["reserve"]["mcse"], found["reserve"]["mcse"])
    assert abs(earlier - bare["reserve"]["mean"]) < 4 * error
    # About a third of an origin is paid in its first year.
    assert found["by_origin"][9]["mean"] == approx(10_000 * 2 / 3, rel=0.1)


@pytest.mark.parametrize(("basis", "growth"), [("to_date", 1.3), ("whole", 1.3), (None, 1.0)])
def test_premium_is_earned_with_time_though_claims_have_a_season(tmp_path, basis, growth):
    quarters = np.arange(24)
    premium = 1000 * growth ** (quarters / 4)
    claims = 0.6 * premium * np.array([1.6, 0.8, 0.6, 1.0])[quarters % 4]
    given = np.append(premium[:20], premium[20:].sum() if basis == "whole" else premium[20])
    rows = ["origin,age_months,paid,premium"] + [
        f"{2020 + i // 4}Q{i % 4 + 1},{3 * age},{claims[i] * (1 - 0.5**age)},{given[i]}"
        for i in range(21)
        for age in range(1, 22 - i)
    ]
    (tmp_path / "claims.csv").write_text("\n".join(rows))
    source = {"path": "claims.csv", "basis": "cumulative", "value": "paid", "premium": "premium"}
    ratio = claims[20:].sum() / premium[20:].sum()
    selected = {2025: {"method": "bornhuetter_ferguson", "loss_ratio": float(ratio), "reason": "x"}}
    book = {"triangle": source | {"grain": "year"}, "premium_basis": basis, "selected": selected}
    found = one(tmp_path, book, dispersion=0.01)
    newest = found["by_origin"][-1]
    (told,) = (each for each in found["cautions"] if each["topic"] == "seasonal_share")
    assert told["rank"] == "decision" and "set earned: {2025: 0.25}" in told["text"]
    assert f"taken as {newest['earned']:.1%} earned though 25.0%" in told["text"]
    assert newest["premium"] == approx(premium[20])
    assert newest["mean"] == approx(claims[20] / 2, rel=0.005)

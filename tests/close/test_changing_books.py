"""The walk when the book's ages, earned shares, columns or currency differ between the closes."""

import numpy as np
from pytest import approx

from tests.closes import cautions, commercial_auto, known, one, run, triangle

PAID, _, PREMIUM = commercial_auto()
LAST = {"output": "last"}
NEXT = {"previous": "last"}


def as_at(folder, month, large=0):
    """Ten years of 9,000, paid at a force of 0.8, in that month of 2025. Premium is to date."""
    ages = np.arange(month, 109 + month, 12)
    years = ages / 12
    unpaid = (np.exp(-0.8 * np.maximum(years - 1, 0)) - np.exp(-0.8 * years)) / 0.8
    noise = np.random.default_rng(0).normal(1, 0.002, (10, 10))
    paid = (9000 * np.diff(np.minimum(years, 1) - unpaid, prepend=0) * noise).cumsum(axis=1)
    paid[5, 2:] += large
    return triangle(folder, known(paid), 2016, ages, premium=[10_000] * 9 + [month / 12 * 10_000])


def selecting(ultimate):
    return {"selected": {2025: {"ultimate": ultimate, "reason": "plan"}}}


def test_a_selected_ultimate_grows_with_what_is_earned(tmp_path):
    run(tmp_path, as_at(tmp_path, 3) | selecting(2250), **LAST)
    found = one(tmp_path, as_at(tmp_path, 6) | selecting(4500), **NEXT)
    assert found["movement"]["assumptions"] == 0
    assert abs(found["movement"]["claims_development_result"]) < 0.005 * found["reserve"]["mean"]
    assert "stale_selection" not in cautions(found)
    stale = one(tmp_path, as_at(tmp_path, 6) | selecting(2250), **NEXT)
    assert stale["movement"]["assumptions"] == 0
    assert cautions(stale)["stale_selection"]["amount"] == approx(2250)


def test_the_last_loss_ratio_is_applied_to_a_whole_years_premium(tmp_path):
    run(tmp_path, as_at(tmp_path, 3), priors={"loss_ratio": 0.9}, **LAST)
    same, changed = (
        one(tmp_path, as_at(tmp_path, 6), priors={"loss_ratio": ratio}, **NEXT)["movement"]
        for ratio in (0.9, 1.2)
    )
    assert changed["experience"] == approx(same["experience"], rel=1e-9)


def test_a_large_loss_follows_its_cell_to_the_new_ages(tmp_path):
    def book(month):
        loss = {"origin": 2021, "development": 24 + month, "paid": 2000, "reason": "fire"}
        return as_at(tmp_path, month, large=2000) | {"large_losses": [loss]}

    run(tmp_path, book(3), **LAST)
    kept = one(tmp_path, book(6), **NEXT)
    assert "movement_not_split" not in cautions(kept)
    assert kept["movement"]["assumptions"] == 0
    dropped = one(tmp_path, as_at(tmp_path, 6, large=2000), **NEXT)["movement"]
    assert dropped["experience"] == approx(kept["movement"]["experience"])
    assert dropped["assumptions"] > 0


def test_unearned_claims_that_the_last_close_held_are_no_gain(tmp_path):
    run(tmp_path, as_at(tmp_path, 3) | {"earned": {2025: 1}}, **LAST)
    found = one(tmp_path, as_at(tmp_path, 6), **NEXT)
    assert abs(found["movement"]["claims_development_result"]) < 0.005 * found["reserve"]["mean"]
    assert any("counted more of origin 2025" in note for note in found["movement"]["notes"])


def test_payments_past_the_last_column_are_not_taken_for_nothing(tmp_path):
    tail = {"curve": "exponential", "extra_periods": 8}
    last = one(tmp_path, triangle(tmp_path, known(PAID, 9)[:, :6]), tail=tail, **LAST)
    found = one(tmp_path, triangle(tmp_path, PAID[:, :6]), tail=tail, **NEXT)
    walk, due = found["movement"], [each["payments"] for each in last["one_year"]["by_origin"]]
    assert min(due) > 0
    assert [row["expected"] for row in walk["by_origin"]] == approx([0] * 4 + due[4:])
    assert [row["percentile"] for row in walk["by_origin"][:4]] == [None] * 4
    closing = sum(origin["mean"] for origin in found["by_origin"][:9])
    assert walk["claims_development_result"] == approx(
        last["reserve"]["mean"] - sum(due[:4]) - walk["actual_payments"] - closing
    )


def test_a_first_loss_ratio_on_the_new_origin_still_splits_the_walk(tmp_path):
    run(tmp_path, triangle(tmp_path, known(PAID, 9)), **LAST)
    book = triangle(tmp_path, PAID, premium=PREMIUM)
    found = one(tmp_path, book, priors={"loss_ratio": {1997: 0.8}}, **NEXT)
    assert "movement_not_split" not in cautions(found)


def test_the_currencies_compared_are_those_of_the_two_totals(tmp_path):
    before = triangle(tmp_path, known(PAID, 9), name="before.csv") | {"currency": "PLN"}
    today = triangle(tmp_path, PAID) | {"currency": "PLN"}
    run(tmp_path, before, currency="EUR", fx={"PLN": 0.2}, **LAST)
    assert "is in EUR, and this run in PLN" in run(tmp_path, today, status=2, **NEXT)
    last = one(tmp_path, before, currency="EUR", **LAST)
    total = run(tmp_path, today, currency="EUR", **NEXT)["portfolio"]
    assert total["movement"]["opening"] == last["solvency"]["best_estimate"]

"""The same claims, presented another way, give the same figure."""

import math

import numpy as np
import pytest

from tests.closes import commercial_auto, known, one, present_value, run, triangle

ERRORS = 4.5
"""Monte Carlo standard errors."""


@pytest.fixture(scope="module")
def on_reported_claims(tmp_path_factory):
    """`dynamic`'s reserve for a book as given, and with each key's work undone by hand."""
    folder = tmp_path_factory.mktemp("reported")
    paid, reported, _ = commercial_auto()
    cases, increments = reported - paid, np.diff(paid, prepend=0)
    prices = 1.5 ** (np.add.outer(np.arange(10), np.arange(10)) - 9)
    risen = (increments * prices).cumsum(axis=1)
    loss = np.zeros_like(paid)
    loss[9, 0] = 1
    books = {
        "plain": (paid, reported, {}),
        "inflation": (risen, risen + cases * prices, {"inflation": {"past": 0.5, "future": 0.0}}),
        "large loss": (
            paid + 2_000 * loss,
            reported + 42_000 * loss,
            {
                "large_losses": [
                    {"origin": 1997, "development": 1, "paid": 2_000, "reserve": 40_000}
                    | {"reason": "A fire."}
                ]
            },
        ),
    }
    segments = [
        {"name": name, **triangle(folder, amounts, name=f"{name}.csv", reported=both), **keys}
        for name, (amounts, both, keys) in books.items()
    ]
    sampler = {"chains": 2, "draws": 1_000, "burn_in": 300}
    results = run(folder, *segments, model="dynamic", sampler=sampler, tail={})
    return {each["name"]: each["reserve"] for each in results["segments"]}


@pytest.mark.parametrize(("name", "on_top"), [("inflation", 0), ("large loss", 40_000)])
def test_a_key_reaches_the_case_reserves_as_well_as_the_payments(on_reported_claims, name, on_top):
    plain, found = on_reported_claims["plain"], on_reported_claims[name]
    error = math.sqrt(2) * plain["mcse"]
    assert found["mean"] == pytest.approx(plain["mean"] + on_top, abs=ERRORS * error)
    assert error < 0.02 * plain["mean"]


def test_the_own_sigma_of_a_line_in_two_currencies_is_that_of_their_sum_in_one(tmp_path):
    paid, reported, _ = commercial_auto()
    other = np.sqrt(paid * reported) * np.linspace(1, 3, 10)[:, None]

    def sigmas(*segments, **keys):
        found = run(tmp_path, *segments, currency="EUR", **keys)["segments"]
        return [
            method["raw_sigma"]
            for segment in found
            for method in segment["solvency"]["capital"]
            if method["method"] == "undertaking_specific"
        ]

    (added,) = sigmas(triangle(tmp_path, paid + 0.2 * other))
    (unconverted,) = sigmas(triangle(tmp_path, paid + other))
    abroad = {"name": "abroad", "currency": "PLN", **triangle(tmp_path, other, name="abroad.csv")}
    assert sigmas(triangle(tmp_path, paid), abroad, fx={"PLN": 0.2}) == pytest.approx([added] * 2)
    assert added != pytest.approx(unconverted, rel=0.01)


def test_the_unwind_of_a_quarter_after_a_close_by_years(tmp_path):
    """The rest of the year under way is paid in the middle of its last nine months."""

    def close(ages, diagonals, **keys):
        sizes, years = np.linspace(8_000, 11_000, 8)[:, None], ages / 12
        paid = np.minimum(years, 1) - (np.exp(-np.maximum(years - 1, 0)) - np.exp(-years))
        square = (sizes * np.diff(paid, prepend=0) * noise).cumsum(axis=1)
        book = triangle(tmp_path, known(square, diagonals), 2019, ages)
        book["triangle"]["development_period"] = "year"
        terms = {"discount": {"rate": 0.2}, "expense_loading": 0.1}
        return one(tmp_path, book, solvency=terms, **keys)

    noise = np.random.default_rng(0).normal(1, 0.02, (8, 8))
    last = close(12 * np.arange(1, 9), 7, output="last")
    walk = close(12 * np.arange(8) + 3, 8, previous="last")["movement"]
    first, *later = (flow["mean"] for flow in last["cash_flows"])
    opening, spent = present_value([first, *later], 0.2, 0.1), 1.1 * first / 4
    remaining = 3 * spent / 1.2 ** (4.5 / 12) + present_value([0, *later], 0.2, 0.1) * 1.2**0.25
    assert (walk["opening"], walk["expected_payments"]) == pytest.approx((opening, spent))
    assert walk["unwind"] == pytest.approx(remaining + spent - opening)

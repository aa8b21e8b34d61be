"""Simulated claims, presented another way or under less cover, through the command."""

from itertools import pairwise

import numpy as np
import pytest
from pytest import approx

from tests.closes import one, run, triangle
from validation.claims import simulate
from validation.claims.files import write_triangles

BOOKS = [("motor_quarterly", 11), ("liability", 12)]
FORMULA = {"capital": "standard_formula", "discount": {"rate": 0.08}, "expense_loading": 0.1}
ERRORS = 4.5
"""Monte Carlo standard errors."""


def segment(folder, triangles, name="claims"):
    write_triangles(triangles, folder / f"{name}.csv")
    source = {"path": f"{name}.csv", "basis": "cumulative", "value": "cumulative_paid"}
    return {"triangle": source}


def annual(kind, seed):
    triangles = simulate(kind, seed).triangles(12)
    return triangles.known(triangles.paid).cumsum(axis=1)


@pytest.mark.parametrize(("kind", "seed"), BOOKS)
def test_a_segment_and_its_two_halves_have_one_standard_formula(tmp_path, kind, seed):
    """The halves take the direct line and its proportional reinsurance, and half the dispersion."""
    paid = annual(kind, seed)
    phi = float(np.nansum(paid[:, 0])) / 2_000
    whole = run(tmp_path, triangle(tmp_path, paid), dispersion=phi, solvency=FORMULA)["portfolio"]
    half = triangle(tmp_path, paid / 2)
    other = half | {"name": "accepted", "line_of_business": 16}
    halves = run(tmp_path, half, other, dispersion=phi / 2, solvency=FORMULA)["portfolio"]
    error = np.hypot(whole["reserve"]["mcse"], halves["reserve"]["mcse"]) / whole["reserve"]["mean"]
    assert error < 0.01
    assert halves["diversification"] == approx(0, abs=1e-9 * whole["solvency"]["scr"])
    assert halves["solvency"]["scr"] == approx(3 * 0.09 * halves["solvency"]["best_estimate"])
    for key in ("best_estimate", "scr", "risk_margin"):
        assert halves["solvency"][key] == approx(whole["solvency"][key], rel=ERRORS * error)


@pytest.mark.parametrize(("kind", "seed"), BOOKS)
def test_another_currency_or_unit_gives_the_same_total(tmp_path, kind, seed):
    """A power of two leaves every draw as it was."""
    paid = annual(kind, seed)

    def total(scale, own=(), **keys):
        size = scale * float(np.nanmax(paid))
        terms = {
            "booked": size,
            "large_losses": [{"origin": 1990, "reserve": size / 20, "reason": "A fire."}],
            "reinsurance": {
                "quota_share": 0.25,
                "adverse_development": {"attachment": size / 2, "limit": size},
            },
        }
        book = triangle(tmp_path, scale * paid) | terms | dict(own)
        found = run(tmp_path, book, currency="EUR", ifrs17={"confidence": 0.8}, **keys)["portfolio"]
        provisions = [
            side["solvency"][key]
            for side in (found, found["net"])
            for key in ("best_estimate", "scr", "risk_margin")
        ]
        others = found["paid"], found["booked"]["surplus"], found["risk_adjustment"]["amount"]
        return np.array([*provisions, *others])

    euros = total(1)
    assert total(128, {"currency": "JPY"}, fx={"JPY": 1 / 128}) == approx(euros)
    assert 1024 * total(1 / 1024, units="thousands") == approx(euros)


@pytest.mark.parametrize(("kind", "seed"), BOOKS)
def test_a_smaller_cover_never_lowers_the_net_reserve(tmp_path, kind, seed):
    book = segment(tmp_path, simulate(kind, seed).triangles(12, 3))
    gross = one(tmp_path, book, solvency=FORMULA)
    mean, sd = gross["reserve"]["mean"], gross["reserve"]["sd"]

    def net(share, attachment, limit):
        cover = {"attachment": attachment, "limit": limit}
        treaties = {"reinsurance": {"quota_share": share, "adverse_development": cover}}
        found = one(tmp_path, book | treaties, solvency=FORMULA)["net"]
        assert found["ceded_reserve"] <= share * mean + limit * (1 + 1e-9)
        return found

    terms = [(0.3, 0, 2 * sd), (0.3, 0.7 * mean, 2 * sd), (0.3, 0.7 * mean, sd / 2)]
    closes = [*(net(*each) for each in (*terms, (0.1, 0.7 * mean, sd / 2))), gross]
    for more, less in pairwise(closes):
        assert more["reserve"]["mean"] < less["reserve"]["mean"]
        assert more["reserve"]["var_995"] <= less["reserve"]["var_995"] * (1 + 1e-9)
        assert more["solvency"]["best_estimate"] < less["solvency"]["best_estimate"]


def test_four_quarterly_movements_add_up_to_the_years(tmp_path):
    """Each quarter has its own forecast and its own new origin, so only these steps can agree."""
    book = simulate("motor_quarterly", 13)

    def close(quarter, name, **keys):
        triangles = book.as_at(book.months - 12 + 3 * quarter).triangles(3)
        found = one(tmp_path, segment(tmp_path, triangles), output=name, solvency=FORMULA, **keys)
        return found["movement"], triangles.known(triangles.paid)

    _, before = close(0, "q0")
    quarters = [close(n, f"q{n}", previous=f"q{n - 1}")[0] for n in range(1, 5)]
    year, after = close(4, "year", previous="q0")

    def change(walk):
        steps = ("unwind", "experience", "assumptions", "new_origins", "discount_curve")
        return sum(walk[step] for step in steps) - walk["expected_payments"]

    assert [walk["opening"] for walk in quarters] == approx(
        [year["opening"], *(walk["closing"] for walk in quarters[:-1])]
    )
    assert sum(map(change, quarters)) == approx(change(year))
    for walk in (*quarters, year):
        assert (walk["assumptions"], walk["discount_curve"], walk["restated"]) == (0, 0, [])
    earlier = len(before)
    assert year["actual_payments"] == approx(np.nansum(after[:earlier]) - np.nansum(before))
    by_quarter = [[origin["actual"] for origin in walk["by_origin"][:earlier]] for walk in quarters]
    assert np.sum(by_quarter, axis=0) == approx([origin["actual"] for origin in year["by_origin"]])

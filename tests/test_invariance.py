"""Simulated claims, presented another way or under less cover, through the command."""

from itertools import pairwise

import numpy as np
import pytest
from pytest import approx

from tests.closes import one, run, triangle
from validation.claims import simulate
from validation.claims.files import write_ledger, write_triangles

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


RETENTION, QUOTA, ATTRIBUTABLE = 30_000, 0.25, 0.06


@pytest.fixture(scope="module", params=["quarter", "year"])
def quarters_and_year(request, tmp_path_factory):
    """The book, four quarterly closes, and the year's in one step, at each grain of origin."""
    folder, book = tmp_path_factory.mktemp(request.param), simulate("growing", 13).as_at(60)
    source = {"path": "ledger.csv", "basis": "incremental", "grain": request.param}
    keys = {
        "triangle": source
        | {"development_grain": "quarter", "where": {"transaction_type": "payment"}},
        "reinsurance": {
            "excess_of_loss": {"retention": RETENTION},
            "quota_share": QUOTA,
            "credit_quality": 4,
        },
        "unexpired": {"unearned_premium": 4e6, "loss_ratio": 0.7},
    }

    def close(quarter, name, **previous):
        write_ledger(book.as_at(book.months - 12 + 3 * quarter), folder / "ledger.csv")
        return run(
            folder,
            keys,
            output=name,
            sampler={"chains": 2, "draws": 300, "burn_in": 100},
            solvency=FORMULA | {"risks": "all"},
            ifrs17={"confidence": 0.8, "discount": {"rate": 0.12}, "expense_loading": ATTRIBUTABLE},
            **previous,
        )

    close(0, "q0")
    quarters = [close(n, f"q{n}", previous=f"q{n - 1}") for n in range(1, 5)]
    return book, quarters, close(4, "year", previous="q0")


def at(record, path):
    for key in path.split("."):
        record = record[key]
    return record


def assert_adds_up(quarters, year, path, lines, each_agrees=()):
    """The walks at `path` chain, each one foots, and the quarters' `lines` add to the year's."""
    walks, whole = [at(each, path) for each in quarters], at(year, path)

    def change(walk):
        return sum(-walk[n] if n == "expected_payments" else walk[n] for n in lines)

    ends = [whole["opening"], *(walk["closing"] for walk in walks)]
    assert [*(walk["opening"] for walk in walks), whole["closing"]] == approx(ends, rel=1e-9)
    for walk in (*walks, whole):
        assert walk["opening"] + change(walk) == approx(walk["closing"], rel=1e-9)
    assert sum(map(change, walks)) == approx(change(whole))
    for line in each_agrees:
        assert sum(walk[line] for walk in walks) == approx(whole[line], rel=1e-9), line


def test_four_quarterly_movements_add_up_to_the_years(quarters_and_year):
    """Each quarter has its own forecast and its own new claims, so single steps cannot agree."""
    book, quarters, year = quarters_and_year
    steps = ("unwind", "expected_payments", "experience", "new_origins")
    nil = ("assumptions", "discount_curve")
    assert_adds_up(quarters, year, "portfolio.movement", (*steps, *nil))
    assert_adds_up(
        quarters,
        year,
        "portfolio.movement.net",
        (*steps, *nil, "default_adjustment"),
        ["default_adjustment"],
    )
    for part in ("premium_provision", "risk_margin", "recoverables", "net_technical_provisions"):
        assert_adds_up(
            quarters, year, f"portfolio.movement.provisions.{part}", ("run_off", "other")
        )
    *walks, whole = (each["segments"][0]["movement"] for each in (*quarters, year))
    for walk in (*walks, whole):
        assert [side[step] for side in (walk, walk["net"]) for step in nil] == [0] * 4
        assert walk["restated"] == []
    earlier = len(whole["by_origin"])
    by_quarter = [[origin["actual"] for origin in walk["by_origin"][:earlier]] for walk in walks]
    assert np.sum(by_quarter, axis=0) == approx([origin["actual"] for origin in whole["by_origin"]])
    rows, start = book.transactions, book.months - 12
    of_year = (rows.month >= start) & (rows.month < book.months)
    of_earlier = of_year & (book.claims.accident[rows.claim] < start)
    assert whole["actual_payments"] == approx(rows.paid[of_earlier].sum())


def test_four_quarterly_roll_forwards_add_up_to_the_years(quarters_and_year):
    """The payments are the ledger's. One quarter's new claims are the next one's past."""
    book, quarters, year = quarters_and_year
    lines = ("incurred", "past_service", "finance_expense", "non_performance", "paid")
    for side in ("ifrs17", "ifrs17.reinsurance_held"):
        for column in ("present_value", "risk_adjustment"):
            path = f"{side}.roll_forward.{column}"
            assert_adds_up(quarters, year, path, lines, ("paid", "non_performance"))
    rows = book.transactions
    before, after = (
        np.bincount(rows.claim, rows.paid * (rows.month < month))
        for month in (book.months - 12, book.months)
    )
    paid = (after - before).sum()
    kept = (1 - QUOTA) * (np.minimum(after, RETENTION) - np.minimum(before, RETENTION)).sum()
    (net_paid,) = (
        t["cells"] for t in year["templates"] if t["title"].startswith("Net claims paid")
    )
    assert net_paid["R0660/C1360"] == approx(kept)
    assert kept < 0.95 * (1 - QUOTA) * paid
    assert at(year, "ifrs17.roll_forward.present_value.paid") == approx(-paid * (1 + ATTRIBUTABLE))
    assert at(year, "ifrs17.reinsurance_held.roll_forward.present_value.paid") == approx(
        kept - paid
    )


def test_the_year_end_is_carried_through_the_quarters(quarters_and_year):
    _, quarters, year = quarters_and_year
    for key in ("development", "net_development"):
        assert quarters[-1]["ifrs17"][key] == year["ifrs17"][key]
        assert None not in year["ifrs17"][key]["years"][-2]["ultimates"]
    through, direct = ([t["cells"] for t in each["templates"]] for each in (quarters[-1], year))
    assert through == direct
    assert "R0240/C0200" in through[1]

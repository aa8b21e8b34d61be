"""The walk between two closes of group 1538's commercial auto."""

import json
import shutil

import numpy as np
import pytest
from pytest import approx

from tests.closes import (
    SHARES,
    TERMS,
    cautions,
    commercial_auto,
    known,
    one,
    present_value,
    reruns,
    run,
    triangle,
)  # fmt: skip
from tests.runs import figures, rjres
from tests.support import ROOT

PAID, REPORTED, PREMIUM = commercial_auto()
STEPS = (
    "opening",
    "unwind",
    "expected_payments",
    "experience",
    "assumptions",
    "new_origins",
    "discount_curve",
)
TAIL = {"curve": "exponential", "extra_periods": 3}


@pytest.fixture(scope="module")
def signed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("signed")
    run(folder, triangle(folder, known(PAID, 9)), tail=TAIL, units="thousands")
    return folder / "out"


@pytest.fixture(scope="module")
def base(tmp_path_factory, signed):
    return close(tmp_path_factory.mktemp("base"), signed)


def close(folder, signed, paid=PAID, own=(), **keys):
    found = one(
        folder, triangle(folder, paid) | dict(own), previous=str(signed), **{"tail": TAIL} | keys
    )
    assert_foots(found)
    return found


def assert_foots(found):
    walk = found["movement"]
    total = sum(walk[step] for step in (*STEPS, "exchange_rates")) - 2 * walk["expected_payments"]
    assert total == approx(found["solvency"]["best_estimate"], rel=1e-11)
    assert walk["closing"] == approx(found["solvency"]["best_estimate"], rel=1e-12)


def moved(found, base):
    return {step for step in STEPS if found["movement"][step] != approx(base["movement"][step])}


def test_each_step_by_hand(signed, base):
    last, walk = figures(signed)["segments"][0], base["movement"]
    flows = [flow["mean"] for flow in last["cash_flows"]]
    remaining, values = present_value(flows[1:]), [o["best_estimate"] for o in base["by_origin"]]
    assert walk["opening"] == last["solvency"]["best_estimate"]
    assert walk["expected_payments"] == approx(1.05 * flows[0])
    # A year's interest, less half a year's on what was paid.
    assert walk["unwind"] == approx(0.04 * walk["opening"] - 1.05 * flows[0] * (1.04**0.5 - 1))
    assert walk["experience"] == approx(sum(values[:9]) - remaining)
    assert walk["new_origins"] == approx(values[9])
    assert (walk["assumptions"], walk["discount_curve"]) == (0, 0)
    actual = [PAID[i, 9 - i] - PAID[i, 8 - i] for i in range(9)]
    assert [row["actual"] for row in walk["by_origin"]] == approx(actual)
    assert [row["expected"] for row in walk["by_origin"]] == approx(
        [o["payments"] for o in last["one_year"]["by_origin"]]
    )
    closing = sum(origin["mean"] for origin in base["by_origin"][:9])
    assert walk["claims_development_result"] == approx(
        last["reserve"]["mean"] - sum(actual) - closing
    )
    levels = last["cash_flows"][0]["quantiles"]
    below = [float(level) for level, amount in levels.items() if amount < sum(actual)]
    above = [float(level) for level in levels if float(level) not in below]
    assert max(below, default=0) < walk["actual_percentile"] < min(above, default=1)
    assert (walk["breach"], walk["restated"]) == (False, [])


def test_unchanged_settings_need_no_refit(tmp_path, signed):
    close(tmp_path, signed, sampler={"draws": 1200, "burn_in": 100}, seed=5)
    assert (
        json.loads((tmp_path / "out/inputs.json").read_text())["segments"][0]["last_settings"]
        is None
    )


def test_a_new_curve_moves_only_its_own_step(tmp_path, signed, base):
    found = close(tmp_path, signed, solvency=TERMS | {"discount": {"rate": 0.02}})
    assert moved(found, base) == {"discount_curve"}


def test_the_last_curve_is_rolled_forward(tmp_path):
    (tmp_path / "curve.csv").write_text("maturity,rate\n1,0.01\n30,0.05\n")
    forward = (1.05**30 / 1.01) ** (1 / 29) - 1
    sloping = TERMS | {"discount": {"path": "curve.csv"}}
    run(tmp_path, triangle(tmp_path, known(PAID, 9)), output="last", solvency=sloping)
    found = close(
        tmp_path,
        "last",
        solvency=TERMS | {"discount": {"rate": forward}},
        tail={"curve": "exponential"},
    )
    assert found["movement"]["discount_curve"] == approx(0, abs=1e-6)


@pytest.mark.parametrize(
    ("own", "keys"),
    [
        ({"selected": {1995: {"ultimate": 12_000, "reason": "court ruling"}}}, {}),
        ({"large_losses": [{"origin": 1995, "reserve": 700, "reason": "notified"}]}, {}),
    ],
)
def test_a_judgement_on_an_earlier_origin_moves_only_assumptions(tmp_path, signed, base, own, keys):
    assert moved(close(tmp_path, signed, own=own, **keys), base) == {"assumptions"}
    assert reruns(tmp_path)


@pytest.mark.parametrize(
    ("own", "keys"),
    [
        ({}, {"tail": TAIL | {"extra_periods": 0}}),
        ({}, {"solvency": TERMS | {"expense_loading": 0.1}}),
        ({}, {"inflation": {"past": 0.03, "future": 0.06}}),
        ({}, {"priors": {"ultimates": {1996: 15_000}}}),
        ({"exclude": [{"origin": 1990, "development": 2}]}, {}),
    ],
)
def test_other_settings_leave_the_experience_alone(tmp_path, signed, base, own, keys):
    assert moved(close(tmp_path, signed, own=own, **keys), base) == {"assumptions", "new_origins"}


def test_a_judgement_on_the_new_origin_moves_only_its_step(tmp_path, signed, base):
    found = close(
        tmp_path, signed, own={"selected": {1997: {"ultimate": 15_000, "reason": "plan"}}}
    )
    assert moved(found, base) == {"new_origins"}
    assert found["movement"]["assumptions"] == 0


def test_a_bad_year_is_experience_and_is_flagged(tmp_path, signed, base):
    paid = PAID.copy()
    paid[8, 1] += 6000
    found = close(tmp_path, signed, paid)
    assert moved(found, base) == {"experience", "new_origins"}
    assert found["movement"]["actual_payments"] == base["movement"]["actual_payments"] + 6000
    assert found["movement"]["actual_percentile"] > 0.995
    assert cautions(found)["beyond_last_995"]["amount"] > 6000


def test_restated_history_is_listed_and_is_no_payment(tmp_path, signed, base):
    paid = PAID.copy()
    paid[2, 1:] += 40
    found = close(tmp_path, signed, paid)
    before = PAID[2, 1] - PAID[2, 0]
    cell = {"origin": "1990", "development": "2", "before": before, "after": before + 40}
    assert found["movement"]["restated"] == [cell]
    assert found["movement"]["actual_payments"] == base["movement"]["actual_payments"]
    assert "restated" in cautions(found)


def test_the_total_has_new_and_closed_segments_and_exchange_rates(tmp_path):
    def book(diagonals, *names):
        data = triangle(tmp_path, known(PAID, diagonals))
        return [
            data | {"name": name, "currency": "PLN" if name == "Poland" else "EUR"}
            for name in names
        ]

    last = run(tmp_path, *book(9, "Poland", "sold"), currency="EUR", fx={"PLN": 0.2}, output="last")
    now = run(
        tmp_path, *book(10, "Poland", "bought"), currency="EUR", fx={"PLN": 0.25}, previous="last"
    )
    total, opening = now["portfolio"], [s["solvency"]["best_estimate"] for s in last["segments"]]
    assert_foots(total)
    assert total["movement"]["opening"] == approx(last["portfolio"]["solvency"]["best_estimate"])
    assert total["movement"]["exchange_rates"] == approx(0.05 * opening[0])
    assert total["movement"]["closed_segments"] == approx(-opening[1])
    assert [each["name"] for each in total["closed"]] == ["sold"]
    assert now["segments"][1]["movement"]["state"] == "new"
    assert total["movement"]["new_segments"] == now["segments"][1]["solvency"]["best_estimate"]
    shutil.rmtree(tmp_path / "last")
    assert reruns(tmp_path)


@pytest.mark.parametrize(("step", "months"), [(3, 3), (3, 6), (12, 3)])
def test_a_book_that_runs_as_expected_has_no_experience_within_a_year(tmp_path, step, months):
    """Annual origins, so the newest earns as it goes. Claims are paid at a force of 0.8."""

    def as_at(now, ages, **keys):
        years = ages / 12
        paid = (
            np.minimum(years, 1)
            - (np.exp(-0.8 * np.maximum(years - 1, 0)) - np.exp(-0.8 * years)) / 0.8
        )
        rows = np.arange(-(-now // 12))
        noise = np.random.default_rng(0).normal(1, 0.002, (12, 60))[: len(rows), : len(ages)]
        square = (9000 * np.diff(paid, prepend=0) * noise).cumsum(axis=1)
        book = triangle(
            tmp_path, np.where(ages <= now - 12 * rows[:, None], square, np.nan), 2016, ages
        )
        book["triangle"]["development_period"] = {12: "year", 3: "quarter"}[step]
        return one(tmp_path, book, **keys)

    start = 120 + (3 if step == 3 else 0)
    last = as_at(start, np.arange(step, start + 1, step), output="last")
    end = start + months
    found = as_at(end, np.arange(end % step or step, end + 1, step), previous="last")
    assert_foots(found)
    walk = found["movement"]
    assert abs(walk["claims_development_result"]) < 0.01 * last["reserve"]["mean"]
    assert walk["unwind"] == approx(0.04 * months / 12 * walk["opening"], rel=0.25)
    assert (walk["actual_percentile"] is None) == (step == 12)
    if step == 3:
        assert abs(walk["experience"]) < 0.01 * walk["opening"]


def test_experience_averages_zero_over_many_years(tmp_path):
    """Twenty books drawn from the over-dispersed Poisson model, each closed three years running."""
    rng = np.random.default_rng(0)
    squares = (5.0 * rng.poisson(2000 * SHARES, (20, 11, 8))).cumsum(axis=2)
    keys = {"sampler": {"draws": 1000, "burn_in": 100}, "priors": {"row_cv": 1}}
    experience = []
    for years in range(8, 12):
        books = [
            triangle(tmp_path, known(square, years), name=f"{n}.csv") | {"name": f"book {n}"}
            for n, square in enumerate(squares)
        ]
        previous = {"previous": "closes"} if years > 8 else {}
        results = run(tmp_path, *books, output=f"closes/{years}", **keys, **previous)
        experience += [s["movement"]["experience"] for s in results["segments"] if s["movement"]]
    assert results["previous"]["folder"] == "closes/10"
    assert len(experience) == 60
    assert abs(np.mean(experience)) < 3 * np.std(experience, ddof=1) / np.sqrt(60)


def test_a_folder_of_the_first_release_opens_a_movement(tmp_path):
    shutil.copytree(ROOT / "tests/data/format_1", tmp_path, dirs_exist_ok=True)
    with (tmp_path / "spec.yaml").open("a", encoding="utf-8") as file:
        file.write("previous: out\n")
    rjres("run", tmp_path / "spec.yaml", "--output", tmp_path / "next", "--workers", 1, status=3)
    found, last = (figures(tmp_path / name)["segments"][0] for name in ("next", "out"))
    assert_foots(found)
    assert found["movement"]["opening"] == last["solvency"]["best_estimate"]
    assert found["movement"]["assumptions"] == found["movement"]["unwind"] == 0


def test_a_previous_that_cannot_be_trusted_is_refused(tmp_path, signed):
    book = triangle(tmp_path, PAID)
    shutil.copytree(signed, tmp_path / "closes/1996")
    assert "another output" in run(
        tmp_path, book, previous="closes/1996", output="closes/1996", status=2
    )
    assert "none of these segments" in run(
        tmp_path, book | {"name": "fire"}, previous="closes/1996", status=2
    )
    assert "same units" in run(tmp_path, book, previous="closes", units="millions", status=2)
    assert "is not a folder" in run(tmp_path, book, previous="nowhere", status=2)
    earlier = triangle(tmp_path, known(PAID, 8), name="earlier.csv")
    assert "12 months later" in run(tmp_path, earlier, previous="closes/1996", status=2)
    assert "no finished run" in run(tmp_path, earlier, previous="closes", status=2)
    with (tmp_path / "closes/1996/results.json").open("a") as file:
        file.write(" ")
    for previous in ("closes/1996", "closes"):
        assert "does not match results.json" in run(tmp_path, book, previous=previous, status=2)
    assert not (tmp_path / "out").exists()

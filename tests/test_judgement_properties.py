"""What must hold of large losses, inflation and stated effects, on simulated claims."""

import math
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from pytest import approx

from tests.closes import run
from validation.claims import simulate
from validation.claims.files import write_triangles

QUICK = {"sampler": {"chains": 2, "draws": 300, "burn_in": 100}}
ERRORS = 4.5
VIEWS = {
    "years": (0, 84, 12, 12),
    "years in March": (1, 75, 12, 12),
    "years by quarter in June": (2, 54, 12, 3),
    "quarters": (3, 27, 3, 3),
}
"""The seed, the months of claims, and the months in an origin and in a development period."""


@cache
def claims(seed, months, *grain, kind="inflation"):
    return simulate(kind, seed).as_at(months).triangles(*grain)


def segment(folder, triangles, name="claims.csv"):
    write_triangles(triangles, folder / name)
    source = {"path": name, "basis": "cumulative", "value": "cumulative_paid"}
    return {
        "triangle": source | {"premium": "earned_premium"},
        "reported": {"value": "cumulative_reported"},
        "premium_basis": "to_date",
    }


def close(folder, triangles, keys=(), **top):
    return run(folder, segment(folder, triangles) | dict(keys), **QUICK | top)["segments"][0]


def with_loss(triangles, row, size, reason="A fire"):
    """A loss that pays a fifth of what is left in each period, and its entry in `large_losses`."""
    count = triangles.grid.elapsed[row]
    held = np.round(size * 0.8 ** np.arange(1, count + 1))
    payments = -np.diff(held, prepend=size)
    paid, cases = triangles.paid.copy(), triangles.case_reserves.copy()
    paid[row, :count] += payments
    cases[row, :count] += held
    entry = {
        "origin": triangles.grid.origins[row],
        "paid": dict(zip(triangles.grid.ages, payments.tolist(), strict=False)),
        "case_reserves": dict(zip(triangles.grid.ages, held.tolist(), strict=False)),
        "reason": reason,
    }
    return replace(triangles, paid=paid, case_reserves=cases), entry, held[-1]


def years(triangles):
    first = triangles.grid.start_year
    return range(first, first + math.ceil(triangles.grid.months / 12))


@pytest.mark.parametrize("view", VIEWS)
def test_a_named_loss_gives_what_one_stripped_by_hand_does(tmp_path, view):
    plain = claims(*VIEWS[view])
    keys = {"inflation": {"past": 0.08, "future": 0.03}}
    one, older, held = with_loss(plain, -3, 4e6)
    both, newest, more = with_loss(one, -1, 3e6)
    stripped = close(tmp_path, plain, keys)
    named = close(tmp_path, both, keys | {"large_losses": [older | {"ibnr": 5e5}, newest]})
    added = np.zeros(len(plain.premium))
    added[[-3, -1]] = held + 5e5, more
    for key, on_top in (("mean", added), ("sd", 0), ("ibnr", 5e5 * (added == held + 5e5))):
        found, by_hand = ([o[key] for o in each["by_origin"]] for each in (named, stripped))
        assert found == approx(np.add(by_hand, on_top), rel=1e-6, abs=0.01), key


def test_a_storms_case_reserves_leave_the_fit_whether_given_or_unknown(tmp_path):
    plain = claims(0, 39, 3, 3, kind="property_monthly")
    stormy, history, held = with_loss(plain, -3, 2e7, "A storm")
    common = {"origin": history["origin"], "reason": "A storm"}
    by_entry = [common | {"development": age, "paid": x} for age, x in history["paid"].items()]
    by_entry[-1]["reserve"] = float(held)
    book = segment(tmp_path, stormy, "stormy.csv")
    stripped, *named = run(
        tmp_path,
        segment(tmp_path, plain),
        book | {"name": "history", "large_losses": [history | {"ibnr": 1e6}]},
        book | {"name": "entries", "large_losses": [*by_entry, common | {"ibnr": 1e6}]},
        model="dynamic",
        tail={"curve": "exponential"},
        sampler={"chains": 2, "draws": 300, "burn_in": 200},
    )["segments"]
    for found in named:
        error = math.hypot(found["reserve"]["mcse"], stripped["reserve"]["mcse"])
        expected = stripped["reserve"]["mean"] + held + 1e6
        assert found["reserve"]["mean"] == approx(expected, abs=ERRORS * error), found["name"]
        assert error < 0.02 * stripped["reserve"]["mean"]


@pytest.mark.parametrize("view", ["years", "years in March", "quarters"])
def test_more_inflation_or_a_larger_loss_never_lowers_the_net_reserve(tmp_path, view):
    plain = claims(*VIEWS[view])
    this, following = years(plain)[-1], years(plain)[-1] + 1
    cover = {"attachment": 0.7 * plain.true_reserve(), "limit": 0.1 * plain.true_reserve()}
    treaties = {"reinsurance": {"quota_share": 0.3, "adverse_development": cover}}

    def net(so_far, rest_of_year, later, size):
        triangles, loss, _ = with_loss(plain, -1, size)
        past = dict.fromkeys(years(plain), 0.08) | {this: so_far}
        rates = {"past": past, "future": {this: rest_of_year, following: later}}
        keys = treaties | {"inflation": rates, "large_losses": [loss]}
        return close(tmp_path, triangles, keys)["net"]["reserve"]["mean"]

    rising = [net(0.08, 0.08, 0.03, 1e6)]
    if plain.grid.months % 12:
        rising += [net(0.14, 0.14, 0.03, 1e6), net(0.14, 0.3, 0.03, 1e6)]
    so_far, rest = (0.14, 0.3) if plain.grid.months % 12 else (0.08, 0.08)
    rising += [net(so_far, rest, 0.09, 1e6), net(so_far, rest, 0.09, 2e6)]
    assert (np.diff(rising) > 0).all(), rising


@pytest.mark.parametrize("view", ["years in March", "quarters"])
def test_each_stated_effect_is_what_removing_that_judgement_changes(tmp_path, view):
    one, older, _ = with_loss(claims(*VIEWS[view]), -3, 4e6, "older")
    triangles, newest, _ = with_loss(one, -1, 1e6, "newest")
    origins, tail = triangles.grid.origins, {"curve": "exponential", "extra_periods": 3}
    method = {"method": "bornhuetter_ferguson", "loss_ratio": 0.9, "reason": "method"}
    ultimate = {"ultimate": 3e7, "reason": "ultimate"}

    def without(name):
        keys = {
            "large_losses": [x for x in (older, newest) if name not in (x["reason"], "all")],
            "selected": {
                origin: x
                for origin, x in ((origins[-2], method), (origins[-3], ultimate))
                if name not in (x["reason"], "all")
            },
        }
        if name not in ("inflation", "all"):
            keys["inflation"] = {"past": 0.08, "future": 0.02}
        factor = {} if name in ("tail", "all") else {"factor": 1.05, "reason": "tail"}
        return close(tmp_path, triangles, keys, tail=tail | factor)

    found = without(None)
    mean, steps = found["reserve"]["mean"], found["adjustments"]
    stated = {s["kind" if s["kind"] == "inflation" else "reason"]: s["effect"] for s in steps}
    for name in ("inflation", "tail", "older", "newest", "method", "ultimate"):
        assert stated[name] == approx(mean - without(name)["reserve"]["mean"], abs=1e-7 * mean)
    plain = without("all")
    assert found["model_mean"] == approx(plain["model_mean"])
    assert [s["effect"] for s in steps if s["kind"] == "unearned"] == approx(
        [s["effect"] for s in plain["adjustments"]]
    )
    assert found["model_mean"] + sum(step["effect"] for step in steps) == approx(mean)
    assert steps[-1]["kind"] == "overlap"


@pytest.mark.parametrize("months", [84, 75])
def test_annual_and_quarterly_development_agree_with_inflation_on(tmp_path, months):
    """On the true mean payments, as two grains of random ones are two different estimates."""

    def reserves(development_months):
        triangles = claims(0, months, 12, development_months)
        smooth = replace(triangles, paid=np.round(triangles.mean, 2))
        past = dict.fromkeys(years(smooth), 0.08)
        this = years(smooth)[-1]
        rates = [{"past": 0.08, "future": 0.08}]
        if months % 12:
            rates.append({"past": past | {this: 0.2}, "future": {this: 0.2, this + 1: 0.08}})
        rates.append({"past": 0.08, "future": 0.02})
        found = [
            close(tmp_path, smooth, {"inflation": each}, dispersion=100)["reserve"]
            for each in rates
        ]
        return np.array([each["mean"] for each in found]), triangles.true_reserve()

    (annual, truth), (quarterly, _) = reserves(12), reserves(3)
    assert annual[0] == approx(truth, rel=0.01)
    assert annual[:-1] == approx(quarterly[:-1], rel=0.01)
    # The future rate starts in the middle of the latest diagonal, 4.5 months sooner by years.
    assert annual[-1] == approx(quarterly[-1] * (1.02 / 1.08) ** (4.5 / 12), rel=0.01)

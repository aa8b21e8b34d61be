"""A large loss's history, and its running off between two closes."""

import numpy as np
import pytest
from pytest import approx

from tests.close.test_changing_books import LAST, NEXT, as_at
from tests.closes import SHARES, cautions, known, one, reruns, run, triangle
from tests.runs import figures

SQUARE = (10_000 * SHARES * np.random.default_rng(0).normal(1, 0.003, (8, 8))).cumsum(axis=1)
FIRE = {"origin": 2023, "reason": "A fire"}
UNDISCOUNTED = {"solvency": {}, "sampler": {"chains": 2, "draws": 500, "burn_in": 100}}


def book(folder, diagonals, paid=(), held=(), **keys):
    """From 2018, with the loss's payments and case reserves in 2023."""
    amounts, cases = SQUARE.copy(), SQUARE[:, -1:] - SQUARE
    amounts[5, : len(paid)] += np.cumsum(paid)
    cases[5, : len(held)] += held
    both = (known(each, diagonals) for each in (amounts, amounts + cases))
    return triangle(folder, next(both), 2018, reported=next(both)) | keys


def steps(found):
    return np.array([found["movement"][key] for key in ("experience", "assumptions")])


def walk(folder, then, now, paid=(), held=()):
    run(folder, book(folder, 7, paid[:2], held[:2], large_losses=then), **LAST, **UNDISCOUNTED)
    return one(folder, book(folder, 8, paid, held, large_losses=now), **NEXT, **UNDISCOUNTED)


@pytest.fixture(scope="module")
def ordinary(tmp_path_factory):
    """The two steps with no loss, and the share of 2023's reserve that was due in the year."""
    found = walk(tmp_path_factory.mktemp("ordinary"), [], [])
    (origin,) = (each for each in found["movement"]["by_origin"] if each["origin"] == "2023")
    return steps(found), origin["expected"]


def entries(*amounts, reserve, reasons="aaa"):
    found = [
        FIRE | {"development": n + 1, "paid": paid, "reason": reasons[n]}
        for n, paid in enumerate(amounts)
    ]
    return [*found[:-1], found[-1] | {"reserve": reserve}]


def history(paid, held, ibnr=0):
    periods = ({n + 1: x for n, x in enumerate(each)} for each in (paid, held))
    return [FIRE | {"paid": next(periods), "case_reserves": next(periods), "ibnr": ibnr}]


PAID, HELD = (1000, 2000, 4000), (7000, 9000, 5000)
OPEN = entries(1000, 2000, reserve=9000)
OTHER = FIRE | {"reserve": 300, "reason": "Another claim"}


@pytest.mark.parametrize(
    ("then", "now", "held", "left", "assumptions"),
    [
        (OPEN, entries(*PAID, reserve=5000), 9000, 5000, 0),
        (OPEN, entries(*PAID, reserve=5000, reasons="aab"), 9000, 5000, 0),
        (OPEN, entries(*PAID, reserve=4400), 9000, 5000, -600),
        (OPEN, [*entries(*PAID, reserve=5000), OTHER], 9000, 5000, 300),
        (OPEN, history(PAID, HELD), 9000, 5000, 0),
        (history(PAID[:2], (7000, 8000), 1000), history(PAID, HELD), 9000, 5000, 0),
        (history(PAID[:2], HELD[:2], 700), history(PAID, HELD, 200), 9700, 5700, -500),
        (history(PAID[:2], HELD[:2]), history(PAID, (7000, 9000, 3000)), 9000, 3000, 0),
    ],
    ids=["entries", "reworded", "released", "another", "new keys", "ibnr reported", "ibnr released",
         "case reserve cut"],
)  # fmt: skip
def test_a_loss_that_runs_off_is_no_change_of_assumption(
    tmp_path, ordinary, then, now, held, left, assumptions
):
    """`left` is what there is to pay on the last close's view."""
    found = walk(tmp_path, then, now, PAID, HELD)
    plain, due = ordinary
    last = figures(tmp_path / "last")["segments"][0]["by_origin"][5]["mean"] - held
    expected = [left - held * (1 - due / last), assumptions]
    assert steps(found) - plain == approx(expected, abs=0.01)
    assert "movement_not_split" not in cautions(found)
    if not assumptions:
        assert found["movement"]["assumptions"] == 0


def test_a_loss_that_has_left_the_spec_is_carried_as_it_stood_and_reruns(tmp_path):
    found = walk(tmp_path, history(PAID[:2], HELD[:2], 500), [], (1000, 2000, 0), (7000, 9000, 0))
    assert "movement_not_split" not in cautions(found)
    assert found["movement"]["assumptions"] < -5000
    assert reruns(tmp_path)


@pytest.mark.parametrize("others", [[], [OTHER]])
def test_deleting_a_settled_loss_leaves_the_experience_as_it_is(tmp_path, others):
    paid, held = (1000, 2000, 9000), (7000, 9000, 0)
    then = [*history(paid[:2], held[:2]), *others]
    kept = walk(tmp_path, then, [*history(paid, held), *others], paid, held)
    deleted = walk(tmp_path, then, others, paid, held)
    assert steps(deleted)[0] == approx(steps(kept)[0], abs=0.01 * 9000)
    change = deleted["reserve"]["mean"] - kept["reserve"]["mean"]
    change -= deleted["movement"]["new_origins"] - kept["movement"]["new_origins"]
    assert steps(deleted)[1] == approx(change, abs=0.01 * 9000)


@pytest.mark.parametrize("selects", [False, True])
def test_a_storm_in_the_year_under_way_does_not_grow_with_what_is_earned(tmp_path, selects):
    def moved(storms):
        for month, keys in ((3, LAST), (6, NEXT)):
            data, held = as_at(tmp_path, month), storms.get(month, ())
            losses = [{"origin": 2025, "reserve": x, "reason": f"Storm {x}"} for x in held]
            own = {"large_losses": losses}
            if selects:
                own["selected"] = {2025: {"ultimate": 750 * month + sum(held), "reason": "Plan"}}
            found = one(tmp_path, data | own, **keys, **UNDISCOUNTED)
        return found["movement"]

    plain, stormy = moved({}), moved({3: [5000], 6: [5000, 3000]})
    assert stormy["assumptions"] == 0
    assert stormy["new_origins"] - plain["new_origins"] == approx(3000)
    assert stormy["claims_development_result"] == approx(plain["claims_development_result"])


def test_many_losses_share_a_few_fits_and_still_add_up(tmp_path):
    losses = [
        {"origin": 2018 + n, "development": 1, "paid": 100 * (n + 1), "reason": "Hail"}
        for n in range(8)
    ]
    found = one(tmp_path, book(tmp_path, 8, large_losses=losses), **UNDISCOUNTED)
    rest = one(tmp_path, book(tmp_path, 8, large_losses=losses[3:]), **UNDISCOUNTED)
    effects, mean = [step["effect"] for step in found["adjustments"]], found["reserve"]["mean"]
    assert effects[:3] == approx((mean - rest["reserve"]["mean"]) * np.array([1, 2, 3]) / 6)
    assert found["model_mean"] + sum(effects) == approx(mean)


def test_a_reserve_above_all_the_case_reserves_asks_for_ibnr(tmp_path):
    for key, is_warned in (("reserve", True), ("ibnr", False)):
        found = one(tmp_path, book(tmp_path, 8, large_losses=[FIRE | {key: 9000}]), **UNDISCOUNTED)
        assert ("large_loss_above_case_reserves" in cautions(found)) == is_warned


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"case_reserves": {2: 500}}, "no case reserve at development 3"),
        ({"case_reserves": {3: 9000}}, "was held in case reserves"),
        ({"case_reserves": {3: 500}, "reserve": 500}, "give reserve or case_reserves"),
        ({"case_reserves": {3: 500}, "ibnr": -600}, "releases more than its case reserve"),
        ({"paid": {4: 10}}, "not observed"),
        ({"paid": {1: 10}, "development": 1}, "development goes with one amount"),
    ],
)
def test_a_history_that_cannot_be_right_is_refused(tmp_path, keys, words):
    assert words in run(tmp_path, book(tmp_path, 8, large_losses=[FIRE | keys]), status=2)

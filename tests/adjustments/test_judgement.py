"""Selections, large losses and the tail factor, on group 1538's commercial auto."""

import numpy as np
import pytest
from pytest import approx

from tests.closes import cautions, commercial_auto, one, present_value, reruns, run, triangle
from tests.support import ROOT

PAID, REPORTED, PREMIUM = commercial_auto()
TAIL = {"curve": "exponential", "extra_periods": 5}
BF = {"method": "bornhuetter_ferguson", "loss_ratio": 0.85, "reason": "pricing"}


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    folder = tmp_path_factory.mktemp("plain")
    return one(folder, triangle(folder, PAID, premium=PREMIUM), tail=TAIL)


@pytest.fixture
def book(tmp_path):
    return triangle(tmp_path, PAID, premium=PREMIUM)


def unpaid_shares():
    factors = [np.nansum(PAID[:, j + 1]) / PAID[: 9 - j, j].sum() for j in range(9)]
    return np.array([1 - 1 / np.prod(factors[9 - i :]) for i in range(10)])


def assert_foots(found, plain):
    assert found["model_mean"] == approx(plain["reserve"]["mean"])
    effects = sum(step["effect"] for step in found["adjustments"])
    flows = [flow["mean"] for flow in found["cash_flows"]]
    assert [found["model_mean"] + effects, sum(flows)] == approx([found["reserve"]["mean"]] * 2)
    assert found["solvency"]["best_estimate"] == approx(present_value(flows))


def test_bornhuetter_ferguson_on_every_origin(tmp_path, book):
    found = one(tmp_path, book | {"selected": dict.fromkeys(range(1988, 1998), BF)})
    assert found["reserve"]["mean"] == approx(19_675, abs=0.5)
    assert [row["mean"] for row in found["by_origin"]] == approx(0.85 * PREMIUM * unpaid_shares())
    assert found["benchmarks"]["bornhuetter_ferguson"]["mean"] == approx(19_675, abs=0.5)


def test_cape_cod_and_bornhuetter_ferguson_without_a_loss_ratio(plain):
    latest, unpaid = np.nanmax(PAID * (np.add.outer(*[np.arange(10)] * 2) == 9), 1), unpaid_shares()
    ratio = latest.sum() / (PREMIUM * (1 - unpaid)).sum()
    assert plain["benchmarks"]["cape_cod"]["mean"] == approx(ratio * PREMIUM @ unpaid)
    older = (latest / (1 - unpaid))[:5].sum() / PREMIUM[:5].sum()
    assert plain["benchmarks"]["bornhuetter_ferguson"]["mean"] == approx(older * PREMIUM @ unpaid)


def test_a_selection_moves_the_mean_and_keeps_the_spread_and_capital(tmp_path, book, plain):
    selected = {1996: {"ultimate": 7000, "reason": "settled well"}, 1997: BF}
    found = one(tmp_path, book | {"selected": selected}, tail=TAIL)
    assert_foots(found, plain)
    assert found["by_origin"][8]["ultimate"] == approx(7000)
    with_tail = 0.85 * PREMIUM[9] * unpaid_shares()[9] + plain["by_origin"][9]["tail"]
    assert found["by_origin"][9]["mean"] == approx(with_tail)
    assert found["reserve"]["sd"] == approx(plain["reserve"]["sd"])
    assert found["solvency"]["scr"] == approx(
        plain["solvency"]["scr"], abs=plain["one_year"]["mcse_995"]
    )
    assert [step["reason"] for step in found["adjustments"]] == ["settled well", "pricing"]


def test_a_selection_for_an_origin_with_no_future_is_paid_next_year(tmp_path, book):
    before = one(tmp_path, book)
    found = one(
        tmp_path,
        book | {"selected": {1988: {"ultimate": PAID[0, 9].item() + 500, "reason": "open"}}},
    )
    change = found["solvency"]["best_estimate"] - before["solvency"]["best_estimate"]
    assert change == approx(present_value([500]))


def test_a_large_loss_leaves_the_fit_and_still_counts_as_paid(tmp_path, plain):
    paid = PAID.copy()
    paid[9, 0] += 1500
    book = triangle(tmp_path, paid, premium=PREMIUM)
    distorted = one(tmp_path, book, tail=TAIL)
    assert "origin 1997 at development 1" in cautions(distorted)["above_premium_share"]["text"]
    loss = {"origin": 1997, "development": 1, "paid": 1500, "reserve": 200, "reason": "fire"}
    found = one(tmp_path, book | {"large_losses": [loss]}, tail=TAIL)
    assert found["reserve"]["mean"] == approx(plain["reserve"]["mean"] + 200)
    assert found["by_origin"][9]["latest"] == paid[9, 0]
    assert_foots(found, distorted)
    assert "above_premium_share" not in cautions(found)
    assert reruns(tmp_path)


def test_a_run_warns_of_an_outlying_cell(tmp_path):
    paid = PAID.copy()
    paid[2, 6:] += 2500
    found = cautions(one(tmp_path, triangle(tmp_path, paid)))
    assert "origin 1990 at development 7" in found["outlying_cells"]["text"]


def test_a_tail_factor_is_spread_by_the_curve(tmp_path, book, plain):
    found = one(tmp_path, book, tail=TAIL | {"factor": 1.05, "reason": "market"})
    assert_foots(found, plain)
    for row, before in zip(found["by_origin"], plain["by_origin"], strict=True):
        assert row["ultimate"] == approx(1.05 * (before["ultimate"] - before["tail"]))
    curve = np.array(plain["fit"]["pattern"][10:])
    assert found["fit"]["future"][0][10:] == approx(0.05 * PAID[0, 9] * curve / curve.sum())


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"selected": {1999: BF}}, "selected names origin 1999"),
        ({"selected": {1997: {"ultimate": 9000}}}, "reason"),
        ({"selected": {1997: {"ultimate": 900, "reason": "x"}}}, "3,628 is already paid"),
        ({"selected": {1997: BF | {"ultimate": 9000}}}, "either an ultimate"),
        (
            {"large_losses": [{"origin": 1997, "development": 2, "paid": 1, "reason": "x"}]},
            "not observed",
        ),
        (
            {"large_losses": [{"origin": 1997, "development": 1, "paid": 4000, "reason": "x"}]},
            "only 3,628",
        ),
        ({"earned": {1997: 1.5}}, "earned"),
        ({"earned": {1987: 0.5}}, "earned names origin 1987"),
        ({"reinsurance": {"quota_share": 30}}, "quota_share"),
        ({"reinsurance": {"quota_share": {2001: 0.3}}}, "names origin 2001"),
        (
            {"reinsurance": {"excess_of_loss": {"retention": 5}}},
            "does not show single claims",
        ),
        ({"inflation": {"past": {1989: 0.02}, "future": 0.02}}, "no rate for 1990"),
        ({"inflation": {"past": 0.02, "future": {1999: 0.02}}}, "no rate for 1998"),
        ({"inflation": {"past": 0.02}}, "future"),
    ],
)
def test_bad_terms_are_refused_before_sampling(tmp_path, book, keys, words):
    message = run(tmp_path, book | keys, status=2)
    assert words in message
    assert "spec.yaml" in message
    assert not (tmp_path / "out").exists()


def test_one_segments_amount_is_not_spread_over_a_split(tmp_path):
    path = str(ROOT / "sample_triangles/schedule_p_1538.csv")
    split = {"path": path, "basis": "cumulative", "value": "paid", "split_by": "line"}
    assert "each of 4" in run(tmp_path, {"triangle": split, "booked": 1}, status=2)


def test_a_tail_factor_of_one_leaves_no_tail_in_any_draw(tmp_path, book):
    found = one(
        tmp_path, book | {"earned": {1997: 0.8}}, tail=TAIL | {"factor": 1, "reason": "shut"}
    )
    assert found["by_origin"][0]["sd"] == found["tail_reserve"] == 0
    effects = sum(step["effect"] for step in found["adjustments"])
    assert found["model_mean"] + effects == approx(found["reserve"]["mean"])

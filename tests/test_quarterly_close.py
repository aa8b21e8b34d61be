"""The command's figures against the close that tests/quarterly_close.py works by hand."""

import math
from statistics import NormalDist

import numpy as np
import pytest
from openpyxl import load_workbook

from tests import quarterly_close as hand
from tests.closes import run
from tests.quarterly_close import FIRE, LAST, MOTOR, NOW, QUOTA_SHARE, SOLD, STORM, ZLOTY
from tests.reports import pack_figures

DRAWS = (8_000, 40_000)
BOOKS = {"motor": MOTOR, "fire": FIRE}
KEPT = 1 - QUOTA_SHARE
NORMAL = NormalDist()
Z_995 = NORMAL.inv_cdf(0.995)
ERRORS = 4.5 * math.sqrt(2)
"""Monte Carlo standard errors, where half of the draws are effective."""
SD, ONE_YEAR_SD = MOTOR.sds()
LAST_SD = MOTOR.sds(close=LAST)[0]


def money(expected):
    """A mean, within the error of motor's reserve at the last close: 2 parts in 100,000."""
    return pytest.approx(expected, rel=0, abs=ERRORS * LAST_SD / math.sqrt(DRAWS[LAST]))


def point(expected, sd, level):
    """A quantile of a normal amount with that sd."""
    error = math.sqrt(level * (1 - level) / DRAWS[NOW]) / NORMAL.pdf(NORMAL.inv_cdf(level))
    return pytest.approx(expected, rel=0, abs=ERRORS * error * sd)


def discount(quarter):
    return (1 + MOTOR.terms[NOW].interest) ** -((quarter - 0.5) / 4)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("quarterly")


@pytest.fixture(scope="module")
def closes(folder):
    specs = [hand.spec(folder, close, DRAWS[close]) for close in (LAST, NOW)]
    return [run(folder, *spec.pop("segments"), **spec) for spec in specs]


@pytest.fixture
def motor(closes):
    return closes[NOW]["segments"][0]


@pytest.fixture(params=BOOKS)
def case(request, closes):
    (found,) = (each for each in closes[NOW]["segments"] if each["name"] == request.param)
    return BOOKS[request.param], found


def test_the_working_itself_on_paper():
    assert [MOTOR.label(0), MOTOR.label(STORM), MOTOR.label(7)] == ["2024Q3", "2025Q4", "2026Q2"]
    # Fire's newest origin pays 140,000 × 112.5 in a year's time, at March's prices × 1.2^(5/4).
    assert FIRE.payments(NOW)[-1] == pytest.approx(19_781_404, abs=1)
    # Motor's pays 51,000 × 1,000 next quarter, at March's prices × (1.12 × 1.06)^(1/4).
    assert MOTOR.future(NOW)[-1, 1] == pytest.approx(53_235_477, abs=1)


def test_the_reserve_by_origin(case):
    book, found = case
    future, paid, values = book.future(NOW), book.paid(NOW), book.values(NOW)
    assert [each["origin"] for each in found["by_origin"]] == [
        book.label(origin) for origin in range(book.origins(NOW))
    ]
    for row, origin in enumerate(found["by_origin"]):
        expected = {
            "latest": paid[row].sum(),
            "mean": future[row].sum(),
            "ultimate": paid[row].sum() + future[row].sum(),
            "tail": future[row, book.columns(NOW) :].sum(),
            "best_estimate": values[row],
            "discounted": values[row] / (1 + book.terms[NOW].expenses),
        }
        assert {key: origin[key] for key in expected} == money(expected), origin["origin"]
    assert found["reserve"]["mean"] == money(future.sum())


def test_the_payments_by_quarter_and_their_value(case):
    book, found = case
    payments, flows = book.payments(NOW), found["cash_flows"]
    assert [flow["mean"] for flow in flows] == money(payments)
    assert [flow["time"] for flow in flows] == pytest.approx((np.arange(len(flows)) + 0.5) / 4)
    years = [sum(payments[first : first + 4]) for first in range(0, len(payments), 4)]
    assert [year["payments"] for year in found["solvency"]["years"]] == money(years)
    assert found["solvency"]["expenses"] == money(book.terms[NOW].expenses * sum(payments))
    assert found["solvency"]["best_estimate"] == money(book.values(NOW).sum())


def test_a_selection_keeps_the_tail_and_the_large_loss_on_top(motor):
    terms, end = MOTOR.terms[NOW], MOTOR.columns(NOW)
    own, selected = MOTOR.modelled(NOW, terms), MOTOR.bornhuetter_ferguson(NOW, terms)
    reserve = selected + own[STORM, end:].sum() + hand.STORM_RESERVE
    assert motor["by_origin"][STORM]["mean"] == money(reserve)
    effects = {step["kind"]: step["effect"] for step in motor["adjustments"]}
    carried = MOTOR.modelled(NOW, terms, MOTOR.inflation)
    # The selection fixes its origin up to the last column, with inflation or without it.
    fixed = np.s_[STORM, :end]
    assert effects["inflation"] == money((own - carried).sum() - (own - carried)[fixed].sum())
    assert effects["selected"] == money(selected - own[fixed].sum())
    # The model's own mean has the storm in its data, which no hand can fit.
    assert motor["model_mean"] + sum(effects.values()) == money(MOTOR.future(NOW).sum())


def test_case_reserves_and_ibnr(motor):
    count = MOTOR.origins(NOW)
    held = np.array([MOTOR.case_reserves(row, count - 1 - row) for row in range(count)])
    ibnr = MOTOR.future(NOW).sum(axis=1) - held
    assert [each["case_reserves"] for each in motor["by_origin"]] == pytest.approx(held)
    assert [each["ibnr"] for each in motor["by_origin"]] == money(ibnr)
    assert (motor["case_reserves"], motor["ibnr"]) == money((held.sum(), ibnr.sum()))


def test_the_spread_and_what_rests_on_it(motor):
    valued, valued_year = MOTOR.sds(discount)
    assert motor["reserve"]["excess_995"] == point(Z_995 * SD, SD, 0.995)
    assert motor["one_year"]["var_995"] == point(Z_995 * ONE_YEAR_SD, ONE_YEAR_SD, 0.995)
    assert motor["solvency"]["scr"] == point(Z_995 * valued_year, valued_year, 0.995)
    adjustment = NORMAL.inv_cdf(0.75) * valued
    assert motor["risk_adjustment"]["amount"] == point(adjustment, valued, 0.75)
    assert motor["booked"]["surplus"] == point(SD, SD, 0.5)
    assert NORMAL.inv_cdf(motor["booked"]["percentile"]) == point(1, 1, NORMAL.cdf(1))


def recovered(loss, sd):
    """The cover's mean payment, if the retained run-off is normal about the attachment + `loss`."""

    def above(level):
        score = (loss - level) / sd
        return sd * (score * NORMAL.cdf(score) + NORMAL.pdf(score))

    return above(0) - above(hand.cover()[1])


def test_the_quota_share_and_then_the_cover(motor):
    net, future = motor["net"], MOTOR.future(NOW)
    sd = KEPT * SD
    recovery = recovered(0, sd)
    assert net["reserve"]["mean"] == point(KEPT * future.sum() - recovery, sd, 0.5)
    assert net["ceded_reserve"] == point(QUOTA_SHARE * future.sum() + recovery, sd, 0.5)
    # The payments reach the attachment only in the last quarter.
    value = KEPT * MOTOR.values(NOW).sum() - recovery * discount(len(MOTOR.payments(NOW)))
    assert net["solvency"]["best_estimate"] == point(value, sd, 0.5)
    assert net["ceded_best_estimate"] == point(MOTOR.values(NOW).sum() - value, sd, 0.5)
    older = [origin["mean"] for origin in net["by_origin"][:-1]]
    assert older == money(KEPT * future[:-1].sum(axis=1))
    # The 99.5% point lies within the cover, so it is the attachment itself.
    assert net["reserve"]["var_995"] == pytest.approx(hand.cover()[0])


def test_the_cover_lowers_the_one_year_loss_and_the_capital(motor):
    sd, year = KEPT * SD, KEPT * ONE_YEAR_SD
    relief = recovered(Z_995 * year, math.sqrt(sd**2 - year**2)) - recovered(0, sd)
    assert motor["net"]["one_year"]["var_995"] == point(Z_995 * year - relief, year, 0.995)
    valued = KEPT * MOTOR.sds(discount)[1]
    capital = Z_995 * valued - relief * discount(len(MOTOR.payments(NOW)))
    assert motor["net"]["solvency"]["scr"] == point(capital, valued, 0.995)


def test_each_step_from_the_last_close(case):
    book, found = case
    expected = book.movement()
    assert {key: found["movement"][key] for key in expected} == money(expected)
    assert found["movement"]["restated"] == []


def test_a_gain_is_no_breach_of_the_last_closes_one_year_figure(closes, motor):
    last, total = closes[LAST], closes[NOW]["portfolio"]
    for before, walk in (
        (last["segments"][0], motor["movement"]),
        (last["portfolio"], total["movement"]),
    ):
        assert walk["opening_var_995"] == pytest.approx(before["one_year"]["var_995"])
        assert walk["opening_var_995"] != pytest.approx(before["reserve"]["excess_995"])
        assert walk["claims_development_result"] > 10 * walk["opening_var_995"]
        assert walk["breach"] is False


def test_the_total_is_in_euros(closes):
    total, rate = closes[NOW]["portfolio"], ZLOTY[NOW]
    best_estimate = MOTOR.values(NOW).sum() + rate * FIRE.values(NOW).sum()
    assert total["reserve"]["mean"] == money(
        MOTOR.future(NOW).sum() + rate * FIRE.future(NOW).sum()
    )
    assert total["paid"] == pytest.approx(MOTOR.paid(NOW).sum() + rate * FIRE.paid(NOW).sum())
    assert total["solvency"]["best_estimate"] == money(best_estimate)
    ceded = closes[NOW]["segments"][0]["net"]["ceded_best_estimate"]
    assert total["net"]["solvency"]["best_estimate"] == money(best_estimate - ceded)


def test_the_totals_movement_has_the_exchange_rate_and_the_sold_book(closes):
    motor, fire, (then, now) = MOTOR.movement(), FIRE.movement(), ZLOTY
    sold = then * SOLD.values(LAST).sum()
    expected = {key: motor[key] + now * fire[key] for key in motor}
    expected |= {
        "opening": motor["opening"] + then * fire["opening"] + sold,
        "exchange_rates": (now - then) * fire["opening"],
        "assumptions": expected["assumptions"] - sold,
        "closed_segments": -sold,
    }
    walk = closes[NOW]["portfolio"]["movement"]
    assert {key: walk[key] for key in expected} == money(expected)
    assert walk["opening"] == pytest.approx(closes[LAST]["portfolio"]["solvency"]["best_estimate"])


def test_the_pack_shows_these_figures(folder, closes):
    pack, results = load_workbook(folder / hand.DATES[NOW] / "summary.xlsx"), closes[NOW]
    assert len(pack_figures.check_tiles(pack["Overview"], results)) == 5
    checked = pack_figures.check_statements(pack, results)
    assert {"Inflation", "Large loss", "Overlap", "Discount curve", "Assumptions"} <= checked
    pack_figures.check_judgements(pack["Judgements"], results)
    pack_figures.check_reviews(pack["Reviews"], results)

"""England, Verrall and Wüthrich's (2019) margin on Taylor-Ashe, and the capital examples."""

from dataclasses import replace
from datetime import date
from pathlib import Path

import numpy as np
import pytest

from rjres.models.classical.chain_ladder import fit_ladder
from rjres.models.classical.mack import mack
from rjres.results.summaries import SortedDraws
from rjres.solvency.assumptions import resolve_solvency
from rjres.solvency.discounting import Schedule, discount_factors
from rjres.solvency.lines import LINE_NAMES, SEGMENT_OF_LINE, correlation, credibility
from rjres.solvency.provision import capital_figures, solvency
from rjres.solvency.settings import SolvencySettings, SpotCurve
from rjres.triangle import Calendar
from tests.support import sample_triangle

FLAT = {"discount": {"rate": 0.03}}
GIVEN = {**FLAT, "opening_capital": 4_826_390}


def provision(keys, triangle=None, line=8, valued=None, claims=None):
    """On the chain ladder's cash flows."""
    triangle = triangle or sample_triangle("taylor_ashe")
    if claims is None:
        cells = np.diff(fit_ladder(triangle).cumulative, prepend=0)
        claims = np.bincount(triangle.diagonals.ravel(), cells.ravel())[len(cells) :]
    assumptions = resolve_solvency(SolvencySettings(**keys), Path(), valued)
    schedule = Schedule(np.array(claims), triangle.calendar.periods_per_year, assumptions)
    loss = SortedDraws.of(np.linspace(-1000, 1000, 2001))
    return solvency(schedule, capital_figures(schedule, loss, triangle, line, mack(triangle)))


def margins(found):
    return [rule.risk_margin for rule in found.margins]


def test_the_three_margins_from_a_given_capital():
    found = provision(GIVEN)
    assert margins(found) == pytest.approx([811_153.0, 603_898.6, 540_768.7], abs=0.05)
    assert found.best_estimate == pytest.approx(17_381_602, abs=0.5)
    year = found.years[3]
    row = [year.payments, year.best_estimate, year.scr, year.cost]
    assert row == pytest.approx([2_127_272, 5_818_790, 1_615_717, 86_133], abs=1)


def test_the_three_margins_from_the_standard_formula():
    found = provision({**FLAT, "capital": "standard_formula"})
    assert found.scr == pytest.approx(5_735_928.6, abs=0.05)
    assert margins(found) == pytest.approx([964_015.7, 717_703.9, 642_677.1], abs=0.05)


@pytest.mark.parametrize(
    ("valued", "regime", "expected"),
    [
        (None, "auto", 811_153),
        (date(2027, 1, 29), "auto", 811_153),
        (date(2027, 1, 30), "auto", 603_899),
        (date(2027, 1, 30), "eu_2016", 811_153),
        (date(2025, 12, 31), "uk", 540_769),
    ],
)
def test_the_date_or_the_user_picks_the_rule(valued, regime, expected):
    found = provision({**GIVEN, "risk_margin": {"regime": regime}}, valued=valued)
    assert round(found.risk_margin) == expected


def test_a_parameter_changes_only_the_rule_in_use():
    rule = {"cost_of_capital": 0.0475, "decay": 0.96, "floor": 0.5}
    found = provision({**GIVEN, "risk_margin": rule})
    assert margins(found) == pytest.approx([603_898.6, 603_898.6, 540_768.7], abs=0.05)
    assert [rule.overridden for rule in found.margins] == [True, False, False]
    later = provision({**GIVEN, "risk_margin": {"regime": "eu_2027", "decay_offset": 1}})
    assert later.risk_margin == pytest.approx(0.96 * 603_898.6, abs=0.05)


def test_the_floor_first_bites_after_seventeen_years():
    years = provision({"risk_margin": {"regime": "eu_2027"}}, claims=np.ones(20)).years
    assert [year.weight for year in years[16:18]] == pytest.approx([0.5204, 0.5], abs=5e-5)


def test_recoveries_cannot_make_the_margin_negative_or_explode():
    for claims in ([10.0, -4.0], [-10.0, 10.001], [-5.0, -1.0]):
        found = provision({"opening_capital": 100}, claims=claims)
        assert found.years[1].scr == pytest.approx(100 * abs(claims[1]) / np.abs(claims).sum())
        assert "Recoveries" in found.notes[-1]


@pytest.mark.parametrize(
    ("name", "line", "expected"),
    [
        ("taylor_ashe", 8, [0.0952295, 0.74, 0.0990698]),
        ("merz_wuthrich", 4, [0.0362318, 0.67, 0.0539753]),
    ],
)
def test_undertaking_specific_sigma(name, line, expected):
    found = provision({**FLAT, "capital": "undertaking_specific"}, sample_triangle(name), line)
    own = found.capital[2]
    assert [own.raw_sigma, own.credibility, own.sigma] == pytest.approx(expected, abs=5e-8)
    assert found.scr == pytest.approx(3 * own.sigma * found.best_estimate)


def test_methods_that_do_not_apply_say_why():
    quarterly = replace(sample_triangle("taylor_ashe"), calendar=Calendar(3, 3, 3))
    assert "annual" in provision({}, quarterly).capital[2].reason
    assert "five" in provision({}, sample_triangle("raa").up_to(3)).capital[2].reason
    found = provision({}, line=None)
    assert all("line_of_business" in figure.reason for figure in found.capital[1:])
    assert found.scr == pytest.approx(990)


def test_the_standard_formulas_parameters_can_be_replaced():
    keys = {"sigmas": {8: 0.2}, "volume": "undiscounted"}
    found = provision({**FLAT, "expense_loading": 0.05, "standard_formula": keys})
    assert found.capital[1].scr == pytest.approx(3 * 0.2 * 1.05 * 18_680_855.61)


def test_quarterly_payments_are_discounted_from_their_own_times():
    quarterly = replace(sample_triangle("taylor_ashe"), calendar=Calendar(3, 3, 3))
    for timing, times in (("mid_period", [0.125, 1.125]), ("end_of_period", [0.25, 1.25])):
        found = provision({**FLAT, "timing": timing}, quarterly, claims=[7.0, 0, 0, 0, 5.0])
        assert found.best_estimate == pytest.approx(7 / 1.03 ** times[0] + 5 / 1.03 ** times[1])
        assert [year.payments for year in found.years] == [7, 5]


def test_forward_rates_are_constant_between_maturities():
    curve = SpotCurve("", (1.0, 2.0), (-0.01, 0.02))
    expected = [1, 0.99**-0.5, (0.99 * 1.02**2) ** -0.5, 1.02**-2, 1.02**-7]
    assert discount_factors(curve, np.array([0, 0.5, 1.5, 2, 7])) == pytest.approx(expected)


def test_the_regulations_tables():
    assert list(LINE_NAMES) == list(range(1, 29))
    segments = {s for s in SEGMENT_OF_LINE.values() if s.module == "non_life"}
    matrix = np.array([[correlation(a, b) for a in segments] for b in segments])
    assert matrix.sum() == 58.5
    assert np.linalg.eigvalsh(matrix)[0] == pytest.approx(0.122707, abs=5e-7)
    assert [credibility(SEGMENT_OF_LINE[line], 10) for line in (1, 4, 7, 9)] == [1, 0.74, 1, 0.74]
    assert credibility(SEGMENT_OF_LINE[4], 40) == 1

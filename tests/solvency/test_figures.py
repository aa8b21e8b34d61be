import json
from dataclasses import asdict, replace

import numpy as np
import pytest
from pydantic import TypeAdapter

from rjres.errors import NotApplicableError
from rjres.mcmc.seeding import Stream
from rjres.models.classical.methods import classical_methods
from rjres.results.run import ModelResult
from rjres.results.summaries import SortedDraws
from rjres.solvency.figures import with_provision
from rjres.solvency.reserve import with_reserve
from rjres.solvency.settings import SolvencyAssumptions, SpotCurve
from rjres.triangle import Calendar, SegmentData, Triangle
from tests.solvency.simulated import totals_of
from tests.support import sample_increments, sample_triangle

BASIS = SolvencyAssumptions(curve=SpotCurve("flat 3%", (1.0,), (0.03,)), expense_loading=0.04)
RECORDS = ("reserve", "by_origin", "cash_flows", "one_year", "solvency")


def simulate(triangle, extra_periods=3, draws=4000):
    rng = np.random.default_rng(0)
    origins, width = triangle.future(extra_periods).shape
    means = rng.gamma(20, 1, (draws, 1, 1)) * 0.7 ** np.arange(width)
    return 100.0 * rng.poisson(means, (draws, origins, width)) * triangle.future(extra_periods)


def figures_of(triangle, cells, assumptions=BASIS):
    reserve = cells.sum(axis=(1, 2)).reshape(4, -1)
    given = triangle, reserve, totals_of(triangle, cells)
    mack = classical_methods(SegmentData(triangle), None).mack
    plain = with_reserve(ModelResult(status="ok", model="odp"), *given)
    return with_provision(plain, *given, assumptions, 4, mack)[0]


@pytest.mark.parametrize("calendar", [Calendar(), Calendar(3, 3, 3)])
def test_every_view_adds_up_to_one_total(calendar):
    triangle = replace(sample_triangle("raa"), calendar=calendar)
    cells = simulate(triangle)
    found = figures_of(triangle, cells)
    provision, means = found.solvency, cells.mean(axis=0)
    times = (triangle.future(3).cumsum(axis=1) - 0.5) / calendar.periods_per_year
    discounted = (means / 1.03**times).sum(axis=1)

    def total(rows, field):
        return sum(getattr(row, field) for row in rows)

    assert [
        found.reserve.mean,
        provision.undiscounted,
        total(found.by_origin, "mean"),
        total(found.cash_flows, "mean"),
        total(provision.years, "payments"),
    ] == pytest.approx([means.sum()] * 5)
    assert [
        provision.best_estimate,
        provision.undiscounted + provision.expenses - provision.discount,
        provision.discounted_claims + provision.discounted_expenses,
        provision.years[0].best_estimate,
        total(found.by_origin, "best_estimate"),
        total(found.cash_flows, "discounted"),
    ] == pytest.approx([1.04 * discounted.sum()] * 6)
    assert [origin.discounted for origin in found.by_origin] == pytest.approx(discounted)
    tails = [found.tail_reserve, total(found.by_origin, "tail"), total(found.cash_flows, "tail")]
    assert tails == pytest.approx([means[:, 10:].sum()] * 3)
    assert total(provision.years, "cost") == pytest.approx(provision.risk_margin)
    assert total(found.one_year.by_origin, "payments") == pytest.approx(provision.years[0].payments)
    assert found.warnings == ()


def test_without_a_curve_the_figures_are_undiscounted_and_say_so():
    triangle = sample_triangle("raa")
    found = figures_of(triangle, simulate(triangle), SolvencyAssumptions())
    assert found.solvency.best_estimate == pytest.approx(found.reserve.mean)
    assert found.solvency.scr == pytest.approx(found.one_year.var_995)
    assert (found.solvency.discounted, found.solvency.curve) == (False, "undiscounted")


def test_records_are_strict_json_and_round_trip():
    triangle = sample_triangle("raa")
    found = figures_of(triangle, simulate(triangle))
    records = [getattr(found, name) for name in RECORDS]
    records = [r[-1] if isinstance(r, tuple) else r for r in records]
    for record in (*records, BASIS, classical_methods(SegmentData(triangle), Stream(0))):
        text = json.dumps(asdict(record), allow_nan=False)
        assert TypeAdapter(type(record)).validate_json(text) == record


def test_a_change_of_unit_changes_only_the_scale():
    values = sample_increments("raa")
    triangle = Triangle.from_increments(values)
    cells = simulate(triangle)
    units = figures_of(triangle, cells)
    millions = figures_of(Triangle.from_increments(values / 1e6), cells / 1e6)

    def amounts(found):
        capital = [figure.scr for figure in found.solvency.capital]
        origins = [origin.var_995 for origin in found.one_year.by_origin]
        return np.array([found.one_year.tvar_995, found.solvency.risk_margin, *capital, *origins])

    assert 1e6 * amounts(millions) == pytest.approx(amounts(units), rel=1e-7)
    assert millions.reserve.histogram.shares == units.reserve.histogram.shares


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("size", [0.0, 0.1])
@pytest.mark.parametrize("square", [False, True])
def test_a_reserve_without_risk_needs_no_capital(square, size):
    triangle = Triangle.from_increments(np.ones((4, 4))) if square else sample_triangle("raa")
    found = figures_of(triangle, np.full((4000, *triangle.shape), size) * triangle.future())
    assert (found.reserve.sd, found.one_year.sd, found.solvency.risk_margin) == (0, 0, 0)
    assert sum(found.reserve.histogram.shares) == 1


def test_warnings():
    triangle = sample_triangle("raa")
    cells = simulate(triangle)
    assert "Only 400 draws" in figures_of(triangle, cells[:400]).warnings[0]
    assert "negative" in figures_of(triangle, -cells).warnings[0]
    short = replace(BASIS, curve=SpotCurve("", (1.0, 2.0), (0.03, 0.03)))
    assert "ends at 2 years" in figures_of(triangle, cells, short).warnings[0]
    cells[7] *= 100
    assert "of the variance of the reserve" in figures_of(triangle, cells).warnings[0]


def test_a_chosen_capital_that_does_not_apply_is_not_replaced():
    values = sample_increments("raa")
    values[5, 0] *= -1
    triangle = Triangle.from_increments(values)
    found = figures_of(
        triangle, simulate(triangle), SolvencyAssumptions(capital="undertaking_specific")
    )
    assert (found.solvency.scr, found.solvency.risk_margin) == (None, None)
    assert "negative for origin 6" in found.warnings[0]


def test_unbounded_draws_are_refused():
    triangle = sample_triangle("raa")
    cells = simulate(triangle)
    cells[0, -1, -1] = np.inf
    with pytest.raises(NotApplicableError, match="without bound"):
        figures_of(triangle, cells)


def test_summaries():
    draws = np.random.default_rng(0).exponential(size=10_000)
    sample = SortedDraws.of(draws)
    assert sample.value_at_risk == pytest.approx(np.quantile(draws, 0.995))
    assert sample.tail_value_at_risk == pytest.approx(np.sort(draws)[-50:].mean())
    histogram = sample.histogram
    assert histogram.shares == pytest.approx(np.histogram(draws, histogram.edges)[0] / 10_000)
    # One draw in a thousand is 1, so the worst 0.5% are one part 1 and four parts 0.
    assert SortedDraws.of(
        np.arange(10_000) % 1000 // 999 * 1.0
    ).tail_value_at_risk == pytest.approx(0.2)

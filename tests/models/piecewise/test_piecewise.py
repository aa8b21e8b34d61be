from functools import cache

import numpy as np
import pytest
from scipy.special import gammaincc

from rjres.errors import NotApplicableError
from rjres.mcmc.diagnostics import mixing
from rjres.models.piecewise import sweep, walker
from rjres.models.piecewise.smoother import Columns
from rjres.triangle import Calendar, Triangle
from tests.models.harness import CHAINS, errors, fit_model, run_model, with_fault
from tests.support import sample_increments, sample_triangle
from validation.exact.piecewise import enumerate_knots

NAN = np.nan
LATE_ZEROS = np.array(
    [
        [9, 5, 9, 0, 0],
        [7, 8, 7, 0, NAN],
        [8, 4, 8, NAN, NAN],
        [6, 7, NAN, NAN, NAN],
        [9, NAN, NAN, NAN, NAN],
    ]
)


@cache
def ran(name, extra=0):
    return run_model("piecewise", sample_triangle(name), 25_000, extra)


@cache
def late_zeros():
    return enumerate_knots(LATE_ZEROS, 1.0, draws=40_000, most_tau=sweep.MOST_TAU)


def inclusion_draws(pooled, columns):
    bits = pooled.workings["sets"].view(np.uint8).reshape(len(pooled.reserve), -1)
    return np.unpackbits(bits, axis=1)[:, 1 : columns - 2].T


def worst_error(pooled, exact):
    reserve, root = pooled.reserve, np.sqrt(exact.size)
    squares = (reserve - exact.mean) ** 2
    events = [*inclusion_draws(pooled, len(exact.inclusion) + 3), pooled.parameters["beta"] > 3]
    chances = zip(events, [*exact.inclusion, exact.steep], strict=True)
    return max(
        errors(reserve, exact.mean, exact.sd / root),
        errors(squares, exact.sd**2, squares.std() / root),
        *(errors(draws, p, np.sqrt(p * (1 - p)) / root) for draws, p in chances),
    )


@pytest.mark.parametrize(
    ("name", "mean", "sd", "inclusion"),
    [
        ("taylor_ashe", 19_086_000, 3_032_000, [0.375, 0.939, 0.435, 0.496, 0.408, 0.423, 0.502]),
        ("ghana", 933_850, 32_590, [0.836, 0.450, 0.951, 0.965, 0.363, 0.413, 0.530]),
    ],
)
def test_reference_figures_with_default_lengths(name, mean, sd, inclusion):
    found = ran(name)
    assert found.pooled.reserve.mean() == pytest.approx(mean, rel=0.005)
    assert found.pooled.reserve.std() == pytest.approx(sd, rel=0.02)
    assert [row[0] for row in found.table("knots")] == list("3456789")
    assert [row[1] for row in found.table("knots")] == pytest.approx(inclusion, abs=0.03)


@pytest.mark.parametrize(
    ("name", "mean", "sd"), [("taylor_ashe", 23.84e6, 5.26e6), ("ghana", 997_100, 49_600)]
)
def test_reference_figures_with_a_tail(name, mean, sd):
    reserve = ran(name, 5).pooled.reserve
    assert reserve.mean() == pytest.approx(mean, rel=0.005)
    assert reserve.std() == pytest.approx(sd, rel=0.02)


def test_tail_matches_enumeration_and_reports_the_mass_removed():
    found = ran("taylor_ashe", 5)
    exact = enumerate_knots(sample_increments("taylor_ashe"), found.fit.dispersion, extra=5)
    assert worst_error(found.pooled, exact) < 4
    assert found.pooled.parameters["beta"].min() > 0
    assert found.table("slope")[0][1] == pytest.approx(exact.rising, abs=0.01)
    assert "has been removed" in found.warnings
    assert "removed" not in ran("taylor_ashe").warnings


def test_late_zeros_match_enumeration():
    found = run_model("piecewise", Triangle.from_increments(LATE_ZEROS), 25_000, dispersion=1.0)
    assert worst_error(found.pooled, late_zeros()) < 4


@pytest.mark.parametrize(
    ("right", "wrong"),
    [
        ("log_ratio = scale - ", "log_ratio = -"),
        ("(data.counts[data.free + j] - gradient) * move", "data.counts[data.free + j] * move"),
    ],
    ids=["stretch's Jacobian", "jump's proposal density"],
)
def test_a_planted_wrong_ratio_fails(monkeypatch, right, wrong):
    monkeypatch.setattr(walker, "fill_block", with_fault(sweep, right, wrong)["fill_block"])
    found = run_model("piecewise", Triangle.from_increments(LATE_ZEROS), 2500, dispersion=1.0)
    assert worst_error(found.pooled, late_zeros()) > 4


def test_a_planted_wrong_bayes_factor_fails(monkeypatch):
    exact = enumerate_knots(sample_increments("ghana"), ran("ghana").fit.dispersion)
    assert worst_error(ran("ghana").pooled, exact) < 4
    faulty = with_fault(sweep, "math.sqrt(spread) * math.exp(", "math.exp(")
    monkeypatch.setattr(walker, "fill_block", faulty["fill_block"])
    monkeypatch.setattr(walker, "_WARM_UP", (100,))
    assert worst_error(run_model("piecewise", sample_triangle("ghana"), 300).pooled, exact) > 4


def test_the_prior_is_recovered_with_the_likelihood_off():
    # One observed column fixes only the line's height. Short periods keep exp β in range.
    used, counts = np.eye(1, 6), 50 * np.eye(1, 6)[0]
    odds, straight = np.array([0, 1, 1, 1 / 3, 1, 0]), 10.0
    columns = Columns(np.arange(6) / 200, odds, straight)
    data = sweep.Data(used, used.T.copy(), np.array([50.0]), counts, 0, columns, np.ones(1))
    block = walker.Walker(np.random.default_rng(0), data).draw(100_000)

    total = np.prod(1 + odds) - 1 + straight
    assert errors(~block.knots.any(axis=1), straight / total) < 4
    for j in (1, 3):
        assert errors(block.knots[:, j], odds[j] / (1 + odds[j]) * np.prod(1 + odds) / total) < 4
    for tau in (0.01, 1.0):
        below = gammaincc(0.001, 0.001 / tau) / gammaincc(0.001, 0.001 / sweep.MOST_TAU)
        assert errors(block.tau < tau, below) < 4
    assert errors((200 * (block.levels[:, 1] - block.levels[:, 0])) ** 2, 1e4) < 4


@pytest.mark.parametrize("name", ["taylor_ashe", "liability"])
def test_converges_with_a_tail(name):
    pooled = ran(name, 5).pooled
    for draws in (pooled.reserve, pooled.cells.tail, *pooled.parameters.values()):
        found = mixing(draws.reshape(CHAINS, -1).astype(float))
        assert found.rhat < 1.01
        assert min(found.ess_bulk, found.ess_tail) > 400


def test_the_most_probable_set_is_reported_and_can_be_run_alone():
    knots, probability, mean, sd = ran("ghana").table("knot_sets")[0]
    assert knots == "3, 5, 6, 9"
    for choice in ("most_probable", [3, 5, 6, 9]):
        alone = run_model("piecewise", sample_triangle("ghana"), knots=choice)
        assert [row[1] for row in alone.table("knots")] == [1, 0, 1, 1, 0, 0, 1]
        assert set(alone.pooled.parameters["k"]) == {8}
        assert errors(alone.pooled.reserve, mean, sd / np.sqrt(probability * 50_000)) < 4
        assert ("leave out the doubt" in alone.warnings) == (choice == "most_probable")


def test_with_next_to_no_dispersion_every_knot_is_in_and_it_is_the_chain_ladder():
    found = run_model("piecewise", sample_triangle("taylor_ashe"), 200, dispersion=0.01)
    assert errors(found.pooled.reserve, 18_680_856) < 4


def test_a_line_that_fits_large_counts_badly_still_mixes():
    found = run_model("piecewise", sample_triangle("taylor_ashe"), 500, dispersion=1.0, knots=[])
    assert found.pooled.acceptance["jump"] > 0.9


def test_very_sharp_bends_take_tau_to_its_bound():
    i, j = np.indices((12, 12))
    values = np.where(i + j < 12, (1 + 9 * (j % 2)) * (1e4 + i * j), NAN)
    found = run_model("piecewise", Triangle.from_increments(values, Calendar(1, 1, 1)), 500)
    assert 0.9 * sweep.MOST_TAU < found.pooled.parameters["tau"].mean() < sweep.MOST_TAU


def test_a_last_column_with_no_data_is_reached_by_a_falling_slope():
    values = sample_increments("taylor_ashe")
    values[0] = 0
    for name in ("piecewise", "lognormal"):
        found = run_model(name, Triangle.from_increments(values), 500)
        assert found.pooled.parameters["beta"].min() > 0
        assert "has a usable cell in development 10" in found.warnings


def test_a_knot_must_lie_inside_the_line():
    with pytest.raises(NotApplicableError, match=r"development 10, .* only at 3, 4"):
        fit_model("piecewise", sample_triangle("ghana"), knots=[4, 10])


def test_parameters_agree_with_the_papers_table_7():
    means = {row[0]: row[1] for row in ran("taylor_ashe").table("parameters")}
    published = {"Constant": 12.4807, "Origin 8": 0.5600, "Development 2": 0.9322}
    assert {name: means[name] for name in published} == pytest.approx(published, abs=0.03)


def test_alpha_and_beta_describe_the_tail():
    found = ran("ghana", 5)
    workings = found.pooled.workings
    shares = np.exp(workings["alpha"][:, None] - workings["beta"][:, None] * np.arange(10, 15))
    tail = workings["row"].sum(axis=1) @ shares / len(shares)
    assert tail == pytest.approx(found.pooled.fitted[:, 10:].sum(axis=0))


def test_a_rising_run_off_has_no_tail():
    i, j = np.indices((6, 6))
    rising = Triangle.from_increments(np.where(i + j < 6, 100 * 1.5**j + 7 * (i * j % 3), NAN))
    assert "more likely rising" in run_model("piecewise", rising, 200).warnings
    with pytest.raises(NotApplicableError, match=r"rising in over 98%.*odp"):
        run_model("piecewise", rising, 200, extra=1)


def test_quarters_have_the_same_prior_number_of_knots_a_year():
    i, j = np.indices((20, 20))
    values = np.where(i + j < 20, 100 * 0.9**j * (2 + np.sin(i * j)), NAN)
    data = fit_model("piecewise", Triangle.from_increments(values, Calendar(3, 3, 3))).layout.data
    odds = data.columns.odds[1:-1]
    assert data.free == 4
    assert 4 * odds / (1 + odds) == pytest.approx(0.5)


def test_negatives_are_netted_unless_a_sum_is_negative():
    assert "netted" in " ".join(map(str, fit_model("piecewise", sample_triangle("raa")).warnings))
    with pytest.raises(NotApplicableError, match=r"developments 5, 7, 8 and 9.*shifted_lognormal"):
        fit_model("piecewise", sample_triangle("de_alba"))


def test_a_first_column_too_thin_for_a_variance_is_refused():
    with pytest.raises(NotApplicableError, match="infinite variance"):
        fit_model("piecewise", Triangle.from_increments(LATE_ZEROS), dispersion=16.0)

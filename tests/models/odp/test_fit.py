"""How the model treats its data, and what it simulates."""

from dataclasses import replace

import numpy as np
import pytest

from rjres.errors import InputError, NotApplicableError
from rjres.mcmc.seeding import Stream
from rjres.models.odp.fit import fit
from rjres.models.protocol import ChainRequest
from rjres.models.settings import Priors, Sampler, Settings, Tail
from rjres.triangle import Triangle
from tests.models.odp.harness import assert_mean, run, stacked
from tests.support import sample_increments, sample_triangle

NAN = np.nan
TAIL = Settings(tail=Tail(extra_periods=4))


def one_chain(triangle, settings=TAIL, draws=1_000, curve="weibull", **request):
    return fit(triangle, settings).sample(ChainRequest(Stream(0), curve, draws, 100, **request))


def excluding(values, where):
    triangle = Triangle.from_increments(values)
    excluded = np.zeros(triangle.shape, dtype=bool)
    excluded[where] = True
    return replace(triangle, excluded=excluded & triangle.observed)


@pytest.mark.parametrize("name", ["taylor_ashe", "de_alba"])
def test_cells_add_up_to_the_totals_that_curves_are_compared_on(name):
    chain = one_chain(sample_triangle(name))
    assert np.array_equal(chain.reserve, one_chain(sample_triangle(name), cells=False).reserve)
    assert chain.cells.by_origin.sum(axis=1) == pytest.approx(chain.reserve)
    assert chain.cells.by_period.sum(axis=1) == pytest.approx(chain.reserve)


def test_given_its_mean_a_cell_is_over_dispersed_poisson():
    triangle = sample_triangle("taylor_ashe")
    model = fit(triangle, Settings())
    chains = run(model, cells=True, vectors=True)
    for origin in (1, 5, 9):
        cell = np.array([chain.cells.next_by_origin[:, origin] for chain in chains])
        mean = np.array(
            [c.vectors["row"][:, origin] * c.vectors["column"][:, 10 - origin] for c in chains]
        )
        assert_mean(cell - mean, 0)
        assert_mean((cell - mean) ** 2 - model.dispersion * mean, 0)


def test_the_currency_unit_changes_only_the_scale():
    values = sample_increments("liability")
    units, millions = (one_chain(Triangle.from_increments(values / s)) for s in (1, 1e6))
    assert np.array_equal(units.parameters["k"], millions.parameters["k"])
    assert units.cells.by_origin == pytest.approx(millions.cells.by_origin * 1e6, rel=1e-9)
    assert units.adjusted_r2 == pytest.approx(millions.adjusted_r2)


def test_a_longer_chain_extends_a_shorter_one():
    short, long = (one_chain(sample_triangle("raa"), draws=draws) for draws in (760, 12_000))
    assert np.array_equal(short.cells.by_origin, long.cells.by_origin[:760])


ANTI_DIAGONAL = np.add.outer(np.arange(10), np.arange(10)) == 9


@pytest.mark.parametrize("where", [(3, 2), np.s_[4, :], np.s_[:, 3], np.s_[:, 9], ANTI_DIAGONAL])
def test_an_excluded_amount_reaches_no_estimate_and_everything_is_still_projected(where):
    values = sample_increments("ghana")
    changed = values.copy()
    changed[where] *= -40
    before, after = (one_chain(excluding(each, where)) for each in (values, changed))
    assert np.array_equal(before.reserve, after.reserve)
    assert np.array_equal(before.adjusted_r2, after.adjusted_r2)
    assert (before.cells.cell_sums[sample_triangle("ghana").future(4)] > 0).all()


def test_an_origin_or_column_with_no_usable_cell_borrows_from_its_neighbours_and_says_so():
    values = sample_increments("ghana")
    model = fit(excluding(values, np.s_[4, :]), TAIL)
    assert model.estimates.rows[4] == pytest.approx(model.estimates.rows[[3, 5]].mean())
    assert "no usable cell in origin 5" in model.warnings[0].text
    model = fit(excluding(values, np.s_[:, 3]), TAIL)
    assert model.estimates.columns[3] ** 2 == pytest.approx(model.estimates.columns[[2, 4]].prod())
    assert "no usable cell in development 4" in model.warnings[0].text


def test_a_young_origin_of_zeros_projects_nothing_until_it_has_an_a_priori_ultimate():
    values = sample_increments("ghana")
    values[9, 0] = 0
    triangle = Triangle.from_increments(values)
    assert not one_chain(triangle).cells.by_origin[:, 9].any()
    assert "only zeros in origin 10" in fit(triangle, TAIL).warnings[-1].text
    stated = Settings(priors=Priors(ultimates={"10": 450_000}, row_cv=0.001))
    assert not any("only zeros" in str(warning) for warning in fit(triangle, stated).warnings)
    assert one_chain(triangle, stated).cells.by_origin[:, 9].min() > 0


def test_premium_times_loss_ratio_is_an_a_priori_ultimate():
    premium = np.linspace(5e5, 6e5, 10)
    triangle = replace(sample_triangle("ghana"), premium=premium)
    by_ratio = one_chain(triangle, Settings(priors=Priors(loss_ratio=0.75)))
    by_amount = one_chain(triangle, Settings(priors=Priors(ultimates=list(0.75 * premium))))
    assert np.array_equal(by_ratio.reserve, by_amount.reserve)


@pytest.mark.parametrize(
    ("priors", "message"),
    [
        (Priors(ultimates={"2019": 1}), "origins run from 1 to 10"),
        (Priors(ultimates=[1, 2]), "lists 2 figures"),
        (Priors(loss_ratio=0.7), "needs a premium"),
    ],
)
def test_a_priori_ultimates_must_match_the_triangle(priors, message):
    with pytest.raises(InputError, match=message):
        fit(sample_triangle("ghana"), Settings(priors=priors))


def test_adjusted_r2_is_the_papers_formula_on_the_used_cells():
    triangle = excluding(sample_increments("taylor_ashe"), (2, 3))
    chain = one_chain(triangle, vectors=True)
    amounts = triangle.increments[triangle.used]
    for draw in (0, 4, 400):
        means = np.outer(chain.vectors["row"][draw], chain.vectors["column"][draw, :10])
        share = np.sum((means[triangle.used] - amounts) ** 2) / (54 * amounts.var())
        p = chain.parameters["k"][draw] + 2 + 9
        assert chain.adjusted_r2[draw // 4] == pytest.approx(1 - share * 53 / (54 - p - 1))


def test_the_horizon_foretells_a_run_with_extra_periods():
    model = fit(sample_triangle("ghana"), Settings())
    chain = model.sample(ChainRequest(Stream(0), "inverse_power", 100_000, 500, cells=False))
    horizon = dict(model.describe("inverse_power", chain).horizon)
    # The reference posterior with ten extra periods; its sd is 50,823 and 1,250 draws are used.
    assert horizon[10] == pytest.approx(1_110_372, abs=4.5 * 50_823 / np.sqrt(1_250))


def test_held_out_scores_prefer_the_curve_that_made_the_data():
    rng, ages = np.random.default_rng(0), np.arange(14)
    means = np.tile(2e4 / np.maximum(ages, 0.7) ** 2, (14, 1))
    values = np.where(np.add.outer(ages, ages) < 14, rng.poisson(means), NAN)
    scores = fit(Triangle.from_increments(values), Settings()).score_curves(Stream(0))
    found = {score.curve: score for score in scores}
    assert found["inverse_power"].predictive.sum() > found["exponential"].predictive.sum()
    assert found["inverse_power"].probability > 0.9


def test_chains_start_apart():
    model = fit(sample_triangle("liability"), Settings(sampler=Sampler(method="published")))
    assert np.ptp(stacked(run(model, draws=10, burn_in=0), "k")[:, 0]) > 3


@pytest.mark.parametrize(
    ("values", "settings", "reason"),
    [
        ([[4, 2, 1], [8, 4, NAN], [2, NAN, NAN]], {}, "fits every cell exactly"),
        ([[4, 2], [8, NAN]], {}, "too few non-zero rows and columns"),
        ([[4, 0, 0], [8, 0, NAN], [2, NAN, NAN]], {}, "no development to project"),
        ([[4, 2, -1], [8, 5, NAN], [2, NAN, NAN]], {"negatives": "net"}, "less for development 3"),
        ([[4, 2, 1], [8, 5, NAN], [2, NAN, NAN]], {"dispersion": 1e-14}, "too small"),
    ],
)
def test_says_why_it_cannot_fit(values, settings, reason):
    with pytest.raises(NotApplicableError, match=reason):
        fit(Triangle.from_increments(np.array(values, dtype=float)), Settings(**settings))

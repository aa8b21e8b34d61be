"""What the piecewise, lognormal and shifted_lognormal models must all do."""

import pickle
from dataclasses import replace

import numpy as np
import pytest

from rjres.errors import NotApplicableError
from rjres.mcmc.seeding import Stream
from rjres.models.common.reporting import dominance_warnings
from rjres.models.protocol import ChainRequest
from rjres.triangle import Calendar, Triangle
from tests.models.harness import errors, fit_model, run_model
from tests.support import sample_increments, sample_triangle

each_model = pytest.mark.parametrize("name", ["piecewise", "lognormal", "shifted_lognormal"])


def ghana(values=None, **cells):
    triangle = Triangle.from_increments(sample_increments("ghana") if values is None else values)
    masks = {key: np.zeros(triangle.shape, dtype=bool) for key in cells}
    for key, where in cells.items():
        masks[key][where] = True
    return replace(triangle, **{key: mask & triangle.observed for key, mask in masks.items()})


def reserve(name, triangle):
    return run_model(name, triangle, 1000).pooled.reserve


@each_model
def test_the_currency_unit_does_not_matter(name):
    usual = reserve(name, ghana())
    for unit in (2.0**-30, 2.0**20):
        scaled = reserve(name, ghana(sample_increments("ghana") * unit))
        assert scaled / unit == pytest.approx(usual, rel=1e-6)


@each_model
@pytest.mark.parametrize("draws", [1, 5000])
def test_the_reserve_is_the_sum_of_the_cells_whether_or_not_they_are_kept(name, draws):
    fit = fit_model(name, ghana())
    request = ChainRequest(Stream(1), "exponential", draws, 10, vectors=True)
    chain = fit.sample(request)
    bare = pickle.loads(pickle.dumps(fit)).sample(replace(request, cells=False, vectors=False))
    assert np.array_equal(bare.reserve, chain.reserve)
    assert chain.cells.by_origin.sum(axis=1) == pytest.approx(chain.reserve)
    assert chain.vectors["row"].shape == chain.vectors["column"].shape == (draws, 10)


@each_model
def test_fitted_means_agree_with_the_draws_and_the_data(name):
    triangle, pooled = ghana(), run_model(name, ghana()).pooled
    assert errors(pooled.reserve, pooled.fitted[triangle.future()].sum(), 600) < 4
    assert pooled.fitted[triangle.observed].sum() == pytest.approx(triangle.latest.sum(), rel=0.02)


@pytest.mark.parametrize("name", ["piecewise", "lognormal"])
def test_the_horizon_foretells_a_run_with_that_tail(name):
    foretold = dict(run_model(name, ghana(), extra=1).description.horizon)[10]
    assert errors(run_model(name, ghana(), extra=10).pooled.reserve, foretold, 700) < 4


@each_model
def test_an_excluded_cell_teaches_nothing(name):
    values = sample_increments("ghana")
    values[0, 9], values[4, 5] = 3000, 1e6
    others = np.arange(10) != 4
    runs = [
        run_model(name, ghana(amounts, excluded=([0, 4], [9, 5])), 300).pooled.cells.by_origin
        for amounts in (values, sample_increments("ghana"))
    ]
    assert runs[0][:, others] == pytest.approx(runs[1][:, others])


@each_model
def test_a_lumped_cell_is_no_outlier(name):
    values = sample_increments("ghana")
    values[1, 3], values[1, :3] = values[1, :4].sum(), np.nan
    lumped = reserve(name, ghana(values, lumped=(1, 3)))
    assert lumped.mean() == pytest.approx(reserve(name, ghana()).mean(), rel=0.02)


@each_model
@pytest.mark.parametrize(
    ("cells", "said"),
    [
        (np.s_[:, 4], "has a usable cell in development 5"),
        (np.s_[9, 0], "no usable cell in origin 10"),
    ],
    ids=["column", "origin"],
)
def test_a_wholly_excluded_column_or_origin_is_still_projected(name, cells, said):
    found = run_model(name, ghana(excluded=cells), 1000)
    assert found.pooled.reserve.mean() == pytest.approx(reserve(name, ghana()).mean(), rel=0.06)
    # The log-normal model projects an origin from its amount to date, so it repairs nothing.
    assert said in found.warnings or (name, said[-9:]) == ("lognormal", "origin 10")


@each_model
def test_an_empty_origin_projects_nothing_and_is_reported(name):
    values = sample_increments("ghana")
    values[8, :2] = 0
    found = run_model(name, ghana(values), 300)
    assert not found.pooled.cells.by_origin[:, 8].any()
    assert "only zeros in origin 9" in found.warnings


@each_model
@pytest.mark.parametrize("shape", [(10, 7), (7, 10)], ids=["trapezoid", "run-off"])
def test_other_shapes_stay_near_the_chain_ladder(name, shape):
    values = sample_increments("ghana")[: shape[0], : shape[1]]
    paid = np.cumsum(values, axis=1)
    for j in range(1, shape[1]):
        known = ~np.isnan(paid[:, j])
        paid[~known, j] = paid[~known, j - 1] * paid[known, j].sum() / paid[known, j - 1].sum()
    chain_ladder = paid[:, -1].sum() - np.nansum(values)
    assert reserve(name, ghana(values)).mean() == pytest.approx(chain_ladder, rel=0.1)


@each_model
def test_annual_origins_with_quarterly_development(name):
    i, j = np.indices((6, 24))
    means = 1000 * (1 + i / 10) * np.exp(-0.2 * j)
    values = means * np.random.default_rng(0).gamma(100, 0.01, means.shape)
    known = 4 * i + j < 24
    triangle = Triangle.from_increments(np.where(known, values, np.nan), Calendar(12, 3, 3))
    assert reserve(name, triangle).mean() == pytest.approx(means[~known].sum(), rel=0.1)


@each_model
@pytest.mark.parametrize(
    "values",
    [
        [[5.0]],
        [[0.0, 0], [0, np.nan]],
        [[5.0, 3], [4, np.nan]],
        [[5.0, 3, 2, 1]],
        [[5.0], [4], [3]],
    ],
)
def test_too_little_data_is_refused_with_a_reason(name, values):
    with pytest.raises(NotApplicableError):
        fit_model(name, Triangle.from_increments(np.array(values)))


def test_a_few_extreme_draws_are_never_passed_in_silence():
    draws = run_model("piecewise", sample_triangle("taylor_ashe")).pooled.reserve.copy()
    assert not list(dominance_warnings(draws))
    draws[:2] *= 500
    assert "A few draws dominate" in next(dominance_warnings(draws)).text
    draws[:2] *= 1000
    with pytest.raises(NotApplicableError, match="stable mean"):
        list(dominance_warnings(draws))
    assert list(dominance_warnings(draws, refuse=False))

from functools import cache

import numpy as np
import pytest
from scipy import integrate

from rjres.errors import NotApplicableError
from rjres.models.shifted_lognormal import sweep, walker
from rjres.triangle import Triangle
from tests.models.harness import errors, fit_model, run_model, with_fault
from tests.support import sample_increments, sample_triangle
from validation.exact.shifted_lognormal import posterior_means, shift_prior

NAME = "shifted_lognormal"
PAPERS_VARIANCE = 0.008
"""E(λ) / E(ν) = 20 / 2500."""


@cache
def exact():
    return posterior_means(sample_increments("de_alba"), 39.496 + 0.121 / 2, lambda_rate=0.1)


def worst_error(draws):
    pooled = run_model(NAME, sample_triangle("de_alba"), draws, variance=PAPERS_VARIANCE).pooled
    found = {"reserve": pooled.reserve, "square": pooled.reserve**2, **pooled.parameters}
    return max(errors(found[name], mean) for name, mean in exact().items())


def test_table_4_with_default_settings():
    found = run_model(NAME, sample_triangle("de_alba"), 25_000)
    assert found.pooled.reserve.mean() == pytest.approx(2897, rel=0.03)
    assert found.pooled.reserve.std() == pytest.approx(545.3, rel=0.10)
    assert found.table("shift")[0][1] == pytest.approx(300.2, abs=0.05)
    assert found.warnings == ""


def test_matches_quadrature():
    assert worst_error(25_000) < 4


def test_a_planted_wrong_ratio_fails(monkeypatch):
    faulty = with_fault(sweep, "squares) + log_jacobian", "squares)")
    monkeypatch.setattr(walker, "fill_block", faulty["fill_block"])
    monkeypatch.setattr(walker, "_TUNING_ROUNDS", 2)
    assert worst_error(300) > 4


def test_the_prior_is_recovered_from_a_single_cell():
    # μ absorbs one cell, which leaves the priors times the Jacobian 1 / (X + δ). X is large.
    gaps, first = np.linspace(-12, 3, 30), np.zeros(1, dtype=np.int64)
    data = sweep.Data(
        amounts=np.array([1e6]),
        rows=first,
        columns=first,
        height=1,
        cell_counts=np.ones(3),
        least=1.0,
        lambda_rate=0.1,
        hierarchical=True,
        path_scales=np.column_stack([gaps, np.tile([-5.0, 0, 0], (30, 1))]),
        path_effects=np.outer(np.log(1e6 + 1 + np.exp(gaps)), [1, 0, 0]),
    )
    rng = np.random.default_rng(0)
    state, spare = (
        sweep.State(data.path_effects[0].copy(), data.path_scales[0].copy(), np.zeros(1))
        for _ in range(2)
    )
    scales = np.empty((200_000, 7))
    sweep.fill_block(rng, data, state, spare, 4.0, scales)

    variances = rng.gamma(2, 10, 10**6) / rng.gamma(rng.gamma(2.5, 1000, 10**6))
    for share in (0.1, 0.5, 0.9):
        assert (
            errors(np.exp(scales[:, sweep.NOISE]) < np.quantile(variances, share), share, 5e-4) < 4
        )
    grid = np.linspace(-16, 3, 191)
    density = np.array([shift_prior(1 + gap, 1.0) * gap for gap in np.exp(grid)])
    below = integrate.cumulative_trapezoid(density, grid, initial=0)
    for node in (90, 140, 170):
        assert errors(scales[:, sweep.GAP] < grid[node], below[node] / below[-1]) < 4


def test_the_plug_in_is_the_least_squares_posterior():
    values = sample_increments("de_alba")
    seen, (i, j) = ~np.isnan(values), np.indices(values.shape)
    design = np.concatenate([np.eye(9)[i], np.eye(9)[j, 1:]], axis=2)
    effects, (squares,), *_ = np.linalg.lstsq(design[seen], np.log(values[seen] + 300.2))
    rng, future = np.random.default_rng(0), design[~seen]
    spread = future @ np.linalg.inv(design[seen].T @ design[seen]) @ future.T + np.eye(36)
    sds = np.sqrt(squares / rng.chisquare(28, (100_000, 1)))
    noise = sds * rng.multivariate_normal(np.zeros(36), spread, 100_000)
    direct = (np.exp(future @ effects + noise) - 300.2).sum(axis=1)

    for shift in ("plug_in", 300.2):
        pooled = run_model(NAME, sample_triangle("de_alba"), 10_000, shift=shift).pooled
        assert pooled.parameters["delta"] == pytest.approx(300.2, abs=0.05)
        assert errors(pooled.parameters["sigma2"], squares / 26) < 4
        for power in (1, 2):
            moment = direct**power
            assert errors(pooled.reserve**power, moment.mean(), moment.std() / 316) < 4


def test_runs_with_no_negatives():
    found = run_model(NAME, sample_triangle("ghana"))
    assert found.pooled.reserve.mean() == pytest.approx(928_932, rel=0.03)
    assert found.pooled.parameters["delta"].min() > 0


def test_tied_minima_leave_a_proper_posterior():
    values = sample_increments("ghana") // 1000
    values[:3, 7] = -1
    shifts = run_model(NAME, Triangle.from_increments(values)).pooled.parameters["delta"]
    assert shifts.min() >= 1.5


def test_a_last_column_with_no_data_is_not_a_flat_tail():
    values = sample_increments("ghana")
    values[0] = 0
    found = run_model(NAME, Triangle.from_increments(values), 100)
    assert not found.pooled.cells.cell_sums[:, -1].any()
    assert "may be too low" in found.warnings


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"extra": 1}, "no tail.*odp"),
        ({"shift": 39.496}, "must be above 39.496"),
        ({"shift": "plug_in", "variance": 0.01}, "remove variance"),
    ],
)
def test_settings_that_cannot_apply(settings, message):
    with pytest.raises(NotApplicableError, match=message):
        fit_model(NAME, sample_triangle("de_alba"), **settings)

import pickle
from dataclasses import replace

import numpy as np
import pytest

from rjres.errors import NotApplicableError
from rjres.mcmc.diagnostics import mixing
from rjres.mcmc.seeding import Stream
from rjres.models.classical.poisson_fit import fit_chain_ladder
from rjres.models.common.tally import Tally
from rjres.models.protocol import ChainRequest
from rjres.triangle import Triangle
from rjres.triangle.calendar import Calendar
from tests.models.dynamic.support import (
    COLUMNS,
    KNOWN,
    ROWS,
    agree,
    fit,
    holds,
    sample,
    square,
    upper,
)
from tests.support import sample_increments, sample_triangle
from validation.triangles import simulated


@pytest.mark.parametrize(
    ("name", "chain_ladder"),
    [
        ("taylor_ashe", 18_680_856),
        ("liability", 1_462_538),
        ("ghana", 928_932),
        ("de_alba", 3_018.76),
        ("raa", 52_135.23),
        ("merz_wuthrich", 2_237_826.11),
    ],
)
def test_the_samples_lie_beside_chain_ladder_and_no_few_draws_dominate(name, chain_ladder):
    reserve = np.sort(sample(sample_triangle(name)).reserve)
    assert holds(reserve, chain_ladder, 0.8)
    assert reserve[-len(reserve) // 100 :].sum() < 0.04 * reserve.sum()


def test_four_chains_converge():
    chains = [sample(sample_triangle("raa"), draws=25_000, chain=n, curve=None) for n in range(4)]
    monitored = [{"reserve": chain.reserve, **chain.parameters} for chain in chains]
    assert {"k", "curve", "alpha", "beta"} < set(monitored[0])
    for name in monitored[0]:
        found = mixing(np.array([draws[name] for draws in monitored], dtype=float))
        assert found.rhat <= 1.01, name
        assert min(found.ess_bulk, found.ess_tail) >= 400, name


def test_no_chain_sticks_at_a_huge_dispersion_on_a_large_monthly_triangle():
    triangle = simulated(60, 1)
    ladder = fit_chain_ladder(triangle.increments, triangle.used)
    model, reserve = fit(triangle), np.outer(ladder.rows, ladder.columns)[~triangle.used].sum()
    for n in range(4):
        chain = model.sample(ChainRequest(Stream(n), "exponential", 50, 0, cells=False))
        assert chain.reserve.min() < reserve < chain.reserve.max()


def test_the_reserve_is_the_sum_of_the_cells_whether_or_not_they_are_kept():
    triangle = sample_triangle("raa")
    held_out = np.pad(~KNOWN, ((0, 0), (0, 3)))
    full = sample(triangle, 3, draws=3001, tally=Tally(held_out), vectors=True)
    bare = sample(triangle, 3, draws=3001, cells=False)
    assert bare.cells is None
    np.testing.assert_array_equal(full.reserve, bare.reserve)
    np.testing.assert_allclose(
        full.cells.by_origin.sum(axis=1), full.reserve, 0, 64 * full.cells.step
    )
    np.testing.assert_allclose(
        full.cells.held_out[:, 0] + full.cells.tail, full.cells.by_origin.sum(axis=1)
    )
    assert len(np.unique(full.reserve)) == 3001
    assert {len(draws) for draws in full.parameters.values()} == {3001}
    assert (full.vectors["row"].shape, full.vectors["column"].shape) == ((3001, 10), (3001, 13))


def test_alpha_and_beta_give_the_shares_from_k_on():
    chain = sample(sample_triangle("raa"), 2, vectors=True)
    k, alpha, beta = (chain.parameters[name][:, None] for name in ("k", "alpha", "beta"))
    on_curve = np.isclose(chain.vectors["column"], np.exp(alpha - beta * np.arange(12)), 1e-3, 0)
    assert on_curve[np.arange(12) >= k].all()
    assert on_curve[np.arange(12) < k].mean() < 0.02


def test_a_single_draw_from_a_pickled_fit():
    model = pickle.loads(pickle.dumps(fit(sample_triangle("raa"))))
    assert np.isfinite(model.sample(ChainRequest(Stream(0), "exponential", 1, 0)).reserve).all()


def test_the_currency_unit_does_not_matter():
    values, premium = sample_increments("raa"), np.linspace(2e4, 3e4, 10)
    base = sample(upper(values, premium)).reserve
    # A power of two changes no rounding, so the chains are the very same.
    exact = sample(upper(values * 2.0**-30, premium * 2.0**-30)).reserve
    np.testing.assert_array_equal(exact * 2.0**30, base)
    assert agree(sample(upper(values * 1e6, premium * 1e3)).reserve / 1e6, base)


@pytest.mark.parametrize("mark", ["excluded", "lumped"])
def test_a_cell_that_is_not_used_has_no_effect(mark):
    values, marked = square(), (ROWS == 2) & (COLUMNS == 3)
    first, second = (
        sample(replace(upper(v), **{mark: marked}), draws=50).reserve
        for v in (values, np.where(marked, 1e9, values))
    )
    np.testing.assert_array_equal(first, second)


@pytest.mark.parametrize("drift", [-0.04, 0.04])
def test_it_moves_from_chain_ladder_toward_a_changing_speed_of_settlement(drift):
    values = square(delays=2 * np.exp(drift * np.arange(10)))
    # The truth lies at 7.7% and 94.1%, which so many draws place to about 0.2 points.
    chain = sample(upper(values, np.full(10, 1.4e4)), draws=40_000)
    assert np.mean(chain.parameters["speed_change"] * drift < 0) > 0.95
    ladder, truth = fit_chain_ladder(values, KNOWN), values[~KNOWN].sum()
    ladder_error = np.outer(ladder.rows, ladder.columns)[~KNOWN].sum() - truth
    assert abs(chain.reserve.mean() - truth) < abs(ladder_error)
    assert holds(chain.reserve, truth, 0.9)


def test_a_calendar_step_carries_on_into_the_future():
    values = square() * np.where(ROWS + COLUMNS >= 8, 1.5, 1)
    assert holds(sample(upper(values, np.full(10, 1.4e4))).reserve, values[~KNOWN].sum())


def test_premium_sizes_an_origin_whose_claims_are_unknown():
    sizes = np.array([1.0] * 9 + [3.0])
    values = square(ultimates=1e4 * sizes)
    priced = replace(upper(values, 1.4e4 * sizes), excluded=(ROWS == 9) & KNOWN)
    assert holds(sample(priced).cells.by_origin[:, 9], values[9, 1:].sum())
    assert not holds(
        sample(replace(priced, premium=None)).cells.by_origin[:, 9], values[9, 1:].sum()
    )


def test_origins_with_no_usable_premium_are_named_and_sized_by_their_claims():
    values = square(ultimates=1e4 * np.array([1.0] * 8 + [2.0, 1.0]))
    premium = np.array([1.4e4] * 10)
    premium[[2, 5, 8]] = 0, -50, np.nan
    triangle = upper(values, premium)
    (warning,) = fit(triangle).warnings
    assert "no positive premium for origin 3, 6 and 9" in warning
    assert holds(sample(triangle).cells.by_origin[:, 8], values[8, 2:].sum())


def test_premium_that_is_mostly_missing_is_set_aside_with_a_warning():
    triangle = upper(square(), np.array([1.4e4] * 3 + [np.nan] * 7))
    assert "without premium" in fit(triangle).warnings[0]
    np.testing.assert_array_equal(
        sample(triangle, draws=50).reserve, sample(upper(square()), draws=50).reserve
    )


def test_a_book_in_run_off_projects_nothing_for_the_years_without_business():
    values = np.where(ROWS < 6, square(), 0.0)
    assert "projects nothing for origin 7, 8, 9 and 10" in fit(upper(values)).warnings[0]
    chain = sample(upper(values))
    assert not chain.cells.by_origin[:, 6:].any()
    assert holds(chain.reserve, values[~KNOWN].sum(), 0.9)


def test_a_young_origin_with_no_claims_and_nothing_to_size_it_is_not_guessed():
    triangle = upper(np.where(ROWS < 9, square(), 0.0))
    assert "projects nothing for origin 10" in fit(triangle).warnings[0]
    assert not sample(triangle).cells.by_origin[:, 9].any()


def test_steady_recoveries_give_a_negative_reserve_for_old_origins():
    values = square(delays=1.0) * np.where(COLUMNS >= 4, -1, 1)
    assert (sample(upper(values)).cells.by_origin[:, 1:6].mean(axis=0) < 0).all()


def test_a_trapezoid_with_its_early_diagonals_missing():
    values = square()[:, :6]
    known = KNOWN[:, :6] & (ROWS + COLUMNS >= 3)[:, :6]
    chain = sample(Triangle.from_increments(np.where(known, values, np.nan)))
    assert holds(chain.reserve, values[~KNOWN[:, :6]].sum())


def test_a_full_square_has_only_a_tail():
    triangle = Triangle.from_increments(square())
    assert not sample(triangle, draws=20).reserve.any()
    assert holds(sample(triangle, 40).reserve, 1e4 * np.exp(-np.arange(10, 20) / 2).sum())


@pytest.mark.parametrize("months", [(12, 12), (12, 3), (6, 6)])
def test_the_decay_is_by_the_year_at_every_grain(months):
    origin_months, development_months = months
    rows, columns = np.indices((72 // origin_months, 72 // development_months))
    means = origin_months * 1e3 * np.exp(-0.8 * columns * development_months / 12)
    values = means * np.random.default_rng(0).normal(1, 0.03, means.shape)
    known = rows * origin_months + columns * development_months < 72
    calendar = Calendar(origin_months, development_months, development_months)
    chain = sample(Triangle.from_increments(np.where(known, values, np.nan), calendar))
    beta = chain.parameters["beta"]
    assert abs(beta.mean() - 0.8) < 3 * beta.std() < 0.6
    assert holds(chain.reserve, values[~known].sum())


def test_the_horizon_and_fitted_means_agree_with_a_simulated_tail():
    triangle = sample_triangle("ghana")
    chain = sample(triangle, 10, draws=2500)
    description = fit(triangle, 10).describe("exponential", chain)
    horizon, tail = dict(description.horizon), chain.cells.tail
    error = 4 * tail.std() / np.sqrt(250)
    assert horizon[10] == pytest.approx(chain.reserve.mean())
    assert horizon[10] - horizon[0] == pytest.approx(tail.mean(), abs=error)
    assert chain.fitted[:, triangle.shape[1] :].sum() == pytest.approx(tail.mean(), abs=error)
    assert [table.name for table in description.tables] == ["parameters", "settlement"]
    assert description.warnings == ()


def test_a_mean_that_rests_on_a_few_draws_is_flagged():
    triangle = sample_triangle("raa")
    chain = sample(triangle)
    chain.reserve[0] = chain.reserve.sum()
    assert "rests on rare outcomes" in fit(triangle).describe("exponential", chain).warnings[0]


@pytest.mark.parametrize(
    ("values", "reason"),
    [
        (np.zeros((10, 10)), "at least 6 usable cells"),
        (np.where(COLUMNS == 0, 5.0, 0.0), "two origins and two development periods"),
        (np.where(COLUMNS < 2, 1.0, -5.0), "reverse their sign"),
    ],
)
def test_it_refuses_what_it_cannot_learn_from(values, reason):
    with pytest.raises(NotApplicableError, match=reason):
        fit(upper(values))

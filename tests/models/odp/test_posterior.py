"""Both samplers against exact posteriors."""

import json
from dataclasses import replace

import numpy as np
import pytest

from rjres.errors import NotApplicableError
from rjres.mcmc.diagnostics import ess_bulk, mcse_mean, rhat
from rjres.mcmc.seeding import Stream
from rjres.models.odp.fit import fit
from rjres.models.settings import Priors, Sampler, Settings, Tail
from rjres.triangle import Calendar, Triangle
from tests.models.odp.harness import ERRORS, assert_mean, assert_posterior, run, stacked
from tests.support import ROOT, sample_increments, sample_triangle
from validation.exact.odp import CURVES, Problem, exact_posterior

REFERENCE = json.loads((ROOT / "tests/data/odp_posterior.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize(
    "row", REFERENCE, ids=lambda row: f"{row['triangle']}-{row['curve']}-{row['extra_periods']}"
)
def test_default_settings_reproduce_the_reference_posteriors(row):
    settings = Settings(tail=Tail(extra_periods=row["extra_periods"]))
    fitted = fit(sample_triangle(row["triangle"]), settings)
    chains = run(fitted, row["curve"], settings.sampler.draws, settings.sampler.burn_in)
    reserve, k = stacked(chains), stacked(chains, "k")
    # The tolerances are the reference's own accuracy, which is coarser than the chains'.
    assert fitted.dispersion == pytest.approx(row["dispersion"], rel=1e-5)
    assert reserve.mean() == pytest.approx(row["mean"], rel=0.003)
    assert reserve.std() == pytest.approx(row["sd"], rel=0.02)
    for index in range(1, 22):
        assert (k == index).mean() == pytest.approx(row["truncation"].get(str(index), 0), abs=0.02)
    assert max(rhat(reserve), rhat(k)) < 1.01
    assert min(ess_bulk(reserve), ess_bulk(k)) > 0.5 * k.size


@pytest.mark.parametrize(
    ("curve", "mean", "k"),
    [
        ("exponential", 1_476_794, 7),
        ("power", 1_470_727, 7),
        ("inverse_power", 1_485_757, 10),
        ("weibull", 1_460_584, 10),
    ],
)
def test_reproduces_table_2_of_gremillet_vilar_and_miehe(curve, mean, k):
    chains = run(fit(sample_triangle("liability"), Settings()), curve)
    assert stacked(chains).mean() == pytest.approx(mean, rel=0.01)
    assert np.bincount(stacked(chains, "k").ravel()).argmax() == k


def corner(name, size):
    """A sample triangle as it stood when it had `size` origins."""
    values = sample_increments(name)[:size, :size].copy()
    values[np.add.outer(np.arange(size), np.arange(size)) >= size] = np.nan
    return values


def problem(values, excluded=(), **settings):
    used = ~np.isnan(values)
    for cell in excluded:
        used[cell] = False
    return Problem(values, used, **settings)


def with_zeros():
    values = corner("ghana", 7)
    values[2] *= 0
    values[:, 3] *= 0
    values[:, 6] *= 0
    return values


def with_negatives():
    values = corner("taylor_ashe", 6)
    values[[1, 0], [2, 4]] *= -0.3
    return values


def annual_origins_by_half_year():
    values = sample_increments("ghana")[:4, :8].copy()
    values[np.add.outer(2 * np.arange(4), np.arange(8)) >= 8] = np.nan
    return values


UNSTATED = [np.nan] * 4
PROBLEMS = {
    "thin data": problem(np.abs(corner("raa", 6)), curve="inverse_power", extra=3),
    "exclusions": problem(corner("taylor_ashe", 6), [(1, 1), (0, 3), (2, 0)], curve="weibull"),
    "zero rows and columns": problem(with_zeros()),
    "zero columns under a tail": problem(with_zeros(), extra=2),
    "sign flip": problem(with_negatives(), curve="power", extra=3),
    "net": problem(with_negatives(), flip=False),
    "trapezoid": problem(sample_increments("ghana")[:, :5], curve="power"),
    "run-off": problem(sample_increments("taylor_ashe")[:4, :8], curve="inverse_power"),
    "vague rows": problem(corner("ghana", 6), row_cv=1.5, curve="weibull"),
    "tight priors": problem(corner("ghana", 6), column_cv=0.1, curve_sd=0.3, row_cv=0.02),
    "high counts": problem(corner("liability", 6), dispersion=5.0, curve="weibull"),
    "a priori": problem(corner("ghana", 6), ultimates=np.array([*UNSTATED, 3e5, 6e5]), extra=2),
    "half-years": problem(annual_origins_by_half_year(), per_year=2, extra=4, curve="weibull"),
}


def fitted(problem, method="joint"):
    months = 12 // problem.per_year
    triangle = Triangle.from_increments(problem.values, Calendar(12, months, months))
    stated = () if problem.ultimates is None else enumerate(problem.ultimates)
    settings = Settings(
        tail=Tail(extra_periods=problem.extra),
        priors=Priors(
            row_cv=problem.row_cv,
            column_cv=problem.column_cv,
            curve_sd=problem.curve_sd,
            ultimates={str(i + 1): amount for i, amount in stated if amount > 0},
        ),
        sampler=Sampler(method=method),
        negatives="sign_flip" if problem.flip else "net",
        dispersion=problem.dispersion,
    )
    return fit(replace(triangle, excluded=triangle.observed & ~problem.used), settings)


@pytest.mark.parametrize("name", PROBLEMS)
def test_agrees_with_importance_sampling(name):
    case = PROBLEMS[name]
    exact, model = exact_posterior(case), fitted(case)
    chains = run(model, case.curve, 25_000, cells=True)
    assert model.dispersion == pytest.approx(exact.dispersion)
    assert_posterior(chains, exact)
    for origin, mean in enumerate(exact.by_origin):
        draws = np.array([chain.cells.by_origin[:, origin] for chain in chains])
        assert_mean(draws, mean, draws.std() / np.sqrt(exact.size))
    assert rhat(stacked(chains, "alpha")) < 1.01


@pytest.mark.parametrize("name", ["exclusions", "zero rows and columns", "sign flip", "run-off"])
def test_the_published_sampler_has_the_same_posterior(name):
    # Under the default prior its random walk needs tens of millions of draws to cover the ridge
    # at the last k, and until then its Monte Carlo error is understated. This prior is shorter.
    case = replace(PROBLEMS[name], curve_sd=1)
    chains = run(fitted(case, "published"), case.curve, 400_000, 50_000)
    assert ess_bulk(stacked(chains, "k")) > 100
    assert_posterior(chains, exact_posterior(case))


def test_the_published_sampler_refuses_a_zero_column_that_it_cannot_cross():
    with pytest.raises(NotApplicableError, match=r"development 4.*sampler.method"):
        fitted(PROBLEMS["zero columns under a tail"], "published")


def test_curve_probabilities_are_ratios_of_the_exact_evidence():
    case = problem(corner("ghana", 6))
    scores = fitted(case).score_curves(Stream(0))
    for field, sd, draws in (("probability", 10, 20_000), ("probability_narrow", 1, 5_000)):
        exact = [exact_posterior(replace(case, curve=curve, curve_sd=sd)) for curve in CURVES]
        odds = np.exp([each.log_evidence - exact[0].log_evidence for each in exact])
        # Each curve gets about a quarter of the draws, and at least half of them count.
        error = np.sqrt(2 * (8 / draws + 1 / min(each.size for each in exact)))
        found = [getattr(score, field) for score in scores]
        assert found == pytest.approx(odds / odds.sum(), rel=ERRORS * error)


def test_both_samplers_agree_on_the_liability_triangle():
    triangle = sample_triangle("liability")
    joint = run(fit(triangle, Settings()))
    settings = Settings(sampler=Sampler(method="published"))
    published = run(fit(triangle, settings), draws=250_000, burn_in=20_000)
    for figure in (
        stacked,
        lambda chains: (stacked(chains) - 1.474e6) ** 2,
        lambda chains: stacked(chains, "k") == 7,
        lambda chains: stacked(chains, "beta"),
    ):
        expected = figure(joint).astype(float)
        assert_mean(figure(published), expected.mean(), mcse_mean(expected))

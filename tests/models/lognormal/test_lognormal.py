from dataclasses import replace

import numpy as np
import pytest
from pydantic import ValidationError
from scipy import optimize, stats
from scipy.special import softmax

from rjres.errors import NotApplicableError
from rjres.fitting import fit as fitting
from rjres.fitting.task import FitTask, ModelRun
from rjres.mcmc.seeding import Stream
from rjres.models.lognormal import LognormalOptions, posterior
from rjres.models.settings import Sampler, Settings, Tail
from rjres.triangle import Calendar, SegmentData, Triangle
from tests.models.harness import errors, fit_model, run_model, with_fault
from tests.support import sample_increments, sample_triangle

NAME = "lognormal"


def papers_priors(number):
    columns, curve = {1: (1, 1), 2: (0.1, 1), 3: (0.1, 0.1)}[number]
    alpha, beta = {"mean": -1, "cv": curve}, {"mean": 0.25, "cv": curve}
    return {"columns": {"cv": columns}, "alpha": alpha, "beta": beta}


class Dense:
    """The paper's corollaries 3.1 and 3.2 on the full covariance matrix, with default priors."""

    def __init__(self, k, curve="exponential"):
        increments = sample_increments("taylor_ashe")
        ratios = np.log(increments[:, 1:] / np.cumsum(increments, axis=1)[:, :-1])
        self.latest, self.column = np.nansum(increments, axis=1), np.nonzero(~np.isnan(ratios))[1]
        self.ratios, j = ratios[~np.isnan(ratios)], np.arange(1, 15)
        time = j if curve == "exponential" else np.log(j)
        self.design = np.column_stack([j[:, None] == np.arange(1, k), j >= k, -time * (j >= k)])
        self.mean = np.array([*np.nanmean(ratios, axis=0)[: k - 1], 0, 0])
        self.prior = np.diag([4.0] * (k - 1) + [100.0, 100.0])

    def marginal(self, variances):
        design = self.design[self.column]
        covariance = np.diag(variances[self.column]) + design @ self.prior @ design.T
        return stats.multivariate_normal(design @ self.mean, covariance)

    def evidence(self, variances):
        return self.marginal(variances).logpdf(self.ratios)

    def reserves(self, variances, extra, draws):
        """Section 5.1, less the draws with a rising slope if there is a tail."""
        rng, marginal = np.random.default_rng(k := len(self.mean)), self.marginal(variances)
        gain = self.prior @ self.design[self.column].T @ np.linalg.inv(marginal.cov)
        covariance = self.prior - gain @ self.design[self.column] @ self.prior
        mean = self.mean + gain @ (self.ratios - marginal.mean)
        effects = rng.multivariate_normal(mean, (covariance + covariance.T) / 2, draws)
        theta = (effects[effects[:, k - 1] > 0] if extra else effects) @ self.design[: 9 + extra].T
        sds, total = np.sqrt(np.pad(variances, (0, extra), "edge")), 0
        for i, latest in enumerate(self.latest):
            ratios = rng.normal(theta[:, 9 - i :], sds[9 - i :])
            total += latest * (np.prod(1 + np.exp(ratios), axis=1) - 1)
        return total


def taylor_ashe(curve="exponential"):
    fit = fit_model(NAME, sample_triangle("taylor_ashe"))
    return fit, fit.predictives[curve]


def evidence_error(found, curve="exponential"):
    dense = [
        Dense(k, curve).evidence(v[1:]) for k, v in zip(found.ks, found.variances, strict=True)
    ]
    return np.abs(found.log_evidence - dense).max()


@pytest.mark.parametrize(
    ("priors", "k", "extra", "mean", "sd"),
    [
        (3, 9, 0, 1_438_947, 52_090),
        (1, 6, 0, 1_440_738, 53_321),
        (3, 9, 29, 1_527_078, 55_635),
        (1, 6, 29, 1_552_331, 58_950),
        (3, "individual", 0, 1_485_416, 59_816),
    ],
)
def test_tables_1_to_3(priors, k, extra, mean, sd):
    options = {"columns": {"cv": 0.1}} if k == "individual" else papers_priors(priors)
    found = run_model(NAME, sample_triangle("liability"), 25_000, extra, k=k, **options)
    assert found.pooled.reserve.mean() == pytest.approx(mean, rel=0.003)
    assert found.pooled.reserve.std() == pytest.approx(sd, rel=0.02)
    assert found.table("approximation")[1][1] == pytest.approx(mean, rel=0.003)


@pytest.mark.parametrize(("priors", "modal"), [(1, {6}), (2, {7}), (3, {9, 10})])
def test_figure_4s_modal_k(priors, modal):
    triangle = sample_triangle("liability")
    found = run_model(NAME, triangle, 10, k="most_probable", **papers_priors(priors))
    assert set(found.pooled.parameters["k"]) <= modal


def test_figure_2s_aic():
    found = run_model(NAME, sample_triangle("liability"), 10, k="aic")
    ranked = sorted(found.table("truncation"), key=lambda row: row[3])
    assert set(found.pooled.parameters["k"]) == {10}
    assert {row[0] for row in ranked[:4]} == {10, 9, 7, 11}
    assert ranked[0][4:6] == pytest.approx((-0.9060, 0.2497), abs=5e-4)


@pytest.mark.parametrize("curve", ["exponential", "inverse_power"])
def test_evidence_matches_the_full_covariance_matrix(curve):
    assert evidence_error(taylor_ashe(curve)[1].posterior, curve) < 1e-7


def test_a_planted_wrong_ratio_fails():
    fit, predictive = taylor_ashe()
    faulty = with_fault(posterior, " + np.log(priors.sds**2 / own_variances)", "")[
        "empirical_bayes"
    ]
    assert (
        evidence_error(faulty(predictive.ratios, predictive.clock, np.arange(1, 9), fit.priors)) > 1
    )


def test_sigma_maximises_the_evidence():
    found, dense = taylor_ashe()[1].posterior, Dense(4)
    best = optimize.minimize(lambda x: -dense.evidence(np.exp([*x, x[-1]])), np.full(8, -2.0))
    assert found.variances[3, 1:9] == pytest.approx(np.exp(best.x), rel=0.01)
    assert found.log_evidence[3] >= -best.fun - 1e-8


def test_the_prior_is_recovered_with_the_likelihood_off():
    fit, predictive = taylor_ashe()
    deafened = replace(predictive.ratios, squares=np.full(10, 1e14))
    found = posterior.empirical_bayes(deafened, predictive.clock, np.arange(1, 9), fit.priors)
    assert softmax(found.log_evidence) == pytest.approx(np.full(8, 1 / 8))
    assert found.covariance[2] == pytest.approx(100 * np.eye(2), abs=1e-4)
    assert found.theta_variances[-1, 1:8] == pytest.approx(4)


@pytest.mark.parametrize(("curve", "extra"), [("exponential", 5), ("inverse_power", 0)])
def test_the_average_over_k_matches_direct_simulation(curve, extra):
    found = run_model(NAME, sample_triangle("taylor_ashe"), 10_000, extra, curve)
    variances = found.fit.predictives[curve].posterior.variances[:, 1:]
    models = [(Dense(k + 1, curve), v) for k, v in enumerate(variances)]
    counts = np.random.default_rng(0).multinomial(
        60_000, softmax([d.evidence(v) for d, v in models])
    )
    parts = [d.reserves(v, extra, n) for (d, v), n in zip(models, counts, strict=True)]
    direct = np.concatenate(parts)
    for share in (0.05, 0.5, 0.995):
        error = np.sqrt(share * (1 - share) / len(direct))
        assert errors(found.pooled.reserve < np.quantile(direct, share), share, error) < 4
    likeliest = counts.argmax()
    share = len(parts[likeliest]) / len(direct)
    assert errors(found.pooled.parameters["k"] == likeliest + 1, share, 0.002) < 4


def test_a_tail_removes_rising_slopes_from_draws_and_first_order_alike():
    options = {"k": 8, "alpha": {"mean": -3, "sd": 0.3}, "beta": {"sd": 0.03}}
    found = run_model(NAME, sample_triangle("taylor_ashe"), 10_000, 5, **options)
    predictive = found.fit.predictives["exponential"]
    mean, sd = predictive.posterior.curve[7, 1], np.sqrt(predictive.posterior.covariance[7, 1, 1])
    assert found.table("slope")[0][1] == pytest.approx(stats.norm.cdf(-mean / sd))
    assert (
        errors(found.pooled.parameters["beta"], stats.truncnorm.mean(-mean / sd, np.inf, mean, sd))
        < 4
    )
    simulated, first_order = (row[1] for row in found.table("approximation"))
    assert first_order == pytest.approx(simulated, rel=0.02)
    assert "has been removed" in found.warnings


def decaying(months, curve, seed=0):
    """Ten years of a book whose yearly rate of growth follows the decay."""
    size, per_year = 120 // months, 12 // months
    years = np.arange(1, size) / per_year
    theta = 0.5 - 0.6 * years if curve == "exponential" else -1 - 1.2 * np.log(years)
    rates = np.exp(np.random.default_rng(seed).normal(theta, 0.05, (size, size - 1))) / per_year
    paid = np.cumprod(np.column_stack([np.ones(size), 1 + rates]), axis=1)
    known = np.add.outer(np.arange(size), np.arange(size)) < size
    values = np.where(known, np.diff(paid, axis=1, prepend=0), np.nan)
    return Triangle.from_increments(values, Calendar(months, months, months))


@pytest.mark.parametrize("months", [12, 3])
@pytest.mark.parametrize(
    ("curve", "alpha", "beta"), [("exponential", 0.5, 0.6), ("inverse_power", -1, 1.2)]
)
def test_the_true_decay_is_found_in_years_at_any_grain(months, curve, alpha, beta):
    found = run_model(NAME, decaying(months, curve), 200, curve=curve)
    assert max(found.fit.score_curves(Stream(0)), key=lambda s: s.probability).curve == curve
    for name, true in (("alpha", alpha), ("beta", beta)):
        draws = found.pooled.parameters[name]
        assert abs(draws.mean() - true) < 4 * draws.std() < 0.3


def test_a_decay_that_surely_rises_is_refused_whichever_curve_runs_first():
    tail = Tail(extra_periods=1)
    options = LognormalOptions(beta={"mean": -1, "sd": 0.001})
    run = ModelRun(NAME, Settings(tail=tail, sampler=Sampler(draws=20), options=options))
    with pytest.raises(NotApplicableError, match="rising in over 98%"):
        fitting.fit_model(FitTask(SegmentData(sample_triangle("ghana")), run, Stream(0)))


def test_a_users_column_mean_is_honoured():
    columns = {"means": {2: 0.0}, "sd": 1e-3}
    found = run_model(NAME, sample_triangle("ghana"), 10, k=5, columns=columns)
    assert found.table("log_ratios")[0][3] == pytest.approx(0, abs=1e-4)


def test_missing_early_increments_are_estimated_not_read_as_zero():
    values = sample_increments("ghana")
    whole = run_model(NAME, Triangle.from_increments(values)).pooled.reserve.mean()
    values[0, :2] = values[1, :1] = np.nan
    found = run_model(NAME, Triangle.from_increments(values))
    assert found.pooled.reserve.mean() == pytest.approx(whole, rel=0.01)
    assert "Increments are missing in origins 1 and 2" in found.warnings


@pytest.mark.parametrize(
    ("name", "settings", "message"),
    [
        ("raa", {}, "origin 2 at development 7 is negative.*shifted_lognormal"),
        ("ghana", {"k": 9}, "at most 8"),
        ("ghana", {"k": "individual", "extra": 1}, "no tail"),
        ("ghana", {"columns": {"means": {1: 0}}}, "names development 1"),
    ],
)
def test_what_cannot_apply(name, settings, message):
    with pytest.raises(NotApplicableError, match=message):
        fit_model(NAME, sample_triangle(name), **settings)


@pytest.mark.parametrize(
    "options", [{"k": 0}, {"k": True}, {"alpha": {"cv": 1}}, {"columns": {"cv": 1, "sd": 1}}]
)
def test_bad_options(options):
    with pytest.raises(ValidationError):
        LognormalOptions(**options)

"""One segment's pipeline: the choice of curve, convergence, precision and warnings."""

import pickle
from dataclasses import replace

import numpy as np
import pytest

from rjres.close.segment import close_main_model
from rjres.fitting.fit import compare_curves
from rjres.fitting.task import ModelRun
from rjres.models.settings import Priors, Sampler, Settings, Tail
from rjres.runner.executors.local import Inline
from rjres.runner.progress import Progress
from rjres.runner.segments import run_segments
from rjres.spec.job import SegmentJob
from rjres.triangle import SegmentData, Triangle
from tests.support import sample_increments, sample_triangle

SHORT = Sampler(draws=2_000, burn_in=200)


def job(triangle="ghana", sampler=SHORT, name="motor", **settings):
    if isinstance(triangle, str):
        triangle = sample_triangle(triangle)
    return SegmentJob(
        name, SegmentData(triangle), model=ModelRun("odp", Settings(sampler=sampler, **settings))
    )


def run_segment(job):
    return next(run_segments(Inline(), [job], Progress()))


def result(*arguments, **settings):
    return run_segment(job(*arguments, **settings)).result


def compared(job):
    return compare_curves(job.task(job.model))


def said(found, words):
    return any(words in warning for warning in found.warnings)


def untimed(found):
    return replace(found, diagnostics=replace(found.diagnostics, sampling_seconds=None))


@pytest.mark.parametrize(
    ("criterion", "field"),
    [
        ("adjusted_r2", "adjusted_r2"),
        ("predictive", "predictive_score"),
        ("probability", "probability"),
    ],
)
def test_auto_reports_the_best_curve_and_keeps_the_comparison(criterion, field):
    found = result(tail=Tail(criterion=criterion))
    best = max(found.curves, key=lambda row: getattr(row, field))
    assert len(found.curves) == 4
    assert (found.status, found.curve, best.weight) == ("ok", best.curve, 1)
    assert found.reserve.mean == pytest.approx(best.mean, rel=1e-12)
    assert found.reserve.quantiles["0.995"] == pytest.approx(best.quantile_995, rel=1e-12)


def test_naming_the_chosen_curve_or_only_comparing_gives_the_same_figures():
    automatic = result()
    named = result(tail=Tail(curve=automatic.curve))
    assert (named.reserve, named.by_origin) == (automatic.reserve, automatic.by_origin)
    assert compared(job()).curves == automatic.curves


def test_tasks_may_be_copied_and_run_in_any_order():
    def backwards(function, tasks):
        return [function(pickle.loads(pickle.dumps(task))) for task in tasks[::-1]][::-1]

    assert untimed(close_main_model(job(), backwards).result) == untimed(
        close_main_model(job()).result
    )


def test_the_seed_and_the_name_both_change_the_streams():
    jobs = job(), replace(job(), seed=1), job(name="fire")
    assert len({run_segment(each).result.reserve.mean for each in jobs}) == 3


def test_an_average_is_the_mixture_of_the_curves():
    outcome = run_segment(job("liability", tail=Tail(curve="average", extra_periods=29)))
    found, rows = outcome.result, outcome.result.curves
    weights, means, sds = np.array([(row.probability, row.mean, row.sd) for row in rows]).T
    mean = weights @ means
    sd = np.sqrt(weights @ (sds**2 + (means - mean) ** 2))
    assert found.curve == "average"
    assert found.reserve.mean == pytest.approx(mean, abs=4.5 * found.reserve.mcse)
    assert found.reserve.sd == pytest.approx(sd, abs=4.5 * sd / np.sqrt(found.diagnostics.ess))
    assert sum(origin.mean for origin in found.by_origin) == pytest.approx(found.reserve.mean)
    shares = np.bincount(outcome.posterior["curve"].ravel()) / 8_000
    assert shares == pytest.approx(weights, abs=4.5 * 0.5 / np.sqrt(8_000))


def test_the_recommendation_says_when_the_curves_are_too_close_to_call():
    assert "too close to call" in compared(job("liability")).recommendation
    ages = np.arange(14)
    counts = np.random.default_rng(0).poisson(np.tile(2e5 / np.maximum(ages, 0.7) ** 2, (14, 1)))
    clear = Triangle.from_increments(np.where(np.add.outer(ages, ages) < 14, counts, np.nan))
    sentence = compared(job(clear, tail=Tail(criterion="probability"))).recommendation
    assert sentence.startswith("Use the inverse_power curve")
    assert "too close" not in sentence


@pytest.mark.parametrize(
    "sampler", [Sampler(draws=50), Sampler(method="published", draws=500, burn_in=0)]
)
def test_short_or_sticky_chains_are_not_converged(sampler):
    found = result("liability", sampler)
    assert (found.status, found.diagnostics.converged) == ("not_converged", False)
    assert "Raise sampler.draws" in found.warnings[0]


def test_a_precision_target_doubles_the_draws_up_to_its_cap():
    named = {"tail": Tail(curve="exponential")}
    met = result(sampler=Sampler(draws=1_000, precision=0.001), **named)
    draws = met.diagnostics.draws
    assert met.diagnostics.mcse_995 <= 0.001 * met.reserve.var_995
    assert met.reserve == result(sampler=Sampler(draws=draws), **named).reserve
    half = result(sampler=Sampler(draws=draws // 2), **named)
    assert half.diagnostics.mcse_995 > 0.001 * half.reserve.var_995
    capped = result(sampler=Sampler(draws=1_000, precision=1e-6, max_draws=3_000), **named)
    assert capped.diagnostics.draws == 3_000
    assert said(capped, "Raise sampler.max_draws")


def test_warns_of_a_tail_left_out_or_not_settled_but_not_of_a_settled_one():
    assert said(result("liability"), "Set tail.extra_periods")
    slow = result("liability", tail=Tail(curve="inverse_power", extra_periods=10))
    assert said(slow, "has not settled")
    assert result("liability", tail=Tail(curve="exponential", extra_periods=40)).warnings == ()


def test_warns_of_a_large_tail_and_of_origins_already_past_it():
    trapezoid = Triangle.from_increments(sample_increments("ghana")[:, :5])
    found = result(trapezoid, tail=Tail(extra_periods=10))
    assert said(found, "lies past the last column")
    assert said(found, "origins 1, 2, 3, 4 and 5, which passed the last column")
    assert said(found, "If anything was paid in between")


def test_the_bridge_says_why_the_mean_strays_from_the_chain_ladder():
    values = sample_increments("ghana")
    values[1, 5] = -150_000
    assert "the smoothed pattern" in result(Triangle.from_increments(values)).bridge_summary
    stated = result(priors=Priors(ultimates={"10": 2e6}, row_cv=0.01))
    assert "sizing of the origins" in stated.bridge_summary


def test_says_that_a_level_common_to_all_a_priori_ultimates_is_absorbed():
    low, high = (result(priors=Priors(ultimates=[level] * 10)) for level in (4.5e5, 9e5))
    assert high.reserve.mean == pytest.approx(low.reserve.mean, rel=0.02)
    assert said(high, "Cape Cod")
    assert not said(low, "Cape Cod")


def test_a_triangle_that_cannot_be_fitted_fails_with_its_reason():
    found = result(Triangle.from_increments(sample_increments("ghana") * 0))
    assert (found.status, found.reserve) == ("failed", None)
    assert "Every usable cell is zero" in found.error


def test_further_draws_are_dumped_only_on_request():
    assert set(run_segment(job()).posterior) == {"k", "alpha", "beta"}
    outcome = run_segment(replace(job(), dump=frozenset({"row", "by_origin"})))
    assert outcome.posterior["row"].shape == outcome.predictive["by_origin"].shape == (4, 2_000, 10)
    assert "column" not in outcome.posterior


def test_a_challenger_says_which_keys_do_not_reach_it_and_fails_alone():
    settings = Settings(sampler=SHORT, priors=Priors(row_cv=0.2))
    challengers = ModelRun("shifted_lognormal", settings), ModelRun("lognormal", settings)
    found = run_segment(replace(job("raa"), challengers=challengers)).result
    assert said(found.challengers[0], "does not use priors.row_cv")
    assert (found.status, found.challengers[1].status) == ("ok", "failed")
    assert said(found, "The challenger lognormal was not fitted")


def test_the_youngest_origins_fan_ends_at_its_ultimate():
    found = result(tail=Tail(curve="exponential", extra_periods=3))
    assert found.fit.fans[-1].mean[-1] == pytest.approx(found.by_origin[-1].ultimate)

from functools import partial

import numpy as np
import pytest

from rjres.solvency.one_year import one_year, one_year_losses
from rjres.triangle import Calendar
from tests.solvency.simulated import (
    flat_triangle,
    gamma_poisson,
    log_normal_ladder,
    student_level,
    totals_of,
)
from validation.one_year import Study, sd_error


def undiscounted(cells):
    return one_year_losses(cells, np.ones(cells.by_period.shape[1]))


@pytest.mark.parametrize(
    "model",
    [
        gamma_poisson,
        partial(gamma_poisson, calendar=Calendar(), negated=0.25),
        partial(log_normal_ladder, spread=0.5),
        student_level,
    ],
    ids=["quarterly", "sign_flip", "log_normal", "student"],
)
def test_losses_match_an_exact_posterior(model):
    triangle, cells, closing = model(40_000, np.random.default_rng(0))
    exact = closing + cells.next_by_origin
    exact -= exact.mean(axis=0)
    total = exact.sum(axis=1)
    losses = undiscounted(cells)
    reserve = cells.by_origin.sum(axis=1).reshape(4, -1)
    view = one_year(
        losses, reserve, triangle.origins, cells.next_by_origin.mean(axis=0), cells.next_by_origin
    )

    assert abs(view.sd - total.std()) < 3 * view.mcse_sd
    assert abs(view.var_995 - np.quantile(total, 0.995)) < 3 * view.mcse_995
    assert np.corrcoef(losses.total, total)[0, 1] > 0.99
    assert reserve.std() - view.sd > 3 * view.mcse_sd
    for origin, truth in zip(view.by_origin[1:], exact.T[1:], strict=True):
        assert abs(origin.sd - truth.std()) < 3 * sd_error(truth)


@pytest.mark.parametrize(
    ("name", "extra_periods"), [("taylor_ashe", 0), ("taylor_ashe", 5), ("raa", 0), ("raa", 5)]
)
def test_losses_match_true_refits(name, extra_periods):
    study = Study.of(name, extra_periods, row_cv=0.1, draws=40_000)
    # The sd of a few dozen skewed losses understates its own error.
    draws = study.spaced(300)
    refits = study.refits(draws, held=True)
    assert abs(study.losses.std() - refits.std()) < 3 * sd_error(refits)
    assert np.std(refits - study.losses[draws]) < 0.2 * study.losses.std()


def test_a_worse_year_is_a_positive_loss():
    _, cells, _ = gamma_poisson(4000, np.random.default_rng(0))
    assert np.corrcoef(undiscounted(cells).total, cells.next_by_origin.sum(axis=1))[0, 1] > 0.9


def test_few_draws_do_not_inflate_the_variance():
    # The cells are independent, so next year's teach nothing and the loss is their sum alone.
    triangle, rng, excess = flat_triangle(10), np.random.default_rng(0), []
    for _ in range(200):
        cells = totals_of(triangle, rng.normal(100, 1, (100, 10, 10)))
        paid = cells.next_by_origin.sum(axis=1)
        excess.append(undiscounted(cells).total.var(ddof=1) - paid.var(ddof=1))
    assert abs(np.mean(excess)) < 3 * np.std(excess) / np.sqrt(len(excess))


def test_too_few_draws_give_the_whole_run_off_and_say_so():
    _, cells, _ = gamma_poisson(40, np.random.default_rng(0))
    losses = undiscounted(cells)
    reserve = cells.by_origin.sum(axis=1)
    assert losses.total == pytest.approx(reserve - reserve.mean())
    assert "whole run-off" in losses.warnings[0]


def test_the_present_value_weighs_each_period():
    # Period 2 repeats period 1's surprise, and so is wholly known after a year.
    surprise = np.random.default_rng(0).normal(size=4000)
    cells = np.zeros((4000, 3, 3))
    cells[:, 2, 1:] = 50 + surprise[:, None]
    losses = one_year_losses(totals_of(flat_triangle(3), cells), np.array([0.9, 0.5]))
    assert losses.present_value == pytest.approx(1.4 * (surprise - surprise.mean()), abs=1e-6)


def test_the_stated_errors_match_the_spread_between_seeds():
    triangle, views = flat_triangle(5), []
    for seed in range(40):
        cells = totals_of(triangle, np.random.default_rng(seed).gamma(5, size=(4000, 5, 5)))
        reserve = cells.by_origin.sum(axis=1).reshape(2, -1)
        views.append(
            one_year(
                undiscounted(cells), reserve, triangle.origins, np.zeros(5), cells.next_by_origin
            )
        )
    for figure, error in (("sd", "mcse_sd"), ("var_995", "mcse_995")):
        values = np.array([getattr(view, figure) for view in views])
        stated = np.mean([getattr(view, error) for view in views])
        assert abs(values.std(ddof=1) - stated) < 3 * stated / np.sqrt(2 * len(views))


def lumpy_view(seed, steadied):
    """Next year's payments come again in the year after, times a skewed factor with a mean of 1."""
    rng = np.random.default_rng(seed)
    cells = np.zeros((8000, 3, 3))
    soon = cells[:, 2, 1] = rng.lognormal(0, 0.5, 8000)
    noise = soon * (rng.gamma(0.25, 4, 8000) - 1)
    cells[:, 2, 2] = soon + noise + rng.normal(0, 0.1, 8000)
    totals = totals_of(flat_triangle(3), cells)
    if steadied:
        totals = totals._replace(unforeseen=noise[:, None] / 3)  # its scale is found by fitting
    losses = undiscounted(totals)
    return losses.figures(losses.total, cells.sum(axis=(1, 2)).reshape(2, -1))


def test_unforeseen_noise_is_taken_out_and_the_stated_error_holds_either_way():
    exact = 2 * (np.exp(0.5 * 2.5758) - np.exp(0.125))
    spreads = []
    for steadied in (False, True):
        views = [lumpy_view(seed, steadied) for seed in range(60)]
        values, stated = np.array([(view.var_995, view.mcse_995) for view in views]).T
        spreads.append(spread := values.std(ddof=1))
        assert abs(values.mean() - exact) < 3 * spread / np.sqrt(len(views))
        assert abs(spread - stated.mean()) < 3 * spread / np.sqrt(2 * len(views))
    assert spreads[1] < 0.6 * spreads[0]

"""The diagnostics against ArviZ and against their formulas."""

import math

import arviz
import numpy as np
import pytest
from scipy.linalg import eigh
from scipy.signal import lfilter

from rjres.mcmc import diagnostics


def autoregressive(correlation, chains=4, length=2001):
    noise = np.random.default_rng(1).standard_normal((chains, length))
    return lfilter([1], [1, -correlation], noise)


CASES = {
    "independent": autoregressive(0),
    "antithetic": autoregressive(-0.5),
    "sticky": autoregressive(0.97),
    "skewed": np.exp(autoregressive(0.5)),
    "discrete": np.round(autoregressive(0.6)),
    "apart": autoregressive(0.3) + np.arange(4)[:, None],
    "short": autoregressive(0.3, length=10),
}


@pytest.mark.parametrize("case", CASES)
def test_agrees_with_arviz(case):
    draws = CASES[case]
    mixing = diagnostics.mixing(draws)
    assert mixing.rhat == diagnostics.rhat(draws) == pytest.approx(arviz.rhat(draws))
    assert mixing.ess_bulk == diagnostics.ess_bulk(draws) == pytest.approx(arviz.ess(draws))
    assert mixing.ess_tail == pytest.approx(arviz.ess(draws, method="tail"))
    assert diagnostics.psrf(draws) == pytest.approx(arviz.rhat(draws, method="identity"))
    assert diagnostics.mcse_mean(draws) == pytest.approx(arviz.mcse(draws))
    assert diagnostics.mcse_quantile(draws, 0.995) == pytest.approx(
        arviz.mcse(draws, method="quantile", prob=0.995)
    )


def test_multivariate_psrf_is_the_largest_generalised_eigenvalue():
    draws = np.random.default_rng(2).standard_normal((4, 500, 3))
    draws[..., 1] += draws[..., 0] + 0.3 * np.arange(4)[:, None]
    within = np.mean([np.cov(chain.T) for chain in draws], axis=0)
    largest = eigh(np.cov(draws.mean(axis=1).T), within, eigvals_only=True)[-1]
    with_a_constant = np.concatenate([draws * [1, 1e9, 1e-9], np.ones((4, 500, 1))], axis=2)
    assert diagnostics.multivariate_psrf(with_a_constant) == pytest.approx(
        math.sqrt(499 / 500 + 5 / 4 * largest)
    )


def test_chains_stuck_apart_do_not_pass():
    assert diagnostics.rhat(np.repeat([[1.0], [2.0]], 100, axis=1)) > 1.01


def test_repeating_every_draw_changes_no_diagnostic():
    draws = np.random.default_rng(0).standard_normal((4, 400)).cumsum(axis=1) % 5
    repeated = diagnostics.mixing(draws.repeat(4, axis=1))
    assert repeated == diagnostics.mixing(draws)
    assert repeated.ess_bulk == pytest.approx(
        diagnostics.ess_bulk(draws.repeat(4, axis=1)), rel=0.05
    )

"""Each variate against SciPy's distribution function."""

import numba
import numpy as np
import pytest
from scipy import integrate, stats

from rjres.mcmc import variates

DRAWS = 400_000


@numba.njit
def draw(rng, kind, a, b):
    out, budget = np.empty(DRAWS), rng.standard_exponential()
    for n in range(DRAWS):
        if kind == 0:
            out[n], budget = variates.gamma(rng, a, b, budget)
        elif kind == 1:
            out[n] = variates.poisson(rng, a)
        elif kind == 2:
            out[n] = variates.binomial(rng, a, b)
        else:
            out[n] = variates.heavy_normal(rng)
    return out


def assert_follows(kind, a, b, distribution):
    draws = draw(np.random.default_rng(0), kind, float(a), float(b))
    points = distribution.ppf([1e-4, 0.001, 0.01, *np.linspace(0.05, 0.95, 19), 0.99, 0.9999])
    expected = distribution.cdf(points)
    found = np.searchsorted(np.sort(draws), points, side="right") / DRAWS
    assert (np.abs(found - expected) <= 4.5 * np.sqrt(expected * (1 - expected) / DRAWS)).all()


@pytest.mark.parametrize("shape", [0.3, 2, 3.5, 20, 600, 1e9])
def test_gamma(shape):
    assert_follows(0, shape, variates.gamma_scale(shape), stats.gamma(shape))


@pytest.mark.parametrize("mean", [0.01, 3, 23.9, 24, 500, 5e9])
def test_poisson(mean):
    assert_follows(1, mean, 0, stats.poisson(mean))


@pytest.mark.parametrize(
    ("trials", "chance"),
    [(1, 0.3), (2000, 1e-4), (47, 0.5), (48, 0.5), (300, 0.9), (5000, 0.02), (10**12, 1e-3)],
)
def test_binomial(trials, chance):
    assert_follows(2, trials, chance, stats.binom(trials, chance))


def test_heavy_normal_follows_its_own_density():
    draws = draw(np.random.default_rng(0), 3, 0.0, 0.0)
    for point in (-10, -3, -1, 0.5, 4):
        expected = integrate.quad(variates.heavy_normal_density.py_func, -np.inf, point)[0]
        error = np.sqrt(expected * (1 - expected) / DRAWS)
        assert (draws < point).mean() == pytest.approx(expected, abs=4.5 * error)

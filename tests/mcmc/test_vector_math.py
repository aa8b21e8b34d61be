"""The vector functions against the C library, NumPy's generator and the normal distribution."""

import numpy as np
from numba import njit
from scipy import stats

from rjres.mcmc.simd import LANES, lane_numbers, load, store
from rjres.mcmc.vector_math import exp, gamma, log, new_streams, normal, uniform


@njit
def functions(values, out):
    for n in range(0, len(values), LANES):
        store(out, (0, n), exp(load(values, n)))
        store(out, (1, n), log(load(values, n)))


@njit
def variates(streams, variances, out):
    for n in range(out.shape[1]):
        store(out, (0, n, 0), uniform(streams))
        store(out, (1, n, 0), normal(streams, load(variances, 0)))


def both(values):
    out = np.empty((2, len(values)))
    functions(values, out)
    return out


def test_exp_and_log_are_the_librarys_over_their_whole_range():
    values = np.linspace(-200, 200, 1000 * LANES)
    np.testing.assert_allclose(both(values)[0], np.exp(values), rtol=1e-13)
    values = np.concatenate([np.geomspace(1e-300, 1e300, 999 * LANES), 1 + 0.1 ** np.arange(LANES)])
    np.testing.assert_allclose(both(values)[1], np.log(values), rtol=1e-13)


def test_exp_is_held_at_its_ends_and_keeps_nan():
    found = both(np.resize([-np.inf, -1e9, 1e9, np.inf, np.nan], LANES))[0, :5]
    np.testing.assert_allclose(found, np.exp([-200, -200, 200, 200, np.nan]), rtol=1e-13)


def test_each_lane_is_numpys_generator_and_its_normals_have_their_variance():
    streams, variances = new_streams(np.random.default_rng(0)), np.linspace(0.1, 9, LANES)
    theirs, out = np.random.SFC64(), np.empty((2, 20_000, LANES))
    theirs.state = theirs.state | {"state": {"state": streams[:, 5].copy()}}
    variates(streams, variances, out)
    wanted = np.random.Generator(theirs).random((20_000, 3))[:, 0]  # a normal takes two more
    np.testing.assert_allclose(out[0, :, 5], wanted, rtol=0, atol=2.0**-52)
    standard = (out[1] / np.sqrt(variances)).ravel()
    assert stats.kstest(standard, "norm").pvalue > 0.001
    assert abs((standard**4).mean() - 3) < 4 * np.sqrt(96 / len(standard))


@njit
def gammas(streams, variances, out):
    for n in range(len(out)):
        store(out, (n, 0), gamma(streams, load(variances, 0), lane_numbers() > 0))


def test_gammas_have_their_distribution_at_every_shape():
    variances, out = np.geomspace(1e-6, 30, LANES), np.empty((20_000, LANES))
    gammas(new_streams(np.random.default_rng(0)), variances, out)
    assert not out[:, 0].any()
    for found, variance in zip(out.T[1:], variances[1:], strict=True):
        assert stats.kstest(found, "gamma", (1 / variance, 0, variance)).pvalue > 0.001 / LANES
        assert abs(found.mean() - 1) < 4 * np.sqrt(variance / len(found))

import numba
import numpy as np
from scipy import stats

from rjres.mcmc.lanes import LANES, draw_binomials, new_lanes


@numba.njit
def draw(rng, lanes, times):
    out = np.empty((times, LANES))
    for n in range(times):
        draw_binomials(rng, lanes)
        for lane in range(LANES):
            out[n, lane] = lanes.counts[lane]
    return out


def numpy_uniforms(state, times):
    bits = np.random.SFC64()
    bits.state = {**bits.state, "state": {"state": state.copy()}}
    return np.random.Generator(bits).random(times)


def test_each_lane_inverts_the_binomial_at_numpys_own_uniforms():
    rng = np.random.default_rng(0)
    lanes = new_lanes(rng)
    lanes.trials[:] = np.resize([0, 1, 3, 17, 400, 10**4, 10**11], LANES)
    lanes.chances[:] = np.minimum(0.25, np.geomspace(0.01, 99, LANES) / (lanes.trials + 1))
    states = np.concatenate(lanes.streams, axis=1).T[:LANES]
    uniforms = np.array([numpy_uniforms(state, 2_000) for state in states]).T
    expected = stats.binom.ppf(uniforms, lanes.trials, lanes.chances)
    assert np.array_equal(draw(rng, lanes, 2_000), expected)


def test_large_means_and_chances_are_drawn_too():
    rng = np.random.default_rng(0)
    lanes = new_lanes(rng)
    lanes.trials[:] = np.resize([5, 900, 10**6], LANES)
    lanes.chances[:] = np.linspace(0, 1, LANES)
    counts, law = draw(rng, lanes, 5_000), stats.binom(lanes.trials, lanes.chances)
    assert (np.abs(counts.mean(axis=0) - law.mean()) <= 4.5 * law.std() / np.sqrt(5_000)).all()

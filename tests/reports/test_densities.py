"""The smooth curves keep the draws' shape."""

import numpy as np
from scipy import stats

from rjres.reports.densities import density
from rjres.results.summaries import SortedDraws


def test_a_curve_follows_the_true_density_with_one_peak():
    # Poisson amounts lie on a lattice, which makes a plain histogram jagged.
    draws = 100.0 * np.random.default_rng(0).poisson(150, 100_000)
    curve = density("", SortedDraws.of(draws).histogram, len(draws))
    x, y = np.array(curve.x), np.array(curve.y)
    true = stats.poisson.pmf(np.round(x / 100), 150) / 100
    assert np.abs(y - true).max() < 0.08 * true.max()
    assert np.count_nonzero(np.diff(np.sign(np.diff(y)))) == 1


def test_a_certain_amount_has_no_curve():
    assert not density("", SortedDraws.of(np.full(10, 5.0)).histogram, 10).x

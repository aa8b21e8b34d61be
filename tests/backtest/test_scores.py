import numpy as np
import pytest
from scipy import stats

from rjres.backtest.scores import calibration, forecast


def test_crps_is_its_definition():
    draws = np.random.default_rng(0).gamma(2, size=300)
    expected = np.abs(draws - 3).mean() - np.abs(draws[:, None] - draws).mean() / 2
    assert forecast(draws, 3).crps == pytest.approx(expected)


def test_ties_count_by_half():
    assert forecast(np.array([0, 0, 0, 1.0]), 0).percentile == 0.375
    assert forecast(np.array([0, 0.1 + 0.2, 1, 2]), 0.3).percentile == 0.375


def test_calibration_counts_a_failure_as_a_miss():
    forecasts = [
        forecast(np.arange(1000.0), outcome) for outcome in (-1, 100.5, 400.5, 970.5, 2000)
    ]
    found = calibration([*forecasts, None], [1] * 6)
    assert found.ks == pytest.approx(stats.kstest([0, 0.101, 0.401, 0.971, 1], "uniform").statistic)
    assert (found.scored, found.inside_90, found.above_995, found.below_005) == (5, 2 / 6, 1, 1)

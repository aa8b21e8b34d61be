"""Scores of predictive distributions against outcomes."""

import math
from collections.abc import Sequence

import numpy as np

from rjres.arrays import Floats
from rjres.results.backtest import Calibration, Forecast

_KS_5_PERCENT = 1.36
"""The 95% point of Kolmogorov's distribution."""


def forecast(draws: Floats, outcome: float) -> Forecast:
    """Where the outcome y fell among the n draws, and how far from them.

    The percentile counts a tie as half. The continuous ranked probability score (CRPS) is
    E|X − y| − E|X − X'| / 2. For sorted draws, its second term is Σ (2i − n + 1) x_i / n², with i
    from 0.
    """
    ordered, count = np.sort(draws), len(draws)
    # A tie must not hang on the rounding of a sum, which changes with the currency unit.
    slack = 1e-9 * abs(outcome)
    below = np.searchsorted(ordered, (outcome - slack, np.nextafter(outcome + slack, np.inf)))
    spread = (2 * np.arange(count) - count + 1) @ ordered / count**2
    low, high = np.quantile(ordered, (0.005, 0.995)).tolist()
    return Forecast(
        mean=float(ordered.mean()),
        sd=float(ordered.std(ddof=1)),
        quantile_005=low,
        quantile_995=high,
        percentile=float(below.mean() / count),
        crps=float(np.abs(ordered - outcome).mean() - spread),
    )


def calibration(forecasts: Sequence[Forecast | None], volumes: Sequence[float]) -> Calibration:
    """How near to uniform the outcomes' percentiles are, and the mean of CRPS / volume.

    `ks` is their Kolmogorov-Smirnov distance from the uniform, and `ks_limit` its 5% critical
    value, 1.36 / √n. None stands for a failed fit, which counts as outside the central ranges and
    is left out of the other scores.
    """
    percentiles = np.sort([each.percentile for each in forecasts if each])
    count = len(percentiles)
    gaps = percentiles - np.arange(count) / max(count, 1)
    shares = [
        f.crps / volume for f, volume in zip(forecasts, volumes, strict=True) if f and volume > 0
    ]

    def inside(low: float, high: float) -> float:
        return int(np.sum((percentiles >= low) & (percentiles <= high))) / len(forecasts)

    return Calibration(
        scored=count,
        ks=float(max(gaps.max(), 1 / count - gaps.min())) if count else None,
        ks_limit=min(1.0, _KS_5_PERCENT / math.sqrt(count)) if count else None,
        inside_50=inside(0.25, 0.75),
        inside_90=inside(0.05, 0.95),
        above_995=int(np.sum(percentiles > 0.995)),
        below_005=int(np.sum(percentiles < 0.005)),
        crps=float(np.mean(shares)) if shares else None,
    )

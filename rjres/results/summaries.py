"""Moments, quantiles and histograms of simulated amounts."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from rjres.arrays import Floats
from rjres.results.figures import LEVEL, Distribution, Histogram, OneYear, Quantiles

PROBABILITIES = (
    0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.975, 0.99, 0.995, 0.999,
)  # fmt: skip
"""The levels that results.json gives for a total."""
RANGE = (0.005, 0.05, 0.25, 0.5, 0.75, 0.95, 0.995)
"""The shorter list, for origins and periods."""

_BINS = 50
"""Enough to show a shape, with a few hundred draws in each at the default length."""
_COLUMNS_AT_ONCE = 8
"""Eight floats fill a cache line."""
_ROWS_AT_ONCE = 2048
"""Their cache lines then stay in the cache while each column is copied."""
_FEW_DRAWS = 10
"""A variance that rests on so few draws changes with the seed."""


@dataclass(frozen=True)
class SortedDraws:
    """Simulated amounts, to be read by rank."""

    ordered: Floats
    """Every draw, in rising order."""
    mean: float
    sd: float

    @classmethod
    def of(cls, draws: Floats) -> "SortedDraws":
        """The draws may have any shape."""
        flat = draws.ravel()
        ordered = np.sort(flat)
        if ordered[0] == ordered[-1]:
            return cls(ordered, float(flat[0]), 0.0)
        mean = float(flat.mean())
        centred = flat - mean
        return cls(ordered, mean, math.sqrt(centred @ centred / (flat.size - 1)))

    def quantile(self, probability: float) -> float:
        """By linear interpolation between order statistics, as Excel's PERCENTILE.INC."""
        below, share = divmod(probability * (len(self.ordered) - 1), 1)
        pair = self.ordered[int(below) : int(below) + 2]
        return float(pair[0] + share * (pair[-1] - pair[0]))

    def quantiles(self, probabilities: Sequence[float] = PROBABILITIES) -> Quantiles:
        return {f"{probability:g}": self.quantile(probability) for probability in probabilities}

    @property
    def value_at_risk(self) -> float:
        """The value at risk at 99.5%."""
        return self.quantile(LEVEL)

    @property
    def tail_value_at_risk(self) -> float:
        """The mean of the worst 0.5%, in the form that also suits draws with ties."""
        threshold, size = self.value_at_risk, len(self.ordered)
        excess = self.ordered[int(LEVEL * (size - 1)) + 1 :] - threshold
        return threshold + float(excess.sum()) / max((1 - LEVEL) * size, 1)

    @property
    def cov(self) -> float | None:
        return self.sd / self.mean if self.mean > 0 else None

    @property
    def skewness(self) -> float | None:
        if self.sd == 0:
            return None
        scores = (self.ordered - self.mean) / self.sd
        return float((scores * scores) @ scores) / len(scores)

    @property
    def histogram(self) -> Histogram:
        """From the 0.1% to the 99.9% quantile, so that a stray draw cannot flatten it."""
        low, high = self.quantile(0.001), self.quantile(0.999)
        edges = np.linspace(low, high, _BINS + 1 if high > low else 2)
        # Poisson amounts can lie on an edge, where rounding must not decide their bin.
        slack = 1e-9 * (high - low)
        counts = np.searchsorted(self.ordered, edges - slack)
        counts[-1] = np.searchsorted(self.ordered, high + slack, side="right")
        size = len(self.ordered)
        return Histogram(
            edges=tuple(edges.tolist()),
            shares=tuple((np.diff(counts) / size).tolist()),
            below=int(counts[0]) / size,
            above=(size - int(counts[-1])) / size,
        )

    def instability(self, subject: str) -> tuple[str, ...]:
        """A warning when a few draws hold much of the variance."""
        size = len(self.ordered)
        if size < 100 * _FEW_DRAWS or self.sd == 0:
            return ()
        ends = np.concatenate([self.ordered[:_FEW_DRAWS], self.ordered[-_FEW_DRAWS:]])
        squares = np.sort(((ends - self.mean) / self.sd) ** 2)
        share = float(squares[-_FEW_DRAWS:].sum()) / (size - 1)
        if share < 0.25:
            return ()
        return (
            f"{_FEW_DRAWS} of the {size:,} draws hold {share:.0%} of the variance of {subject}, "
            "so its sd and TVaR, and perhaps its mean, will change with the seed. "
            "The quantiles are steadier.",
        )


def sorted_columns(draws: Floats) -> Iterator[SortedDraws]:
    """Each column of draws × quantities, copying only a few at a time."""
    for first in range(0, draws.shape[1], _COLUMNS_AT_ONCE):
        chosen = draws[:, first : first + _COLUMNS_AT_ONCE]
        block = np.empty(chosen.shape[::-1])
        for row in range(0, len(draws), _ROWS_AT_ONCE):
            block[:, row : row + _ROWS_AT_ONCE] = chosen[row : row + _ROWS_AT_ONCE].T
        yield from map(SortedDraws.of, block)


def distribution(sample: SortedDraws, mcse: float | None) -> Distribution:
    """The record of a simulated amount. `mcse` is the Monte Carlo error of its mean."""
    return Distribution(
        mean=sample.mean,
        sd=sample.sd,
        mcse=mcse,
        cov=sample.cov,
        skewness=sample.skewness,
        quantiles=sample.quantiles(),
        var_995=sample.value_at_risk,
        tvar_995=sample.tail_value_at_risk,
        excess_995=sample.value_at_risk - sample.mean,
        draws=len(sample.ordered),
        histogram=sample.histogram,
    )


def one_year_summary(loss: SortedDraws, ultimate_sd: float) -> OneYear:
    """The one-year figures that follow from the total loss alone."""
    return OneYear(
        sd=loss.sd,
        var_995=loss.value_at_risk,
        tvar_995=loss.tail_value_at_risk,
        mcse_sd=None,
        mcse_995=None,
        emergence=loss.sd / ultimate_sd if ultimate_sd > 0 else None,
        quantiles=loss.quantiles(),
        histogram=loss.histogram,
    )

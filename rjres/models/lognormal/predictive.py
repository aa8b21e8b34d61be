"""The predictive distribution under one decay: independent draws, and the first-order mean."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from scipy.special import log_ndtr, ndtri_exp, softmax

from rjres.arrays import Draws, Floats, Ints
from rjres.mcmc.jit import kernel
from rjres.models.curve_forms import CURVES, NAMES
from rjres.models.lognormal.posterior import Posterior
from rjres.models.lognormal.ratios import LogRatios
from rjres.triangle import Triangle


def clock(triangle: Triangle, curve: str, width: int) -> Floats:
    """What β multiplies: years, or their logarithm (formula 6.3). Column 0 is never on it."""
    years = np.maximum(np.arange(width), 1) / triangle.calendar.periods_per_year
    return CURVES[NAMES.index(curve)].clock(years)


@dataclass(frozen=True)
class Predictive:
    """One decay's posterior, with what is needed to project it."""

    triangle: Triangle
    ratios: LogRatios
    curve: str
    extra_periods: int
    posterior: Posterior
    choice: Floats
    """The weight of each truncation index, before any rising slope is removed."""

    @property
    def extrapolates(self) -> bool:
        """Whether the decay is carried past the last column with data, and so must fall."""
        last = np.flatnonzero(self.ratios.seen)[-1]
        return self.extra_periods > 0 or not self.ratios.empty[last + 1 :].all()

    @property
    def falling(self) -> float:
        """The posterior probability that β > 0."""
        return float(self.choice @ np.exp(self.posterior.log_falling))

    @property
    def weights(self) -> Floats:
        """Each truncation index's weight, given β > 0 if the decay is extrapolated."""
        if not self.extrapolates:
            return self.choice
        # In logarithms, as a slope that surely rises has a chance of falling that underflows.
        with np.errstate(divide="ignore"):
            return softmax(np.log(self.choice) + self.posterior.log_falling)

    @property
    def sds(self) -> Floats:
        """σ by index and column; past the last column it is the last one's."""
        padding = (0, 0), (0, self.extra_periods)
        return np.sqrt(np.pad(self.posterior.variances, padding, mode="edge"))

    @property
    def clock(self) -> Floats:
        return clock(self.triangle, self.curve, self.triangle.shape[1] + self.extra_periods)

    @property
    def offsets(self) -> Floats:
        """From a log yearly rate to a period's: −∞ for a column that projects nothing."""
        nothing = np.pad(self.ratios.empty, (0, self.extra_periods))
        nothing[0] = True
        return np.where(nothing, -np.inf, -math.log(self.triangle.calendar.periods_per_year))

    def first_order(self) -> Floats:
        """The reserve by index, with each factor replaced by its mean: formula 5.4."""
        found, columns = self.posterior, self.triangle.shape[1]
        (aa, ab), (_, bb) = found.covariance.transpose(1, 2, 0)[..., None]
        alpha, beta, t = found.curve[:, :1], found.curve[:, 1:], self.clock
        logs = alpha - beta * t + (aa - 2 * t * ab + t * t * bb) / 2
        if self.extrapolates:  # the mean of a log-normal, given β > 0
            logs += log_ndtr((beta + ab - t * bb) / np.sqrt(bb)) - found.log_falling[:, None]
        free = np.arange(columns) < found.ks[:, None]
        logs[:, :columns][free] = (found.means + found.theta_variances / 2)[free]
        with np.errstate(over="ignore", invalid="ignore"):
            growth = _log_growth(logs + self.offsets + self.sds**2 / 2)
            known = growth[:, np.maximum(self.triangle.elapsed - 1, 0)]
            today = growth[:, np.clip(self.triangle.first_future - 1, 0, len(t) - 1)]
            return (np.expm1(growth[:, -1:] - known) - np.expm1(today - known)) @ self.ratios.latest


class IndependentDraws:
    """Independent draws of the parameters, and of the cells given them."""

    def __init__(self, predictive: Predictive, rng: Generator) -> None:
        self._predictive, self._rng = predictive, rng
        self._sds, self._elapsed = predictive.sds, predictive.triangle.elapsed
        self._first = predictive.triangle.first_future

    def draw(self, count: int) -> Draws:
        predictive, found = self._predictive, self._predictive.posterior
        index = self._rng.choice(len(found.ks), count, p=predictive.weights)
        alpha, beta = self._curves(index)
        theta = alpha[:, None] - beta[:, None] * predictive.clock
        columns = predictive.triangle.shape[1]
        noise = np.sqrt(found.theta_variances)[index] * self._rng.standard_normal((count, columns))
        free = np.arange(columns) < found.ks[index, None]
        np.copyto(theta[:, :columns], found.means[index] + noise, where=free)
        theta += predictive.offsets
        with np.errstate(over="ignore", invalid="ignore"):
            paid = np.cumprod(1 + np.exp(theta + self._sds[index] ** 2 / 2), axis=1)
            paid /= paid[:, columns - 1, None]
            rows = predictive.ratios.latest / paid[:, np.maximum(self._elapsed - 1, 0)]
            shares = np.diff(paid, axis=1, prepend=0)
        k = found.ks[index].astype(np.int16)
        curve: Draws = {"index": index, "k": k, "alpha": alpha, "beta": beta}
        return {**curve, "theta": theta, "row": rows, "column": shares}

    def _curves(self, index: Ints) -> tuple[Floats, Floats]:
        found = self._predictive.posterior
        (aa, ab), (_, bb) = found.covariance[index].transpose(1, 2, 0)
        if self._predictive.extrapolates:  # β > 0, by inverting the normal's distribution
            score = -ndtri_exp(
                found.log_falling[index] - self._rng.standard_exponential(len(index))
            )
        else:
            score = self._rng.standard_normal(len(index))
        rest = np.sqrt(aa - ab * ab / bb) * self._rng.standard_normal(len(index))
        alpha, beta = found.curve[index].T
        return alpha + ab / np.sqrt(bb) * score + rest, beta + np.sqrt(bb) * score

    def project(self, block: Draws, cells: Floats, reserve: Floats) -> None:
        latest, sds = self._predictive.ratios.latest, self._sds[block["index"]]
        starts = self._elapsed, self._first
        _project(self._rng, block["theta"], sds, latest, starts, cells, reserve)


def _log_growth(log_rates: Floats) -> Floats:
    return np.logaddexp(0, log_rates).cumsum(axis=1)


@kernel
def _project(
    rng: Generator,
    theta: Floats,
    sds: Floats,
    latest: Floats,
    starts: tuple[Ints, Ints],
    cells: Floats,
    reserve: Floats,
) -> None:
    """Each increment is the cumulative amount before it times exp N(θ_j, σ_j²): formula 2.1.

    An origin grows from its last observed cell, but only its future cells are counted.
    """
    elapsed, first_future = starts
    for n in range(len(reserve)):
        total = 0.0
        for i in range(len(elapsed)):
            paid = latest[i]
            for j in range(elapsed[i], theta.shape[1]):
                amount = paid * math.exp(theta[n, j] + sds[n, j] * rng.standard_normal())
                paid += amount
                if j >= first_future[i]:
                    cells[n, i, j] = amount
                    total += amount
        reserve[n] = total

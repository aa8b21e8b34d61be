"""One Markov chain: its start, its warm-up and its blocks of draws."""

import numpy as np
from numpy.random import Generator
from scipy.linalg import block_diag

from rjres.arrays import Floats
from rjres.models.common.gaps import interpolation
from rjres.models.common.reporting import LEAST_FALLING, no_falling_slope
from rjres.models.piecewise.smoother import Evidence, Line
from rjres.models.piecewise.sweep import (
    Approximation,
    Data,
    State,
    SweepDraws,
    Workspace,
    fill_block,
)

_WARM_UP = (100, 200, 400, 1000)
"""Sweeps between refits of the approximation. The windows grow, as each better one mixes faster."""
_THIN_SD = 0.5
"""A log level this uncertain rests on about four counts, where a Gaussian is a poor likelihood."""
_START_TAU = 0.1
"""A bend of about 0.3 a year, the order of the slopes themselves. It affects only the start."""
_START_COUNT = 0.01
"""Added to every column at the start, so that a run of zeros does not sink without end."""
_NEWTON_STEPS = 60
"""Each moves a log level by 1 at most, and no level lies that far from an even share."""
_SKIP_ALLOWANCE = 200
"""Draws added to a block's length when bounding its skips, so that a short one does not fail."""


class Walker:
    """A chain that has been warmed up, and whose moves no longer change."""

    def __init__(self, rng: Generator, data: Data, sweeps: int = 1) -> None:
        self._rng, self._data, self._sweeps = rng, data, sweeps
        rows, width = data.used.shape
        size, start = width - data.free, _smooth_start(data)
        centre = start[data.free :]
        self._approximation = Approximation(
            centre, np.exp(centre), np.exp(centre), np.ones(size, dtype=bool)
        )
        knots = data.columns.odds > 0
        line = Line(centre.copy(), knots, np.pad(_bends(centre, data.columns.years), 1) * knots)
        tau = np.array([_START_TAU * np.exp(rng.standard_normal())])
        self._state = State(np.ones(rows), np.exp(start), line, tau, np.zeros(2, dtype=np.int64))
        self._space = Workspace(
            row_exposure=np.zeros(rows),
            exposure=np.zeros(width),
            evidence=Evidence(np.zeros(size), np.zeros(size), np.zeros((size, 5))),
            line=Line(np.zeros(size), np.zeros(size, dtype=bool), np.zeros(size)),
            shares=np.zeros(size),
        )
        for count in _WARM_UP:
            self._adapt(self._fill(count, 1, 0).levels[count // 4 :, data.free :])
        self._state.accepted[:] = 0

    @property
    def acceptance(self) -> float:
        return float(self._state.accepted[0] / self._state.accepted[1])

    def burn_in(self, draws: int) -> None:
        if draws:
            self._fill(1, draws * self._sweeps, 0)

    def draw(self, count: int, falling: bool = False) -> SweepDraws:
        """The next draws; with `falling`, only those whose last slope falls."""
        return self._fill(
            count, self._sweeps, int((count + _SKIP_ALLOWANCE) / LEAST_FALLING) * falling
        )

    def _fill(self, count: int, sweeps: int, most_skipped: int) -> SweepDraws:
        rows, width = self._data.used.shape
        block = SweepDraws(
            rows=np.empty((count, rows)),
            levels=np.empty((count, width)),
            knots=np.empty((count, width - self._data.free), dtype=bool),
            tau=np.empty(count),
            skipped=np.zeros(count, dtype=np.int64),
        )
        arguments = self._rng, self._data, self._approximation, self._state, self._space, block
        if not fill_block(*arguments, sweeps, most_skipped):
            raise no_falling_slope()
        return block

    def _adapt(self, levels: Floats) -> None:
        """Fit the approximation to the draws so far, by regressing exp β on β."""
        shares, centre = np.exp(levels), levels.mean(axis=0)
        height, variance = shares.mean(axis=0), levels.var(axis=0)
        covariance = ((shares - height) * (levels - centre)).mean(axis=0)
        curvature = (covariance + 1e-6 * height) / (variance + 1e-6)
        self._approximation = Approximation(centre, height, curvature, variance > _THIN_SD**2)


def _smooth_start(data: Data) -> Floats:
    """Log levels near the posterior mode, with every knot in that may be: Newton's method.

    With large counts the approximation is good only there, so a chain begun far off would stick.
    """
    years, width = data.columns.years, len(data.counts)
    corners = np.concatenate([[True], data.columns.odds[1:-1] > 0, [True]])
    design = block_diag(np.eye(data.free), interpolation(years[corners], years))
    bending = _bends(design[:, data.free :], years)
    penalty = bending @ bending.T / _START_TAU
    counts = data.counts + _START_COUNT
    heights = np.full(len(design), -np.log(width))
    for _ in range(_NEWTON_STEPS):
        shares = np.exp(heights @ design)
        expected = (
            data.row_counts / (data.used @ shares)
        ) @ data.used * shares + _START_COUNT * shares
        curvature = (design * expected) @ design.T + penalty
        move = np.linalg.solve(curvature, design @ (counts - expected) - penalty @ heights)
        heights += np.clip(move, -1, 1)
    levels = heights @ design
    # The scale at which the sampler keeps the rows.
    return levels + np.log(data.row_weights @ (data.row_counts / (data.used @ np.exp(levels))))


def _bends(levels: Floats, years: Floats) -> Floats:
    return np.diff(np.diff(levels) / np.diff(years))

"""One Markov chain: its start, its warm-up and its blocks of draws."""

import numpy as np
from numpy.random import Generator
from scipy.linalg import block_diag

from rjres.arrays import Floats
from rjres.models.common.gaps import interpolation
from rjres.models.common.reporting import LEAST_FALLING, no_falling_slope
from rjres.models.piecewise.smoother import Evidence, Line
from rjres.models.piecewise.sweep import Data, StandIn, State, SweepDraws, Workspace, fill_block

_WARM_UP = (100, 200, 400, 1000)
"""Sweeps between refits of the stand-in. The windows grow, as each better stand-in mixes faster."""
_THIN_SD = 0.5
"""A log level this uncertain rests on about four counts, where a Gaussian is a poor likelihood."""
_START_TAU = 0.1
"""A bend of about 0.3 a year, the order of the slopes themselves. It affects only the start."""


class Walker:
    """A chain that has been warmed up, and whose moves no longer change."""

    def __init__(self, rng: Generator, data: Data, sweeps: int = 1) -> None:
        self._rng, self._data, self._sweeps = rng, data, sweeps
        rows, width = data.used.shape
        size, start = width - data.free, _smooth_start(data)
        centre = start[data.free :]
        self._stand_in = StandIn(centre, np.exp(centre), np.exp(centre), np.ones(size, dtype=bool))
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
        return self._fill(count, self._sweeps, int((count + 200) / LEAST_FALLING) * falling)

    def _fill(self, count: int, sweeps: int, most_skipped: int) -> SweepDraws:
        rows, width = self._data.used.shape
        block = SweepDraws(
            rows=np.empty((count, rows)),
            levels=np.empty((count, width)),
            knots=np.empty((count, width - self._data.free), dtype=bool),
            tau=np.empty(count),
            skipped=np.zeros(count, dtype=np.int64),
        )
        arguments = self._rng, self._data, self._stand_in, self._state, self._space, block
        if not fill_block(*arguments, sweeps, most_skipped):
            raise no_falling_slope()
        return block

    def _adapt(self, levels: Floats) -> None:
        """Fit the stand-in to the draws so far, by regressing exp β on β."""
        shares, centre = np.exp(levels), levels.mean(axis=0)
        height, variance = shares.mean(axis=0), levels.var(axis=0)
        covariance = ((shares - height) * (levels - centre)).mean(axis=0)
        curvature = (covariance + 1e-6 * height) / (variance + 1e-6)
        self._stand_in = StandIn(centre, height, curvature, variance > _THIN_SD**2)


def _smooth_start(data: Data) -> Floats:
    """Log levels near the posterior mode, with every knot in that may be: Newton's method.

    With large counts the stand-in is good only there, and a chain begun far off could not move.
    """
    years, width = data.columns.years, len(data.counts)
    corners = np.concatenate([[True], data.columns.odds[1:-1] > 0, [True]])
    basis = block_diag(np.eye(data.free), interpolation(years[corners], years))
    bending = _bends(basis[:, data.free :], years)
    penalty = bending @ bending.T / _START_TAU
    # A little on every column keeps a run of zeros from sinking without end.
    counts = data.counts + 0.01
    heights = np.full(len(basis), -np.log(width))
    for _ in range(60):
        shares = np.exp(heights @ basis)
        expected = (data.row_counts / (data.used @ shares)) @ data.used * shares + 0.01 * shares
        curvature = (basis * expected) @ basis.T + penalty
        move = np.linalg.solve(curvature, basis @ (counts - expected) - penalty @ heights)
        heights += np.clip(move, -1, 1)
    levels = heights @ basis
    # The scale at which the sampler keeps the rows.
    return levels + np.log(data.row_weights @ (data.row_counts / (data.used @ np.exp(levels))))


def _bends(levels: Floats, years: Floats) -> Floats:
    return np.diff(np.diff(levels) / np.diff(years))

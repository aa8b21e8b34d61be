"""One Markov chain: its start, its warm-up and its blocks of draws."""

import numpy as np
from numpy.random import Generator

from rjres.arrays import Floats, Mask
from rjres.models.piecewise.smoother import Evidence, Line
from rjres.models.piecewise.sweep import Block, Data, StandIn, State, Workspace, fill_block
from rjres.models.reporting import LEAST_FALLING, no_falling_slope

_WARM_UP = (100, 200, 400, 1000)
_THIN_SD = 0.5
_START_TAU = 0.1


def smooth_start(used: Floats, row_counts: Floats, counts: Floats, bending: Floats) -> Floats:
    """Log column levels near the posterior: Newton's method with the line's bends penalised."""
    penalty = bending.T @ bending / _START_TAU
    # A little on every column keeps a run of zeros from sinking without end.
    counts = counts + 0.01
    levels = np.log(counts / used.sum(axis=0))
    for _ in range(40):
        expected = (row_counts / (used @ np.exp(levels))) @ used * np.exp(levels)
        move = np.linalg.solve(np.diag(expected) + penalty, counts - expected - penalty @ levels)
        levels += np.clip(move, -1, 1)
    return levels - levels.max()


class Walker:
    """A chain that has been warmed up, and whose moves no longer change."""

    def __init__(self, rng: Generator, data: Data, start: Floats, sweeps: int = 1) -> None:
        self._rng, self._data, self._sweeps = rng, data, sweeps
        rows, width = data.used.shape
        size, odds = width - data.free, data.columns.odds
        centre = start[data.free :]
        self._stand_in = StandIn(centre, np.exp(centre), np.exp(centre), np.ones(size, dtype=bool))
        line = _line_through(centre, data.columns.years, rng.random(size) < 1 - 1 / (1 + odds))
        shares = np.exp(np.concatenate([start[: data.free], line.levels]))
        tau = np.array([_START_TAU * np.exp(rng.standard_normal())])
        self._state = State(np.ones(rows), shares, line, tau, np.zeros(2, dtype=np.int64))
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

    def draw(self, count: int, falling: bool = False) -> Block:
        """The next draws; with `falling`, only those whose last slope falls."""
        return self._fill(count, self._sweeps, int((count + 200) / LEAST_FALLING) * falling)

    def _fill(self, count: int, sweeps: int, most_skipped: int) -> Block:
        rows, width = self._data.used.shape
        block = Block(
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


def _line_through(levels: Floats, years: Floats, knots: Mask) -> Line:
    """The line with these knots that meets the levels at each of them and at both ends."""
    corners = np.concatenate([[True], knots[1:-1], [True]])
    joined = np.interp(years, years[corners], levels[corners])
    bends = np.pad(np.diff(np.diff(joined) / np.diff(years)), 1)
    return Line(joined, knots, bends * knots)

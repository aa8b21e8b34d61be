"""Turns kept states into simulated future cells, a block of draws at a time."""

import math

import numpy as np
from numpy.random import Generator

from rjres.arrays import Floats
from rjres.mcmc.vector_math import new_streams
from rjres.models.dynamic import indices
from rjres.models.dynamic.effects import Effects
from rjres.models.dynamic.indices import CASE, FIRST_GROUP, NOISE_SCALES, PAID
from rjres.models.dynamic.layout import whole_vectors
from rjres.models.dynamic.noise import CEASED
from rjres.models.dynamic.posterior import Posterior
from rjres.models.dynamic.process import DrawnParameters, Future, Simulated, simulate

DRAWS_A_STATE = 4
"""Neighbouring draws share their parameters but not their futures, as a state costs more."""
_BLOCK_CELLS, _FEWEST_LANES, _MOST_LANES = 400_000, 64, 2048
"""A block's cells should stay in the processor's cache, and its draws should fill the vectors."""


class Projector:
    def __init__(self, rng: Generator, posterior: Posterior, draws: int) -> None:
        self._rng, self._posterior = rng, posterior
        self._future = future_of(posterior, posterior.extra_periods)
        origins, width = self._future.ahead.shape
        lanes = _BLOCK_CELLS // (origins * width * _FEWEST_LANES) * _FEWEST_LANES
        self.lanes = min(max(lanes, _FEWEST_LANES), _MOST_LANES, whole_vectors(draws))
        self._streams = new_streams(rng, self.lanes)
        self.simulated = Simulated(
            cells=np.zeros((self.lanes, origins, width)),
            reserve=np.zeros(self.lanes),
            closing=np.zeros((origins, self.lanes)),
            cell_sums=np.zeros((origins, width)),
            lanes=np.zeros((6, self.lanes)),
        )

    def project(self, effects: Effects, log_scales: Floats, draws: int) -> None:
        """Fill the first `draws` of `simulated`, from the states that serve them."""
        states = np.minimum(np.arange(self.lanes), draws - 1) // DRAWS_A_STATE

        def by_draw(values: Floats) -> Floats:
            return values.take(states, axis=-1)

        ceased = ceased_chances(self._posterior, effects, log_scales)
        block = DrawnParameters(
            level=by_draw(effects.level),
            speed=by_draw(effects.speed),
            patterns=by_draw(effects.patterns),
            calendars=self._calendars(np.exp(by_draw(log_scales.T))),
            noises=by_draw(noises_of(log_scales)),
            slack_factors=by_draw(np.exp(effects.singles[: indices.RELEASE])),
            release=by_draw(effects.singles[indices.RELEASE]),
            going_on=(self._rng.random(self.lanes) >= by_draw(ceased)).astype(float),
            ratios=by_draw(opening_ratios(self._posterior, effects)),
        )
        simulate(self._streams, self._future, block, draws, self.simulated)

    def _calendars(self, scales: Floats) -> Floats:
        """The walks onward from the latest diagonal. Every factor has a mean of 1."""
        future, years = self._future, self._posterior.layout.period_years
        walks = np.zeros((2, future.ahead.max() + 1, self.lanes))
        for m in range(future.measures):
            sd = scales[indices.STRENGTH_SD if m == CASE else indices.CALENDAR_SD] * math.sqrt(
                years
            )
            steps = self._rng.standard_normal(walks[m, 1:].shape)
            np.cumsum(sd * (steps - sd / 2), axis=0, out=walks[m, 1:])
        return walks


def future_of(posterior: Posterior, extra_periods: int) -> Future:
    layout, triangle = posterior.layout, posterior.triangle
    width = layout.columns + extra_periods
    rows, columns = np.indices((layout.origins, width), dtype=np.int64)
    return Future(
        first=np.where(posterior.book.live, np.minimum(triangle.first_future, width), width),
        ahead=np.maximum(rows * layout.periods_per_origin + columns - layout.diagonals + 1, 0),
        tilts=layout.tilts(columns[0]),
        slacks=layout.slacks(columns[0]),
        idle_from=posterior.book.idle_from,
        measures=posterior.likelihood.cells.measures,
        periods_per_year=triangle.calendar.periods_per_year,
        unit=posterior.book.unit,
    )


def noises_of(log_scales: Floats) -> Floats:
    """Measures × the fields of `Noise` × states."""
    scales = np.exp(log_scales[:, :FIRST_GROUP].T).reshape(2, NOISE_SCALES, -1)
    dispersion, cv, nil_size, odds, reach, size = scales.swapaxes(0, 1)
    fields = (dispersion, cv**2, 1 / (dispersion * nil_size), odds / (1 + odds))
    return np.stack([*fields, 1 / (dispersion * reach), size], axis=1)


def ceased_chances(posterior: Posterior, effects: Effects, log_scales: Floats) -> Floats:
    """For each state: the chance that the idle columns are nil because payments have ceased."""
    cells = posterior.likelihood.cells
    if not len(cells.idle):
        return np.zeros(len(log_scales))
    rows, columns, diagonals = cells.places[:, cells.idle]
    lines = effects.level[rows] + effects.speed[rows] * cells.tilts[PAID, cells.idle, None]
    sizes = np.exp(lines + effects.patterns[PAID, columns] + effects.calendars[PAID, diagonals])
    if cells.measures > 1:
        # Every opening case reserve that is known there is nil.
        slack = cells.slacks[PAID, cells.idle, None] * np.exp(effects.singles[indices.PAID_SLACK])
        sizes *= slack / (slack + 1)
    nil_size = np.exp(log_scales[:, indices.DISPERSION] + log_scales[:, indices.NIL_SIZE])
    return CEASED / (CEASED + (1 - CEASED) * np.exp(-sizes.sum(axis=0) / nil_size))


def opening_ratios(posterior: Posterior, effects: Effects) -> Floats:
    """Origins × states: the latest case reserve over its usual size; 1 where none is known.

    One that is older than the origin's last payment fades toward 1, as it is expected to.
    """
    layout, cases = posterior.layout, posterior.book.cases
    ratios = np.ones_like(effects.level)
    if cases is None:
        return ratios
    rows = np.flatnonzero(cases.known.any(axis=1))
    last = layout.columns - 1 - cases.known[rows, ::-1].argmax(axis=1)
    lines = effects.level[rows] + effects.speed[rows] * layout.tilts(last)[CASE, :, None]
    lines += effects.patterns[CASE, last]
    lines += effects.calendars[CASE, rows * layout.periods_per_origin + last]
    found = np.maximum(cases.amounts[rows, last], 0)[:, None] * np.exp(-np.maximum(lines, -200))
    slack = layout.slacks(last + 1)[CASE, :, None] * np.exp(effects.singles[indices.CASE_SLACK])
    stale = np.maximum(posterior.triangle.first_future[rows] - 1 - last, 0)
    ratios[rows] = 1 + (found - 1) * (1 + slack) ** -stale[:, None]
    return ratios

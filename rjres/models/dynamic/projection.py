"""Turns kept states into simulated future cells, a block of draws at a time."""

import math

import numpy as np
from numpy.random import Generator

from rjres.arrays import Floats, Ints
from rjres.mcmc.simd import LANES, aligned_zeros, whole_vectors
from rjres.mcmc.vector_math import new_streams
from rjres.models.common.cell_vectors import new_slot_totals
from rjres.models.common.cells import CellTotals, new_totals
from rjres.models.dynamic import indices
from rjres.models.dynamic.effects import Effects
from rjres.models.dynamic.following import claim_size
from rjres.models.dynamic.indices import CASE, FIRST_GROUP, NOISE_SCALES, PAID
from rjres.models.dynamic.layout import Layout
from rjres.models.dynamic.noise import CEASED
from rjres.models.dynamic.posterior import Posterior
from rjres.models.dynamic.process import (
    DRAWS_A_STATE,
    SLOTS,
    Future,
    Parameters,
    Simulated,
    Workspace,
    simulate,
)
from rjres.models.dynamic.sweep import States

_BLOCK_VALUES = 150_000
"""States × columns: enough to hide the cost of calling NumPy, and few enough to stay cached."""
_DISPERSIONS = [indices.DISPERSION, *range(indices.FIRST_STEP, NOISE_SCALES)]


class Projector:
    """Fills `simulated` for one chain."""

    def __init__(
        self, rng: Generator, posterior: Posterior, draws: int, totals: CellTotals
    ) -> None:
        self._streams, self._posterior = new_streams(rng), posterior
        self._future = _future_of(posterior)
        origins, width = self._future.ahead.shape
        self.block = whole_vectors(_BLOCK_VALUES // (origins + width) + 1)
        """How many states to give `project` at a time. Only a chain's last block may be shorter."""
        self.simulated = Simulated(np.zeros(draws), np.zeros((origins, width)), totals)
        self._space = Workspace(
            slots=np.arange(SLOTS, dtype=np.int64).reshape(DRAWS_A_STATE, LANES).T.ravel(),
            calendars=aligned_zeros(2, self._future.ahead.max() + 1, SLOTS),
            counted=aligned_zeros(2, SLOTS),
            weights=aligned_zeros(2, width, LANES),
            dispersions=aligned_zeros(2, width, LANES),
            inverse_dispersions=aligned_zeros(2, width, LANES),
            usual=aligned_zeros(2, width, LANES),
            due=aligned_zeros(2, self._future.ahead.max() + 1, LANES),
            cells=aligned_zeros(width, SLOTS),
            closing=aligned_zeros(origins, SLOTS),
            unforeseen=aligned_zeros(1, SLOTS),
            reserves=aligned_zeros(SLOTS),
            sums=new_slot_totals(totals, SLOTS),
        )
        self._space.calendars[:, 0] = 1

    def project(self, effects: Effects, log_scales: Floats, start: int) -> None:
        """Simulate the draws that these states serve, from draw `start` on."""
        posterior, spare = self._posterior, whole_vectors(len(log_scales)) - len(log_scales)
        ceased, log_scales = ceased_chances(posterior, effects, log_scales), log_scales.copy()
        # Fewer and larger claims, with the sign of a cell of a given size as it was.
        log_scales[:, indices.DISPERSION] += math.log(posterior.lumpiness)
        log_scales[:, indices.CELL_CV] += math.log(posterior.lumpiness) / 2
        log_scales[:, indices.RECOVERY_REACH] -= math.log(posterior.lumpiness)
        yearly_sds = np.exp(log_scales[:, [indices.CALENDAR_SD, indices.STRENGTH_SD]].T)
        parameters = Parameters(
            level=effects.level,
            speed=effects.speed,
            patterns=effects.patterns,
            walk_variances=yearly_sds**2 * posterior.layout.period_years,
            log_dispersions=_by_measure(log_scales)[:, _DISPERSIONS],
            noises=noises_of(log_scales),
            slack_factors=np.exp(effects.singles[: indices.RELEASE]),
            release=effects.singles[indices.RELEASE],
            ceased=ceased,
            ratios=opening_ratios(posterior, effects),
        )
        parameters = Parameters._make(_padded(values, spare) for values in parameters)
        simulate(self._streams, self._future, parameters, self._space, self.simulated, start)


def simulated_means(rng: Generator, posterior: Posterior, states: States) -> Floats:
    """Origins × columns: each future cell's mean over the draws that these states serve."""
    draws = len(states.k) * DRAWS_A_STATE
    no_totals = new_totals(posterior.triangle, posterior.extra_periods, 0)
    projector = Projector(rng, posterior, draws, no_totals)
    projector.project(posterior.effects(states), states.log_scales, 0)
    return projector.simulated.cell_sums / draws


def _padded(values: Floats, spare: int) -> Floats:
    """With the last state repeated."""
    padded = aligned_zeros(*values.shape[:-1], values.shape[-1] + spare)
    padded[..., : values.shape[-1]], padded[..., values.shape[-1] :] = values, values[..., -1:]
    return padded


def _future_of(posterior: Posterior) -> Future:
    layout, triangle = posterior.layout, posterior.triangle
    width = layout.columns + posterior.extra_periods
    rows, columns = np.indices((layout.origins, width), dtype=np.int64)
    ahead = np.maximum(rows * layout.periods_per_origin + columns - layout.diagonals + 1, 0)
    is_soon = columns < triangle.first_future[:, None] + triangle.calendar.periods_per_year
    return Future(
        first=np.where(posterior.book.live, np.minimum(triangle.first_future, width), width),
        ahead=ahead,
        year_ahead=int(ahead[is_soon].max()),
        tilts=layout.tilts(columns[0]),
        slacks=layout.slacks(columns[0]),
        ramps=layout.ramps(columns[0]),
        columns=layout.columns,
        idle_from=posterior.book.idle_from,
        measures=posterior.likelihood.cells.measures,
        periods_per_year=triangle.calendar.periods_per_year,
        unit=posterior.book.unit,
    )


def _by_measure(log_scales: Floats) -> Floats:
    """Measures × the log scales of the noise × states."""
    return log_scales[:, :FIRST_GROUP].T.reshape(2, NOISE_SCALES, -1)


def noises_of(log_scales: Floats) -> Floats:
    """Measures × the fields of `Noise` × states."""
    scales = np.exp(_by_measure(log_scales)[:, : indices.FIRST_STEP])
    _, cv, nil_size, odds, reach, size = scales.swapaxes(0, 1)
    return np.stack([cv**2, 1 / nil_size, odds / (1 + odds), 1 / reach, size], axis=1)


def dispersions_of(layout: Layout, log_scales: Floats, columns: Ints) -> Floats:
    """Measures × columns × states: φ."""
    shapes = np.vstack([np.ones(len(columns)), layout.ramps(columns)])
    return np.exp(shapes.T @ _by_measure(log_scales)[:, _DISPERSIONS])


def ceased_chances(posterior: Posterior, effects: Effects, log_scales: Floats) -> Floats:
    """For each state: the chance that the idle columns are nil because payments have ceased."""
    cells = posterior.likelihood.cells
    if not len(cells.idle):
        return np.zeros(len(log_scales))
    rows, columns = np.nonzero(posterior.book.idle)
    diagonals = rows * posterior.layout.periods_per_origin + columns
    lines = effects.level[rows] + effects.speed[rows] * cells.tilts[PAID, columns, None]
    sizes = np.exp(lines + effects.patterns[PAID, columns] + effects.calendars[PAID, diagonals])
    if posterior.book.cases is not None:
        # Every opening case reserve that is known there is nil.
        slack = posterior.layout.odds(columns, effects.singles)[PAID]
        linked = posterior.book.cases.known[rows, columns - 1, None]
        factor = np.where(linked, slack / (slack + 1), 1)
        sizes *= factor / claim_size(factor)
    sizes /= dispersions_of(posterior.layout, log_scales, columns)[PAID]
    nil_size = np.exp(log_scales[:, indices.NIL_SIZE])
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
    slack = layout.odds(last + 1, effects.singles)[CASE]
    stale = np.maximum(posterior.triangle.first_future[rows] - 1 - last, 0)
    ratios[rows] = 1 + (found - 1) * (1 + slack) ** -stale[:, None]
    return ratios

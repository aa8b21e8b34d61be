"""Reduces simulated cells as they are made, so that draws × cells is never held."""

import math
from typing import NamedTuple

import numpy as np

from rjres.arrays import Floats, Ints, Mask
from rjres.mcmc.jit import kernel, step
from rjres.models.common.tally import Tally
from rjres.triangle import Triangle

# The fan charts show the youngest origins, and this many paths a chain steady their 5% bands.
_FAN_ORIGINS = 3
_FAN_PATHS = 500
_STEP_BITS = 20
"""A step is then under a millionth of a year's payments, and an amount packs into two bytes."""


class CellTotals(NamedTuple):
    """Sums of the future cells, one row a draw.

    A cell's payment period is its distance from its origin's last observed cell. The next year
    is the first `periods_per_year` payment periods.
    """

    by_origin: Floats
    """Draws × origins."""
    by_period: Floats
    """Draws × payment periods."""
    next_by_origin: Floats
    """Draws × origins: the next year's payments."""
    next_by_development: Floats
    """Draws × columns: the same by column. It has no columns when development is annual."""
    tail: Floats
    """Draws: the cells past the last observed column."""
    held_out: Floats
    """Draws × 2: the cells marked in `scored`, in all and in the next year."""
    paths: Floats
    """A thinned sample of the youngest origins' cells: paths × origins × columns."""
    cell_sums: Floats
    """Origins × columns: each future cell summed over the draws."""
    signals: Floats
    """Draws × whatever else will be known in a year, such as the next reported diagonal. The
    model fills it in, and the one-year view learns from it."""
    unforeseen: Floats
    """Draws × at most 1: a part of the payments after next year whose mean is nil, whatever that
    year brings. The one-year view takes it out, and so learns from less noise."""
    origin_weights: Floats
    period_weights: Floats
    tail_weight: float
    step: float
    """The power of two whose multiples `cell_vectors` rounds each cell to."""
    weighed: Floats
    """Room for one draw's weighted cells. It has no rows when every weight is 1."""
    first_future: Ints
    """Each origin's first future column."""
    scored: Mask
    """It has no rows when nothing is held out."""
    observed_columns: int
    periods_per_year: int


BY_DRAW = (
    "by_origin",
    "by_period",
    "next_by_origin",
    "next_by_development",
    "tail",
    "held_out",
    "signals",
    "unforeseen",
)
"""The fields of `CellTotals` that have a row for each draw."""


def new_totals(
    triangle: Triangle,
    extra_periods: int,
    draws: int,
    tally: Tally | None = None,
    signals: int = 0,
    unforeseen: bool = False,
) -> CellTotals:
    """Empty totals, with room for that many `signals` a draw, and for what is `unforeseen`."""
    tally = tally or Tally()
    held_out = tally.held_out
    origins, columns = triangle.shape
    width = columns + extra_periods
    first_future = np.minimum(triangle.first_future, width)
    periods = width - int(first_future.min())
    periods_per_year = triangle.calendar.periods_per_year
    return CellTotals(
        by_origin=np.zeros((draws, origins)),
        by_period=np.zeros((draws, periods)),
        next_by_origin=np.zeros((draws, origins)),
        next_by_development=np.zeros(
            (draws, min(width, columns + periods_per_year) if periods_per_year > 1 else 0)
        ),
        tail=np.zeros(draws),
        held_out=np.zeros((draws, 2)),
        paths=np.zeros((min(draws, _FAN_PATHS), min(origins, _FAN_ORIGINS), width)),
        cell_sums=np.zeros((origins, width)),
        signals=np.zeros((draws, signals)),
        unforeseen=np.zeros((draws, int(unforeseen))),
        origin_weights=_or_ones(tally.origin_weights, origins),
        period_weights=_or_ones(tally.period_weights, periods),
        tail_weight=float(tally.tail_weight),
        step=_step(triangle),
        weighed=np.zeros((origins * tally.has_weights, width)),
        first_future=first_future,
        scored=np.zeros((0, width), dtype=bool) if held_out is None else held_out.copy(),
        observed_columns=columns,
        periods_per_year=periods_per_year,
    )


def _step(triangle: Triangle) -> float:
    """From the last year's payments, as a book in run-off may owe little of all that it paid."""
    sizes, diagonals = np.abs(triangle.increments), triangle.diagonals
    recent = diagonals > diagonals[sizes > 0].max(initial=0) - triangle.calendar.periods_per_year
    return math.ldexp(1, math.frexp(sizes[recent].sum())[1] - 1 - _STEP_BITS)


def _or_ones(weights: Floats | None, size: int) -> Floats:
    return np.ones(size) if weights is None else np.array(weights[:size], dtype=np.float64)


@step
def add_draw(totals: CellTotals, draw: int, cells: Floats) -> None:
    """Add one draw, from a kernel. `cells` is origins × columns; only the future is read."""
    if len(totals.weighed):
        _weigh(totals, cells)
        _add_sums(totals, draw, totals.weighed)
    else:
        _add_sums(totals, draw, cells)


@step
def _weigh(totals: CellTotals, cells: Floats) -> None:
    for i in range(len(cells)):
        first = totals.first_future[i]
        for j in range(first, cells.shape[1]):
            weight = totals.origin_weights[i] * totals.period_weights[j - first]
            if j >= totals.observed_columns:
                weight *= totals.tail_weight
            totals.weighed[i, j] = cells[i, j] * weight


@step
def _add_sums(totals: CellTotals, draw: int, cells: Floats) -> None:
    origins, width = cells.shape
    by_period, tail = totals.by_period[draw], 0.0
    for i in range(origins):
        first = totals.first_future[i]
        future, sums = cells[i, first:], totals.cell_sums[i, first:]
        row = 0.0
        for t in range(len(future)):
            row += future[t]
            by_period[t] += future[t]
            sums[t] += future[t]
        totals.by_origin[draw, i] = row
        for j in range(max(first, totals.observed_columns), width):
            tail += cells[i, j]
        for j in range(first, min(width, first + totals.periods_per_year)):
            totals.next_by_origin[draw, i] += cells[i, j]
            if j < totals.next_by_development.shape[1]:
                totals.next_by_development[draw, j] += cells[i, j]
    totals.tail[draw] = tail
    if totals.scored.shape[0]:
        _add_held_out(totals, draw, cells)
    _add_path(totals, draw, cells)


@step
def _add_held_out(totals: CellTotals, draw: int, cells: Floats) -> None:
    for i in range(len(cells)):
        first = totals.first_future[i]
        for j in range(first, cells.shape[1]):
            if totals.scored[i, j]:
                totals.held_out[draw, 0] += cells[i, j]
                if j < first + totals.periods_per_year:
                    totals.held_out[draw, 1] += cells[i, j]


@step
def _add_path(totals: CellTotals, draw: int, cells: Floats) -> None:
    paths, youngest, width = totals.paths.shape
    stride = len(totals.tail) // paths
    if draw % stride == 0 and draw // stride < paths:
        for n in range(youngest):
            i = len(cells) - youngest + n
            for j in range(totals.first_future[i], width):
                totals.paths[draw // stride, n, j] = cells[i, j]


@kernel
def add_draws(totals: CellTotals, first_draw: int, cells: Floats) -> None:
    """Add a block of draws × origins × columns, from NumPy."""
    for n in range(len(cells)):
        add_draw(totals, first_draw + n, cells[n])

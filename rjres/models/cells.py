"""Reduces simulated cells as they are made, so that draws × cells is never held."""

from typing import NamedTuple

import numpy as np

from rjres.arrays import Floats, Ints, Mask
from rjres.mcmc.jit import kernel, step
from rjres.triangle import Triangle

_FAN_ORIGINS = 3
_FAN_PATHS = 500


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
    elapsed: Ints
    scored: Mask
    observed_columns: int
    periods_per_year: int


def new_totals(
    triangle: Triangle, extra_periods: int, draws: int, held_out: Mask | None = None
) -> CellTotals:
    """Empty totals. `held_out` has the shape origins × (columns + extra periods)."""
    origins, columns = triangle.shape
    width = columns + extra_periods
    elapsed = triangle.elapsed
    periods_per_year = triangle.calendar.periods_per_year
    return CellTotals(
        by_origin=np.zeros((draws, origins)),
        by_period=np.zeros((draws, width - int(elapsed.min()))),
        next_by_origin=np.zeros((draws, origins)),
        next_by_development=np.zeros(
            (draws, min(width, columns + periods_per_year) if periods_per_year > 1 else 0)
        ),
        tail=np.zeros(draws),
        held_out=np.zeros((draws, 2)),
        paths=np.zeros((min(draws, _FAN_PATHS), min(origins, _FAN_ORIGINS), width)),
        cell_sums=np.zeros((origins, width)),
        elapsed=elapsed,
        scored=np.zeros((origins, width), dtype=bool) if held_out is None else held_out.copy(),
        observed_columns=columns,
        periods_per_year=periods_per_year,
    )


@step
def record(totals: CellTotals, draw: int, cells: Floats) -> None:
    """Add one draw, from a kernel. `cells` is origins × columns; only the future is read."""
    origins, width = cells.shape
    for i in range(origins):
        first = totals.elapsed[i]
        row = 0.0
        for j in range(first, width):
            row += cells[i, j]
            totals.by_period[draw, j - first] += cells[i, j]
            totals.cell_sums[i, j] += cells[i, j]
        totals.by_origin[draw, i] = row
        for j in range(first, totals.observed_columns):
            if totals.scored[i, j]:
                totals.held_out[draw, 0] += cells[i, j]
        for j in range(totals.observed_columns, width):
            totals.tail[draw] += cells[i, j]
            if totals.scored[i, j]:
                totals.held_out[draw, 0] += cells[i, j]
        for j in range(first, min(width, first + totals.periods_per_year)):
            totals.next_by_origin[draw, i] += cells[i, j]
            if totals.periods_per_year > 1:
                totals.next_by_development[draw, j] += cells[i, j]
            if totals.scored[i, j]:
                totals.held_out[draw, 1] += cells[i, j]
    _record_path(totals, draw, cells)


@step
def _record_path(totals: CellTotals, draw: int, cells: Floats) -> None:
    paths, youngest, width = totals.paths.shape
    stride = len(totals.tail) // paths
    if draw % stride == 0 and draw // stride < paths:
        for n in range(youngest):
            i = len(cells) - youngest + n
            for j in range(totals.elapsed[i], width):
                totals.paths[draw // stride, n, j] = cells[i, j]


@kernel
def record_block(totals: CellTotals, first_draw: int, cells: Floats) -> None:
    """Add a block of draws × origins × columns, from NumPy."""
    for n in range(len(cells)):
        record(totals, first_draw + n, cells[n])

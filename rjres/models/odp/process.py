"""Process error: from a draw of the parameters to a draw of the future.

Poisson sums are Poisson, so the total takes one draw, or two with negatives. Given the total,
the cells are multinomial. So they are drawn only for the reported curve, from another stream,
and still add up to the totals that the curves were compared on.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from rjres.arrays import Floats, Ints, Mask
from rjres.mcmc.jit import inlined, kernel, step
from rjres.mcmc.lanes import LANES, Lanes, draw_binomials
from rjres.mcmc.variates import poisson
from rjres.models.common.cells import CellTotals, add_draw
from rjres.models.odp.draw_block import DrawBlock


class Future(NamedTuple):
    """The cells to project, over the rows and columns in the fit."""

    origins: Ints
    """Each row's place in the triangle."""
    developments: Ints
    first: Ints
    """Each row's first future column."""
    negative: Floats
    """By column, the chance that a cell is negated; NaN where it is the pooled one."""
    pooled_negative: Floats
    """By k, that chance over the columns on the curve."""
    dispersion: float


class Workspace(NamedTuple):
    """Room for one draw in each lane, which is the last axis but in `cells`."""

    later: Floats
    """By column: the shares from there on that are never negated."""
    negated: Mask
    """Rows × columns × lanes."""
    counts: Floats
    """Paid and recovered × lanes: what is left to share out."""
    rows: Floats
    columns: Floats
    running: Floats
    """Paid and recovered × lanes."""
    chances: Floats
    """Rows × columns × lanes: a cell's mean over that of the cells still to be drawn."""
    cells: Floats
    """Lanes × origins × developments."""


def new_workspace(future: Future, shape: tuple[int, ...]) -> Workspace:
    """`shape` is origins × columns, extra periods included."""
    rows, columns = len(future.origins), len(future.developments)
    return Workspace(
        later=np.zeros(columns + 1),
        negated=np.zeros((rows, columns, LANES), dtype=bool),
        counts=np.zeros((2, LANES)),
        rows=np.zeros((rows, LANES)),
        columns=np.zeros((columns, LANES)),
        running=np.zeros((2, LANES)),
        chances=np.zeros((rows, columns, LANES)),
        cells=np.zeros((LANES, *shape)),
    )


@kernel
def simulate(
    streams: tuple[Generator, Generator],
    future: Future,
    block: DrawBlock,
    space: Workspace,
    lanes: Lanes,
    reserve: Floats,
    totals: CellTotals,
    start: int,
) -> None:
    """Draw the block's reserves, from draw `start` on, and its cells if `totals` has room."""
    for_totals, for_cells = streams
    for first in range(0, len(block.k), LANES):
        busy = min(LANES, len(block.k) - first)
        for lane in range(busy):
            means = _draw_signs(for_totals, future, block, first + lane, space, lane)
            paid, recovered = poisson(for_totals, means[0]), poisson(for_totals, means[1])
            space.counts[0, lane], space.counts[1, lane] = paid, recovered
            reserve[start + first + lane] = future.dispersion * (paid - recovered)
        if len(totals.tail) == len(reserve):
            _find_chances(future, block, first, space)
            _share_out(for_cells, future, space, lanes)
            for lane in range(busy):
                add_draw(totals, start + first + lane, space.cells[lane])


@inlined
def _draw_signs(
    rng: Generator, future: Future, block: DrawBlock, n: int, space: Workspace, lane: int
) -> tuple[float, float]:
    """Choose the cells to negate, and give the mean counts of the others and of those."""
    pooled = future.pooled_negative[block.k[n]]
    paid = recovered = later = 0.0
    for j in range(len(future.developments) - 1, -1, -1):
        if future.negative[j] == 0:
            later += block.columns[n, j]
        else:
            chance = pooled if math.isnan(future.negative[j]) else future.negative[j]
            for i in range(len(future.first)):
                if future.first[i] <= j:
                    space.negated[i, j, lane] = negated = chance > 0 and rng.random() < chance
                    mean = block.rows[n, i] * block.columns[n, j]
                    recovered += mean * negated
                    paid += mean * (not negated)
        space.later[j] = later
    for i in range(len(future.first)):
        paid += block.rows[n, i] * space.later[future.first[i]]
    return paid, recovered


@step
def _find_chances(future: Future, block: DrawBlock, first: int, space: Workspace) -> None:
    """Sum the cells in the reverse of their order of drawing, so the last one's chance is 1."""
    paid, recovered = space.running[0], space.running[1]
    for lane in range(len(paid)):
        n = min(first + lane, len(block.k) - 1)
        paid[lane] = recovered[lane] = 0.0
        for i in range(len(space.rows)):
            space.rows[i, lane] = block.rows[n, i]
        for j in range(len(space.columns)):
            space.columns[j, lane] = block.columns[n, j]
    for i in range(len(space.rows)):
        for j in range(future.first[i], len(space.columns)):
            row, column = space.rows[i], space.columns[j]
            negated, chances = space.negated[i, j], space.chances[i, j]
            for lane in range(len(paid)):
                mean = row[lane] * column[lane]
                negative = mean * negated[lane]
                down, up = recovered[lane] + negative, paid[lane] + (mean - negative)
                paid[lane], recovered[lane] = up, down
                chances[lane] = mean / (down if negated[lane] else up) if mean > 0 else 0.0


@step
def _share_out(rng: Generator, future: Future, space: Workspace, lanes: Lanes) -> None:
    """Split the two counts over their cells, each cell a binomial share of what is left."""
    paid, recovered = space.counts[0], space.counts[1]
    for i in range(len(space.rows) - 1, -1, -1):
        for j in range(len(space.columns) - 1, future.first[i] - 1, -1):
            negated, chances = space.negated[i, j], space.chances[i, j]
            for lane in range(len(paid)):
                up, down = paid[lane], recovered[lane]
                lanes.trials[lane] = down if negated[lane] else up
                lanes.chances[lane] = chances[lane]
            draw_binomials(rng, lanes)
            for lane in range(len(paid)):
                down = lanes.counts[lane] * negated[lane]
                up = lanes.counts[lane] - down
                paid[lane] -= up
                recovered[lane] -= down
                lanes.counts[lane] = future.dispersion * (up - down)
            cell = space.cells[:, future.origins[i], future.developments[j]]
            for lane in range(len(paid)):
                cell[lane] = lanes.counts[lane]

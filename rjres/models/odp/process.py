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
from rjres.mcmc.variates import binomial, poisson
from rjres.models.cells import CellTotals, record
from rjres.models.odp.block import Block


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
    negated: Mask
    """Rows × columns, for the current draw."""
    sums: Floats
    """Rows × columns of running sums."""
    cells: Floats
    """Origins × developments."""


def new_workspace(future: Future, shape: tuple[int, ...]) -> Workspace:
    fitted = len(future.origins), len(future.developments) + 1
    return Workspace(np.zeros(fitted, dtype=bool), np.zeros(fitted), np.zeros(shape))


@kernel
def simulate(
    streams: tuple[Generator, Generator],
    future: Future,
    block: Block,
    space: Workspace,
    reserve: Floats,
    totals: CellTotals,
    start: int,
) -> None:
    """Draw the block's reserves, from draw `start` on, and its cells if `totals` has room."""
    for_totals, for_cells = streams
    for n in range(len(block.k)):
        paid_mean, recovered_mean = _draw_signs(for_totals, future, block, n, space)
        paid, recovered = poisson(for_totals, paid_mean), poisson(for_totals, recovered_mean)
        reserve[start + n] = future.dispersion * (paid - recovered)
        if len(totals.tail) == len(reserve):
            _share_out(for_cells, future, block, n, space, (paid, recovered))
            record(totals, start + n, space.cells)


@inlined
def _draw_signs(
    rng: Generator, future: Future, block: Block, n: int, space: Workspace
) -> tuple[float, float]:
    """Choose the cells to negate, and give the mean counts of the others and of those."""
    width, pooled = len(future.developments), future.pooled_negative[block.k[n]]
    paid = recovered = 0.0
    space.sums[0, width] = later = 0.0
    for j in range(width - 1, -1, -1):
        if future.negative[j] == 0:
            later += block.columns[n, j]
        else:
            chance = pooled if math.isnan(future.negative[j]) else future.negative[j]
            for i in range(len(future.first)):
                if future.first[i] <= j:
                    space.negated[i, j] = negated = chance > 0 and rng.random() < chance
                    mean = block.rows[n, i] * block.columns[n, j]
                    recovered += mean * negated
                    paid += mean * (not negated)
        space.sums[0, j] = later
    for i in range(len(future.first)):
        paid += block.rows[n, i] * space.sums[0, future.first[i]]
    return paid, recovered


@step
def _share_out(
    rng: Generator,
    future: Future,
    block: Block,
    n: int,
    space: Workspace,
    counts: tuple[float, float],
) -> None:
    """Split the two counts over their cells, each cell a binomial share of what is left."""
    rows, width = len(future.first), len(future.developments)
    paid = recovered = 0.0
    for i in range(rows):
        for j in range(width - 1, future.first[i] - 1, -1):
            mean = block.rows[n, i] * block.columns[n, j]
            if space.negated[i, j]:
                space.sums[i, j] = recovered = recovered + mean
            else:
                space.sums[i, j] = paid = paid + mean
    paid, recovered = counts
    for i in range(rows - 1, -1, -1):
        for j in range(future.first[i], width):
            mean, negated = block.rows[n, i] * block.columns[n, j], space.negated[i, j]
            chance = mean / space.sums[i, j] if mean > 0 else 0.0
            count = binomial(rng, recovered if negated else paid, chance)
            if negated:
                recovered -= count
                count = -count
            else:
                paid -= count
            space.cells[future.origins[i], future.developments[j]] = future.dispersion * count

"""A block of consecutive draws, as the samplers write it."""

from typing import NamedTuple

import numpy as np

from rjres.arrays import Floats, Ints
from rjres.mcmc.jit import inlined
from rjres.models.curves import natural, share
from rjres.models.odp.target import Data, State, Struct


class DrawBlock(NamedTuple):
    """One row a draw, over the rows and columns in the fit."""

    curve: Ints
    k: Ints
    parameters: Floats
    """Draws × (α, β, level, slope)."""
    rows: Floats
    columns: Floats
    """Extra periods included."""

    def part(self, draws: slice | Ints) -> "DrawBlock":
        return DrawBlock._make(array[draws] for array in self)


def new_block(data: Data, draws: int) -> DrawBlock:
    """Room for that many draws."""
    return DrawBlock(
        curve=np.zeros(draws, dtype=np.int64),
        k=np.zeros(draws, dtype=np.int64),
        parameters=np.zeros((draws, 4)),
        rows=np.zeros((draws, len(data.rows))),
        columns=np.zeros((draws, data.clocks.shape[1])),
    )


@inlined
def store(data: Data, state: State, candidate: Struct, block: DrawBlock, n: int) -> None:
    """Write the state as draw n, with the curve carried over the extra periods."""
    curve, level, slope = candidate["curve"], state.point[0]["level"], state.point[0]["slope"]
    block.curve[n], block.k[n] = curve, candidate["k"]
    block.parameters[n, 0], block.parameters[n, 1], _ = natural(curve, level, slope)
    block.parameters[n, 2], block.parameters[n, 3] = level, slope
    for i in range(len(data.rows)):
        block.rows[n, i] = state.rows[i]
    for j in range(len(data.columns)):
        block.columns[n, j] = state.columns[0, j]
    for j in range(len(data.columns), block.columns.shape[1]):
        block.columns[n, j] = share(curve, level - slope * data.clocks[curve, j])[0]

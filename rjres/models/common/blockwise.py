"""Runs a chain a block at a time, for models that simulate every future cell."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from rjres.arrays import Draws, Floats
from rjres.models.common.cells import CellTotals, add_draws, new_totals
from rjres.models.protocol import ChainRequest
from rjres.triangle import Triangle

_BLOCK_CELLS = 400_000
"""About 3 MB of cells: enough to hide the cost of calling NumPy, and small enough to stay
cached."""
_THINNED = 1250
"""About how many draws of a chain's vectors serve for fitted means, intervals and the horizon."""


class Simulator(Protocol):
    """A model's side of `run_chain`."""

    def draw(self, count: int) -> Draws:
        """The next draws of the parameters, with the vectors `row` and `column`."""

    def project(self, block: Draws, cells: Floats, reserve: Floats) -> None:
        """Fill in each draw's future cells and their sum."""


@dataclass(frozen=True)
class ChainDraws:
    """One chain's draws, before the model picks what to report."""

    reserve: Floats
    cells: CellTotals | None
    scalars: Draws
    """Every draw of the parameters that have one value a draw."""
    thinned: Draws
    """Evenly spaced draws of all the parameters."""
    vectors: Draws


def run_chain(
    simulator: Simulator, triangle: Triangle, extra: int, request: ChainRequest
) -> ChainDraws:
    """Draw the request's chain, with `extra` periods past the last column."""
    draws, shape = request.draws, triangle.future(extra).shape
    totals = new_totals(triangle, extra, draws, request.tally) if request.cells else None
    size = min(draws, max(1, _BLOCK_CELLS // (shape[0] * shape[1])))
    cells, reserve = np.zeros((size, *shape)), np.empty(draws)
    stride = max(1, draws // _THINNED)
    scalars, thinned, vectors = defaultdict(list), defaultdict(list), defaultdict(list)
    for start in range(0, draws, size):
        count = min(size, draws - start)
        block = simulator.draw(count)
        simulator.project(block, cells[:count], reserve[start : start + count])
        if totals is not None:
            add_draws(totals, start, cells[:count])
        for name, values in block.items():
            thinned[name].append(values[-start % stride :: stride].copy())
            if values.ndim == 1:
                scalars[name].append(values)
            elif request.vectors and name in ("row", "column"):
                vectors[name].append(values)
    return ChainDraws(reserve, totals, _joined(scalars), _joined(thinned), _joined(vectors))


def _joined(parts: dict[str, list[NDArray[Any]]]) -> Draws:
    return {name: np.concatenate(arrays) for name, arrays in parts.items()}

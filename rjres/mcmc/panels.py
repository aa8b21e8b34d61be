"""Matrices held as panels of `LANES` outputs, so that a product is a sum of whole vectors."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rjres.arrays import Floats
from rjres.mcmc.jit import inlined
from rjres.mcmc.simd import LANES, Vector, aligned_zeros, broadcast, load, store, whole_vectors


class SparsePanels(NamedTuple):
    """Panel p is the rows of `values` from `starts[p]` to `starts[p + 1]`. No row is all zeros."""

    starts: NDArray[np.uint32]
    inputs: NDArray[np.uint32]
    """The input that each row is multiplied by."""
    values: Floats


def dense_panels(matrix: Floats) -> Floats:
    """From inputs × outputs to panels × inputs × lanes."""
    inputs, outputs = matrix.shape
    padded = np.zeros((inputs, whole_vectors(outputs)))
    padded[:, :outputs] = matrix
    return padded.reshape(inputs, -1, LANES).swapaxes(0, 1)


def sparse_panels(matrix: Floats) -> SparsePanels:
    """From inputs × outputs."""
    dense = dense_panels(matrix)
    kept = np.count_nonzero(dense, axis=2) > 0
    values = aligned_zeros(kept.sum(), LANES)
    values[:] = dense[kept]
    starts = np.concatenate([[0], kept.sum(axis=1).cumsum()])
    return SparsePanels(starts.astype(np.uint32), kept.nonzero()[1].astype(np.uint32), values)


@inlined
def combine(panels: Floats, panel: int, weights: Floats, start: int, stop: int) -> Vector:
    """The sum of those rows of a dense panel, each times its weight."""
    # Two sums, so that one need not wait for the other's last addition.
    even, odd, a = broadcast(0.0), broadcast(0.0), start
    while a + 1 < stop:
        even += weights[np.uintp(a)] * load(panels, (panel, a, 0))
        odd += weights[np.uintp(a + 1)] * load(panels, (panel, a + 1, 0))
        a += 2
    if a < stop:
        even += weights[np.uintp(a)] * load(panels, (panel, a, 0))
    return even + odd


@inlined
def sparse_product(matrix: SparsePanels, weights: Floats, into: Floats) -> None:
    """weights × matrix. `into` has room for whole vectors."""
    for panel in range(len(matrix.starts) - 1):
        sums = broadcast(0.0)
        for row in range(matrix.starts[panel], matrix.starts[panel + 1]):
            sums += weights[matrix.inputs[row]] * load(matrix.values, (row, 0))
        store(into, panel * LANES, sums)

"""Ranks and order statistics of many draws, several times faster than by a comparison sort.

`radix` groups the draws, and NumPy sorts what is left within the groups, so every result is exact.
It is imported only when needed, since it brings the compiler with it.
"""

import numpy as np

from rjres.arrays import Floats, Ints

_FEWEST = 2000
"""With fewer draws a comparison sort is as quick."""


class OrderStatistics:
    """The draws in rising order, sorted only in the stretches that are read. None may be NaN."""

    def __init__(self, draws: Floats) -> None:
        flat = _flat(draws)
        if _repays_grouping(flat):
            from rjres.mcmc.radix import buckets

            self._grouped, self._ends = buckets(flat)
        else:
            self._grouped, self._ends = flat.copy(), np.array([flat.size])

    def __len__(self) -> int:
        return len(self._grouped)

    def between(self, start: int, stop: int) -> Floats:
        """As `np.sort(draws)[start:stop]`, for 0 ≤ start < stop."""
        ranks = start, min(stop, len(self)) - 1
        first, last = self._ends.searchsorted(ranks, side="right")
        stretch = self._grouped[self._ends[first - 1] if first else 0 : self._ends[last]]
        if not _is_sorted(stretch):
            stretch[:] = sort(stretch)
        return self._grouped[start:stop]


def sort(draws: Floats) -> Floats:
    """As `np.sort(draws, axis=None)`."""
    flat = _flat(draws)
    if flat.size < _FEWEST:
        return np.sort(flat)
    return np.sort(flat.take(_rough_order(flat)), kind="stable")


def sort_with_order(draws: Floats) -> tuple[Floats, Ints]:
    """The sorted draws, and `np.argsort(draws, axis=None, kind="stable")`."""
    flat = _flat(draws)
    order = _rough_order(flat)
    ordered = flat.take(order)
    if _is_sorted(ordered):
        return ordered, order
    mended = np.argsort(ordered, kind="stable")
    return ordered.take(mended), order.take(mended)


def _flat(draws: Floats) -> Floats:
    # Writable, or the kernels would be compiled a second time.
    return np.require(draws, np.float64, ("C", "W")).ravel()


def _is_sorted(flat: Floats) -> bool:
    return bool((flat[:-1] <= flat[1:]).all())


def _repays_grouping(flat: Floats) -> bool:
    return flat.size >= _FEWEST and not (_is_sorted(flat[:_FEWEST]) and _is_sorted(flat))


def _rough_order(flat: Floats) -> Ints:
    if not _repays_grouping(flat):
        return np.arange(flat.size)
    from rjres.mcmc.radix import rough_order

    return rough_order(flat)

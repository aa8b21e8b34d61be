"""Case reserves: what has been reported and not yet paid."""

from dataclasses import dataclass

import numpy as np

from rjres.arrays import Floats, Mask
from rjres.triangle import Triangle

ROUNDING = 1e-12
"""Differences of cumulative amounts can leave this share of the largest one in a nil cell."""


@dataclass(frozen=True)
class Cases:
    """The case reserve at the end of each cell."""

    amounts: Floats
    """0 where not known."""
    known: Mask
    used: Mask
    """Those that are fitted. An excluded one still opens the next cell."""


def case_reserves(paid: Triangle, reported: Triangle) -> Cases | None:
    """Reported less paid, both cumulative. None if they add up to nothing or less."""
    # An origin with no paid cell has paid nothing that the projection would not pay again.
    unpaid = ~paid.observed.any(axis=1, keepdims=True)
    unpaid = unpaid & (paid.diagonals <= paid.diagonals[paid.observed].max())
    known = (_whole(paid) | unpaid) & _whole(reported)
    totals = reported.increments.cumsum(axis=1)
    amounts = np.where(known, totals - paid.increments.cumsum(axis=1), 0.0)
    amounts[np.abs(amounts) <= ROUNDING * np.abs(totals).max()] = 0.0
    if amounts.sum() <= 0:
        return None
    return Cases(amounts, known, known & ~paid.excluded & ~reported.excluded)


def _whole(triangle: Triangle) -> Mask:
    """The observed cells whose cumulative amount lacks no earlier period."""
    whole = triangle.observed.copy()
    for j in range(1, triangle.shape[1]):
        whole[:, j] &= whole[:, j - 1] | triangle.lumped[:, j]
    return whole

"""The horizons at which a model reports how its reserve grows with the tail."""

import numpy as np

from rjres.arrays import Floats
from rjres.triangle import Triangle

_YEARS = (0, 1, 2, 3, 5, 10, 15, 20, 30, 40, 50, 75, 100)
"""Close together at first, where the reserve grows fastest."""


def horizons(triangle: Triangle, extra_periods: int) -> tuple[int, ...]:
    """Extra periods from none to a century, with the run's own choice and twice that."""
    standard = (years * triangle.calendar.periods_per_year for years in _YEARS)
    return tuple(sorted({*standard, extra_periods, 2 * extra_periods}))


def overdue_levels(triangle: Triangle, levels: Floats) -> Floats:
    """From draws × origins, the origins that have lived through part of their tail."""
    return levels[:, triangle.first_future > triangle.shape[1]]


def lapsed_levels(triangle: Triangle, overdue: Floats, periods: int) -> Floats:
    """Draws × extra periods: the sum of those levels for which the period is already past."""
    lapsed = triangle.first_future - triangle.shape[1]
    return overdue @ (np.arange(periods) < lapsed[lapsed > 0, None]).astype(float)

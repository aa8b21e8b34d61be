"""A triangle with other cumulative amounts in the same cells."""

from dataclasses import replace

import numpy as np

from rjres.arrays import Floats
from rjres.triangle.triangle import Triangle


def with_cumulative(triangle: Triangle, cumulative: Floats) -> Triangle:
    """Only the observed cells of `cumulative` are read."""
    columns = np.arange(triangle.shape[1])
    last_seen = np.maximum.accumulate(np.where(triangle.observed, columns, -1), axis=1)
    carried = np.where(last_seen >= 0, np.take_along_axis(cumulative, last_seen, axis=1), 0.0)
    return replace(triangle, increments=np.diff(carried, axis=1, prepend=0))

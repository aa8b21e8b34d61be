"""The effects of kept states, with the pattern carried on along each state's curve."""

from dataclasses import dataclass

import numpy as np

from rjres.arrays import Floats
from rjres.models.dynamic import indices
from rjres.models.dynamic.layout import Layout
from rjres.models.dynamic.sweep import States
from rjres.models.dynamic.tail_shapes import GRID, TailShapes
from rjres.models.dynamic.target import Loadings

_NOTHING = 1e-80
"""Keeps the log of what remains finite, long after a steep curve has paid everything."""


@dataclass(frozen=True)
class Effects:
    """The last axis of each array is the state."""

    level: Floats
    speed: Floats
    patterns: Floats
    """Measures × columns: the log of the share paid in a column, and of the share reserved."""
    calendars: Floats
    """Measures × diagonals."""
    singles: Floats
    adequacy: Floats
    """At the last column: the log of the share reserved over the share that remains."""


def effects_of(
    states: States,
    layout: Layout,
    loadings: Loadings,
    shapes: TailShapes,
    extra_periods: int,
    remaining: Floats,
) -> Effects:
    """`remaining` is `log_remaining` after the last extra period, for each curve."""

    def of(kind: int, count: int) -> Floats:
        own = loadings.kinds == kind
        moved = loadings.shapes[own, :count].T @ states.coefficients[:, own].T
        return loadings.offsets[kind, :count, None] + moved

    columns, last = layout.columns, layout.columns - 1
    pattern, adequacy = np.empty((2, columns + extra_periods, len(states.k)))
    pattern[:columns], beyond = of(indices.PATTERN, columns), np.empty(len(states.k))
    pattern[:columns] -= np.log(np.exp(pattern[:columns]).sum(axis=0))
    for curve in np.unique(states.curve):
        own = states.curve == curve
        beyond[own] = np.interp(states.position[own], np.arange(GRID), remaining[curve])
        if extra_periods:
            logs = shapes.log_shares(
                curve, states.position[own], last + np.arange(extra_periods + 1)
            )
            pattern[columns:, own] = pattern[last, own] + (logs[:, 1:] - logs[:, :1]).T
    adequacy[:columns] = of(indices.ADEQUACY, columns)
    adequacy[columns:] = adequacy[last]
    later = np.exp(np.vstack([pattern[1:], pattern[-1] + beyond]))
    reserved = adequacy + np.log(np.cumsum(later[::-1], axis=0)[::-1] + _NOTHING)
    return Effects(
        level=of(indices.LEVEL, layout.origins),
        speed=of(indices.SPEED, layout.origins),
        patterns=np.array([pattern, reserved]),
        adequacy=adequacy[last],
        calendars=np.array([of(k, layout.diagonals) for k in (indices.CALENDAR, indices.STRENGTH)]),
        singles=of(indices.SINGLES, indices.BENCHMARKED + 1),
    )

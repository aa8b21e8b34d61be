"""Projections that lead from the chain ladder to a model, one cause at a time.

Each is a reserve by origin, for whole origins and up to the last column. The formulas are in
docs/method/bridge.md.
"""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from rjres.arrays import Floats
from rjres.errors import NotApplicableError
from rjres.models.classical.chain_ladder import fit_ladder
from rjres.triangle import Triangle

Projections = dict[str, list[float]]
"""By the cause that each adds to the one before."""


def _without_exclusions(triangle: Triangle, fitted: Floats) -> Triangle:
    """With the model's mean in place of each excluded cell, unless it spans several periods."""
    replaced = triangle.excluded & ~triangle.lumped
    means = fitted[:, : triangle.shape[1]]
    return replace(triangle, increments=np.where(replaced, means, triangle.increments))


def on_paid_to_date(triangle: Triangle, fitted: Floats, growth: Floats) -> Projections:
    """Those that still develop what is paid: without excluded cells, then by the model's factors.

    `fitted` holds each cell's mean, and `growth` each origin's factor to the last column, less 1.
    """
    mended, found = _without_exclusions(triangle, fitted), {}
    if triangle.excluded.any():
        with suppress(NotApplicableError):  # the next step then holds this one
            found["exclusions"] = fit_ladder(mended).reserves.tolist()
    return found | {"pattern": (mended.latest * growth).tolist()}


def pattern_and_size(triangle: Triangle, fitted: Floats) -> Projections:
    """For a model whose cell is a row times a column. `fitted` holds each cell's mean."""
    means, future = fitted[:, : triangle.shape[1]], triangle.future()
    past, to_come = (means * ~future).sum(axis=1), (means * future).sum(axis=1)
    growth = np.divide(to_come, past, out=np.zeros_like(past), where=past > 0)
    return on_paid_to_date(triangle, fitted, growth) | {"size": to_come.tolist()}

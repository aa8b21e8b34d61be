"""Cells that the user keeps out of every estimate."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from rjres.errors import InputError
from rjres.schema import Block, Label
from rjres.triangle.diagonals import diagonal_of
from rjres.triangle.triangle import Triangle


class Exclusion(Block):
    """The cells that have all of the labels given."""

    origin: Label | None = None
    """An origin period, as the triangle labels it."""
    development: Label | None = None
    """A development period, as the triangle labels it."""
    calendar: Label | None = None
    """A calendar period, such as 2020 or 2020Q2."""


def exclude(triangle: Triangle, exclusions: Sequence[Exclusion]) -> Triangle:
    """Mark the cells. An exclusion that matches none is an error."""
    excluded = triangle.excluded.copy()
    for exclusion in exclusions:
        cells = triangle.observed.copy()
        if exclusion.origin is not None:
            cells &= (np.array(triangle.origins) == exclusion.origin)[:, None]
        if exclusion.development is not None:
            cells &= np.array(triangle.developments) == exclusion.development
        if exclusion.calendar is not None:
            cells &= triangle.diagonals == diagonal_of(triangle, exclusion.calendar)
        if not cells.any():
            raise InputError(f"The exclusion {exclusion} matches no observed cell.")
        excluded |= cells
    return replace(triangle, excluded=excluded)

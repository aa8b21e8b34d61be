"""Cells that the user keeps out of every estimate."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Self

import numpy as np
from pydantic import model_validator

from rjres.arrays import Mask
from rjres.errors import InputError
from rjres.schema import Label, SpecBlock
from rjres.triangle.diagonals import cell_ends, span_of
from rjres.triangle.periods import folded
from rjres.triangle.triangle import Triangle


class CellLabels(SpecBlock):
    """The cells that have all of the labels given."""

    origin: Label | None = None
    """An origin, as `rjres check` labels it. A year covers its quarters or months."""
    development: Label | None = None
    """A development period, as `rjres check` labels it."""
    calendar: Label | None = None
    """A calendar period, such as 2020 or 2020Q2: the cells that end in it."""

    @model_validator(mode="after")
    def _names_something(self) -> Self:
        if self.origin is None and self.development is None and self.calendar is None:
            raise ValueError("it needs an origin, a development or a calendar period")
        return self

    def __str__(self) -> str:
        labels = {key: getattr(self, key) for key in CellLabels.model_fields}
        return ", ".join(f"{key} {label}" for key, label in labels.items() if label is not None)


class Exclusion(CellLabels):
    """The cells that have all of the labels given."""

    reason: Label | None = None
    """Why they are left out."""


def exclude(triangle: Triangle, exclusions: Sequence[Exclusion]) -> Triangle:
    """Mark the cells. An exclusion that matches no observed cell is an error."""
    excluded = triangle.excluded.copy()
    for exclusion in exclusions:
        try:
            cells = cells_named(triangle, exclusion)
        except InputError as error:
            raise InputError(f"The exclusion of {exclusion} matches no cell. {error}") from None
        if not cells.any():
            origins, developments = triangle.origins, triangle.developments
            raise InputError(
                f"The exclusion of {exclusion} matches no observed cell. The origins run from "
                f"{origins[0]} to {origins[-1]}, and the development periods from "
                f"{developments[0]} to {developments[-1]}. Correct the exclusion, or remove it."
            )
        excluded |= cells
    return replace(triangle, excluded=excluded)


def cells_named(triangle: Triangle, exclusion: CellLabels) -> Mask:
    """The observed cells that have those labels. Raises InputError."""
    cells = triangle.observed.copy()
    if exclusion.origin is not None:
        cells &= _origins(triangle, exclusion.origin)[:, None]
    if exclusion.development is not None:
        cells &= developments_named(triangle, exclusion.development)
    if exclusion.calendar is not None:
        start, end = span_of(exclusion.calendar, triangle.origins, triangle.calendar)
        ends = cell_ends(triangle)
        cells &= (start < ends) & (ends <= end)
    return cells


def _origins(triangle: Triangle, label: str) -> Mask:
    named = _named(triangle.origins, label)
    if named.any():
        return named
    start, end = span_of(label, triangle.origins, triangle.calendar)
    months = triangle.calendar.origin_months
    starts = months * np.arange(len(named))
    return (start <= starts) & (starts + months <= end)


def developments_named(triangle: Triangle, label: str) -> Mask:
    """The columns that a spec's label means."""
    named = _named(triangle.developments, label)
    # The number alone will do for a heading such as "Dev 3" or "36 months".
    numbers = [re.sub(r"^\D*0*(?=\d)|\D*$", "", heading) for heading in triangle.developments]
    return named if named.any() else _named(numbers, label)


def _named(labels: Sequence[str], label: str) -> Mask:
    return np.array([folded(candidate) == folded(label) for candidate in labels])

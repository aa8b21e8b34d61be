"""The origins and cells that a spec's keys name."""

from collections.abc import Mapping

import numpy as np

from rjres.arrays import Floats
from rjres.errors import InputError
from rjres.triangle import Triangle
from rjres.triangle.exclusions import developments_named
from rjres.triangle.periods import folded


def row_of(triangle: Triangle, origin: str, key: str) -> int:
    """The row of an origin that `key` names. Raises InputError."""
    labels = [folded(label) for label in triangle.origins]
    if folded(origin) not in labels:
        raise InputError(
            f"{key} names origin {origin}, but the triangle's origins run from "
            f"{triangle.origins[0]} to {triangle.origins[-1]}. Write it as `rjres check` shows it."
        )
    return labels.index(folded(origin))


def column_of(triangle: Triangle, row: int, development: str, key: str) -> int:
    """The column of an observed cell that `key` names. Raises InputError."""
    found = np.flatnonzero(developments_named(triangle, development) & triangle.observed[row])
    if not found.size:
        last = triangle.developments[max(triangle.elapsed[row] - 1, 0)]
        raise InputError(
            f"{key} names development {development} of origin {triangle.origins[row]}, which is "
            f"not observed. That origin runs from {triangle.developments[0]} to {last}. "
            "Name one of those periods."
        )
    return int(found[0])


def by_origin(triangle: Triangle, given: Mapping[str, float], key: str, rest: Floats) -> Floats:
    """The figures that `key` gives, and `rest` for the other origins."""
    values = rest.copy()
    for origin, value in given.items():
        values[row_of(triangle, origin, key)] = value
    return values

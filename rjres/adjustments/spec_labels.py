"""The origins and cells that a spec's keys name."""

import math
from collections.abc import Mapping
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from rjres.arrays import Floats
from rjres.errors import InputError
from rjres.triangle import Triangle
from rjres.triangle.diagonals import span_of
from rjres.triangle.exclusions import developments_named
from rjres.triangle.periods import folded, parse_period, straddling_year

_OPEN_END = 10**6
"""Months from the first origin, so that an open range is wider than any closed one."""


class Origins(NamedTuple):
    """Those that one label covers."""

    rows: range
    months: float
    """How wide the label is, whether or not the triangle fills it."""


def row_of(triangle: Triangle, origin: str, key: str) -> int:
    """The row of an origin that `key` names. Raises InputError."""
    labels = [folded(label) for label in triangle.origins]
    if folded(origin) not in labels:
        raise InputError(
            f"{key} names origin {origin}, but the triangle's origins run from "
            f"{triangle.origins[0]} to {triangle.origins[-1]}. Write it as `rjres check` shows it."
        )
    return labels.index(folded(origin))


def origins_named(triangle: Triangle, label: str, key: str) -> Origins:
    """Those of one origin, a longer period, a range such as 2022..2023 or ..2019, or `all`.

    Raises InputError if there are none.
    """
    count, months = triangle.shape[0], triangle.calendar.origin_months
    if folded(label) in map(folded, triangle.origins):
        row = row_of(triangle, label, key)
        return Origins(range(row, row + 1), months)
    if folded(label) == "all":
        return Origins(range(count), math.inf)
    first, dots, last = (part.strip() for part in label.partition(".."))
    start = _span(triangle, first, key)[0] if first or not dots else -_OPEN_END
    end = _span(triangle, last if dots else first, key)[1] if last or not dots else _OPEN_END
    rows = range(max(start // months, 0), min(end // months, count))
    if not rows:
        row_of(triangle, label, key)
    return Origins(rows, end - start)


def _span(triangle: Triangle, label: str, key: str) -> tuple[int, int]:
    """In months from the first origin's start. It must hold whole origins."""
    months, period = triangle.calendar.origin_months, parse_period(label)
    # 2022-2023 is one financial year, and must not pass for two calendar years or for either.
    is_odd = period and period.straddles and not straddling_year(triangle.origins[0])
    with suppress(InputError):
        start, end = span_of(label, triangle.origins, triangle.calendar)
        if not (is_odd or start % months or end % months):
            return start, end
    try:
        row = row_of(triangle, label, key)
    except InputError as error:
        raise InputError(f"{error} A range is written as first..last.") from None
    return row * months, (row + 1) * months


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

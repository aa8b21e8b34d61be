"""A column's distinct values, and the SQL that hands over a small number in place of each."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

Codes = NDArray[np.integer[Any]]

_SLICE = 1 << 16
"""Rows, whose arrays then stay in the processor's cache."""
_MODULI = {
    "UTINYINT": range(255, 225, -1),
    "USMALLINT": range(65535, 65505, -1),
    "UINTEGER": range(1 << 24, (1 << 24) - 200, -1),
}
"""The last is likely to serve for thirty years of days."""


@dataclass(frozen=True)
class Dictionary:
    values: list[str | int]
    sql: str
    places: Codes | None = None
    """By the number that `sql` gives, unless that is the value's place already."""

    def codes(self, numbers: Codes) -> Codes:
        """Each row's place in `values`. The numbers may be written over."""
        if self.places is None:
            return numbers
        is_wider = numbers.itemsize > self.places.itemsize
        codes = np.empty(len(numbers), dtype=self.places.dtype) if is_wider else numbers
        for rows in slices(len(numbers)):
            codes[rows] = self.places.take(numbers[rows])
        return codes


def slices(length: int) -> Iterator[slice]:
    return (slice(start, min(start + _SLICE, length)) for start in range(0, length, _SLICE))


def dictionaries(
    connection: "DuckDBPyConnection",
    source: str,
    values: Mapping[int, str],
    most: Mapping[int, int],
) -> dict[int, Dictionary]:
    """In one pass, for each column with no more than `most` values. `values` gives their SQL."""
    if not values:
        return {}
    lists = (f"list(DISTINCT {sql})[:{most[c] + 1}] AS v{c}" for c, sql in values.items())
    connection.execute(f"CREATE TABLE found AS SELECT {', '.join(lists)} FROM {source}")
    found = {}
    for column, sql in values.items():
        own = f"(SELECT unnest(v{column}) AS value FROM found)"
        rows = connection.execute(f"SELECT value, hash(value) FROM {own}").fetchall()
        if 0 < len(rows) <= most[column]:
            found[column] = _by_remainder(sql, rows) or _by_enum(connection, column, sql, rows)
    return found


def _by_remainder(sql: str, rows: list[Any]) -> Dictionary | None:
    """If some modulus tells all the values apart, or their hashes. That is thrice as quick."""
    values = [value for value, _ in rows]
    keys = np.array([value if isinstance(value, int) else key for value, key in rows], np.uint64)
    key = sql if isinstance(values[0], int) else f"hash({sql})"
    for kind, moduli in _MODULI.items():
        for modulus in moduli:
            if len(keys) <= modulus and np.diff(np.sort(keys % modulus)).all():
                places = np.zeros(modulus, dtype=np.min_scalar_type(len(keys)))
                places[keys % modulus] = np.arange(len(keys))
                return Dictionary(values, f"({key} % {modulus})::{kind}", places)
    return None


def _by_enum(
    connection: "DuckDBPyConnection", column: int, sql: str, rows: list[Any]
) -> Dictionary:
    name, convert = f"labels{column}", type(rows[0][0])
    connection.execute(f"CREATE TYPE {name} AS ENUM (SELECT unnest(v{column})::VARCHAR FROM found)")
    texts = connection.execute(f"SELECT enum_range(NULL::{name})").fetchall()[0][0]
    return Dictionary(list(map(convert, texts)), f"enum_code(({sql})::VARCHAR::{name})")

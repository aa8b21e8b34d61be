"""`where` and `split_by`: which of a table's records make each triangle."""

from collections.abc import Callable, Sequence

import numpy as np

from rjres.arrays import Ints, Mask
from rjres.errors import InputError
from rjres.files.formats.grid import Cell, text_of
from rjres.files.labels.vocabulary import alternatives, find_name
from rjres.files.limits import MAX_SEGMENTS
from rjres.files.source import TriangleSource, listed, setting
from rjres.text import listing

ColumnLookup = Callable[[str], tuple[Sequence[Cell], Ints]]
"""For a column's name, its distinct cells and each record's index among them."""


def kept_by_where(column: ColumnLookup, count: int, source: TriangleSource) -> Mask:
    """The records that `where` keeps. Every value that it names must occur."""
    selected = np.ones(count, dtype=bool)
    for name, wanted in source.where.items():
        cells, index = column(name)
        matches = np.zeros(len(cells), dtype=bool)
        for value in listed(wanted):
            found = find_name(value, cells)
            if not found:
                raise InputError(
                    f"No row has '{value}' in the column '{name}'. {alternatives(value, cells)}"
                )
            matches[found] = True
        selected &= matches[index]
    if not selected.any():
        raise InputError(
            f"No row has all of the values in {setting('where')}. Correct one, or remove it."
        )
    return selected


def segments(
    column: ColumnLookup,
    selected: Mask,
    split_by: str | tuple[str, ...] | None,
    place: Callable[[int], str],
) -> list[tuple[str | None, Ints]]:
    """Each segment's name and records, in the order of the file."""
    records = np.flatnonzero(selected)
    if split_by is None:
        return [(None, records)]
    values = [_values(column, name, records, place) for name in listed(split_by)]
    numbers = values[0][1]
    for texts, index in values[1:]:
        _, numbers = np.unique(numbers * len(texts) + index, return_inverse=True)
    order = np.argsort(numbers, kind="stable")
    starts = np.flatnonzero(np.diff(numbers[order], prepend=-1))
    if len(starts) > MAX_SEGMENTS:
        raise InputError(
            f"There are {len(starts):,} values of {listing(list(map(repr, listed(split_by))))}, "
            f"and the limit is {MAX_SEGMENTS:,} segments. Check {setting('split_by')}."
        )
    groups = sorted(np.split(order, starts[1:]), key=lambda group: group[0])
    parts = [[texts[index[group[0]]] for texts, index in values] for group in groups]
    # "North East", "motor" and "North", "East motor" must not share a name.
    joint = " " if len({" ".join(part) for part in parts}) == len(parts) else " | "
    return [(joint.join(part), records[group]) for part, group in zip(parts, groups, strict=True)]


def _values(
    column: ColumnLookup, name: str, records: Ints, place: Callable[[int], str]
) -> tuple[list[str], Ints]:
    """A column's distinct texts, and the index of each record's."""
    cells, index = column(name)
    names: dict[str, int] = {}
    numbers = np.array([names.setdefault(text_of(cell), len(names)) for cell in cells])
    numbers = numbers[index[records]]
    if "" in names and (numbers == names[""]).any():
        record = records[np.argmax(numbers == names[""])]
        raise InputError(f"The row of {place(int(record))} has no '{name}'. Fill it in.")
    return list(names), numbers

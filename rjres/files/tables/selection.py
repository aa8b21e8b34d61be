"""`where` and `split_by`: which of a table's records make each triangle."""

from collections.abc import Callable, Sequence

import numpy as np

from rjres.arrays import Ints, Mask
from rjres.errors import InputError
from rjres.files.formats.grid import Cell, text_of
from rjres.files.labels.vocabulary import alternatives, find_name
from rjres.files.limits import MAX_SEGMENTS
from rjres.files.source import TriangleSource, setting

Column = Callable[[str], tuple[Sequence[Cell], Ints]]
"""For a column's name, its distinct cells and each record's index among them."""


def selection(column: Column, count: int, source: TriangleSource) -> Mask:
    """The records that `where` keeps. Every value that it names must occur."""
    selected = np.ones(count, dtype=bool)
    for name, wanted in source.where.items():
        cells, index = column(name)
        matches = np.zeros(len(cells), dtype=bool)
        for value in (wanted,) if isinstance(wanted, str) else wanted:
            found = find_name(value, cells)
            if not found:
                raise InputError(
                    f"No row has '{value}' in the column '{name}'. {alternatives(value, cells)}"
                )
            matches[found] = True
        selected &= matches[index]
    if not selected.any():
        raise InputError(f"No row has all of the values in {setting('where')}.")
    return selected


def segments(
    column: Column, selected: Mask, split_by: str | None, place: Callable[[int], str]
) -> list[tuple[str | None, Ints]]:
    """Each segment's name and records, in the order of the file."""
    records = np.flatnonzero(selected)
    if split_by is None:
        return [(None, records)]
    cells, index = column(split_by)
    names: dict[str, int] = {}
    numbers = np.array([names.setdefault(text_of(cell), len(names)) for cell in cells])
    numbers = numbers[index[records]]
    if "" in names and (numbers == names[""]).any():
        record = records[np.argmax(numbers == names[""])]
        raise InputError(f"The row of {place(int(record))} has no '{split_by}'. Fill it in.")
    order = np.argsort(numbers, kind="stable")
    starts = np.flatnonzero(np.diff(numbers[order], prepend=-1))
    if len(starts) > MAX_SEGMENTS:
        raise InputError(
            f"The column '{split_by}' has {len(starts):,} values, and the limit is "
            f"{MAX_SEGMENTS:,} segments. Check {setting('split_by')}."
        )
    texts = list(names)
    groups = sorted(np.split(order, starts[1:]), key=lambda group: group[0])
    return [(texts[numbers[group[0]]], records[group]) for group in groups]

"""The columns of a long table that have a few values, and so sort its rows."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from rjres.arrays import Ints
from rjres.files.formats.amounts import is_amount
from rjres.files.formats.grid import text_of
from rjres.files.tables.long.entries import Entries, distinct_cells

# A column of types or currencies has this many values at most. One with more lists something else.
MOST_VALUES = 40


@dataclass(frozen=True)
class Marks:
    """One such column's values, and each record's index among them."""

    heading: str
    values: list[str]
    index: Ints
    column: int = -1

    def vary_within(self, groups: Ints) -> bool:
        """Whether over 2% of the groups, numbered from 0, hold several values.

        A few claims may have been reclassified.
        """
        one = np.zeros(groups.max() + 1, dtype=np.int64)
        one[groups] = self.index
        return bool((np.bincount(groups, self.index != one[groups]) > 0).mean() > 0.02)


def marks_of(
    entries: Entries, records: Ints, besides: Sequence[str], is_coded: Callable[[str], bool]
) -> Iterator[Marks]:
    """Those in which the records differ. Numbers count under a heading that `is_coded`, or if they
    are two or three single digits.
    """
    table = entries.table
    taken = {*map(table.column, besides), *entries.used_columns, *table.origins}
    for column, heading in enumerate(table.headings):
        if column in taken or column in table.developments or not heading:
            continue
        sample = set(table.sample(column))
        is_few = len(sample) <= MOST_VALUES and entries.tally(column, records[:0]) is not None
        are_digits = len(sample) <= 3 and all(len(text_of(cell)) == 1 for cell in sample)
        if is_few and (is_coded(heading) or are_digits or not any(map(is_amount, sample))):
            cells, index = distinct_cells(table, entries.codes(column)[records])
            if 1 < len(cells) <= MOST_VALUES:
                yield Marks(heading, list(map(text_of, cells)), index, column)

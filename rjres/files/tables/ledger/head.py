"""Finds a claim list in the head of a large file. Any other table needs the whole grid."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from rjres.errors import InputError
from rjres.files.formats.grid import TooLargeError, too_large
from rjres.files.formats.input_file import InputFile
from rjres.files.formats.ledger.columns import Columns, Labels, Wanted
from rjres.files.source import TriangleSource, setting
from rjres.files.tables.claims.lists import is_claim_list
from rjres.files.tables.ledger.groups import first_rows, joined, key_of
from rjres.files.tables.locate import FoundTable, locate
from rjres.files.tables.long.entries import read_entries
from rjres.files.tables.long.search import SAMPLE_ROWS, LongTable
from rjres.triangle.periods import TIME

MOST_LABELS = 500_000
"""In a column of dates, or one that `where` or `split_by` names."""
_ONLY_CLAIM_LISTS = (
    "Only a claim list with headings may be larger: in Parquet or delimited text, with each date "
    f"in one column, and with no {setting('range')}."
)


@dataclass(frozen=True, kw_only=True)
class LedgerTable(LongTable):
    """Its area is the whole table's, while its grid holds only some of the rows."""

    columns: Columns
    is_partial = True

    def labels(self, column: int) -> Labels:
        """Every row's, once they have been loaded."""
        return self.columns.labels[self.area.left + column]

    def distinct(self, columns: Sequence[int]) -> int:
        own = dict.fromkeys((self.area.left + column for column in columns), MOST_LABELS)
        self.columns.load(Wanted(own, self.timed(columns)))
        if not own.keys() <= self.columns.labels.keys():
            raise too_large(f"{MOST_LABELS:,} different dates")
        keys = [key_of(each.codes, len(each.cells)) for each in map(self.labels, columns)]
        return len(first_rows(joined(keys, self.columns.length), self.columns.length))

    def timed(self, columns: Sequence[int]) -> list[int]:
        """Where the file has those whose dates come with times of day, and so all differ."""

        def times(column: int) -> set[str]:
            return {m[0] for cell in self.sample(column) if (m := TIME.search(str(cell).lower()))}

        return [self.area.left + column for column in columns if len(times(column)) > 1]

    def whole(self) -> LongTable:
        """The same table on a grid of all its rows. Raises InputError if they are too many."""
        grid = self.columns.scan.whole()
        filled = grid.codes[:, self.area.left : self.area.right + 1].any(axis=1)
        area = replace(self.area, bottom=int(np.flatnonzero(filled)[-1]))
        return LongTable(**_fields(self, grid=grid, area=area))


def locate_on_disk(
    file: InputFile, source: TriangleSource
) -> tuple[list[FoundTable], tuple[str, ...]]:
    """As `locate` does, from the head alone if the file is a large claim list."""
    table, fault = None, None
    try:
        table = _in_head(file, source)
    except InputError as error:
        fault = error
    if table and _looks_like_claims(table, source):
        return [table], ()
    try:
        return locate(file.grids(source), source)
    except TooLargeError as error:
        if table:
            return [table], ()
        raise fault or TooLargeError(f"{error} {_ONLY_CLAIM_LISTS}") from None


def _in_head(file: InputFile, source: TriangleSource) -> LedgerTable | None:
    scan = file.scan(source)
    if (
        scan is None
        or not scan.is_delimited
        or source.range
        or source.input_layout not in (None, "claims")
    ):
        return None
    (table, *others), notes = locate([scan.head], source)
    if others or notes or not isinstance(table, LongTable) or table.grid is not scan.head:
        return None
    is_sampled = table.first_row + SAMPLE_ROWS <= scan.head.height < scan.height
    if not (is_sampled and table.first_row):
        return None
    columns = file.columns(scan, table.first_row, table.area.right + 1)
    area = replace(table.area, bottom=scan.height - 1)
    return LedgerTable(**_fields(table, area=area), columns=columns)


def _looks_like_claims(table: LedgerTable, source: TriangleSource) -> bool:
    """A fault in the head is left for the whole table to show."""
    with suppress(InputError):
        return is_claim_list(read_entries(LongTable(**_fields(table)), source), source)
    return True


def _fields(table: LongTable, **changes: Any) -> dict[str, Any]:
    return {each.name: getattr(table, each.name) for each in fields(LongTable)} | changes

"""A large claim list's entries, each of which stands for many rows and can give them back."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any, Self

import numpy as np

from rjres.arrays import Floats, Ints, Mask
from rjres.errors import InputError
from rjres.files.formats.grid import Cell, too_large
from rjres.files.formats.ledger.dictionaries import Codes, slices
from rjres.files.source import TriangleSource, setting
from rjres.files.tables.ledger.head import LedgerTable
from rjres.files.tables.ledger.reduction import Reduction, reduction_of
from rjres.files.tables.long.entries import Entries, read_entries
from rjres.files.tables.where_and_split import kept_by_where


@dataclass(frozen=True, kw_only=True)
class LedgerEntries(Entries):
    """`rows` are those of the reduced grid, and `amounts` the sums that they stand for."""

    table: LedgerTable
    reduction: Reduction
    lines: Codes
    """Each record's row in the whole table."""
    _claims: dict[int, Codes] = field(default_factory=dict, init=False)

    def codes(self, column: int) -> np.ndarray:
        """A claim's code is the number of cells in the grid, plus the place of its first record."""
        if column in self.reduction.codes:
            own = self.reduction.codes[column][self.table.labels(column).codes[self.lines]]
            return own if self.records.counts is None else super().codes(column)
        if column not in self.reduction.claims:
            return super().codes(column)
        if column not in self._claims:
            hashes = self.hashes(column)[self.lines]
            codes = _first_places(hashes) + len(self.table.grid.cells)
            self._claims[column] = np.where(hashes > 0, codes, 0)
        return self._claims[column]

    def cell(self, column: int, code: int) -> Cell:
        """A claim number's hash stands in for it."""
        place = code - len(self.table.grid.cells)
        return (
            str(self.hashes(column)[self.lines[place]])
            if place >= 0
            else self.table.grid.cells[code]
        )

    def hashes(self, column: int) -> Codes:
        """Of the claim numbers in every row of the table."""
        return self.table.columns.claims[self.table.area.left + column]

    def tally(self, column: int, records: Ints) -> tuple[Ints, Floats] | None:
        if self.records.counts is None or (
            column in self.reduction.codes and column not in self.reduction.marks
        ):
            return super().tally(column, records)
        if (totals := self.reduction.marks.get(column)) is None:
            return None
        places = np.searchsorted(self.reduction.rows, totals.firsts)
        counts, sums = (
            np.zeros(len(self.reduction.rows), np.int64),
            np.zeros(len(self.reduction.rows)),
        )
        counts[places], sums[places] = totals.counts, totals.sums
        return counts[self.rows[records]], sums[self.rows[records]]

    def each_row(self, records: Ints, most: int | None = None) -> tuple[Entries, Ints, Ints]:
        if self.records.counts is None:
            return super().each_row(records, most)
        is_judged = None
        if (origins := self.judged_origins(records, most)) is not None:
            codes = self.table.labels(self.used_columns[0]).codes
            is_judged = origins[self._axis(0, self.records.origins)][codes]
        found, stand_ins = self.some_rows(records, is_judged)
        if most is None:
            found._require_told_apart()
        return found, np.arange(len(stand_ins), dtype=stand_ins.dtype), stand_ins

    def some_rows(self, records: Ints, is_wanted: Mask | None) -> tuple[Self, Ints]:
        """The table's own rows behind these records, and the record that stands for each."""
        reduction, grid = self.reduction, replace(self.table.grid, rows=None)
        record_of = np.full(len(reduction.rows), -1, dtype=np.int32)
        record_of[self.rows[records]] = records
        parts = []
        for rows in slices(len(reduction.stand_ins)):
            own = np.arange(rows.start, rows.stop, dtype=np.int32)
            own = own if is_wanted is None else own[is_wanted[rows]]
            parts.append(own[record_of[reduction.stand_ins[own]] >= 0])
        lines = np.concatenate(parts)
        stand_ins: Any = record_of[reduction.stand_ins[lines]]
        labels = [self.table.labels(column).codes[lines] for column in self.used_columns[:2]]
        first, value = self.table.first_row, self.table.area.left + self.used_columns[2]
        cells = replace(
            self.records,
            origins=self._axis(0, self.records.origins)[labels[0]],
            developments=self._axis(1, self.records.developments)[labels[1]],
            filled=self.records.filled[stand_ins],
            nonzero=self.records.nonzero[stand_ins],
            place=lambda record: grid.place(first + int(lines[record]), value),
            counts=None,
        )
        # The rows of a group have one sign, which is turned if they are recoveries.
        amounts = reduction.values.amounts[lines]
        np.copysign(amounts, np.sign(np.nan_to_num(self.amounts)).astype("i1")[stand_ins], amounts)
        found = replace(
            self,
            rows=self.rows.astype(np.int32)[stand_ins],
            records=cells,
            amounts=amounts,
            dashes=self.dashes[stand_ins],
            unreadable=self.unreadable[stand_ins],
            premiums=None if self.premiums is None else self.premiums[stand_ins],
            lines=lines,
        )
        return found, stand_ins

    def _axis(self, side: int, index: Ints) -> Any:
        """For each of the table's labels on that side, its place on the axis."""
        labels = self.table.labels(self.used_columns[side])
        places = np.zeros(len(labels.cells), dtype=np.int32)
        places[labels.codes[self.lines]] = index
        return places

    def _require_told_apart(self) -> None:
        """Without numbers, a small file's claims are told apart by their times of loss too."""
        claims = self.reduction.claims
        if self.table.timed(self.used_columns[:1]) and not (
            claims and all(self.hashes(column)[self.lines].all() for column in claims)
        ):
            raise InputError(
                "A large list of balances whose losses have times of day needs a claim number on "
                f"every row. Fill them in, and name their column with {setting('claim')}."
            )


def reduced_entries(table: LedgerTable, source: TriangleSource, *, whole: bool) -> LedgerEntries:
    """What `read_entries` makes of the rows that stand for the table."""
    reduction = reduction_of(table, source, whole=whole)
    # Until it has been read, a field that runs over several lines counts as several rows.
    area = replace(table.area, bottom=table.columns.scan.height - 1)
    short, wanted = replace(table, grid=reduction.grid, area=area), None

    def column(name: str) -> tuple[Sequence[Cell], Ints]:
        codes, index = np.unique(short.codes(short.column(name)), return_inverse=True)
        return [short.grid.cells[code] for code in codes], index

    if not whole:
        wanted = kept_by_where(column, len(short.codes(0)), source)
    entries = read_entries(
        short, source.model_copy(update={"decimal": reduction.values.decimal}), wanted
    )
    if reduction.has_hidden_rows:
        raise too_large("100,000 rows of totals")
    own = {each.name: getattr(entries, each.name) for each in fields(entries)}
    own["amounts"] = reduction.sums[entries.rows]
    own["records"] = replace(entries.records, counts=reduction.counts[entries.rows])
    own["notes"] += reduction.values.notes
    return LedgerEntries(**own, reduction=reduction, lines=reduction.rows[entries.rows])


def _first_places(hashes: Codes) -> Codes:
    """For each, the place of the first that is equal to it."""
    starts = np.flatnonzero(np.append(True, hashes[1:] != hashes[:-1])[: len(hashes)])
    _, firsts, index = np.unique(hashes[starts], return_index=True, return_inverse=True)
    return np.repeat(starts[firsts].astype(np.int32)[index], np.diff(starts, append=len(hashes)))

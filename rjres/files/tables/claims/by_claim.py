"""A claim list's rows as each claim's movements by period."""

from collections.abc import Iterator, Set
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rjres.arrays import Floats, Ints
from rjres.errors import InputError
from rjres.files.assembly.listed_claims import ClaimKey
from rjres.files.formats.grid import text_of
from rjres.files.purpose import Purpose
from rjres.files.source import Basis, TriangleSource, setting
from rjres.files.tables.claims.histories import movements
from rjres.files.tables.claims.lists import claim_column
from rjres.files.tables.claims.triangles import claim_histories
from rjres.files.tables.long.placed import PlacedTable
from rjres.triangle.periods import month_of


@dataclass(frozen=True)
class _Moves:
    """Sorted by claim and then by time, with one entry for each period in which a claim moves."""

    numbers: Ints
    """The codes of the grid's cells."""
    origins: Ints
    ends: Ints
    amounts: Floats
    starts: Ints
    """Each claim's first entry, and then the number of entries."""


@dataclass(frozen=True)
class RowsByClaim:
    """The `ListedClaims` of a table in memory. Nothing is worked out until it is asked for."""

    placed: PlacedTable
    records: Ints
    parts: Ints
    source: TriangleSource
    purpose: Purpose
    basis: Basis

    def passing(self, amount: float) -> set[ClaimKey]:
        moves = self._moves
        if not len(moves.amounts):
            return set()
        # No total passes the sum of its rises.
        rises = np.add.reduceat(np.maximum(moves.amounts, 0), moves.starts[:-1])
        return {self._key(first) for first in moves.starts[:-1][rises > amount]}

    def movements(self, claims: Set[ClaimKey]) -> Iterator[tuple[ClaimKey, Ints, Floats]]:
        moves = self._moves
        for first, last in zip(moves.starts[:-1].tolist(), moves.starts[1:].tolist(), strict=True):
            if (key := self._key(first)) in claims:
                yield key, moves.ends[first:last], moves.amounts[first:last]

    def _key(self, entry: int) -> ClaimKey:
        cell = self.placed.entries.cell(self.column, self._moves.numbers[entry])
        return ClaimKey(text_of(cell), int(self._moves.origins[entry]))

    @cached_property
    def column(self) -> int:
        """That of the claim numbers."""
        entries = self.placed.entries
        column = claim_column(entries.table, self.source, entries.used_columns[2:])
        if column is None:
            raise InputError(
                f"The list has no claim numbers. Name their column with {setting('claim')}."
            )
        return column

    @cached_property
    def _moves(self) -> _Moves:
        entries, calendar, column = self.placed.entries, self.placed.timeline.calendar, self.column
        if calendar.start is None:
            raise InputError("The list's origins have no dates. Give loss dates or calendar years.")
        records, rows, diagonals, amounts = self._changes()
        keys = np.stack([entries.codes(column)[records], rows, diagonals]).astype(np.int64)
        # A row with no number, such as a bulk entry, belongs to no claim.
        kept = np.flatnonzero((keys[0] > 0) & (diagonals <= self.placed.latest))
        kept = kept[np.lexsort(keys[::-1, kept])]
        is_new = np.diff(keys[:, kept], prepend=-1) != 0
        firsts = is_new.any(axis=0)
        numbers, rows, diagonals = keys[:, kept[firsts]]
        start = month_of(calendar.start)
        return _Moves(
            numbers,
            start + rows * calendar.origin_months,
            start + calendar.first_age_months + diagonals * calendar.development_months,
            np.bincount(np.cumsum(firsts) - 1, amounts[kept]).astype(float),
            np.flatnonzero(np.append(is_new[:2, firsts].any(axis=0), True)),
        )

    def _changes(self) -> tuple[Ints, Ints, Ints, Floats]:
        """Records with their rows, diagonals and changes, by the rules that make the triangle."""
        placed, records = self.placed, self.records
        if self.basis == "incremental":
            amounts = np.nan_to_num(placed.entries.amounts[records])
            return records, placed.timeline.rows[records], placed.diagonals[records], amounts
        histories = claim_histories(placed, records, self.parts, self.source)
        records = histories.records
        rows, diagonals = placed.timeline.rows[records], placed.diagonals[records]
        if histories.are_snapshots and self.purpose.are_balances:
            # A balance stands for its own period alone, as a claim that leaves the list has none.
            closing = np.zeros(diagonals.max(initial=0) + 1, dtype=np.int64)
            np.maximum.at(closing, diagonals, histories.times)
            held = np.where(histories.times == closing[diagonals], histories.amounts, 0.0)
            both = np.append(diagonals, diagonals + 1)
            return np.tile(records, 2), np.tile(rows, 2), both, np.append(held, -held)
        is_last = np.diff(histories.claims, append=-1) != 0
        rows = rows[is_last][np.cumsum(~histories.follows) - 1]
        return records, rows, diagonals, movements(histories, add_repeats=histories.are_snapshots)

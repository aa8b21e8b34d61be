"""A long table or a claim list on one calendar, from which any segment can be drawn."""

from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from typing import Any

import numpy as np

from rjres.arrays import Ints
from rjres.files.formats.grid import Cell, TooLargeError
from rjres.files.labels.axis import any_period
from rjres.files.labels.timeline import Timeline, timeline_of
from rjres.files.source import TriangleSource, setting
from rjres.files.tables.claims.lists import ClaimDates, group_claims, is_claim_list
from rjres.files.tables.long.entries import Entries, distinct_cells, read_entries
from rjres.files.tables.long.search import LongTable
from rjres.files.tables.where_and_split import kept_by_where


@dataclass(frozen=True)
class PlacedTable:
    """A table's entries, each with its row and column in the triangle."""

    entries: Entries
    timeline: Timeline
    latest: int
    """The latest diagonal of the whole table."""
    is_claims: bool
    dates: ClaimDates | None = None
    """Those of a claim list, unless its development is only counted."""

    def column(self, name: str) -> tuple[list[Cell], Ints]:
        table = self.entries.table
        return distinct_cells(table, self.entries.codes(table.column(name)))

    @cached_property
    def diagonals(self) -> Ints:
        """Each record's."""
        timeline = self.timeline
        return timeline.rows * timeline.calendar.periods_per_origin + timeline.columns

    def each_row(self, records: Ints, most: int | None = None) -> tuple["PlacedTable", Ints, Ints]:
        """As `Entries.each_row`."""
        entries, own, stand_ins = self.entries.each_row(records, most)
        placed = self if entries is self.entries else self.with_rows(entries, stand_ins)
        return placed, own, stand_ins

    def with_rows(self, entries: Entries, stand_ins: Ints) -> "PlacedTable":
        """The file's own rows, each in the cell of the record that stands for it."""

        def spread(values: Ints) -> Any:
            return values.astype(np.int32)[stand_ins]

        timeline, dates = self.timeline, self.dates
        timeline = replace(
            timeline,
            rows=spread(timeline.rows),
            columns=spread(timeline.columns),
            kept=timeline.kept[stand_ins],
        )
        if dates:
            times = np.zeros(len(entries.records.development_axis.cells), dtype=np.int32)
            times[self.entries.records.developments] = dates.times
            own: Any = times[entries.records.developments]
            dates = replace(dates, losses=spread(dates.losses), ends=spread(dates.ends), times=own)
        return replace(self, entries=entries, timeline=timeline, dates=dates)


def place_table(
    table: LongTable, source: TriangleSource, valuation_date: date | None, *, whole: bool = True
) -> PlacedTable:
    """Unless `whole`, only the rows that `where` keeps are looked at."""
    if table.is_partial:
        return _place_ledger(table, source, valuation_date, whole=whole)

    def column(name: str) -> tuple[list[Cell], Ints]:
        return distinct_cells(table, table.codes(table.column(name)))

    wanted = None if whole else kept_by_where(column, len(table.codes(0)), source)
    entries = read_entries(table, source, wanted)
    return _place(entries, source, valuation_date, is_claims=is_claim_list(entries, source))


def _place_ledger(
    table: LongTable, source: TriangleSource, valuation_date: date | None, *, whole: bool
) -> PlacedTable:
    """Only a claim list's rows may be added up unseen. Any other table is read whole."""
    from rjres.files.tables.ledger.entries import reduced_entries
    from rjres.files.tables.ledger.head import LedgerTable

    assert isinstance(table, LedgerTable)
    try:
        entries = reduced_entries(table, source, whole=whole)
        if is_claim_list(entries, source):
            return _place(entries, source, valuation_date, is_claims=True)
        remedy = f"If it is a claim list, set {setting('input_layout', 'claims')}."
    except TooLargeError as error:
        remedy = f"As a claim list: {error}"
    try:
        grid = table.whole()
    except TooLargeError as error:
        raise TooLargeError(f"{error} {remedy}") from None
    return place_table(grid, source, valuation_date, whole=whole)


def _place(
    entries: Entries, source: TriangleSource, valuation_date: date | None, *, is_claims: bool
) -> PlacedTable:
    if is_claims and any_period(entries.records.development_axis.cells[0]):
        timeline, latest, dates = group_claims(entries.records, source, valuation_date)
        return PlacedTable(entries, timeline, latest, is_claims, dates)
    timeline = timeline_of(entries.records, source, valuation_date)
    diagonals = timeline.rows * timeline.calendar.periods_per_origin + timeline.columns
    latest = int(diagonals[timeline.kept & entries.records.nonzero].max(initial=0))
    if is_claims and entries.table.across:
        # Zeros that pad a claim's future are no amounts of it.
        timeline = replace(timeline, kept=timeline.kept & (diagonals <= latest))
    return PlacedTable(entries, timeline, latest, is_claims)

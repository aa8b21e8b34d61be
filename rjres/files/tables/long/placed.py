"""A long table or a claim list on one calendar, from which any segment can be drawn."""

from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

from rjres.arrays import Ints
from rjres.files.formats.grid import Cell
from rjres.files.labels.axis import any_period
from rjres.files.labels.timeline import Timeline, timeline_of
from rjres.files.source import TriangleSource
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


def place_table(
    table: LongTable, source: TriangleSource, valuation_date: date | None, *, whole: bool = True
) -> PlacedTable:
    """Unless `whole`, only the rows that `where` keeps are looked at."""

    def column(name: str) -> tuple[list[Cell], Ints]:
        return distinct_cells(table, table.codes(table.column(name)))

    wanted = None if whole else kept_by_where(column, len(table.codes(0)), source)
    entries = read_entries(table, source, wanted)
    is_claims = is_claim_list(entries, source)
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

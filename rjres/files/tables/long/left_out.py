"""The types of row that `where` leaves out of a claim list."""

from collections.abc import Iterator

import numpy as np

from rjres.arrays import Ints, Mask
from rjres.cautions import Caution, Remark
from rjres.files.formats.grid import text_of
from rjres.files.meaning.kinds import Kind
from rjres.files.source import TriangleSource, setting
from rjres.files.tables.long.entries import distinct_cells
from rjres.files.tables.long.marks import MOST_VALUES, Marks
from rjres.files.tables.long.placed import PlacedTable
from rjres.files.tables.long.row_types import (
    judged_claims,
    kinds_of_types,
    names_payment,
    types_entries,
    varies_within_claims,
)
from rjres.files.tables.picks import Picks
from rjres.files.tables.where_and_split import kept_by_where
from rjres.text import amount, listing

_RELEASED = 0.2
"""Of a reserve's movements, at least this share is negative. A balance never is."""


def about_unused_types(
    placed: PlacedTable, source: TriangleSource, picks: Picks
) -> Iterator[Remark]:
    """Lists those that no triangle reads, and warns of any that may be payments."""
    entries, year = placed.entries, placed.timeline.calendar.periods_per_year
    for marks, kinds, records, is_taken in _types(placed, source):
        begins = int(placed.diagonals[records].min())
        lately = max(placed.latest - max(year, (placed.latest - begins) // 4), begins)
        plain = []
        for n, (value, kind) in enumerate(zip(marks.values, kinds, strict=True)):
            if is_taken[n] or picks.names(marks.heading, value, source.where):
                continue
            own = records[marks.index == n]
            total, rows = float(entries.amounts[own].sum()), entries.records.count(own)
            words = f"'{value}' ({rows:,} row{'s' * (rows > 1)}, {amount(total)})"
            is_paid = names_payment(value, kind)
            if not (is_paid or placed.diagonals[own].min() > lately):
                plain.append(words)
                continue
            why = "is named as a payment" if is_paid else "first appears in the latest periods"
            yield Caution(
                f"The rows marked {words} under '{marks.heading}' are left out, though that type "
                f"{why}. If they belong, add them to {setting('where')}, which takes a list.",
                "left_out_rows",
                abs(total),
            )
        if plain and not picks.takes_all(marks.heading):
            yield (
                f"No triangle takes the rows marked {listing(plain, most=MOST_VALUES)} under "
                f"'{marks.heading}'."
            )


def lies_beside_movements(placed: PlacedTable, source: TriangleSource) -> bool:
    """Whether the reserve rows in the same column of amounts are plainly movements."""
    entries = placed.entries
    for marks, kinds, records, is_taken in _types(placed, source):
        held = records[(np.array([k == "case_reserves" for k in kinds]) & ~is_taken)[marks.index]]
        released = entries.records.count(held[entries.amounts[held] < 0])
        if released > _RELEASED * entries.records.count(held):
            return True
    return False


def _types(
    placed: PlacedTable, source: TriangleSource
) -> Iterator[tuple[Marks, list[Kind | None], Ints, Mask]]:
    """Each column of types in `where`, over the records that its other columns keep.

    With it come its values' kinds, those records, and which values are taken. A column of lines
    or regions names no kind of amount, and stays the same within a claim.
    """
    entries, table = placed.entries, placed.entries.table
    for heading, wanted in source.where.items():
        others = {key: own for key, own in source.where.items() if key != heading}
        own, rest = (
            kept_by_where(placed.column, len(entries.rows), source.model_copy(update={"where": x}))
            for x in ({heading: wanted}, others)
        )
        records = np.flatnonzero(rest & placed.timeline.kept & entries.records.nonzero)
        column = table.column(heading)
        cells, index = distinct_cells(table, entries.codes(column)[records])
        is_taken = np.bincount(index, own[records], len(cells)) > 0
        if is_taken.all() or len(cells) > MOST_VALUES:
            continue
        marks = Marks(heading, list(map(text_of, cells)), index, column)
        kinds = kinds_of_types(marks)
        if any(kinds) or (
            types_entries(heading)
            and varies_within_claims(marks, *judged_claims(entries, records, source))
        ):
            yield marks, kinds, records, is_taken

"""Types of row that `where` lists together, and that cannot simply be added up."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from rjres.arrays import Ints
from rjres.cautions import Remark
from rjres.errors import InputError
from rjres.files.formats.grid import text_of
from rjres.files.meaning.clues import Clue
from rjres.files.meaning.kinds import Kind, kind_named
from rjres.files.meaning.measure import kind_of_clue
from rjres.files.source import TriangleSource, listed, setting
from rjres.files.tables.long.entries import Entries, distinct_cells
from rjres.files.tables.long.marks import Marks
from rjres.files.tables.long.placed import PlacedTable
from rjres.files.tables.long.row_types import (
    is_flag,
    judged_claims,
    kinds_of_types,
    varies_within_claims,
)
from rjres.text import listing


def net_of_recoveries(
    placed: PlacedTable, records: Ints, source: TriangleSource
) -> tuple[PlacedTable, tuple[Remark, ...]]:
    """Recoveries that are listed with payments, and have the payments' sign, change sign.

    Rows that no word names count as the payments if they are the larger part.
    """
    entries, notes = placed.entries, []
    if _headed(entries) == "recoveries":
        return placed, ()
    records = records[entries.records.nonzero[records]]
    signs = np.ones(len(entries.amounts))
    for marks, kinds in _lists(entries, records, source):
        if is_flag(marks.heading) and not (
            placed.is_claims
            and varies_within_claims(marks, *judged_claims(entries, records, source))
        ):
            continue
        sums = np.bincount(marks.index, entries.amounts[records])
        recovers = np.array([kind == "recoveries" for kind in kinds])
        paid = sums[~recovers].sum()
        turned = recovers & (sums * paid > 0)
        if turned.any() and ("paid" in kinds or abs(paid) > abs(sums[turned].sum())):
            signs[records[turned[marks.index]]] = -1
            names = listing([repr(marks.values[n]) for n in np.flatnonzero(turned)])
            notes.append(
                f"The rows marked {names} under '{marks.heading}' are recoveries with the sign of "
                "the payments, so they are subtracted."
            )
    if not notes:
        return placed, ()
    return replace(placed, entries=replace(entries, amounts=entries.amounts * signs)), tuple(notes)


def require_no_reserves(entries: Entries, records: Ints, source: TriangleSource) -> None:
    """Reserve rows may be listed with payments only if the sum is known as reported claims."""
    if source.measure:
        return
    for marks, kinds in _lists(entries, records, source):
        held = [v for v, kind in zip(marks.values, kinds, strict=True) if kind == "case_reserves"]
        together = Clue(" + ".join(listed(source.where[marks.heading])), "value")
        named = _headed(entries) or kind_of_clue(together)
        if 0 < len(held) < len(kinds) and named not in ("reported", "case_reserves"):
            raise InputError(
                f"The rows marked {listing(held)} under '{marks.heading}' look like reserves, and "
                f"would be added to the paid claims. Take them out of {setting('where')} and give "
                f"them under case_reserves, or say what the sum is with {setting('measure')}."
            )


def _headed(entries: Entries) -> Kind | None:
    return kind_named(entries.table.headings[entries.used_columns[2]], is_heading=True)


def _lists(
    entries: Entries, records: Ints, source: TriangleSource
) -> Iterator[tuple[Marks, list[Kind | None]]]:
    """Each column in which `where` takes several values into one segment, with their kinds."""
    table = entries.table
    split = set(map(table.column, source.split_columns))
    for heading, wanted in source.where.items():
        column = table.column(heading)
        if not isinstance(wanted, str) and column not in split:
            cells, index = distinct_cells(table, entries.codes(column)[records])
            if len(cells) > 1:
                marks = Marks(heading, list(map(text_of, cells)), index, column)
                yield marks, kinds_of_types(marks)

"""A few rows dated after the rest of a claim list, which would move its valuation."""

from collections.abc import Iterator
from datetime import date

import numpy as np

from rjres.cautions import Remark
from rjres.errors import InputError
from rjres.files.formats.grid import quoted
from rjres.files.source import TriangleSource, setting
from rjres.files.tables.long.placed import PlacedTable
from rjres.text import counted
from rjres.triangle.periods import closing_month, day_before

_FEW = 0.1
"""Of the rows in as many months before, up to a year."""
_SILENT_MONTHS = 3
_FEWEST_A_YEAR = 100
"""In a thinner list, some silent months and then a payment are nothing strange."""


def about_late_rows(
    placed: PlacedTable, source: TriangleSource, stated: date | None
) -> Iterator[Remark]:
    """Names the first row after the valuation date. Raises InputError if such rows are strays.

    With no date stated, the list ends where it falls silent.
    """
    dates, records = placed.dates, placed.entries.records
    if source.as_of or dates is None or not dates.are_monthly:
        return
    first = int(dates.ends.min())
    rows = np.bincount(dates.ends - first, records.counts)
    months = np.flatnonzero(rows)
    ends = months[:-1][np.diff(months) > _SILENT_MONTHS].tolist()
    for end in [closing_month(stated) - first] if stated else ends:
        if not 0 <= end < months[-1]:
            continue
        before, later = rows[: end + 1][::-1], int(rows[end + 1 :].sum())
        record, day = int(np.argmax(dates.ends > first + end)), day_before(first + end)
        dated = quoted(records.development_axis.cells[records.developments[record]])
        words = (
            f"The amount in {records.place(record)} is dated {dated}, after "
            f"{'the valuation date,' if stated else 'the rest of the list ends on'} {day} "
            f"({counted(later, 'such row')} in all)."
        )
        is_few = later < _FEW * before[: min(months[-1] - end, 12)].sum()
        if is_few and (stated or before[:12].sum() >= _FEWEST_A_YEAR):
            last = day_before(dates.valuation)
            raise InputError(
                f"{words} That would move the valuation to {last}. Correct the date, or leave "
                f"such rows out with {setting('as_of', day)}. If the list does run to {last}, "
                "set as_of to that."
            )
        if stated:
            yield words

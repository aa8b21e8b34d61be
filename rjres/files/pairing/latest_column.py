"""Reported claims or case reserves at the valuation date alone: a column by origin or by claim."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from rjres.arrays import Floats, Ints
from rjres.cautions import Caution, Remark
from rjres.errors import InputError
from rjres.files.formats.amounts import is_amount, parse_amounts
from rjres.files.formats.grid import Area, Cell, Grid, quoted, text_of
from rjres.files.labels.axis import any_period, is_day_first, numbered, periods_of
from rjres.files.labels.label_runs import run_across
from rjres.files.labels.vocabulary import (
    DEVELOPMENT,
    ORIGIN,
    REPORT_DATE,
    TOTAL,
    find_name,
    pick_name,
    says,
)
from rjres.files.meaning.kinds import MOVEMENT, kind_named
from rjres.files.purpose import Purpose
from rjres.files.source import TriangleSource
from rjres.files.tables.picks import Picks, with_spellings
from rjres.files.tables.titles import is_text
from rjres.files.tables.where_and_split import kept_by_where, segments
from rjres.triangle import Triangle
from rjres.triangle.periods import folded, month_of
from rjres.triangle.rounding import tidied

# As far as a long table's header is sought, and just past the widest triangle of 600 columns.
_HEADER_ROWS = 200
_MOST_COLUMNS = 700


@dataclass(frozen=True)
class OriginColumn:
    """A column of amounts, with the origins or loss dates beside it."""

    grid: Grid
    header: int
    column: int
    labels: int
    rows: Ints
    another_table: int | None
    """The row from which further amounts in the column are left out."""

    @property
    def notes(self) -> tuple[Remark, ...]:
        taken = "The column is taken as the amounts at the valuation date."
        if self.another_table is None:
            return (taken,)
        text = (
            f"Row {self.another_table + 1} starts another table, which is left out. If the list "
            "goes on there, remove the lines that part it."
        )
        return taken, Caution(text, "range")

    def describe(self) -> str:
        sheet = "" if self.grid.sheet is None else f"sheet '{self.grid.sheet}', "
        return f"{sheet}column '{text_of(self.grid.at(self.header, self.column))}'"

    def cells(self, column: int) -> tuple[list[Cell], Ints]:
        codes, index = np.unique(self.grid.codes[self.rows, column], return_inverse=True)
        return [self.grid.cells[code] for code in codes], index


@dataclass(frozen=True)
class LatestAmounts:
    """One segment's part of the column."""

    by_origin: Floats
    """NaN where unknown."""
    notes: tuple[Remark, ...]


def find_column(
    grids: Sequence[Grid], source: TriangleSource, purpose: Purpose
) -> OriginColumn | None:
    """The only column that `value` names or, with no `value`, that is headed as what is wanted."""
    if source.range:
        grids = [grid.within(Area.parse(source.range)) for grid in grids]
    found = [column for grid in grids for column in _columns(grid, source, purpose)]
    return found[0] if len(found) == 1 and source.basis != "incremental" else None


def latest_by_origin(
    found: OriginColumn, source: TriangleSource, paid: dict[str | None, Triangle]
) -> Iterator[tuple[str | None, LatestAmounts | None]]:
    """Each segment's name and amounts by paid origin: None if the paid claims lack the segment."""
    grid = found.grid
    headings = [grid.at(found.header, column) for column in range(grid.width)]

    def column(name: str) -> tuple[list[Cell], Ints]:
        return found.cells(pick_name(name, headings, "column"))

    def place(record: int) -> str:
        return grid.place(int(found.rows[record]), found.column)

    cells, index = found.cells(found.column)
    parsed = parse_amounts(cells, source.decimal, grid.separator)
    source, spelt = with_spellings(column, source, Picks())
    selected = kept_by_where(column, len(found.rows), source)
    for record in np.flatnonzero(parsed.unreadable[index] & selected).tolist():
        raise InputError(
            f"The {place(record)} holds {quoted(cells[index[record]])}, which is no amount. "
            "Correct it, or empty it if it is unknown."
        )
    labels, label_index = found.cells(found.labels)
    for name, records in segments(column, selected, source.split_by, place):
        if name not in paid:
            yield name, None
            continue
        triangle = paid[name]
        rows, are_finer = _rows(labels, triangle, source)
        rows, amounts = rows[label_index[records]], parsed.values[index[records]]
        for record in records[(rows < 0) & (np.abs(amounts) > 0)]:
            if labels[label_index[record]] == "":
                raise InputError(
                    f"The amount in {place(record)} has no origin or loss date. Fill that in or, "
                    "if the amount is a total, label it so."
                )
            raise InputError(
                f"The amount in {place(record)} is for {quoted(labels[label_index[record]])}, and "
                f"the paid claims run from {triangle.origins[0]} to {triangle.origins[-1]}. "
                "Give both for the same origins."
            )
        known = (rows >= 0) & ~np.isnan(amounts)
        counts = np.bincount(rows[known], minlength=triangle.shape[0])
        is_sum = (
            are_finer
            or source.input_layout == "claims"
            or any(isinstance(wanted, tuple) for wanted in source.where.values())
        )
        if counts.max() > 1 and not is_sum:
            raise InputError(
                f"There are several rows for {triangle.origins[counts.argmax()]}. Pick rows with "
                f"where or, if they are claims to be added up, set input_layout: claims."
            )
        totals = tidied(
            np.bincount(rows[known], amounts[known], len(counts)).astype(float), amounts
        )
        is_listed = are_finer or source.input_layout == "claims" or source.gaps == "zero"
        notes = (*found.notes, *spelt)
        if is_listed and (blanks := int(((rows >= 0) & ~known).sum())):
            notes += (f"{blanks:,} rows have no amount, and add nothing.",)
        yield name, LatestAmounts(np.where((counts > 0) | is_listed, totals, np.nan), notes)


def _columns(grid: Grid, source: TriangleSource, purpose: Purpose) -> Iterator[OriginColumn]:
    for row in np.flatnonzero(grid.codes[:10_000].any(axis=1))[:_HEADER_ROWS].tolist():
        cells = [grid.at(row, column) for column in range(min(grid.width, _MOST_COLUMNS))]
        texts = {n: c for n, c in enumerate(cells) if isinstance(c, str) and c and not is_amount(c)}
        if source.value:
            wanted = [n for n in find_name(source.value, cells) if n in texts]
        else:
            wanted = [n for n, c in texts.items() if kind_named(c, is_heading=True) == purpose.role]
        # With a column of valuations the table is a triangle, which has its own reader.
        if not wanted or any(_names_valuations(text) for text in texts.values()):
            continue
        for column in wanted:
            is_title = grid.at(row, column + 1) == "" and is_amount(grid.at(row + 1, column + 1))
            is_amounts = any(is_amount(grid.at(row + n, column)) for n in range(1, 20))
            labels = _label_column(grid, row, column, cells, source)
            if (
                labels is not None
                and is_amounts
                and not (is_title or says(cells[column], MOVEMENT))
            ):
                yield OriginColumn(grid, row, column, labels, *_body(grid, row, labels, column))


def _names_valuations(text: str) -> bool:
    is_other = numbered(text) or says(text, REPORT_DATE) or kind_named(text)
    return says(text, DEVELOPMENT) and not is_other


def _label_column(
    grid: Grid, row: int, column: int, cells: Sequence[Cell], source: TriangleSource
) -> int | None:
    """The column headed as the origin or, failing that, the first of the block."""
    named = find_name(source.origin, cells) if source.origin else []
    headed = [n for n, cell in enumerate(cells) if says(cell, ORIGIN) and n != column]
    first = column
    while first and grid.at(row + 1, first - 1) != "":
        first -= 1
    for candidate in (*named, *sorted(headed, key=lambda n: (n > column, abs(n - column))), first):
        if candidate != column and _is_label(grid.at(row + 1, candidate)):
            return candidate
    return None


def _body(grid: Grid, header: int, labels: int, column: int) -> tuple[Ints, int | None]:
    """The table's rows, less totals, and the row at which any further amounts are left out.

    Blank rows and subtotals do not end it. A row that lacks only its label is kept, so that it is
    refused and not lost.
    """
    rows = header + 1 + np.flatnonzero(grid.codes[header + 1 :, labels])
    codes = grid.codes[rows, labels]
    totals = [code for code in np.unique(codes) if says(grid.cells[code], TOTAL)]
    rows, rest = rows[~np.isin(codes, totals)], rows[:0]
    for n in (np.flatnonzero(np.diff(rows) > 1) + 1).tolist() if grid.sheet is not None else ():
        if _starts_another_table(grid, range(rows[n - 1] + 1, rows[n]), labels, column):
            rows, rest = rows[:n], rows[n:]
            break
    last = int(rows.max(initial=header))
    # Under the last row, an amount with nothing before it is a total.
    end = last + 1 + (grid.at(last + 1, labels - 1) != "")
    unlabelled = [
        row
        for row in np.setdiff1d(np.arange(header + 1, end), rows).tolist()
        if is_amount(grid.at(row, column))
        and not any(says(grid.at(row, other), TOTAL) for other in range(max(labels, column) + 1))
    ]
    has_more = any(_is_label(grid.at(r, labels)) and is_amount(grid.at(r, column)) for r in rest)
    return np.union1d(rows, np.array(unlabelled, np.int64)), int(rest[0]) if has_more else None


def _starts_another_table(grid: Grid, gap: range, labels: int, column: int) -> bool:
    """Whether these rows, which have no label, hold a header or are followed by a title."""
    return not _is_label(grid.at(gap.stop, labels)) or any(
        is_text(grid.at(row, column)) or run_across(grid, row, labels + 1) for row in gap
    )


def _is_label(cell: Cell) -> bool:
    return bool(any_period(cell) or numbered(cell))


def _rows(labels: Sequence[Cell], paid: Triangle, source: TriangleSource) -> tuple[Ints, bool]:
    """Each label's row, or -1, and whether the labels are finer than the origins."""
    calendar, own = paid.calendar, {folded(label): n for n, label in enumerate(paid.origins)}
    rows = np.array([own.get(folded(text_of(label)), -1) for label in labels], dtype=np.int64)
    if calendar.start is None or (rows >= 0).all():
        return rows, False
    start, months = month_of(calendar.start), calendar.origin_months
    year_end = (start - 1) % 12 + 1 if months == 12 else 12
    periods = periods_of(labels, year_end, day_first=is_day_first(labels, source.date_order))
    for n, period in enumerate(periods):
        if rows[n] < 0 and period and period.months <= months:
            row = (period.start - start) // months
            rows[n] = row if 0 <= row < len(own) else -1
    return rows, any(period and period.months < months for period in periods)

"""Finds a long table or a claim list, and its origin and development columns."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import ClassVar

import numpy as np

from rjres.files.ambiguity import column_choice
from rjres.files.formats.amounts import is_amount, is_blank
from rjres.files.formats.grid import Area, Cell, Grid, column_letters, text_of
from rjres.files.labels.axis import any_period, period_in
from rjres.files.labels.label_runs import as_run, label_kind, run_across
from rjres.files.labels.vocabulary import (
    DEVELOPMENT,
    ORIGIN,
    REPORT_DATE,
    find_name,
    pick_name,
    says,
)
from rjres.files.meaning.kinds import kind_named
from rjres.files.source import TriangleSource
from rjres.files.tables.long.split_periods import with_period_columns_joined

# These bound the time that a search takes on a sheet with no table, and are far more than any
# preamble, any sample needed to tell labels from amounts, or any extract's width.
_HEADER_ROWS = 200
SAMPLE_ROWS = 300
_MOST_COLUMNS = 1000
# A title, a unit, a date and a source.
_MOST_TITLE_CELLS = 4


@dataclass(frozen=True)
class LongTable:
    """Where a table with a row for each cell or payment stands, and which columns may label it."""

    grid: Grid
    area: Area
    first_row: int
    headings: tuple[str, ...]
    """One for each column of the area."""
    origins: tuple[int, ...]
    developments: tuple[int, ...]
    """With `origins`, the columns that could serve, counted from the area's left."""
    is_guess: bool = False
    """Whether the contents showed those columns, and not their headings."""
    years: Mapping[int, int] = field(default_factory=dict)
    """Each column of years that goes with a column of quarters or months, which then holds both."""
    across: Area | None = None
    """Where the file has it, if that is with a row for each claim and development across."""
    is_partial: ClassVar[bool] = False
    """Whether the grid holds only some of its rows, as for a large claim list."""

    def codes(self, column: int) -> np.ndarray:
        return self.grid.codes[self.first_row : self.area.bottom + 1, self.area.left + column]

    def sample(self, column: int) -> list[Cell]:
        return _sample(self.grid, self.first_row, self.area.left + column)

    def place(self, record: int, column: int) -> str:
        return self.grid.place(self.first_row + int(record), self.area.left + column)

    def column(self, name: str) -> int:
        return pick_name(name, self.headings, "column")

    def distinct(self, columns: Sequence[int]) -> int:
        """How many combinations of cells these columns hold."""
        combined = np.zeros(len(self.codes(0)), dtype=np.int64)
        for column in columns:
            keys = combined * len(self.grid.cells) + self.codes(column)
            _, combined = np.unique(keys, return_inverse=True)
        return int(combined.max()) + 1


def find_long_tables(grid: Grid, source: TriangleSource) -> list[LongTable]:
    """The long tables and claim lists on a sheet, each with its columns."""
    tables: list[LongTable] = []
    rows = np.flatnonzero(grid.codes[:10_000].any(axis=1))[:_HEADER_ROWS].tolist()
    for row in rows:
        for left, right in _heading_spans(grid, row):
            if not any(t.area.left <= right and left <= t.area.right for t in tables):
                headings = [text_of(grid.at(row, column)) for column in range(left, right + 1)]
                tables += _tables_at(grid, row, row + 1, left, headings, source)
    used = np.flatnonzero(grid.codes[:SAMPLE_ROWS].any(axis=0)).tolist()
    if not tables and len(used) == 3 and used[2] - used[0] == 2:
        letters = [column_letters(column) for column in used]
        tables += _tables_at(grid, rows[0], rows[0], used[0], letters, source)
    return tables


def key_columns(table: LongTable, source: TriangleSource) -> tuple[int, int]:
    """The origin and development columns. Several candidates must all say the same."""
    origin = table.column(source.origin) if source.origin else None
    development = table.column(source.development) if source.development else None
    if origin is not None:
        origin = table.years.get(origin, origin)
    if development is not None:
        development = table.years.get(development, development)
    if origin is None:
        origin = _choose(table, "origin", [c for c in table.origins if c != development], None)
    if development is None:
        options = [column for column in table.developments if column != origin]
        # The date of a claim's report is not that of its payments or valuations.
        options = [c for c in options if not says(table.headings[c], REPORT_DATE)] or options
        development = _choose(table, "development", options, origin)
    return origin, development


def _choose(table: LongTable, key: str, columns: Sequence[int], given: int | None) -> int:
    named = [column for column in columns if table.headings[column].lower() == key]
    if len(named) == 1 or len(columns) == 1:
        return (named or columns)[0]
    fixed = [] if given is None else [given]
    counts = {table.distinct([*fixed, column]) for column in columns}
    if columns and counts == {table.distinct([*fixed, *columns])}:
        return min(columns, key=lambda column: _preference(table.sample(column)[0], key))
    raise column_choice(key, [table.headings[column] for column in columns] or table.headings)


def _preference(cell: Cell, key: str) -> int:
    """Dates show a short last diagonal, and a lag keeps the labels that the user knows."""
    period = any_period(cell)
    if key == "origin":
        return 2 if period is None else int(period.day is not None)
    return 1 if period is None else 0 if period.day else 2


def _heading_spans(grid: Grid, row: int) -> Iterator[tuple[int, int]]:
    """Each stretch of three or more headings, and then the whole row, gaps and all."""
    cells = [grid.at(row, column) for column in range(min(grid.width, _MOST_COLUMNS))]
    is_text = [isinstance(cell, str) and cell != "" and not is_amount(cell) for cell in cells]
    texts = [column for column, flag in enumerate(is_text) if flag]
    if len(texts) < 3:
        return
    if grid.sheet is not None:
        for flag, group in groupby(range(len(cells)), key=is_text.__getitem__):
            if flag and len(columns := list(group)) >= 3:
                yield columns[0], columns[-1]
    if all(is_text[column] or cells[column] == "" for column in range(texts[0], texts[-1])):
        yield texts[0], texts[-1]


def _tables_at(
    grid: Grid, top: int, first_row: int, left: int, headings: list[str], source: TriangleSource
) -> Iterator[LongTable]:
    right = left + len(headings) - 1
    runs = (run_across(grid, top, column) for column in range(left, right + 2))
    is_named = source.origin or source.development or source.value
    is_wide = top < first_row and not is_named and any(run and len(run.lines) > 2 for run in runs)
    # Numbered headings, such as Injury1 to Injury5, are no ages in a list with two dates a row.
    if is_wide and len(_dated(grid, first_row, left, range(len(headings)))) < 2:
        return
    below = [text_of(grid.at(first_row, column)) for column in range(left, right + 1)]
    # A row of units may lie between the header and the first record.
    starts = range(first_row, first_row + 1 + (_head_keys(headings) and not _head_keys(below)))
    if source.input_layout is None and not any(
        _has_first_record(grid, row, left, right) for row in starts
    ):
        return
    years: dict[int, int] = {}
    if top < first_row:
        grid, years = with_period_columns_joined(grid, first_row, left, headings, source)
    samples = [_sample(grid, first_row, column) for column in range(left, right + 1)]
    usable = [column for column, cells in enumerate(samples) if _are_labels(cells)]
    developments = _named(headings, source.development) or [
        column for column in usable if says(headings[column], DEVELOPMENT)
    ]
    origins = _named(headings, source.origin) or [
        column for column in usable if says(headings[column], ORIGIN) and column not in developments
    ]
    if all(says(headings[c], REPORT_DATE) for c in developments) and not source.development:
        developments = _after_report(grid, first_row, left, headings, developments, source)
    if is_wide and not (origins and _dated(grid, first_row, left, developments)):
        return
    usable = [column for column in usable if column not in years]
    origins, developments = (
        sorted({years.get(column, column) for column in columns})
        for columns in (origins, developments)
    )
    origins = [column for column in origins if column not in developments] or origins
    is_guess = not (origins and developments)
    if is_guess:
        pairs = _plausible_pairs(grid, first_row, left, origins or usable, developments or usable)
        origins, developments = (sorted({pair[n] for pair in pairs}) for n in (0, 1))
    if not origins:
        return
    bottom = first_row + int(
        np.flatnonzero(grid.codes[first_row:, left : right + 1].any(axis=1)).max(initial=0)
    )
    area = Area(top, left, bottom, right)
    table = LongTable(
        grid, area, first_row, tuple(headings), tuple(origins), tuple(developments), is_guess, years
    )
    is_plain = {"origin", "development"} <= {heading.lower() for heading in headings}
    # Among a workbook's other sheets, a single diagonal is a summary.
    is_chosen = grid.sheet is None or source.sheet or source.value
    is_directed = is_plain or source.origin or source.input_layout
    if is_directed or _has_many_rows_an_origin(table) or (is_chosen and _is_whole_sheet(table)):
        yield table


def _dated(grid: Grid, first_row: int, left: int, columns: Sequence[int]) -> list[int]:
    """The columns that hold many dates. A whole number could be an amount."""

    def holds_dates(cells: Sequence[Cell]) -> bool:
        periods = (any_period(c) for c in cells[:20] if not is_amount(c) or len(text_of(c)) == 8)
        days = sum(bool(period and period.day) for period in periods)
        return days > 0.8 * len(cells[:20]) and len(set(cells)) > 3

    return [c for c in columns if holds_dates(_sample(grid, first_row, left + c))]


def _after_report(
    grid: Grid,
    first_row: int,
    left: int,
    headings: Sequence[str],
    reports: list[int],
    source: TriangleSource,
) -> list[int]:
    """Claims are paid after they are reported, so a later date is that of the payments."""
    names = [source.value] if source.value else headings
    kinds = {source.measure or kind_named(name, is_heading=True) for name in names}
    samples = (_sample(grid, first_row, left + c) for c in range(len(headings) if reports else 0))
    dated = [c for c, cells in enumerate(samples) if any_period(cells[0]) and len(set(cells)) > 3]
    if "paid" not in kinds and kinds & {"reported", "case_reserves", "count"}:
        return reports
    later = [
        column
        for column in dated
        for report in set(reports) & set(dated)
        if _never_precedes(_records(grid, first_row, left + report, left + column), months=1)
    ]
    return later or reports


def _is_whole_sheet(table: LongTable) -> bool:
    """A table with both headings and one row an origin is a diagonal, if it is all there is."""
    filled = table.grid.codes > 0
    outside = int(filled.sum() - filled[table.area.slices].sum())
    return not table.is_guess and outside <= _MOST_TITLE_CELLS


def _head_keys(texts: Sequence[str]) -> bool:
    """Whether one names the origins, and another the development."""
    later = [text for text in texts if says(text, DEVELOPMENT)]
    return bool(later) and any(says(text, ORIGIN) for text in texts if text not in later)


def _has_first_record(grid: Grid, row: int, left: int, right: int) -> bool:
    """A header is followed by amounts. A title is followed by the header."""
    rows = np.flatnonzero(grid.codes[row : row + 5, left : right + 1].any(axis=1))[:1] + row
    cells = [grid.at(int(first), column) for first in rows for column in range(left, right + 1)]
    return any(is_amount(cell) or label_kind(cell) for cell in cells)


def _has_many_rows_an_origin(table: LongTable) -> bool:
    """Otherwise it is a summary by origin, unless the origins are the dates of claims."""
    labels = [cell for cell in table.sample(table.origins[0]) if label_kind(cell)]
    periods = [
        any_period(table.sample(columns[0])[0]) for columns in (table.origins, table.developments)
    ]
    if all(period and period.day for period in periods):
        return True
    run = as_run(labels, range(len(labels)))
    return run is None or table.distinct(table.origins[:1]) < len(table.codes(0)) / 2


def _named(headings: Sequence[str], name: str | None) -> list[int]:
    return find_name(name, headings) if name else []


def _sample(grid: Grid, first_row: int, column: int) -> list[Cell]:
    cells = (grid.cells[code] for code in grid.codes[first_row : first_row + SAMPLE_ROWS, column])
    return [cell for cell in cells if not is_blank(cell)] or [""]


def _are_labels(cells: Sequence[Cell]) -> bool:
    return sum(label_kind(cell) is not None for cell in cells) >= 0.6 * len(cells)


def _plausible_pairs(
    grid: Grid, first_row: int, left: int, origins: Sequence[int], developments: Sequence[int]
) -> list[tuple[int, int]]:
    """Pairs of columns in which one period never precedes the other, or that count periods."""
    pairs = [(o, d) for o in origins[:8] for d in developments[:8] if o != d]
    records = {(o, d): _records(grid, first_row, left + o, left + d) for o, d in pairs}
    dated = [pair for pair in pairs if _never_precedes(records[pair])]
    return dated or [pair for pair in pairs if _counts_periods(records[pair], pair[0] < pair[1])]


def _records(grid: Grid, first_row: int, one: int, other: int) -> list[tuple[Cell, Cell]]:
    rows = range(first_row, min(first_row + SAMPLE_ROWS, grid.height))
    pairs = ((grid.at(row, one), grid.at(row, other)) for row in rows)
    return [cells for cells in pairs if all(map(label_kind, cells))]


def _never_precedes(records: Sequence[tuple[Cell, Cell]], months: int = 12) -> bool:
    """The periods are compared in steps of `months`, with day and month in either order."""
    for order in (True, False):
        periods = [[period_in(x, day_first=order) or any_period(x) for x in r] for r in records]
        starts = np.array([(a.start, b.start) for a, b in periods if a and b])
        if len(starts) >= max(3, len(records)):
            lags = np.diff(starts // months)
            if lags.min() >= 0 and lags.max() * months < 1200 and np.diff(starts).sum() > 0:
                return True
    return False


def _counts_periods(records: Sequence[tuple[Cell, Cell]], is_in_order: bool) -> bool:
    origins, ages = (list(dict.fromkeys(record[n] for record in records)) for n in (0, 1))
    down, across = as_run(origins, range(len(origins))), as_run(ages, range(len(ages)))
    if not down or not across or len(records) < max(len(origins), len(ages)) + 2:
        return False
    is_origin = down.is_dated or (is_in_order and down.is_exact and down.lowest <= 1)
    return is_origin and across.is_exact and across.may_be_ages

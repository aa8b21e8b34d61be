"""Finds the wide tables on a sheet: by their labels first, and then by their shape."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from rjres.files.formats.amounts import is_amount, is_blank, is_percent
from rjres.files.formats.grid import Area, Grid
from rjres.files.labels.axis import numbered
from rjres.files.labels.label_runs import (
    WORDED_AGE_KIND,
    LabelRun,
    as_run,
    label_kind,
    run_across,
    run_down,
)
from rjres.files.labels.template_codes import is_code
from rjres.files.labels.vocabulary import PREMIUM, SUMMARY, says
from rjres.files.limits import MAX_PERIODS, SEARCHED_CELLS
from rjres.files.tables.titles import is_text
from rjres.files.tables.wide.neighbours import MOST_LINES_BETWEEN, with_neighbours
from rjres.files.tables.wide.table import WideTable, names_no_period

_MOST_ROWS_UNDER_HEADER = 4
"""Room for units, codes and a row of prior years before the first origin."""
_MOST_COLUMNS_AFTER_LABELS = 6
"""Room for premiums and spacers between the origins and the first age."""


def find_wide_tables(grid: Grid, taken: Sequence[Area] = ()) -> list[WideTable]:
    """Every block of amounts outside the areas that are `taken`, in reading order."""
    rest = replace(grid, codes=grid.codes.copy())
    for area in taken:
        rest.codes[area.slices] = 0
    tables = list(_search(rest, _labelled_tables))
    labelled = [*taken, *(table.area for table in tables)]
    # The totals round a labelled table are no table of their own.
    tables += [
        table
        for table in _search(rest, _other_tables)
        if not any(table.area.overlaps(area) for area in labelled)
    ]
    tables = [replace(table, grid=grid) for table in tables]
    return sorted(tables, key=lambda table: (table.rows[0], table.columns[0]))


def _search(
    rest: Grid, finder: Callable[[Grid, int, int], Iterator[WideTable]]
) -> Iterator[WideTable]:
    """Try each filled cell as a table's corner, and empty the cells of each table found."""
    searched = rest.codes[: SEARCHED_CELLS // max(rest.width, 1)]
    for row, column in np.argwhere(searched).tolist():
        for table in list(finder(rest, row, column)) if searched[row, column] else ():
            columns = table.area.slices[1]
            rest.codes[table.rows[0] : table.rows[-1] + 1, columns] = 0
            rest.codes[table.area.top, columns] = 0
            yield table
            if len(table.rows) > MAX_PERIODS:
                return


def _labelled_tables(grid: Grid, row: int, column: int) -> Iterator[WideTable]:
    """The table under a header that starts here, and any that share its labels."""
    header = _header(grid, row, column)
    found = header and _side_labels(grid, row, header)
    if not header or not found:
        return
    label_column, side = found
    table = WideTable(grid, side.lines, header.lines, row, label_column)
    if label_column == column:
        table = _without_corner(table)
    if len(table.columns) < 2 or not _has_amounts(table) or _is_row_of_amounts(table, header):
        return
    yield from with_neighbours(_with_repeated_label(table))


def _with_repeated_label(table: WideTable) -> WideTable:
    """Take in a last column whose heading repeats the one before, as in 9, 10, 10."""
    grid, header, last = table.grid, table.header_row, table.columns[-1]
    assert header is not None
    heading = grid.at(header, last)
    counts = [sum(is_amount(grid.at(row, c)) for row in table.rows) for c in (last, last + 1)]
    if heading == grid.at(header, last + 1) and numbered(heading) and counts[0] > counts[1] > 0:
        return replace(table, columns=(*table.columns, last + 1))
    return table


def _header(grid: Grid, row: int, column: int) -> LabelRun | None:
    run = run_across(grid, row, column)
    if run and is_code(grid.at(row, column)) and _header(grid, row + 1, column):
        return None  # the ages under a template's codes make better labels
    if run and not run.is_dated and _numbers_years(grid, row, run):
        return None
    return run if run and (run.is_dated or run.may_be_ages) else None


def _numbers_years(grid: Grid, row: int, run: LabelRun) -> bool:
    """A printed form numbers its columns, over the years that head them."""
    under = run_across(grid, row + 1, run.lines[0])
    return bool(under and under.is_dated and under.is_exact and len(under.lines) > 3)


def _side_labels(grid: Grid, row: int, header: LabelRun) -> tuple[int, LabelRun] | None:
    """The nearest run of labels under the header's left end. Dates come first, and codes last."""
    first = header.lines[0]
    found = []
    for column in (*_label_columns(grid, row, first), first):
        tops = [
            top
            for top in range(row + 1, row + 2 + MOST_LINES_BETWEEN)
            if top <= row + _MOST_ROWS_UNDER_HEADER
            or label_kind(grid.at(top, column)) == WORDED_AGE_KIND
        ]
        run = next(filter(None, (run_down(grid, top, column) for top in tops)), None)
        if run and (column < first or _may_be_origins(run)):
            found.append((column, run))
    longest = max((len(run.lines) for _, run in found), default=0)

    def rank(pair: tuple[int, LabelRun]) -> tuple[bool, bool, bool]:
        column, run = pair
        is_premium = says(grid.at(row, column) or grid.at(row - 1, column), PREMIUM)
        is_coded = is_code(grid.at(run.lines[0], column))
        return run.is_dated and run.is_exact, not is_premium, not is_coded

    return max((pair for pair in found if 2 * len(pair[1].lines) > longest), key=rank, default=None)


def _label_columns(grid: Grid, row: int, first: int) -> Iterator[int]:
    """Those just before the header's first column, and further ones while headings lead there."""
    is_unbroken = True
    for column in range(first - 1, max(first - 1 - MOST_LINES_BETWEEN, -1), -1):
        headings = [grid.at(top, column) for top in (row - 1, row)]
        if first - column > _MOST_COLUMNS_AFTER_LABELS and not is_unbroken:
            return
        yield column
        is_unbroken &= any(map(is_text, headings))


def _may_be_origins(run: LabelRun) -> bool:
    if run.is_dated:
        return run.is_exact or len(run.lines) > 3
    return run.is_exact and run.may_be_ages and len(run.lines) > 2


def _without_corner(table: WideTable) -> WideTable:
    """The header's first label stands over the origins: it is the corner, or there is none."""
    grid, beyond = table.grid, table.columns[-1] + 1
    assert table.header_row is not None
    is_shifted = grid.at(table.header_row, beyond) == "" and any(
        is_amount(grid.at(row, beyond)) for row in table.rows
    )
    if is_shifted and grid.sheet is None:
        return replace(table, columns=tuple(c + 1 for c in table.columns), header_shift=1)
    return replace(table, columns=table.columns[1:])


def _has_amounts(table: WideTable) -> bool:
    cells = (table.grid.at(row, column) for row in table.rows for column in table.columns)
    return any(is_amount(cell) or is_percent(cell) for cell in cells)


def _is_row_of_amounts(table: WideTable, header: LabelRun) -> bool:
    """Small amounts can look like a header, but then other amounts or labels run on beside them."""
    assert table.header_row is not None and table.label_column is not None
    lines = (table.header_row, *table.rows)
    run = as_run([table.grid.at(row, table.label_column) for row in lines], lines)
    if run and (not header.is_exact or (run.is_dated and not header.is_dated)):
        return True
    grid, top, left = table.grid, table.header_row, table.label_column
    neighbours = (grid.at(top, left - 1), grid.at(top - 1, left), grid.at(top, left + 1))
    is_among_amounts = is_amount(neighbours[0]) or is_amount(neighbours[1])
    return is_among_amounts and is_amount(grid.at(top, left)) and is_amount(neighbours[2])


def _other_tables(grid: Grid, row: int, column: int) -> Iterator[WideTable]:
    """A table that starts here with labels on one side, or on none."""
    header, side = _header(grid, row, column), run_down(grid, row, column)
    if side and _may_be_origins(side):
        table = _beside_labels(grid, side, column)
    elif header and header.is_exact and len(header.lines) > 2:
        top = row + 1 + (not grid.codes[row + 1 : row + 2].any())
        rows = _rows_of_amounts(grid, top, list(header.lines), may_widen=False)
        table = WideTable(grid, rows, header.lines, header_row=row)
    elif is_amount(grid.at(row, column)):
        columns = [column]
        rows = _rows_of_amounts(grid, row, columns, may_widen=True)
        table = WideTable(grid, rows, tuple(columns))
        # The block began at a heading that is no age, and has taken in the origins' labels.
        if (side := run_down(grid, row + 1, columns[0])) and side.is_dated and side.is_exact:
            table = _beside_labels(grid, side, columns[0]) if len(side.lines) > 2 else table
    else:
        return
    table = _without_totals(table)
    if len(table.rows) > 1 and len(table.columns) > 1:
        yield table


def _beside_labels(grid: Grid, side: LabelRun, label_column: int) -> WideTable:
    first = last = label_column + is_code(grid.at(side.lines[0], label_column + 1))
    while last - label_column <= MAX_PERIODS + 1 and any(
        is_amount(grid.at(row, last + 1)) for row in side.lines
    ):
        last += 1
    return WideTable(grid, side.lines, tuple(range(first + 1, last + 1)), None, label_column)


def _rows_of_amounts(
    grid: Grid, row: int, columns: list[int], *, may_widen: bool
) -> tuple[int, ...]:
    """The rows from here down that have amounts. `columns` grows to take in those that touch."""
    rows: list[int] = []
    previous = 0
    while len(rows) <= MAX_PERIODS + 1:
        skips = bool(rows) and grid.sheet is None and not grid.codes[row : row + 1].any()
        row += skips
        count = sum(is_amount(grid.at(row, column)) for column in columns)
        label = grid.at(row, columns[0] - 1)
        if not count or (skips and count > previous) or (rows and says(label, SUMMARY)):
            break
        if may_widen:
            _widen(grid, row, columns)
            count = sum(is_amount(grid.at(row, column)) for column in columns)
        rows.append(row)
        row, previous = row + 1, count
    return tuple(rows)


def _widen(grid: Grid, row: int, columns: list[int]) -> None:
    def belongs(column: int) -> bool:
        cell = grid.at(row, column)
        return (
            len(columns) <= MAX_PERIODS + 1 and cell != "" and (is_amount(cell) or is_blank(cell))
        )

    while belongs(columns[-1] + 1):
        columns.append(columns[-1] + 1)
    while belongs(columns[0] - 1):
        columns.insert(0, columns[0] - 1)


def _without_totals(table: WideTable) -> WideTable:
    """Drop the totals, factors and premiums that no run of labels keeps out."""
    grid, rows, columns = table.grid, table.rows, table.columns
    if not rows or not columns:
        return table
    if table.header_row is None:
        columns = tuple(c for c in columns if not names_no_period(grid.at(rows[0] - 1, c)))
    if table.label_column is None and columns:
        rows = tuple(r for r in rows if not names_no_period(grid.at(r, columns[0] - 1)))
    filled = np.array([[is_amount(grid.at(r, c)) for c in columns] for r in rows], dtype=bool)
    if min(len(rows), len(columns)) < 3:
        return replace(table, rows=rows, columns=columns)
    if table.header_row is None:
        columns = columns[: _staircase_length(filled.sum(axis=0))]
    if table.label_column is None:
        rows = rows[: _staircase_length(filled[:, : len(columns)].sum(axis=1))]
    return replace(table, rows=rows, columns=columns)


def _staircase_length(counts: np.ndarray) -> int:
    """The lines up to the shortest, if those after it are all long again, as totals are."""
    shortest = len(counts) - 1 - int(np.argmin(counts[::-1]))
    is_staircase = shortest >= 2 and (np.diff(counts[: shortest + 1]) <= 0).all()
    are_totals_after = (counts[shortest + 1 :] >= max(counts[0] - 1, counts[shortest] + 2)).all()
    return shortest + 1 if is_staircase and are_totals_after else len(counts)

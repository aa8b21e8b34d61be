"""The wide table in a range that the user gave, with its labels or as the amounts alone."""

from dataclasses import replace

import numpy as np

from rjres.files.formats.amounts import is_blank
from rjres.files.formats.grid import Area, Cell, Grid
from rjres.files.labels.label_runs import as_run
from rjres.files.labels.template_codes import is_code
from rjres.files.source import setting
from rjres.files.tables.titles import is_text
from rjres.files.tables.wide.search import find_wide_tables
from rjres.files.tables.wide.table import WideTable, names_no_period


def wide_tables_in(grid: Grid, limits: Area) -> list[WideTable]:
    """Labels that lie just outside the range are still used."""
    cropped = grid.within(limits)
    around = [table for table in find_wide_tables(grid) if _overlaps(table, limits)]
    # The range that a message gave for a table is that table, however it was found.
    if exact := [table for table in around if table.area == limits and _has_labels(table)]:
        return [replace(exact[0], limits=limits)]
    host = max(around, key=lambda table: _shared_cells(table, limits), default=None)
    is_bare = host is not None and _has_labels(host) and not _has_labels_in(host, limits)
    tables = [] if is_bare else list(filter(_has_labels, find_wide_tables(cropped)))
    if not tables or (len(around) > 1 and is_bare):
        tables = _all_amounts(cropped)
    return [_with_labels_of(replace(table, grid=grid, limits=limits), host) for table in tables]


def range_notes(table: WideTable) -> tuple[str, ...]:
    """A range that was right last year cuts this year's triangle short."""
    grid, limits, header, side = table.grid, table.limits, table.header_row, table.label_column
    if limits is None:
        return ()
    row, column = table.rows[-1] + 1, table.columns[-1] + 1
    rows, columns = (*table.rows, row), (*table.columns, column)
    more_rows = (
        row > limits.bottom
        and table.is_amount(grid.at(row, table.columns[0]))
        and (side is None or as_run([grid.at(r, side) for r in rows], rows) is not None)
    )
    more_columns = (
        column > limits.right
        and table.is_amount(grid.at(table.rows[0], column))
        and (header is None or as_run([grid.at(header, c) for c in columns], columns) is not None)
    )
    if not (more_rows or more_columns):
        return ()
    return (
        f"The table goes on {'below' if more_rows else 'to the right of'} the range {limits}, "
        f"and that part is left out. If the triangle has grown, widen {setting('range')}.",
    )


def _shared_cells(table: WideTable, limits: Area) -> int:
    rows = sum(limits.top <= row <= limits.bottom for row in table.rows)
    return rows * sum(limits.left <= column <= limits.right for column in table.columns)


def _overlaps(table: WideTable, limits: Area) -> bool:
    return _shared_cells(table, limits) > 0


def _has_labels(table: WideTable) -> bool:
    return table.header_row is not None or table.label_column is not None


def _has_labels_in(table: WideTable, limits: Area) -> bool:
    header, side = table.header_row, table.label_column
    return (header is not None and header >= limits.top) or (
        side is not None and side >= limits.left
    )


def _all_amounts(grid: Grid) -> list[WideTable]:
    """Every row and column that has an amount, less a first row or column of text."""
    rows = np.flatnonzero(grid.codes.any(axis=1))[:2000].tolist()
    columns = np.flatnonzero(grid.codes.any(axis=0))[:2000].tolist()

    def is_word(cell: Cell) -> bool:
        return is_text(cell) or is_blank(cell) or is_code(cell)

    def are_words(cells: list[Cell]) -> bool:
        return all(map(is_word, cells)) and not all(map(is_blank, cells))

    while rows and are_words([grid.at(rows[0], column) for column in columns]):
        del rows[0]
    while rows and columns and are_words([grid.at(row, columns[0]) for row in rows]):
        del columns[0]
    return [WideTable(grid, tuple(rows), tuple(columns))] if rows and columns else []


def _with_labels_of(table: WideTable, host: WideTable | None) -> WideTable:
    grid, rows, columns = table.grid, table.rows, table.columns
    header, side = table.header_row, table.label_column
    if header is None:
        above = rows[0] - 1 if host is None or host.header_row is None else host.header_row
        columns = tuple(c for c in columns if not names_no_period(grid.at(above, c))) or columns
        if host and host.header_row is not None and above < rows[0]:
            cells = [grid.at(above, column - host.header_shift) for column in columns]
            if as_run(cells, columns):
                header = above
                table = replace(
                    table, header_shift=host.header_shift, shares_header=host.shares_header
                )
    if side is None:
        left = columns[0] - 1 if host is None or host.label_column is None else host.label_column
        rows = tuple(row for row in rows if not names_no_period(grid.at(row, left))) or rows
        if host and host.label_column is not None and left < columns[0]:
            side = left if as_run([grid.at(row, left) for row in rows], rows) else None
            table = replace(table, shares_labels=host.shares_labels)
    return replace(table, rows=rows, columns=columns, header_row=header, label_column=side)

"""Picks the one table that a source means, or lists the candidates."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from rjres.errors import InputError
from rjres.files.ambiguity import Choice, ChoiceError
from rjres.files.formats.amounts import is_amount, parse_amounts
from rjres.files.formats.grid import UNCALCULATED, Area, Grid, text_of
from rjres.files.labels.vocabulary import find_name
from rjres.files.source import TriangleSource, setting
from rjres.files.tables.in_range import wide_tables_in
from rjres.files.tables.long_search import LongTable, find_long_tables
from rjres.files.tables.wide_search import WideTable, find_wide_tables

Table = LongTable | WideTable

_MOST_LISTED = 30
_TITLE_ROWS = 4


def locate(grids: Sequence[Grid], source: TriangleSource) -> tuple[list[Table], tuple[str, ...]]:
    """One table or, for `where` and `split_by`, the wide tables stacked under one header."""
    tables = [table for grid in grids for table in _tables_on(grid, source)]
    long_tables: list[Table] = [table for table in tables if isinstance(table, LongTable)]
    if source.origin or source.development or source.value:
        tables = _with_named_columns(long_tables, tables, source)
    elif source.where or source.split_by:
        tables = long_tables or tables
        stacks = {(id(table.grid), table.area.top, table.area.left) for table in tables}
        if len(stacks) == 1:
            return tables, ()
    likely = [table for table in tables if _is_likely(table)]
    shown = [table for table in likely if not table.grid.hidden]
    amounts = [table for table in shown or likely if not _holds_factors(table)]
    is_directed = source.range is not None or source.input_layout is not None
    best = amounts or shown or likely or [t for t in tables if is_directed or _is_possible(t)]
    if not best:
        raise _nothing_found(grids, source)
    if len(best) > 1:
        raise _several_found(best)
    passed = [describe(table) for table in likely if table is not best[0]]
    notes = [f"The table at {place} is passed over, as factors or as hidden." for place in passed]
    return best, tuple(notes)


def describe(table: Table) -> str:
    """`sheet 'Paid', B4:L14`."""
    area = Area(*_shown_corner(table), table.area.bottom, table.area.right)
    return str(area) if table.grid.sheet is None else f"sheet '{table.grid.sheet}', {area}"


def titles(table: Table) -> list[str]:
    """The lines of text just above a table, nearest first."""
    grid, area = table.grid, table.area
    lines = []
    for row in range(area.top - 1, area.top - 1 - _TITLE_ROWS, -1):
        cells = [grid.at(row, column) for column in range(area.left - 1, area.right + 1)]
        if sum(map(is_amount, cells)) > 1 and row < area.top - 2:
            continue
        if sum(map(is_amount, cells)) > max(1, len(cells) / 2):
            break
        texts = [text_of(cell) for cell in cells if isinstance(cell, str) and not is_amount(cell)]
        lines.append(" ".join(filter(None, texts))[:70])
    return list(filter(None, lines))


def _shown_corner(table: Table) -> tuple[int, int]:
    """A table further down a stack starts at its own rows, not at the shared header."""
    if isinstance(table, WideTable) and table.rows[0] - table.area.top > _TITLE_ROWS:
        return table.rows[0], table.area.left
    return table.area.top, table.area.left


def _tables_on(grid: Grid, source: TriangleSource) -> list[Table]:
    limits = Area.parse(source.range) if source.range else None
    long_tables: list[LongTable] = []
    if source.input_layout not in ("wide", "transposed"):
        long_tables = find_long_tables(grid.within(limits) if limits else grid, source)
    is_whole_file = long_tables and (limits or grid.sheet is None)
    if is_whole_file or source.input_layout in ("long", "claims"):
        return list(long_tables)
    if limits:
        return list(wide_tables_in(grid, limits))
    return [*long_tables, *find_wide_tables(grid, [table.area for table in long_tables])]


def _with_named_columns(
    long_tables: list[Table], tables: list[Table], source: TriangleSource
) -> list[Table]:
    if tables and not long_tables:
        key = next(key for key in ("value", "origin", "development") if getattr(source, key))
        raise InputError(
            f"{setting(key)} names a column of a long table, and none was found. For a wide "
            f"triangle, remove it. For a long table, set both {setting('origin')} and "
            f"{setting('development')} to its headings."
        )
    names = [name for name in (source.origin, source.development, source.value) if name]
    return [
        table
        for table in long_tables
        if isinstance(table, LongTable) and all(find_name(name, table.headings) for name in names)
    ] or long_tables


def _rough_values(table: WideTable) -> np.ndarray:
    """The amounts well enough to judge a table's shape, whatever its decimal mark."""
    codes = table.grid.codes[np.ix_(table.rows, table.columns)]
    distinct, index = np.unique(codes, return_inverse=True)
    cells = [table.grid.cells[code] for code in distinct]
    by_point, by_comma = (parse_amounts(cells, mark, None).values for mark in ".,")
    return np.where(np.isnan(by_point), by_comma, by_point)[index.reshape(codes.shape)]


def _is_likely(table: Table) -> bool:
    """Whether it is labelled on both sides, or has the steps of a triangle."""
    if isinstance(table, LongTable):
        labels = {cell for cell in table.sample(table.origins[0]) if cell != ""}
        return len(labels) > 1 or len(table.codes(0)) > 200
    values = _rough_values(table)
    if min(values.shape) < 3:
        return False
    if table.header_row is not None and table.label_column is not None:
        return True
    counts = (
        (np.abs(values) > 0).sum(axis=1)
        if np.isfinite(values).all()
        else np.isfinite(values).sum(axis=1)
    )
    steps = np.sign([later - earlier for earlier, later in pairwise(counts[counts > 0])])
    return bool(np.count_nonzero(steps) >= 2 and abs(steps.sum()) > 0.5 * np.count_nonzero(steps))


def _is_possible(table: Table) -> bool:
    """A full block under headings that are no ages is some other table."""
    if isinstance(table, LongTable) or table.header_row is not None:
        return True
    above = [table.grid.at(table.rows[0] - 1, column) for column in table.columns]
    is_full = np.isfinite(_rough_values(table)).all()
    return not is_full or (sum(cell != "" for cell in above) < 2 and len(table.columns) > 2)


def _holds_factors(table: Table) -> bool:
    if isinstance(table, LongTable):
        return False
    values = _rough_values(table)
    late = values[:, values.shape[1] // 2 :]
    late = late[np.abs(late) > 0]
    return bool(len(late) and (np.abs(late - 1) < 0.15).mean() > 0.7 and (late % 1).any())


def _nothing_found(grids: Sequence[Grid], source: TriangleSource) -> InputError:
    if any(UNCALCULATED in grid.cells for grid in grids):
        return InputError(
            f"No triangle was found, and some cells hold {UNCALCULATED}. Open the workbook in a "
            "spreadsheet program and save it again."
        )
    if not any(grid.codes.any() for grid in grids):
        return InputError("The file is empty." if source.sheet is None else "The sheet is empty.")
    where = f" in the range {source.range}" if source.range else ""
    separator = f" Check {setting('separator')} too." if grids[0].sheet is None else ""
    return InputError(
        f"No triangle was found{where}. For a wide one, give its cells with {setting('range')}. "
        f"For a long table, name its columns with {setting('origin')} and "
        f"{setting('development')}.{separator}"
    )


def _several_found(tables: Sequence[Table]) -> ChoiceError:
    lines, choices = [], []
    for table in tables:
        title = " / ".join(reversed(titles(table)))
        keys = {"range": describe(table).rpartition(" ")[2]}
        if table.grid.sheet is not None:
            is_alone = sum(other.grid is table.grid for other in tables) == 1
            keys = {"sheet": table.grid.sheet, **({} if is_alone else keys)}
        choices.append(Choice(keys, title or table.grid.sheet or ""))
        lines.append(f"  {describe(table)}{': ' + title if title else ''}")
    if len(lines) > _MOST_LISTED:
        lines[_MOST_LISTED:] = [f"  and {len(lines) - _MOST_LISTED} more"]
    remedy = setting("range")
    if tables[0].grid.sheet is not None:
        remedy = f"{setting('sheet')} and {remedy}"
    if len({(id(table.grid), table.area.top, table.area.left) for table in tables}) == 1:
        remedy += f", or by a column with {setting('where')} or {setting('split_by')}"
    message = (
        f"There are {len(tables)} tables that could be the triangle. Choose one with {remedy}:"
    )
    return ChoiceError("\n".join([message, *lines]), choices)

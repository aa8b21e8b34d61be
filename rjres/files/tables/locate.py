"""Picks the one table that a source means, or lists the candidates."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from rjres.errors import InputError
from rjres.files.ambiguity import Choice, ChoiceError, CutTableError
from rjres.files.formats.grid import UNCALCULATED, Area, Grid
from rjres.files.formats.input_file import InputFile
from rjres.files.labels.first_age import with_first_age_named
from rjres.files.labels.label_runs import label_kind, run_across, run_down
from rjres.files.labels.printed import as_plain_table
from rjres.files.labels.split_periods import with_periods_joined
from rjres.files.labels.vocabulary import ORIGIN, find_name, says
from rjres.files.source import TriangleSource, setting
from rjres.files.tables.candidates import FoundTable, is_possible, is_summary, shortlist
from rjres.files.tables.long.search import LongTable, find_long_tables
from rjres.files.tables.reshaped import as_template, claims_across
from rjres.files.tables.titles import titles
from rjres.files.tables.wide.in_range import wide_tables_in
from rjres.files.tables.wide.read import read_wide
from rjres.files.tables.wide.search import find_wide_tables
from rjres.files.tables.wide.stacks import stack_choices
from rjres.files.tables.wide.table import WideTable

if TYPE_CHECKING:
    from rjres.files.opening import Opened

__all__ = ["FoundTable", "describe", "locate", "locate_in"]

_HEADER_ROWS = 5
"""Room for titles and comments between the upper row of a header and its ages."""
_MOST_LISTED = 30
"""Tables in one message, which should fit a screen."""
_TITLE_SHOWN = 70
"""Characters, so that a title and its range fit a line."""


def locate_in(file: "Opened", source: TriangleSource) -> tuple[list[FoundTable], tuple[str, ...]]:
    """`locate`, for a file of any size. What reads large ones is loaded only for them."""
    if not (isinstance(file, InputFile) and file.scan(source)):
        return locate(file.grids(source), source)
    from rjres.files.tables.ledger.head import locate_on_disk

    return locate_on_disk(file, source)


def locate(
    grids: Sequence[Grid], source: TriangleSource
) -> tuple[list[FoundTable], tuple[str, ...]]:
    """One table or, for `where` and `split_by`, the wide tables stacked under one header."""
    tables = [table for grid in grids for table in _tables_on(grid, source)]
    long_tables: list[FoundTable] = [table for table in tables if isinstance(table, LongTable)]
    if source.origin or source.development or source.value:
        tables = _with_named_columns(long_tables, tables, source)
    elif source.where or source.split_by:
        tables = long_tables or tables
        if _are_one_stack(tables):
            return tables, ()
    best, passed = shortlist(tables)
    is_directed = source.range is not None or source.input_layout is not None
    best = best or [table for table in tables if is_directed or is_possible(table)]
    if not best and source.sheet is None:
        best = _diagonals(grids, source)
    if not best:
        raise _nothing_found(grids, source)
    if len(best) > 1:
        faults = [_fault(table, source) for table in best[:_MOST_LISTED]]
        if isinstance(faults[0], CutTableError) and len(set(map(str, faults))) == 1:
            raise faults[0]  # one table, which a label cuts in two
        raise _several_found(best, tables, source)
    return best, tuple(f"The table at {describe(t)} is passed over: {why}." for t, why in passed)


def _diagonals(grids: Sequence[Grid], source: TriangleSource) -> list[FoundTable]:
    """A single diagonal counts as a summary until a workbook proves to hold nothing else."""
    return [
        table
        for grid in grids
        if grid.sheet is not None and source.input_layout is None and source.range is None
        for table in find_long_tables(grid, source.model_copy(update={"sheet": grid.sheet}))
    ]


def describe(table: FoundTable) -> str:
    """`sheet 'Paid', B4:L14`."""
    sheet = table.grid.sheet
    return str(_area(table)) if sheet is None else f"sheet '{sheet}', {_area(table)}"


def _area(table: FoundTable) -> Area:
    return (isinstance(table, LongTable) and table.across) or table.area


def _are_one_stack(tables: Sequence[FoundTable]) -> bool:
    """Whether they all stand under one header."""
    headers = {
        (id(table.grid), table.header_row, table.columns[0])
        if isinstance(table, WideTable) and table.header_row is not None
        else (id(table.grid), table.area.top, table.area.left)
        for table in tables
    }
    return len(headers) == 1


def _tables_on(grid: Grid, source: TriangleSource) -> list[FoundTable]:
    limits = Area.parse(source.range) if source.range else None
    long_tables: list[LongTable] = []
    may_be_long = source.input_layout not in ("wide", "transposed")
    is_named = source.origin or source.development or source.value
    if not (source.input_layout or is_named):
        grid = as_template(grid)
    searched = grid.within(limits) if limits else grid
    if may_be_long:
        long_tables = find_long_tables(searched, source)
    if not (source.input_layout or is_named):
        long_tables = [table for table in long_tables if not _heads_wide_table(table)]
    is_open = not long_tables or (source.origin and source.input_layout != "long")
    may_run_across = may_be_long and is_open and not (source.development or source.value)
    if may_run_across and (claims := claims_across(searched, source)):
        return [claims]
    is_whole_file = long_tables and (limits or grid.sheet is None)
    if is_whole_file and not limits and all(t.area.top and is_summary(t) for t in long_tables):
        is_whole_file = False  # results under a triangle
    if is_whole_file or source.input_layout in ("long", "claims"):
        return list(long_tables)
    grid = with_first_age_named(with_periods_joined(as_plain_table(grid)))
    if limits:
        return list(wide_tables_in(grid, limits))
    return [*long_tables, *find_wide_tables(grid, [table.area for table in long_tables])]


def _heads_wide_table(table: LongTable) -> bool:
    """The upper row of a wide table's header is all words too, but has a row of ages under it."""
    grid, area = table.grid, table.area
    for row in range(area.top + 1, area.top + 1 + _HEADER_ROWS):
        is_remark = np.count_nonzero(grid.codes[row : row + 1]) == 1
        if label_kind(grid.at(row, area.left + table.origins[0])) and not is_remark:
            break
        runs = (run_across(grid, row, column) for column in range(area.left, area.right + 1))
        if any(run and run.is_exact and len(run.lines) > 2 for run in runs):
            return True
    return False


def _with_named_columns(
    long_tables: list[FoundTable], tables: list[FoundTable], source: TriangleSource
) -> list[FoundTable]:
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


def _nothing_found(grids: Sequence[Grid], source: TriangleSource) -> InputError:
    if any(UNCALCULATED in grid.cells for grid in grids):
        return InputError(
            f"No triangle was found, and some cells hold {UNCALCULATED}. Open the workbook in a "
            "spreadsheet program and save it again."
        )
    if not any(grid.codes.any() for grid in grids):
        return InputError("The file is empty." if source.sheet is None else "The sheet is empty.")
    if len(grids) == 1 and not source.range and _is_one_column(grids[0]):
        return InputError(
            "Each origin has one amount. With only one valuation date, no origin is seen to "
            "develop. Give each origin's amounts at two or more valuation dates."
        )
    where = f" in the range {source.range}" if source.range else ""
    separator = f" Check {setting('separator')} too." if grids[0].sheet is None else ""
    return InputError(
        f"No triangle was found{where}. For a wide one, give its cells with {setting('range')}. "
        f"For a long table, name its columns with {setting('origin')} and "
        f"{setting('development')}.{separator}"
    )


def _is_one_column(grid: Grid) -> bool:
    """Whether the sheet is a column of origins and one of amounts."""
    used = np.flatnonzero(grid.codes.any(axis=0)).tolist()
    runs = (run_down(grid, row, used[0]) for row in range(_HEADER_ROWS + 1))
    return len(used) == 2 and any(run and run.is_dated for run in runs)


def _fault(table: FoundTable, source: TriangleSource) -> InputError | None:
    """Why a table would be refused if it were the only one."""
    try:
        if isinstance(table, WideTable):
            chosen = source.model_copy(update={"premium": None})
            read_wide(table, chosen, None)
    except InputError as error:
        return error
    return None


def _several_found(
    tables: Sequence[FoundTable], found: Sequence[FoundTable], source: TriangleSource
) -> ChoiceError:
    lines: list[str] = []
    choices = []
    rivals: dict[str, list[FoundTable]] = {}
    for table in tables:
        names = titles(table)[::-1]
        keys = {"range": str(_area(table))}
        if table.grid.sheet is not None:
            if table.grid.sheet not in rivals:
                on_sheet = [other for other in found if other.grid.sheet == table.grid.sheet]
                rivals[table.grid.sheet] = shortlist(on_sheet)[0] or on_sheet
            is_alone = all(other is table for other in rivals[table.grid.sheet])
            keys = {"sheet": table.grid.sheet, **({} if is_alone else keys)}
        fault = _fault(table, source) if len(lines) < _MOST_LISTED else None
        title = " / ".join(filter(None, [table.grid.sheet, *names]))
        choices.append(Choice(keys, title, is_cut=isinstance(fault, CutTableError)))
        corner = table.grid.at(table.area.top, table.area.left)
        label = corner if says(corner, ORIGIN) else None
        shown = " / ".join(name[:_TITLE_SHOWN] for name in names if name != label)
        lines.append(f"  {describe(table)}{': ' + shown if shown else ''}")
        if fault:
            lines[-1] += f"\n    It cannot be read as it stands. {fault}"
    if len(lines) > _MOST_LISTED:
        lines[_MOST_LISTED:] = [f"  and {len(lines) - _MOST_LISTED} more"]
    remedy = setting("range")
    if tables[0].grid.sheet is not None:
        remedy = f"{setting('sheet')} and {remedy}"
    if _are_one_stack(tables):
        remedy += f", or by a column with {setting('where')} or {setting('split_by')}"
        choices = stack_choices([t for t in tables if isinstance(t, WideTable)], source) or choices
    message = (
        f"There are {len(tables)} tables that could be the triangle. Choose one with {remedy}:"
    )
    return ChoiceError("\n".join([message, *lines]), choices)

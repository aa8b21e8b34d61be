"""Blocks that share a table's labels: below it with no header, or beside it with no origins."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from rjres.files.labels.label_runs import WORDED_AGE_KIND, as_run, label_kind, run_across, run_down
from rjres.files.tables.wide.table import WideTable, names_no_period

MOST_LINES_BETWEEN = 14
"""An annual report may put this many rows of reserves, totals and captions between two blocks."""


def with_neighbours(table: WideTable) -> Iterator[WideTable]:
    """The table, which is labelled on both sides, and each block that shares its labels."""
    row: WideTable | None = table
    while row:
        block: WideTable | None = row
        while block:
            yield block
            block = _beside(block)
        row = _below(row)


def _below(table: WideTable) -> WideTable | None:
    grid, side, last = table.grid, table.label_column, table.rows[-1]
    assert side is not None
    kind = label_kind(table.side_labels[0])
    for row in range(last + 1, last + 2 + MOST_LINES_BETWEEN):
        if label_kind(grid.at(row, side)) == kind and (run := run_down(grid, row, side)):
            block = replace(table, rows=run.lines, shares_header=True)
            follows_on = row <= last + 2 and not grid.codes[last + 1 : row].any()
            # What stands directly over the block may be a header that was not understood.
            is_headed = sum(grid.at(row - 1, column) != "" for column in table.columns) > 1
            is_total = names_no_period(grid.at(row - 1, side))
            is_own = row > last + 1 and is_headed and not is_total and kind != WORDED_AGE_KIND
            return block if follows_on or (_has_steps(block) and not is_own) else None
        if _is_header(table, row):
            break
    return None


def _is_header(table: WideTable, row: int) -> bool:
    grid = table.grid
    runs = (run_across(grid, row, column) for column in table.columns[:2])
    if any(run and run.is_exact and (run.is_dated or run.may_be_ages) for run in runs):
        return True
    cells = [grid.at(row, column) for column in table.columns]
    return sum(isinstance(c, str) and len(c) > 3 and not table.is_amount(c) for c in cells) > 1


def _beside(table: WideTable) -> WideTable | None:
    grid, header, last = table.grid, table.header_row, table.columns[-1]
    assert header is not None
    first = table.top_labels[0]
    for column in range(last + 1, last + 2 + MOST_LINES_BETWEEN):
        if _has_labels(table, column):
            break
        if grid.at(header, column) == first and (run := run_across(grid, header, column)):
            block = replace(table, columns=run.lines, shares_labels=True)
            return block if not table.header_shift and _has_steps(block) else None
    return None


def _has_labels(table: WideTable, column: int) -> bool:
    """A block with its own origins is found by itself. Row codes alone are not enough for that."""
    cells = [cell for row in table.rows if (cell := table.grid.at(row, column)) != ""]
    run = as_run(cells, range(len(cells)))
    is_like = run is not None and label_kind(cells[0]) == label_kind(table.side_labels[0])
    return run is not None and len(cells) > 2 and (is_like or run.is_dated)


def _has_steps(table: WideTable) -> bool:
    """Whether its rows differ in length, as a triangle's do and a summary's do not."""
    lengths = (np.abs(table.rough_values) > 0).sum(axis=1)
    return len(set(lengths.tolist())) >= min(3, len(table.rows), len(table.columns))

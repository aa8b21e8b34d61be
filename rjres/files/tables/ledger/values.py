"""A ledger's amounts, with the decimal mark that `parse_amounts` would find in all of them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rjres.arrays import Floats, Ints, Mask
from rjres.cautions import Remark
from rjres.files.formats.amounts import CURRENCY, are_percents, parse_amounts, proven_mark
from rjres.files.formats.grid import Cell
from rjres.files.formats.ledger.columns import Numbers, Wanted
from rjres.files.formats.ledger.dictionaries import slices
from rjres.files.source import TriangleSource
from rjres.files.tables.ledger.head import LedgerTable
from rjres.files.tables.long.search import LongTable


@dataclass(frozen=True)
class Values:
    amounts: Floats
    """Each row's, and NaN if it is blank or unreadable."""
    numbers: Numbers
    other_kinds: Ints
    """For each of `numbers.other_rows`: 0 for a number or a blank, or else which of a dash, an
    unreadable text and each currency sign it has."""
    decimal: str
    notes: tuple[Remark, ...]

    def cells(self, rows: Ints) -> list[Cell]:
        """The text of an amount that is not plain, and otherwise its number."""
        numbers = self.numbers
        values = numbers.values[rows]
        cells: list[Cell] = ["" if value != value else value for value in values.tolist()]
        for n in np.flatnonzero(np.isinf(values)).tolist():
            place = np.searchsorted(numbers.other_rows, rows[n])
            cells[n] = numbers.others.cells[numbers.others.codes[place]]
        return cells


def likely_mark(table: LongTable, column: int, source: TriangleSource) -> str | None:
    """As far as the head of the file shows it."""
    cells = [table.grid.cells[code] for code in np.unique(table.codes(column)).tolist()]
    return source.decimal or proven_mark(cells)


def read_values(
    table: LedgerTable,
    column: int,
    premiums: Sequence[Cell],
    is_used: Mask,
    source: TriangleSource,
) -> Values:
    """`premiums` are the distinct cells of that column in the used rows.

    The numbers that DuckDB has read with a mark could only add to the evidence for it. So if the
    head and the other cells prove that mark, the whole column does. If not, DuckDB reads whole
    numbers alone, and every cell that has a mark is weighed.
    """
    codes = table.codes(column)[: len(is_used)]
    head = [table.grid.cells[code] for code in np.unique(codes[is_used[: len(codes)]]).tolist()]
    percents = are_percents(table.sample(column))
    for mark in (likely_mark(table, column, source), None):
        key = table.area.left + column, mark
        table.columns.load(Wanted(numbers=[key]))
        numbers = table.columns.numbers[key]
        others = numbers.others
        used = np.unique(others.codes[is_used[numbers.other_rows]]).tolist()
        cells = list(dict.fromkeys([*head, *(others.cells[code] for code in used), *premiums]))
        if mark is None or source.decimal or proven_mark(cells) == mark:
            break
    if mark is None and any(isinstance(cell, str) and {*cell} & {*".,"} for cell in cells):
        cells += _smallest(numbers.values, is_used)
    settled = parse_amounts(cells, source.decimal or mark, table.grid.separator, percents=percents)
    parsed = parse_amounts(others.cells, settled.decimal, None, percents=percents)
    signs = [found[0] if (found := CURRENCY.search(str(cell))) else "" for cell in others.cells]
    kinds = np.unique(["", *signs], return_inverse=True)[1][1:]
    kinds = np.where(parsed.dashes, 1, np.where(parsed.unreadable, 2, 0)) + 3 * kinds
    amounts = numbers.values
    if len(numbers.other_rows):
        amounts = amounts.copy()
        amounts[numbers.other_rows] = parsed.values[others.codes]
    return Values(amounts, numbers, kinds[others.codes], settled.decimal, settled.notes)


def _smallest(values: Floats, is_used: Mask) -> list[Cell]:
    """A whole number below 1,000 shows that 1.234 has a thousands mark."""
    sizes = (np.abs(values[rows][is_used[rows]]) for rows in slices(len(values)))
    least = min((float(size[size > 0].min(initial=np.inf)) for size in sizes), default=np.inf)
    return [least] if np.isfinite(least) else []

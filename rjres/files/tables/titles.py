"""The text round a table that says what it holds."""

import re
from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from rjres.files.formats.amounts import is_amount, is_blank, is_percent
from rjres.files.formats.grid import Cell, Grid, text_of
from rjres.files.labels.label_runs import as_run, label_kind
from rjres.files.labels.layout_words import BEST_ESTIMATES, BOTH_BASES
from rjres.files.labels.template_codes import block_name, is_code
from rjres.files.labels.vocabulary import PREMIUM, TOTAL, says
from rjres.files.limits import SEARCHED_CELLS
from rjres.files.tables.long.search import LongTable
from rjres.files.tables.wide.table import WideTable, once_a_table

_TITLE_ROWS = 5
"""Room for a title, a subtitle, the currency, a blank line and the upper row of a header."""
_LONGEST_TITLE = 200
"""Characters, which is as far as `says` reads."""
_MOST_REMARKS = 25
"""Cells: some titles, a footnote and a row of totals. More than these make another table."""
_BASIS_CODE = re.compile(r"\bZ00[12]0\b", re.IGNORECASE)
"""The basis is Z0020, and was Z0010 in the first published form."""
_NUMBERED_BASES = {"1": "Accident year", "2": "Underwriting year"}
_BASIS_ROWS = 80
"""The basis is stated once, above as many as three blocks of 20 rows."""


def titles(table: LongTable | WideTable) -> list[str]:
    """The lines of text that belong to this table and not to its neighbour, nearest first."""
    if isinstance(table, LongTable):
        area = table.area
        lines = list(_lines_above(table, area.top, range(area.left - 1, area.right + 1)))
    else:
        lines = _lines_of(table)
    return [line[:_LONGEST_TITLE] for line in dict.fromkeys(lines) if line]


@once_a_table
def _lines_of(table: WideTable) -> list[str]:
    lines = [*_captions(table), *_over_header(table)]
    name = template_block(table)
    # Some publishers give every block the first block's codes.
    if name and not any(says(line, BEST_ESTIMATES) for line in lines[:3]):
        lines.insert(0, name)
    if basis := template_basis(table):
        lines = [line for line in lines if not _states_basis(line)] + [basis]
    return lines


def remarks(table: WideTable) -> tuple[str, ...]:
    """The texts above and below a table that is alone on its sheet, however far away."""
    codes, area = table.grid.codes, table.area
    if len(codes) - len(table.rows) > _MOST_REMARKS * 4:
        return ()
    outside = np.concatenate([codes[: area.top], codes[area.bottom + 1 :]])
    if np.count_nonzero(outside) > _MOST_REMARKS:
        return ()
    cells = (table.grid.cells[code] for code in outside[outside > 0].tolist())
    return tuple(text_of(cell) for cell in cells if is_text(cell))


def template_block(table: WideTable) -> str | None:
    """The name of the block of S.19.01 that the table's column codes show it to be."""
    header = table.rows[0] - 1 if table.header_row is None else table.header_row
    cells = (table.grid.at(row, table.columns[0]) for row in range(header - 2, header + 3))
    return next(filter(None, map(block_name, cells)), None)


def template_basis(table: WideTable) -> str | None:
    """What the nearest line above, of the form "Accident year / Underwriting year", answers."""
    grid, top = table.grid, table.area.top
    for row in (row for row in _basis_rows(grid)[::-1] if top - _BASIS_ROWS <= row < top):
        cells = [text_of(grid.at(row, c)) for c in range(table.columns[-1] + 1)]
        if asked := [n for n, cell in enumerate(cells) if _states_basis(cell)]:
            for texts in (cells[asked[0] :], [text_of(grid.at(row + 1, asked[-1]))]):
                parts = (BOTH_BASES.split(_BASIS_CODE.sub("", text))[-1] for text in texts)
                if answer := text_of(" ".join(parts)).strip(" :-–"):
                    return _NUMBERED_BASES.get(answer, answer)
    return None


@lru_cache(maxsize=1 << 12)
def is_text(cell: Cell) -> bool:
    """Whether a cell holds words, and no amount or code."""
    return isinstance(cell, str) and not (
        is_blank(cell) or is_amount(cell) or is_percent(cell) or is_code(cell)
    )


@lru_cache(maxsize=2)
def _basis_rows(grid: Grid) -> list[int]:
    """Found once for all the tables on a sheet."""
    searched = grid.codes[: SEARCHED_CELLS // max(grid.width, 1)]
    cells = ((code, grid.cells[code]) for code in np.unique(searched).tolist())
    codes = [code for code, cell in cells if isinstance(cell, str) and _states_basis(text_of(cell))]
    return [int(row) for row in np.flatnonzero(np.isin(searched, codes).any(axis=1))]


def _states_basis(text: str) -> bool:
    return "z0020" in text.lower() or BOTH_BASES.search(text) is not None


def _span(table: WideTable) -> range:
    """Its columns, and the one before unless that is part of a neighbour."""
    left, first = table.area.left, table.rows[0]
    return range(left - (not table.is_amount(table.grid.at(first, left - 1))), table.area.right + 1)


def _captions(table: WideTable) -> Iterator[str]:
    """Text in the column before the labels, and on the lines between the header and the rows."""
    grid, span = table.grid, _span(table)
    beside = {cell for row in table.rows if is_text(cell := grid.at(row, span[0]))}
    if len(beside) == 1 and span[0] < table.area.left:
        yield text_of(beside.pop())
    if table.header_row is not None:
        for row in range(table.rows[0] - 1, table.header_row, -1):
            if any(table.is_amount(grid.at(row, column)) for column in table.columns):
                break
            yield _line(table, row, span)


def _over_header(table: WideTable) -> Iterator[str]:
    span, header = _span(table), table.header_row
    if header is not None:
        yield _line(table, header, range(span[0], table.columns[0] - table.header_shift))
    yield from _lines_above(table, table.rows[0] if header is None else header, span)


def _lines_above(table: LongTable | WideTable, top: int, span: range) -> Iterator[str]:
    """Up to the last row of the table before."""
    grid = table.grid
    for row in range(top - 1, top - 1 - _TITLE_ROWS, -1):
        cells = [cell for column in span if (cell := grid.at(row, column)) != ""]
        amounts = [cell for cell in cells if is_amount(cell) or is_percent(cell)]
        run = as_run(amounts, range(len(amounts)))
        is_second_header = row >= top - 2 and run is not None and run.is_exact
        is_labelled = bool(amounts) and len(cells) > 1 and _is_row_label(cells[0])
        if len(cells) <= 2 and cells and says(cells[0], TOTAL) and " " not in str(cells[0]):
            return
        if (is_labelled or len(amounts) > max(1, len(span) / 2)) and not is_second_header:
            return
        yield _line(table, row, span)


def _is_row_label(cell: Cell) -> bool:
    return label_kind(cell) is not None or says(cell, TOTAL)


def _line(table: LongTable | WideTable, row: int, span: range) -> str:
    cells = [(column, table.grid.at(row, column)) for column in span]
    texts = [cell for c, cell in cells if is_text(cell) and not _heads_other(table, row, c)]
    return " ".join(map(text_of, texts))


def _heads_other(table: LongTable | WideTable, row: int, column: int) -> bool:
    """Whether this is the heading of a column of premiums or the like, beside the triangle."""
    if isinstance(table, LongTable) or table.header_row is None:
        return False
    if column in table.columns or column == table.label_column:
        return False
    is_near = abs(row - table.header_row) <= 1 or says(table.grid.at(row, column), PREMIUM)
    return is_near and any(table.is_amount(table.grid.at(r, column)) for r in table.rows)

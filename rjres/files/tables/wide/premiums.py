"""The premiums that go with a wide table: in a column beside it, or elsewhere on its sheet."""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from rjres.errors import InputError
from rjres.files.formats.amounts import is_amount
from rjres.files.formats.grid import Cell, Grid, text_of
from rjres.files.labels.vocabulary import PREMIUM, alternatives, find_name, says
from rjres.files.limits import SEARCHED_CELLS
from rjres.files.meaning.premium import premium_among
from rjres.files.tables.titles import is_text, titles
from rjres.files.tables.wide.neighbours import MOST_LINES_BETWEEN
from rjres.files.tables.wide.table import WideTable

_LINES_BEFORE, _LINES_AFTER = 3, 6
"""How far from the table a line of premiums may be and still be known by its position."""


class _Line(NamedTuple):
    names: list[str]
    """Its whole heading, and then the parts of a heading that takes several cells."""
    cells: list[tuple[int, int]]
    """One for each origin."""


def premium_cells(table: WideTable, name: str, *, transposed: bool) -> list[tuple[int, int]]:
    """The cell of each origin's premium, under the heading `name`."""
    near = list(_lines_beside(table, transposed=transposed))
    kind = "row" if transposed else "column"
    found = [line for line in near if find_name(name, line.names[:1])]
    found = found or [line for line in near if find_name(name, line.names)]
    found = found or _columns_elsewhere(table, name, transposed=transposed)
    if len({_amounts(table, line) for line in found}) > 1:
        raise InputError(f"More than one {kind} is named '{name}'. Rename the others.")
    if found:
        return found[0].cells
    headings = [line.names[0] for line in near]
    raise InputError(f"There is no {kind} '{name}'. {alternatives(name, headings)}")


def premium_heading(table: WideTable, *, transposed: bool) -> str | None:
    """The heading of the table's premiums, if any: those its titles name, or earned ones."""

    def are_premiums(line: _Line) -> bool:
        amounts = sum(map(is_amount, _amounts(table, line)))
        return says(line.names[0], PREMIUM) and 2 * amounts > len(line.cells)

    beside = list(filter(are_premiums, _lines_beside(table, transposed=transposed)))
    found = beside or list(
        filter(are_premiums, _columns_elsewhere(table, None, transposed=transposed))
    )
    if not found:
        return None
    headings = [line.names[0] for line in found]
    heading = premium_among(headings, " / ".join(titles(table))) or headings[0]
    rivals = {
        _amounts(table, line)
        for line in found
        if line.names[0] == heading or _are_alike(line.names[0], heading)
    }
    return heading if beside or len(rivals) == 1 else None


def _are_alike(heading: str, other: str) -> bool:
    """'Motor premium' and 'Fire premium' are, since the order of the two decides between them."""
    return premium_among([heading, other], "") != premium_among([other, heading], "")


def _amounts(table: WideTable, line: _Line) -> tuple[Cell, ...]:
    return tuple(table.grid.at(*cell) for cell in line.cells)


def _names(cells: list[Cell]) -> list[str]:
    texts = [text_of(cell) for cell in cells if is_text(cell)]
    return [" ".join(texts[a:b]) for a in range(len(texts)) for b in range(len(texts), a, -1)]


def _lines_beside(table: WideTable, *, transposed: bool) -> Iterator[_Line]:
    grid, area = table.grid, table.area
    header = table.rows[0] - 1 if table.header_row is None else table.header_row
    side = area.left if table.label_column is None else table.label_column
    if transposed:
        for row in range(header + 1, min(area.bottom + _LINES_AFTER, grid.height)):
            if row not in table.rows and (names := _names([grid.at(row, side)])):
                yield _Line(names, [(row, column) for column in table.columns])
        return
    has_third = sum(is_text(grid.at(header - 2, c)) for c in range(side, area.right + 1)) > 1
    rows = range(header - 1 - has_third, header + 1 + (header + 1 < table.rows[0]))
    for column in range(max(side - _LINES_BEFORE, 0), min(area.right + _LINES_AFTER, grid.width)):
        names = _names([grid.at(row, column - table.header_shift) for row in rows])
        names = names or _names([table.upper_heading(column)])
        if names and column not in table.columns and column != table.label_column:
            yield _Line(names, [(row, column) for row in table.rows])


@lru_cache(maxsize=2)
def _headings_on(grid: Grid, name: str | None) -> list[list[int]]:
    """Where this heading stands, or any premium's. A stack of triangles asks once for each."""
    searched = grid.codes[: SEARCHED_CELLS // max(grid.width, 1)]
    codes = [
        code
        for code in np.unique(searched).tolist()
        if is_text(cell := grid.cells[code])
        and (find_name(name, [cell]) if name else says(cell, PREMIUM))
    ]
    places: list[list[int]] = np.argwhere(np.isin(searched, codes)).tolist()
    return places


def _columns_elsewhere(table: WideTable, name: str | None, *, transposed: bool) -> list[_Line]:
    """Columns with this heading, or any premium's, that have the table's origins to their left."""
    grid = table.grid
    origins = table.top_labels if transposed else table.side_labels
    lines = []
    for top, column in _headings_on(grid, name) if origins else ():
        below = range(top + 1, top + 1 + len(origins) + _LINES_BEFORE)
        for side in range(column - 1, max(column - MOST_LINES_BETWEEN, -1), -1):
            rows = {text_of(grid.at(row, side)): row for row in reversed(below)}
            if all(text_of(origin) in rows for origin in origins):
                cells = [(rows[text_of(origin)], column) for origin in origins]
                is_own = any(row in table.rows for row, _ in cells) and column in table.columns
                lines += [] if is_own else [_Line(_names([grid.at(top, column)]), cells)]
                break
    return lines

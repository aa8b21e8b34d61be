"""Wide triangles one under another, told apart by a column such as the line of business."""

from collections.abc import Sequence

import numpy as np

from rjres.arrays import Ints
from rjres.errors import InputError
from rjres.files.formats.grid import Cell, text_of
from rjres.files.labels.vocabulary import pick_name
from rjres.files.source import TriangleSource, setting
from rjres.files.tables.selection import segments, selection
from rjres.files.tables.wide_table import WideTable


def pick_from_stack(
    tables: Sequence[WideTable], source: TriangleSource
) -> list[tuple[str | None, WideTable]]:
    """Each segment's name and table."""
    first = tables[0]
    grid, header = first.grid, first.area.top if first.header_row is None else first.header_row

    def column(name: str) -> tuple[list[Cell], Ints]:
        headings = ["" if c in first.columns else grid.at(header, c) for c in range(grid.width)]
        index = pick_name(name, headings, "column")
        return [_one_value(table, index, name) for table in tables], np.arange(len(tables))

    def place(table: int) -> str:
        return grid.place(tables[table].rows[0], first.columns[0])

    groups = segments(column, selection(column, len(tables), source), source.split_by, place)
    for _, members in groups:
        if len(members) > 1:
            raise InputError(
                f"The triangles at {place(members[0])} and {place(members[1])} would make one "
                f"segment, and wide triangles are not added up. Narrow {setting('where')}."
            )
    return [(name, tables[members[0]]) for name, members in groups]


def _one_value(table: WideTable, column: int, name: str) -> Cell:
    """The value may stand on every row, or on the first alone."""
    values = {text_of(table.grid.at(row, column)) for row in table.rows} - {""}
    if len(values) > 1:
        raise InputError(
            f"The column '{name}' changes within the triangle that starts in row "
            f"{table.rows[0] + 1}. Sort the rows by it, or save the table in the long layout."
        )
    return next(iter(values), "")

"""Wide triangles one under another, told apart by a column such as the line of business."""

from collections.abc import Sequence

import numpy as np

from rjres.arrays import Ints
from rjres.errors import InputError
from rjres.files.ambiguity import Choice, ChoiceError
from rjres.files.formats.grid import Cell, text_of
from rjres.files.labels.vocabulary import pick_name
from rjres.files.meaning.clues import Clue
from rjres.files.meaning.measure import kind_of_clue
from rjres.files.source import TriangleSource, setting
from rjres.files.tables.titles import is_text
from rjres.files.tables.where_and_split import kept_by_where, segments
from rjres.files.tables.wide.table import WideTable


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

    groups = segments(column, kept_by_where(column, len(tables), source), source.split_by, place)
    for _, members in groups:
        if len(members) > 1:
            raise ChoiceError(
                f"The triangles at {place(members[0])} and {place(members[1])} would make one "
                f"segment, and wide triangles are not added up. Narrow {setting('where')}.",
                stack_choices([tables[n] for n in members], source),
            )
    return [(name, tables[members[0]]) for name, members in groups]


def stack_choices(tables: Sequence[WideTable], source: TriangleSource) -> list[Choice]:
    """A `where` for each kind of amount or, among one kind, the `split_by` that parts them."""
    first = tables[0]
    columns: dict[str, list[str]] = {}
    if first.header_row is None or first.label_column is None or source.range:
        return []
    for column in range(first.label_column):
        heading = first.grid.at(first.header_row, column)
        cells = [{text_of(t.grid.at(row, column)) for row in t.rows} - {""} for t in tables]
        if is_text(heading) and all(len(own) == 1 for own in cells):
            values = [own.pop() for own in cells]
            columns |= {text_of(heading): values} if len(set(values)) > 1 else {}
    for heading, values in columns.items():
        kinds = {kind_of_clue(Clue(value, "value")) for value in values}
        if "paid" in kinds and kinds & {"reported", "case_reserves", "count"}:
            wheres = ({**source.where, heading: value} for value in dict.fromkeys(values))
            return [Choice({"where": where}, str(where[heading])) for where in wheres]
    if len(set(zip(*columns.values(), strict=True))) < len(tables):
        return []
    by = (*source.split_columns, *columns)
    return [Choice({"split_by": by if len(by) > 1 else by[0]})]


def _one_value(table: WideTable, column: int, name: str) -> Cell:
    """The value may stand on every row, or on the first alone."""
    values = {text_of(table.grid.at(row, column)) for row in table.rows} - {""}
    if len(values) > 1:
        raise InputError(
            f"The column '{name}' changes within the triangle that starts in row "
            f"{table.rows[0] + 1}. Sort the rows by it, or save the table in the long layout."
        )
    return next(iter(values), "")

"""Reads a wide table: origins down or across, development by age or by calendar period."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from rjres.arrays import Floats, Ints, Mask
from rjres.errors import InputError
from rjres.files.assembly.raw_triangle import RawTriangle
from rjres.files.formats.amounts import is_amount, parse_amounts
from rjres.files.formats.grid import Cell, Grid, quoted, text_of
from rjres.files.labels.axis import Axis, numbered
from rjres.files.labels.runs import as_run
from rjres.files.labels.timeline import Records, lay_out
from rjres.files.labels.vocabulary import pick_name
from rjres.files.limits import require_triangle_size
from rjres.files.source import TriangleSource, setting
from rjres.files.tables.adjoining import check_adjoining
from rjres.files.tables.orientation import Sides, is_transposed, orientation_notes
from rjres.files.tables.wide_search import WideTable


@dataclass(frozen=True)
class _Block:
    """The table's cells with the origins down."""

    rows: Ints
    columns: Ints
    """With `rows`, each cell's place on the sheet."""
    origins: Axis
    developments: Axis


def read_wide(table: WideTable, source: TriangleSource, valuation_date: date | None) -> RawTriangle:
    table, notes = _with_repeated_label(table)
    require_triangle_size(len(table.rows), len(table.columns))
    notes += check_adjoining(table) + _about_unread_labels(table)
    grid = table.grid
    rows, columns = np.meshgrid(table.rows, table.columns, indexing="ij")
    values, _, _, _ = _amounts(grid, grid.codes[rows, columns], source)
    sides = Sides(_side_axis(table), _top_axis(table), _headings(table), values)
    transposed = is_transposed(sides, source)
    if table.header_row is None and len(values[0]) > 3 and _rises_evenly(values[0]):
        notes += (
            f"Row {table.rows[0] + 1} rises in even steps, as headings do, but is taken as the "
            f"first origin's amounts. If it is a header, leave it out with {setting('range')}.",
        )
    notes += orientation_notes(sides, source, transposed=transposed)
    down, across = sides.labels()
    block = (
        _Block(rows.T, columns.T, across, down)
        if transposed
        else _Block(rows, columns, down, across)
    )
    premium_cells = _premium_cells(table, source.premium, transposed=transposed)
    return _raw_triangle(grid, block, premium_cells, source, valuation_date, notes)


def _raw_triangle(
    grid: Grid,
    block: _Block,
    premium_cells: list[tuple[int, int]],
    source: TriangleSource,
    valuation_date: date | None,
    notes: tuple[str, ...],
) -> RawTriangle:
    rows, columns = block.rows.ravel(), block.columns.ravel()
    codes = np.append(grid.codes[rows, columns], [grid.codes[cell] for cell in premium_cells])
    amounts, dashes, unreadable, amount_notes = _amounts(grid, codes.astype(np.int64), source)
    count = len(rows)
    origins, developments = np.divmod(np.arange(count), block.rows.shape[1])
    records = Records(
        block.origins,
        block.developments,
        origins,
        developments,
        filled=~np.isnan(amounts[:count]) | unreadable[:count],
        nonzero=np.abs(amounts[:count]) > 0,
        place=lambda n: grid.place(rows[n], columns[n]),
    )
    timeline = lay_out(records, source, valuation_date)
    kept = np.flatnonzero(timeline.kept)
    cells = timeline.rows[kept], timeline.columns[kept]
    shape = len(timeline.origins), len(timeline.developments)
    values, dashed = np.full(shape, np.nan), np.zeros(shape, dtype=bool)
    values[cells], dashed[cells] = amounts[kept], dashes[kept]
    _require_even_ages(block.developments, len(set(cells[1].tolist())), shape[1], source)
    faults = {
        (int(timeline.rows[n]), int(timeline.columns[n])): _holding(grid, rows[n], columns[n])
        for n in kept[unreadable[kept]]
    }
    premium = None
    if premium_cells:
        for n in np.flatnonzero(unreadable[count:]):
            raise InputError(f"The {_holding(grid, *premium_cells[n])}, which is not a premium.")
        premium = np.full(shape[0], np.nan)
        premium[timeline.rows[developments == 0]] = amounts[count:]
    return RawTriangle(
        timeline.origins,
        timeline.developments,
        timeline.calendar,
        values,
        absent=np.zeros(shape, dtype=bool),
        dashes=dashed,
        faults=faults,
        premium=premium,
        notes=(*notes, *amount_notes, *timeline.notes),
    )


def _amounts(
    grid: Grid, codes: np.ndarray, source: TriangleSource
) -> tuple[Floats, Mask, Mask, tuple[str, ...]]:
    distinct, index = np.unique(codes, return_inverse=True)
    parsed = parse_amounts([grid.cells[code] for code in distinct], source.decimal, grid.separator)
    index = index.reshape(codes.shape)
    return parsed.values[index], parsed.dashes[index], parsed.unreadable[index], parsed.notes


def _holding(grid: Grid, row: int, column: int) -> str:
    return f"{grid.place(row, column)} holds {quoted(grid.at(row, column))}"


def _with_repeated_label(table: WideTable) -> tuple[WideTable, tuple[str, ...]]:
    """Take in a last column whose heading repeats the one before, as in 9, 10, 10."""
    grid, header, last = table.grid, table.header_row, table.columns[-1]
    if header is None or (table.limits and last >= table.limits.right):
        return table, ()
    heading = grid.at(header, last)
    counts = [sum(is_amount(grid.at(row, c)) for row in table.rows) for c in (last, last + 1)]
    if (
        heading != grid.at(header, last + 1)
        or not numbered(heading)
        or not counts[0] > counts[1] > 0
    ):
        return table, ()
    note = (
        f"The heading in {grid.place(header, last + 1)} repeats {quoted(heading)}, and is taken "
        "as the next development period."
    )
    return replace(table, columns=(*table.columns, last + 1)), (note,)


def _rises_evenly(row: Floats) -> bool:
    steps = np.diff(row)
    return bool(steps.min() > 0 and np.ptp(steps) <= 0.01 * steps.min())


def _about_unread_labels(table: WideTable) -> tuple[str, ...]:
    grid, top, left = table.grid, table.rows[0], table.columns[0]
    sides = (
        ("rows", table.label_column, [grid.at(row, left - 1) for row in table.rows]),
        ("columns", table.header_row, [grid.at(top - 1, column) for column in table.columns]),
    )
    return tuple(
        f"The labels of the {name}, from {quoted(cells[0])} to {quoted(cells[-1])}, are not "
        f"understood. The {name} are taken as consecutive periods, numbered from 1."
        for name, line, cells in sides
        if line is None and 2 * cells.count("") < len(cells)
    )


def _top_axis(table: WideTable) -> Axis | None:
    grid, header = table.grid, table.header_row
    if header is None:
        return None
    columns = [column - table.header_shift for column in table.columns]
    cells = [grid.at(header, column) for column in columns]
    if len(cells) > 2 and cells[-1] == cells[-2] and (run := as_run(cells[:-1], columns[:-1])):
        cells[-1] = run.lowest + run.step * (len(cells) - 1)
    heading = " ".join(text_of(grid.at(header - 1, column)) for column in columns)
    return Axis(cells, lambda n: grid.place(header, columns[n]), heading.strip())


def _side_axis(table: WideTable) -> Axis | None:
    grid, column = table.grid, table.label_column
    if column is None:
        return None
    cells = [grid.at(row, column) for row in table.rows]
    return Axis(cells, lambda n: grid.place(table.rows[n], column), _headings(table)[0])


def _headings(table: WideTable) -> tuple[str, str]:
    """The text that may name the rows, and the text that may name the columns."""
    grid, area = table.grid, table.area

    def texts(cells: Sequence[Cell]) -> str:
        return " ".join(cell for cell in cells if isinstance(cell, str) and not is_amount(cell))

    corner = [grid.at(area.top, area.left)] if area.left < table.columns[0] else []
    beside = [grid.at(row, area.left - 1) for row in table.rows]
    above = [grid.at(area.top - 1, column) for column in table.columns]
    return texts([*corner, *beside]).strip(), texts(above).strip()


def _premium_cells(
    table: WideTable, name: str | None, *, transposed: bool
) -> list[tuple[int, int]]:
    if name is None:
        return []
    grid, area = table.grid, table.area
    if transposed:
        near = range(area.top, min(area.bottom + 6, grid.height))
        row = near[pick_name(name, [grid.at(row, area.left) for row in near], "row")]
        return [(row, column) for column in table.columns]
    header = table.rows[0] - 1 if table.header_row is None else table.header_row
    # Its heading may be merged over two rows, and so stand in the row above.
    near = range(max(area.left - 3, 0), min(area.right + 6, grid.width))
    headings = [
        ""
        if column in table.columns
        else grid.at(header, column - table.header_shift) or grid.at(header - 1, column)
        for column in near
    ]
    column = near[pick_name(name, headings, "column")]
    return [(row, column) for row in table.rows]


def _require_even_ages(axis: Axis, given: int, needed: int, source: TriangleSource) -> None:
    if given < 0.75 * needed and not (source.grain or source.development_grain):
        raise InputError(
            f"The development periods from {quoted(axis.cells[0])} to {quoted(axis.cells[-1])} "
            f"are not evenly spaced. Set {setting('grain')} to the longest of them."
        )

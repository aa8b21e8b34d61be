"""Reads a wide table: origins down or across, development by age or by calendar period."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from rjres.arrays import Floats, Ints
from rjres.cautions import Caution, Remark
from rjres.errors import InputError
from rjres.files.assembly.raw_triangle import RawTriangle
from rjres.files.formats.amounts import Amounts, is_percent, parse_amounts
from rjres.files.formats.grid import Grid, quoted
from rjres.files.labels.axis import Axis
from rjres.files.labels.timeline import LabelledCells, timeline_of
from rjres.files.limits import require_triangle_size
from rjres.files.source import TriangleSource, setting
from rjres.files.tables.captions import is_by_balance_sheet_year, shows_outflows
from rjres.files.tables.titles import titles
from rjres.files.tables.wide.adjoining import check_adjoining
from rjres.files.tables.wide.first_column import check_first_column
from rjres.files.tables.wide.orientation import is_transposed, orientation_notes, sides_of
from rjres.files.tables.wide.premiums import premium_cells
from rjres.files.tables.wide.table import WideTable

_BALANCE_SHEET_YEARS = Caution(
    "The table is by balance-sheet year, and is not an accident-year triangle. Each year runs off "
    "the reserve for all claims up to that year end, so one payment stands in several years, and "
    "projecting them gives no reserve for the business. Use a table by accident or underwriting "
    f"year. If this is one, set {setting('origin_basis')}.",
    "balance_sheet_years",
)
_LEAST_AGES_GIVEN = 0.75
"""A header may skip an age or two. One that skips more has ages that widen, as in 3, 6, 12, 24."""
_OUTFLOWS = "The payments are all printed as negative amounts, and are read as positive."


@dataclass(frozen=True)
class _OriginsDown:
    """The table's cells with the origins down."""

    rows: Ints
    columns: Ints
    """With `rows`, each cell's place on the sheet."""
    origins: Axis
    developments: Axis


def read_wide(table: WideTable, source: TriangleSource, valuation_date: date | None) -> RawTriangle:
    """The table's amounts on their calendar, with a note of all that was left out or assumed."""
    require_triangle_size(len(table.rows), len(table.columns))
    rows, columns = np.meshgrid(table.rows, table.columns, indexing="ij")
    values = _amounts(table, table.grid.codes[rows, columns], source).values
    sides = replace(sides_of(table), values=values)
    transposed = is_transposed(sides, source)
    premiums = premium_cells(table, source.premium, transposed=transposed) if source.premium else []
    notes: tuple[Remark, ...] = check_first_column(table) + _about_repeated_label(table)
    notes += check_adjoining(table, premiums)
    notes += _about_unread_labels(table)
    if table.header_row is None and len(values[0]) > 3 and _rises_evenly(values[0]):
        notes += (
            f"Row {table.rows[0] + 1} rises in even steps, as headings do, but is taken as the "
            f"first origin's amounts. If it is a header, leave it out with {setting('range')}.",
        )
    notes += orientation_notes(sides, source, transposed=transposed)
    down, across = sides.labels()
    block = (
        _OriginsDown(rows.T, columns.T, across, down)
        if transposed
        else _OriginsDown(rows, columns, down, across)
    )
    if source.origin_basis is None and is_by_balance_sheet_year(table, transposed=transposed):
        notes += (_BALANCE_SHEET_YEARS,)
    raw = _raw_triangle(table, block, premiums, source, valuation_date, notes)
    if shows_outflows(table, transposed=transposed):
        return replace(raw, values=0.0 - raw.values, notes=(*raw.notes, _OUTFLOWS))
    return raw


def _raw_triangle(
    table: WideTable,
    block: _OriginsDown,
    premiums: list[tuple[int, int]],
    source: TriangleSource,
    valuation_date: date | None,
    notes: tuple[Remark, ...],
) -> RawTriangle:
    grid, rows, columns = table.grid, block.rows.ravel(), block.columns.ravel()
    codes = np.append(grid.codes[rows, columns], [grid.codes[c] for c in premiums]).astype(int)
    parsed = _amounts(table, codes, source)
    amounts, dashes, unreadable = parsed.values, parsed.dashes, parsed.unreadable
    count = len(rows)
    if table.is_percent:
        # A bare 45 among percentages could be 45% or 4,500%, and a premium is no percentage.
        is_marked = np.array([is_percent(grid.cells[code]) for code in codes])
        unreadable |= (np.abs(amounts) > 0) & (is_marked != (np.arange(len(codes)) < count))
        amounts[unreadable] = np.nan
    origins, developments = np.divmod(np.arange(count), block.rows.shape[1])
    records = LabelledCells(
        block.origins,
        block.developments,
        origins,
        developments,
        filled=~np.isnan(amounts[:count]) | unreadable[:count],
        nonzero=np.abs(amounts[:count]) > 0,
        place=lambda n: grid.place(rows[n], columns[n]),
        titles=tuple(titles(table)),
    )
    timeline = timeline_of(records, source, valuation_date)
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
    if premiums:
        for n in np.flatnonzero(unreadable[count:]):
            raise InputError(
                f"The {_holding(grid, *premiums[n])}, which is not a premium. "
                "Correct it, or empty it."
            )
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
        notes=(*notes, *parsed.notes, *timeline.notes),
    )


def _amounts(table: WideTable, codes: np.ndarray, source: TriangleSource) -> Amounts:
    distinct, index = np.unique(codes, return_inverse=True)
    cells = [table.grid.cells[code] for code in distinct]
    parsed = parse_amounts(cells, source.decimal, table.grid.separator, percents=table.is_percent)
    index = index.reshape(codes.shape)
    return Amounts(
        parsed.values[index], parsed.dashes[index], parsed.unreadable[index], parsed.notes
    )


def _holding(grid: Grid, row: int, column: int) -> str:
    return f"{grid.place(row, column)} holds {quoted(grid.at(row, column))}"


def _about_repeated_label(table: WideTable) -> tuple[str, ...]:
    labels = table.top_labels
    if table.header_row is None or len(labels) < 2 or labels[-1] != labels[-2]:
        return ()
    return (
        f"The heading in {table.grid.place(table.header_row, table.columns[-1])} repeats "
        f"{quoted(labels[-1])}, and is taken as the next development period.",
    )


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


def _require_even_ages(axis: Axis, given: int, needed: int, source: TriangleSource) -> None:
    if given < _LEAST_AGES_GIVEN * needed and not (source.grain or source.development_grain):
        raise InputError(
            f"The development periods from {quoted(axis.cells[0])} to {quoted(axis.cells[-1])} "
            f"are not evenly spaced. Set {setting('grain')} to the longest of them."
        )

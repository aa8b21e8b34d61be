"""Whether a wide table has its origins down the side or across the top."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rjres.arrays import Floats
from rjres.files.formats.amounts import is_amount
from rjres.files.formats.grid import Cell, text_of
from rjres.files.labels.axis import Axis, counts_back, is_day_first, periods_of
from rjres.files.labels.label_runs import LabelRun, as_run
from rjres.files.labels.vocabulary import DEVELOPMENT, ORIGIN, says
from rjres.files.labels.worded_ages import worded_age
from rjres.files.source import TriangleSource, setting
from rjres.files.tables.wide.table import WideTable, once_a_table


@dataclass(frozen=True)
class Sides:
    """A wide table's labels and amounts, as the sheet has them."""

    down: Axis | None
    across: Axis | None
    headings: tuple[str, str]
    """The text that may name the rows, and the text that may name the columns."""
    values: Floats

    def labels(self) -> tuple[Axis, Axis]:
        """Both axes, numbered from 1 where the file has no labels."""
        rows, columns = self.values.shape
        return self.down or _numbered(rows, "row"), self.across or _numbered(columns, "column")


@once_a_table
def sides_of(table: WideTable) -> Sides:
    """The table's labels and headings, before it is known which side has the origins."""
    return Sides(_side_axis(table), _top_axis(table), _headings(table), table.rough_values)


def is_transposed(sides: Sides, source: TriangleSource) -> bool:
    """Whether the origins run across."""
    if source.input_layout:
        return source.input_layout == "transposed"
    return bool(_by_labels(sides, source))


def orientation_notes(sides: Sides, source: TriangleSource, *, transposed: bool) -> tuple[str, ...]:
    """Says that the table is read transposed, or that its amounts suggest that it should be."""
    if source.input_layout:
        return ()
    if transposed:
        return ("The origins run across the table, and development runs down.",)
    if _by_labels(sides, source) is None and _develops_downwards(sides.values):
        return (
            "The origins are taken to run down the table, but the amounts develop as if they ran "
            "across. If they do, every result is wrong: set "
            f"{setting('input_layout', 'transposed')}.",
        )
    return ()


def _top_axis(table: WideTable) -> Axis | None:
    grid, header = table.grid, table.header_row
    if header is None:
        return None
    columns = [column - table.header_shift for column in table.columns]
    cells = table.top_labels
    if len(cells) > 2 and cells[-1] == cells[-2] and (run := as_run(cells[:-1], columns[:-1])):
        cells[-1] = run.lowest + run.step * (len(cells) - 1)
    return Axis(cells, lambda n: grid.place(header, columns[n]), _headings(table)[1])


def _side_axis(table: WideTable) -> Axis | None:
    grid, column = table.grid, table.label_column
    if column is None:
        return None
    return Axis(table.side_labels, lambda n: grid.place(table.rows[n], column), _headings(table)[0])


@once_a_table
def _headings(table: WideTable) -> tuple[str, str]:
    """The text that may name the rows, and the text that may name the columns."""
    grid = table.grid
    top = table.rows[0] if table.header_row is None else table.header_row
    left = table.columns[0] if table.label_column is None else table.label_column

    def texts(cells: Sequence[Cell]) -> str:
        words = (text_of(cell) for cell in cells if isinstance(cell, str) and not is_amount(cell))
        return " ".join(dict.fromkeys(filter(None, words)))

    above = [grid.at(top - 1, column) for column in table.columns]
    corner = [grid.at(top, left)] if left < table.columns[0] and not table.header_shift else []
    if corner and table.header_row is None:
        corner = [grid.at(top - 1, left)]
    elif corner and (any(above) or (not corner[0] and says(grid.at(top - 1, left), ORIGIN))):
        # In a header of two rows, the origins' heading may be in either, or split between them.
        corner.insert(0, grid.at(top - 1, left))
    if corner and not any(corner) and says(upper := table.upper_heading(left), ORIGIN):
        corner = [upper]
    if (
        corner
        and top + 1 < table.rows[0]
        and not table.shares_header
        and says(grid.at(top + 1, left), ORIGIN)
    ):
        corner.append(grid.at(top + 1, left))
    beside = [grid.at(row, left - 1) for row in table.rows]
    return texts([*corner, *beside]), texts(above)


def _numbered(count: int, line: str) -> Axis:
    return Axis([float(n + 1) for n in range(count)], lambda n: f"{line} {n + 1} of the table")


def _by_labels(sides: Sides, source: TriangleSource) -> bool | None:
    """None where the labels and headings do not tell."""
    down, across = _run(sides.down), _run(sides.across)
    if down and across and down.is_dated and across.is_dated:
        return _has_origins_across(sides, source)
    if down and down.is_dated:
        return False
    if across and across.is_dated:
        return True
    for axis, is_across in ((sides.down, False), (sides.across, True)):
        if axis and (counts_back(axis.cells) or all(map(worded_age, axis.cells))):
            return is_across == counts_back(axis.cells)
    if (down is not None and down.step != 1) != (across is not None and across.step != 1):
        return down is not None and down.step != 1
    samples = [str(axis.cells[0]) if axis else "" for axis in (sides.down, sides.across)]
    rows, columns = (_role(f"{a} {b}") for a, b in zip(sides.headings, samples, strict=True))
    return None if rows == columns else columns > rows


def _run(axis: Axis | None) -> LabelRun | None:
    return as_run(axis.cells, range(len(axis.cells))) if axis else None


def _role(text: str) -> int:
    """1 for text that names origins, -1 for development, and 0 for both or neither."""
    return says(text, ORIGIN) - says(text, DEVELOPMENT)


def _has_origins_across(sides: Sides, source: TriangleSource) -> bool:
    """With periods on both sides, no amount may come before its origin."""
    down, across = (axis.cells for axis in sides.labels())
    day_first = is_day_first([*down, *across], source.date_order)
    rows, columns = (
        np.array(
            [(p.start, p.end) if p else (0, 0) for p in periods_of(cells, 12, day_first=day_first)]
        )
        for cells in (down, across)
    )
    nonzero = np.abs(sides.values) > 0
    early_if_down = (nonzero & (columns[None, :, 1] <= rows[:, None, 0])).sum()
    early_if_across = (nonzero & (rows[:, None, 1] <= columns[None, :, 0])).sum()
    return bool(early_if_across < early_if_down)


def _develops_downwards(values: Floats) -> bool:
    """Whether the amounts show development running down the table, and not along it.

    Development is a strong, smooth pattern, and the sizes of the origins seldom are. So the average
    row must be flat, within a factor of 2.5, and fall in over 20% of its steps. The columns must
    either fall in under 10% of theirs, as cumulative amounts do, or end below a quarter of their
    peak, as increments do.
    """
    along, down = _pattern(values), _pattern(values.T)
    if min(len(along), len(down)) < 4:
        return False
    falls_along, falls_down = _share_of_falls(values), _share_of_falls(values.T)
    is_flat = np.ptp(along) < np.log(2.5)
    if falls_down < 0.1 and falls_along > 0.2:
        return bool(is_flat)
    return bool(is_flat and falls_along > 0.2 and down.max() - down[-3:].mean() > np.log(4))


def _steps(values: Floats) -> tuple[Floats, Floats]:
    before, after = np.abs(values[:, :-1]), np.abs(values[:, 1:])
    both = (before > 0) & (after > 0)
    return np.where(both, before, 0), np.where(both, after, 0)


def _pattern(values: Floats) -> Floats:
    """The logarithm of the average row, over the columns that several rows reach."""
    before, after = _steps(values)
    shared = (before > 0).sum(axis=0) >= 2
    ratios = after.sum(axis=0)[shared] / before.sum(axis=0)[shared]
    return np.cumsum(np.log(np.append(1.0, ratios)))


def _share_of_falls(values: Floats) -> float:
    before, after = _steps(values)
    return float((after < before).sum() / max(int((before > 0).sum()), 1))

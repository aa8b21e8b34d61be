"""Where a wide table's labels and amounts stand on a sheet."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, wraps
from typing import Any, TypeVar, cast

import numpy as np

from rjres.arrays import Floats
from rjres.files.formats.amounts import are_percents, is_amount, is_percent, parse_amounts
from rjres.files.formats.grid import Area, Cell, Grid
from rjres.files.labels.template_codes import is_prior_code
from rjres.files.labels.vocabulary import PREMIUM, SUMMARY, ULTIMATE_AGES, names_prior_years, says

_UPPER_ROWS = 4
"""Room for a title, the currency and a comment between the two rows of a header."""
_Found = TypeVar("_Found")


@dataclass(frozen=True)
class WideTable:
    """A block of amounts, with the row and the column that label it where it has them."""

    grid: Grid
    rows: tuple[int, ...]
    columns: tuple[int, ...]
    """With `rows`, where the amounts are."""
    header_row: int | None = None
    label_column: int | None = None
    header_shift: int = 0
    """1 where the header has no corner cell, so that each label stands one column early."""
    limits: Area | None = None
    """The range that the user gave."""
    shares_header: bool = False
    """Whether another table stands between it and its header."""
    shares_labels: bool = False
    """Whether another table stands between it and its column of labels."""

    @property
    def area(self) -> Area:
        """The amounts, with the labels that are its own."""
        header, side = self.header_row, self.label_column
        top = self.rows[0] if header is None or self.shares_header else header
        left = self.columns[0] if side is None or self.shares_labels else side
        return Area(top, left, self.rows[-1], self.columns[-1])

    @property
    def top_labels(self) -> list[Cell]:
        """One a column, or none."""
        if self.header_row is None:
            return []
        return [self.grid.at(self.header_row, c - self.header_shift) for c in self.columns]

    @property
    def side_labels(self) -> list[Cell]:
        """One a row, or none."""
        if self.label_column is None:
            return []
        return [self.grid.at(row, self.label_column) for row in self.rows]

    @cached_property
    def is_percent(self) -> bool:
        """Whether the amounts are text such as 16.2%."""
        codes = np.unique(self.grid.codes[np.ix_(self.rows, self.columns)])
        return are_percents([self.grid.cells[code] for code in codes])

    @cached_property
    def rough_values(self) -> Floats:
        """The amounts well enough to judge the table's shape, whatever its decimal mark."""
        codes = self.grid.codes[np.ix_(self.rows, self.columns)]
        distinct, index = np.unique(codes, return_inverse=True)
        cells = [self.grid.cells[code] for code in distinct]
        by_point = parse_amounts(cells, ".", None, percents=True)
        values = by_point.values
        if by_point.unreadable.any():
            by_comma = parse_amounts(cells, ",", None, percents=True).values
            values = np.where(np.isnan(values), by_comma, values)
        return values[index.reshape(codes.shape)]

    @cached_property
    def findings(self) -> dict[object, Any]:
        """The store of `once_a_table`."""
        return {}

    def upper_heading(self, column: int) -> Cell:
        """The nearest text over a column that the header's own row leaves empty.

        Lines of titles over the ages may lie between the two, but no amounts.
        """
        if self.header_row is None or self.grid.at(self.header_row, column) != "":
            return ""
        rows = range(self.header_row - 1, self.header_row - 1 - _UPPER_ROWS, -1)
        cell = next((cell for row in rows if (cell := self.grid.at(row, column)) != ""), "")
        return cell if isinstance(cell, str) and not is_amount(cell) else ""

    def is_amount(self, cell: Cell) -> bool:
        """Whether a cell could be one of this table's amounts."""
        return is_amount(cell) or (is_percent(cell) and self.is_percent)


def once_a_table(find: Callable[[WideTable], _Found]) -> Callable[[WideTable], _Found]:
    """Keep a finding with its table, which several steps ask for, for as long as that lives."""

    @wraps(find)
    def kept(table: WideTable) -> _Found:
        if find not in table.findings:
            table.findings[find] = find(table)
        return cast(_Found, table.findings[find])

    return kept


def is_prior(label: object) -> bool:
    """Whether a label stands for all the earlier origins together."""
    return isinstance(label, str) and (names_prior_years(label) or is_prior_code(label))


def names_no_period(label: object) -> bool:
    """Whether a row's or column's label says that it holds totals, premiums or the like."""
    return label in ULTIMATE_AGES or (
        isinstance(label, str) and (is_prior(label) or says(label, SUMMARY) or says(label, PREMIUM))
    )

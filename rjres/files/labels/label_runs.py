"""Runs of cells that count or date consecutive periods, and so may be a triangle's labels."""

import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from rjres.files.formats.grid import Cell, Grid
from rjres.files.labels.axis import WORDED_AGE, any_period, numbered, periods_of
from rjres.files.labels.vocabulary import ULTIMATE_AGES
from rjres.files.limits import MAX_PERIODS

WORDED_AGE_KIND = f"number {WORDED_AGE}"

_PERIOD = "period"
_STEPS = (0.25, 0.5, 1, 3, 6, 12)
"""A quarter, a half-year or one period, in years; or 3, 6 or 12 months."""
_LEAST_COVERAGE = 0.6
"""Labels may leave out some periods. Numbers that leave out more than this are amounts."""
_MOST_SKIPPED = 3
"""Cells between two labels: spacers, currency signs or a subtotal."""
_LONG_DECIMAL = re.compile(r"-?\d+[.,]\d{5,}(?<!00000)")


class LabelRun(NamedTuple):
    """Labels of one kind, spaced as periods are."""

    lines: tuple[int, ...]
    """The rows or the columns in which the labels stand."""
    is_dated: bool
    is_exact: bool
    """Whether no period is left out."""
    lowest: float
    step: float

    @property
    def may_be_ages(self) -> bool:
        return not self.is_dated and self.lowest <= (
            2 if self.step == 1 else max(2 * self.step, 15)
        )


@lru_cache(maxsize=1 << 16)
def label_kind(cell: Cell) -> str | None:
    """What the labels of one run have in common; None for a cell that is no label."""
    if cell in ULTIMATE_AGES:
        return None
    if cell == "" or (isinstance(cell, float) and not (cell < 2200 or cell.is_integer())):
        return None
    if isinstance(cell, str) and _LONG_DECIMAL.fullmatch(cell):
        return None
    label, period = numbered(cell), any_period(cell)
    # AY9 and AY10 count the same origins, though only the second could be a year.
    if period and not (period.months == 12 and label and label[1] < 100):
        return _PERIOD
    return f"number {label[0]}" if label and label[1] < 1900 else None


def run_across(grid: Grid, row: int, column: int) -> LabelRun | None:
    """The labels that run to the right from this cell, if there are two or more."""
    return _run(grid, row, column, 0, 1)


def run_down(grid: Grid, row: int, column: int) -> LabelRun | None:
    """The labels that run down from this cell, if there are two or more."""
    return _run(grid, row, column, 1, 0)


def as_run(cells: Sequence[Cell], lines: Sequence[int]) -> LabelRun | None:
    """These labels as a run, if they are distinct and spaced as periods are."""
    run = _as_run(tuple(cells)) if len(cells) > 1 else None
    return run and run._replace(lines=tuple(lines))


@lru_cache(maxsize=1 << 8)
def _as_run(cells: tuple[Cell, ...]) -> LabelRun | None:
    """The tables of a stack have the same labels, and each is asked about many times."""
    kinds = {label_kind(cell) for cell in cells}
    if len(kinds) > 1 or None in kinds:
        return None
    is_dated = kinds == {_PERIOD}
    readings = (_run_of(places, is_dated) for places in _readings(cells, is_dated))
    return max(filter(None, readings), key=lambda run: run.is_exact, default=None)


def _run(grid: Grid, row: int, column: int, down: int, across: int) -> LabelRun | None:
    kind = label_kind(grid.at(row, column))
    if kind is None:
        return None
    cells: list[Cell] = []
    lines: list[int] = []
    skipped = 0
    while skipped <= _MOST_SKIPPED and len(cells) <= 2 * MAX_PERIODS:
        cell, line = grid.at(row, column), row if down else column
        if label_kind(cell) != kind:
            # A caption after "At end of year" shows that row to be a reserve, and no payment.
            if cell != "" and kind == WORDED_AGE_KIND:
                break
            skipped += 1
        elif cell in cells or (skipped and not _is_next(cells, cell)):
            break
        else:
            cells.append(cell)
            lines.append(line)
            skipped = 0
        row, column = row + down, column + across
    if not as_run(cells, lines):
        length = next((n for n in range(2, len(cells)) if not as_run(cells[:n], lines[:n])), None)
        count = (length or len(cells)) - 1
        cells, lines = cells[:count], lines[:count]
    return as_run(cells, lines)


def _is_next(cells: Sequence[Cell], cell: Cell) -> bool:
    """After a blank line or a subtotal, a run goes on only with the very next period."""
    recent = [*cells[-7:], cell]
    run = as_run(recent, range(len(recent)))
    return run is not None and run.is_exact


def _readings(cells: Sequence[Cell], is_dated: bool) -> list[list[float]]:
    """Each way to put the labels on a scale: in months, or by their numbers."""
    if is_dated:
        orders = (True, False) if isinstance(cells[0], str) else (True,)
        options = [periods_of(cells, 12, day_first=order) for order in orders]
        return [[p.start for p in periods if p] for periods in options if all(periods)]
    numbers = [label[1] for cell in cells if (label := numbered(cell))]
    if 99 in numbers and 0 in numbers and 50 not in numbers:
        return [[number + 100 * (number < 60) for number in numbers]]
    return [numbers]


def _run_of(places: Sequence[float], is_dated: bool) -> LabelRun | None:
    quarters = np.diff(np.sort(4 * np.array(places))).astype(np.int64)
    step = int(np.gcd.reduce(quarters)) / 4
    if not quarters.all() or (step not in _STEPS and not (is_dated and step == 24)):
        return None
    coverage = len(places) / ((max(places) - min(places)) / step + 1)
    rises = [later > earlier for earlier, later in pairwise(places)]
    # Labels sorted as text are out of order, but complete. Ages may widen, as in 3, 6, 12, 24.
    is_widening = step > 1 and len(places) > 3 and all(rises) and quarters.max() <= 48
    if coverage < 1 and not (coverage >= _LEAST_COVERAGE or is_widening):
        return None
    return LabelRun((), is_dated, coverage == 1, min(places), step)

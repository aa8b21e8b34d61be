"""Two layouts that are read as another: a row a claim as a long table, and coded cells as wide."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from rjres.errors import InputError
from rjres.files.formats.amounts import is_amount, is_blank
from rjres.files.formats.grid import Area, Cell, Grid, build_grid, require_table_size, text_of
from rjres.files.labels.axis import any_period
from rjres.files.labels.label_runs import LabelRun, as_run, label_kind, run_across
from rjres.files.labels.split_periods import with_periods_joined
from rjres.files.labels.template_codes import is_code, split_code
from rjres.files.labels.vocabulary import ORIGIN, find_name, says, vocabulary
from rjres.files.source import TriangleSource, setting
from rjres.files.tables.claims.lists import names_claims
from rjres.files.tables.long.search import LongTable

_HEADER_ROWS, _SAMPLE_ROWS, _LABEL_COLUMNS = 10, 300, 60
_MOST_CODED_CELLS = 200_000
_YEAR = vocabulary("^(?:year|yr|jahr|annee|exercice|ann?o)$", "^period")


@dataclass(frozen=True, eq=False)
class _Unpivoted(Grid):
    """A row for each amount, which ends in its development and itself. Places stay the file's."""

    top: int = 0
    places: np.ndarray | None = None
    """The row and the column from which each amount came."""
    columns: tuple[int, ...] = ()
    """Where the other columns came from."""

    def place(self, row: int, column: int) -> str:
        if self.places is None or row <= self.top:
            return super().place(row, column)
        own_row, own_column = self.places[row - self.top - 1].tolist()
        return super().place(own_row, (*self.columns, own_column, own_column)[column])


def claims_across(grid: Grid, source: TriangleSource) -> LongTable | None:
    """A table with development across and many rows an origin, as the long table of its cells."""
    sample = replace(grid, codes=grid.codes[:_SAMPLE_ROWS])
    for top in np.flatnonzero(sample.codes.any(axis=1))[:_HEADER_ROWS].tolist():
        headings = [text_of(grid.at(top, c)) for c in range(min(grid.width, _LABEL_COLUMNS))]
        runs = _runs_of_amounts(grid, top)
        free = [c for c in range(len(headings) if runs else 0) if c not in runs[0].lines]
        labels = {c: [cell for cell in _under(grid, top, c) if label_kind(cell)] for c in free}
        dated = [c for c in free if labels[c] and all(map(any_period, labels[c]))]
        origins = [c for c in free if labels[c] and says(headings[c], ORIGIN)]
        origins = origins or [c for c in dated if says(headings[c], _YEAR)]
        if source.origin:
            origins = [c for c in find_name(source.origin, headings) if labels.get(c)]
        if not origins:
            continue
        origin = min(origins, key=lambda column: _rank(labels[column][0]))
        own = labels[origin]
        is_listed = any(map(names_claims, headings)) and len(own) > 5 * len(set(own))
        # Triangles have their origins in turn, whether stacked or with a column of years beside.
        is_split = with_periods_joined(sample).at(top + 1, origin) != grid.at(top + 1, origin)
        finer = (c for c in origins if len(set(labels[c])) == len(labels[c]))
        is_wide = is_split or any(_are_in_turn(labels[c]) for c in {origin, *dated, *finer})
        if 1 < len(set(own)) < len(own) and (is_listed or not is_wide):
            return _unpivoted(grid, top, origin, runs)
    return None


def _are_in_turn(labels: Sequence[Cell]) -> bool:
    """Whether all come before any recurs, or most are followed by the next, and always alike."""
    count = len(set(labels))
    steps = [as_run(pair, (0, 1)) for pair in pairwise(labels)]
    are_next = 2 * sum(bool(step and step.is_exact) for step in steps) >= len(steps)
    is_regular = are_next and len(set(pairwise(labels))) <= 1.5 * count
    return is_regular or (len(set(labels[:count])) == count and (count > 4 or are_next))


def _under(grid: Grid, top: int, column: int) -> list[Cell]:
    """The first cells under a heading, as far as an empty row of a sheet."""
    rows = grid.codes[top + 1 : top + _SAMPLE_ROWS]
    is_filled = rows.any(axis=1)
    has_ended = np.maximum.accumulate(np.maximum.accumulate(is_filled) & ~is_filled)
    codes = rows[:, column] if grid.sheet is None or top < 0 else rows[~has_ended, column]
    return [grid.cells[code] for code in codes if code]


def _rank(label: Cell) -> int:
    """Periods first, then dates, then numbers, which may be the quarters of a year."""
    period = any_period(label)
    return 2 if period is None else int(period.day is not None)


def _runs_of_amounts(grid: Grid, top: int) -> list[LabelRun]:
    runs: list[LabelRun] = []
    for column in range(min(grid.width, _LABEL_COLUMNS)):
        run = None if runs and column <= runs[-1].lines[-1] else run_across(grid, top, column)
        if run and run.is_exact and len(run.lines) > 2 and (run.is_dated or run.may_be_ages):
            cells = _under(grid, top, column)
            runs += [run] if 2 * sum(map(is_amount, cells)) > len(cells) else []
    return runs


def _unpivoted(grid: Grid, top: int, origin: int, runs: Sequence[LabelRun]) -> LongTable:
    """Of several runs of columns, such as Pay00 to Pay11 and Open00 to Open11, the first."""
    own = np.array(runs[0].lines)
    days = {p.day.day for cell in _under(grid, top, origin) if (p := any_period(cell)) and p.day}
    if len(days) > 4 and not runs[0].is_dated:
        raise InputError(
            f"Each row is a claim with a date in '{grid.at(top, origin)}', and the columns do not "
            "show where their periods start. Add a column of origin periods, such as the accident "
            f"year, and name it with {setting('origin')}."
        )
    amounts = {column for run in runs for column in run.lines}
    others = [c for c in np.flatnonzero(grid.codes[top]).tolist() if c not in amounts]
    body = grid.codes[top + 1 :]
    is_given = ~np.array([is_blank(cell) for cell in grid.cells])
    rows, columns = np.nonzero(is_given[body[:, own]])
    require_table_size(len(rows), len(others) + 2)
    first, last = (text_of(grid.at(top, int(column))) for column in own[[0, -1]])
    names = "development", f"{first} to {last}"
    codes = np.zeros((top + 1 + len(rows), len(others) + 2), dtype=np.int32)
    codes[: top + 1, :-2] = grid.codes[: top + 1, others]
    codes[top, -2:] = len(grid.cells), len(grid.cells) + 1
    codes[top + 1 :, :-2] = body[:, others][rows]
    codes[top + 1 :, -2], codes[top + 1 :, -1] = (
        grid.codes[top, own[columns]],
        body[rows, own[columns]],
    )
    note = f"The amounts are those of the columns {names[1]}, by '{grid.at(top, origin)}'."
    if len(runs) > 1:
        note += f" The columns from {grid.at(top, runs[1].lines[0])} on are left out."
    places = np.column_stack([top + 1 + rows, own[columns]])
    cells, notes = [*grid.cells, *names], (*grid.notes, note)
    long = _Unpivoted(
        codes, cells, grid.sheet, grid.hidden, grid.separator, notes, top, places, tuple(others)
    )
    return LongTable(
        long,
        Area(top, 0, len(codes) - 1, len(others) + 1),
        top + 1,
        (*(text_of(grid.at(top, column)) for column in others), *names),
        (others.index(origin),),
        (len(others),),
        across=Area(top, others[0], top + 1 + int(rows.max()), max(others[-1], int(own[-1]))),
    )


def as_template(grid: Grid) -> Grid:
    """A list of row codes, column codes and amounts, laid out as the templates that it fills.

    Rows that differ in their other columns, such as the line of business, make separate blocks.
    """
    if not 2 <= grid.width <= _LABEL_COLUMNS or grid.height > _MOST_CODED_CELLS:
        return grid
    given, grid = grid, _with_codes_apart(grid)
    letters: dict[str, int] = {}
    for column in range(grid.width):
        cells = _under(grid, -1, column)
        coded = [str(cell).strip("[")[0].upper() for cell in cells if is_code(cell)]
        if len(coded) > 0.8 * len(cells) and len(set(cells)) < len(coded):
            letters[coded[0]] = column
    if len(letters) < 2 or grid.width < 3:
        return given
    row, column = letters["R"], letters["C"]
    lines = [[grid.cells[code] for code in codes] for codes in grid.codes.tolist()]
    lines = [line for line in lines if is_code(line[row]) and is_code(line[column])]
    rest = [n for n in range(grid.width) if n not in (row, column)]
    value = max(rest, key=lambda n: len({line[n] for line in lines if is_amount(line[n])}))
    marks = [
        n
        for n in rest
        if n != value and not any(_is_fixed_by(lines, n, key) for key in (row, column))
    ]
    blocks: dict[str, dict[tuple[Cell, Cell], Cell]] = {}
    for line in lines:
        block = blocks.setdefault(" ".join(text_of(line[n]) for n in marks), {})
        if block.setdefault((line[row], line[column]), line[value]) != line[value]:
            raise InputError(f"The cell {line[row]} {line[column]} has two amounts. Remove one.")
    laid: list[Sequence[object]] = []
    for title, block in blocks.items():
        rows, columns = (sorted({key[n] for key in block}, key=str) for n in (0, 1))
        laid += [[title], ["", *columns]]
        laid += [*([r, *(block.get((r, c), "") for c in columns)] for r in rows), [], []]
    note = "The list of coded cells is laid out as its template. Ranges and cells refer to that."
    template = build_grid(laid)
    return replace(grid, codes=template.codes, cells=template.cells, notes=(*grid.notes, note))


def _with_codes_apart(grid: Grid) -> Grid:
    """A column of codes such as R0160C0010 becomes two."""
    for column in range(grid.width):
        cells = _under(grid, -1, column)
        if sum(split_code(cell) is not None for cell in cells) > 0.8 * len(cells):
            lines = [[grid.cells[code] for code in codes] for codes in grid.codes.tolist()]
            apart = build_grid(
                [*line[:column], *line[column + 1 :], *codes]
                for line in lines
                if (codes := split_code(line[column]))
            )
            return replace(grid, codes=apart.codes, cells=apart.cells)
    return grid


def _is_fixed_by(lines: Sequence[Sequence[Cell]], column: int, key: int) -> bool:
    """Whether a column only describes the key, as a row's label does."""
    return len({(line[key], line[column]) for line in lines}) == len({line[key] for line in lines})

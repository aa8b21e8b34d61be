"""The line before "One year later", whose label is an age only because of where it stands."""

from dataclasses import replace

import numpy as np

from rjres.files.formats.amounts import is_amount, parse_amounts
from rjres.files.formats.grid import Grid
from rjres.files.labels.label_runs import run_across, run_down
from rjres.files.labels.layout_words import OWN_YEAR, RESERVES, ULTIMATES
from rjres.files.labels.vocabulary import ORIGIN, PAID, PREMIUM, says
from rjres.files.labels.worded_ages import worded_age
from rjres.files.limits import SEARCHED_CELLS
from rjres.triangle.rounding import tidied

_LABEL = "At end of year"
_FIRST_AGES = (1, 12)
"""One year, or 12 months."""
_CELLS_LOOKED_AT = 6
"""Enough to pass a few spacers and see three origins."""


def with_first_age_named(grid: Grid) -> Grid:
    """The grid with a label such as "Accident year", on a line of amounts, made a plain age."""
    searched = grid.codes[: SEARCHED_CELLS // max(grid.width, 1)]
    ages = ((code, worded_age(grid.cells[code])) for code in np.unique(searched).tolist())
    firsts = [code for code, age in ages if age and age.number in _FIRST_AGES]
    for row, column in np.argwhere(np.isin(searched, firsts)).tolist():
        grid = _with_own_year_worked_out(grid, row, column)
    places = [
        (row - down, column - across)
        for row, column in np.argwhere(np.isin(searched, firsts)).tolist()
        for down, across, run in ((1, 0, run_down), (0, 1, run_across))
        if _is_own_year(grid, row - down, column - across, is_row=bool(down))
        and run(grid, row, column)
    ]
    if not places:
        return grid
    codes = grid.codes.copy()
    codes[tuple(np.array(places).T)] = len(grid.cells)
    return replace(grid, codes=codes, cells=[*grid.cells, _LABEL])


def _with_own_year_worked_out(grid: Grid, row: int, column: int) -> Grid:
    """Payments that open a year late, under the first estimate and the provision, which differ by
    what was paid in the year itself. Their caption moves up, in the provision's place."""
    estimate, provision, caption = (grid.at(row - up, column) for up in (3, 2, 1))
    is_form = says(estimate, ULTIMATES) and says(provision, RESERVES) and says(caption, PAID)
    if not is_form or grid.codes[row - 1, column + 1 :].any():
        return grid
    codes = grid.codes[row - 3 : row + 1, column + 1 :]
    cells = [grid.cells[code] for code in codes.ravel().tolist()]
    amounts = parse_amounts(cells, None, grid.separator).values.reshape(codes.shape)
    paid = tidied(amounts[0] - amounts[1], amounts[:2])
    known = np.flatnonzero(~np.isnan(paid))
    if len(known) < 3 or (paid < 0).any() or (paid > amounts[3]).mean() > 0.2:
        return grid
    changed = grid.codes.copy()
    changed[row - 2, column:], changed[row - 1, column] = (
        grid.codes[row - 1, column:],
        len(grid.cells),
    )
    changed[row - 1, column + 1 + known] = len(grid.cells) + 1 + np.arange(len(known))
    note = f"The payments in each origin's own year are taken as row {row - 2} less row {row - 1}."
    cells = [*grid.cells, _LABEL, *paid[known].tolist()]
    return replace(grid, codes=changed, cells=cells, notes=(*grid.notes, note))


def _is_own_year(grid: Grid, row: int, column: int, *, is_row: bool) -> bool:
    label = grid.at(row, column)
    if worded_age(label) or says(label, RESERVES) or says(label, PREMIUM):
        return False
    steps = range(1, 1 + _CELLS_LOOKED_AT)
    line = [(row, column + n) if is_row else (row + n, column) for n in steps]
    # The same words may head the origins themselves.
    runs = ((run_across if is_row else run_down)(grid, *place) for place in line)
    return (
        (says(label, ORIGIN) or says(label, OWN_YEAR))
        and any(is_amount(grid.at(*place)) for place in line)
        and not any(run and run.is_exact and len(run.lines) > 2 for run in runs)
    )

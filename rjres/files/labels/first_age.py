"""The line before "One year later", whose label is an age only because of where it stands."""

from dataclasses import replace

import numpy as np

from rjres.files.formats.amounts import is_amount
from rjres.files.formats.grid import Grid
from rjres.files.labels.label_runs import run_across, run_down
from rjres.files.labels.layout_words import OWN_YEAR, RESERVES
from rjres.files.labels.vocabulary import ORIGIN, PREMIUM, says
from rjres.files.labels.worded_ages import worded_age
from rjres.files.limits import SEARCHED_CELLS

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

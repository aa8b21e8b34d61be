"""Draws added side by side give the sums that they give one at a time."""

import numpy as np
import pytest
from numba import njit

from rjres.mcmc.simd import LANES, load
from rjres.models.common.cell_vectors import add_cell, add_paths, finish_draws, new_slot_totals
from rjres.models.common.cells import add_draws, new_totals
from rjres.models.common.tally import Tally
from rjres.triangle import Calendar, Triangle

DRAWS, ORIGINS, COLUMNS, EXTRA, SLOTS = 1030, 6, 6, 5, 2 * LANES


@njit
def add_block(totals, sums, first, slots, cells):
    for i in range(len(cells)):
        for j in range(totals.first_future[i], cells.shape[1]):
            for slot in range(0, SLOTS, LANES):
                add_cell(totals, sums, i, j, slot, load(cells, (i, j, slot)))
        add_paths(totals, first, slots, i, cells[i])
    finish_draws(totals, sums, first, slots)


@pytest.mark.parametrize(("months", "weighted"), [(12, False), (3, True)])
def test_every_sum_is_the_same(months, weighted):
    rng, (rows, columns) = np.random.default_rng(0), np.indices((ORIGINS, COLUMNS))
    values = np.where(rows + columns < COLUMNS, 1.0, np.nan)
    triangle = Triangle.from_increments(values, calendar=Calendar(months, months, months))
    cells, tally = rng.normal(size=(DRAWS, ORIGINS, COLUMNS + EXTRA)), Tally()
    if weighted:
        scored = triangle.future(EXTRA) & (rng.random(cells.shape[1:]) < 0.5)
        tally = Tally(scored, rng.random(ORIGINS), rng.random(20), 1.7)
    wanted, found = (new_totals(triangle, EXTRA, DRAWS, tally) for _ in range(2))
    add_draws(wanted, 0, cells)
    sums, order = new_slot_totals(found, SLOTS), rng.permutation(SLOTS)
    for first in range(0, DRAWS, SLOTS):
        slots, block = order[: DRAWS - first], np.zeros((*cells.shape[1:], SLOTS))
        block[..., slots] = cells[first : first + SLOTS].transpose(1, 2, 0)
        add_block(found, sums, first, slots, block)
    for name in set(wanted._fields) - {"weighed"}:
        np.testing.assert_allclose(
            getattr(found, name), getattr(wanted, name), 0, 1e-11, True, name
        )

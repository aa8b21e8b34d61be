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


def flat(months=12, paid=1.0):
    rows, columns = np.indices((ORIGINS, COLUMNS))
    values = np.where(rows + columns < COLUMNS, paid, np.nan)
    return Triangle.from_increments(values, calendar=Calendar(months, months, months))


def side_by_side(triangle, cells, tally=None):
    found = new_totals(triangle, EXTRA, DRAWS, tally)
    sums, order = new_slot_totals(found, SLOTS), np.random.default_rng(1).permutation(SLOTS)
    for first in range(0, DRAWS, SLOTS):
        slots, block = order[: DRAWS - first], np.zeros((*cells.shape[1:], SLOTS))
        block[..., slots] = cells[first : first + SLOTS].transpose(1, 2, 0)
        add_block(found, sums, first, slots, block)
    return found


@pytest.mark.parametrize(("months", "weighted"), [(12, False), (3, True)])
def test_every_sum_is_the_same(months, weighted):
    """The cells and weights are coarse fractions of two, so that nothing is rounded."""
    rng, triangle = np.random.default_rng(0), flat(months)
    cells, tally = rng.integers(-99, 99, (DRAWS, ORIGINS, COLUMNS + EXTRA)) / 16, Tally()
    if weighted:
        scored = triangle.future(EXTRA) & (rng.random(cells.shape[1:]) < 0.5)
        tally = Tally(scored, rng.integers(1, 16, ORIGINS) / 16, rng.integers(1, 16, 20) / 16, 1.75)
    wanted, found = new_totals(triangle, EXTRA, DRAWS, tally), side_by_side(triangle, cells, tally)
    add_draws(wanted, 0, cells)
    for name in set(wanted._fields) - {"weighed"}:
        np.testing.assert_allclose(
            getattr(found, name), getattr(wanted, name), 0, 1e-11, True, name
        )


def thin_tailed():
    """The tail's cells are about a twentieth of a step."""
    rng, triangle = np.random.default_rng(0), flat()
    cells = rng.exponential(size=(DRAWS, ORIGINS, COLUMNS + EXTRA)) * triangle.future(EXTRA)
    cells[..., COLUMNS:] *= new_totals(triangle, EXTRA, 0).step / 20
    return cells


def test_rounding_keeps_the_total_and_the_mean_of_a_tail_far_below_a_step():
    found = side_by_side(flat(), cells := thin_tailed())
    assert found.step == 2.0**-18  # the last diagonal paid 6
    assert (found.by_period % found.step == 0).all()
    assert np.array_equal(found.by_origin.sum(axis=1), found.by_period.sum(axis=1))
    assert np.array_equal(found.by_origin.sum(axis=0), found.cell_sums.sum(axis=1))
    assert (
        np.abs(found.by_origin - cells.sum(axis=2)) <= found.step * (cells > 0).sum(axis=2)
    ).all()
    assert found.cell_sums.sum() == pytest.approx(cells.sum(), abs=LANES * found.step / 2)
    gaps = found.tail - cells[..., COLUMNS:].sum(axis=(1, 2))
    assert abs(gaps.mean()) < 4.5 * gaps.std() / np.sqrt(DRAWS) < 0.15 * found.tail.mean()


def test_a_unit_that_differs_by_a_power_of_two_gives_the_same_draws():
    found, scaled = (side_by_side(flat(paid=n), n * thin_tailed()) for n in (1.0, 1024.0))
    assert np.array_equal(scaled.by_period, 1024 * found.by_period)


def test_an_origin_of_no_weight_keeps_its_mean():
    weights = np.array([1, 1, 1, 1, 1, 1e-9])
    found = side_by_side(flat(), cells := thin_tailed(), Tally(origin_weights=weights))
    assert found.cell_sums[-1] / 1e-9 == pytest.approx(cells[:, -1].sum(axis=0), rel=1e-9)

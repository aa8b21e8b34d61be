"""The sums of `cells`, for a model that simulates many draws side by side.

The last axis of every array here is the slot, which holds one draw. Slots come in whole vectors.

Each cell is rounded to a whole number of `CellTotals.step`, so that the sums can be stored in a
quarter of the room, and still add up exactly. What rounding leaves is carried to the lane's next
cell. So nothing is lost, and a cell far below a step is rounded up often enough to keep its mean.
"""

from typing import NamedTuple

from rjres.arrays import Floats, Ints
from rjres.mcmc.jit import inlined, step
from rjres.mcmc.simd import LANES, Vector, aligned_zeros, broadcast, load, store, total
from rjres.models.common.cells import CellTotals

_ROUNDER = 1.5 * 2.0**52
"""Adding this many steps to an amount leaves it no finer digit than a step."""
_NO_WEIGHT = 1e-6
"""An origin with less counts for nothing in the draws, and is simulated only for its mean."""


class SlotTotals(NamedTuple):
    """The like-named sums of `CellTotals`, for the draws under way."""

    by_origin: Floats
    by_period: Floats
    next_by_origin: Floats
    next_by_development: Floats
    tail: Floats
    held_out: Floats
    carried: Floats
    """By lane: what rounding has left over."""


def new_slot_totals(totals: CellTotals, slots: int) -> SlotTotals:
    """Empty sums, for that many draws at a time."""
    shapes = (getattr(totals, name).shape[1:] or (1,) for name in SlotTotals._fields[:-1])
    sums = [aligned_zeros(*shape, slots) for shape in shapes]
    return SlotTotals._make([*sums, aligned_zeros(LANES)])


@inlined
def _add(sums: Floats, row: int, slot: int, amounts: Vector) -> None:
    store(sums, (row, slot), load(sums, (row, slot)) + amounts)


@inlined
def cell_weight(totals: CellTotals, i: int, j: int) -> float:
    """What the tally multiplies a future cell by."""
    weight = totals.origin_weights[i] * totals.period_weights[j - totals.first_future[i]]
    return float(weight * totals.tail_weight if j >= totals.observed_columns else weight)


@inlined
def add_cell(
    totals: CellTotals, sums: SlotTotals, i: int, j: int, slot: int, amounts: Vector
) -> None:
    """Add a future cell for a vector of slots. A spare slot must be 0, and zeros need no adding."""
    period, exact = j - totals.first_future[i], cell_weight(totals, i, j) * amounts
    owed, rounder = exact + load(sums.carried, 0), _ROUNDER * totals.step
    amounts = (owed + rounder) - rounder
    store(sums.carried, 0, owed - amounts)
    totals.cell_sums[i, j] += total(exact if totals.origin_weights[i] < _NO_WEIGHT else amounts)
    _add(sums.by_origin, i, slot, amounts)
    _add(sums.by_period, period, slot, amounts)
    if j >= totals.observed_columns:
        _add(sums.tail, 0, slot, amounts)
    is_scored = len(totals.scored) > 0 and totals.scored[i, j]
    if is_scored:
        _add(sums.held_out, 0, slot, amounts)
    if period < totals.periods_per_year:
        _add(sums.next_by_origin, i, slot, amounts)
        if j < len(sums.next_by_development):
            _add(sums.next_by_development, j, slot, amounts)
        if is_scored:
            _add(sums.held_out, 1, slot, amounts)


@step
def add_paths(totals: CellTotals, first_draw: int, slots: Ints, i: int, cells: Floats) -> None:
    """Keep origin `i`, as columns × slots, for the draws that the fan charts show.

    `slots` has the slot of each draw from `first_draw` on.
    """
    paths, youngest, _ = totals.paths.shape
    stride, place = len(totals.tail) // paths, i - len(totals.first_future) + youngest
    if place < 0:
        return
    for n in range(-first_draw % stride, len(slots), stride):
        path = (first_draw + n) // stride
        if path < paths:
            for j in range(totals.first_future[i], len(cells)):
                totals.paths[path, place, j] = cell_weight(totals, i, j) * cells[j, slots[n]]


@step
def move_rows(sums: Floats, slots: Ints, into: Floats, first_draw: int) -> None:
    """Write values × slots into draws × values, and leave zeros behind."""
    for n in range(len(slots)):
        row, own = into[first_draw + n], sums[:, slots[n]]
        for value in range(len(row)):
            row[value] = own[value]
    for value in range(len(sums)):
        for slot in range(0, sums.shape[1], LANES):
            store(sums, (value, slot), broadcast(0.0))


@step
def finish_draws(totals: CellTotals, sums: SlotTotals, first_draw: int, slots: Ints) -> None:
    """Move the sums to their draws in `totals`, once every origin is added."""
    move_rows(sums.by_origin, slots, totals.by_origin, first_draw)
    move_rows(sums.by_period, slots, totals.by_period, first_draw)
    move_rows(sums.next_by_origin, slots, totals.next_by_origin, first_draw)
    move_rows(sums.next_by_development, slots, totals.next_by_development, first_draw)
    move_rows(sums.held_out, slots, totals.held_out, first_draw)
    for n in range(len(slots)):
        totals.tail[first_draw + n] = sums.tail[0, slots[n]]
    for slot in range(0, sums.tail.shape[1], LANES):
        store(sums.tail, (0, slot), broadcast(0.0))

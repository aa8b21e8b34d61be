"""Simulates the future cells, with one state in each lane of a vector."""

from typing import NamedTuple

from rjres.arrays import Floats, Ints
from rjres.mcmc.jit import inlined, kernel
from rjres.mcmc.simd import LANES, Vector, any_of, broadcast, load, store, total, where
from rjres.mcmc.vector_math import Streams, at_least, exp, normal, uniform
from rjres.models.common.cell_vectors import (
    SlotTotals,
    add_cell,
    add_paths,
    cell_weight,
    finish_draws,
    move_rows,
)
from rjres.models.common.cells import CellTotals
from rjres.models.dynamic.following import claim_size, unreleased
from rjres.models.dynamic.indices import CASE, PAID
from rjres.models.dynamic.noise import Noise, draw_amounts

DRAWS_A_STATE = 4
"""Neighbouring draws share their parameters but not their futures, as a state costs more."""
SLOTS = DRAWS_A_STATE * LANES
"""The draws that one vector of states serves: a vector of slots for each repeat."""
_MOST_WALKED = 1.0
"""The variance of its log at which a walk stops. Half a century of a small book's steps would
multiply its tail by thousands in a few draws, and by almost nothing in the rest."""


class Future(NamedTuple):
    """The cells to project."""

    first: Ints
    """Each origin's first column to project."""
    ahead: Ints
    """Origins × columns: periods past the latest diagonal; 0 for a cell that is overdue."""
    year_ahead: int
    """The most that any origin's next year reaches."""
    tilts: Floats
    slacks: Floats
    """Parts × columns."""
    ramps: Floats
    """Steps × columns, as in `Cells`."""
    columns: int
    """The triangle's own."""
    idle_from: int
    measures: int
    periods_per_year: int
    unit: float


class Parameters(NamedTuple):
    """The last axis is the state, in whole vectors."""

    level: Floats
    speed: Floats
    patterns: Floats
    walk_variances: Floats
    """By measure: the variance of one period's step of the calendar, and of the strength."""
    log_dispersions: Floats
    """Measures × log φ at the middle knot, and then its steps."""
    noises: Floats
    """Measures × the fields of `Noise`."""
    slack_factors: Floats
    """By part."""
    release: Floats
    ceased: Floats
    """The chance that payments cease at `idle_from`."""
    ratios: Floats
    """By origin: the opening case reserve over its usual size."""


class Workspace(NamedTuple):
    """Room for one vector of states' draws. The last axis is the slot, unless it says lanes."""

    slots: Ints
    """The slot of each of these draws."""
    calendars: Floats
    """Measures × values of `ahead`: the factors of the walks onward."""
    counted: Floats
    """Before `idle_from` and after: the unit of money, or 0 for a spare slot or ceased payments."""
    weights: Floats
    """Measures × columns × lanes: how far a cell follows the opening case reserve."""
    dispersions: Floats
    inverse_dispersions: Floats
    """The same of φ, and of 1 / φ."""
    usual: Floats
    """The same for one origin: its usual sizes, at the latest diagonal's calendar effect."""
    due: Floats
    """As `counted` × values of `ahead` × lanes: all the origins' usual payments after next year."""
    cells: Floats
    """One origin's columns."""
    closing: Floats
    """By origin: the case reserves in a year."""
    unforeseen: Floats
    """One row, as in `CellTotals`."""
    reserves: Floats
    sums: SlotTotals


class Simulated(NamedTuple):
    """A whole chain's."""

    reserve: Floats
    cell_sums: Floats
    """Origins × columns, summed over the draws with no weights."""
    totals: CellTotals
    """It has no draws if the cells are not wanted."""


@kernel
def simulate(
    streams: Streams,
    future: Future,
    parameters: Parameters,
    space: Workspace,
    out: Simulated,
    start: int,
) -> None:
    """Simulate the draws that these states serve, from draw `start` on, while `out` has room."""
    totals = out.totals
    for state in range(0, len(parameters.release), LANES):
        first = start + state * DRAWS_A_STATE
        slots = space.slots[: len(out.reserve) - first]
        _walk_on(streams, future, parameters, state, space.calendars)
        _begin_draws(streams, future.unit, load(parameters.ceased, state), slots, space)
        _fill_columns(future, parameters, state, space)
        for i in range(len(future.first)):
            _fill_usual(future, parameters, state, i, space.usual)
            for slot in range(0, SLOTS, LANES):
                _project_origin(streams, future, parameters, space, out, (state, i, slot))
            if len(totals.tail) and future.first[i] < len(space.cells):
                add_paths(totals, first, slots, i, space.cells)
                _add_due(future, totals, i, space)
        for n in range(len(slots)):
            out.reserve[first + n] = space.reserves[slots[n]]
        if len(totals.tail):
            finish_draws(totals, space.sums, first, slots)
            move_rows(space.closing, slots, totals.signals, first)
            _find_unforeseen(future.year_ahead, space)
            move_rows(space.unforeseen, slots, totals.unforeseen, first)


@inlined
def _walk_on(
    streams: Streams, future: Future, parameters: Parameters, state: int, calendars: Floats
) -> None:
    """The walks onward from the latest diagonal. Every factor has a mean of 1."""
    for m in range(future.measures):
        variance = load(parameters.walk_variances, (m, state))
        left = broadcast(_MOST_WALKED)
        for ahead in range(1, calendars.shape[1]):
            variance = where(variance < left, variance, left)
            left -= variance
            for slot in range(0, SLOTS, LANES):
                factor = broadcast(1.0)
                if any_of(variance > 0):
                    factor = exp(normal(streams, variance) - variance * 0.5)
                store(calendars, (m, ahead, slot), load(calendars, (m, ahead - 1, slot)) * factor)


@inlined
def _begin_draws(
    streams: Streams, unit: float, ceased: Vector, slots: Ints, space: Workspace
) -> None:
    for slot in range(0, SLOTS, LANES):
        store(space.reserves, slot, broadcast(0.0))
        store(space.counted, (0, slot), broadcast(0.0))
    for slot in slots:
        space.counted[0, slot] = unit
    for slot in range(0, SLOTS, LANES):
        counted = load(space.counted, (0, slot))
        store(space.counted, (1, slot), where(uniform(streams) < ceased, 0.0, counted))


@inlined
def _fill_columns(future: Future, parameters: Parameters, state: int, space: Workspace) -> None:
    for m in range(future.measures):
        lasting = load(parameters.slack_factors, (m, state))
        early = load(parameters.slack_factors, (m + 2, state))
        for j in range(len(space.cells)):
            odds = future.slacks[m, j] * lasting + future.slacks[m + 2, j] * early
            store(space.weights, (m, j, 0), 1 / (1 + odds))
            line = load(parameters.log_dispersions, (m, 0, state))
            for n in range(len(future.ramps)):
                line += future.ramps[n, j] * load(parameters.log_dispersions, (m, n + 1, state))
            store(space.dispersions, (m, j, 0), exp(line))
            store(space.inverse_dispersions, (m, j, 0), exp(-line))


@inlined
def _fill_usual(future: Future, parameters: Parameters, state: int, i: int, usual: Floats) -> None:
    level, speed = load(parameters.level, (i, state)), load(parameters.speed, (i, state))
    for m in range(future.measures):
        for j in range(future.first[i], usual.shape[1]):
            line = level + speed * future.tilts[m, j] + load(parameters.patterns, (m, j, state))
            store(usual, (m, j, 0), exp(line))


@inlined
def _add_due(future: Future, totals: CellTotals, i: int, space: Workspace) -> None:
    for j in range(future.first[i] + future.periods_per_year, len(space.cells)):
        place = int(j >= future.idle_from), future.ahead[i, j], 0
        usual = load(space.usual, (PAID, j, 0)) * cell_weight(totals, i, j)
        store(space.due, place, load(space.due, place) + usual)


@inlined
def _find_unforeseen(year: int, space: Workspace) -> None:
    """What the calendar's steps after next year add to the usual payments. It empties `due`.

    Each step's factor has a mean of 1 and is drawn afresh, so the sum's is nil given that year.
    """
    for part in range(len(space.due)):
        for ahead in range(space.due.shape[1]):
            due = load(space.due, (part, ahead, 0))
            store(space.due, (part, ahead, 0), broadcast(0.0))
            for slot in range(0, SLOTS, LANES):
                moved = load(space.calendars, (PAID, ahead, slot))
                moved -= load(space.calendars, (PAID, min(ahead, year), slot))
                added = due * moved * load(space.counted, (part, slot))
                store(space.unforeseen, (0, slot), load(space.unforeseen, (0, slot)) + added)


@inlined
def _project_origin(
    streams: Streams,
    future: Future,
    parameters: Parameters,
    space: Workspace,
    out: Simulated,
    place: tuple[int, int, int],
) -> None:
    """Column by column, the case reserve beside the payments. `place` is state, origin and slot.

    Far out in a tail, most cells are nil in every lane. A cell is nil for certain when its uniform
    u is above its expected claims c. Given that, (u − c) / (1 − c) is uniform again, and serves the
    next cell. It is held as `above` / `length`.
    """
    state, i, slot = place
    ratio, release = load(parameters.ratios, (i, state)), load(parameters.release, state)
    paid_rate = _noise(parameters, PAID, state).claim_rate
    case_rate = _noise(parameters, CASE, state).claim_rate
    most_kept, most_added = 1 + at_least(release, 0.0), at_least(-release, 0.0)
    above, length = uniform(streams), broadcast(1.0)
    for j in range(future.first[i], len(space.cells)):
        ahead, counted = future.ahead[i, j], load(space.counted, (int(j >= future.idle_from), slot))
        paid = load(space.usual, (PAID, j, 0)) * load(space.calendars, (PAID, ahead, slot))
        factor = 1 + load(space.weights, (PAID, j, 0)) * (ratio - 1)
        larger = claim_size(factor)
        size = paid * factor / larger
        size *= load(space.inverse_dispersions, (PAID, j, 0))
        payment, claims = broadcast(0.0), size * paid_rate * length
        if any_of(above < claims):
            payment = draw_amounts(
                streams, _noise(parameters, PAID, state), size, larger, above / length
            )
            payment *= larger * load(space.dispersions, (PAID, j, 0))
            above, length = uniform(streams), broadcast(1.0)
            _count(payment * counted, i, j, slot, space, out)
        else:
            above, length = above - claims, length - claims
        store(space.cells, (j, slot), payment * counted)
        if future.measures == 1:
            continue
        usual = load(space.usual, (CASE, j, 0)) * load(space.calendars, (CASE, ahead, slot))
        followed, payment = (
            1 + load(space.weights, (CASE, j, 0)) * (ratio - 1),
            at_least(payment, 0.0),
        )
        case, inverse_dispersion = usual * followed, load(space.inverse_dispersions, (CASE, j, 0))
        highest = (case * most_kept + payment * most_added) * inverse_dispersion
        reserved, claims = broadcast(0.0), highest * case_rate * length
        if any_of(above < claims):
            share = release * (payment - paid * followed) / ((paid + usual) * followed)
            size = case * inverse_dispersion
            # Past the last column no adequacy is fitted to make up for the rounded corner.
            if j < future.columns:
                size *= unreleased(share)[0]
            reserved = draw_amounts(
                streams, _noise(parameters, CASE, state), size, broadcast(1.0), above / length
            )
            reserved *= load(space.dispersions, (CASE, j, 0))
            above, length, ratio = uniform(streams), broadcast(1.0), at_least(reserved, 0.0) / usual
        else:
            above, length, ratio = above - claims, length - claims, reserved
        if j < future.first[i] + future.periods_per_year:
            store(space.closing, (i, slot), reserved * counted)


@inlined
def _count(amounts: Vector, i: int, j: int, slot: int, space: Workspace, out: Simulated) -> None:
    store(space.reserves, slot, load(space.reserves, slot) + amounts)
    out.cell_sums[i, j] += total(amounts)
    if len(out.totals.tail):
        add_cell(out.totals, space.sums, i, j, slot, amounts)


@inlined
def _noise(parameters: Parameters, m: int, state: int) -> Noise:
    noises = parameters.noises
    return Noise(
        load(noises, (m, 0, state)),
        load(noises, (m, 1, state)),
        load(noises, (m, 2, state)),
        load(noises, (m, 3, state)),
        load(noises, (m, 4, state)),
    )

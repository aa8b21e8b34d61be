"""Simulates the future cells, with one state in each lane of a vector."""

from typing import NamedTuple

from rjres.arrays import Floats, Ints
from rjres.mcmc.jit import inlined, kernel, step
from rjres.mcmc.simd import LANES, Vector, any_of, broadcast, load, store, total, where
from rjres.mcmc.vector_math import Streams, at_least, exp, normal, uniform
from rjres.models.common.cell_vectors import (
    SlotTotals,
    add_origin,
    add_paths,
    finish_draws,
    move_rows,
)
from rjres.models.common.cells import CellTotals
from rjres.models.dynamic.indices import CASE, PAID
from rjres.models.dynamic.noise import Noise, draw_amounts

DRAWS_A_STATE = 4
"""Neighbouring draws share their parameters but not their futures, as a state costs more."""
SLOTS = DRAWS_A_STATE * LANES
"""The draws that one vector of states serves: a vector of slots for each repeat."""


class Future(NamedTuple):
    """The cells to project."""

    first: Ints
    """Each origin's first column to project."""
    ahead: Ints
    """Origins × columns: periods past the latest diagonal; 0 for a cell that is overdue."""
    tilts: Floats
    slacks: Floats
    """Measures × columns, as the tilts are."""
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
    noises: Floats
    """Measures × the fields of `Noise`."""
    slack_factors: Floats
    """By measure."""
    release: Floats
    ceased: Floats
    """The chance that payments cease at `idle_from`."""
    ratios: Floats
    """By origin: the opening case reserve over its usual size."""


class Workspace(NamedTuple):
    """Room for the draws of one vector of states. The last axis is the slot."""

    slots: Ints
    """The slot of each of these draws."""
    calendars: Floats
    """Measures × values of `ahead`: the factors of the walks onward."""
    counted: Floats
    """Before `idle_from` and after: the unit of money, or 0 for a spare slot or ceased payments."""
    ratios: Floats
    cells: Floats
    """One origin's columns."""
    closing: Floats
    """By origin: the case reserves in a year."""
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
        for i in range(len(future.first)):
            _project_origin(streams, future, parameters, state, i, space, out.cell_sums[i])
            if len(totals.tail) and future.first[i] < len(space.cells):
                add_origin(totals, space.sums, i, space.cells)
                add_paths(totals, first, slots, i, space.cells)
        for n in range(len(slots)):
            out.reserve[first + n] = space.reserves[slots[n]]
        if len(totals.tail):
            finish_draws(totals, space.sums, first, slots)
            move_rows(space.closing, slots, totals.signals, first)


@inlined
def _walk_on(
    streams: Streams, future: Future, parameters: Parameters, state: int, calendars: Floats
) -> None:
    """The walks onward from the latest diagonal. Every factor has a mean of 1."""
    for m in range(future.measures):
        variance = load(parameters.walk_variances, (m, state))
        for ahead in range(1, calendars.shape[1]):
            for slot in range(0, SLOTS, LANES):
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


@step
def _project_origin(
    streams: Streams,
    future: Future,
    parameters: Parameters,
    state: int,
    i: int,
    space: Workspace,
    cell_sums: Floats,
) -> None:
    """Column by column, the case reserve beside the payments."""
    release = load(parameters.release, state)
    most_released = exp(where(release < 0, -release, release))
    for slot in range(0, SLOTS, LANES):
        store(space.ratios, slot, load(parameters.ratios, (i, state)))
    for j in range(future.first[i], len(space.cells)):
        ahead, late, over_slots = future.ahead[i, j], int(j >= future.idle_from), broadcast(0.0)
        usual = _usual_size(future, parameters, PAID, i, j, state)
        held, paid_weight, case_weight = usual, broadcast(0.0), broadcast(0.0)
        if future.measures > 1:
            held = _usual_size(future, parameters, CASE, i, j, state)
            paid_weight = _weight(future, parameters, PAID, j, state)
            case_weight = _weight(future, parameters, CASE, j, state)
        for slot in range(0, SLOTS, LANES):
            excess, counted = load(space.ratios, slot) - 1, load(space.counted, (late, slot))
            paid = usual * load(space.calendars, (PAID, ahead, slot)) * (1 + paid_weight * excess)
            # Far out in a tail, most vectors are nil in every lane, and need only this test.
            noise, u, payment = _noise(parameters, PAID, state), uniform(streams), broadcast(0.0)
            if any_of(u < paid * noise.claim_rate):
                payment = draw_amounts(streams, noise, paid, u)
                store(space.reserves, slot, load(space.reserves, slot) + payment * counted)
                over_slots += payment * counted
            store(space.cells, (j, slot), payment * counted)
            if future.measures == 1:
                continue
            usual_case = held * load(space.calendars, (CASE, ahead, slot))
            case, reserved = usual_case * (1 + case_weight * excess), broadcast(0.0)
            noise, u, ratio = _noise(parameters, CASE, state), uniform(streams), broadcast(0.0)
            if any_of(u < case * most_released * noise.claim_rate):
                payment = at_least(payment, 0.0)
                case *= exp(release * (paid - payment) / (payment + paid + case))
                reserved = draw_amounts(streams, noise, case, u)
                ratio = at_least(reserved, 0.0) / usual_case
            store(space.ratios, slot, ratio)
            if j < future.first[i] + future.periods_per_year:
                store(space.closing, (i, slot), reserved * counted)
        cell_sums[j] += total(over_slots)


@inlined
def _usual_size(
    future: Future, parameters: Parameters, m: int, i: int, j: int, state: int
) -> Vector:
    """At the latest diagonal's calendar effect, and before the opening case reserve is known."""
    tilted = load(parameters.speed, (i, state)) * future.tilts[m, j]
    return exp(
        load(parameters.level, (i, state)) + tilted + load(parameters.patterns, (m, j, state))
    )


@inlined
def _weight(future: Future, parameters: Parameters, m: int, j: int, state: int) -> Vector:
    """How far a cell follows the opening case reserve."""
    return 1 / (1 + future.slacks[m, j] * load(parameters.slack_factors, (m, state)))


@inlined
def _noise(parameters: Parameters, m: int, state: int) -> Noise:
    noises = parameters.noises
    return Noise(
        load(noises, (m, 0, state)),
        load(noises, (m, 1, state)),
        load(noises, (m, 2, state)),
        load(noises, (m, 3, state)),
        load(noises, (m, 4, state)),
        load(noises, (m, 5, state)),
    )

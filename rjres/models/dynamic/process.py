"""Simulates the future cells. Its loops run across a block of draws, so that they vectorise."""

from typing import NamedTuple

from rjres.arrays import Floats, Ints
from rjres.mcmc.jit import kernel, vectorised
from rjres.mcmc.vector_math import Streams, exp, fill_variates
from rjres.models.dynamic.indices import CASE, PAID
from rjres.models.dynamic.likelihood import surprise
from rjres.models.dynamic.noise import draw_amounts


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


class DrawnParameters(NamedTuple):
    """The parameters of some draws. The last axis is the draw."""

    level: Floats
    speed: Floats
    patterns: Floats
    calendars: Floats
    """Measures × values of `ahead`."""
    noises: Floats
    """Measures × the fields of `Noise`."""
    slack_factors: Floats
    """By measure."""
    release: Floats
    going_on: Floats
    """0 where payments cease at `idle_from`, and 1 elsewhere."""
    ratios: Floats
    """By origin: the opening case reserve over its usual size. The simulation moves them on."""


class Simulated(NamedTuple):
    cells: Floats
    """Draws × origins × columns."""
    reserve: Floats
    closing: Floats
    """Origins × draws: the case reserves in a year."""
    cell_sums: Floats
    """Origins × columns, summed over every block so far."""
    lanes: Floats
    """6 × draws of room to work in."""


@vectorised
def _fill_sizes(
    future: Future, block: DrawnParameters, m: int, i: int, j: int, lanes: Floats
) -> None:
    usual, sizes = lanes[0], lanes[1 + m]
    level, speed, ratios, factors = (
        block.level[i],
        block.speed[i],
        block.ratios[i],
        block.slack_factors[m],
    )
    pattern, calendar = block.patterns[m, j], block.calendars[m, future.ahead[i, j]]
    tilt, usual_slack = future.tilts[m, j], future.slacks[m, j]
    for n in range(len(level)):
        usual[n] = exp(level[n] + speed[n] * tilt + pattern[n] + calendar[n])
        slack = usual_slack * factors[n]
        sizes[n] = usual[n] * (slack + ratios[n]) / (slack + 1)


@vectorised
def _release(release: Floats, payments: Floats, paid_sizes: Floats, case_sizes: Floats) -> None:
    for n in range(len(release)):
        case_sizes[n] *= exp(-release[n] * surprise(payments[n], paid_sizes[n], case_sizes[n]))


@kernel
def simulate(
    streams: Streams, future: Future, block: DrawnParameters, draws: int, out: Simulated
) -> None:
    """Project each origin column by column, its case reserve beside its payments.

    Only the first `draws` of the block count.
    """
    lanes, width = out.lanes, out.cells.shape[2]
    usual, uniforms, payments, reserves = lanes[0], lanes[3], lanes[4], lanes[5]
    for n in range(draws):
        out.reserve[n] = 0.0
    for i in range(len(future.first)):
        ratios, closing = block.ratios[i], out.closing[i]
        for j in range(future.first[i], width):
            for m in range(future.measures):
                _fill_sizes(future, block, m, i, j, lanes)
                if m == CASE:
                    _release(block.release, payments, lanes[1 + PAID], lanes[1 + CASE])
                fill_variates(streams, uniforms, lanes[4 + m])
                draw_amounts(block.noises[m], lanes[1 + m], uniforms, lanes[4 + m])
            total = 0.0
            for n in range(draws if j >= future.idle_from else 0):
                payments[n] *= block.going_on[n]
                reserves[n] *= block.going_on[n]
            for n in range(draws):
                amount = payments[n] * future.unit
                out.cells[n, i, j] = amount
                out.reserve[n] += amount
                total += amount
            out.cell_sums[i, j] += total
            if future.measures > 1:
                for n in range(len(ratios)):
                    ratios[n] = max(reserves[n], 0.0) / usual[n]
                for n in range(draws if j < future.first[i] + future.periods_per_year else 0):
                    closing[n] = reserves[n] * future.unit

"""Simulates the future cells, given the posterior draws."""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from rjres.arrays import Floats, Ints
from rjres.mcmc.jit import kernel, step
from rjres.models.common.cells import CellTotals, add_draw
from rjres.models.dynamic.book import Book
from rjres.models.dynamic.design import Design, log_sizes
from rjres.models.dynamic.noise import draw_amount, expected_amount, noise_of
from rjres.models.dynamic.priors import CALENDAR_SD, MOST_SHOCK_DISPERSION, SHOCK_VARIANCE


class Future(NamedTuple):
    """The cells to project, and room for one draw of them."""

    rows: Ints
    columns: Ints
    ahead: Ints
    """Periods past the latest diagonal; 0 for a cell that is overdue."""
    period_years: float
    unit: float
    factors: Floats
    """The calendar's factor for each value of `ahead`."""
    cells: Floats


class Batch(NamedTuple):
    """Some consecutive sweeps."""

    sizes: Floats
    """Sweeps × future cells: μ at the latest diagonal's calendar effect."""
    log_scales: Floats
    starts: Ints
    """Each sweep's first draw, and the end of the last one's."""


@step
def _draw_calendar(rng: Generator, future: Future, yearly_sd: float, dispersion: float) -> None:
    """The shock and the walk onward. Every factor has a mean of 1."""
    sd = yearly_sd * math.sqrt(future.period_years)
    shock_sd = math.sqrt(SHOCK_VARIANCE + min(dispersion, MOST_SHOCK_DISPERSION))
    effect = shock_sd * (rng.standard_normal() - shock_sd / 2)
    for ahead in range(len(future.factors)):
        future.factors[ahead] = math.exp(effect)
        effect += sd * (rng.standard_normal() - sd / 2)


@kernel
def simulate(
    rng: Generator, future: Future, batch: Batch, reserve: Floats, totals: CellTotals
) -> None:
    """Fill the batch's draws of `reserve`, and of `totals` unless that has no room for any."""
    for sweep in range(len(batch.sizes)):
        noise = noise_of(batch.log_scales[sweep])
        yearly_sd = math.exp(batch.log_scales[sweep, CALENDAR_SD])
        for draw in range(batch.starts[sweep], batch.starts[sweep + 1]):
            _draw_calendar(rng, future, yearly_sd, noise.dispersion)
            total = 0.0
            for c in range(len(future.rows)):
                size = batch.sizes[sweep, c] * future.factors[future.ahead[c]]
                amount = future.unit * draw_amount(rng, noise, size)
                future.cells[future.rows[c], future.columns[c]] = amount
                total += amount
            reserve[draw] = total
            if len(totals.tail):
                add_draw(totals, draw, future.cells)


def expected_cells(
    book: Book, design: Design, coefficients: Floats, log_scales: Floats, extra_periods: int
) -> Floats:
    """Every cell's mean over some sweeps, with the calendar held at the latest diagonal."""
    origins, columns = book.used.shape
    live = np.repeat(book.live[:, None], columns + extra_periods, axis=1)
    places, sums = design.layout.places(live), np.zeros(live.sum())
    for effects, scales in zip(
        design.effects(coefficients, extra_periods), log_scales, strict=True
    ):
        _add_expected(np.exp(log_sizes(effects, places)), scales, sums)
    means = np.zeros((origins, columns + extra_periods))
    means[live] = sums * book.unit / len(coefficients)
    return means


@kernel
def _add_expected(sizes: Floats, log_scales: Floats, sums: Floats) -> None:
    """Add each cell's mean under one sweep."""
    noise = noise_of(log_scales)
    for c in range(len(sizes)):
        sums[c] += expected_amount(noise, sizes[c])

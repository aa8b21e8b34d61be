"""Small models whose reserve after next year's cells is known exactly, draw by draw.

Each returns a triangle, its simulated cells, and each draw's true closing reserve by origin.
"""

import numpy as np

from rjres.models.common.cells import add_draws, new_totals
from rjres.triangle import Calendar, Triangle


def totals_of(triangle, cells):
    totals = new_totals(triangle, cells.shape[2] - triangle.shape[1], len(cells))
    add_draws(totals, 0, np.ascontiguousarray(cells, dtype=float))
    return totals


def flat_triangle(size, calendar=None):
    ages = np.add.outer(np.arange(size), np.arange(size))
    return Triangle.from_increments(np.where(ages < size, 100.0, np.nan), calendar)


def _next_and_later(triangle):
    steps = triangle.future().cumsum(axis=1)
    year = triangle.calendar.periods_per_year
    return (steps > 0) & (steps <= year), steps > year


def gamma_poisson(draws, rng, size=12, calendar=None, negated=0.0):
    """Poisson cells with a gamma mean for each column, each negated with some chance."""
    triangle = flat_triangle(size, calendar or Calendar(3, 3, 3))
    soon, later = _next_and_later(triangle)
    shape, rates = 3.0, 3.0 / (20 * 0.7 ** np.arange(size))
    counts = rng.poisson(rng.gamma(shape, 1 / rates, (draws, 1, size)), (draws, size, size))
    means = (shape + (counts * soon).sum(axis=1)) / (rates + soon.sum(axis=0))
    signs = np.where(rng.random(counts.shape) < negated, -1, 1)
    return triangle, totals_of(triangle, counts * signs), (1 - 2 * negated) * means @ later.T


def log_normal_ladder(draws, rng, size=8, spread=0.8):
    """Log link ratios are normal about unknown means, with flat priors."""
    triangle = flat_triangle(size)
    soon, later = _next_and_later(triangle)
    sigmas, centres = spread * 0.6 ** np.arange(-1, size - 1), 0.6 ** np.arange(-1, size - 1)
    seen = triangle.observed.sum(axis=0)
    means = centres + sigmas / np.sqrt(seen) * rng.standard_normal((draws, 1, size))
    logs = (means + sigmas * rng.standard_normal((draws, size, size))) * triangle.future()
    cumulative = triangle.latest[:, None] * np.exp(logs.cumsum(axis=2))
    cells = np.diff(cumulative, axis=2, prepend=0)
    updated = (seen * centres + (logs * soon).sum(axis=1)) / (seen + 1)
    growth = np.exp((updated + sigmas**2 / 2 * (1 + 1 / (seen + 1))) @ later.T)
    paid = triangle.latest + (cells * soon).sum(axis=2)
    return triangle, totals_of(triangle, cells), paid * (growth - 1)


def student_level(draws, rng, size=8):
    """One uncertain level under Student-t noise, so an outlying cell says little about it."""
    triangle = flat_triangle(size)
    soon, later = _next_and_later(triangle)
    levels = 10 + rng.standard_normal((draws, 1, 1))
    cells = levels + 1.5 * rng.standard_t(3, (draws, size, size))
    grid = np.linspace(5, 15, 61)
    density = np.tile(np.exp(-((grid - 10) ** 2) / 2), (draws, 1))
    for cell in cells[:, soon].T:
        density /= (1 + ((cell[:, None] - grid) / 1.5) ** 2 / 3) ** 2
    means = density @ grid / density.sum(axis=1)
    return triangle, totals_of(triangle, cells), np.outer(means, later.sum(axis=1))

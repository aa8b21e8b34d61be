"""The model's formulas again, in plain NumPy and across many draws at once.

It shares the priors' tables and the linear loadings with the product, and none of its kernels.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.stats import gamma, norm

from rjres.models.dynamic import indices as at
from rjres.models.dynamic.posterior import set_up
from rjres.models.dynamic.sweep import States
from rjres.models.settings import Settings
from rjres.triangle import SegmentData, Triangle
from rjres.triangle.tail_benchmark import TailBenchmark

SIZE = 5
ROWS, COLUMNS = np.indices((SIZE, SIZE))
KNOWN = ROWS + COLUMNS < SIZE


def small_posterior(idle=False, excluded=()):
    """Paid and reported claims with a nil cell and a recovery in each, and a benchmark.

    The priors make the data noisy, so that draws from the prior can stand for the posterior.
    """
    paid = 100 * 0.6**COLUMNS * np.exp(1.2 * np.sin(3 * ROWS + 2 * COLUMNS))
    cases = 120 * 0.6**COLUMNS * np.exp(1.2 * np.cos(2 * ROWS + 3 * COLUMNS))
    paid[0, 3], paid[1, 3], cases[1, 3], cases[0, 4] = 0, -6, 0, -4
    if idle:
        paid[:, 3:], cases[:, 2:] = 0, 0
    reported = paid + np.diff(cases, prepend=0)
    paid, reported = (
        Triangle.from_increments(np.where(KNOWN, v, np.nan)) for v in (paid, reported)
    )
    benchmark = TailBenchmark((12, 24, 36, 48, 60, 72, 84), (1.6, 1.2, 1.1, 1.05, 1.04, 1.03), 0.2)
    data = SegmentData(
        replace(paid, excluded=KNOWN & np.isin(ROWS, excluded)), reported, tail_benchmark=benchmark
    )
    posterior = set_up(data, Settings())
    scales, sd = posterior.design.scales.copy(), posterior.design.sd.copy()
    for first in (0, at.NOISE_SCALES):
        scales[first + at.DISPERSION] = math.log(0.08), 0.25, math.log(0.03), 0
        scales[first + at.CELL_CV] = math.log(1.2), 0.15, math.log(0.7), 1
        scales[first + at.RECOVERY_ODDS, :2] = math.log(0.3), 0.4
        scales[first + at.RECOVERY_REACH, :2] = math.log(1.5), 0.4
        scales[first + at.NIL_SIZE, :2] = math.log(0.4), 0.3
        scales[first + at.FIRST_STEP : first + at.NOISE_SCALES, 1] = 0.3
    scales[[at.PATTERN_SD, at.ADEQUACY_SD], 0] = math.log(0.3)
    sd[0] = 0.2
    tails = posterior.tails.copy()
    tails[..., -1] -= (np.arange(tails.shape[1]) - 76) ** 2 / 72  # durations near 2 years
    design = replace(posterior.design, scales=scales, sd=sd)
    return replace(posterior, design=design, tails=tails)


def prior_draws(rng, prior, count):
    """Independent draws: the scales by inversion, and the duration on a fine grid."""
    centres, sds, lowest, highest = prior.scales.T
    ends = norm.cdf((np.array([lowest, highest]) - centres) / sds)
    log_scales = centres + sds * norm.ppf(rng.uniform(*ends, (count, len(sds))))
    grid = prior.tails.shape[1]
    fine = (np.arange(20 * (grid - 1)) + 0.5) / 20
    density = np.exp(np.interp(fine, np.arange(grid), prior.tails[0, :, -1]))
    position = rng.choice(fine, count, p=density / density.sum()) + rng.uniform(-1, 1, count) / 41
    k, curve = rng.integers(1, SIZE, count), rng.integers(len(prior.tails), size=count)
    below, part = position.astype(int), (position % 1)[:, None]
    on_curve = prior.tails[curve, below] * (1 - part) + prior.tails[curve, below + 1] * part
    coefficients = rng.normal(0, coefficient_sds(prior, log_scales))
    bound = np.arange(len(prior.sd) - prior.shared) >= k[:, None]
    coefficients[:, prior.shared :][bound] = on_curve[:, :-1][bound]
    return States(coefficients, log_scales, k, curve, position)


def coefficient_sds(prior, log_scales):
    return prior.sd * np.where(prior.group < 0, 1, np.exp(log_scales[:, prior.group]))


def noise_at(log_scales, measure, j, columns=SIZE):
    """One measure's six scales in column j, with a period of a quarter or more."""
    own = log_scales[:, measure * at.NOISE_SCALES :][:, : at.NOISE_SCALES].copy()
    before, after, first, last = own[:, 6:].T
    knots = np.array([before + first, before, 0 * before, after, after + last])
    place = 4 * np.log(j + 1) / np.log(columns)
    own[:, 0] += np.maximum(1 - np.abs(place - np.arange(5)), 0) @ knots
    return np.exp(own[:, :6])


def tilt(age, pivot):
    return 3 - 3 * (age / pivot) ** (1 / 3)


def followed(singles, age, period, ratio):
    """What the opening case reserve multiplies the payment's and the closing reserve's size by."""
    odds = 0.4 * np.exp(singles[:2]) / age + 2 * np.exp(singles[2:4] - (age - 0.5) / 0.4)
    weights = 1 / (1 + odds * [[1], [period]])
    return 1 - weights + weights * ratio


def larger_claims(factor):
    return (6 + 4 * factor) / (9 + factor)


def kept(release, payment, paid, case, factor):
    """`paid` and `case` are the usual sizes, and `factor` follows the opening reserve."""
    left = 1 - release * (np.maximum(payment, 0) / factor - paid) / (paid + case)
    corner = np.where(
        left > 0, left + np.hypot(left, 0.5), 0.25 / (np.hypot(left, 0.5) + abs(left))
    )
    return corner / (1 + math.hypot(1, 0.5))


def cell_law(scales, size, larger):
    """The chances of nil and of each sign, and the gamma's shape and scale for each sign."""
    phi, cv, nil_size, odds, reach, recovery_size = scales.T
    claims = size / (phi * larger * nil_size)
    moves = -np.expm1(-claims)
    mean = size / moves
    recovery = moves * odds / (1 + odds) / (1 + (mean / (phi * reach)) ** 2)
    laws = []
    for expected, extra in ((mean, 0), (mean * recovery_size, 0.3)):
        variance = phi * larger / mean + cv**2 + extra
        laws.append((1 / variance, expected * variance))
    return -claims, moves - recovery, recovery, *laws


def cell_density(scales, size, larger, amount):
    """Of the log of the amount's size, times √2π."""
    log_nil, positive, negative, up, down = cell_law(scales, size, larger)
    shape, scale = np.where(amount > 0, up, down)
    moved = np.where(amount == 0, 1, np.abs(amount))
    chance = np.where(amount > 0, positive, negative) * moved * math.sqrt(2 * math.pi)
    return np.where(amount == 0, log_nil, np.log(chance) + gamma.logpdf(moved, shape, scale=scale))


def cell_draw(rng, scales, size, larger):
    _, positive, negative, up, down = cell_law(scales, size, larger)
    u = rng.random(len(size))
    return (u < positive) * rng.gamma(*up) - (u > 1 - negative) * rng.gamma(*down)


@dataclass
class Reference:
    posterior: object
    states: States

    def __post_init__(self):
        loadings, x = self.posterior.design.loadings, self.states.coefficients
        self.effects = [
            (loadings.offsets[kind] + (x * (loadings.kinds == kind)) @ loadings.shapes).T[
                : None if kind == at.SINGLES else SIZE
            ]
            for kind in range(at.KINDS)
        ]
        self.shares = np.exp(self.effects[at.PATTERN]) / np.exp(self.effects[at.PATTERN]).sum(0)

    def band_ratios(self):
        beyond = self.shares[-1] * np.exp(self.effects[at.SINGLES][at.BENCHMARKED])
        sums = np.log([self.shares[:3].sum(axis=0), self.shares[3:].sum(axis=0), beyond])
        book, calendar = self.posterior.book, self.effects[at.CALENDAR]
        by_cell = calendar[np.minimum(ROWS + COLUMNS, SIZE - 1)]
        for band, inside in enumerate((COLUMNS < 3, COLUMNS >= 3)):
            weights = np.outer(book.rough_ultimates, book.rough_shares)[inside]
            sums[band] += np.average(by_cell[inside], axis=0, weights=weights)
        return np.diff(sums, axis=0).T

    def walk(self, visit, calendars=None):
        """Call `visit(measure, i, j, law)` on each cell, and go on from the amount that it gives.

        With `calendars`, measures × diagonals × draws, it goes on through the future.
        """
        level, speed, calendar, _, strength, adequacy, singles = self.effects
        cells = KNOWN if calendars is None else KNOWN | True
        calendar, strength = (calendar, strength) if calendars is None else calendars
        scales, pivot = self.states.log_scales, self.posterior.layout.pivot
        ratio = None
        for i, j in zip(*np.nonzero(cells), strict=True):
            age = j + 0.5
            remaining = self.shares[j + 1 :].sum(0) + self.shares[-1] * np.exp(singles[at.BEYOND])
            paid = np.exp(level[i] + speed[i] * tilt(age, pivot) + calendar[i + j])
            usual = np.exp(level[i] + speed[i] * tilt(age + 2, pivot) + strength[i + j])
            paid, usual = paid * self.shares[j], usual * remaining * np.exp(adequacy[j])
            by_paid, by_case = followed(singles, age, 1, ratio) if j > 0 else (1, 1)
            law = noise_at(scales, 0, j), paid * by_paid, larger_claims(by_paid)
            left = kept(singles[at.RELEASE], visit(0, i, j, law), paid, usual, by_case)
            law = noise_at(scales, 1, j), usual * by_case * left, 1
            ratio = np.maximum(visit(1, i, j, law), 0) / usual

    def log_likelihood(self, amounts, ratios):
        """`amounts` is measures × origins × columns, and perhaps × draws."""
        gaps, precisions = self.band_ratios() - ratios, self.posterior.likelihood.bands.precisions
        terms, idle = [-(gaps**2) @ precisions / 2], []

        def visit(measure, i, j, law):
            into = idle if measure == 0 and j >= self.posterior.book.idle_from else terms
            if self.posterior.book.used[i, j]:
                into.append(cell_density(*law, amounts[measure, i, j]))
            return amounts[measure, i, j]

        self.walk(visit)
        return np.sum(terms, axis=0) + np.log(0.02 + 0.98 * np.exp(np.sum(idle, axis=0)))

    def data(self, rng):
        """A triangle of each measure and a benchmark, for each draw."""
        amounts = np.zeros((2, SIZE, SIZE, len(self.states.k)))

        def visit(measure, i, j, law):
            amounts[measure, i, j] = cell_draw(rng, *law)
            return amounts[measure, i, j]

        self.walk(visit)
        sds = self.posterior.likelihood.bands.precisions**-0.5
        return amounts, rng.normal(self.band_ratios(), sds)

    def future(self, rng, amounts):
        """The squares completed, for each draw."""
        count, calendars = len(self.states.k), []
        for kind, scale in ((at.CALENDAR, at.CALENDAR_SD), (at.STRENGTH, at.STRENGTH_SD)):
            sd = np.exp(self.states.log_scales[:, scale])
            onward = rng.normal(-(sd**2) / 2, sd, (SIZE - 1, count)).cumsum(axis=0)
            calendars.append(np.vstack([self.effects[kind], onward]))
        squares = np.repeat(amounts[..., None], count, axis=-1)

        def visit(measure, i, j, law):
            if not KNOWN[i, j]:
                squares[measure, i, j] = cell_draw(rng, *law)
            return squares[measure, i, j]

        self.walk(visit, calendars)
        return squares

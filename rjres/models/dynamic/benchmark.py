"""A tail benchmark as evidence on the book's late pattern.

Ages are cut into three bands: early, the triangle's last third, and past its last column. The
benchmark's ratio of each band's payments to those of the band before is a noisy measurement of
the book's own ratio. So the book's data outweigh it as they grow.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
from scipy.special import exprel

from rjres.arrays import Floats
from rjres.cautions import Remark
from rjres.errors import NotApplicableError
from rjres.models.dynamic import priors
from rjres.models.dynamic.target import Bands
from rjres.results.run import Row
from rjres.triangle import Triangle
from rjres.triangle.tail_benchmark import TailBenchmark

_SMALLEST_FIRST_RATIO, _SMALLEST_RATIO = 0.0005, 0.01
"""A ratio needs a logarithm, so a band that pays nothing counts as this share of the one before.
The early band holds nearly all payments, so its share is the smaller."""
_MOST_READABLE_WEIGHT = 0.9
"""Above this weight, taking the benchmark back out of the posterior leaves only noise."""
_STEEPEST = 1 / 12
"""A month. Within a period, a sharper change in a benchmark's payments is taken for noise."""
_CONFLICT = 2.0
"""In the benchmark's own sds: a gap that its credibility makes unlikely."""
_LEAST_STRAYING = 0.25
"""A smaller gap in the log of simulated payments may be their noise."""


@dataclass(frozen=True)
class Benchmarked:
    bands: Bands
    beyond: Floats
    """The part of each column past the last that the benchmark covers."""
    edges: tuple[float, ...] = ()
    """The age in months at the end of each band."""
    credibility: float = 0.0
    warnings: tuple[Remark, ...] = ()


def read_benchmark(
    triangle: Triangle, benchmark: TailBenchmark | None, rough: Floats
) -> Benchmarked:
    """Raises NotApplicableError if the benchmark's ages do not meet the triangle's.

    `rough` is a rough fit's mean of each of the triangle's cells, past and future.
    """
    columns, months = triangle.shape[1], triangle.calendar.development_months
    if benchmark is None:
        no_bands = Bands(*np.zeros((2, 0, columns + 1)), *np.zeros((2, 0)))
        return Benchmarked(no_bands, np.ones(1))
    ends = triangle.calendar.first_age_months + months * np.arange(columns, dtype=float)
    ages, developed = (
        np.array(benchmark.ages, float),
        np.cumprod([1.0, *benchmark.factors]).astype(float),
    )
    decay: Callable[[Any], Any] = partial(np.interp, xp=ages.copy(), fp=_decays(ages, developed))
    if 0 < ages[0] - ends[-1] < months:
        # It starts within a period of the last column, so its first period is carried back.
        part = _paid_part(ends[-1] - ages[0], ages[1] - ages[0], decay(ages[0]))
        ages[0], developed[0] = ends[-1], 1 + part * (developed[1] - 1)
    if ages[0] > ends[-1] or ages[-1] <= ends[0]:
        raise NotApplicableError(
            f"tail.benchmark runs from {ages[0]:g} to {ages[-1]:g} months, and the triangle from "
            f"{ends[0]:g} to {ends[-1]:g}. Give factors from the triangle's last age or earlier."
        )
    inside = min(ends[-1], ages[-1])
    early_columns = max(round(2 / 3 * np.sum(ends <= inside)), 1)
    edges = np.unique([max(ends[early_columns - 1], ages[0]), inside, ages[-1]])

    def passed(starts: Floats, lengths: Floats | int) -> Floats:
        """Edges × periods: the part of each period's payments that is made by each edge."""
        gone = np.clip(edges[:, None] - starts, 0, lengths)
        return _paid_part(gone, lengths, decay(edges)[:, None])

    at_edges = developed[0] + passed(ages[:-1], np.diff(ages)) @ np.diff(developed)
    sums, warnings = _band_sums(edges, at_edges)
    members = np.column_stack([passed(ends - months, months), edges > ends[-1]])
    members = np.diff(members, axis=0, prepend=0)
    credibility = priors.CREDIBILITY if benchmark.credibility is None else benchmark.credibility
    sd = max(priors.BENCHMARK_SD * math.sqrt(1 / credibility - 1), priors.LEAST_BENCHMARK_SD)
    later = np.arange(ends[-1], ages[-1], months)
    return Benchmarked(
        bands=Bands(
            members=members,
            diagonals=_by_diagonal(triangle, members[:, None, :-1] * rough),
            log_ratios=np.diff(np.log(sums)),
            precisions=np.full(len(edges) - 1, sd**-2),
        ),
        beyond=passed(later, months)[-1] if len(later) else np.ones(1),
        edges=tuple(edges.tolist()),
        credibility=credibility,
        warnings=warnings,
    )


def _by_diagonal(triangle: Triangle, payments: Floats) -> Floats:
    """From bands × cells to bands × past diagonals, as shares of each band.

    A benchmark is of amounts as paid. Set against the pattern alone, it would be met by a slower
    pattern and a falling calendar, which leave the past as it was and add too little to the tail.
    """
    count = triangle.diagonals[triangle.observed].max() + 1
    sums = np.array([np.bincount(triangle.diagonals.ravel(), band.ravel()) for band in payments])
    return sums[:, :count] / np.maximum(sums.sum(axis=1, keepdims=True), 1e-300)


def _decays(ages: Floats, developed: Floats) -> Floats:
    """At each age: how fast the log of the rate of payment falls a month; 0 where it has none."""
    rates, middles = np.diff(developed) / np.diff(ages), (ages[1:] + ages[:-1]) / 2
    if len(rates) < 2:
        return np.zeros(len(ages))
    falls = -np.diff(np.log(np.where(rates > 0, rates, np.nan))) / np.diff(middles)
    return np.pad(np.clip(np.nan_to_num(falls), -_STEEPEST, _STEEPEST), 1, "edge")


def _paid_part(gone: Any, length: Any, decay: Any) -> Floats:
    """The part of a period's payments made in its first months, as they fall exponentially."""
    return gone * exprel(-decay * gone) / (length * exprel(-decay * length))


def _band_sums(edges: Floats, developed: Floats) -> tuple[Floats, tuple[str, ...]]:
    sums, warnings = np.diff(developed, prepend=0), []
    for b in range(1, len(sums)):
        if sums[b] <= 0:
            share = _SMALLEST_FIRST_RATIO if b == 1 else _SMALLEST_RATIO
            sums[b] = share * sums[b - 1]
            warnings.append(
                f"tail.benchmark shows no growth from {edges[b - 1]:g} to {edges[b]:g} months. The "
                f"dynamic model needs some, and reads it as {share:.2%} of the band of ages before."
            )
    return sums, tuple(warnings)


def log_ratios(bands: Bands, shares: Floats, calendar: Floats) -> Floats:
    """The book's. The last axis is the state, and `shares` has the tail after the columns."""
    return np.diff(np.log(bands.members @ shares) + bands.diagonals @ calendar, axis=0)


def contributions(benchmarked: Benchmarked, ratios: Floats, gaps: Floats) -> tuple[Row, ...]:
    """For each ratio: its ages, its value without the benchmark, in it and as used, and weights.

    `ratios` are the `log_ratios`, and `gaps` the `gaps_as_paid`. The benchmark's weight is its
    share of the posterior precision of the log ratio, as in normal credibility theory.
    """
    bands, labels = benchmarked.bands, _labels(benchmarked)
    rows: list[Row] = []
    for b, draws in enumerate(ratios):
        used, stated = float(draws.mean()), float(bands.log_ratios[b])
        weight = min(float(draws.var() * bands.precisions[b]), 1.0)
        readable = weight < _MOST_READABLE_WEIGHT
        alone = math.exp((used - weight * stated) / (1 - weight)) if readable else None
        values = (alone, math.exp(stated), math.exp(stated + gaps[b]))
        rows.append((labels[b + 1], labels[b], *values, 1 - weight, weight))
    return tuple(rows)


def gaps_as_paid(benchmarked: Benchmarked, ratios: Floats, payments: Floats) -> Floats:
    """The fit's log ratios less the benchmark's.

    `ratios` are the `log_ratios`, and `payments` the mean of each column, past and future. Those
    follow the claims that are open, and count in place of the usual pattern where they leave it.
    """
    bands, columns = benchmarked.bands, benchmarked.bands.members.shape[1] - 1
    usual, tail = ratios.mean(axis=1), payments[columns:][: len(benchmarked.beyond)]
    sums = bands.members @ np.append(payments[:columns], tail @ benchmarked.beyond[: len(tail)])
    paid = np.diff(np.log(sums)) if (sums > 0).all() else usual
    return np.where(np.abs(paid - usual) > _LEAST_STRAYING, paid, usual) - bands.log_ratios


def conflicts(benchmarked: Benchmarked, gaps: Floats) -> tuple[str, ...]:
    """A warning for each of the `gaps_as_paid` that the credibility makes unlikely."""
    labels = _labels(benchmarked)
    return tuple(
        f"At {labels[b + 1]} months the dynamic model pays {math.exp(gaps[b]):.0%} of what "
        "tail.benchmark would, beside the ages before: the book's own data, or the curves, do not "
        "allow its pattern. Check that it suits the book, or impose it as tail.factor."
        for b in np.flatnonzero(np.abs(gaps) * np.sqrt(benchmarked.bands.precisions) > _CONFLICT)
    )


def _labels(benchmarked: Benchmarked) -> list[str]:
    return [f"{start:g} to {end:g}" for start, end in pairwise((0, *benchmarked.edges))]

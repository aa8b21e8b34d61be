"""Checks a fit against its own past: what it says the used cells should have paid, by band.

A model that cannot reproduce what has been paid at some age will miss what is still to be paid
there, however well its chains have converged.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import combinations, pairwise
from typing import Literal

import numpy as np

from rjres.arrays import Floats, Ints, Mask
from rjres.cautions import Caution, warned
from rjres.fitting.task import FitTask, ModelRun
from rjres.results.run import ModelResult, PastBand
from rjres.text import amount
from rjres.triangle import Triangle

AGE_EDGES = (6, 12, 24, 36, 60, 120)
"""In months from the start of the origin period. A band includes its upper edge."""
ORIGIN_EDGES = (12, 36, 60, 120)
"""In months before the end of the newest origin."""

LEAST_RATIO = 1.5
"""Of the larger amount to the smaller."""
LEAST_SCORE = 4.0
"""The gap in standard deviations. It is high, as some thirty skewed sums are tried."""
PLAIN_RATIO = 3.0
"""Origins that are fitted so far above their payments are judged by the other origins' noise."""
LEAST_STAKE = 0.2
"""Of the reserve."""


@dataclass(frozen=True)
class Gap:
    """Paid against fitted, in one band or in several neighbouring ones."""

    band: PastBand
    ratio: float
    """Without the cell that adds most to the gap. Recoveries bring it nearer to 1."""
    score: float
    stake: float
    """How far the reserve would move if the band's future were out by as much as its past."""
    reserve: float
    """The sum of the sizes of the future cells' means."""

    @property
    def is_gross(self) -> bool:
        return (
            self.ratio >= LEAST_RATIO
            and self.score >= LEAST_SCORE
            and abs(self.stake) >= LEAST_STAKE * self.reserve > 0
        )


@dataclass(frozen=True)
class _Banding:
    """The cells' bands of one kind, numbered from 0 in the triangle's order."""

    by: Literal["age", "origin"]
    numbers: Ints
    """Origins × columns, extra periods included."""
    starts: tuple[str, ...]
    ends: tuple[str, ...]

    def label(self, first: int, last: int) -> str:
        start, end = self.starts[first], self.ends[last]
        return start if start == end else f"{start} to {end}"


def checked(result: ModelResult, task: FitTask, fitted: Floats) -> ModelResult:
    """The result with its bands and, if a gap is gross, the status `misfit` and a warning."""
    bands, worst = compare(task.data.triangle, fitted)
    if worst is None:
        return replace(result, own_past=bands)
    result = replace(result, own_past=bands, status="misfit")
    return warned(result, _warning(worst, task.run), *result.cautions)


def compare(triangle: Triangle, fitted: Floats) -> tuple[tuple[PastBand, ...], Gap | None]:
    """Each band's amounts, and the clearest gross gap if there is one.

    `fitted` is every cell's mean, as origins × (columns + extra periods).
    """
    found = list(gaps(triangle, fitted))
    gross = [each for each in found if each[0].is_gross]
    worst, span = max(gross, key=lambda each: each[0].score, default=(None, range(0)))
    bands = tuple(
        replace(gap.band, misfit=bool(worst and worst.band.by == gap.band.by and own[0] in span))
        for gap, own in found
        if len(own) == 1
    )
    return bands, worst


def gaps(triangle: Triangle, fitted: Floats) -> Iterator[tuple[Gap, range]]:
    """The gap in every run of neighbouring bands, with the numbers of those bands."""
    extra = fitted.shape[1] - triangle.shape[1]
    used = np.pad(triangle.used & _begun(triangle)[:, None], [(0, 0), (0, extra)])
    if not used.any():
        return
    actual = np.pad(triangle.increments, [(0, 0), (0, extra)])[used]
    means, future = fitted[used], np.where(triangle.future(extra), fitted, 0.0)
    reserve, dispersion = float(np.abs(future).sum()), _dispersion(actual, means)
    for banding in (_by_age(triangle, used), _by_origin(triangle, used)):
        numbers = banding.numbers[used]
        to_come = np.bincount(banding.numbers.ravel(), future.ravel())
        for first, stop in combinations(range(len(banding.starts) + 1), 2):
            inside = (first <= numbers) & (numbers < stop)
            band = PastBand(
                by=banding.by,
                label=banding.label(first, stop - 1),
                cells=int(inside.sum()),
                actual=float(actual[inside].sum()),
                fitted=float(means[inside].sum()),
                misfit=False,
            )
            cells, others = (actual[inside], means[inside]), (actual[~inside], means[~inside])
            # Cells that are all nil show nothing of the size of a claim.
            noise = max(dispersion, _dispersion(*cells))
            if banding.by == "origin" and _ratio(*cells, -1) >= PLAIN_RATIO and not inside.all():
                # Counted as noise, so wide a gap would hide itself in a band of few cells.
                noise = max(_dispersion(*others), dispersion / PLAIN_RATIO**2)
            measures = _measures(*cells, noise, float(to_come[first:stop].sum()))
            yield Gap(band, *measures, reserve), range(first, stop)


def _measures(
    actual: Floats, fitted: Floats, dispersion: float, to_come: float
) -> tuple[float, float, float]:
    """The ratio, the score and the stake of some cells, whose bands have `to_come` left to pay.

    The variance of their sum is taken as `dispersion` × (fitted + recoveries).
    """
    residuals = actual - fitted
    gap, expected = float(residuals.sum()), float(np.abs(fitted).sum())
    if not gap or not expected:
        return 1.0, 0.0, 0.0
    others = np.arange(len(actual)) != np.argmax(residuals * gap)
    ratio = _ratio(actual[others], fitted[others], math.copysign(1, gap))
    recovered = -float(actual[actual < 0].sum())
    variance = dispersion * (expected + recovered)
    return ratio, abs(gap) / math.sqrt(variance), to_come * gap / expected


def _size(actual: Floats, fitted: Floats) -> float:
    """The larger of the two amounts, with recoveries added and not netted."""
    return float(max(np.abs(actual).sum(), np.abs(fitted).sum()))


def _ratio(actual: Floats, fitted: Floats, sign: float) -> float:
    """Of the larger amount to the smaller; 1 if actual less fitted does not have that sign."""
    gap, size = sign * float((actual - fitted).sum()), _size(actual, fitted)
    if gap <= 0:
        return 1.0
    return size / (size - gap) if size > gap else math.inf


def _dispersion(actual: Floats, fitted: Floats) -> float:
    return float(((actual - fitted) ** 2).sum()) / (_size(actual, fitted) or 1.0)


def _begun(triangle: Triangle) -> Mask:
    """Not the newest origins with nothing paid, which a model may leave out of its fit."""
    return np.logical_or.accumulate(np.abs(triangle.increments[::-1]).sum(axis=1) > 0)[::-1]


def _by_age(triangle: Triangle, used: Mask) -> _Banding:
    calendar, seen = triangle.calendar, used.sum(axis=0) > 0
    ages = calendar.first_age_months + calendar.development_months * np.arange(used.shape[1])
    numbers = _numbered(np.searchsorted(AGE_EDGES, ages), seen)
    edges = [0, *(ages[seen & (numbers == n)].max() for n in range(numbers.max() + 1))]
    starts, ends = zip(*pairwise(map(str, edges)), strict=True)
    return _Banding("age", np.broadcast_to(numbers, used.shape), starts, ends)


def _by_origin(triangle: Triangle, used: Mask) -> _Banding:
    seen = used.sum(axis=1) > 0
    months = triangle.calendar.origin_months * np.arange(len(used), 0, -1)
    numbers = _numbered(-np.searchsorted(ORIGIN_EDGES, months), seen)
    rows = [np.flatnonzero(seen & (numbers == n)) for n in range(numbers.max() + 1)]
    starts, ends = (tuple(triangle.origins[each[end]] for each in rows) for end in (0, -1))
    return _Banding("origin", np.broadcast_to(numbers[:, None], used.shape), starts, ends)


def _numbered(bands: Ints, seen: Mask) -> Ints:
    """Rising bands, numbered from 0. One with nothing `seen` joins the one before, or the first."""
    return np.maximum(np.searchsorted(np.unique(bands[seen]), bands, side="right") - 1, 0)


def _warning(gap: Gap, run: ModelRun) -> Caution:
    band = gap.band
    origins = "origins" if " to " in band.label else "origin"
    where = f"At ages {band.label} months" if band.by == "age" else f"For {origins} {band.label}"
    return Caution(
        f"The fit does not reproduce its own past. {where}, the {run.name} model expects "
        f"{amount(band.fitted)} from cells that hold {amount(band.actual)}, so its reserve is "
        f"probably too {'low' if gap.stake > 0 else 'high'}. {_remedy(run)}",
        "misfit",
        abs(gap.stake),
    )


def _remedy(run: ModelRun) -> str:
    """`odp` with its own priors keeps the chain ladder's sums, so it follows any past."""
    priors = run.settings.priors
    given = [key for key in ("ultimates", "loss_ratio") if getattr(priors, key) is not None]
    if given:
        keys = " and ".join(f"priors.{key}" for key in given)
        return f"To mend it, check {keys} against the claims, and correct or remove what is wrong."
    if run.name != "odp":
        return (
            "To mend it, set model: odp, which follows the past's sums, and "
            f"challengers: [{run.name}]."
        )
    return "To mend it, use model: dynamic, or raise priors.column_cv and set tail.curve: auto."

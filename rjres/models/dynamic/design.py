"""The model's effects as linear functions of independent normal coefficients, and their priors."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from rjres.arrays import Floats, Ints
from rjres.models.dynamic import indices, priors
from rjres.models.dynamic.book import Book
from rjres.models.dynamic.indices import (
    ADEQUACY,
    CALENDAR,
    FIXED,
    LEVEL,
    PATTERN,
    SINGLES,
    SPEED,
    STRENGTH,
)
from rjres.models.dynamic.layout import Layout
from rjres.models.dynamic.target import Loadings

_MOST_KNOTS = 40
"""A walk is straight between so many knots, as a sweep's cost grows with their cube."""


class _Term(NamedTuple):
    """Coefficients that act on one kind of effect, one for each row of `shapes`."""

    kind: int
    shapes: Floats
    group: int = FIXED
    sd: float | Floats = 1.0


@dataclass(frozen=True)
class Design:
    loadings: Loadings
    shared: int
    """The number of coefficients before the pattern's steps."""
    group: Ints
    sd: Floats
    scales: Floats


def build_design(layout: Layout, book: Book, row_cv: float) -> Design:
    columns = np.arange(layout.columns)
    ages, singles = layout.ages(columns), np.eye(indices.BENCHMARKED + 1)
    shared = [*_level_terms(layout, book, row_cv), *_drift_terms(layout)]
    if book.cases is not None:
        shared += _case_terms(layout)
    steps = np.sqrt(-np.diff(1 / ages))
    terms = [
        *shared,
        _Term(PATTERN, np.tri(layout.columns - 1, layout.columns), indices.PATTERN_SD, steps),
        _Term(SINGLES, singles[indices.BEYOND :]),
        _Term(PATTERN, -columns[None].astype(float) * layout.period_years),
    ]
    width = layout.width
    offsets = np.zeros((indices.KINDS, width))
    offsets[LEVEL, : layout.origins] = np.log(
        np.where(book.a_priori > 0, book.a_priori, book.exposure)
    )
    offsets[ADEQUACY] = priors.LAST_ADEQUACY
    offsets[SINGLES, indices.RELEASE] = priors.RELEASE
    shapes = np.zeros((sum(len(term.shapes) for term in terms), width))
    for row, shape in zip(shapes, (shape for term in terms for shape in term.shapes), strict=True):
        row[: len(shape)] = shape

    def each(values: list[float | Floats]) -> Floats:
        pairs = zip(values, terms, strict=True)
        return np.concatenate([np.broadcast_to(value, len(t.shapes)) for value, t in pairs])

    return Design(
        loadings=Loadings(
            each([term.kind for term in terms]).astype(np.int64), shapes, offsets, layout.columns
        ),
        shared=sum(len(term.shapes) for term in shared),
        group=each([term.group for term in terms]).astype(np.int64),
        sd=each([term.sd for term in terms]),
        scales=_scale_priors(layout, book, row_cv),
    )


def _level_terms(layout: Layout, book: Book, row_cv: float) -> list[_Term]:
    """An origin with an a priori ultimate strays from it alone. The others follow one another."""
    times, own = (
        np.arange(layout.origins, dtype=float) * layout.origin_years,
        np.eye(layout.origins),
    )
    stated = book.a_priori > 0
    terms = [_Term(LEVEL, own[stated], indices.A_PRIORI_SD)]
    if stated.all():
        return terms
    linked = [
        _Term(LEVEL, np.ones((1, layout.origins)), FIXED, priors.OVERALL_SD),
        _Term(LEVEL, _waves(_centred(_walk(times, layout.origin_years))), indices.LEVEL_SD),
    ]
    if book.priced.any():
        linked.append(_Term(LEVEL, own[book.live & ~book.priced], FIXED, priors.UNPRICED_SD))
        volumes = _centred(np.log(book.exposure)[None])
        linked.append(_Term(LEVEL, volumes, FIXED, priors.ELASTICITY_SD))
    else:
        linked.append(_Term(LEVEL, _centred(times[None]), FIXED, priors.GROWTH_SD))
    return terms + [term._replace(shapes=term.shapes * ~stated) for term in linked]


def _drift_terms(layout: Layout) -> list[_Term]:
    times = np.arange(layout.origins, dtype=float) * layout.origin_years
    return [
        _Term(SPEED, _waves(_centred(_walk(times, 1.0))), indices.SPEED_SD),
        _Term(SPEED, _centred(times[None]), indices.SPEED_SD, priors.SPEED_TREND),
        _Term(CALENDAR, _calendar_walk(layout), indices.CALENDAR_SD),
    ]


def _case_terms(layout: Layout) -> list[_Term]:
    ages, singles = layout.ages(np.arange(layout.columns)), np.eye(indices.RELEASE + 1)
    # The adequacy walks back from the last column, on a clock that runs fastest at young ages.
    clock = priors.LATE_ADEQUACY_DRIFT * np.log(ages) - 1 / ages
    knots = np.unique(np.geomspace(1, layout.columns, _MOST_KNOTS).round().astype(int) - 1)
    lengths = np.diff(clock[knots])[:, None]
    walk = np.clip(clock[knots[1:], None] - clock, 0, lengths) / np.sqrt(lengths)
    years_ago = np.arange(layout.diagonals, dtype=float)[::-1] * layout.period_years
    slack_sds = np.repeat([priors.SLACK_SD, priors.EARLY_SLACK_SD], 2)
    return [
        _Term(STRENGTH, _calendar_walk(layout), indices.STRENGTH_SD),
        _Term(STRENGTH, years_ago[None], indices.STRENGTH_SD, priors.STRENGTH_TREND),
        _Term(ADEQUACY, np.ones((1, layout.columns)), FIXED, priors.LAST_ADEQUACY_SD),
        _Term(ADEQUACY, _waves(walk), indices.ADEQUACY_SD),
        _Term(SINGLES, singles, FIXED, np.array([*slack_sds, priors.RELEASE_SD])),
    ]


def _calendar_walk(layout: Layout) -> Floats:
    """A walk back from the latest diagonal, at which it is 0."""
    times = np.arange(layout.diagonals, dtype=float) * layout.period_years
    return _waves(_walk(times, 1.0)[:, ::-1])


def _walk(times: Floats, spacing: float) -> Floats:
    """The shapes of a random walk with unit variance a year, straight between its knots."""
    count = min(math.ceil(times[-1] / spacing - 1e-9), _MOST_KNOTS)
    spacing = times[-1] / count
    starts = np.arange(count)[:, None] * spacing
    return np.clip(times - starts, 0, spacing) / math.sqrt(spacing)


def _waves(shapes: Floats) -> Floats:
    """The same walk as a sum of orthogonal waves. The data fix the long ones, and not the short."""
    turned = np.linalg.svd(shapes, full_matrices=False)[0].T
    return np.copysign(1, turned[:, :1]) * turned @ shapes


def _centred(shapes: Floats) -> Floats:
    return shapes - shapes.mean(axis=1, keepdims=True)


def _scale_priors(layout: Layout, book: Book, row_cv: float) -> Floats:
    """Scales × the mean, sd, lowest and highest of their logs, in the order of `indices`."""
    steps = []
    for length in layout.step_lengths:
        drift, sd = priors.DISPERSION_DRIFT * length, priors.DISPERSION_SD * math.sqrt(abs(length))
        steps.append(priors.Scale(math.exp(drift), sd, *np.exp([drift - 5 * sd, drift + 5 * sd])))
    odd_cells = (priors.RECOVERY_REACH, priors.RECOVERY_SIZE, *steps)
    table = np.array(
        [
            *(priors.DISPERSION, priors.CELL_CV, priors.NIL_SIZE, priors.RECOVERY_ODDS, *odd_cells),
            *(priors.DISPERSION, priors.CELL_CV, priors.NIL_SIZE, priors.CASE_RECOVERY_ODDS),
            *odd_cells,
            priors.LEVEL_SD if book.priced.any() else priors.LEVEL_SD_WITHOUT_PREMIUM,
            priors.SPEED_SD,
            priors.CALENDAR_SD_PAID_ALONE if book.cases is None else priors.CALENDAR_SD,
            priors.PATTERN_SD,
            *(priors.STRENGTH_SD, priors.ADEQUACY_SD),
            priors.Scale(row_cv, priors.A_PRIORI_LOG_SD, row_cv / 10, row_cv * 10),
        ]
    )
    logs = np.log(table)
    logs[:, 1] = table[:, 1]
    # Independent noise averages out, so a smaller cell needs more of it to mean the same. A case
    # reserve's noise builds up, so a shorter period has less.
    logs[indices.CELL_CV, [0, 2]] -= math.log(layout.period_years * layout.origin_years) / 2
    case_cv = indices.NOISE_SCALES + indices.CELL_CV
    logs[case_cv, [0, 2]] += math.log(layout.period_years / layout.origin_years) / 2
    noisiness = np.clip(
        book.rough_dispersion / priors.DISPERSION.median, *priors.CALENDAR_NOISE_RANGE
    )
    logs[indices.CALENDAR_SD, 0] += priors.CALENDAR_POWER * math.log(noisiness)
    return logs

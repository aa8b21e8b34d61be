"""The judgements that shape the fit itself: exclusions, and a tail benchmark.

The model's own mean already holds them, so each effect stands beside the adjustments. It is the
mean reserve, less that of the same run without the judgement.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from rjres.close.adjusted import adjusted_means
from rjres.errors import InputError, NotApplicableError
from rjres.fitting.fits import Fits
from rjres.models.registry import MODELS
from rjres.results.adjustments import FitJudgement
from rjres.spec.job import SegmentJob
from rjres.text import counted
from rjres.triangle import SegmentData
from rjres.triangle.exclusions import Exclusion, cells_named

_MOST_FITS = 3
"""For the exclusions of one segment. More than so many are taken away together."""


def fit_judgements(job: SegmentJob, fits: Fits) -> tuple[FitJudgement, ...]:
    """Each with the mean reserve without it, which costs one more fit."""
    return tuple(
        each if data is None else replace(each, without=_mean(replace(job, data=data), fits))
        for each, data in _listed(job)
    )


def with_effects(
    judgements: Sequence[FitJudgement], job: SegmentJob, fits: Fits
) -> tuple[FitJudgement, ...]:
    """Once the segment's own fit has been made, so that its means cost nothing."""
    if all(each.without is None for each in judgements) or (mean := _mean(job, fits)) is None:
        return tuple(judgements)
    return tuple(
        each if each.without is None else replace(each, effect=mean - each.without)
        for each in judgements
    )


def _listed(job: SegmentJob) -> Iterator[tuple[FitJudgement, SegmentData | None]]:
    """Each judgement, and the data without it if its effect is to be measured."""
    data, exclusions = job.data, job.terms.exclude
    is_alone = len(exclusions) <= _MOST_FITS
    for n, each in enumerate(exclusions):
        cells = counted(int(cells_named(job.triangle, each).sum()), "cell")
        found = FitJudgement(
            kind="exclusion",
            origin=each.origin,
            reason=each.reason,
            description=f"Left out of every estimate: {each} ({cells}).",
        )
        yield found, _keeping(job, [*exclusions[:n], *exclusions[n + 1 :]]) if is_alone else None
    if not is_alone:
        words = f"All {len(exclusions)} exclusions together."
        yield FitJudgement(kind="exclusion", description=words), _keeping(job, [])
    if benchmark := data.tail_benchmark:
        is_used = "tail.benchmark" in MODELS[job.model.name].honours
        whose = "The late pattern" if is_used else "Only a challenger's late pattern"
        weight = "" if (x := benchmark.credibility) is None else f", with a credibility of {x:g}"
        found = FitJudgement(
            kind="benchmark",
            reason=job.terms.benchmark_reason,
            description=f"{whose} draws on {benchmark.source or 'the factors given'}{weight}.",
        )
        yield found, replace(data, tail_benchmark=None) if is_used else None


def _keeping(job: SegmentJob, exclusions: Sequence[Exclusion]) -> SegmentData:
    """The data with only these of the spec's exclusions."""

    def cells(some: Sequence[Exclusion]) -> np.ndarray:
        masks = [cells_named(job.triangle, each) for each in some]
        return np.any([np.zeros_like(job.triangle.excluded), *masks], axis=0)

    return job.data.excluding(job.triangle.excluded & ~cells(job.terms.exclude) | cells(exclusions))


def _mean(job: SegmentJob, fits: Fits) -> float | None:
    """None where the model or a selection cannot do without the judgement."""
    try:
        cells = adjusted_means(job, job.model, fits)
    except (InputError, NotApplicableError):
        return None
    return job.sign * float(cells.cell_sums.sum()) / len(cells.tail)

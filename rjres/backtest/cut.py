"""Splits a segment into what was known at a date and what came after."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from rjres.arrays import Mask
from rjres.errors import InputError
from rjres.files.assembly.plausibility import FULL_SQUARE
from rjres.fitting.task import ModelRun
from rjres.models.common.apriori import priors_up_to
from rjres.spec.job import SegmentJob
from rjres.triangle.diagonals import diagonal_of

_REMEDY = "Choose a period inside the triangle, before its latest diagonal."


@dataclass(frozen=True)
class Cut:
    job: SegmentJob
    """With nothing later than the date in it."""
    held_out: Mask
    total: float
    next_year: float


def require_period(jobs: Sequence[SegmentJob], as_of: str) -> None:
    if not sum(cut(job, as_of).held_out.any() for job in jobs):
        raise InputError(f"--as-of {as_of} leaves no later cell to score. {_REMEDY}")


def cut(job: SegmentJob, as_of: str) -> Cut:
    """Every method is scored on the same cells: those in origins and columns that existed."""
    triangle = job.triangle
    try:
        diagonal = diagonal_of(triangle, as_of)
    except InputError as error:
        raise InputError(f"--as-of {as_of}, segment {job.name}: {error}") from None
    later = triangle.observed & (triangle.diagonals > diagonal)
    if not (triangle.observed & ~later).any():
        raise InputError(f"--as-of {as_of} leaves segment {job.name} no cell to fit. {_REMEDY}")
    earlier = triangle.up_to(diagonal)
    block = np.s_[: earlier.shape[0], : earlier.shape[1]]
    held_out, amounts = (later & triangle.used)[block], triangle.increments[block]
    year = (
        np.arange(earlier.shape[1]) < earlier.elapsed[:, None] + earlier.calendar.periods_per_year
    )

    def then(run: ModelRun) -> ModelRun:
        settings = replace(
            run.settings,
            tail=run.settings.tail.model_copy(update={"extra_periods": 0}),
            priors=priors_up_to(triangle, run.settings.priors, earlier),
        )
        return replace(run, settings=settings)

    # A full square is suspect in a run, and just what a backtest wants.
    read = [warning for warning in job.warnings if not warning.startswith(FULL_SQUARE)]
    known = replace(
        job,
        data=job.data.up_to(diagonal),
        model=then(job.model),
        challengers=tuple(map(then, job.challengers)),
        warnings=(
            *read,
            *_warnings(job, int(later.sum() - held_out.sum()), int(later.sum())),
        ),
        dump=frozenset(),
    )
    return Cut(
        known, held_out, float(amounts[held_out].sum()), float(amounts[held_out & year].sum())
    )


def _warnings(job: SegmentJob, left_out: int, later: int) -> list[str]:
    settings, warnings = job.model.settings, []
    if left_out:
        warnings.append(
            f"{left_out} of the {later} later cells are not scored: they are excluded, hold "
            "several periods, or lie in an origin or a column that did not exist at the cut."
        )
    if settings.tail.extra_periods:
        warnings.append(
            "No cell past the last column at the cut is scored, so the tail is not tested."
        )
    if settings.priors.ultimates or settings.priors.loss_ratio or settings.dispersion:
        warnings.append(
            "The spec's a priori ultimates or dispersion are used as given. If they were set "
            "after the cut, the scores have hindsight."
        )
    return warnings

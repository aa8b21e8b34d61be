"""Splits a segment into what was known at a date and what came after."""

from dataclasses import dataclass, replace

import numpy as np

from rjres.arrays import Mask
from rjres.errors import InputError
from rjres.files.assembly.plausibility import FULL_SQUARE
from rjres.fitting.task import ModelRun
from rjres.models.common.apriori import priors_up_to
from rjres.spec.job import SegmentJob
from rjres.triangle import SegmentData, Triangle
from rjres.triangle.diagonals import diagonal_of
from rjres.triangle.tail_benchmark import TailBenchmark

REMEDY = "Choose a period inside the triangle, before its latest diagonal."


@dataclass(frozen=True)
class Cut:
    """A segment as it stood at the date, with the later payments that it is scored on."""

    job: SegmentJob
    """With nothing later than the date in it, and no tail."""
    whole: SegmentData
    """With the later cells too."""
    diagonal: int
    """The last that was known."""
    held_out: Mask
    """The later cells that are scored, in the shape of the earlier triangle."""
    total: float
    """Their sum."""
    next_year: float
    """The sum of those in the first year after the date."""


def cut(job: SegmentJob, as_of: str) -> Cut:
    """The segment at the end of `as_of`. Raises InputError if nothing was known by then.

    Every method is scored on the same cells: the usable ones in origins and columns that existed.
    """
    triangle = job.triangle
    try:
        diagonal = diagonal_of(triangle, as_of)
    except InputError as error:
        raise InputError(f"--as-of {as_of}, segment {job.name}: {error}") from None
    later = triangle.observed & (triangle.diagonals > diagonal)
    if not (triangle.observed & ~later).any():
        raise InputError(f"--as-of {as_of} leaves segment {job.name} no cell to fit. {REMEDY}")
    data = known_at(job.data, diagonal)
    earlier = data.triangle
    block = np.s_[: earlier.shape[0], : earlier.shape[1]]
    held_out, amounts = (later & triangle.used)[block], triangle.increments[block]
    year = (
        np.arange(earlier.shape[1]) < earlier.elapsed[:, None] + earlier.calendar.periods_per_year
    )

    def then(run: ModelRun) -> ModelRun:
        settings = replace(
            run.settings,
            tail=run.settings.tail.with_periods(0),
            priors=priors_up_to(triangle, run.settings.priors, earlier),
        )
        return replace(run, settings=settings)

    # A full square is suspect in a run, and just what a backtest wants.
    read = [warning for warning in job.warnings if not warning.startswith(FULL_SQUARE)]
    known = replace(
        job,
        data=data,
        model=then(job.model),
        challengers=tuple(map(then, job.challengers)),
        remarks=(
            *read,
            *_hindsight(job),
            *_reported_warnings(job.data, data),
            *_benchmark_warnings(job.data, data),
        ),
        dump=frozenset(),
    )
    return Cut(
        job=known,
        whole=job.data,
        diagonal=diagonal,
        held_out=held_out,
        total=float(amounts[held_out].sum()),
        next_year=float(amounts[held_out & year].sum()),
    )


def known_at(data: SegmentData, diagonal: int) -> SegmentData:
    """The segment's data, its tail benchmark too, as they stood at the end of that period."""
    known, whole = data.up_to(diagonal), data.triangle
    if data.tail_benchmark is None:
        return known
    periods = int(whole.diagonals[whole.observed].max()) - diagonal
    benchmark = data.tail_benchmark.as_known(
        periods * whole.calendar.development_months, known.triangle.calendar.valuation_date
    )
    return _with_benchmark(known, benchmark)


def _with_benchmark(data: SegmentData, benchmark: TailBenchmark | None) -> SegmentData:
    """The data with this benchmark, unless it starts too late to join the triangle's columns.

    That can happen once late columns have been cut off.
    """
    calendar = data.triangle.calendar
    next_age = calendar.first_age_months + calendar.development_months * data.triangle.shape[1]
    joins = benchmark is not None and benchmark.ages[0] < next_age
    return replace(data, tail_benchmark=benchmark if joins else None)


def window(data: SegmentData, rows: slice, columns: int) -> SegmentData:
    """Only those origins, and only their first columns."""
    reported = None if data.reported is None else _window(data.reported, rows, columns)
    inside = replace(
        data,
        triangle=_window(data.triangle, rows, columns),
        reported=reported if reported is not None and reported.observed.any() else None,
    )
    return _with_benchmark(inside, data.tail_benchmark)


def _window(triangle: Triangle, rows: slice, columns: int) -> Triangle:
    return replace(
        triangle,
        origins=triangle.origins[rows],
        developments=triangle.developments[:columns],
        increments=triangle.increments[rows, :columns].copy(),
        observed=triangle.observed[rows, :columns].copy(),
        excluded=triangle.excluded[rows, :columns].copy(),
        lumped=triangle.lumped[rows, :columns].copy(),
        calendar=triangle.calendar.from_origin(rows.start),
        premium=None if triangle.premium is None else triangle.premium[rows].copy(),
    )


def premium_of(triangle: Triangle) -> float | None:
    """The total over the origins that have one."""
    return None if triangle.premium is None else float(np.nansum(triangle.premium))


def _hindsight(job: SegmentJob) -> list[str]:
    settings = job.model.settings
    if not (settings.priors.ultimates or settings.priors.loss_ratio or settings.dispersion):
        return []
    return [
        "The spec's a priori ultimates or dispersion are used as given. If they were set "
        "after the cut, the scores have hindsight."
    ]


def _reported_warnings(whole: SegmentData, known: SegmentData) -> list[str]:
    if whole.reported is None or known.reported is not None:
        return []
    return [
        "No reported claims or case reserves are given for the cut or earlier, so each model is "
        "scored on paid claims alone."
    ]


def _benchmark_warnings(whole: SegmentData, known: SegmentData) -> list[str]:
    if (benchmark := whole.tail_benchmark) is None:
        return []
    if known.tail_benchmark is None:
        return [
            "As at the cut, tail.benchmark has no factor from the triangle's last column or "
            "earlier, so each model is scored without it."
        ]
    if not benchmark.links:
        return [
            "tail.benchmark is a table of factors, which has no dates and is used as given. If it "
            "rests on anything after the cut, the scores have hindsight."
        ]
    if benchmark.valuation_date is None or whole.triangle.calendar.valuation_date is None:
        return [
            "tail.benchmark cannot be cut by date, since it or the triangle has none. It loses as "
            "many months as the triangle does, so if it ends later, the scores have hindsight."
        ]
    return []

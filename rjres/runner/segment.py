"""One segment from its triangle to its result: benchmarks, main model, challengers."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields, replace
from functools import partial
from itertools import islice

import numpy as np

from rjres.adjustments.inflation import carried_rate
from rjres.arrays import Draws
from rjres.cautions import Flagged, cautions_of
from rjres.errors import NotApplicableError
from rjres.fitting.sampling import Mapper, PooledChains, serial
from rjres.fitting.task import ModelRun
from rjres.results.outcome import SegmentOutcome
from rjres.results.run import ModelResult, SegmentResult
from rjres.runner import model_warnings
from rjres.runner.close_warnings import data_warnings, signing_warnings
from rjres.runner.executors import Executor
from rjres.runner.fan_out import SegmentTask, fan_out_tasks
from rjres.runner.fit_record import fit_record
from rjres.runner.model_result import SharedInputs, reserve_with, shared_inputs
from rjres.runner.movement import movement_since
from rjres.runner.progress import Progress
from rjres.runner.segment_fits import SegmentFits
from rjres.runner.triangle_record import triangle_record
from rjres.spec.job import SegmentJob


@dataclass(frozen=True)
class _Challenge:
    result: ModelResult
    seconds: dict[str, float]


def run_segments(
    executor: Executor, jobs: Sequence[SegmentJob], progress: Progress
) -> Iterator[SegmentOutcome]:
    """Each job's outcome, in order. A model that fails is marked so, and stops nothing else.

    Each model of a segment is a task of its own, so that the workers finish together.
    """
    tasks = []
    for job in jobs:
        tasks.append(SegmentTask(job, run_main_model, failed_segment))
        tasks += [
            SegmentTask(job, partial(_run_challenger, run), partial(_failed_challenger, run))
            for run in job.challengers
        ]
    done = fan_out_tasks(executor, tasks, len(jobs), progress)
    for job in jobs:
        yield _joined(job, *islice(done, 1 + len(job.challengers)))


def run_main_model(job: SegmentJob, mapper: Mapper = serial) -> SegmentOutcome:
    """The segment with its benchmarks, and without its challengers."""
    (shared, seconds), started = _timed_inputs(job), time.perf_counter()
    try:
        outcome = _main_outcome(job, SegmentFits(mapper), shared)
    except NotApplicableError as error:
        outcome = failed_segment(job, str(error))
    seconds[job.model.name] = time.perf_counter() - started
    result = replace(outcome.result, benchmarks=shared.benchmarks)
    return replace(outcome, result=result, seconds=seconds)


def _timed_inputs(job: SegmentJob) -> tuple[SharedInputs, dict[str, float]]:
    started = time.perf_counter()
    return shared_inputs(job), {"benchmarks": time.perf_counter() - started}


def _joined(job: SegmentJob, main: SegmentOutcome, *challengers: _Challenge) -> SegmentOutcome:
    results = tuple(each.result for each in challengers)
    warnings = (
        *main.result.warnings,
        *model_warnings.tail_advice(replace(main.result, challengers=results), job.triangle),
        *filter(None, map(_challenger_warning, results)),
    )
    result = replace(
        main.result, challengers=results, warnings=warnings, cautions=cautions_of(warnings)
    )
    seconds = dict(main.seconds)
    for stage, spent in (pair for each in challengers for pair in each.seconds.items()):
        seconds[stage] = seconds.get(stage, 0.0) + spent
    return replace(main, result=result, seconds=seconds)


def failed_segment(job: SegmentJob, reason: str) -> SegmentOutcome:
    return SegmentOutcome(segment_result(job, _failed(job.model, reason)))


def _main_outcome(job: SegmentJob, fits: SegmentFits, shared: SharedInputs) -> SegmentOutcome:
    reserved = reserve_with(job, job.model, shared, fits)
    result, sample = reserved.result, reserved.fit.fitted.sample
    fit = fit_record(
        shared.prepared.real.triangle, sample, result.dispersion, reserved.figures.fans
    )
    movement, moved = movement_since(job, reserved, fits)
    warnings = (
        *moved,
        *data_warnings(shared.prepared),
        *result.warnings,
        *signing_warnings(result),
    )
    posterior, predictive = _dumped(job, sample)
    return SegmentOutcome(
        result=replace(
            segment_result(job, replace(result, warnings=warnings)),
            fit=fit,
            movement=movement,
            carried_inflation=carried_rate(shared.prepared.attritional.triangle),
        ),
        posterior=posterior,
        predictive=predictive,
        portfolio_draws=reserved.figures.portfolio_draws,
    )


def _run_challenger(run: ModelRun, job: SegmentJob, mapper: Mapper = serial) -> _Challenge:
    (shared, seconds), started = _timed_inputs(job), time.perf_counter()
    try:
        result = reserve_with(job, run, shared, SegmentFits(mapper)).result
        assert result.diagnostics is not None
        # The main model's sampling time is to be the only entry that differs between two runs.
        result = replace(result, diagnostics=replace(result.diagnostics, sampling_seconds=None))
    except NotApplicableError as error:
        result = _failed(run, str(error))
    return _Challenge(result, seconds | {run.name: time.perf_counter() - started})


def _failed_challenger(run: ModelRun, _: SegmentJob, reason: str) -> _Challenge:
    return _Challenge(_failed(run, reason), {})


def _dumped(job: SegmentJob, sample: PooledChains) -> tuple[Draws, Draws]:
    pooled = sample.pooled
    assert pooled.cells is not None
    vectors = {n: v for n, v in pooled.vectors.items() if n in job.dump or v.ndim == 1}
    predictive: dict[str, np.ndarray] = {"reserve": pooled.reserve}
    if "by_origin" in job.dump:
        predictive["by_origin"] = pooled.cells.by_origin
    return (
        {name: sample.by_chain(draws) for name, draws in {**pooled.parameters, **vectors}.items()},
        {name: sample.by_chain(draws) for name, draws in predictive.items()},
    )


def _failed(run: ModelRun, reason: str) -> ModelResult:
    return ModelResult(status="failed", model=run.name, error=reason)


def _challenger_warning(result: ModelResult) -> str | None:
    if result.status == "failed":
        return Flagged(
            f"The challenger {result.model} was not fitted. {result.error}", "challenger"
        )
    if result.status == "misfit":
        return Flagged(
            f"The challenger {result.model} does not reproduce the segment's own past, so do not "
            "rely on its figures.",
            "challenger",
        )
    if result.status == "not_converged":
        return Flagged(
            f"The challenger {result.model} has not converged, so do not rely on its figures.",
            "challenger",
        )
    return None


def segment_result(job: SegmentJob, result: ModelResult) -> SegmentResult:
    """A model's result, with what the job knows of the segment."""
    warnings, reported = (*job.warnings, *result.warnings), job.data.reported
    result = replace(result, warnings=warnings, cautions=cautions_of(warnings))
    return SegmentResult(
        name=job.name,
        line_of_business=job.line_of_business,
        currency=job.currency,
        valuation_date=job.valuation_date,
        triangle=triangle_record(job.triangle, job.source),
        reported=None if reported is None else triangle_record(reported, ""),
        measure=job.data.measure,
        origin_basis=job.data.origin_basis,
        meaning=job.meaning,
        fx=job.fx,
        **{field.name: getattr(result, field.name) for field in fields(ModelResult)},
    )

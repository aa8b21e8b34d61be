"""The comparison of tail curves, for every segment of a plan."""

from dataclasses import replace
from pathlib import Path

from rjres.errors import InputError
from rjres.files.reader import TriangleReader
from rjres.files.source import TriangleSource
from rjres.models.registry import MODELS
from rjres.results.run import InputFile, RunResult, SegmentResult
from rjres.runner.executors import Executor
from rjres.runner.fan_out import fan_out
from rjres.runner.plan import Plan, make_job
from rjres.runner.progress import Progress
from rjres.runner.run import run_result
from rjres.spec.job import SegmentJob
from rjres.spec.keys import Segment, Spec, SpecTriangle


def plan_for_triangle(source: TriangleSource) -> Plan:
    """The plan of a spec that names this triangle and nothing else."""
    readings = TriangleReader().read(source, Path())
    keys = source.model_dump(exclude_unset=True) | {"basis": readings[0].basis}
    segment = Segment(triangle=SpecTriangle(**keys))
    jobs = (make_job(each.name or each.path.stem, each, segment, 0, Path()) for each in readings)
    file = InputFile(str(readings[0].path.absolute()), readings[0].sha256)
    return Plan(Spec(segments=[segment]), tuple(jobs), (file,), Path())


def with_overrides(plan: Plan, extra_periods: int | None, criterion: str | None) -> Plan:
    """Each segment's first model with a choice of curves, and the command line's tail keys."""
    given = {"extra_periods": extra_periods, "criterion": criterion}
    changes = {key: value for key, value in given.items() if value is not None}
    jobs = []
    for job in plan.jobs:
        runs = [run for run in (job.model, *job.challengers) if len(MODELS[run.name].curves) > 1]
        if not runs:
            raise InputError(
                f"Segment {job.name}: the {job.model.name} model has no choice of tail curve. "
                "Add odp to its challengers, or give the triangle's file in place of the spec."
            )
        tail = runs[0].settings.tail.model_copy(update=changes | {"curve": "auto"})
        run = replace(runs[0], settings=replace(runs[0].settings, tail=tail))
        MODELS[run.name].require(run.settings)
        jobs.append(replace(job, model=run, challengers=()))
    segments = [
        segment.model_copy(update={"tail": segment.tail.model_copy(update=changes)})
        for segment in plan.spec.segments
    ]
    return replace(plan, jobs=tuple(jobs), spec=plan.spec.model_copy(update={"segments": segments}))


def compare_plan(plan: Plan, executor: Executor, progress: Progress) -> RunResult:
    from rjres.runner.segment import compare_segment

    results = []
    for result in fan_out(executor, compare_segment, plan.jobs, _failed, progress):
        results.append(result)
        progress.finish(result.name, result.status)
    return run_result(plan.spec, results)


def _failed(job: SegmentJob, reason: str) -> SegmentResult:
    return SegmentResult(name=job.name, status="failed", model=job.model.name, error=reason)

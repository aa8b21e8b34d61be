"""The comparison of tail curves, for every segment of a plan."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from rjres.errors import InputError
from rjres.files.companions import read_segment
from rjres.files.reader import TriangleReader
from rjres.files.source import TriangleSource
from rjres.fitting.task import ModelRun
from rjres.models.registry import MODELS
from rjres.models.settings import Tail
from rjres.results.run import RunResult, SegmentResult
from rjres.runner.executors import Executor
from rjres.runner.fan_out import fan_out
from rjres.runner.make_job import make_job
from rjres.runner.plan import Plan
from rjres.runner.progress import Progress
from rjres.runner.resources import require_memory
from rjres.runner.run import run_result
from rjres.runner.store.manifest import recorded
from rjres.spec.job import SegmentJob
from rjres.spec.keys import Segment, Spec, SpecTriangle


def plan_for_triangle(source: TriangleSource, models: Sequence[str] = ()) -> Plan:
    """The plan of a spec that names this triangle, these models or odp, and nothing else."""
    main, *challengers = models or ["odp"]
    readings = read_segment(TriangleReader(), source, Path(), None)
    keys = source.model_dump(exclude_unset=True) | {"basis": readings[0].basis}
    segment = Segment(triangle=SpecTriangle(**keys), model=main, challengers=tuple(challengers))
    jobs = (make_job(each.name or each.path.stem, each, segment, 0, Path()) for each in readings)
    inputs = recorded({readings[0].path: readings[0].sha256})
    return Plan(Spec(segments=[segment]), tuple(jobs), inputs, Path())


def with_overrides(plan: Plan, extra_periods: int | str | None, criterion: str | None) -> Plan:
    """Each segment's models with a choice of curves, and the command line's tail keys."""
    given = {"extra_periods": extra_periods, "criterion": criterion}
    changes = {key: value for key, value in given.items() if value is not None}
    jobs = []
    for job in plan.jobs:
        runs = [
            replace(run, settings=replace(run.settings, tail=_open_tail(run, changes)))
            for run in (job.model, *job.challengers)
            if len(MODELS[run.name].curves) > 1
        ]
        if not runs:
            raise InputError(
                f"Segment {job.name}: the {job.model.name} model has no choice of tail curve. Add "
                "odp or dynamic to its challengers, or give the triangle's file, not the spec."
            )
        if criterion and all(MODELS[run.name].jumps_curves for run in runs):
            raise InputError(
                f"Segment {job.name}: --criterion would be ignored, as the {runs[0].name} model "
                "averages its curves. Remove it, or compare odp too."
            )
        MODELS[runs[0].name].require(runs[0].settings)
        jobs.append(replace(job, model=runs[0], challengers=tuple(runs[1:])))
        require_memory(jobs[-1])
    segments = [
        segment.model_copy(update={"tail": segment.tail.model_copy(update=changes)})
        for segment in plan.spec.segments
    ]
    return replace(plan, jobs=tuple(jobs), spec=plan.spec.model_copy(update={"segments": segments}))


def _open_tail(run: ModelRun, changes: Mapping[str, object]) -> Tail:
    return run.settings.tail.model_copy(update={**changes, "curve": "auto"})


def compare_plan(plan: Plan, executor: Executor, progress: Progress) -> RunResult:
    """Every segment's comparison, as the records of a run."""
    from rjres.close.tail_comparison import compare_segment

    results = []
    for result in fan_out(executor, compare_segment, plan.jobs, _failed, progress):
        results.append(result)
        progress.finish(result.name, result.status)
    return run_result(plan.spec, results)


def _failed(job: SegmentJob, reason: str) -> SegmentResult:
    return SegmentResult(name=job.name, status="failed", model=job.model.name, error=reason)

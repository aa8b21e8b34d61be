"""Backtests every segment of a plan, and scores each method over them."""

from collections.abc import Iterator, Sequence
from functools import partial

from rjres.backtest.cut import REMEDY, cut
from rjres.backtest.groups import groups, method_scores, one_year_scores, tail_scores, volume
from rjres.backtest.request import Request
from rjres.backtest.unapplied_keys import unapplied_warnings
from rjres.errors import InputError
from rjres.results.backtest import Backtest, SegmentBacktest
from rjres.runner.executors import Executor
from rjres.runner.fan_out import fan_out
from rjres.runner.plan import Plan
from rjres.runner.progress import Progress
from rjres.spec.job import SegmentJob

_FEW = 20
"""With fewer segments, a sound method's central 90% is expected to miss at most one."""


def require_outcomes(jobs: Sequence[SegmentJob], request: Request) -> None:
    """Refuse a date, or a named test, that leaves nothing to score in any segment."""
    from rjres.backtest.segment import prepare_tests

    as_of = request.as_of
    scored = [cut(job, as_of).held_out.any() for job in jobs]
    if "run-off" in request.tests and not any(scored):
        raise InputError(f"--as-of {as_of} leaves no later cell to score. {REMEDY}")
    obstacles = [prepare_tests(request, job).obstacles for job in jobs]
    for test in request.named:
        if all(test in found for found in obstacles):
            options = "--as-of or --hide-years" if test == "tail" else "--as-of"
            raise InputError(
                f"--test {test} cannot be made as of {as_of}. Segment {jobs[0].name}: "
                f"{obstacles[0][test]} Choose another {options}."
            )


def backtest_plan(plan: Plan, request: Request, executor: Executor, progress: Progress) -> Backtest:
    """Make the tests in every segment. One segment's failure stops no other."""
    from rjres.backtest.segment import backtest_segment, failed_backtest

    segments = []
    perform, failed = partial(backtest_segment, request), partial(failed_backtest, request)
    for segment in fan_out(executor, perform, plan.jobs, failed, progress):
        segments.append(segment)
        progress.finish(segment.name, request.status(segment))
    priced = all(segment.premium is not None for segment in segments)
    volumes = [volume(segment, priced) for segment in segments]
    parts = groups(segments, priced).items()
    return Backtest(
        name=plan.spec.name,
        as_of=request.as_of,
        seed=plan.spec.seed,
        volume="premium" if priced else "the amount to date",
        methods=tuple(method_scores(segments, volumes)),
        segments=tuple(segments),
        notes=tuple(_notes(plan.jobs, segments, volumes)),
        tests=request.tests,
        one_year=tuple(score for part in parts for score in one_year_scores(*part, priced)),
        tail=tuple(score for part in parts for score in tail_scores(*part, priced)),
        warnings=unapplied_warnings(plan.spec),
    )


def _notes(
    jobs: Sequence[SegmentJob], segments: Sequence[SegmentBacktest], volumes: Sequence[float]
) -> Iterator[str]:
    yield (
        "A failed fit counts as outside the central ranges. The other scores are over the "
        "segments that the method fitted, and the common CRPS over those that all methods fitted."
    )
    if len(segments) < _FEW:
        yield "With so few segments, KS and coverage say little: read the percentiles."
    if unscaled := sum(volume <= 0 for volume in volumes):
        yield f"{unscaled} segments have no positive volume, and are left out of CRPS and errors."
    if unpaid := sum(job.data.measure != "paid" for job in jobs):
        yield (
            f"{unpaid} of the {len(jobs)} triangles hold reported claims or counts. Their "
            "outcomes are changes in those, not payments, and they have no capital."
        )
    tested = [job for job, s in zip(jobs, segments, strict=True) if s.one_year]
    if any(job.gives_provision and job.line_of_business is None for job in tested):
        yield "The standard formula is scored only in segments that have a line_of_business."

"""Backtests every segment of a plan, and scores each method over them."""

from collections.abc import Iterator, Sequence
from functools import partial

from rjres.backtest.scores import calibration
from rjres.results.backtest import Backtest, MethodScore, SegmentBacktest
from rjres.runner.executors import Executor
from rjres.runner.fan_out import fan_out
from rjres.runner.plan import Plan
from rjres.runner.progress import Progress

_FEW = 20


def backtest_plan(plan: Plan, as_of: str, executor: Executor, progress: Progress) -> Backtest:
    from rjres.backtest.segment import backtest_segment, failed_backtest

    segments = []
    perform, failed = partial(backtest_segment, as_of), partial(failed_backtest, as_of)
    for segment in fan_out(executor, perform, plan.jobs, failed, progress):
        segments.append(segment)
        progress.finish(segment.name, segment.methods[0].status)
    priced = all(segment.premium is not None for segment in segments)
    volumes = [(s.premium or 0) if priced else abs(s.latest) for s in segments]
    notes = [
        "A failed fit counts as outside the central 90%. KS, the breaches and CRPS are over the "
        "segments that the method fitted, and the common CRPS over those that all methods fitted."
    ]
    if len(segments) < _FEW:
        notes.append("With so few segments, KS and coverage say little: read the percentiles.")
    if unscaled := sum(volume <= 0 for volume in volumes):
        notes.append(f"{unscaled} segments have no positive volume, and are left out of CRPS.")
    return Backtest(
        name=plan.spec.name,
        as_of=as_of,
        seed=plan.spec.seed,
        volume="premium" if priced else "the amount to date",
        methods=tuple(method_scores(segments, volumes)),
        segments=tuple(segments),
        notes=tuple(notes),
    )


def method_scores(
    segments: Sequence[SegmentBacktest], volumes: Sequence[float]
) -> Iterator[MethodScore]:
    for method in dict.fromkeys(attempt.method for s in segments for attempt in s.methods):
        rows = [
            (attempt, volume, all(each.total for each in segment.methods))
            for segment, volume in zip(segments, volumes, strict=True)
            for attempt in segment.methods
            if attempt.method == method
        ]
        attempts, own = [row[0] for row in rows], [row[1] for row in rows]
        yield MethodScore(
            method=method,
            segments=len(rows),
            failed=sum(attempt.status == "failed" for attempt in attempts),
            not_converged=sum(attempt.status == "not_converged" for attempt in attempts),
            total=calibration([attempt.total for attempt in attempts], own),
            next_year=calibration([attempt.next_year for attempt in attempts], own),
            common_crps=calibration(
                [a.total if common else None for a, _, common in rows], own
            ).crps,
        )

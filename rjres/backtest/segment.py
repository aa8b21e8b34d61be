"""Backtests one segment."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import TypeVar

from rjres.backtest import one_year, run_off, tail
from rjres.backtest.cut import Cut, cut, premium_of
from rjres.backtest.request import Request
from rjres.errors import NotApplicableError
from rjres.fitting.fit import fit_model
from rjres.fitting.sampling import Mapper, serial
from rjres.fitting.task import ModelRun
from rjres.models.common.tally import Tally
from rjres.results.backtest import (
    MERZ_WUTHRICH,
    Attempt,
    OneYearAttempt,
    SegmentBacktest,
    SegmentOneYear,
    TailAttempt,
    Test,
)
from rjres.spec.job import SegmentJob

_NO_CELL = "No later cell can be scored. Choose another --as-of."
_Data = TypeVar("_Data")


@dataclass(frozen=True)
class SegmentTests:
    """A segment's data, made ready for the tests that were asked for and that they allow."""

    known: Cut
    run_off: bool
    later: one_year.YearLater | None
    hidden: tail.HiddenTail | None
    obstacles: dict[Test, str]
    """Why a test cannot be made."""

    @property
    def runs(self) -> tuple[ModelRun, ...]:
        return self.known.job.model, *self.known.job.challengers


def prepare_tests(request: Request, job: SegmentJob) -> SegmentTests:
    """Cut the segment, and note why any test that was asked for cannot be made."""
    known, obstacles = cut(job, request.as_of), {}

    def ready(test: Test, data: Callable[[Cut], _Data]) -> _Data | None:
        try:
            return data(known) if test in request.tests else None
        except NotApplicableError as error:
            obstacles[test] = str(error)
            return None

    later = ready("one-year", one_year.year_later)
    hidden = ready("tail", partial(tail.hide, years=request.hidden_years))
    return SegmentTests(known, "run-off" in request.tests, later, hidden, obstacles)


def backtest_segment(request: Request, job: SegmentJob, mapper: Mapper = serial) -> SegmentBacktest:
    """The run-off and one-year tests share each model's fit at the cut."""
    tests = prepare_tests(request, job)
    pairs = [_at_the_cut(tests, run, mapper) for run in tests.runs]
    attempts = [attempt for attempt, _ in pairs if attempt]
    losses = [loss for _, loss in pairs if loss]
    if tests.run_off and tests.known.held_out.any():
        attempts += [run_off.classical_attempt(tests.known, name) for name in run_off.CLASSICAL]
    elif tests.run_off:
        attempts = _failed_run_off(tests, _NO_CELL)
    if tests.later:
        losses.append(one_year.merz_wuthrich_attempt(tests.later))
    tails = tail.attempts(tests.hidden, mapper) if tests.hidden else []
    return _record(tests, attempts, losses, tails)


def failed_backtest(request: Request, job: SegmentJob, reason: str) -> SegmentBacktest:
    """The result of a segment that could not be run: every attempt has failed for this reason."""
    tests = prepare_tests(request, job)
    names = [*(run.name for run in tests.runs), MERZ_WUTHRICH]
    return _record(
        tests,
        _failed_run_off(tests, reason) if tests.run_off else [],
        [one_year.failed_attempt(name, reason) for name in names],
        tail.failed_attempts(tests.hidden, reason) if tests.hidden else [],
    )


def _at_the_cut(
    tests: SegmentTests, run: ModelRun, mapper: Mapper
) -> tuple[Attempt | None, OneYearAttempt | None]:
    known, later = tests.known, tests.later
    scored = tests.run_off and known.held_out.any()
    if not (scored or later):
        return None, None
    try:
        fitted = fit_model(replace(known.job.task(run), tally=Tally(known.held_out)), mapper)
    except NotApplicableError as error:
        return (
            Attempt(run.name, "failed", str(error)) if scored else None,
            one_year.failed_attempt(run.name, str(error)) if later else None,
        )
    return (
        run_off.model_attempt(known, fitted) if scored else None,
        one_year.model_attempt(later, run, fitted, mapper) if later else None,
    )


def _failed_run_off(tests: SegmentTests, reason: str) -> list[Attempt]:
    names = [*(run.name for run in tests.runs), *run_off.CLASSICAL]
    return [Attempt(name, "failed", reason) for name in names]


def _record(
    tests: SegmentTests,
    attempts: list[Attempt],
    losses: list[OneYearAttempt],
    tails: list[TailAttempt],
) -> SegmentBacktest:
    known, job, year = tests.known, tests.known.job, None
    if tests.later:
        methods = (*losses, *one_year.standard_formula_attempts(job, losses[0]))
        year = SegmentOneYear(payments=tests.later.payments, methods=methods)
    return SegmentBacktest(
        name=job.name,
        line_of_business=job.line_of_business,
        cells=int(known.held_out.sum()),
        total=known.total,
        next_year=known.next_year,
        latest=float(job.triangle.latest.sum()),
        premium=premium_of(job.triangle),
        methods=tuple(attempts),
        one_year=year,
        tail=tests.hidden.record(tails) if tests.hidden else None,
        warnings=(
            *job.warnings,
            *(tests.hidden.job.warnings if tests.hidden else ()),
            *(run_off.unscored_warnings(known) if tests.run_off else ()),
            *(f"The {test} test is not made. {why}" for test, why in tests.obstacles.items()),
        ),
    )

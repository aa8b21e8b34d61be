"""The tail test: hide the late columns, project them, and score each way of doing so."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from rjres.arrays import Mask
from rjres.backtest.cut import Cut, premium_of, window
from rjres.backtest.scores import forecast
from rjres.errors import NotApplicableError
from rjres.fitting import curve_choice
from rjres.fitting.fit import Fitted, fit_model
from rjres.fitting.sampling import Mapper
from rjres.fitting.task import ModelRun
from rjres.models.common.tally import Tally
from rjres.models.registry import MODELS
from rjres.results.backtest import NO_TAIL, SegmentTail, TailAttempt
from rjres.spec.job import SegmentJob

_FEWEST_YEARS = 4
"""Of development left to fit: a curve of two parameters needs a few columns past the first."""
_FEWEST_DRAWS = 400
"""Of a jumping chain on one curve, for a mean good to about a twentieth of its sd."""
_OWN, _AVERAGE = "own", "average"
_NO_BENCHMARK = (
    "tail.benchmark starts after the last column that the tail test fits, so that test scores "
    "each model without it."
)


@dataclass(frozen=True)
class HiddenTail:
    """A triangle without its late columns, and what was paid in them."""

    job: SegmentJob
    """The newest origins as at the cut, with models that project the hidden columns."""
    held_out: Mask
    """The hidden cells that are scored, among the fitted and the hidden columns."""
    tail: float
    """Their sum."""
    total: float | None
    """The sum of every cell that is projected; None unless all have been observed."""

    def record(self, methods: Sequence[TailAttempt]) -> SegmentTail:
        triangle = self.job.triangle
        return SegmentTail(
            origins=triangle.shape[0],
            columns=triangle.shape[1],
            hidden_columns=self.held_out.shape[1] - triangle.shape[1],
            cells=int(self.held_out.sum()),
            tail=self.tail,
            total=self.total,
            latest=float(triangle.latest.sum()),
            premium=premium_of(triangle),
            methods=tuple(methods),
        )


def hide(known: Cut, years: int) -> HiddenTail:
    """Keep the origins that had not entered the last `years` of columns at the cut.

    Raises NotApplicableError if they are too few, or if none has entered those columns since.
    """
    whole, earlier = known.whole.triangle, known.job.triangle
    year, origins = whole.calendar.periods_per_year, earlier.shape[0]
    width = int(whole.elapsed.max())
    entered = earlier.elapsed > width - years * year
    rows = slice(int(np.flatnonzero(entered).max(initial=-1)) + 1, origins)
    columns = int(earlier.elapsed[rows].max(initial=0))
    if columns < _FEWEST_YEARS * year:
        raise NotApplicableError(
            f"With the last {years} years of columns hidden, fewer than {_FEWEST_YEARS} years of "
            "development are left to fit at the cut."
        )
    data, outcome = window(known.job.data, rows, columns), window(known.whole, rows, width).triangle
    held_out = outcome.used & (np.arange(width) >= columns)
    if not held_out.any():
        raise NotApplicableError("No hidden cell has been observed since the cut.")
    future = data.triangle.future(width - columns)

    def projecting(run: ModelRun) -> ModelRun:
        priors = run.settings.priors
        assert not isinstance(priors.ultimates, list)
        kept = {o: u for o, u in (priors.ultimates or {}).items() if o in data.triangle.origins}
        settings = replace(
            run.settings,
            tail=run.settings.tail.with_periods(width - columns),
            priors=priors.model_copy(update={"ultimates": kept or None}),
        )
        return replace(run, settings=settings)

    job, lost = known.job, known.job.data.tail_benchmark and not data.tail_benchmark
    return HiddenTail(
        job=replace(
            job,
            data=data,
            remarks=(_NO_BENCHMARK,) if lost else (),
            model=projecting(job.model),
            challengers=tuple(map(projecting, job.challengers)),
        ),
        held_out=held_out,
        tail=float(outcome.increments[held_out].sum()),
        total=float(outcome.increments[future].sum()) if outcome.observed[future].all() else None,
    )


def attempts(hidden: HiddenTail, mapper: Mapper) -> list[TailAttempt]:
    """Every choice of every model, the main model first, and then no tail at all."""
    found = []
    for run in (hidden.job.model, *hidden.job.challengers):
        by_choice = _by_choice(hidden, run, mapper)
        found += [_labelled(by_choice[choice], run, choice) for choice in _choices(run)]
    return [*found, _no_tail(hidden)]


def failed_attempts(hidden: HiddenTail, reason: str) -> list[TailAttempt]:
    """The same rows as `attempts`, each model having failed for this reason."""
    runs = hidden.job.model, *hidden.job.challengers
    failed = [_labelled(_failed(reason), run, choice) for run in runs for choice in _choices(run)]
    return [*failed, _no_tail(hidden)]


def _choices(run: ModelRun) -> tuple[str, ...]:
    """The ways to pick the model's tail: each criterion, the average, and each curve."""
    model = MODELS[run.name]
    if len(model.curves) < 2:
        return model.curves or (_OWN,)
    return (*(() if model.jumps_curves else model.criteria), _AVERAGE, *model.curves)


def _specified(run: ModelRun) -> str:
    """The one of `_choices` that the spec asks for."""
    model, asked = MODELS[run.name], run.settings.tail.curve
    if len(model.curves) < 2:
        return _choices(run)[0]
    if asked != "auto":
        return asked
    return _AVERAGE if model.jumps_curves else model.criterion(run.settings)


def _by_choice(hidden: HiddenTail, run: ModelRun, mapper: Mapper) -> dict[str, TailAttempt]:
    """A curve's chains are the same whether it is named or chosen, so each is run once."""
    model, attempt = MODELS[run.name], partial(_attempt, hidden, run, mapper)
    if not model.has_tail(run.settings):
        return dict.fromkeys(_choices(run), _failed("It projects nothing past the last column."))
    if len(model.curves) < 2:
        return {_specified(run): attempt(curve="auto")[0]}
    average, mixed = attempt(curve=_AVERAGE)
    found = {_AVERAGE: average}
    for index, curve in enumerate(model.curves):
        if mixed and model.jumps_curves and curve != _specified(run):
            # The draws that a jumping chain makes on one curve are that curve's posterior.
            draws = mixed.sample.pooled.parameters["curve"] == index
            if draws.sum() >= _FEWEST_DRAWS:
                found[curve] = replace(_scored(hidden, mixed, draws), curve=curve)
                continue
        found[curve], _ = attempt(curve=curve)
    for criterion in (name for name in _choices(run) if name in model.criteria):
        if mixed:
            (chosen,) = curve_choice.choose(mixed.result.curves, criterion).weights
            found[criterion] = found[chosen]
        else:
            found[criterion], _ = attempt(curve="auto", criterion=criterion)
    return found


def _attempt(
    hidden: HiddenTail, run: ModelRun, mapper: Mapper, **tail_keys: str
) -> tuple[TailAttempt, Fitted | None]:
    """Fit the model with these keys of `tail` in place of the spec's."""
    if criteria := MODELS[run.name].criteria:
        # The spec's criterion may be one that only another of its models has.
        tail_keys.setdefault("criterion", criteria[0])
    settings = replace(run.settings, tail=run.settings.tail.model_copy(update=tail_keys))
    task = hidden.job.task(replace(run, settings=settings))
    try:
        fitted = fit_model(replace(task, tally=Tally(hidden.held_out)), mapper)
    except NotApplicableError as error:
        return _failed(str(error)), None
    return _scored(hidden, fitted, slice(None)), fitted


def _scored(hidden: HiddenTail, fitted: Fitted, draws: Mask | slice) -> TailAttempt:
    pooled = fitted.sample.pooled
    assert pooled.cells is not None
    return TailAttempt(
        method="",
        choice="",
        status=fitted.result.status,
        curve=fitted.result.curve,
        tail=forecast(pooled.cells.held_out[draws, 0], hidden.tail),
        total=None if hidden.total is None else forecast(pooled.reserve[draws], hidden.total),
    )


def _failed(reason: str) -> TailAttempt:
    return TailAttempt(method="", choice="", status="failed", error=reason)


def _labelled(attempt: TailAttempt, run: ModelRun, choice: str) -> TailAttempt:
    return replace(attempt, method=run.name, choice=choice, specified=choice == _specified(run))


def _no_tail(hidden: HiddenTail) -> TailAttempt:
    nothing = forecast(np.zeros(2), hidden.tail)
    return TailAttempt(method=NO_TAIL, choice="none", status="ok", tail=nothing)

"""One model on one segment, from its settings to its reported draws."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import TypeVar

import numpy as np

from rjres.cautions import Caution, warned
from rjres.fitting import curve_choice
from rjres.fitting.auto_horizon import find_horizon, with_periods
from rjres.fitting.convergence import convergence_warning, diagnose
from rjres.fitting.curve_choice import Choice
from rjres.fitting.curve_table import truncation
from rjres.fitting.own_past import checked
from rjres.fitting.sampling import Mapper, ModelSampler, PooledChains, serial
from rjres.fitting.task import FitTask, ModelRun
from rjres.fitting.trials import (
    Trials,
    require_finite,
    rows_of,
    split_by_curve,
    summarise,
    try_curves,
)
from rjres.models.common.causes import Projections
from rjres.models.common.cells import CellTotals
from rjres.models.protocol import Explained
from rjres.models.registry import MODELS
from rjres.results.run import Diagnostics, HorizonPoint, ModelResult
from rjres.text import listing

Outcome = TypeVar("Outcome")


@dataclass(frozen=True)
class Fitted:
    """A model's reported draws, and what is known without their cells."""

    result: ModelResult
    """Without the figures that come from the cells."""
    sample: PooledChains
    projections: Projections = field(default_factory=dict)
    """The model's own steps of the bridge, if it has any."""

    @property
    def cells(self) -> CellTotals:
        assert self.sample.pooled.cells is not None
        return self.sample.pooled.cells


def fit_model(task: FitTask, mapper: Mapper = serial) -> Fitted:
    """Run the model's chains and simulate its cells. Raises NotApplicableError."""
    found = _on_its_horizon(task, mapper, _fit_to_precision, lambda fitted: fitted.result.curve)
    return replace(found, result=checked(found.result, task, found.sample.pooled.fitted))


def compare_curves(task: FitTask, mapper: Mapper = serial) -> ModelResult:
    """Compare all the model's curves, with no cells simulated. Raises NotApplicableError."""
    return _on_its_horizon(task, mapper, _compare, lambda result: result.curve)


def _on_its_horizon(
    task: FitTask,
    mapper: Mapper,
    perform: Callable[[FitTask, Mapper], Outcome],
    curve_of: Callable[[Outcome], str | None],
) -> Outcome:
    """Perform the task with a number of extra periods in place of `auto`.

    The full chains may choose another curve than the pilot did, and are then run again on that
    curve's horizon. The horizon can bear on the choice in turn, so after that it may only grow.
    """
    MODELS[task.run.name].require(task.run.settings)
    if not task.run.settings.tail.is_auto:
        return perform(task, mapper)
    horizon = find_horizon(task, mapper)
    periods, is_first = horizon.likeliest, True
    while True:
        outcome = perform(with_periods(task, periods), mapper)
        needed = horizon.by_curve.get(curve_of(outcome), periods)
        if needed == periods or (needed < periods and not is_first):
            return outcome
        del outcome  # the next needs its room
        periods, is_first = needed, False


def _fit_to_precision(task: FitTask, mapper: Mapper) -> Fitted:
    run = task.run
    sampler, lengths = ModelSampler(task, mapper), run.settings.sampler
    draws = lengths.draws
    while True:
        fitted = _fit_once(task, sampler, draws)
        if lengths.precision is None:
            return fitted
        error = _quantile_error(fitted)
        if error <= lengths.precision:
            return fitted
        if draws >= lengths.max_draws:
            missed = Caution(
                f"The 99.5% quantile's Monte Carlo error is {error:.3%} of it after {draws:,} "
                f"draws a chain, above sampler.precision ({lengths.precision:.3%}). "
                "Raise sampler.max_draws.",
                "precision_missed",
            )
            return replace(fitted, result=warned(fitted.result, *fitted.result.cautions, missed))
        del fitted
        draws = min(2 * draws, lengths.max_draws)


def _compare(task: FitTask, mapper: Mapper) -> ModelResult:
    model = MODELS[task.run.name]
    run, sampler, draws = task.run, ModelSampler(task, mapper), task.run.settings.sampler.draws
    trials = try_curves(task, sampler, model.curves_in(run.settings), draws)
    if model.jumps_curves:
        jumping = sampler.totals((None,), draws, scored=False)[0][None]
        visited = split_by_curve(task, sampler, jumping)
        for row, share in zip(rows_of(trials), rows_of(visited), strict=True):
            scored = replace(row, probability=share.probability)
            trials[row.curve] = replace(visited[row.curve], row=scored)
    rows = rows_of(trials)
    choice = curve_choice.decide(rows, model, run.settings)
    result = _result(run, sampler, trials, choice, trials[next(iter(choice.weights))].diagnostics)
    return result if all(row.converged for row in rows) else replace(result, status="not_converged")


def _fit_once(task: FitTask, sampler: ModelSampler, draws: int) -> Fitted:
    run, model = task.run, MODELS[task.run.name]
    curves = model.curves_to_run(run.settings)
    if len(curves) > 1:
        return _fit_each_curve(task, sampler, draws)
    trials = try_curves(task, sampler, curves, draws) if model.totals_first else {}
    sample, choice = sampler.cells({curves[0]: 1.0}, draws), None
    if model.jumps_curves and curves[0] is None:
        trials = split_by_curve(task, sampler, sample)
        choice = curve_choice.average(rows_of(trials))
    trials = trials or {curves[0]: summarise(task, sampler, curves[0], sample)}
    result = _result(run, sampler, trials, choice, next(iter(trials.values())).diagnostics)
    return _fitted(result, sampler, sample)


def _fit_each_curve(task: FitTask, sampler: ModelSampler, draws: int) -> Fitted:
    """Compare the curves on their totals, then simulate the cells of those that are reported."""
    run, model = task.run, MODELS[task.run.name]
    trials = try_curves(task, sampler, model.curves_in(run.settings), draws)
    choice = curve_choice.decide(rows_of(trials), model, run.settings)
    sample = sampler.cells(dict(choice.weights.items()), draws)
    if len(choice.weights) == 1:
        diagnostics = trials[next(iter(choice.weights))].diagnostics
    else:
        require_finite(sample)
        seconds = sum(trial.diagnostics.sampling_seconds or 0 for trial in trials.values())
        diagnostics = diagnose(replace(sample, seconds=seconds), run.settings.sampler.burn_in)
    result = _result(run, sampler, trials, choice, diagnostics)
    return _fitted(result, sampler, sample)


def _fitted(result: ModelResult, sampler: ModelSampler, sample: PooledChains) -> Fitted:
    causes = sampler.fit.projections(sample.pooled) if isinstance(sampler.fit, Explained) else {}
    return Fitted(replace(result, truncation=truncation(sample.pooled)), sample, causes)


def _result(
    run: ModelRun,
    sampler: ModelSampler,
    trials: Trials,
    choice: Choice | None,
    diagnostics: Diagnostics,
) -> ModelResult:
    weights: Mapping[str | None, float] = (
        dict(choice.weights.items()) if choice else dict.fromkeys(trials, 1.0)
    )
    leading = max(weights, key=lambda curve: weights[curve])
    description = trials[leading].description
    warnings = [*sampler.fit.warnings, *description.warnings, *(choice.warnings if choice else ())]
    if not diagnostics.converged:
        warnings.insert(0, convergence_warning(diagnostics))
    elif unsettled := [str(c) for c, trial in trials.items() if not trial.diagnostics.converged]:
        text = (
            f"The chains for {listing(unsettled)} have not converged, so the comparison of curves "
            "is uncertain. Raise sampler.draws."
        )
        warnings.append(Caution(text, "curves_not_converged"))
    horizons = {curve: dict(trials[curve].description.horizon) for curve in weights}
    horizon = curve_choice.weighted_horizon(horizons, weights)
    result = ModelResult(
        status="ok" if diagnostics.converged else "not_converged",
        model=run.name,
        curve=leading if len(weights) == 1 else "average",
        dispersion=sampler.fit.dispersion,
        extra_periods=run.settings.tail.periods,
        curves=tuple(
            replace(trial.row, weight=weights.get(curve, 0.0))
            for curve, trial in trials.items()
            if trial.row
        ),
        criterion=choice.criterion if choice else None,
        recommendation=choice.recommendation if choice else None,
        diagnostics=diagnostics,
        horizon=tuple(HorizonPoint(*point) for point in horizon.items()),
        tables=description.tables,
    )
    return warned(result, *warnings)


def _quantile_error(fitted: Fitted) -> float:
    """The 99.5% quantile's Monte Carlo error, as a share of it."""
    diagnostics, reserve = fitted.result.diagnostics, fitted.sample.pooled.reserve
    if diagnostics is None or not diagnostics.mcse_995:
        return 0.0
    return diagnostics.mcse_995 / (abs(float(np.quantile(reserve, 0.995))) or float(reserve.std()))

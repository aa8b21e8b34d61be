"""One model on one segment, from its settings to its reported draws."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from rjres.errors import NotApplicableError
from rjres.fitting import curve_choice
from rjres.fitting.convergence import convergence_warning, diagnose
from rjres.fitting.curve_choice import Choice
from rjres.fitting.curve_table import curve_row, truncation, with_scores
from rjres.fitting.sampling import Mapper, ModelSampler, PooledChains, serial
from rjres.fitting.task import FitTask, ModelRun
from rjres.models.protocol import Description
from rjres.models.registry import MODELS
from rjres.results.run import CurveResult, Diagnostics, HorizonPoint, ModelResult
from rjres.text import listing


@dataclass(frozen=True)
class Fitted:
    result: ModelResult
    """Without the figures that come from the cells."""
    sample: PooledChains


@dataclass(frozen=True)
class _Trial:
    """One curve's chains, summarised."""

    diagnostics: Diagnostics
    description: Description
    row: CurveResult | None


def fit_model(task: FitTask, mapper: Mapper = serial) -> Fitted:
    """Run the model's chains and simulate its cells. Raises NotApplicableError."""
    run = task.run
    MODELS[run.name].require(run.settings)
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
            missed = (
                f"The 99.5% quantile's Monte Carlo error is {error:.3%} of it after {draws:,} "
                f"draws a chain, above sampler.precision ({lengths.precision:.3%}). "
                "Raise sampler.max_draws."
            )
            result = replace(fitted.result, warnings=(*fitted.result.warnings, missed))
            return replace(fitted, result=result)
        del fitted
        draws = min(2 * draws, lengths.max_draws)


def compare_curves(task: FitTask, mapper: Mapper = serial) -> ModelResult:
    """Compare all the model's curves, with no cells simulated. Raises NotApplicableError."""
    run = task.run
    MODELS[run.name].require(run.settings)
    sampler, curves = ModelSampler(task, mapper), MODELS[run.name].curves
    trials = _try_curves(task, sampler, curves, run.settings.sampler.draws)
    rows = [trial.row for trial in trials.values() if trial.row]
    choice = curve_choice.choose(rows, MODELS[run.name].criterion(run.settings))
    result = _result(run, sampler, trials, choice, trials[next(iter(choice.weights))].diagnostics)
    return result if all(row.converged for row in rows) else replace(result, status="not_converged")


def _fit_once(task: FitTask, sampler: ModelSampler, draws: int) -> Fitted:
    run = task.run
    model, asked = MODELS[run.name], run.settings.tail.curve
    curves = (asked,) if asked in model.curves else model.curves or (None,)
    trials, choice = {}, None
    if len(curves) > 1 or model.totals_first:
        trials = _try_curves(task, sampler, curves, draws)
    if len(curves) > 1:
        rows = [trial.row for trial in trials.values() if trial.row]
        averaged = asked == "average"
        choice = (
            curve_choice.average(rows)
            if averaged
            else curve_choice.choose(rows, MODELS[run.name].criterion(run.settings))
        )
    weights: dict[str | None, float] = dict(choice.weights.items()) if choice else {curves[0]: 1.0}
    sample = sampler.cells(weights, draws)
    if not trials:
        trials = {curves[0]: _summarise(task, sampler, curves[0], sample)}
    if len(weights) == 1:
        diagnostics = trials[next(iter(weights))].diagnostics
    else:
        _require_finite(sample)
        seconds = sum(trial.diagnostics.sampling_seconds or 0 for trial in trials.values())
        diagnostics = diagnose(replace(sample, seconds=seconds), run.settings.sampler.burn_in)
    result = _result(run, sampler, trials, choice, diagnostics)
    return Fitted(replace(result, truncation=truncation(sample.pooled)), sample)


def _try_curves(
    task: FitTask,
    sampler: ModelSampler,
    curves: tuple[str | None, ...],
    draws: int,
) -> dict[str | None, _Trial]:
    samples, scores = sampler.totals(curves, draws)
    trials = {curve: _summarise(task, sampler, curve, sample) for curve, sample in samples.items()}
    for row in with_scores([trial.row for trial in trials.values() if trial.row], scores):
        trials[row.curve] = replace(trials[row.curve], row=row)
    return trials


def _summarise(
    task: FitTask, sampler: ModelSampler, curve: str | None, sample: PooledChains
) -> _Trial:
    _require_finite(sample)
    diagnostics = diagnose(sample, task.run.settings.sampler.burn_in)
    description = sampler.fit.describe(curve, sample.pooled)
    if curve is None:
        return _Trial(diagnostics, description, None)
    row = curve_row(curve, sample.pooled, description, task.data.triangle, diagnostics.converged)
    return _Trial(diagnostics, description, row)


def _require_finite(sample: PooledChains) -> None:
    # Squares must be finite too.
    if not np.abs(sample.pooled.reserve).max() < 1e100:
        raise NotApplicableError(
            "Some simulated reserves are unbounded: the data are too thin to hold this model's "
            "vague priors. Tighten the priors, or merge the segment with another."
        )


def _result(
    run: ModelRun,
    sampler: ModelSampler,
    trials: Mapping[str | None, _Trial],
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
        warnings.append(
            f"The chains for {listing(unsettled)} have not converged, so the comparison of curves "
            "is uncertain. Raise sampler.draws."
        )
    horizons = {curve: dict(trials[curve].description.horizon) for curve in weights}
    return ModelResult(
        status="ok" if diagnostics.converged else "not_converged",
        model=run.name,
        curve=leading if len(weights) == 1 else "average",
        dispersion=sampler.fit.dispersion,
        extra_periods=run.settings.tail.extra_periods,
        curves=tuple(
            replace(trial.row, weight=weights.get(curve, 0.0))
            for curve, trial in trials.items()
            if trial.row
        ),
        criterion=choice.criterion if choice else None,
        recommendation=choice.recommendation if choice else None,
        diagnostics=diagnostics,
        horizon=tuple(
            HorizonPoint(point, sum(weights[curve] * horizons[curve][point] for curve in weights))
            for point in horizons[leading]
        ),
        tables=description.tables,
        warnings=tuple(warnings),
    )


def _quantile_error(fitted: Fitted) -> float:
    """The 99.5% quantile's Monte Carlo error, as a share of it."""
    diagnostics, reserve = fitted.result.diagnostics, fitted.sample.pooled.reserve
    if diagnostics is None or not diagnostics.mcse_995:
        return 0.0
    return diagnostics.mcse_995 / (abs(float(np.quantile(reserve, 0.995))) or float(reserve.std()))

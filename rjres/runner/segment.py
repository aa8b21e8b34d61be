"""One segment from its triangle to its result: benchmarks, main model, challengers."""

import time
from dataclasses import fields, replace

import numpy as np

from rjres.arrays import Draws
from rjres.errors import NotApplicableError
from rjres.fitting.fit import Fitted, compare_curves, fit_model
from rjres.fitting.sampling import Mapper, PooledChains, serial
from rjres.fitting.task import ModelRun
from rjres.mcmc.seeding import Stream
from rjres.models.classical.methods import classical_methods
from rjres.results.figures import Benchmarks
from rjres.results.outcome import SegmentOutcome
from rjres.results.run import ModelResult, SegmentResult
from rjres.runner import cautions
from rjres.runner.fit_record import fit_record
from rjres.runner.triangle_record import triangle_record
from rjres.solvency.figures import ModelFigures, model_figures
from rjres.spec.job import SegmentJob


def run_segment(job: SegmentJob, mapper: Mapper = serial) -> SegmentOutcome:
    """A model that cannot be fitted is marked failed, and stops nothing else."""
    started = time.perf_counter()
    beside = classical_methods(job.triangle, Stream(job.seed).child(job.name, "benchmarks"))
    seconds = {"benchmarks": time.perf_counter() - started}

    started = time.perf_counter()
    try:
        outcome = _run_main_model(job, mapper, beside)
    except NotApplicableError as error:
        outcome = failed_segment(job, str(error))
    seconds[job.model.name] = time.perf_counter() - started

    challengers = []
    for run in job.challengers:
        started = time.perf_counter()
        challengers.append(_run_challenger(job, run, mapper, beside))
        seconds[run.name] = time.perf_counter() - started

    result = replace(
        outcome.result,
        benchmarks=beside,
        challengers=tuple(challengers),
        warnings=(*outcome.result.warnings, *filter(None, map(_challenger_warning, challengers))),
    )
    return replace(outcome, result=result, seconds=seconds)


def failed_segment(job: SegmentJob, reason: str) -> SegmentOutcome:
    return SegmentOutcome(_segment_result(job, _failed(job.model, reason)))


def compare_segment(job: SegmentJob, mapper: Mapper = serial) -> SegmentResult:
    """The main model's curves side by side, and nothing else."""
    try:
        result = compare_curves(job.task(job.model), mapper)
    except NotApplicableError as error:
        return failed_segment(job, str(error)).result
    horizon = cautions.horizon_warnings(result, job.triangle)
    return _segment_result(job, replace(result, warnings=(*result.warnings, *horizon)))


def _run_main_model(job: SegmentJob, mapper: Mapper, beside: Benchmarks) -> SegmentOutcome:
    fitted = fit_model(job.task(job.model), mapper)
    result, figures = _with_figures(job, job.model, fitted, beside)
    fit = fit_record(job.triangle, fitted.sample, result.dispersion, figures.fans)
    posterior, predictive = _dumped(job, fitted.sample)
    return SegmentOutcome(
        result=replace(_segment_result(job, result), fit=fit),
        posterior=posterior,
        predictive=predictive,
        portfolio_draws=figures.portfolio_draws,
    )


def _run_challenger(
    job: SegmentJob, run: ModelRun, mapper: Mapper, beside: Benchmarks
) -> ModelResult:
    try:
        result, _ = _with_figures(job, run, fit_model(job.task(run), mapper), beside)
    except NotApplicableError as error:
        return _failed(run, str(error))
    assert result.diagnostics is not None
    # The main model's sampling time is to be the only entry that differs between two runs.
    return replace(result, diagnostics=replace(result.diagnostics, sampling_seconds=None))


def _with_figures(
    job: SegmentJob, run: ModelRun, fitted: Fitted, beside: Benchmarks
) -> tuple[ModelResult, ModelFigures]:
    sample, triangle = fitted.sample, job.triangle
    assert sample.pooled.cells is not None
    figures = model_figures(
        triangle,
        sample.by_chain(sample.pooled.reserve),
        sample.pooled.cells,
        job.solvency,
        job.line_of_business,
        beside,
    )
    result = replace(
        fitted.result,
        reserve=figures.reserve,
        tail_reserve=figures.tail_reserve,
        by_origin=figures.by_origin,
        cash_flows=figures.cash_flows,
        one_year=figures.one_year,
        solvency=figures.solvency,
    )
    warnings = (
        *result.warnings,
        *cautions.setting_warnings(run),
        *cautions.chain_ladder_warnings(result, beside.chain_ladder.mean),
        *cautions.horizon_warnings(result, triangle),
        *cautions.tail_warnings(result, triangle),
        *figures.warnings,
    )
    return replace(result, warnings=warnings), figures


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
        return f"The challenger {result.model} was not fitted. {result.error}"
    if result.status == "not_converged":
        return f"The challenger {result.model} has not converged, so do not rely on its figures."
    return None


def _segment_result(job: SegmentJob, result: ModelResult) -> SegmentResult:
    result = replace(result, warnings=(*job.warnings, *result.warnings))
    return SegmentResult(
        name=job.name,
        line_of_business=job.line_of_business,
        currency=job.currency,
        valuation_date=job.valuation_date,
        triangle=triangle_record(job),
        **{field.name: getattr(result, field.name) for field in fields(ModelResult)},
    )

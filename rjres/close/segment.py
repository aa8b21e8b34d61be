"""One segment from its triangle to its result: benchmarks, main model, challengers.

Each model is closed on its own, so that workers can share a segment. `joined` puts them together.
"""

import time
from dataclasses import fields, replace

import numpy as np

from rjres.adjustments.inflation import carried_rate
from rjres.arrays import Draws
from rjres.cautions import Caution, warned
from rjres.close.adjusted import adjusted_fit
from rjres.close.bridge import with_bridge
from rjres.close.fit_judgements import fit_judgements, with_effects
from rjres.close.fit_record import fit_record
from rjres.close.large_claims import large_claims_of
from rjres.close.method_ultimates import with_methods
from rjres.close.model_result import benchmarks_of, model_result
from rjres.close.model_warnings import as_challenger, tail_advice
from rjres.close.movement import with_movement
from rjres.close.net import is_reinsured, retained_data
from rjres.close.premiums import with_premiums
from rjres.close.recoveries import signed_benchmarks
from rjres.close.segment_warnings import data_warnings, signing_warnings, weighed
from rjres.errors import NotApplicableError
from rjres.fitting.fit import Fitted
from rjres.fitting.fits import Fits
from rjres.fitting.sampling import Mapper, serial
from rjres.fitting.task import ModelRun, Shelf
from rjres.results.classical import Benchmarks
from rjres.results.outcome import Outcome, SegmentOutcome
from rjres.results.run import ModelResult, SegmentResult
from rjres.results.triangle_record import triangle_record
from rjres.spec.job import SegmentJob

_CHALLENGERS_FAULTS = {
    "failed": "was not fitted. {error}",
    "misfit": "does not reproduce the segment's own past, so do not rely on its figures.",
    "not_converged": "has not converged, so do not rely on its figures.",
}


def close_main_model(
    job: SegmentJob, mapper: Mapper = serial, shelf: Shelf | None = None
) -> SegmentOutcome:
    """The segment with its benchmarks, and without its challengers."""
    started = time.perf_counter()
    benchmarks, fits = signed_benchmarks(job, benchmarks_of(job)), Fits(mapper, shelf)
    ready = time.perf_counter()
    try:
        outcome = _main_outcome(job, benchmarks, fits)
    except NotApplicableError as error:
        outcome = failed_segment(job, str(error))
    return replace(
        outcome,
        result=replace(outcome.result, benchmarks=benchmarks),
        fit_files=fits.files,
        fit_sources=fits.sources,
        seconds={"benchmarks": ready - started, job.model.name: time.perf_counter() - ready},
    )


def close_challenger(
    run: ModelRun, job: SegmentJob, mapper: Mapper = serial, shelf: Shelf | None = None
) -> Outcome[ModelResult]:
    """One challenger, under the same judgements and treaties as the main model."""
    started, fits = time.perf_counter(), Fits(mapper, shelf)
    try:
        result = as_challenger(untimed(reserve_with(job, run, fits)))
    except NotApplicableError as error:
        result = failed_challenger(run, job, str(error)).result
    seconds = {run.name: time.perf_counter() - started}
    return Outcome(result, fit_files=fits.files, fit_sources=fits.sources, seconds=seconds)


def reserve_with(job: SegmentJob, run: ModelRun, fits: Fits) -> ModelResult:
    """One model's figures, with no draws. Raises NotApplicableError."""
    benchmarks = signed_benchmarks(job, benchmarks_of(job, simulated=False))
    fit = adjusted_fit(job, run, fits)
    return model_result(job, run, fit, benchmarks, fits)[0]


def untimed(result: ModelResult) -> ModelResult:
    """The main model's sampling time is to be the only entry that differs between two runs."""
    assert result.diagnostics is not None
    return replace(result, diagnostics=replace(result.diagnostics, sampling_seconds=None))


def failed_segment(job: SegmentJob, reason: str) -> SegmentOutcome:
    """What stands for a segment whose main model could not be fitted."""
    return Outcome(segment_result(job, failed_challenger(job.model, job, reason).result))


def failed_challenger(run: ModelRun, _: SegmentJob, reason: str) -> Outcome[ModelResult]:
    """What stands for a model that could not be fitted."""
    return Outcome(ModelResult(status="failed", model=run.name, error=reason))


def joined(
    job: SegmentJob, main: SegmentOutcome, *challengers: Outcome[ModelResult]
) -> SegmentOutcome:
    """The whole segment, from the outcomes of its models."""
    result = replace(main.result, challengers=tuple(each.result for each in challengers))
    warnings = [*weighed(result), *tail_advice(result, job.triangle)]
    for each in challengers:
        if fault := _CHALLENGERS_FAULTS.get(each.result.status):
            text = f"The challenger {each.result.model} {fault.format(error=each.result.error)}"
            warnings.append(Caution(text, "challenger"))
        main = replace(
            main,
            fit_files=main.fit_files | each.fit_files,
            fit_sources=main.fit_sources | each.fit_sources,
            seconds=main.seconds | each.seconds,
            cpu_seconds=main.cpu_seconds + each.cpu_seconds,
        )
    return replace(main, result=warned(result, *warnings))


def _main_outcome(job: SegmentJob, benchmarks: Benchmarks, fits: Fits) -> SegmentOutcome:
    judgements = fit_judgements(job, fits)  # first, so that two sets of draws are never held
    fit = adjusted_fit(job, job.model, fits)
    result, portfolio_draws = model_result(job, job.model, fit, benchmarks, fits)
    prepared = fit.reserving.prepared
    warnings = (
        *data_warnings(prepared.attritional.triangle),
        *prepared.warnings,
        *result.cautions,
        *signing_warnings(result),
    )
    segment = replace(
        segment_result(job, warned(result, *warnings)),
        fit=fit_record(job.signed.triangle, prepared.fitted.triangle, fit.fitted),
        large_claims=large_claims_of(job, fit.reserving),
        carried_inflation=carried_rate(prepared.attritional.triangle),
        fit_judgements=with_effects(judgements, job, fits),
    )
    segment = with_methods(segment, job, fit.reserving)
    segment = with_bridge(segment, job, benchmarks.chain_ladder, fits)
    segment = with_premiums(segment, job, fit.reserving, fits)
    segment = with_movement(job, segment, fit, fits)
    return Outcome(segment, *_dumped(job, fit.fitted), portfolio_draws)


def _dumped(job: SegmentJob, fitted: Fitted) -> tuple[Draws, Draws]:
    sample, pooled = fitted.sample, fitted.sample.pooled
    vectors = {n: v for n, v in pooled.vectors.items() if n in job.dump or v.ndim == 1}
    predictive: dict[str, np.ndarray] = {"reserve": pooled.reserve}
    if "by_origin" in job.dump:
        predictive["by_origin"] = fitted.cells.by_origin
    return (
        {name: sample.by_chain(draws) for name, draws in {**pooled.parameters, **vectors}.items()},
        {name: sample.by_chain(draws) for name, draws in predictive.items()},
    )


def segment_result(job: SegmentJob, result: ModelResult) -> SegmentResult:
    """A model's result, with what the job knows of the segment."""
    net = retained_data(job) if is_reinsured(job) else None
    recovered, source, job = job.recovered, job.net.triangle.source if job.net else "", job.signed
    result, reported = warned(result, *job.remarks, *result.cautions), job.data.reported
    return SegmentResult(
        name=job.name,
        line_of_business=job.line_of_business,
        currency=job.currency,
        valuation_date=job.valuation_date,
        triangle=triangle_record(job.triangle, job.source),
        reported=None if reported is None else triangle_record(reported, ""),
        recovered=recovered,
        net_triangle=triangle_record(net.triangle, source) if net else None,
        net_reported=triangle_record(net.reported, "") if net and net.reported else None,
        measure=job.data.measure,
        origin_basis=job.data.origin_basis,
        meaning=job.meaning,
        fx=job.fx,
        history=job.history,
        **{field.name: getattr(result, field.name) for field in fields(ModelResult)},
    )

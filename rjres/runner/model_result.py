"""One model's result for one segment: its adjusted draws, turned into figures and warnings."""

import math
from dataclasses import dataclass, replace

import numpy as np

from rjres.adjustments.preparation import Prepared, prepare
from rjres.adjustments.spec_labels import row_of
from rjres.cautions import cautions_of
from rjres.fitting.task import ModelRun
from rjres.mcmc.seeding import Stream
from rjres.models.classical.methods import classical_methods
from rjres.models.common.apriori import a_priori_ultimates
from rjres.results.classical import Benchmarks
from rjres.results.figures import OriginReserve
from rjres.results.run import ModelResult
from rjres.runner import model_warnings
from rjres.runner.adjusted_fit import AdjustedFit, adjusted_fit
from rjres.runner.close_warnings import reserve_warnings
from rjres.runner.segment_fits import SegmentFits
from rjres.solvency.figures import ModelFigures, amounts_to_come, model_figures
from rjres.spec.job import SegmentJob


@dataclass(frozen=True)
class SharedInputs:
    """What all the models of a segment share."""

    prepared: Prepared
    benchmarks: Benchmarks


@dataclass(frozen=True)
class ModelOutcome:
    result: ModelResult
    fit: AdjustedFit
    figures: ModelFigures


def shared_inputs(job: SegmentJob) -> SharedInputs:
    """The benchmarks see the earned claims, and none of the judgements."""
    prepared = prepare(job.data, job.terms)
    triangle = prepared.whole.triangle
    a_priori = a_priori_ultimates(triangle, job.model.settings.priors)
    for origin, selection in job.terms.selected.items():
        if selection.loss_ratio is not None and triangle.premium is not None:
            row = row_of(triangle, origin, "selected")
            a_priori[row] = selection.loss_ratio * triangle.premium[row]
    stream = Stream(job.seed).child(job.name, "benchmarks")
    return SharedInputs(prepared, classical_methods(prepared.whole, stream, a_priori))


def reserve_with(
    job: SegmentJob, run: ModelRun, shared: SharedInputs, fits: SegmentFits
) -> ModelOutcome:
    """Fit one model and work out all its figures. Raises NotApplicableError."""
    fit = adjusted_fit(job, run, shared.prepared, fits)
    figures, case = _figures(job, fit, shared), job.data.case_reserves
    total_case = None if case is None or np.isnan(case).any() else float(case.sum())
    result = replace(
        fit.fitted.result,
        reserve=figures.reserve,
        tail_reserve=figures.tail_reserve,
        by_origin=tuple(_origin(shared, job, fit, *each) for each in enumerate(figures.by_origin)),
        cash_flows=figures.cash_flows,
        one_year=figures.one_year,
        solvency=figures.solvency,
        model_mean=fit.model_mean if fit.steps else figures.reserve.mean,
        adjustments=fit.steps,
        unearned=float(fit.unearned.sum()),
        unreserved=fit.unreserved,
        case_reserves=total_case,
        ibnr=None if total_case is None else figures.reserve.mean - total_case,
        booked=figures.booked,
        risk_adjustment=figures.risk_adjustment,
        net=figures.net,
        sensitivities=figures.sensitivities,
    )
    # A gap from the chain ladder that the judgements account for needs no other reason.
    is_judged = any(step.kind not in ("unearned", "tail_factor") for step in fit.steps)
    ladder = shared.benchmarks.chain_ladder.mean
    warnings = (
        *reserve_warnings(result),
        *result.warnings,
        *model_warnings.setting_warnings(run),
        *(() if is_judged else model_warnings.chain_ladder_warnings(result, ladder)),
        *(
            ()
            if run.settings.tail.factor
            else model_warnings.horizon_warnings(result, job.triangle)
        ),
        *model_warnings.tail_warnings(result, job.triangle),
        *figures.warnings,
    )
    return ModelOutcome(
        replace(result, warnings=warnings, cautions=cautions_of(warnings)), fit, figures
    )


def _figures(job: SegmentJob, fit: AdjustedFit, shared: SharedInputs) -> ModelFigures:
    sample, prices = fit.fitted.sample, shared.prepared.prices
    reserve = sample.by_chain(sample.pooled.reserve)
    if not job.gives_provision:
        return amounts_to_come(job.triangle, reserve, fit.cells)
    return model_figures(
        job.triangle,
        reserve,
        fit.cells,
        job.solvency,
        job.line_of_business,
        shared.benchmarks,
        job.terms,
        prices.future_rates if prices else None,
    )


def _origin(
    shared: SharedInputs, job: SegmentJob, fit: AdjustedFit, row: int, origin: OriginReserve
) -> OriginReserve:
    data = job.data
    if data.earned is not None:
        origin = replace(origin, earned=float(data.earned[row]), unearned=float(fit.unearned[row]))
    premium = shared.prepared.whole.triangle.premium
    if premium is not None and not math.isnan(premium[row]):
        origin = replace(origin, premium=float(premium[row] * origin.earned))
    if (balances := data.case_reserves) is None or math.isnan(case := float(balances[row])):
        return origin
    return replace(origin, case_reserves=case, ibnr=origin.mean - case)

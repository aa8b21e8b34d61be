"""One model's result for one segment: its adjusted draws, turned into figures and warnings."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from rjres.adjustments.exposure import premium_shares, whole_periods
from rjres.adjustments.selection_keys import with_selected_ratios
from rjres.arrays import Floats
from rjres.cautions import Remark, warned
from rjres.close import model_warnings
from rjres.close.adjusted import AdjustedFit
from rjres.close.net import is_reinsured
from rjres.close.recoveries import with_recoveries
from rjres.close.retained import reinsured_by, with_net_balances
from rjres.close.segment_warnings import reserve_warnings
from rjres.close.young_origin import young_origin_warnings
from rjres.fitting.fits import Fits
from rjres.fitting.task import ModelRun
from rjres.mcmc.seeding import Stream
from rjres.models.classical.methods import classical_methods
from rjres.models.common.apriori import a_priori_ultimates
from rjres.results.classical import Benchmarks
from rjres.results.figures import OriginReserve
from rjres.results.run import ModelResult
from rjres.solvency.figures import with_provision
from rjres.solvency.reserve import with_reserve
from rjres.spec.job import SegmentJob


def benchmarks_of(job: SegmentJob, simulated: bool = True) -> Benchmarks:
    """They see the earned claims, and none of the judgements. The bootstrap is `simulated`."""
    data = whole_periods(job.data, job.terms.premium_basis)
    triangle = data.triangle
    a_priori = a_priori_ultimates(triangle, job.model.settings.priors)
    a_priori = with_selected_ratios(triangle, job.terms.selected, a_priori)
    stream = Stream(job.seed).child(job.name, "benchmarks") if simulated else None
    return classical_methods(data, stream, a_priori)


def model_result(
    job: SegmentJob, run: ModelRun, fit: AdjustedFit, benchmarks: Benchmarks, fits: Fits
) -> tuple[ModelResult, dict[str, Floats]]:
    """All the model's figures, and its draws for the portfolio. Raises NotApplicableError."""
    sample, cells, terms = fit.fitted.sample, fit.fitted.cells, job.terms
    reserve, draws = sample.by_chain(sample.pooled.reserve), dict[str, Floats]()
    own, reinsured = fit.fitted.result, None
    if job.gives_provision and is_reinsured(job):
        reinsured, own = reinsured_by(job, run, fit.projection, own, fits)
    as_read, job = job, job.signed
    result = with_reserve(own, job.triangle, reserve, cells)
    if job.gives_provision:
        inflation = fit.reserving.prepared.future_inflation
        result, draws = with_provision(
            result,
            job.triangle,
            reserve,
            cells,
            job.solvency,
            job.line_of_business,
            benchmarks.mack,
            terms,
            reinsured,
            inflation,
            job.ifrs17_basis,
        )
    result = with_recoveries(_with_balances(result, job, fit), fit.projection)
    result = with_net_balances(result, as_read)
    warnings = (
        *reserve_warnings(result),
        *young_origin_warnings(as_read, run, fit.reserving),
        *own.cautions,
        *_model_warnings(result, job, run, benchmarks),
        *result.cautions,
    )
    return warned(result, *warnings), draws


def _model_warnings(
    result: ModelResult, job: SegmentJob, run: ModelRun, benchmarks: Benchmarks
) -> Iterator[Remark]:
    yield from model_warnings.setting_warnings(run, job.data)
    # A reserve that rests on judgement has had its check.
    if all(step.kind in ("unearned", "tail_factor") for step in result.adjustments):
        yield from model_warnings.chain_ladder_warnings(benchmarks.chain_ladder.mean)
    if not run.settings.tail.factor:
        yield from model_warnings.horizon_warnings(result, job.triangle)
    yield from model_warnings.tail_warnings(result, job.triangle)


def _with_balances(result: ModelResult, job: SegmentJob, fit: AdjustedFit) -> ModelResult:
    """With what stands beside the reserve: earned shares, premium, case reserves and IBNR."""
    earned, cases = job.data.earned, job.data.case_reserves
    if cases is None and fit.projection.sign < 0:
        cases = np.zeros(job.triangle.shape[0])  # the claims' case reserves hold no recoveries
    premium, unearned = fit.reserving.triangle.premium, fit.reserving.unearned
    of_premium = premium_shares(job.data)

    def completed(row: int, origin: OriginReserve) -> OriginReserve:
        if earned is not None:
            origin = replace(origin, earned=float(earned[row]), unearned=float(unearned[row]))
        if premium is not None and not math.isnan(premium[row]):
            origin = replace(origin, premium=float(premium[row] * of_premium[row]))
        if cases is None or math.isnan(case := float(cases[row])):
            return origin
        return replace(origin, case_reserves=case, ibnr=origin.mean - case)

    result = replace(
        result, by_origin=tuple(completed(*each) for each in enumerate(result.by_origin))
    )
    if cases is None or np.isnan(cases).any():
        return result
    assert result.reserve is not None
    total = float(cases.sum())
    return replace(result, case_reserves=total, ibnr=result.reserve.mean - total)

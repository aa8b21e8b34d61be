"""Salvage and subrogation are projected as the positive amounts given, and then subtracted.

They come beside a segment's claims, under its key `recoveries`, or as a whole segment.
"""

from dataclasses import replace

from rjres.adjustments.payments import padded
from rjres.adjustments.registry import RECOVERIES
from rjres.close.net import recoveries_job, run_beside, size_beside, with_shared_terms
from rjres.close.pairing import in_order
from rjres.close.projection import Projection, copula_between, project, with_faults_of
from rjres.declarations import converted
from rjres.errors import NotApplicableError
from rjres.fitting.fits import Fits
from rjres.fitting.task import ModelRun
from rjres.models.common.cells import BY_DRAW
from rjres.results.adjustments import Adjustment
from rjres.results.classical import AnalyticOdp, Benchmarks, Bootstrap, Mack
from rjres.results.run import ModelResult
from rjres.solvency.figures import by_payment_period
from rjres.spec.job import SegmentJob


def subtract_recoveries(job: SegmentJob, run: ModelRun, claims: Projection, fits: Fits) -> None:
    """Project the job's recoveries, if it has any, and take them off each draw of `claims`.

    The one-year view then learns from the payments after them. Raises NotApplicableError.
    """
    if job.recovered is None:
        return
    reserving, payments = claims.reserving, claims.reserving.payments
    own = with_shared_terms(recoveries_job(job), job, reserving.prepared)
    size = size_beside(own.triangle, job.triangle)
    run = run_beside(run, size, payments.extra_periods, of_claims=False)
    try:
        back = project(own, run, fits, simulated=claims.result is not None)
    except NotApplicableError as error:
        raise NotApplicableError(
            f"The recoveries cannot be projected. {error} Or remove recoveries, and give the "
            "claims net of them."
        ) from None
    received = back.reserving.payments
    while payments.width != received.width:
        min(payments, received, key=lambda each: each.width).widen()
    order = copula_between(job, claims, back, RECOVERIES).order(claims.totals, back.totals)
    cells, means = claims.cells, received.means
    for name in (name for name in BY_DRAW if name not in ("signals", "unforeseen")):
        getattr(cells, name)[:] -= in_order(getattr(back.cells, name), order)
    cells.unforeseen[:] = 0  # paired on the whole reserve, next year's recoveries foretell some
    cells.cell_sums[:] -= payments.draws * means
    cells.paths[:] -= means[len(means) - cells.paths.shape[1] :]
    reserving.changes[RECOVERIES] = -means
    reserving.unearned -= back.reserving.unearned
    claims.less, claims.recovered = (back, order), means
    if claims.result is not None:
        claims.result = with_faults_of(back, "the recoveries", claims.result)


def change_sign(whole: Projection) -> None:
    """Turn every simulated amount of a whole segment of recoveries."""
    reserving, means = whole.reserving, whole.reserving.payments.means
    for name in (*BY_DRAW, "paths", "cell_sums"):
        getattr(whole.cells, name)[:] *= -1
    reserving.changes[RECOVERIES], reserving.unearned = -2 * means, 0 - reserving.unearned
    whole.recovered, whole.sign = means, -1


def recovery_steps(projection: Projection) -> tuple[Adjustment, ...]:
    """The last step to the reported mean, if there are recoveries."""
    if projection.recovered is None:
        return ()
    is_whole, changes = projection.less is None, projection.reserving.changes[RECOVERIES]
    step = Adjustment(
        kind=RECOVERIES,
        reason="The amounts are recoveries." if is_whole else "Salvage and subrogation to come.",
        effect=float(changes.sum()),
        by_origin=tuple(changes.sum(axis=1).tolist()),
        description="They were projected as positive amounts, and are subtracted from the claims.",
    )
    return (step,)


def with_recoveries(result: ModelResult, projection: Projection) -> ModelResult:
    """With the mean that has been subtracted: in all, by origin and by payment period."""
    if projection.recovered is None:
        return result
    means = padded(projection.recovered, projection.reserving.payments.width)
    by_origin = zip(result.by_origin, means.sum(axis=1).tolist(), strict=True)
    by_period = by_payment_period(means, projection.cells).sum(axis=0).tolist()
    return replace(
        result,
        recoveries=float(means.sum()),
        by_origin=tuple(replace(origin, recoveries=mean) for origin, mean in by_origin),
        cash_flows=tuple(
            replace(flow, recoveries=by_period[flow.period - 1]) for flow in result.cash_flows
        ),
    )


def signed_benchmarks(job: SegmentJob, benchmarks: Benchmarks) -> Benchmarks:
    """A segment of recoveries keeps the chain ladder alone, with its sign changed."""
    if not job.recoveries:
        return benchmarks
    reason = "It is not given for recoveries that are subtracted."
    return Benchmarks(
        converted(benchmarks.chain_ladder, -1),
        Mack(reason=reason),
        AnalyticOdp(reason=reason),
        Bootstrap(reason=reason),
    )

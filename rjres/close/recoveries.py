"""Recoveries are fitted and judged as the positive amounts given, and then change sign."""

from dataclasses import replace

from rjres.adjustments.registry import RECOVERIES
from rjres.arrays import Floats
from rjres.close.adjusted import AdjustedFit
from rjres.declarations import converted
from rjres.fitting.fit import Fitted
from rjres.fitting.fits import Fits
from rjres.models.common.cells import BY_DRAW
from rjres.results.adjustments import Adjustment
from rjres.results.classical import AnalyticOdp, Benchmarks, Bootstrap, Mack
from rjres.spec.job import SegmentJob


class _Subtracted(AdjustedFit):
    def share_by_period(self, fits: Fits, shares: Floats) -> Floats:
        return -super().share_by_period(fits, shares)


def signed_fit(job: SegmentJob, fit: AdjustedFit) -> AdjustedFit:
    """The fit as it enters the provision: for recoveries, with every simulated amount negative."""
    if not job.recoveries:
        return fit
    result, sample, cells = fit.fitted.result, fit.fitted.sample, fit.fitted.cells
    turned = {name: -getattr(cells, name) for name in (*BY_DRAW, "paths", "cell_sums")}
    pooled = replace(sample.pooled, reserve=-sample.pooled.reserve, cells=cells._replace(**turned))
    step = Adjustment(
        kind=RECOVERIES,
        reason="The amounts are recoveries.",
        effect=2 * float(pooled.reserve.mean()),
        description="They were projected as positive amounts, and are subtracted from the claims.",
    )
    result = replace(result, adjustments=(*result.adjustments, step), unearned=0 - result.unearned)
    reserving = replace(fit.reserving, unearned=0 - fit.reserving.unearned)
    return _Subtracted(Fitted(result, replace(sample, pooled=pooled)), reserving, fit.task)


def signed_benchmarks(job: SegmentJob, benchmarks: Benchmarks) -> Benchmarks:
    """Recoveries keep the chain ladder alone, with its sign changed."""
    if not job.recoveries:
        return benchmarks
    reason = "It is not given for recoveries that are subtracted."
    return Benchmarks(
        converted(benchmarks.chain_ladder, -1),
        Mack(reason=reason),
        AnalyticOdp(reason=reason),
        Bootstrap(reason=reason),
    )

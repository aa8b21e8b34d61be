"""One model on one segment, from its own mean through each adjustment to the reported draws."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from rjres.adjustments.payments import Payments
from rjres.adjustments.preparation import prepare
from rjres.adjustments.protocol import Reserving
from rjres.arrays import Floats
from rjres.close.effects import Judgements, stated_steps
from rjres.close.projection import Projection, adjust, fit_task, project, with_tail_scaled
from rjres.close.recoveries import change_sign, recovery_steps, subtract_recoveries
from rjres.errors import InputError
from rjres.fitting.fit import Fitted
from rjres.fitting.fits import Fits
from rjres.fitting.stored import name_of
from rjres.fitting.task import FitTask, ModelRun
from rjres.models.common.cells import CellTotals
from rjres.models.registry import MODELS
from rjres.spec.job import SegmentJob


@dataclass(frozen=True)
class AdjustedFit:
    """A fit after the adjustments, and with any recoveries subtracted."""

    fitted: Fitted
    """Its reserve and cells are the adjusted ones, and its result lists the steps."""
    projection: Projection

    @property
    def reserving(self) -> Reserving:
        return self.projection.reserving

    @property
    def task(self) -> FitTask:
        return self.projection.task

    def share_by_period(self, fits: Fits, shares: Floats) -> Floats:
        """Draws × payment periods: the adjusted payments of a share of each origin."""
        return self.projection.share_by_period(fits, shares)


def adjusted_fit(job: SegmentJob, run: ModelRun, fits: Fits) -> AdjustedFit:
    """Raises NotApplicableError.

    A judgement that changes the data costs a further fit, without it, to measure its effect.
    """
    made, prepared = Judgements(job.terms, run.settings), prepare(job.data, job.terms)
    reported = with_tail_scaled(fit_task(job, run, prepared), prepared, fits)

    def of_means(left: Judgements) -> Reserving:
        own = prepare(job.data, left.terms)
        return adjust(Payments(*fits.means(fit_task(job, run, own))), own, left)

    # The further fits come first, so that two sets of draws are never held at once.
    for left in (made.none, *(left for *_, left in made.each_removed(prepared))):
        with suppress(InputError):
            task = fit_task(job, run, prepare(job.data, left.terms))
            if name_of(task) != name_of(reported):
                fits.means(task)
    fitted = fits.draws(reported, parameters=run is job.model)
    origins, pooled = job.triangle.origins, fitted.sample.pooled
    reserving = adjust(
        Payments(fitted.cells, pooled.fitted), prepared, made, stream=reported.stream
    )
    projection = Projection(reserving, reported, fitted.result)
    own_mean, steps = stated_steps(made, of_means)
    if not steps:
        rounded = MODELS[run.name].rounds_cells
        own_mean = float((projection.totals if rounded else pooled.reserve).mean())

    subtract_recoveries(job, run, projection, fits)
    if job.recoveries:
        change_sign(projection)
    if reserving.steps or projection.recovered is not None or MODELS[run.name].rounds_cells:
        pooled = replace(pooled, reserve=projection.totals, cells=projection.cells)
    result = replace(
        projection.result or fitted.result,
        model_mean=own_mean,
        adjustments=(*steps, *recovery_steps(projection)),
        unearned=float(reserving.unearned.sum()),
        unreserved=tuple(origins[row] for row in np.flatnonzero(reserving.unreserved)),
    )
    return AdjustedFit(Fitted(result, replace(fitted.sample, pooled=pooled)), projection)


def adjusted_means(job: SegmentJob, run: ModelRun, fits: Fits) -> CellTotals:
    """The mean cells of `adjusted_fit`, as one draw. A whole segment of recoveries stays positive.

    Raises NotApplicableError or InputError.
    """
    projection = project(job, run, fits, simulated=False)
    subtract_recoveries(job, run, projection, fits)
    return projection.cells

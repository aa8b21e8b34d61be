"""One model on one segment, from its own mean through each adjustment to the reported draws."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from rjres.adjustments.payments import Payments
from rjres.adjustments.preparation import prepare
from rjres.adjustments.protocol import Prepared, Reserving
from rjres.adjustments.registry import ADJUSTERS
from rjres.adjustments.tail_factor import tail_scale
from rjres.arrays import Floats
from rjres.close.effects import Judgements, stated_steps
from rjres.errors import InputError
from rjres.fitting.fit import Fitted
from rjres.fitting.fits import Fits
from rjres.fitting.stored import name_of
from rjres.fitting.task import FitTask, ModelRun
from rjres.models.common.apriori import a_priori_ultimates, with_ultimates
from rjres.models.common.cells import CellTotals
from rjres.models.registry import MODELS
from rjres.spec.job import SegmentJob


@dataclass(frozen=True)
class AdjustedFit:
    """A fit after the adjustments."""

    fitted: Fitted
    """Its reserve and cells are the adjusted ones, and its result lists the steps."""
    reserving: Reserving
    task: FitTask

    def share_by_period(self, fits: Fits, shares: Floats) -> Floats:
        """Draws × payment periods: the adjusted payments of a share of each origin."""
        payments = self.reserving.payments
        if (shares == shares[0]).all():
            return shares[0] * payments.cells.by_period
        return payments.with_changes(fits.share_by_period(self.task, shares), shares)


def adjusted_fit(job: SegmentJob, run: ModelRun, fits: Fits) -> AdjustedFit:
    """Raises NotApplicableError.

    A judgement that changes the data costs a further fit, without it, to measure its effect.
    """
    made, prepared = Judgements(job.terms, run.settings), prepare(job.data, job.terms)
    reported = _with_tail_scaled(fit_task(job, run, prepared), prepared, fits)

    def of_means(left: Judgements) -> Reserving:
        own = prepare(job.data, left.terms)
        return _adjust(Payments(*fits.means(fit_task(job, run, own))), own, left)

    # The further fits come first, so that two sets of draws are never held at once.
    for left in (made.none, *(left for *_, left in made.each_removed(prepared))):
        with suppress(InputError):
            task = fit_task(job, run, prepare(job.data, left.terms))
            if name_of(task) != name_of(reported):
                fits.means(task)
    fitted = fits.draws(reported, parameters=run is job.model)
    payments = Payments(fitted.cells, fitted.sample.pooled.fitted)
    reserving = _adjust(payments, prepared, made)
    own_mean, steps = stated_steps(made, of_means)

    origins, pooled = job.triangle.origins, fitted.sample.pooled
    if reserving.steps or MODELS[run.name].rounds_cells:
        pooled = replace(pooled, reserve=payments.cells.by_origin.sum(axis=1), cells=payments.cells)
    result = replace(
        fitted.result,
        model_mean=own_mean if steps else float(pooled.reserve.mean()),
        adjustments=steps,
        unearned=float(reserving.unearned.sum()),
        unreserved=tuple(origins[row] for row in np.flatnonzero(reserving.unreserved)),
    )
    return AdjustedFit(Fitted(result, replace(fitted.sample, pooled=pooled)), reserving, reported)


def adjusted_means(job: SegmentJob, run: ModelRun, fits: Fits) -> CellTotals:
    """The mean cells of `adjusted_fit`, as one draw. Raises NotApplicableError or InputError."""
    prepared = prepare(job.data, job.terms)
    task = _with_tail_scaled(fit_task(job, run, prepared), prepared, fits)
    payments = Payments(*fits.means(task))
    return _adjust(payments, prepared, Judgements(job.terms, run.settings)).payments.cells


def fit_task(job: SegmentJob, run: ModelRun, prepared: Prepared) -> FitTask:
    """The model on the prepared data, with its a priori ultimates at the same prices."""
    task = replace(job.task(run), data=prepared.fitted, tally=prepared.tally)
    if prepared.ultimate_deflators is None:
        return task
    settings = run.settings
    a_priori = a_priori_ultimates(prepared.whole.triangle, settings.priors)
    priors = with_ultimates(
        settings.priors, task.data.triangle, a_priori * prepared.ultimate_deflators
    )
    return replace(task, run=replace(task.run, settings=replace(settings, priors=priors)))


def _with_tail_scaled(task: FitTask, prepared: Prepared, fits: Fits) -> FitTask:
    """With `tail.factor`, a first run of the same chains finds the scale of every draw's tail."""
    if (factor := task.run.settings.tail.factor) is None:
        return task
    scale = tail_scale(Payments(*fits.means(task)), prepared.attritional.triangle, factor)
    return replace(task, tally=replace(task.tally, tail_weight=scale))


def _adjust(payments: Payments, prepared: Prepared, made: Judgements) -> Reserving:
    """Make each adjustment in turn."""
    origins = prepared.whole.triangle.shape[0]
    reserving = Reserving(
        payments,
        prepared,
        made.settings,
        unearned=np.zeros(origins),
        by_hand=np.zeros(origins),
        unseen=np.zeros(origins, dtype=bool),
        unreserved=np.zeros(origins, dtype=bool),
    )
    for adjuster in ADJUSTERS:
        reserving.steps += adjuster.apply(reserving, made.terms)
    return reserving

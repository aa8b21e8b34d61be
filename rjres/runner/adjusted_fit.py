"""One model on one segment, from its own mean through each adjustment to the reported draws."""

from dataclasses import dataclass, replace

import numpy as np

from rjres.adjustments.exposure import keep_earned, whole_means
from rjres.adjustments.large_losses import add_large_losses, large_loss_reserves
from rjres.adjustments.payments import Payments
from rjres.adjustments.preparation import Prepared
from rjres.adjustments.selections import apply_selections, selected_rows
from rjres.adjustments.tail_factor import apply_tail_factor, tail_scale
from rjres.adjustments.unpaid_origins import reserve_unpaid
from rjres.arrays import Floats
from rjres.fitting.fit import Fitted
from rjres.fitting.task import FitTask, ModelRun
from rjres.models.common.apriori import a_priori_ultimates, with_ultimates
from rjres.models.common.cells import CellTotals
from rjres.results.adjustments import Adjustment
from rjres.runner.segment_fits import SegmentFits, same_means
from rjres.spec.job import SegmentJob


@dataclass(frozen=True)
class AdjustedFit:
    fitted: Fitted
    """Its reserve and cells are the adjusted ones."""
    cells: CellTotals
    steps: tuple[Adjustment, ...]
    model_mean: float
    unearned: Floats
    """By origin."""
    unreserved: tuple[str, ...]


@dataclass(frozen=True)
class _StageMeans:
    """The model's own mean reserves by origin, on the like-named data of `Prepared`."""

    whole: Floats
    attritional: Floats
    real: Floats


@dataclass(frozen=True)
class _Adjusted:
    steps: list[Adjustment]
    unearned: Floats
    unreserved: tuple[str, ...]


def adjusted_fit(
    job: SegmentJob, run: ModelRun, prepared: Prepared, fits: SegmentFits
) -> AdjustedFit:
    """Raises NotApplicableError.

    Large losses and inflation change the data, so their effects each cost a further fit.
    """
    task = fit_task(job, run, prepared)
    earlier = (replace(job.task(run), data=data) for data in (prepared.whole, prepared.attritional))
    stages = [task if each.data is prepared.real else each for each in earlier] + [task]
    reported = _with_tail_scaled(task, prepared, fits)
    # The further fits come first, so that two sets of draws are never held at once.
    for stage in stages:
        if not same_means(stage, reported):
            fits.means(stage)
    fitted, payments = fits.draws(reported)
    means = _StageMeans(*(_by_origin(fits.means(stage)) for stage in stages))
    adjusted = _adjust(payments, job, run, prepared, means)

    pooled = fitted.sample.pooled
    if adjusted.steps:
        pooled = replace(pooled, reserve=payments.cells.by_origin.sum(axis=1), cells=payments.cells)
    return AdjustedFit(
        fitted=replace(fitted, sample=replace(fitted.sample, pooled=pooled)),
        cells=payments.cells,
        steps=tuple(adjusted.steps),
        model_mean=float(means.whole.sum()),
        unearned=adjusted.unearned,
        unreserved=adjusted.unreserved,
    )


def adjusted_means(
    job: SegmentJob, run: ModelRun, prepared: Prepared, fits: SegmentFits
) -> CellTotals:
    """The mean of what `adjusted_fit` gives, as one draw. Raises NotApplicableError."""
    payments = fits.means(_with_tail_scaled(fit_task(job, run, prepared), prepared, fits))
    own = _by_origin(payments)  # the stages bear only on the steps' effects, which are not wanted
    _adjust(payments, job, run, prepared, _StageMeans(own, own, own))
    return payments.cells


def fit_task(job: SegmentJob, run: ModelRun, prepared: Prepared) -> FitTask:
    """The fit that the reported draws come from."""
    task = replace(job.task(run), data=prepared.real, tally=prepared.tally)
    if prepared.ultimate_deflators is None:
        return task
    settings = run.settings
    a_priori = a_priori_ultimates(prepared.whole.triangle, settings.priors)
    priors = with_ultimates(
        settings.priors, task.data.triangle, a_priori * prepared.ultimate_deflators
    )
    return replace(task, run=replace(task.run, settings=replace(settings, priors=priors)))


def _by_origin(payments: Payments) -> Floats:
    return whole_means(payments).sum(axis=1)


def _with_tail_scaled(task: FitTask, prepared: Prepared, fits: SegmentFits) -> FitTask:
    """With `tail.factor`, a first run of the same chains finds the scale of every draw's tail."""
    if (factor := task.run.settings.tail.factor) is None:
        return task
    scale = tail_scale(fits.means(task), prepared.attritional.triangle, factor)
    return replace(task, tally=replace(task.tally, tail_weight=scale))


def _adjust(
    payments: Payments, job: SegmentJob, run: ModelRun, prepared: Prepared, means: _StageMeans
) -> _Adjusted:
    """Make each adjustment to the payments, in order."""
    terms, triangle, steps = job.terms, job.triangle, []
    if prepared.prices:
        steps.append(
            Adjustment(
                kind="inflation",
                reason="Future inflation is set apart from what the triangle carries forward.",
                description=prepared.prices.description,
                effect=float(means.real.sum() - means.attritional.sum()),
            )
        )
    if (tail := run.settings.tail).factor is not None:
        usual, before = prepared.attritional.triangle, float(means.real.sum())
        steps.append(apply_tail_factor(payments, usual, tail.factor, tail.reason or "", before))
    cut, unearned = keep_earned(payments, prepared.attritional)
    a_priori = a_priori_ultimates(prepared.whole.triangle, run.settings.priors)
    selected = selected_rows(triangle, terms.selected)
    unpaid = reserve_unpaid(payments, prepared.attritional, a_priori, selected)
    steps += [*cut, *unpaid.steps]
    on_top = payments.means[:, triangle.shape[1] :].sum(axis=1)
    on_top += large_loss_reserves(triangle, terms.large_losses)
    refitted = means.attritional - means.whole
    steps += add_large_losses(payments, triangle, terms.large_losses, refitted)
    steps += apply_selections(
        payments, triangle, terms.selected, prepared.expected, on_top, unpaid.unseen
    )
    unreserved = tuple(triangle.origins[row] for row in np.flatnonzero(unpaid.unreserved))
    return _Adjusted(steps, unearned + unpaid.unearned, unreserved)

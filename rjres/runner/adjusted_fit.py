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
from rjres.fitting.fit import Fitted, fit_model
from rjres.fitting.sampling import Mapper
from rjres.fitting.task import FitTask, ModelRun
from rjres.models.common.apriori import a_priori_ultimates, with_ultimates
from rjres.models.common.cells import CellTotals
from rjres.results.adjustments import Adjustment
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


def adjusted_fit(
    job: SegmentJob, run: ModelRun, prepared: Prepared, mapper: Mapper, effects: bool = True
) -> AdjustedFit:
    """Raises NotApplicableError.

    Large losses and inflation change the data, so their `effects` each cost a further fit.
    """
    terms, triangle, task = job.terms, job.triangle, job.task(run)
    a_priori = a_priori_ultimates(prepared.whole.triangle, run.settings.priors)
    earlier = _earlier_means(task, prepared, mapper) if effects else []
    task = fit_task(job, run, prepared)
    fitted, payments = _simulate(task, mapper)
    stages = [*earlier, whole_means(payments).sum(axis=1)]

    steps = []
    attritional = stages[min(prepared.attritional is not prepared.whole, len(stages) - 1)]
    if prepared.prices:
        steps.append(
            Adjustment(
                kind="inflation",
                reason="Future inflation is set apart from what the triangle carries forward.",
                description=prepared.prices.description,
                effect=float(stages[-1].sum() - attritional.sum()),
            )
        )
    if (tail := run.settings.tail).factor is not None:
        usual = prepared.attritional.triangle
        tally = replace(task.tally, tail_weight=tail_scale(payments, usual, tail.factor))
        del fitted, payments  # the same chains are run again, and need the room
        fitted, payments = _simulate(replace(task, tally=tally), mapper)
        before = float(stages[-1].sum())
        steps.append(apply_tail_factor(payments, usual, tail.factor, tail.reason or "", before))
    cut, unearned = keep_earned(payments, prepared.attritional)
    selected = selected_rows(triangle, terms.selected)
    unpaid = reserve_unpaid(payments, prepared.attritional, a_priori, selected)
    steps += [*cut, *unpaid.steps]
    on_top = payments.means[:, triangle.shape[1] :].sum(axis=1)
    on_top += large_loss_reserves(triangle, terms.large_losses)
    steps += add_large_losses(payments, triangle, terms.large_losses, attritional - stages[0])
    steps += apply_selections(
        payments, triangle, terms.selected, prepared.expected, on_top, unpaid.unseen
    )

    pooled = fitted.sample.pooled
    if steps:
        pooled = replace(pooled, reserve=payments.cells.by_origin.sum(axis=1), cells=payments.cells)
    return AdjustedFit(
        fitted=replace(fitted, sample=replace(fitted.sample, pooled=pooled)),
        cells=payments.cells,
        steps=tuple(steps),
        model_mean=float(stages[0].sum()),
        unearned=unearned + unpaid.unearned,
        unreserved=tuple(triangle.origins[row] for row in np.flatnonzero(unpaid.unreserved)),
    )


def _simulate(task: FitTask, mapper: Mapper) -> tuple[Fitted, Payments]:
    fitted = fit_model(task, mapper)
    pooled = fitted.sample.pooled
    assert pooled.cells is not None
    return fitted, Payments(pooled.cells, pooled.fitted, task.tally.retained is not None)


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


def _earlier_means(task: FitTask, prepared: Prepared, mapper: Mapper) -> list[Floats]:
    """The mean reserves by origin on the data before each step that changed them."""
    means = []
    for data, after in (
        (prepared.whole, prepared.attritional),
        (prepared.attritional, prepared.real),
    ):
        if data is not after:
            cells = fit_model(replace(task, data=data, vectors=False), mapper).sample.pooled.cells
            assert cells is not None
            means.append(cells.by_origin.mean(axis=0))
    return means

"""One triangle's payments after the adjustments, and less any recoveries."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any, get_args

import numpy as np

from rjres.adjustments.payments import Payments, padded
from rjres.adjustments.preparation import prepare
from rjres.adjustments.protocol import MODEL, Prepared, Reserving
from rjres.adjustments.registry import ADJUSTERS
from rjres.adjustments.tail_factor import tail_scale
from rjres.adjustments.terms import CloseTerms
from rjres.arrays import Floats, Ints
from rjres.cautions import Caution, warned
from rjres.close.effects import Judgements
from rjres.close.pairing import Copula, cell_correlation, in_order
from rjres.fitting.fits import Fits
from rjres.fitting.task import FitTask, ModelRun
from rjres.mcmc.seeding import Stream
from rjres.models.common.apriori import a_priori_ultimates, with_ultimates
from rjres.models.common.cells import BY_DRAW, CellTotals
from rjres.results.run import ModelResult, Status
from rjres.spec.job import SegmentJob
from rjres.text import named

_FAULTS = {
    "not_converged": "has not converged",
    "misfit": "does not reproduce its own past",
}


@dataclass
class Projection:
    """It holds draws, or only their means as a single draw."""

    reserving: Reserving
    task: FitTask
    result: ModelResult | None = None
    """What the fit found; None where there are only means."""
    less: "tuple[Projection, Ints] | None" = field(default=None, repr=False)
    """The recoveries that have been subtracted, and the order in which their draws were taken."""
    recovered: Floats | None = None
    """Origins × columns: the mean recoveries to come, as positive amounts."""
    sign: int = 1
    """-1 once a whole segment of recoveries has been turned."""

    @property
    def cells(self) -> CellTotals:
        return self.reserving.payments.cells

    @property
    def totals(self) -> Floats:
        return self.cells.by_origin.sum(axis=1)

    def share_by_period(self, fits: Fits, shares: Floats) -> Floats:
        """Draws × payment periods: the adjusted payments of a share of each origin."""
        if (shares == shares[0]).all():
            return shares[0] * self.cells.by_period
        simulated = fits.share_by_period(self.task, shares)
        by_period = self.reserving.payments.with_changes(simulated, shares)
        if self.less:
            by_period -= in_order(self.less[0].share_by_period(fits, shares), self.less[1])
        return self.sign * by_period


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


def with_tail_scaled(task: FitTask, prepared: Prepared, fits: Fits) -> FitTask:
    """With `tail.factor`, a first run of the same chains finds the scale of every draw's tail."""
    if (factor := task.run.settings.tail.factor) is None:
        return task
    scale = tail_scale(Payments(*fits.means(task)), prepared.attritional.triangle, factor)
    return replace(task, tally=replace(task.tally, tail_weight=scale))


def adjust(
    payments: Payments,
    prepared: Prepared,
    made: Judgements,
    gross: CloseTerms | None = None,
    stream: Stream | None = None,
) -> Reserving:
    """Make each adjustment in turn.

    `gross` is given for net claims: an unpaid origin that it selects is left to that selection.
    """
    origins = prepared.whole.triangle.shape[0]
    reserving = Reserving(
        payments,
        prepared,
        made.settings,
        unearned=np.zeros(origins),
        unseen=np.zeros(origins, dtype=bool),
        unreserved=np.zeros(origins, dtype=bool),
        stream=stream or Stream(0),
        unceded=np.zeros((origins, 0)),
        changes={MODEL: payments.means},
    )
    for adjuster in ADJUSTERS:
        before = payments.means
        terms = gross if gross and adjuster.kind == "unpaid_origin" else made.terms
        if steps := list(adjuster.apply(reserving, terms)):
            reserving.steps += steps
            reserving.changes[adjuster.kind] = payments.means - padded(before, payments.width)
    return reserving


def project(
    job: SegmentJob, run: ModelRun, fits: Fits, *, simulated: bool, gross: CloseTerms | None = None
) -> Projection:
    """Before any recoveries, and with no effect measured. Raises NotApplicableError."""
    prepared, result = prepare(job.data, job.terms), None
    task = with_tail_scaled(fit_task(job, run, prepared), prepared, fits)
    if simulated:
        fitted = fits.draws(task)
        payments, result = Payments(fitted.cells, fitted.sample.pooled.fitted), fitted.result
    else:
        payments = Payments(*fits.means(task))
    reserving = adjust(payments, prepared, Judgements(job.terms, run.settings), gross, task.stream)
    return Projection(reserving, task, result)


def copula_between(job: SegmentJob, whole: Projection, part: Projection, name: str) -> Copula:
    """From the cells that the two were fitted to."""
    triangles = (each.reserving.prepared.fitted.triangle for each in (whole, part))
    return Copula(cell_correlation(*triangles), Stream(job.seed).child(job.name, name))


def paired_cells(cells: CellTotals, order: Ints) -> CellTotals:
    """With the draws in that order."""
    sums: dict[str, Any] = {name: in_order(getattr(cells, name), order) for name in BY_DRAW}
    return cells._replace(**sums, cell_sums=cells.cell_sums * (len(order) / len(cells.tail)))


def with_faults_of(part: Projection, name: str, result: ModelResult) -> ModelResult:
    """The result with the worse of the two statuses, and the part's own warnings."""
    assert part.result is not None
    status = max(result.status, part.result.status, key=get_args(Status).index)
    return warned(replace(result, status=status), *result.cautions, *_faults(part, name, result))


def _faults(part: Projection, name: str, result: ModelResult) -> Iterator[Caution]:
    assert part.result is not None
    fault = _FAULTS.get(part.result.status)
    if fault:
        yield Caution(
            f"The projection of {name} {fault}, so do not rely on it.", part.result.status
        )
    for each in part.result.cautions:
        if each.text not in result.warnings:
            yield Caution(f"For {name}: {each.text}", rank=each.rank if fault else "note")
    if (gaps := part.reserving.unreserved).any():
        origins = named("origin", part.reserving.triangle.origins, gaps)
        yield Caution(
            f"For {name}, nothing is projected for {origins}, for want of any amount so far. "
            "Give a premium to project from.",
            "further_fit_incomplete",
        )

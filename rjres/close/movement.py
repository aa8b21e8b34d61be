"""One segment since its last close: today's data are reserved again with that close's settings."""

from dataclasses import replace
from functools import cache

import numpy as np

from rjres.adjustments.reinsurance import Reinsured
from rjres.arrays import Floats
from rjres.cautions import Caution, Remark, warned
from rjres.close.adjusted import AdjustedFit, adjusted_means
from rjres.close.ceded import ceded_as_before, ceded_of_earlier, ceded_since, ceded_today
from rjres.close.net import as_last_closed
from rjres.close.retained import reinsured_by
from rjres.close.segment_warnings import movement_warnings
from rjres.errors import InputError, NotApplicableError
from rjres.fitting.fits import Fits
from rjres.fitting.task import ModelRun
from rjres.models.common.cells import CellTotals
from rjres.results.run import SegmentResult
from rjres.solvency.balance_sheet.default import default_probability
from rjres.solvency.figures import by_payment_period
from rjres.solvency.ifrs17.measurement import incurred_claims
from rjres.solvency.ifrs17.roll_forward import NO_LAST_CLOSE, with_roll_forward
from rjres.solvency.movement import net_movement, period_since, segment_movement
from rjres.spec.job import SegmentJob


def with_movement(
    job: SegmentJob, segment: SegmentResult, fit: AdjustedFit, fits: Fits
) -> SegmentResult:
    """With its IFRS 17 figures and its walks from the last close, where the spec asks for them."""
    provision, opening, net = segment.solvency, job.opening, segment.net
    if provision is None or not (opening or job.terms.ifrs17):
        return segment
    today, basis = _payments(fit.fitted.cells), job.ifrs17_basis or job.solvency
    passed_on, measured = ceded_today(job, segment, today), None
    if job.terms.ifrs17:
        chance = default_probability(job.terms.reinsurance)
        measured = incurred_claims(segment, basis, today, passed_on, chance)
    if opening is None:
        return replace(segment, ifrs17=measured and replace(measured, missing=(NO_LAST_CLOSE,)))

    data, year = job.signed.data, job.triangle.calendar.periods_per_year
    warnings: tuple[Remark, ...] = ()

    @cache
    def draws() -> Reinsured:
        return reinsured_by(job, job.model, fit.projection, segment, fits)[0]

    def earlier_ceded(earlier: Floats) -> Floats | None:
        return (
            None if passed_on is None else ceded_of_earlier(job, today, passed_on, earlier, draws)
        )

    try:
        last, run = _as_last_closed(job)
        as_before = (
            job.sign * _payments(adjusted_means(last, run, fits)) if last is not job else today
        )
        period = period_since(opening, data, as_before.sum(axis=1))
        passed_before = reviewed = earlier_ceded(period.earlier)
        if reviewed is not None and opening.beside and not opening.is_new:
            passed_before = ceded_as_before(
                job, (last, run), as_before, period.earlier, reviewed, fits, draws
            )
    except (InputError, NotApplicableError) as error:
        words = (
            "The last close's settings cannot be applied to today's data, so the movement's "
            f"experience also holds the change in them. {error}"
        )
        opening = replace(opening, notes=(*opening.notes, words))
        warnings = (Caution(words, "movement_not_split"),)
        as_before, period = today, period_since(opening, data, today.sum(axis=1))
        passed_before = reviewed = earlier_ceded(period.earlier)

    earlier = period.earlier @ as_before, period.earlier @ today
    gross, ceded = period.claims(opening.claims, earlier, today, period.paid, year), None
    movement = segment_movement(opening, data, job.solvency, provision.best_estimate, period, gross)
    if (
        passed_on is not None
        and passed_before is not None
        and reviewed is not None
        and opening.beside
    ):
        cession, recovered = opening.beside.ceded, ceded_since(job, opening, period.paid)
        expected = cession.claims if cession else ()
        ceded = period.claims(expected, (passed_before, reviewed), passed_on, recovered, year)
        walked = net_movement(
            opening,
            movement,
            ceded,
            job.solvency,
            recoverable=net.ceded_best_estimate if net else 0.0,
            default_adjustment=(net.default_adjustment if net else None) or 0.0,
            recovered=float(sum(recovered[origin.row] for origin in opening.origins)),
        )
        movement = replace(movement, net=walked)
    measured = measured and with_roll_forward(measured, opening, basis, gross, ceded)
    segment = replace(segment, movement=movement, ifrs17=measured)
    own = len(job.remarks)
    remarks = (*movement_warnings(movement), *warnings)
    return warned(segment, *segment.cautions[:own], *remarks, *segment.cautions[own:])


def _as_last_closed(job: SegmentJob) -> tuple[SegmentJob, ModelRun]:
    """On today's random numbers, so that a small change is not lost in Monte Carlo error."""
    if (last := job.last_settings) is None:
        return job, job.model
    excluded = np.zeros(job.triangle.shape, dtype=bool)
    for place in last.excluded:
        excluded[place] = True
    premium = job.triangle.premium if last.has_premium else None
    data = replace(
        job.data,
        triangle=replace(job.triangle, premium=premium),
        reported=job.data.reported if last.has_reported else None,
        tail_benchmark=last.tail_benchmark,
    ).excluding(excluded)
    job = replace(job, data=data, terms=last.terms, dump=frozenset())
    return as_last_closed(job, last), last.model


def _payments(cells: CellTotals) -> Floats:
    return by_payment_period(cells.cell_sums / len(cells.tail), cells)

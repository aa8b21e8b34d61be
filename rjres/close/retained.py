"""What the insurer retains: a net triangle's own projection, and then the other treaties."""

from collections.abc import Container
from dataclasses import replace

import numpy as np

from rjres.adjustments.loads import LOAD
from rjres.adjustments.payments import padded
from rjres.adjustments.protocol import MODEL, Reserving
from rjres.adjustments.registry import RECOVERIES
from rjres.adjustments.reinsurance import NetDraws, Reinsured, reinsure
from rjres.adjustments.selection_keys import keys_by_row
from rjres.arrays import Floats
from rjres.cautions import Caution, Rank, warned
from rjres.close.net import net_job, retained_data, run_beside, size_beside, with_shared_terms
from rjres.close.pairing import in_order
from rjres.close.projection import (
    Projection,
    copula_between,
    paired_cells,
    project,
    with_faults_of,
)
from rjres.close.recoveries import recovery_steps, subtract_recoveries
from rjres.close.segment_warnings import WELL_BELOW
from rjres.errors import NotApplicableError
from rjres.fitting.fits import Fits
from rjres.fitting.task import ModelRun
from rjres.results.adjustments import Adjustment
from rjres.results.run import ModelResult
from rjres.solvency.figures import by_payment_period
from rjres.spec.job import SegmentJob
from rjres.text import amount, named

_REPEATED = (MODEL, "inflation", "tail_factor", "unearned", "unpaid_origin")
"""What the net projection does just as the gross one does."""
_IN_NET_AMOUNTS = ("large_loss", RECOVERIES)
_ROUNDING = 1e-9
_MATERIAL = 0.01
"""Of the gross reserve: a smaller excess of net over gross is told in a note."""


def reinsured_by(
    job: SegmentJob, run: ModelRun, gross: Projection, result: ModelResult, fits: Fits
) -> tuple[Reinsured, ModelResult]:
    """The retained draws, each beside its gross one, and `result` with the net fit's status.

    Raises NotApplicableError.
    """
    treaties, unceded = job.terms.reinsurance, _by_period(gross.reserving.unceded, gross, gross)
    if job.net is None:
        return reinsure(
            job.triangle, treaties, lambda shares: gross.share_by_period(fits, shares), unceded
        ), result
    net = _net_projection(job, run, gross, fits)
    copula = copula_between(job, gross, net, "net")
    order, periods = copula.order(gross.totals, net.totals), unceded.shape[1]
    cells = paired_cells(net.cells, order)
    draws = NetDraws(
        cells._replace(by_period=_folded(cells.by_period, periods)),
        _by_period(net.reserving.payments.means, net, gross),
        (*(s for s in net.reserving.steps if s.kind not in _REPEATED), *recovery_steps(net)),
        copula.correlation,
        copula.paired,
    )

    def share_of(shares: Floats) -> Floats:
        return _folded(in_order(net.share_by_period(fits, shares), order), periods)

    result = with_faults_of(net, "the net claims", result)
    doubts = *_above_gross(gross.reserving, net.reserving), *_below_case_reserves(net)
    result = warned(result, *result.cautions, *doubts)
    return reinsure(job.triangle, treaties, share_of, unceded, draws), result


def retained_means(job: SegmentJob, run: ModelRun, fits: Fits, shares: Floats) -> Floats:
    """Origins × payment periods, where a quota share leaves these `shares`, and before any cover.

    Raises NotApplicableError or InputError.
    """
    gross = project(job, run, fits, simulated=False)
    subtract_recoveries(job, run, gross, fits)
    net = gross if job.net is None else _net_projection(job, run, gross, fits)
    unceded = _by_period(gross.reserving.unceded, gross, gross)
    shared = _by_period(net.reserving.payments.means, net, gross) - unceded
    return shares[:, None] * shared + unceded


def with_net_balances(result: ModelResult, job: SegmentJob) -> ModelResult:
    """With each origin's net paid claims, case reserves and IBNR."""
    if result.net is None:
        return result
    data = retained_data(job)
    cases = np.full(len(result.by_origin), np.nan) if data.reported is None else data.case_reserves
    assert cases is not None
    origins = (
        replace(each, paid=paid)
        if np.isnan(case)
        else replace(each, paid=paid, case_reserves=case, ibnr=each.mean - case)
        for each, paid, case in zip(
            result.net.by_origin, data.triangle.latest.tolist(), cases.tolist(), strict=True
        )
    )
    return replace(result, net=replace(result.net, by_origin=tuple(origins)))


def _net_projection(job: SegmentJob, run: ModelRun, gross: Projection, fits: Fits) -> Projection:
    """On the gross fit's own random stream, so that the same data give the same draws."""
    own = with_shared_terms(net_job(job), job, gross.reserving.prepared)
    size = size_beside(own.triangle, job.triangle)
    run = run_beside(run, size, gross.reserving.payments.extra_periods, of_claims=True)
    try:
        net = project(own, run, fits, simulated=gross.result is not None, gross=job.terms)
        selected = keys_by_row(own.triangle, own.terms.selected)
        _follow_judgements(gross.reserving, net.reserving, min(size, 1.0), selected)
        subtract_recoveries(own, run, net, fits)
    except NotApplicableError as error:
        raise NotApplicableError(f"The net claims cannot be projected. {error}") from None
    return net


def _follow_judgements(gross: Reserving, net: Reserving, size: float, own: Container[int]) -> None:
    """Carry the judgements that are in gross amounts over to the net payments.

    A selection's change in each cell is multiplied by that cell's net-to-gross ratio without large
    losses, and takes no cell below zero unless it does the gross one. The rows that have
    their `own` net selection are left alone. A load that is ceded takes the ratio after all that,
    and any other is added whole.
    """
    payments = net.payments
    while payments.width < gross.payments.width:
        payments.widen()

    def summed(reserving: Reserving, kinds: tuple[str, ...]) -> Floats:
        parts = (padded(x, payments.width) for k, x in reserving.changes.items() if k in kinds)
        return sum(parts, np.zeros_like(payments.means))

    selections = tuple(k for k in gross.changes if k not in (*_REPEATED, *_IN_NET_AMOUNTS, LOAD))
    judged = summed(gross, (*_REPEATED, "large_loss", *selections))
    ratios = _ratios(summed(net, _REPEATED), summed(gross, _REPEATED), size)
    changes = summed(gross, selections) * ratios
    changes = np.where(judged >= 0, np.maximum(changes, -np.abs(payments.means)), changes)
    if rows := [row for row in np.flatnonzero(changes.any(axis=1)).tolist() if row not in own]:
        for row in rows:
            (payments.add_uncertain if net.unseen[row] else payments.add)(row, changes[row])
        net.steps.append(_followed("selected", "The gross selections,", changes[rows]))
    if LOAD in gross.changes:
        unceded = padded(gross.unceded, payments.width)
        ceded = summed(gross, (LOAD,)) - unceded
        loads = unceded + ceded * _ratios(payments.means, judged, size)
        payments.add_means(loads)
        net.steps.append(_followed(LOAD, "The loads, whole or if ceded", loads))


def _followed(kind: str, what: str, amounts: Floats) -> Adjustment:
    return Adjustment(
        kind=kind,
        reason="As for the gross reserve.",
        description=f"{what} at the net share of each cell.",
        effect=float(amounts.sum()),
    )


def _ratios(net: Floats, gross: Floats, size: float) -> Floats:
    """Net over gross by cell, from 0 to 1. Where there is no gross amount, it is `size`."""
    return np.clip(np.divide(net, gross, out=np.full(net.shape, size), where=gross != 0), 0, 1)


def _by_period(means: Floats, own: Projection, gross: Projection) -> Floats:
    """Origins × columns of `own`, as origins × the payment periods of `gross`."""
    shifted = by_payment_period(padded(means, own.reserving.payments.width), own.cells)
    return _folded(shifted, gross.cells.by_period.shape[1])


def _folded(by_period: Floats, periods: int) -> Floats:
    """With that many payment periods. The last takes any that come after it."""
    if by_period.shape[1] <= periods:
        return padded(by_period, periods)
    return np.add.reduceat(by_period, np.arange(periods), axis=1)


def _above_gross(gross: Reserving, net: Reserving) -> list[Caution]:
    whole = gross.payments.means.sum(axis=1)
    excess, size = net.payments.means.sum(axis=1) - whole, np.abs(whole).sum()
    if not (above := excess > _ROUNDING * size).any():
        return []
    total = float(excess[above].sum())
    text = (
        f"The net reserve of {named('origin', gross.triangle.origins, above)} is above the gross "
        f"one, by {amount(total)} in all, so the ceded reserve is negative there. The two "
        "triangles are projected apart. To set the net figure, use net.selected."
    )
    rank: Rank = "decision" if total > _MATERIAL * size else "note"
    return [Caution(text, "net_above_gross", total, rank)]


def _below_case_reserves(net: Projection) -> list[Caution]:
    cases = net.reserving.prepared.whole.case_reserves
    held = 0.0 if cases is None else float(cases.sum())
    mean = net.reserving.mean + (0.0 if net.recovered is None else float(net.recovered.sum()))
    if not (held > 0 and mean < WELL_BELOW * held):
        return []
    text = (
        f"The net claims are projected at {amount(mean)}, well below their case reserves of "
        f"{amount(held)}. Unless those are known to be redundant, too much is taken as ceded: use "
        "net.selected."
    )
    return [Caution(text, "net_below_case_reserves", held - mean)]

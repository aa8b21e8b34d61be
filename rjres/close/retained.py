"""What the insurer retains: a net triangle's own projection, and then the other treaties."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from rjres.adjustments.payments import padded
from rjres.adjustments.reinsurance import NetDraws, Reinsured, reinsure, retained_shares
from rjres.arrays import Floats
from rjres.cautions import Caution, Rank, warned
from rjres.close.net import net_job, retained_data
from rjres.close.net_projection import Part, net_steps, projected_parts
from rjres.close.pairing import in_order
from rjres.close.projection import (
    Projection,
    copula_between,
    paired_cells,
    project,
    with_faults_of,
)
from rjres.close.recoveries import subtract_recoveries
from rjres.close.segment_warnings import WELL_BELOW
from rjres.fitting.fits import Fits
from rjres.fitting.task import ModelRun
from rjres.models.common.cells import CellTotals
from rjres.results.run import ModelResult
from rjres.solvency.figures import by_payment_period
from rjres.spec.job import SegmentJob
from rjres.text import amount, named

_ROUNDING = 1e-9
_MATERIAL = 0.01
"""Of the gross reserve: a smaller excess of net over gross is told in a note."""
RECENT_YEARS = 5
"""Of origins, whose ultimates show what a non-proportional treaty takes."""


def reinsured_by(
    job: SegmentJob, run: ModelRun, gross: Projection, result: ModelResult, fits: Fits
) -> tuple[Reinsured, ModelResult]:
    """The retained draws, each beside its gross one, and `result` with the net fit's status.

    An origin without cover keeps its gross draws. One under earlier terms takes those of the
    latest terms, scaled and moved to its own means. Raises NotApplicableError.
    """
    treaties, unceded = job.terms.reinsurance, _by_period(gross.reserving.unceded, gross, gross)
    if job.net is None:
        return reinsure(
            job.triangle, treaties, lambda shares: gross.share_by_period(fits, shares), unceded
        ), result
    parts = projected_parts(job, run, gross, fits)
    net, bare, periods = parts[-1].projection, parts[0].rows, unceded.shape[1]
    means, scales = _net_means(parts), _scales(parts)
    drawn = scales[:, None] * _means_of(net, gross) + bare[:, None] * _means_of(gross, gross)
    copula = copula_between(job, gross, net, "net")
    order = copula.order(gross.cells.by_origin @ ~bare, net.cells.by_origin @ scales)

    def share_of(shares: Floats) -> Floats:
        kept = _folded(in_order(net.share_by_period(fits, shares * scales), order), periods)
        if bare.any():
            kept += gross.share_by_period(fits, shares * bare)
        return kept + shares @ (means - drawn)

    cells = paired_cells(net.cells, order)
    cells = cells._replace(by_period=_folded(cells.by_period, periods))
    if bare.any():
        cells = _with_gross_signals(cells, gross.cells)
    draws = NetDraws(cells, means, net_steps(parts), copula.correlation, copula.paired)
    result = with_faults_of(net, "the net claims", result)
    doubts = *_above_gross(parts), *_below_case_reserves(job, parts)
    result = warned(result, *result.cautions, *doubts)
    return reinsure(job.triangle, treaties, share_of, unceded, draws), result


def retained_means(job: SegmentJob, run: ModelRun, fits: Fits, shares: Floats) -> Floats:
    """Origins × payment periods, where a quota share leaves these `shares`, and before any cover.

    Raises NotApplicableError or InputError.
    """
    gross = _gross_means(job, run, fits)
    net = _net_means(projected_parts(job, run, gross, fits)) if job.net else _means_of(gross, gross)
    unceded = _by_period(gross.reserving.unceded, gross, gross)
    return shares[:, None] * (net - unceded) + unceded


def excess_shares(job: SegmentJob, fits: Fits, *, loaded: bool) -> Floats:
    """By origin: what its non-proportional cover would take of the recent origins' ultimates.

    They are after the quota share and, if `loaded`, hold the loads that are not ceded.
    """
    gross, *parts = projected_parts(job, job.model, _gross_means(job, job.model, fits), fits)
    recent = slice(-RECENT_YEARS * 12 // job.triangle.calendar.origin_months, None)
    kept = retained_shares(job.triangle, job.terms.reinsurance)[recent]
    unceded = gross.projection.reserving.unceded.sum(axis=1)[recent]

    def cedable(part: Part) -> float:
        return float(kept @ ((part.paid + part.reserves)[recent] - unceded))

    before, beside = cedable(gross), 0.0
    if loaded:
        before, beside = before + kept @ unceded, unceded.sum()
    shares = np.zeros(len(gross.rows))
    for part in parts if before > 0 else ():
        shares[part.rows] = 1 - (cedable(part) + beside) / before
    return np.clip(shares, 0, 1)


def _gross_means(job: SegmentJob, run: ModelRun, fits: Fits) -> Projection:
    gross = project(job, run, fits, simulated=False)
    subtract_recoveries(job, run, gross, fits)
    return gross


def _net_means(parts: Sequence[Part]) -> Floats:
    """Origins × payment periods, each origin from its own part."""
    gross = parts[0].projection
    return np.sum([p.rows[:, None] * _means_of(p.projection, gross) for p in parts], axis=0)


def _scales(parts: Sequence[Part]) -> Floats:
    """By origin: what the last part's draws are multiplied by. It is 0 without cover."""
    drawn, scales = parts[-1].unjudged, (~parts[0].rows).astype(np.float64)
    for part in parts[1:-1]:
        np.divide(np.maximum(part.unjudged, 0), drawn, out=scales, where=part.rows & (drawn > 0))
    return scales


def _with_gross_signals(net: CellTotals, gross: CellTotals) -> CellTotals:
    """Origins without cover are reserved gross, so next year's gross cells are learnt from too.

    They are paired on the whole reserve, and so foretell some of what was unforeseen.
    """
    signals = np.hstack([net.signals, gross.next_by_origin, gross.signals])
    return net._replace(signals=signals, unforeseen=net.unforeseen[:, :0])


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


def _means_of(own: Projection, gross: Projection) -> Floats:
    return _by_period(own.reserving.payments.means, own, gross)


def _by_period(means: Floats, own: Projection, gross: Projection) -> Floats:
    """Origins × columns of `own`, as origins × the payment periods of `gross`."""
    shifted = by_payment_period(padded(means, own.reserving.payments.width), own.cells)
    return _folded(shifted, gross.cells.by_period.shape[1])


def _folded(by_period: Floats, periods: int) -> Floats:
    """With that many payment periods. The last takes any that come after it."""
    if by_period.shape[1] <= periods:
        return padded(by_period, periods)
    return np.add.reduceat(by_period, np.arange(periods), axis=1)


def _above_gross(parts: Sequence[Part]) -> list[Caution]:
    gross, whole = parts[0].projection.reserving, parts[0].reserves
    excess, size = _net_means(parts).sum(axis=1) - whole, np.abs(whole).sum()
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


def _below_case_reserves(job: SegmentJob, parts: Sequence[Part]) -> list[Caution]:
    cases = net_job(job).data.case_reserves
    held, mean = 0.0 if cases is None else float(cases.sum()), float(_net_means(parts).sum())
    for projection, rows, _ in parts:
        mean += 0.0 if projection.recovered is None else float(projection.recovered[rows].sum())
    if not (held > 0 and mean < WELL_BELOW * held):
        return []
    text = (
        f"The net claims are projected at {amount(mean)}, well below their case reserves of "
        f"{amount(held)}. Unless those are known to be redundant, too much is taken as ceded: use "
        "net.selected."
    )
    return [Caution(text, "net_below_case_reserves", held - mean)]

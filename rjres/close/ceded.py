"""The reinsurers' share of the claims: today, under the last close's terms, and as paid since."""

from collections.abc import Callable

import numpy as np

from rjres.adjustments.reinsurance import (
    Reinsured,
    has_cover,
    protected_origins,
    recovered_from,
    retained_shares,
)
from rjres.arrays import Floats, Mask
from rjres.close.net import retained_data
from rjres.close.retained import retained_means
from rjres.errors import InputError
from rjres.fitting.fits import Fits
from rjres.fitting.task import ModelRun
from rjres.results.run import SegmentResult
from rjres.solvency.movement import paid_since
from rjres.solvency.opening import Opening
from rjres.spec.job import SegmentJob

_STORED = 1e-6
"""Of the largest payment: what the mean of rounded draws may be out by."""


def ceded_today(job: SegmentJob, segment: SegmentResult, gross: Floats) -> Floats | None:
    """The means by origin and payment period, as `gross` are. None if neither close ceded any."""
    if segment.net:
        return gross - np.array([origin.payments for origin in segment.net.by_origin])
    ceded_then = job.opening and job.opening.beside and job.opening.beside.ceded
    return np.zeros_like(gross) if ceded_then else None


def ceded_of_earlier(
    job: SegmentJob, gross: Floats, today: Floats, earlier: Floats, draws: Callable[[], Reinsured]
) -> Floats:
    """By payment period: what is ceded today of the `earlier` share of each origin.

    A cover of the whole run-off is valued on those claims alone, so that new claims are given only
    what they add to it. `gross` and `today` are the gross and the ceded means. `draws` gives
    today's draws, which only such a cover needs.
    """
    treaties = job.terms.reinsurance
    if not has_cover(treaties) or (earlier[protected_origins(job.triangle, treaties)] == 1).all():
        return earlier @ today
    reinsured = draws()
    before = reinsured.net.means if reinsured.net else gross
    kept = reinsured.shared_out(before, np.zeros(gross.shape[1]))
    recovered = recovered_from(reinsured.cedable(earlier * reinsured.protected), treaties)
    ceded: Floats = earlier @ (gross - kept) + recovered.mean(axis=0)
    return ceded


def ceded_as_before(
    job: SegmentJob,
    last: tuple[SegmentJob, ModelRun],
    refitted: Floats,
    earlier: Floats,
    reviewed: Floats,
    fits: Fits,
    draws: Callable[[], Reinsured],
) -> Floats:
    """The same from today's data, under the last close's settings and treaties.

    `last` holds those settings, and `refitted` is the gross means that they give. `reviewed` is
    what `ceded_of_earlier` gave. Raises NotApplicableError or InputError.
    """
    opening = job.opening
    assert opening is not None and opening.beside is not None
    if (cession := opening.beside.ceded) is None:
        return np.zeros(refitted.shape[1])
    shares = retained_shares(job.triangle, job.terms.reinsurance)
    shares[[origin.row for origin in opening.origins]] = cession.retained
    retained = job.sign * retained_means(*last, fits, shares)
    ceded: Floats = earlier @ (refitted - retained)
    if has_cover(cession.treaties):
        protected = _protected_then(job, opening)
        covered = retained - job.sign * retained_means(*last, fits, 0 * shares)
        spread = draws().cedable(earlier * protected)[:, : len(ceded)]
        # Today's spread about the refit's means, after what has been paid since the last close.
        since = sum(origin.retained for origin in opening.origins if protected[origin.row])
        moved = np.tile(np.r_[since, (earlier * protected) @ covered], (len(spread), 1))
        moved[:, 1 : 1 + spread.shape[1]] += spread - spread.mean(axis=0)
        ceded += recovered_from(moved, cession.treaties).mean(axis=0)[1:]
    slack = _STORED * np.abs(refitted).sum(axis=0).max()
    is_same = ceded.shape == reviewed.shape and np.allclose(ceded, reviewed, rtol=0, atol=slack)
    return reviewed if is_same else ceded


def ceded_since(job: SegmentJob, opening: Opening, paid: Floats) -> Floats:
    """By origin: the reinsurers' share of what was `paid` between the closes."""
    cession = opening.beside.ceded if opening.beside else None
    kept = paid_since(opening.months, retained_data(job).triangle)
    for origin in opening.origins:
        kept[origin.row] = origin.retained
    if cession and has_cover(cession.treaties):
        rows = _protected_then(job, opening)
        repaid = recovered_from(np.array([[kept[rows].sum()]]), cession.treaties).sum()
        sizes = np.abs(kept[rows]) + np.finfo(float).tiny
        kept[rows] -= repaid * sizes / sizes.sum()
    return paid - kept


def _protected_then(job: SegmentJob, opening: Opening) -> Mask:
    """Those of today's origins that the last close's cover protected."""
    assert opening.beside is not None and opening.beside.ceded is not None
    rows = np.isin(np.arange(job.triangle.shape[0]), [origin.row for origin in opening.origins])
    try:
        return rows & protected_origins(job.triangle, opening.beside.ceded.treaties)
    except InputError:  # its last origin has left the triangle
        return np.zeros_like(rows)

"""The reinsurers' share of the claims: today, under the last close's terms, and as paid since."""

from collections.abc import Callable

import numpy as np

from rjres.adjustments.registry import TREATIES
from rjres.adjustments.reinsurance import Reinsured, retained_shares
from rjres.adjustments.terms import Reinsurance
from rjres.arrays import Floats
from rjres.close.net import retained_data
from rjres.close.retained import retained_means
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


def ceded_as_before(
    job: SegmentJob,
    last: tuple[SegmentJob, ModelRun],
    refitted: Floats,
    today: Floats,
    fits: Fits,
    reinsured: Callable[[], Reinsured],
) -> Floats:
    """The same from today's data, under the last close's settings and treaties.

    `last` holds those settings, and `refitted` is the gross means that they give. `reinsured`
    gives today's draws, which only a cover of the whole run-off needs. Raises NotApplicableError
    or InputError.
    """
    opening = job.opening
    assert opening is not None and opening.beside is not None
    if (cession := opening.beside.ceded) is None:
        return np.zeros_like(refitted)
    shares = retained_shares(job.triangle, job.terms.reinsurance)
    shares[[origin.row for origin in opening.origins]] = cession.retained
    retained = job.sign * retained_means(*last, fits, shares)
    if _covers(cession.treaties):
        covered = retained - job.sign * retained_means(*last, fits, 0 * shares)
        draws, periods = reinsured().retained, retained.shape[1]
        # Today's spread about the refit's means, after what has been paid since the last close.
        moved = np.tile(np.r_[_retained_since(opening), covered.sum(axis=0)], (len(draws), 1))
        spread = draws[:, :periods]
        moved[:, 1 : 1 + spread.shape[1]] += spread - spread.mean(axis=0)
        sizes = np.abs(covered) + np.finfo(float).tiny
        retained -= sizes / sizes.sum(axis=0) * _recovered(moved, cession.treaties)[1:]
    ceded = refitted - retained
    slack = _STORED * np.abs(refitted).max()
    is_same = ceded.shape == today.shape and np.allclose(ceded, today, rtol=0, atol=slack)
    return today if is_same else ceded


def ceded_since(job: SegmentJob, opening: Opening, paid: Floats) -> Floats:
    """By origin: the reinsurers' share of what was `paid` between the closes."""
    cession = opening.beside.ceded if opening.beside else None
    kept = paid_since(opening.months, retained_data(job).triangle)
    for origin in opening.origins:
        kept[origin.row] = origin.retained
    if cession and _covers(cession.treaties):
        rows = [origin.row for origin in opening.origins]
        (repaid,) = _recovered(np.array([[_retained_since(opening)]]), cession.treaties)
        sizes = np.abs(kept[rows]) + np.finfo(float).tiny
        kept[rows] -= repaid * sizes / sizes.sum()
    return paid - kept


def _retained_since(opening: Opening) -> float:
    return sum(origin.retained for origin in opening.origins)


def _covers(treaties: Reinsurance | None) -> bool:
    """Whether any treaty acts on the whole run-off."""
    return any(each.recovers and getattr(treaties, each.key, None) is not None for each in TREATIES)


def _recovered(retained: Floats, treaties: Reinsurance | None) -> Floats:
    """By period: the mean of what those treaties pay on these draws × periods."""
    left = retained
    for treaty in TREATIES:
        if treaty.recovers and (terms := getattr(treaties, treaty.key, None)) is not None:
            left = left - treaty.recovers(left, terms)
    recovered: Floats = (retained - left).mean(axis=0)
    return recovered

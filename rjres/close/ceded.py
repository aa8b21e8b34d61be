"""The reinsurers' share of the claims: today, under the last close's terms, and as paid since."""

from functools import partial

import numpy as np

from rjres.adjustments.registry import TREATIES
from rjres.adjustments.reinsurance import reinsure, retained_shares
from rjres.adjustments.terms import Reinsurance
from rjres.arrays import Floats
from rjres.close.adjusted import AdjustedFit
from rjres.fitting.fits import Fits
from rjres.fitting.task import ModelRun
from rjres.results.run import SegmentResult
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
    last: SegmentJob,
    run: ModelRun,
    refitted: Floats,
    today: Floats,
    fit: AdjustedFit,
    fits: Fits,
) -> Floats:
    """The same from today's data, under the last close's settings and treaties.

    `last` and `run` hold those settings, and `refitted` is the gross means that they give. Raises
    NotApplicableError or InputError.
    """
    opening = job.opening
    assert opening is not None and opening.beside is not None
    if (cession := opening.beside.ceded) is None:
        return np.zeros_like(refitted)
    treaties = job.terms.reinsurance
    shares = retained_shares(job.triangle, treaties) if treaties else np.ones(len(refitted))
    shares[[origin.row for origin in opening.origins]] = cession.retained
    retained = refitted * shares[:, None]
    if _covers(cession.treaties):
        draws = fit.fitted.cells.by_period
        if treaties:
            draws = reinsure(job.triangle, treaties, partial(fit.share_by_period, fits)).retained
        means, periods = retained.sum(axis=0), retained.shape[1]
        # Today's spread about the refit's means, after what has been paid since the last close.
        moved = np.tile(np.r_[_retained_since(opening), means], (len(draws), 1))
        spread = draws[:, :periods]
        moved[:, 1 : 1 + spread.shape[1]] += spread - spread.mean(axis=0)
        sizes = np.abs(retained) + np.finfo(float).tiny
        retained -= sizes / sizes.sum(axis=0) * _recovered(moved, cession.treaties)[1:]
    ceded = refitted - retained
    slack = _STORED * np.abs(refitted).max()
    is_same = ceded.shape == today.shape and np.allclose(ceded, today, rtol=0, atol=slack)
    return today if is_same else ceded


def ceded_since(job: SegmentJob, opening: Opening, paid: Floats) -> Floats:
    """By origin: the reinsurers' share of what was `paid` between the closes."""
    treaties, cession = job.terms.reinsurance, opening.beside.ceded if opening.beside else None
    kept = paid * retained_shares(job.triangle, treaties) if treaties else paid.copy()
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

"""Adds a segment's premium provision, its default adjustment and the drivers of its capital."""

from dataclasses import replace

import numpy as np

from rjres.adjustments.premium_keys import Unexpired
from rjres.adjustments.protocol import Reserving
from rjres.arrays import Floats
from rjres.cautions import Caution, warned
from rjres.close.retained import RECENT_YEARS, excess_shares
from rjres.fitting.fits import Fits
from rjres.results.balance_sheet import RiskDrivers
from rjres.results.run import SegmentResult
from rjres.solvency.balance_sheet.default import adjustment_of, default_probability
from rjres.solvency.balance_sheet.drivers import driver_years, premium_sigma, premium_volume
from rjres.solvency.balance_sheet.payment_timing import claim_payments
from rjres.solvency.balance_sheet.unexpired import Cover, premium_provision
from rjres.solvency.discounting import Schedule
from rjres.spec.job import SegmentJob
from rjres.text import amount

_FAR_APART = 0.25
"""Of the model's unearned claims: more than the pricing of one year moves a loss ratio."""


def with_premiums(
    segment: SegmentResult, job: SegmentJob, reserving: Reserving, fits: Fits
) -> SegmentResult:
    """`reserving` is the main model's, after its adjustments."""
    if (gross := segment.solvency) is None:
        return segment
    probability, cover = default_probability(job.terms.reinsurance), None
    if (net := segment.net) and probability is not None:
        rate_risk = (gross.rate_risk or 0.0) - (net.solvency.rate_risk or 0.0)
        adjustment = adjustment_of(probability, net.ceded_best_estimate, rate_risk)
        segment = replace(segment, net=replace(net, default_adjustment=adjustment))
    if keys := job.terms.unexpired:
        cover, notes = _cover(keys, segment, job, reserving, fits)
        segment = replace(segment, premium_provision=premium_provision(cover, probability, notes))
        segment = warned(segment, *segment.cautions, *_doubts(cover, segment))
    if job.solvency.risks == "all":
        segment = replace(segment, risk_drivers=_drivers(segment, job, cover, probability))
    return segment


def _cover(
    keys: Unexpired, segment: SegmentResult, job: SegmentJob, reserving: Reserving, fits: Fits
) -> tuple[Cover, tuple[str, ...]]:
    """With the sentences that state its basis."""
    calendar, loss_ratio = job.triangle.calendar, keys.loss_ratio
    notes = [f"The cover is earned evenly over {keys.months} months."]
    unceded = 0.0
    if loss_ratio is None and keys.unearned_premium:
        unceded = reserving.unceded_unearned / (segment.unearned or 1.0)
        loss_ratio = segment.unearned / keys.unearned_premium
        notes.append("The loss ratio is the model's unearned claims over the unearned premium.")
    shares = claim_payments(
        reserving.payments.pattern, calendar, job.data.origin_basis, keys.months
    )
    if (rates := reserving.prepared.future_inflation) is not None:
        shares = _at_rising_prices(shares, rates, calendar.periods_per_year)
    claims = (loss_ratio or 0.0) * (keys.unearned_premium + keys.future_premium)
    schedule = Schedule(claims * shares.sum(axis=0), calendar.periods_per_year, job.solvency)
    ceded, quota = keys.ceded_share, 1 - _retained(segment, job)
    if ceded is None and segment.net:
        excess = 0.0
        if job.net:
            excess = _to_come(excess_shares(job, fits, loaded=not unceded), segment, job)
        ceded = 1 - (1 - quota) * (1 - excess)
        if quota:
            notes.append(f"The quota share of {quota:.1%} is taken to go on.")
        if excess:
            notes.append(
                f"Non-proportional cover is taken to go on, and to take {excess:.1%} of the "
                f"claims, as its latest terms do of the last {RECENT_YEARS} years' ultimates."
            )
    cover = Cover(keys, loss_ratio, schedule, shares, ceded, min(quota, ceded or 0.0), unceded)
    return cover, tuple(notes)


def _at_rising_prices(shares: Floats, rates: Floats, periods_per_year: int) -> Floats:
    """The pattern is at fixed prices. The loss ratio is not, so each year keeps its claims."""
    periods = shares.shape[1]
    rates = np.pad(rates[:periods], (0, max(periods - len(rates), 0)), "edge")
    growth = np.log1p(rates) / periods_per_year
    raised = shares * np.exp(growth.cumsum() - growth / 2)
    return raised * (shares.sum(axis=1) / raised.sum(axis=1))[:, None]


def _retained(segment: SegmentResult, job: SegmentJob) -> float:
    """What the quota share leaves of the claims to come."""
    if segment.net is None:
        return 1.0
    return _to_come(np.array([origin.retained for origin in segment.net.by_origin]), segment, job)


def _to_come(by_origin: Floats, segment: SegmentResult, job: SegmentJob) -> float:
    """The latest origin's figure, or the mean of the unexpired underwriting years'."""
    unearned = np.maximum([origin.unearned for origin in segment.by_origin], 0)
    if job.data.origin_basis == "underwriting" and unearned.any():
        return float(np.average(by_origin, weights=unearned))
    return float(by_origin[-1])


def _drivers(
    segment: SegmentResult, job: SegmentJob, cover: Cover | None, probability: float | None
) -> RiskDrivers:
    assert segment.solvency
    keys, line, retained = job.terms.premiums, job.line_of_business, _retained(segment, job)
    covered = getattr(job.terms.reinsurance, "excess_of_loss", None) is not None
    if job.net and job.net.as_if:  # the treaty may have ended
        covered = job.triangle.shape[0] - 1 in job.net.as_if[-1].rows
    volume = premium_volume(keys, cover, retained, job.net is None) if keys else None
    if volume and volume.gross_last_year:
        retained = volume.last_year / volume.gross_last_year
    years = max(
        len(found.years) for found in (segment.solvency, (segment.net or segment).solvency) if found
    )
    return RiskDrivers(
        premiums=volume,
        premium_sigma=premium_sigma(job.solvency, line, covered) if line else None,
        retained=retained,
        default_probability=probability,
        years=driver_years(cover, job.solvency, years),
    )


def _doubts(cover: Cover, segment: SegmentResult) -> list[Caution]:
    """The loss ratio replaces the model's view of the same claims, which is no small thing."""
    stated = (cover.loss_ratio or 0.0) * cover.keys.unearned_premium
    gap = abs(stated - segment.unearned)
    if segment.origin_basis != "underwriting" or gap <= _FAR_APART * abs(segment.unearned):
        return []
    text = (
        f"The premium provision has claims of {amount(stated)} on the unearned premium, where the "
        f"model has {amount(segment.unearned)} for the unearned part of the underwriting years. "
        "Check unexpired against earned, or leave unexpired.loss_ratio out to take the model's."
    )
    return [Caution(text, "unexpired_claims", gap)]

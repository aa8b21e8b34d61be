"""Expected payments, exactly, by convolving the delays on the monthly grid."""

from functools import cache

import numpy as np

from rjres.arrays import Floats
from validation.claims.kinds import ClaimType, Delay, Kind


@cache
def relative_costs(claim_type: ClaimType, settlement: Delay) -> Floats:
    """A claim's mean cost over the severity, by its months to settle. They average 1."""
    chances = settlement.probabilities()
    power = 1.0 if claim_type.annuity else claim_type.slow_is_large
    costs = (1.0 + np.arange(len(chances))) ** power
    return costs / (chances @ costs)


def after_report(claim_type: ClaimType, settlement: Delay) -> tuple[Floats, Floats]:
    """The shares of the cost that are paid, and that close, in each month from the report.

    A claim that settles in month s spreads its partial payments evenly over months 0 to s,
    on average, and pays the rest in month s. An annuity is all partial payments.
    """
    closing = settlement.probabilities() * relative_costs(claim_type, settlement)
    spread = np.cumsum((closing / (1 + np.arange(len(closing))))[::-1])[::-1]
    partial = 1.0 if claim_type.annuity else claim_type.partial_share
    return partial * spread + (1 - partial) * closing, closing


def recovered_after(claim_type: ClaimType, closing: Floats) -> Floats:
    """The share of the cost that is recovered in each month, given the shares that close."""
    recovery = claim_type.recovery
    if recovery is None:
        return np.zeros_like(closing)
    return recovery.chance * recovery.share * np.convolve(closing, recovery.delay.probabilities())


@cache
def cost_per_claim(kind: Kind, claim_type: ClaimType) -> Floats:
    """One claim's expected payments [0] and recoveries [1], by accident month and months since."""
    report = claim_type.report.probabilities()
    years = []
    for year in range(-(-kind.months // 12)):
        paid, closing = after_report(claim_type, kind.settlement(claim_type, year))
        recovered = recovered_after(claim_type, closing)
        years.append((np.convolve(report, paid), np.convolve(report, recovered)))
    lags = max(len(recovered) for _, recovered in years)
    shares = np.zeros((2, kind.months, lags))
    for year, patterns in enumerate(years):
        for side, pattern in enumerate(patterns):
            shares[side, 12 * year : 12 * year + 12, : len(pattern)] = pattern
    accident = np.arange(kind.months)[:, None]
    cost = claim_type.severity * (1 - claim_type.nil_chance) * kind.size_trend(accident)
    return shares * cost * kind.prices(accident + np.arange(lags))


def expected_payments(kind: Kind, counts: Floats) -> Floats:
    """As `cost_per_claim`, for these numbers of claims by type and accident month."""
    costs = [cost_per_claim(kind, claim_type) for claim_type in kind.types]
    months = counts.shape[1]
    total = np.zeros((2, months, max(cost.shape[2] for cost in costs)))
    for cost, count in zip(costs, counts, strict=True):
        total[:, :, : cost.shape[2]] += cost[:, :months] * count[:, None]
    return total

"""Draw claims, and each one's payments, case reserves and recovery."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from rjres.arrays import Floats, Ints
from validation.claims.kinds import LONGEST_DELAY, CaseReserving, ClaimType, Kind
from validation.claims.means import relative_costs


class Claims(NamedTuple):
    """One entry a claim. Months count from the start of the book."""

    type: Ints
    """The place of its type in `Kind.types`."""
    accident: Ints
    report: Ints
    settlement: Ints


class Transactions(NamedTuple):
    """One entry a transaction, past or future, in order of claim and then of time."""

    claim: Ints
    """The place of its claim in `Claims`."""
    month: Ints
    paid: Floats
    recovered: Floats
    """Positive for money that comes back."""
    case_movement: Floats


def lognormal(rng: Generator, cv: float, count: int) -> Floats:
    """Draws with mean 1."""
    variance = np.log1p(cv**2)
    return rng.lognormal(-variance / 2, np.sqrt(variance), count)


def draw_histories(
    rng: Generator, kind: Kind, type_index: int, expected_counts: Floats
) -> tuple[Claims, Transactions]:
    """The claims of one type, with a Poisson number in each accident month."""
    claim_type = kind.types[type_index]
    accident = np.repeat(np.arange(kind.months), rng.poisson(expected_counts))
    count = len(accident)
    report = accident + claim_type.report.draw(rng, count)
    cost = claim_type.severity * kind.size_trend(accident) * lognormal(rng, claim_type.cv, count)
    duration = np.zeros(count, dtype=np.int64)
    for year in range(-(-kind.months // 12)):
        these = slice(*np.searchsorted(accident, [12 * year, 12 * year + 12]))
        delay = kind.settlement(claim_type, year)
        duration[these] = delay.draw(rng, these.stop - these.start)
        cost[these] *= relative_costs(claim_type, delay)[duration[these]]
    payable = cost * (rng.random(count) >= claim_type.nil_chance)

    if claim_type.annuity:
        claim, age, share, left = _annuity_steps(kind, claim_type, accident, duration)
    else:
        claim, age, share, left = _lump_steps(rng, kind.cases, claim_type, duration)
    month = report[claim] + age
    prices = kind.prices(np.arange(month.max(initial=0) + 1))[month]
    paid = np.round(payable[claim] * share * prices, 2)
    errors = _estimate_errors(rng, kind.cases, claim, month, 1 - age / (duration[claim] + 1))
    balance = np.round(cost[claim] * left * prices * errors, 2)
    # Each claim ends on a nil balance, so the next one's first movement is its first estimate.
    movement = np.diff(balance, prepend=0)

    claims = Claims(np.full(count, type_index), accident, report, report + duration)
    transactions = Transactions(claim, month, paid, np.zeros_like(paid), movement)
    return claims, _with_recoveries(rng, kind, claim_type, claims, payable, transactions)


def _lump_steps(
    rng: Generator, cases: CaseReserving, claim_type: ClaimType, duration: Ints
) -> tuple[Ints, Ints, Floats, Floats]:
    """Each step's claim, its months since the report, and the shares of the cost paid and left.

    The steps are the report, any partial payments and reviews, and the settlement.
    """
    each = np.arange(len(duration))
    partials = np.zeros_like(duration)
    if claim_type.partial_share:
        partials = 1 + rng.poisson(claim_type.partials_per_year * duration / 12)
    reviews = rng.poisson(cases.reviews_per_year * duration / 12)
    paying = np.repeat(each, partials)
    between = np.concatenate([paying, np.repeat(each, reviews)])
    claim = np.concatenate([each, between, each])
    age = np.concatenate([0 * each, rng.integers(duration[between] + 1), duration])
    share = np.zeros(len(claim))
    share[len(each) : len(each) + len(paying)] = claim_type.partial_share / partials[paying]
    share[len(claim) - len(each) :] = 1 - claim_type.partial_share
    order = np.argsort(claim * (LONGEST_DELAY + 1) + age, kind="stable")
    claim, age, share = claim[order], age[order], share[order]
    running = share.cumsum()
    last = np.cumsum(2 + partials + reviews) - 1
    return claim, age, share, running[last][claim] - running


def _annuity_steps(
    kind: Kind, claim_type: ClaimType, accident: Ints, duration: Ints
) -> tuple[Ints, Ints, Floats, Floats]:
    """As `_lump_steps`. What is left is the expected term, as the true one cannot be foreseen."""
    payments = duration + 1
    claim = np.repeat(np.arange(len(duration)), payments)
    age = np.arange(len(claim)) - (payments.cumsum() - payments)[claim]
    to_come = np.zeros(len(claim))
    running, years = age < duration[claim], accident[claim] // 12
    for year in np.unique(years):
        chances = kind.settlement(claim_type, int(year)).probabilities()
        reaching = chances[::-1].cumsum()[::-1]
        expected_payments = reaching[::-1].cumsum()[::-1] / reaching
        these = running & (years == year)
        to_come[these] = expected_payments[age[these] + 1]
    return claim, age, 1 / payments[claim], to_come / payments[claim]


def _estimate_errors(
    rng: Generator, cases: CaseReserving, claim: Ints, month: Ints, time_left: Floats
) -> Floats:
    """Each estimate over what is left to pay. Most of a claim's error lasts between revisions."""
    lasting = rng.standard_normal(claim.max(initial=0) + 1)[claim]
    normal = 0.96 * lasting + 0.28 * rng.standard_normal(len(claim))
    sd = cases.error * np.sqrt(time_left)
    return cases.bias * np.exp(np.log1p(cases.drift) * month / 12 + sd * normal - sd**2 / 2)


def _with_recoveries(
    rng: Generator,
    kind: Kind,
    claim_type: ClaimType,
    claims: Claims,
    payable: Floats,
    transactions: Transactions,
) -> Transactions:
    recovery = claim_type.recovery
    if recovery is None:
        return transactions
    claim = np.flatnonzero((rng.random(len(payable)) < recovery.chance) & (payable > 0))
    month = claims.settlement[claim] + recovery.delay.draw(rng, len(claim))
    amount = np.round(recovery.share * payable[claim] * kind.prices(month), 2)
    added = Transactions(claim, month, 0 * amount, amount, 0 * amount)
    places = np.searchsorted(transactions.claim, claim, side="right")
    return Transactions(
        *(np.insert(old, places, new) for old, new in zip(transactions, added, strict=True))
    )

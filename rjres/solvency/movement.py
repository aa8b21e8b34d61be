"""The walk from the last close's best estimate to this one's."""

from collections.abc import Sequence
from dataclasses import replace
from statistics import NormalDist

import numpy as np

from rjres.arrays import Floats
from rjres.declarations import converted, sums
from rjres.models.classical.earned import shares_of
from rjres.results.figures import Quantiles
from rjres.results.movement import Movement, OriginPayments, PreviousClose
from rjres.solvency.discounting import Schedule
from rjres.solvency.opening import Opening
from rjres.solvency.settings import SolvencyAssumptions
from rjres.text import amount, named
from rjres.triangle import SegmentData

_ROUNDING = 1e-12
"""Relative: a step this small is only the order in which sums were taken."""


def segment_movement(
    opening: Opening,
    data: SegmentData,
    assumptions: SolvencyAssumptions,
    closing: float,
    today: Floats,
    as_before: Floats,
) -> Movement:
    """`today` holds the mean payments by origin and payment period.

    `as_before` holds the same from today's data under the last close's settings.
    """
    if opening.is_new:
        return Movement(
            state="new",
            opening_date=opening.valuation_date,
            opening=0.0,
            new_origins=closing,
            new_segments=closing,
            closing=closing,
            notes=opening.notes,
        )

    def values(payments: Floats, terms: SolvencyAssumptions) -> Floats:
        schedule = Schedule(payments.sum(axis=0), data.triangle.calendar.periods_per_year, terms)
        return payments @ opening.rolled_factors(schedule.times) * (1 + terms.expense_loading)

    def change(before: float, after: float) -> float:
        is_rounding = abs(after - before) <= _ROUNDING * max(abs(before), abs(after))
        return 0.0 if is_rounding else after - before

    earlier, paid, notes = _earlier_claims(opening, data, as_before.sum(axis=1))
    expected_payments, remaining = opening.expected()
    refitted = float(earlier @ values(as_before, opening.assumptions))
    reviewed, whole = (float(w @ values(today, assumptions)) for w in (earlier, earlier * 0 + 1))
    held = sum(origin.expected + origin.remaining for origin in opening.origins)
    unearned, remarks = _no_longer_held(opening, data, today.sum(axis=1))
    result = held - paid - float(earlier @ today.sum(axis=1)) - unearned
    return Movement(
        opening_date=opening.valuation_date,
        opening=opening.best_estimate,
        unwind=change(opening.best_estimate, remaining + expected_payments),
        expected_payments=expected_payments,
        experience=change(remaining, refitted),
        assumptions=change(refitted, reviewed),
        new_origins=change(reviewed, whole),
        discount_curve=change(whole, closing),
        opening_rate=opening.rate,
        closing=closing,
        actual_payments=sum(origin.actual for origin in opening.origins),
        expected_claims=sum(origin.expected - origin.unseen for origin in opening.origins),
        actual_percentile=percentile(paid, opening.quantiles),
        by_origin=tuple(
            OriginPayments(
                origin=data.triangle.origins[origin.row],
                expected=origin.expected - origin.unseen,
                actual=origin.actual,
                percentile=percentile(origin.actual, origin.quantiles),
            )
            for origin in opening.origins
        ),
        claims_development_result=result,
        opening_var_995=opening.var_995,
        breach=_is_breach(result, opening.var_995, held),
        restated=opening.restated,
        notes=(*opening.notes, *notes, *remarks),
    )


def _is_breach(result: float, var_995: float | None, reserve: float) -> bool:
    return var_995 is not None and -result > var_995 + 1e-9 * abs(reserve)


def _earlier_claims(
    opening: Opening, data: SegmentData, reserves: Floats
) -> tuple[Floats, float, tuple[str, ...]]:
    """The share of each origin's reserve that is for claims of the last close, and their payments.

    An origin that has earned more since holds old and new claims, which the triangle cannot tell
    apart. The old ones are taken to run as expected, scaled by the change in its whole ultimate.
    Named large losses are known one by one, so they stay out of that scaling.
    """
    shares, paid = np.zeros(len(reserves)), 0.0
    mixed = np.zeros(len(reserves), dtype=bool)
    for origin in opening.origins:
        row = origin.row
        earned = 1.0 if data.earned is None else data.earned[row]
        mixed[row] = earned > origin.earned
        if not mixed[row]:
            shares[row], paid = 1.0, paid + origin.actual + origin.unseen
        elif origin.ultimate and reserves[row]:
            large, held = origin.large, origin.expected + origin.remaining
            now = (data.triangle.latest[row] + reserves[row] - large.cost) * origin.earned / earned
            then = origin.ultimate - large.cost_then
            scale = now / then * (1 - large.held_then / held) if then and held else 0.0
            shares[row] = min((origin.remaining * scale + large.left) / reserves[row], 1)
            paid += origin.expected * scale + large.paid
    note = (
        f"More of {named('origin', data.triangle.origins, mixed)} has been earned since. Those "
        "claims count with the new origins, but what was paid on them is in the actual payments."
    )
    notes: tuple[str, ...] = (note,) if mixed.any() else ()
    if unseen := sum(origin.unseen for origin in opening.origins):
        notes += (
            f"Of the expected payments, {amount(unseen)} fell past the triangle's last column. "
            "They are left out of actual against expected, and taken as paid in the development "
            "result.",
        )
    return shares, float(paid), notes


def _no_longer_held(
    opening: Opening, data: SegmentData, reserves: Floats
) -> tuple[float, tuple[str, ...]]:
    """Today's value of claims that the last close reserved, and that have still not occurred."""
    earned = shares_of(data.triangle, data.earned)
    then = earned.copy()
    for origin in opening.origins:
        then[origin.row] = origin.earned
    fallen = (then > earned) & (earned > 0)
    ultimates = (data.triangle.latest + reserves)[fallen]
    unearned = float(ultimates @ (then[fallen] / earned[fallen] - 1))
    note = (
        f"The last close counted more of {named('origin', data.triangle.origins, fallen)} as "
        f"earned than this one does. The experience releases about {amount(unearned)} for that "
        "reason, which is left out of the claims development result."
    )
    return unearned, (note,) if fallen.any() else ()


def percentile(outcome: float, quantiles: Quantiles | None) -> float | None:
    """By straight lines between the quantiles' normal scores, carried on past the outer ones."""
    if not quantiles:
        return None
    normal = NormalDist()
    amounts = np.array(list(quantiles.values()))
    scores = np.array([normal.inv_cdf(float(level)) for level in quantiles])
    amounts, place = np.unique(amounts, return_inverse=True)
    if len(amounts) == 1:
        return None
    scores = np.bincount(place, scores) / np.bincount(place)
    n = int(np.clip(np.searchsorted(amounts, outcome), 1, len(amounts) - 1))
    slope = (scores[n] - scores[n - 1]) / (amounts[n] - amounts[n - 1])
    return normal.cdf(float(scores[n] + slope * (outcome - amounts[n])))


def total_movement(parts: Sequence[tuple[Movement, float]], previous: PreviousClose) -> Movement:
    """Each segment's walk at today's rate, from its opening figure at the last close's."""
    parts = [*parts, *((c.movement, c.movement.opening_rate or 1.0) for c in previous.closed)]
    today = [converted(movement, rate) for movement, rate in parts]
    signed = [converted(m, m.opening_rate or rate).opening for m, rate in parts]
    walk = Movement(**sums(today, Movement, missing=0.0))
    return replace(
        walk,
        opening_date=previous.valuation_date,
        opening=sum(signed),
        exchange_rates=sum(now.opening - then for now, then in zip(today, signed, strict=True)),
        actual_percentile=today[0].actual_percentile if len(today) == 1 else None,
        opening_var_995=previous.var_995,
        breach=_is_breach(walk.claims_development_result or 0.0, previous.var_995, walk.opening),
    )

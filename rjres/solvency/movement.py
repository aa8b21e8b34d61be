"""The walk from the last close's best estimate to this one's."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import NormalDist

import numpy as np

from rjres.arrays import Floats
from rjres.declarations import declared
from rjres.models.classical.earned import shares_of
from rjres.results.figures import Quantiles
from rjres.results.movement import Movement, NetMovement, OriginPayments, PreviousClose
from rjres.solvency.opening import Opening
from rjres.solvency.settings import SolvencyAssumptions
from rjres.solvency.walk import Claims, total_walk, walk, without_expenses
from rjres.text import amount, named
from rjres.triangle import SegmentData, Triangle
from rjres.triangle.diagonals import cell_ends


@dataclass(frozen=True)
class Period:
    """What was paid between the closes, and which claims are those of the last one."""

    earlier: Floats
    """By origin: the share of its reserve that is for them."""
    paid: Floats
    """By origin: all that the triangle shows as paid."""
    on_earlier: Floats
    """By origin: the share of those payments that was made on them."""
    taken_as_paid: float
    """On them, with what was expected past the triangle's last column."""
    notes: tuple[str, ...]

    def claims(
        self,
        expected: Sequence[float],
        earlier: tuple[Floats, Floats],
        today: Floats,
        paid: Floats,
        year: int,
    ) -> Claims:
        """The gross or the ceded ones. `paid` is by origin, and `year` is in payment periods.

        `earlier` is the last close's claims by payment period, with its settings and with today's.
        """
        return Claims(
            expected=np.array(expected),
            as_before=earlier[0],
            reviewed=earlier[1],
            today=today,
            periods_per_year=year,
            earlier=self.earlier,
            paid_earlier=float(paid @ self.on_earlier),
            paid_new=float(paid @ (1 - self.on_earlier)),
        )


def segment_movement(
    opening: Opening,
    data: SegmentData,
    assumptions: SolvencyAssumptions,
    closing: float,
    period: Period,
    gross: Claims,
) -> Movement:
    """`closing` is today's best estimate, on the basis of `assumptions`."""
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
    steps = walk(opening, gross, opening.best_estimate, opening.assumptions, assumptions)
    reserves, paid = gross.today.sum(axis=1), period.taken_as_paid
    held = sum(origin.expected + origin.remaining for origin in opening.origins)
    unearned, remarks = _no_longer_held(opening, data, reserves)
    result = held - paid - float(period.earlier @ reserves) - unearned
    return Movement(
        opening_date=opening.valuation_date,
        opening=opening.best_estimate,
        **vars(steps),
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
        notes=(*opening.notes, *period.notes, *remarks),
    )


def net_movement(
    opening: Opening,
    gross: Movement,
    ceded: Claims,
    assumptions: SolvencyAssumptions,
    recoverable: float,
    default_adjustment: float,
    recovered: float,
) -> NetMovement:
    """The gross walk less that of the ceded claims.

    `recoverable` is today's before `default_adjustment`, and `recovered` is the reinsurers' share
    of the actual payments.
    """
    last = opening.beside.ceded if opening.beside else None
    signed, allowed = (last.best_estimate, last.default_adjustment) if last else (0.0, 0.0)
    bases = without_expenses(opening.assumptions), without_expenses(assumptions)
    steps = vars(walk(opening, ceded, signed, *bases))
    return NetMovement(
        opening=gross.opening - signed + allowed,
        **{name: getattr(gross, name) - step for name, step in steps.items()},
        default_adjustment=default_adjustment - allowed,
        closing=gross.closing - recoverable + default_adjustment,
        actual_payments=(gross.actual_payments or 0.0) - recovered,
    )


def net_of(movement: Movement) -> NetMovement:
    """Its net walk, which is the gross one where there is no reinsurance."""
    shared = declared(NetMovement).keys() & declared(Movement).keys()
    return movement.net or NetMovement(**{name: getattr(movement, name) or 0.0 for name in shared})


def _is_breach(result: float, var_995: float | None, reserve: float) -> bool:
    return var_995 is not None and -result > var_995 + 1e-9 * abs(reserve)


def paid_since(months: int, triangle: Triangle) -> Floats:
    """By origin: the cells of those last months. One that began before them counts pro rata."""
    ends, calendar = cell_ends(triangle), triangle.calendar
    lengths = np.full(ends.shape, calendar.development_months)
    lengths[:, 0] = calendar.first_age_months
    since = np.clip((ends - ends[triangle.observed].max() + months) / lengths, 0, 1)
    return np.where(triangle.observed, triangle.increments * since, 0.0).sum(axis=1)


def period_since(opening: Opening, data: SegmentData, reserves: Floats) -> Period:
    """`reserves` are by origin, from today's data under the last close's settings.

    An origin that has earned more since holds old and new claims, which the triangle cannot tell
    apart. The old ones are taken to run as expected, scaled by the change in its whole ultimate.
    Named large losses are known one by one, so they stay out of that scaling.
    """
    shares, on_earlier, paid = np.zeros(len(reserves)), np.zeros(len(reserves)), 0.0
    actual = paid_since(opening.months, data.triangle)
    mixed = np.zeros(len(reserves), dtype=bool)
    for origin in opening.origins:
        row = origin.row
        actual[row] = origin.actual
        earned = 1.0 if data.earned is None else data.earned[row]
        mixed[row] = earned > origin.earned
        if not mixed[row]:
            shares[row] = on_earlier[row] = 1.0
            paid += origin.actual + origin.unseen
        elif origin.ultimate and reserves[row]:
            large, held = origin.large, origin.expected + origin.remaining
            now = (data.triangle.latest[row] + reserves[row] - large.cost) * origin.earned / earned
            then = origin.ultimate - large.cost_then
            scale = now / then * (1 - large.held_then / held) if then and held else 0.0
            shares[row] = min((origin.remaining * scale + large.left) / reserves[row], 1)
            paid += (own := origin.expected * scale + large.paid)
            on_earlier[row] = own / origin.actual if origin.actual else 0.0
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
    return Period(shares, actual, on_earlier, float(paid), notes)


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
    rated = [(each, each.opening_rate or rate, rate) for each, rate in parts]
    total = total_walk(rated)
    reinsured = any(each.net for each, _ in parts)
    return replace(
        total,
        opening_date=previous.valuation_date,
        actual_percentile=parts[0][0].actual_percentile if len(parts) == 1 else None,
        opening_var_995=previous.var_995,
        breach=_is_breach(total.claims_development_result or 0.0, previous.var_995, total.opening),
        net=total_walk([(net_of(m), old, new) for m, old, new in rated]) if reinsured else None,
    )

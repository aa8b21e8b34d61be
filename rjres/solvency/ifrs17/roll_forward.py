"""A segment's roll-forward: the steps of the walk, set out in the lines of paragraph 103."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from rjres.results.ifrs17 import (
    IncurredClaims,
    Measurement,
    RollForward,
    RollForwardColumn,
    SignedAmounts,
)
from rjres.solvency.opening import Opening
from rjres.solvency.settings import SolvencyAssumptions
from rjres.solvency.walk import Claims, walk, without_expenses
from rjres.text import amount

NO_LAST_CLOSE = "There is no roll-forward, for want of a last close. Name it in previous."
NOT_SIGNED = (
    "There is no roll-forward, because the last close had no ifrs17 and so signed no opening "
    "figure. Run it again with ifrs17 and --reuse, and name that run in previous."
)
NO_OPENING_RISK = (
    "The risk adjustment of the reinsurance held has no roll-forward, because the release that "
    "ran the last close did not give it."
)


def with_roll_forward(
    today: IncurredClaims,
    opening: Opening,
    basis: SolvencyAssumptions,
    gross: Claims,
    ceded: Claims | None,
) -> IncurredClaims:
    """`basis` is today's under IFRS 17."""
    last = opening.beside.ifrs17 if opening.beside else None
    if opening.beside is None or (last is None and not opening.is_new):
        return replace(today, missing=(*today.missing, NOT_SIGNED))
    then, held = opening.beside.ifrs17_basis or opening.assumptions, today.reinsurance_held
    if held and ceded:
        bases = without_expenses(then), without_expenses(basis)
        rolled = _rolled(held, (last and last.held) or SignedAmounts(), opening, ceded, *bases)
        lacking = () if rolled.risk_adjustment else (NO_OPENING_RISK,)
        held = replace(held, roll_forward=rolled, missing=(*held.missing, *lacking))
    signed = last.gross if last else SignedAmounts()
    return replace(
        today,
        roll_forward=_rolled(today, signed, opening, gross, then, basis),
        reinsurance_held=held,
        notes=(*today.notes, *_notes(today, opening, last.confidence if last else None)),
    )


def _rolled(
    today: Measurement,
    signed: SignedAmounts,
    opening: Opening,
    claims: Claims,
    then: SolvencyAssumptions,
    now: SolvencyAssumptions,
) -> RollForward:
    steps = walk(opening, claims, signed.present_value + signed.non_performance, then, now)
    earlier, new = (x * (1 + now.expense_loading) for x in (claims.paid_earlier, claims.paid_new))
    value = RollForwardColumn(
        opening=signed.present_value,
        incurred=steps.new_origins + new,
        past_service=steps.experience + steps.assumptions + earlier - steps.expected_payments,
        non_performance=signed.non_performance - (today.non_performance or 0.0),
        finance_expense=steps.unwind + steps.discount_curve,
        paid=0.0 - earlier - new,
        closing=today.present_value,
    )
    risk, shares = None, np.array([origin.risk_adjustment for origin in today.by_origin])
    if signed.risk_adjustment is not None:
        risk = RollForwardColumn(
            opening=signed.risk_adjustment,
            incurred=float(shares @ (1 - claims.earlier)),
            past_service=float(shares @ claims.earlier) - signed.risk_adjustment,
            closing=today.risk_adjustment,
        )
    return RollForward(
        opening_date=opening.valuation_date, present_value=value, risk_adjustment=risk
    )


def _notes(today: IncurredClaims, opening: Opening, confidence: float | None) -> Iterator[str]:
    if opening.is_new:
        yield (
            "The last close had no provision for a segment of this name, so all its claims count "
            "as incurred in the period."
        )
    if confidence not in (None, today.confidence):
        yield (
            f"The confidence level was {100 * (confidence or 0):.4g}% at the last close. The "
            "effect of changing it is in past service."
        )
    if unseen := sum(origin.unseen for origin in opening.origins):
        yield (
            f"Payments of {amount(unseen)} were expected past the triangle's last column. They are "
            "not in the line for payments, and so show as a release for past service."
        )

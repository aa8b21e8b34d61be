"""The walk of one stream of payments from the last close's value to this one's.

The gross claims and the ceded ones each take it, on the Solvency II basis and on that of IFRS 17.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np

from rjres.arrays import Floats
from rjres.declarations import converted, sums
from rjres.solvency.discounting import Schedule, discount_factors
from rjres.solvency.opening import Opening, shares_elapsed
from rjres.solvency.settings import SolvencyAssumptions

_ROUNDING = 1e-12
"""Relative: a step this small is only the order in which sums were taken."""
_STORED = 1e-6
"""Relative: what the stored cash flows may miss the signed figure by, as draws are rounded."""

Walked = TypeVar("Walked")


@dataclass(frozen=True, kw_only=True)
class Claims:
    """The gross or the ceded claims at both closes, undiscounted and without expenses."""

    expected: Floats
    """The last close's means, by its payment periods."""
    as_before: Floats
    """Its claims' means by payment period, from today's data and the last close's settings."""
    reviewed: Floats
    """The same with today's settings."""
    today: Floats
    """Those of all claims, by origin and payment period."""
    periods_per_year: int
    earlier: Floats
    """The share of each origin's reserve that is for claims of the last close."""
    paid_earlier: float
    """Between the closes, on those claims."""
    paid_new: float
    """Between the closes, on the others."""


@dataclass(frozen=True, kw_only=True)
class Steps:
    """Those of `Movement`. None of them is a remainder: each is the gap between two values."""

    unwind: float = 0.0
    expected_payments: float = 0.0
    experience: float = 0.0
    assumptions: float = 0.0
    new_origins: float = 0.0
    discount_curve: float = 0.0


def walk(
    opening: Opening,
    claims: Claims,
    signed: float,
    then: SolvencyAssumptions,
    now: SolvencyAssumptions,
) -> Steps:
    """From the `signed` value on the basis `then`, to today's payments on the basis `now`.

    If the last close valued its own cash flows by another rule, that gap is in `assumptions`.
    """
    elapsed = opening.months / 12

    def rolled(years: Floats) -> Floats:
        """Discount factors from today, at the last close's forward rates."""
        start = discount_factors(then.curve, np.array([elapsed]))
        return discount_factors(then.curve, elapsed + years) / start

    def value(payments: Floats, basis: SolvencyAssumptions) -> float:
        times = Schedule(payments, claims.periods_per_year, basis).times
        return float(payments @ rolled(times)) * (1 + basis.expense_loading)

    closing = present_values(claims.today, claims.periods_per_year, now).sum()
    if opening.is_new:
        return Steps(new_origins=float(closing))
    last = Schedule(claims.expected, opening.periods_per_year, then)
    reopened = float(last.present_values.sum())
    if abs(reopened - signed) <= _STORED * np.abs(last.present_values).sum():
        reopened = signed
    gone = shares_elapsed(len(last.claims), last.periods_per_year, opening.months)
    # What is left of a period that is under way is paid in the middle of what is left of it.
    delay = gone / 2 if then.timing == "mid_period" else 0.0
    years = np.maximum(last.times + delay / last.periods_per_year - elapsed, 0)
    amounts = last.claims + last.expenses
    expected, remaining = float(amounts @ gone), float(amounts * (1 - gone) @ rolled(years))
    refitted, reviewed = value(claims.as_before, then), value(claims.reviewed, now)
    whole = value(claims.today.sum(axis=0), now)
    return Steps(
        unwind=_change(reopened, remaining + expected),
        expected_payments=expected,
        experience=_change(remaining, refitted),
        assumptions=_change(refitted, reviewed) + (reopened - signed),
        new_origins=_change(reviewed, whole),
        discount_curve=_change(whole, float(closing)),
    )


def _change(before: float, after: float) -> float:
    is_rounding = abs(after - before) <= _ROUNDING * max(abs(before), abs(after))
    return 0.0 if is_rounding else after - before


def present_values(payments: Floats, periods_per_year: int, basis: SolvencyAssumptions) -> Floats:
    """By origin and with expenses, of payments by origin and payment period."""
    return payments @ Schedule(payments.sum(axis=0), periods_per_year, basis).weights


def without_expenses(basis: SolvencyAssumptions) -> SolvencyAssumptions:
    """The basis of the ceded claims."""
    return replace(basis, expense_loading=0.0)


def total_walk(parts: Sequence[tuple[Walked, float, float]]) -> Walked:
    """The sum of walks, each given with its exchange rates at the last close and today.

    The opening figure is at the first and every step at the second. The record's
    `exchange_rates` is what that does to the opening figure.
    """
    record: Any = type(parts[0][0])
    today: list[Any] = [converted(each, rate) for each, _, rate in parts]
    signed = [vars(each)["opening"] * rate for each, rate, _ in parts]
    exchange = sum(now.opening - then for now, then in zip(today, signed, strict=True))
    added = sums(today, record, missing=0.0) | {"opening": sum(signed), "exchange_rates": exchange}
    total: Walked = record(**added)
    return total

"""The cost-of-capital risk margin: Article 37, with EIOPA's proportional run-off."""

from dataclasses import dataclass

import numpy as np

from rjres.arrays import Floats
from rjres.results.figures import Margin, RunOffYear
from rjres.solvency.discounting import Schedule, discount_factors
from rjres.solvency.settings import MarginRule, SolvencyAssumptions

_ABSOLUTE = (
    "Recoveries make the best estimate negative or rising in some year, so the risk margin runs "
    "the capital off with the size of each year's net payments, whatever their sign."
)


@dataclass(frozen=True)
class MarginWorking:
    margins: tuple[Margin, ...]
    """Under every rule."""
    years: tuple[RunOffYear, ...]
    """Under the rule in use."""
    notes: tuple[str, ...]


def risk_margins(schedule: Schedule, opening_capital: float | None) -> MarginWorking:
    """The margin under each rule. With no opening capital, the amounts are None."""
    assumptions = schedule.assumptions
    values = schedule.yearly(schedule.present_values)
    best_estimates, sizes = schedule.run_off(values), schedule.run_off(np.abs(values))
    proportional = bool(np.all(values >= 0)) or (
        best_estimates.min() >= 0 and best_estimates.argmax() == 0
    )
    driver = best_estimates if proportional else sizes
    capital = (opening_capital or 0.0) * (driver / driver[0] if driver.any() else driver)
    starts = np.arange(len(values), dtype=np.float64)
    factors = discount_factors(assumptions.margin_curve or assumptions.curve, starts + 1)
    weights = {rule.regime: _weights(rule, starts) for rule in assumptions.rules}
    costs = {
        regime: each * capital for regime, each in unit_costs(assumptions, len(values)).items()
    }
    known = opening_capital is not None
    margins = tuple(
        _margin(rule, float(costs[rule.regime].sum()) if known else None)
        for rule in assumptions.rules
    )
    expenses = schedule.yearly(schedule.expenses)
    years = tuple(
        RunOffYear(
            year=t + 1,
            payments=payments,
            expenses=float(expenses[t]),
            best_estimate=float(best_estimates[t]),
            scr=float(capital[t]) if known else None,
            weight=float(weights[assumptions.regime][t]),
            discount_factor=float(factors[t]),
            cost=float(costs[assumptions.regime][t]) if known else None,
        )
        for t, payments in enumerate(schedule.yearly(schedule.claims).tolist())
    )
    return MarginWorking(margins, years, () if proportional else (_ABSOLUTE,))


def unit_costs(assumptions: SolvencyAssumptions, years: int) -> dict[str, Floats]:
    """By regime: the present value of the cost of holding a unit of capital through each year."""
    starts = np.arange(years, dtype=np.float64)
    factors = discount_factors(assumptions.margin_curve or assumptions.curve, starts + 1)
    return {r.regime: r.cost_of_capital * _weights(r, starts) * factors for r in assumptions.rules}


def _weights(rule: MarginRule, years: Floats) -> Floats:
    return np.maximum(rule.decay ** (years + rule.decay_offset), rule.floor)


def _margin(rule: MarginRule, amount: float | None) -> Margin:
    return Margin(
        regime=rule.regime,
        title=rule.title,
        cost_of_capital=rule.cost_of_capital,
        decay=rule.decay,
        floor=rule.floor,
        overridden=rule.overridden,
        risk_margin=amount,
    )

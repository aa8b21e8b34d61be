"""One segment's claims provision: best estimate, capital and risk margin."""

from rjres.results.classical import Mack
from rjres.results.figures import Capital, Solvency
from rjres.results.summaries import SortedDraws
from rjres.solvency.capital import TITLES, model_capital, standard_formula, undertaking_specific
from rjres.solvency.discounting import Schedule
from rjres.solvency.margin import risk_margins
from rjres.solvency.own_sigma import own_sigma
from rjres.solvency.settings import SolvencyAssumptions
from rjres.triangle import Triangle

GROSS = "The triangle is taken as paid claims, and no reinsurance is deducted from it."
_SCOPES = {
    "reserve": "The capital and the risk margin cover reserve risk only: no premium, catastrophe, "
    "default or operational risk. The capital runs off with the best estimate.",
    "all": "The one-year SCR and the reserve-risk margin cover reserve risk only, and run off with "
    "the best estimate. The risk margin rests on underwriting, default and operational risk.",
}


def capital_figures(
    schedule: Schedule, loss: SortedDraws, triangle: Triangle, line: int | None, mack: Mack
) -> tuple[Capital, ...]:
    """The methods side by side. `loss` is the present value of the one-year loss."""
    assumptions = schedule.assumptions
    best_estimate = float(schedule.present_values.sum())
    nominal = float(schedule.claims.sum() + schedule.expenses.sum())
    provision = best_estimate if assumptions.volume == "discounted" else nominal
    standard = standard_formula(assumptions, line, provision)
    figures = (
        model_capital(loss.value_at_risk, loss.sd, best_estimate),
        standard,
        undertaking_specific(standard, line, assumptions.own_sigma or own_sigma(triangle, mack)),
    )
    if assumptions.opening_capital is None:
        return figures
    return (
        *figures,
        Capital(method="given", title=TITLES["given"], scr=assumptions.opening_capital),
    )


def chosen_capital(capital: tuple[Capital, ...], assumptions: SolvencyAssumptions) -> float | None:
    """The SCR by the method that the spec chose."""
    return next(figure.scr for figure in capital if figure.method == assumptions.capital)


def solvency(schedule: Schedule, capital: tuple[Capital, ...]) -> Solvency:
    """The provision for these expected payments, with its margin on the chosen capital."""
    assumptions = schedule.assumptions
    scr = chosen_capital(capital, assumptions)
    working = risk_margins(schedule, scr)
    margin = next(rule.risk_margin for rule in working.margins if rule.regime == assumptions.regime)
    claims, expenses = float(schedule.claims.sum()), float(schedule.expenses.sum())
    discounted = float((schedule.claims * schedule.factors).sum())
    discounted_expenses = float((schedule.expenses * schedule.factors).sum())
    best_estimate = discounted + discounted_expenses
    term = float(schedule.present_values @ schedule.times)
    return Solvency(
        best_estimate=best_estimate,
        scr=scr,
        risk_margin=margin,
        technical_provisions=None if margin is None else best_estimate + margin,
        undiscounted=claims,
        expenses=expenses,
        discount=(claims - discounted) + (expenses - discounted_expenses),
        discounted_claims=discounted,
        discounted_expenses=discounted_expenses,
        duration=term / best_estimate if best_estimate > 0 else None,
        rate_risk=schedule.rate_risk(schedule.claims),
        discounted=assumptions.curve is not None,
        curve="undiscounted" if assumptions.curve is None else assumptions.curve.title,
        timing=assumptions.timing,
        expense_loading=assumptions.expense_loading,
        capital_method=assumptions.capital,
        regime=assumptions.regime,
        capital=capital,
        margins=working.margins,
        years=working.years,
        notes=(*_conventions(assumptions), *working.notes),
    )


def _conventions(assumptions: SolvencyAssumptions) -> tuple[str, ...]:
    when = "in the middle" if assumptions.timing == "mid_period" else "at the end"
    if assumptions.curve is None:
        discounting = "No discount curve was given, so every figure is undiscounted."
    else:
        discounting = (
            f"Claims are paid {when} of each development period, and the cost of capital at "
            "each year end."
        )
    if assumptions.margin_currency is not None:
        discounting += (
            f" The risk margin is discounted on the curve for {assumptions.margin_currency}, the "
            "currency of the accounts, with future capital at the closing rate."
        )
    elif assumptions.margin_curve is not None:
        discounting += " The risk margin is discounted without the volatility adjustment."
    return (
        discounting,
        "A one-year loss is next year's payments plus the closing reserve, less the opening "
        "reserve, so a positive figure is a deterioration. The model's capital is the 99.5% "
        "point of its present value, with any expense loading.",
        _SCOPES[assumptions.risks],
        GROSS,
    )

"""A segment's figures in the run's currency."""

from dataclasses import replace
from typing import Any, TypeVar

from rjres.results.figures import Solvency

WithAmounts = TypeVar("WithAmounts")

_PROVISION = (
    "best_estimate", "scr", "risk_margin", "technical_provisions", "undiscounted", "expenses",
    "discount", "discounted_claims", "discounted_expenses", "mcse_scr", "mcse_risk_margin",
)  # fmt: skip
_YEAR = ("payments", "expenses", "best_estimate", "scr", "cost")


def converted(provision: Solvency, rate: float) -> Solvency:
    """Every amount times the closing rate. The discounting stays that of its own currency."""
    return replace(
        scaled(provision, rate, *_PROVISION),
        capital=tuple(scaled(each, rate, "scr", "volume") for each in provision.capital),
        margins=tuple(scaled(each, rate, "risk_margin") for each in provision.margins),
        years=tuple(scaled(each, rate, *_YEAR) for each in provision.years),
    )


def scaled(record: WithAmounts, rate: float, *names: str) -> WithAmounts:
    """The record with those of its amounts that it has multiplied by the rate."""
    if rate == 1:
        return record
    found: dict[str, Any] = {name: getattr(record, name) for name in names}
    amounts = {name: value * rate for name, value in found.items() if value is not None}
    return replace(record, **amounts)  # type: ignore[type-var]

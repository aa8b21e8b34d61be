"""The records of judgement and of what stands beside the provision. Fields are JSON keys."""

from dataclasses import dataclass
from typing import Annotated, Literal

from rjres.declarations import Figure, Money, Risk

Shock = Literal[
    "interest_up", "interest_down", "inflation_up", "inflation_down", "tail_halved", "tail_doubled"
]


@dataclass(frozen=True, kw_only=True)
class Adjustment:
    """One step from the model's own mean reserve to the reported one."""

    kind: str
    reason: str
    effect: Annotated[float, Money("Effect on the mean", "change")]
    """On the undiscounted mean reserve."""
    origin: str | None = None
    description: str = ""
    """What was done, in a sentence."""
    by_origin: Annotated[tuple[float, ...], Money("Effect on the mean", "change")] = ()
    """The effect on each origin, where it was measured by taking the judgement away."""
    item: str | None = None
    """The key that gives it, such as all or 2022..2023, where it has steps for several origins."""
    summary: str | None = None
    """The description of all those steps together."""


@dataclass(frozen=True, kw_only=True)
class FitJudgement:
    """An exclusion or a tail benchmark. It shapes the fit, so the model's own mean holds it."""

    kind: Literal["exclusion", "benchmark"]
    description: str
    reason: str | None = None
    origin: str | None = None
    without: Annotated[float | None, Money("Mean without it")] = None
    """The mean reserve of the same run without it; None where that was not found."""
    effect: Annotated[float | None, Money("Effect on the mean", "change")] = None


@dataclass(frozen=True)
class Booked:
    """The undiscounted gross reserve in the accounts, against the simulated one."""

    amount: Annotated[float, Money("Booked")]
    surplus: Annotated[float, Money("Surplus")]
    """The amount less the mean."""
    percentile: Annotated[float, Figure("Booked percentile", "percent")]
    """The share of the draws that it covers."""


@dataclass(frozen=True)
class RiskAdjustment:
    """IFRS 17: a quantile of the discounted run-off, with expenses, less its mean."""

    confidence: Annotated[float, Figure("Confidence", "percent")]
    amount: Annotated[float, Risk("IFRS 17 risk adjustment")]


@dataclass(frozen=True, kw_only=True)
class Sensitivity:
    """The gross best estimate and SCR under one shock, and their changes."""

    shock: Shock
    title: str
    best_estimate: Annotated[float, Money("Best estimate")]
    best_estimate_change: Annotated[float, Money("Change", "change")]
    scr: Annotated[float | None, Risk("SCR")]
    scr_change: Annotated[float | None, Risk("Change", "change")]


@dataclass(frozen=True)
class ExchangeRate:
    """What one unit of a segment's currency is worth in the run's."""

    currency: str
    rate: Annotated[float, Figure("Exchange rate")]

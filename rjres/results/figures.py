"""The records of reserve and solvency figures. Their field names are keys of results.json.

They hold plain, finite values only; a figure that does not exist is None. Rates, shares and
sigmas are decimal fractions. A one-year loss is positive when the reserve proves too low.
"""

from dataclasses import dataclass
from typing import Literal

Timing = Literal["mid_period", "end_of_period"]
CapitalMethod = Literal["model", "standard_formula", "undertaking_specific", "given"]
Regime = Literal["eu_2016", "eu_2027", "uk"]

Quantiles = dict[str, float]
"""By probability, such as "0.995"."""

LEVEL = 0.995
"""Of the value at risk: Directive 2009/138/EC, Article 101."""


@dataclass(frozen=True)
class Histogram:
    """Equal bins. The shares, with `below` and `above`, add to 1."""

    edges: tuple[float, ...]
    shares: tuple[float, ...]
    below: float
    above: float


@dataclass(frozen=True, kw_only=True)
class Distribution:
    """A simulated amount."""

    mean: float
    sd: float
    mcse: float | None
    """The Monte Carlo error of the mean."""
    cov: float | None
    skewness: float | None
    quantiles: Quantiles
    var_995: float
    """The 99.5% quantile itself."""
    tvar_995: float
    """The mean of the worst 0.5%."""
    excess_995: float
    """The 99.5% quantile less the mean."""
    draws: int
    histogram: Histogram


@dataclass(frozen=True, kw_only=True)
class OriginReserve:
    """One origin's reserve, undiscounted and without expenses unless the name says otherwise."""

    origin: str
    latest: float
    mean: float
    sd: float
    cov: float | None
    ultimate: float
    quantiles: Quantiles
    tvar_995: float
    tail: float
    """The part of the mean that lies past the last column."""
    discounted: float | None
    """Without expenses, as S.19.01 wants it. None unless the amounts are paid claims."""
    best_estimate: float | None
    """Discounted, with expenses."""
    case_reserves: float | None = None
    ibnr: float | None = None
    """The mean less the case reserves."""
    premium: float | None = None
    """For the same exposure as `ultimate`: the earned part."""
    earned: float = 1.0
    """The share of the origin's exposure that has run."""
    unearned: float = 0.0
    """The mean of the claims that have yet to occur, which is in no other figure."""


@dataclass(frozen=True, kw_only=True)
class CashFlow:
    """The claims paid in one future development period."""

    period: int
    """From 1."""
    year: int
    """The future year that it falls in, from 1."""
    time: float
    """Years from the valuation date to the payment."""
    mean: float
    sd: float
    quantiles: Quantiles
    tail: float
    """The part of the mean that lies past the last column."""
    expenses: float
    discount_factor: float
    discounted: float
    """Claims and expenses together. These add to the best estimate."""
    cumulative_quantiles: Quantiles | None = None
    """Of the claims paid up to the end of this period. Given for the first two years."""


@dataclass(frozen=True)
class Fan:
    """A young origin's cumulative amount by column, extra periods included."""

    origin: str
    observed: tuple[float | None, ...]
    mean: tuple[float | None, ...]
    """None before the last observed column, where the fan starts from the latest amount."""
    quantiles: dict[str, tuple[float | None, ...]]


@dataclass(frozen=True)
class OriginOneYear:
    """One origin's one-year loss, and its payments in that year."""

    origin: str
    sd: float
    var_995: float
    tvar_995: float
    payments: float
    """The mean of the next year's payments."""
    payment_quantiles: Quantiles | None = None


@dataclass(frozen=True, kw_only=True)
class OneYear:
    """Next year's payments plus the closing reserve, less the opening reserve. Its mean is 0.

    It is minus the claims development result, undiscounted and without expenses.
    """

    sd: float
    var_995: float
    tvar_995: float
    mcse_sd: float | None
    mcse_995: float | None
    emergence: float | None
    """This sd over the sd of the whole run-off."""
    quantiles: Quantiles
    histogram: Histogram
    by_origin: tuple[OriginOneYear, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Capital:
    """Reserve-risk capital by one method, or the reason why there is none."""

    method: CapitalMethod
    title: str
    scr: float | None = None
    sigma: float | None = None
    """The one-year sd as a share of the volume."""
    volume: float | None = None
    raw_sigma: float | None = None
    """The undertaking's own sigma, before credibility."""
    credibility: float | None = None
    undiversified: float | None = None
    """For a portfolio: the sum over its segments."""
    diversification: float | None = None
    """For a portfolio: `undiversified` less `scr`."""
    reason: str | None = None
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Margin:
    """The cost-of-capital risk margin under one rule. It covers reserve risk only."""

    regime: Regime
    title: str
    cost_of_capital: float
    decay: float
    floor: float
    overridden: bool
    """Whether the spec changed a parameter."""
    risk_margin: float | None


@dataclass(frozen=True, kw_only=True)
class RunOffYear:
    """One future year: a row of S.18.01, and of the risk margin's working."""

    year: int
    """From 1."""
    payments: float
    """Undiscounted claims."""
    expenses: float
    """Undiscounted."""
    best_estimate: float
    """At the start of the year, discounted to then."""
    scr: float | None
    """At the start of the year."""
    weight: float
    discount_factor: float
    """From the end of the year, for the cost of capital."""
    cost: float | None
    """Weighted and discounted. These add to the risk margin."""


@dataclass(frozen=True, kw_only=True)
class Solvency:
    """The claims provision: `undiscounted + expenses - discount = best_estimate`."""

    best_estimate: float
    scr: float | None
    """By `capital_method`."""
    risk_margin: float | None
    """Under `regime`."""
    technical_provisions: float | None
    """The best estimate plus the risk margin."""
    undiscounted: float
    """Claims only: the mean reserve."""
    expenses: float
    """Undiscounted."""
    discount: float
    discounted_claims: float
    discounted_expenses: float
    duration: float | None
    """The discounted mean term, in years."""
    discounted: bool
    """False when there is no curve: then label every figure undiscounted."""
    curve: str
    """In words, such as "undiscounted" or "flat 3%"."""
    timing: Timing
    expense_loading: float
    capital_method: CapitalMethod
    regime: Regime
    capital: tuple[Capital, ...]
    margins: tuple[Margin, ...]
    years: tuple[RunOffYear, ...]
    notes: tuple[str, ...]
    """The conventions, as sentences to print beside the figures."""
    mcse_scr: float | None = None
    """The Monte Carlo error of `scr`. None unless the capital is the model's, and positive."""
    mcse_risk_margin: float | None = None
    warnings: tuple[str, ...] = ()
    """That those errors are large, and the remedy: to print beside the SCR and the margin."""

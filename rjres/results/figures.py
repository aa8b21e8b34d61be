"""The records of reserve and solvency figures. Their field names are keys of results.json.

They hold plain, finite values only; a figure that does not exist is None. Rates, shares and
sigmas are decimal fractions. A one-year loss is positive when the reserve proves too low.
"""

from dataclasses import dataclass
from typing import Annotated, Literal

from rjres.declarations import Figure, Money, Risk
from rjres.results.notebook import brief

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

    edges: Annotated[tuple[float, ...], Risk("Edges")]
    shares: Annotated[tuple[float, ...], Figure("Shares", "percent")]
    below: Annotated[float, Figure("Below", "percent")]
    above: Annotated[float, Figure("Above", "percent")]


@dataclass(frozen=True, kw_only=True)
class Distribution:
    """A simulated amount."""

    mean: Annotated[float, Money("Mean")]
    sd: Annotated[float, Risk("Sd")]
    mcse: Annotated[float | None, Risk("Monte Carlo error: mean")]
    """The Monte Carlo error of the mean."""
    cov: Annotated[float | None, Figure("CoV", "percent")]
    skewness: Annotated[float | None, Figure("Skewness", "ratio")]
    quantiles: Annotated[Quantiles, Risk("Quantiles")]
    var_995: Annotated[float, Risk("VaR 99.5%")]
    """The 99.5% quantile itself."""
    tvar_995: Annotated[float, Risk("TVaR 99.5%")]
    """The mean of the worst 0.5%."""
    excess_995: Annotated[float, Risk("VaR less mean")]
    """The 99.5% quantile less the mean."""
    draws: int
    histogram: Histogram

    __repr__ = brief


@dataclass(frozen=True, kw_only=True)
class OriginReserve:
    """One origin's reserve, undiscounted and without expenses unless the name says otherwise."""

    origin: str
    latest: Annotated[float, Money("Latest")]
    mean: Annotated[float, Money("Mean reserve")]
    sd: Annotated[float, Risk("Sd")]
    cov: Annotated[float | None, Figure("CoV", "percent")]
    ultimate: Annotated[float, Money("Ultimate")]
    quantiles: Annotated[Quantiles, Risk("Quantiles")]
    tvar_995: Annotated[float, Risk("TVaR 99.5%")]
    tail: Annotated[float, Money("Of the mean: tail")]
    """The part of the mean that lies past the last column."""
    discounted: Annotated[float | None, Money("Discounted")]
    """Without expenses, as S.19.01 wants it. None unless the amounts are paid claims."""
    best_estimate: Annotated[float | None, Money("Best estimate")]
    """Discounted, with expenses."""
    case_reserves: Annotated[float | None, Money("Case reserves")] = None
    ibnr: Annotated[float | None, Money("IBNR")] = None
    """The mean less the case reserves."""
    premium: Annotated[float | None, Money("Premium")] = None
    """For the same exposure as `ultimate`: the earned part."""
    earned: Annotated[float, Figure("Earned", "percent")] = 1.0
    """The share of the origin's exposure that has run."""
    unearned: Annotated[float, Money("Unearned")] = 0.0
    """The mean of the claims that have yet to occur, which is in no other figure."""
    recoveries: Annotated[float | None, Money("Recoveries")] = None
    """The mean salvage and subrogation to come, which `mean` is after."""


@dataclass(frozen=True, kw_only=True)
class CashFlow:
    """The claims paid in one future development period."""

    period: int
    """From 1."""
    year: Annotated[int, Figure("Year", "plain")]
    """The future year that it falls in, from 1."""
    time: Annotated[float, Figure("Time", "ratio")]
    """Years from the valuation date to the payment."""
    mean: Annotated[float, Money("Mean claims")]
    sd: Annotated[float, Risk("Sd")]
    quantiles: Annotated[Quantiles, Risk("Quantiles")]
    tail: Annotated[float, Money("Of which tail")]
    """The part of the mean that lies past the last column."""
    expenses: Annotated[float, Money("Expenses")]
    discount_factor: Annotated[float, Figure("Discount factor")]
    discounted: Annotated[float, Money("Discounted")]
    """Claims and expenses together. These add to the best estimate."""
    cumulative_quantiles: Annotated[Quantiles | None, Risk("Quantiles to date")] = None
    """Of the claims paid up to the end of this period. Given for the first two years."""
    recoveries: Annotated[float | None, Money("Recoveries")] = None
    """The mean salvage and subrogation received in the period, which `mean` is after."""


@dataclass(frozen=True)
class Fan:
    """A young origin's cumulative amount by column, extra periods included."""

    origin: str
    observed: Annotated[tuple[float | None, ...], Money("Observed")]
    mean: Annotated[tuple[float | None, ...], Money("Mean")]
    """None before the last observed column, where the fan starts from the latest amount."""
    quantiles: Annotated[dict[str, tuple[float | None, ...]], Risk("Quantiles")]


@dataclass(frozen=True)
class OriginOneYear:
    """One origin's one-year loss, and its payments in that year."""

    origin: str
    sd: Annotated[float, Risk("Sd of the loss")]
    var_995: Annotated[float, Risk("VaR 99.5%")]
    tvar_995: Annotated[float, Risk("TVaR 99.5%")]
    payments: Annotated[float, Money("Next year's payments")]
    """The mean of the next year's payments."""
    payment_quantiles: Annotated[Quantiles | None, Risk("Quantiles")] = None


@dataclass(frozen=True, kw_only=True)
class OneYear:
    """Next year's payments plus the closing reserve, less the opening reserve. Its mean is 0.

    It is minus the claims development result, undiscounted and without expenses.
    """

    sd: Annotated[float, Risk("One-year sd")]
    var_995: Annotated[float, Risk("One-year 99.5% loss")]
    tvar_995: Annotated[float, Risk("TVaR 99.5%")]
    mcse_sd: Annotated[float | None, Risk("Monte Carlo error: sd")]
    mcse_995: Annotated[float | None, Risk("Monte Carlo error: VaR")]
    emergence: Annotated[float | None, Figure("Share of run-off sd", "percent")]
    """This sd over the sd of the whole run-off."""
    quantiles: Annotated[Quantiles, Risk("Quantiles")]
    histogram: Histogram
    by_origin: tuple[OriginOneYear, ...] = ()

    __repr__ = brief


@dataclass(frozen=True, kw_only=True)
class Capital:
    """Reserve-risk capital by one method, or the reason why there is none."""

    method: CapitalMethod
    title: str
    scr: Annotated[float | None, Risk("SCR")] = None
    sigma: Annotated[float | None, Figure("Sigma", "fine")] = None
    """The one-year sd as a share of the volume."""
    volume: Annotated[float | None, Money("Volume")] = None
    offset: Annotated[float, Money("Negative provision")] = 0.0
    """What a negative provision takes off the volume of its line's other segments."""
    raw_sigma: Annotated[float | None, Figure("Own sigma", "fine")] = None
    """The undertaking's own sigma, before credibility."""
    credibility: Annotated[float | None, Figure("Credibility", "percent")] = None
    undiversified: Annotated[float | None, Money("Sum of SCRs")] = None
    """For a portfolio: the sum over its segments."""
    diversification: Annotated[float | None, Risk("Diversification")] = None
    """For a portfolio: `undiversified` less `scr`."""
    reason: str | None = None
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Margin:
    """The cost-of-capital risk margin under one rule. It covers reserve risk only."""

    regime: Regime
    title: str
    cost_of_capital: Annotated[float, Figure("Cost of capital", "fine")]
    decay: Annotated[float, Figure("Decay", "ratio")]
    floor: Annotated[float, Figure("Floor", "ratio")]
    overridden: bool
    """Whether the spec changed a parameter."""
    risk_margin: Annotated[float | None, Risk("Risk margin")]


@dataclass(frozen=True, kw_only=True)
class RunOffYear:
    """One future year: a row of S.18.01, and of the risk margin's working."""

    year: int
    """From 1."""
    payments: Annotated[float, Money("Claims")]
    """Undiscounted claims."""
    expenses: Annotated[float, Money("Expenses")]
    """Undiscounted."""
    best_estimate: Annotated[float, Money("Opening best estimate")]
    """At the start of the year, discounted to then."""
    scr: Annotated[float | None, Risk("Opening SCR")]
    """At the start of the year."""
    weight: Annotated[float, Figure("Weight")]
    discount_factor: Annotated[float, Figure("Discount factor")]
    """From the end of the year, for the cost of capital."""
    cost: Annotated[float | None, Risk("Discounted cost")]
    """Weighted and discounted. These add to the risk margin."""


@dataclass(frozen=True, kw_only=True)
class Solvency:
    """The claims provision: `undiscounted + expenses - discount = best_estimate`."""

    best_estimate: Annotated[float, Money("Best estimate")]
    scr: Annotated[float | None, Risk("SCR")]
    """By `capital_method`."""
    risk_margin: Annotated[float | None, Risk("Risk margin")]
    """Under `regime`."""
    technical_provisions: Annotated[float | None, Risk("Best estimate plus margin")]
    """The best estimate plus the risk margin."""
    undiscounted: Annotated[float, Money("Undiscounted claims")]
    """Claims only: the mean reserve."""
    expenses: Annotated[float, Money("Expenses")]
    """Undiscounted."""
    discount: Annotated[float, Money("Less discount")]
    discounted_claims: Annotated[float, Money("Discounted claims")]
    discounted_expenses: Annotated[float, Money("Discounted expenses")]
    duration: Annotated[float | None, Figure("Duration in years", "score")]
    """The discounted mean term, in years."""
    discounted: bool
    """False when there is no curve: then label every figure undiscounted."""
    curve: str
    """In words, such as "undiscounted" or "flat 3%"."""
    timing: Timing
    expense_loading: Annotated[float, Figure("Expense loading", "percent")]
    capital_method: CapitalMethod
    regime: Regime
    capital: tuple[Capital, ...]
    margins: tuple[Margin, ...]
    years: tuple[RunOffYear, ...]
    notes: tuple[str, ...]
    """The conventions, as sentences to print beside the figures."""
    mcse_scr: Annotated[float | None, Risk("Monte Carlo error")] = None
    """The Monte Carlo error of `scr`. None unless the capital is the model's, and positive."""
    mcse_risk_margin: Annotated[float | None, Risk("Monte Carlo error")] = None
    warnings: tuple[str, ...] = ()
    """That those errors are large, and the remedy: to print beside the SCR and the margin."""
    rate_risk: Annotated[float | None, Money("Duration × claims")] = None
    """`discounted_claims` times their modified duration."""

    __repr__ = brief

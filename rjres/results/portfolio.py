"""The records of the total over the segments, and of net figures. Fields are JSON keys."""

from dataclasses import dataclass
from datetime import date
from typing import Annotated, Literal

from rjres.cautions import Caution
from rjres.declarations import Figure, Money, Risk
from rjres.results.adjustments import Adjustment, Booked, RiskAdjustment, Sensitivity
from rjres.results.balance_sheet import BalanceSheet
from rjres.results.figures import Distribution, OneYear, Solvency
from rjres.results.ifrs17 import IncurredClaims
from rjres.results.movement import ClosedSegment, Movement
from rjres.results.notebook import headline


@dataclass(frozen=True, kw_only=True)
class Balances:
    """Amounts that a segment and the total both hold. The total's is the sum, if all have one."""

    case_reserves: Annotated[float | None, Money("Case reserves")] = None
    ibnr: Annotated[float | None, Money("IBNR")] = None
    unearned: Annotated[float, Money("Unearned")] = 0.0
    """The mean of the claims that have yet to occur, which enters no provision."""
    recoveries: Annotated[float | None, Money("Recoveries")] = None
    """The mean salvage and subrogation to come, as a positive amount. It has been subtracted from
    the reserve. The total's is the sum over the segments that have any."""


@dataclass(frozen=True, kw_only=True)
class PortfolioSegment:
    """A segment's share of the portfolio's figures. Each column adds to the total."""

    name: str
    best_estimate: Annotated[float, Money("Best estimate")]
    scr: Annotated[float | None, Money("SCR")]
    risk_margin: Annotated[float | None, Money("Risk margin")]
    rate: Annotated[float, Figure("Exchange rate")] = 1.0
    """Turns the segment's own figures into the total's currency. Those above are turned."""


@dataclass(frozen=True, kw_only=True)
class NetOrigin:
    """One origin's reserve after reinsurance, without expenses."""

    origin: str
    retained: Annotated[float, Figure("Retained", "percent")]
    """The share left by the quota share, of the net triangle if there is one. It applies to past
    payments and case reserves too."""
    mean: Annotated[float, Money("Net mean reserve")]
    discounted: Annotated[float, Money("Net discounted")]
    payments: Annotated[tuple[float, ...], Money("Net payments")] = ()
    """The mean by payment period, after every treaty."""
    paid: Annotated[float | None, Money("Net paid")] = None
    """To date."""
    case_reserves: Annotated[float | None, Money("Net case reserves")] = None
    ibnr: Annotated[float | None, Money("Net IBNR")] = None


@dataclass(frozen=True, kw_only=True)
class Net:
    """The claims after reinsurance. Every figure is before `default_adjustment`."""

    reserve: Distribution
    solvency: Solvency
    one_year: OneYear | None = None
    ceded_reserve: Annotated[float, Money("Ceded")]
    """The gross mean less the net one."""
    ceded_best_estimate: Annotated[float, Money("Reinsurers' share")]
    by_origin: tuple[NetOrigin, ...] = ()
    segments: tuple[PortfolioSegment, ...] = ()
    """For a total: each segment's share of it."""
    ceded: Distribution | None = None
    """Of the gross run-off less the net one, undiscounted."""
    model_mean: Annotated[float | None, Money("Net model's mean")] = None
    """Of a net triangle's own projection, for the earned claims, with any inflation and tail."""
    adjustments: tuple[Adjustment, ...] = ()
    """The steps from there to `reserve.mean`. The other treaties' is of kind `treaties`."""
    correlation: Annotated[float | None, Figure("Correlation with gross", "ratio")] = None
    """By which the draws of a net triangle's projection are paired with the gross ones."""
    notes: tuple[str, ...] = ()
    risk_adjustment: RiskAdjustment | None = None
    default_adjustment: Annotated[float | None, Money("Default adjustment")] = None
    """What the reinsurer's default takes off `ceded_best_estimate`, given its credit quality."""


@dataclass(frozen=True, kw_only=True)
class Module:
    """Segments that the regulation aggregates together."""

    name: Literal["non_life", "health", "unclassified"]
    segments: int
    best_estimate: Annotated[float, Money("Best estimate")]
    undiversified: Annotated[float | None, Money("Sum of SCRs")]
    scr: Annotated[float | None, Risk("SCR")]


@dataclass(frozen=True, kw_only=True)
class Portfolio(Balances):
    """The total over the segments. With a `reason`, there is no total."""

    complete: bool
    reason: str | None = None
    missing: tuple[str, ...] = ()
    """Failed segments, which the total leaves out."""
    not_converged: tuple[str, ...] = ()
    """These are in the total."""
    currency: str | None = None
    valuation_date: date | None = None
    correlation: str | None = None
    """In words."""
    reserve: Distribution | None = None
    undiversified_995: Annotated[float | None, Money("Sum of 99.5% points")] = None
    """The sum of the segments' 99.5% quantiles of the reserve."""
    one_year: OneYear | None = None
    solvency: Solvency | None = None
    undiversified_scr: Annotated[float | None, Money("Sum of SCRs")] = None
    diversification: Annotated[float | None, Risk("Diversification")] = None
    """`undiversified_scr` less `solvency.scr`."""
    undiversified_risk_margin: Annotated[float | None, Money("Sum of margins")] = None
    modules: tuple[Module, ...] = ()
    segments: tuple[PortfolioSegment, ...] = ()
    warnings: tuple[str, ...] = ()
    cautions: tuple[Caution, ...] = ()
    """The same warnings, ranked."""
    paid: Annotated[float | None, Money("Paid")] = None
    """To date."""
    booked: Booked | None = None
    """Given only when every segment has one."""
    risk_adjustment: RiskAdjustment | None = None
    """Diversified."""
    net: Net | None = None
    """Where any segment is reinsured. The others are in it gross."""
    sensitivities: tuple[Sensitivity, ...] = ()
    movement: Movement | None = None
    closed: tuple[ClosedSegment, ...] = ()
    not_paid: tuple[str, ...] = ()
    """Segments of reported claims or counts, which give no provision and are left out."""
    misfit: tuple[str, ...] = ()
    """Segments whose fit does not reproduce their own past. These are in the total."""
    balance_sheet: BalanceSheet | None = None
    """results.json repeats it at its top level."""
    ifrs17: IncurredClaims | None = None
    """So is this."""

    __repr__ = headline

"""The records of the premium provision, the whole capital and the technical provisions.

Their field names are keys of results.json. A part that the spec did not supply is None.
"""

from dataclasses import dataclass
from typing import Annotated, Literal

from rjres.declarations import Figure, Money, Risk
from rjres.results.figures import Margin

Risks = Literal["reserve", "all"]


@dataclass(frozen=True, kw_only=True)
class PremiumCashFlow:
    """What the unexpired cover pays and receives in one future period, undiscounted."""

    period: int
    """From 1, as in the claims' cash flows."""
    year: Annotated[int, Figure("Year", "plain")]
    time: Annotated[float, Figure("Time", "ratio")]
    discount_factor: Annotated[float, Figure("Discount factor")]
    claims: Annotated[float, Money("Claims")]
    expenses: Annotated[float, Money("Expenses")]
    """Claims handling, administration and acquisition."""
    premiums: Annotated[float, Money("Premiums")]
    ceded_claims: Annotated[float, Money("Ceded claims")] = 0.0
    ceded_premiums: Annotated[float, Money("Ceded premiums")] = 0.0


@dataclass(frozen=True, kw_only=True)
class PremiumProvision:
    """For cover that has yet to run: `claims + expenses - premiums = best_estimate`."""

    best_estimate: Annotated[float, Money("Premium provision")]
    """Gross and discounted, as its three parts are. It may be negative."""
    claims: Annotated[float, Money("Claims")]
    expenses: Annotated[float, Money("Expenses")]
    premiums: Annotated[float, Money("Premium to come, discounted")]
    unearned_premium: Annotated[float, Money("Unearned premium")]
    future_premium: Annotated[float, Money("Future premium")]
    loss_ratio: Annotated[float | None, Figure("Loss ratio", "percent")]
    ceded_share: Annotated[float | None, Figure("Share ceded", "percent")] = None
    """Of the claims. None without reinsurance."""
    ceded_best_estimate: Annotated[float | None, Money("Reinsurers' share")] = None
    """Their claims less their premium, before the adjustment for their default."""
    default_adjustment: Annotated[float | None, Money("Default adjustment")] = None
    """A positive amount, which comes off the reinsurers' share."""
    cash_flows: tuple[PremiumCashFlow, ...] = ()
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class PremiumVolume:
    """A segment's earned premium, for premium risk (net) and operational risk (gross)."""

    next_year: Annotated[float, Money("Next year's premium")]
    last_year: Annotated[float, Money("Last year's premium")]
    later: Annotated[float, Money("Later premium")]
    gross_last_year: Annotated[float, Money("Last year's gross premium")]
    gross_year_before: Annotated[float | None, Money("Gross premium of the year before")]
    is_gross_known: bool = True
    """False where `gross_last_year` lacks the premium of a non-proportional treaty."""


@dataclass(frozen=True, kw_only=True)
class DriverYear:
    """What a segment's unexpired cover holds at the start of a future year, valued then."""

    year: int
    """From 1."""
    to_earn: Annotated[float, Money("Premium to earn")]
    """Gross."""
    earned: Annotated[float, Money("Earned in the year before")]
    """Gross and undiscounted."""
    incurred: Annotated[float, Money("Claims incurred since")]
    """The gross best estimate of its claims that have occurred by then, with their handling."""
    net_incurred: Annotated[float, Money("Net claims incurred since")]
    best_estimate: Annotated[float, Money("Best estimate")]
    """Of all its later cash flows, gross."""
    recoverable: Annotated[float, Money("Recoverable")]
    unit_costs: Annotated[dict[str, float], Figure("Cost of a unit of capital")]
    """By regime: the cost of capital × the year's weight × its discount factor."""


@dataclass(frozen=True, kw_only=True)
class RiskDrivers:
    """What `solvency.risks: all` needs of a segment, beside its claims provision."""

    premiums: PremiumVolume | None
    premium_sigma: Annotated[float | None, Figure("Premium sigma", "fine")]
    retained: Annotated[float, Figure("Premium retained", "percent")]
    """Net premium over gross."""
    default_probability: Annotated[float | None, Figure("Default probability", "fine")]
    years: tuple[DriverYear, ...]


@dataclass(frozen=True, kw_only=True)
class WholeCapital:
    """The capital that the margin rests on, net of reinsurance. It has no market risk."""

    reserve: Annotated[float, Risk("Reserve risk")]
    premium: Annotated[float | None, Risk("Premium risk")]
    premium_and_reserve: Annotated[float, Risk("Premium and reserve")]
    catastrophe: Annotated[float | None, Risk("Catastrophe")]
    lapse: Annotated[float | None, Risk("Lapse")]
    non_life: Annotated[float, Risk("Non-life")]
    health: Annotated[float, Risk("Health")]
    underwriting: Annotated[float, Risk("Underwriting")]
    default: Annotated[float | None, Risk("Default")]
    basic: Annotated[float, Risk("Basic SCR")]
    operational: Annotated[float, Risk("Operational")]
    total: Annotated[float, Risk("Total")]


@dataclass(frozen=True, kw_only=True)
class CapitalYear(WholeCapital):
    """The capital at the start of a future year."""

    year: Annotated[int, Figure("Year", "plain")]
    """From 1."""
    cost: Annotated[float, Risk("Discounted cost")]
    """These add to the risk margin."""


@dataclass(frozen=True, kw_only=True)
class Provisions:
    """`claims_provision + premium_provision + risk_margin = technical_provisions`, gross."""

    claims_provision: Annotated[float | None, Money("Claims provision")] = None
    premium_provision: Annotated[float | None, Money("Premium provision")] = None
    risk_margin: Annotated[float | None, Money("Risk margin")] = None
    technical_provisions: Annotated[float | None, Money("Technical provisions")] = None
    """Of the parts that were supplied."""
    recoverables: Annotated[float | None, Money("Recoverables")] = None
    """For claims and premiums, after `default_adjustment`."""
    default_adjustment: Annotated[float | None, Money("Default adjustment")] = None
    net_technical_provisions: Annotated[float | None, Money("Net technical provisions")] = None
    reserve_risk_margin: Annotated[float | None, Money("Reserve-risk margin")] = None


@dataclass(frozen=True, kw_only=True)
class SegmentProvisions(Provisions):
    """A segment's part, in the run's currency and with its allocated margin."""

    name: str


@dataclass(frozen=True, kw_only=True)
class BalanceSheet(Provisions):
    """The run's technical provisions. With a `reason`, there is no total."""

    risks: Risks = "reserve"
    """Those that `risk_margin` covers."""
    complete: bool = False
    """Whether the totals hold every segment's claims and premium provisions, and a margin."""
    reason: str | None = None
    mcse_risk_margin: Annotated[float | None, Risk("Monte Carlo error")] = None
    """That of the reserve-risk margin, times its share of `risk_margin`."""
    missing: tuple[str, ...] = ()
    """The parts that were not supplied, which the totals leave out."""
    capital: WholeCapital | None = None
    """None unless `risks` is all, as are the next two."""
    margins: tuple[Margin, ...] = ()
    """Under every rule."""
    years: tuple[CapitalYear, ...] = ()
    segments: tuple[SegmentProvisions, ...] = ()

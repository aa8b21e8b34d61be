"""The records of IFRS 17's liability for incurred claims. Their field names are JSON keys."""

from dataclasses import dataclass
from datetime import date
from typing import Annotated

from rjres.declarations import Figure, Money, Risk


@dataclass(frozen=True, kw_only=True)
class RollForwardColumn:
    """Each line has the sign of its effect, so those from `opening` to `paid` add to `closing`."""

    opening: Annotated[float, Money("Opening")]
    incurred: Annotated[float, Money("Incurred in the period")] = 0.0
    past_service: Annotated[float, Money("Changes for past service")] = 0.0
    non_performance: Annotated[float, Money("Reinsurers' failure to pay")] = 0.0
    finance_expense: Annotated[float, Money("Finance expense")] = 0.0
    """For reinsurance held it is income."""
    exchange_rates: Annotated[float, Money("Exchange differences")] = 0.0
    paid: Annotated[float, Money("Paid")] = 0.0
    closing: Annotated[float, Money("Closing")]


@dataclass(frozen=True, kw_only=True)
class RollForward:
    """Paragraphs 100 and 103 to 105."""

    opening_date: date | None
    present_value: RollForwardColumn
    risk_adjustment: RollForwardColumn | None
    """None if the last close did not give it."""


@dataclass(frozen=True, kw_only=True)
class OriginShare:
    """One origin's part of a measurement."""

    origin: str
    present_value: Annotated[float, Money("Present value")]
    risk_adjustment: Annotated[float, Money("Risk adjustment")]


@dataclass(frozen=True, kw_only=True)
class SegmentShare:
    """A segment's part of the total, in the run's currency and after diversification."""

    name: str
    present_value: Annotated[float, Money("Present value")]
    risk_adjustment: Annotated[float, Money("Risk adjustment")]
    by_origin: tuple[OriginShare, ...]


@dataclass(frozen=True, kw_only=True)
class Measurement:
    """`undiscounted + expenses - discount - non_performance = present_value`."""

    undiscounted: Annotated[float, Money("Undiscounted claims")]
    expenses: Annotated[float, Money("Expenses")]
    discount: Annotated[float, Money("Discount")]
    non_performance: Annotated[float | None, Money("Failure to pay")] = None
    """The allowance for the reinsurer's. None if it has no credit quality, and for the gross."""
    present_value: Annotated[float, Money("Present value")]
    risk_adjustment: Annotated[float, Risk("Risk adjustment")]
    carrying_amount: Annotated[float, Risk("Carrying amount")]
    """The present value plus the risk adjustment."""
    by_origin: tuple[OriginShare, ...] = ()
    segments: tuple[SegmentShare, ...] = ()
    """For a total."""
    roll_forward: RollForward | None = None
    missing: tuple[str, ...] = ()
    """Why a part of it could not be had."""


@dataclass(frozen=True, kw_only=True)
class DevelopmentYear:
    """One origin year's undiscounted claims, without expenses."""

    origin: str
    years_ago: int
    ultimates: Annotated[tuple[float | None, ...], Money("Ultimates")]
    """At the end of that year, and of each later one. The last is today's. None where no close
    gave it."""
    paid: Annotated[float, Money("Paid to date")]
    reserve: Annotated[float, Money("Still to pay")]


@dataclass(frozen=True, kw_only=True)
class ClaimsDevelopment:
    """Paragraph 130. The years' reserves and `older_reserve` add to the undiscounted claims."""

    years: tuple[DevelopmentYear, ...]
    """At most ten, from the oldest."""
    older_reserve: Annotated[float, Money("Earlier years")]


@dataclass(frozen=True, kw_only=True)
class IncurredClaims(Measurement):
    """The gross liability, and what stands beside it."""

    confidence: Annotated[float, Figure("Confidence", "percent")]
    curve: str
    """In words."""
    reinsurance_held: Measurement | None = None
    """An asset, as positive amounts."""
    development: ClaimsDevelopment | None = None
    net_development: ClaimsDevelopment | None = None
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class SignedAmounts:
    """The two parts of a measurement, as the last close signed them."""

    present_value: Annotated[float, Money("Present value")] = 0.0
    non_performance: Annotated[float, Money("Failure to pay")] = 0.0
    risk_adjustment: Annotated[float | None, Risk("Risk adjustment")] = 0.0


@dataclass(frozen=True, kw_only=True)
class SignedClaims:
    """The last close's IFRS 17 figures, for a segment or the total."""

    confidence: Annotated[float, Figure("Confidence", "percent")]
    gross: SignedAmounts
    held: SignedAmounts | None = None

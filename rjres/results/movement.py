"""The records of the movement since the last close. Their field names are JSON keys."""

from dataclasses import dataclass
from datetime import date
from typing import Annotated, Literal

from rjres.declarations import Figure, Money, Risk, Step, declared
from rjres.results.balance_sheet import Provisions, Risks, SegmentProvisions
from rjres.results.ifrs17 import SignedClaims


@dataclass(frozen=True, kw_only=True)
class OriginPayments:
    """What one earlier origin paid since the last close, against that close's forecast."""

    origin: str
    expected: Annotated[float, Money("Expected since the last close")]
    actual: Annotated[float, Money("Paid since the last close")]
    percentile: Annotated[float | None, Figure("Percentile", "percent")] = None


@dataclass(frozen=True, kw_only=True)
class Restatement:
    """A past cell that differs from the last close's."""

    origin: str
    development: str
    before: Annotated[float | None, Money("Last close")]
    after: Annotated[float | None, Money("This close")]


@dataclass(frozen=True, kw_only=True)
class _Steps:
    """What the gross and the net walk begin with. Each has its last steps after these."""

    opening: Annotated[float, Money("Last close")]
    unwind: Annotated[float, Step("Unwind of discount")] = 0.0
    expected_payments: Annotated[float, Step("Expected payments", sign=-1)] = 0.0
    """With expenses."""
    experience: Annotated[float, Step("Experience")] = 0.0
    assumptions: Annotated[float, Step("Assumptions")] = 0.0
    new_origins: Annotated[float, Step("New origins")] = 0.0
    discount_curve: Annotated[float, Step("Discount curve")] = 0.0


@dataclass(frozen=True, kw_only=True)
class NetMovement(_Steps):
    """The walk of the net best estimate, with the steps of `Movement` and one more."""

    default_adjustment: Annotated[float, Step("Default adjustment")] = 0.0
    """The change in it. The opening and closing figures are after it."""
    exchange_rates: Annotated[float, Step("Exchange rates")] = 0.0
    closing: Annotated[float, Money("This close")]
    actual_payments: Annotated[float, Money("Actual payments")] = 0.0
    """Net claims paid on the earlier origins since, without expenses."""


@dataclass(frozen=True, kw_only=True)
class PartMovement:
    """One part of the technical provisions. It is None at a close that was not given it."""

    opening: Annotated[float | None, Money("Last close, as signed")]
    exchange_rates: Annotated[float, Money("Exchange rates")] = 0.0
    run_off: Annotated[float, Money("Expected run-off")] = 0.0
    """What the last close expected the passing of time to do."""
    scope: Annotated[float, Money("Added or left out")] = 0.0
    """Segments, parts and risks that only one of the closes has."""
    other: Annotated[float, Money("New business and revisions")] = 0.0
    closing: Annotated[float | None, Money("This close")]


@dataclass(frozen=True, kw_only=True)
class PartsMovement:
    """Those of `balance_sheet`, in the run's currency. One that neither close has is None."""

    claims_provision: PartMovement | None
    premium_provision: PartMovement | None
    risk_margin: PartMovement | None
    technical_provisions: PartMovement | None
    recoverables: PartMovement | None
    net_technical_provisions: PartMovement | None


@dataclass(frozen=True, kw_only=True)
class SegmentPartsMovement(PartsMovement):
    name: str


@dataclass(frozen=True, kw_only=True)
class ProvisionsMovement(PartsMovement):
    segments: tuple[SegmentPartsMovement, ...]


@dataclass(frozen=True, kw_only=True)
class SignedProvisions(SegmentProvisions):
    """A segment's technical provisions at the last close, converted at that close's `rate`."""

    risks: Risks
    rate: Annotated[float, Figure("Exchange rate")]
    released: Provisions
    """What has expired since, of its premium provision, that one's recoverable, and its margin."""


@dataclass(frozen=True, kw_only=True)
class _State:
    """A base of its own, since its keys stand before the steps and the last base's come first."""

    state: Literal["continuing", "new", "closed"] = "continuing"
    opening_date: date | None = None


@dataclass(frozen=True, kw_only=True)
class Movement(_Steps, _State):
    """The walk of the gross best estimate.

    closing = opening + unwind − expected_payments + experience + assumptions + new_origins
    + discount_curve + exchange_rates
    """

    exchange_rates: Annotated[float, Step("Exchange rates")] = 0.0
    new_segments: Annotated[float, Money("New segments")] = 0.0
    """The part of `new_origins` that belongs to segments that the last close lacked."""
    closed_segments: Annotated[float, Money("Closed segments")] = 0.0
    """The part of `assumptions` that comes from leaving out segments that it had."""
    opening_rate: Annotated[float | None, Figure("Last close's exchange rate")] = None
    """A segment's exchange rate at the last close."""
    closing: Annotated[float, Money("This close")]
    actual_payments: Annotated[float | None, Money("Actual payments")] = None
    """Claims paid on the earlier origins since, without expenses."""
    expected_claims: Annotated[float | None, Money("Expected payments")] = None
    """The last close's forecast of `actual_payments`."""
    actual_percentile: Annotated[float | None, Figure("Percentile", "percent")] = None
    by_origin: tuple[OriginPayments, ...] = ()
    claims_development_result: Annotated[float | None, Money("Claims development result")] = None
    """The opening reserve less the payments and the closing reserve of the same claims,
    undiscounted. A negative figure is a loss."""
    opening_var_995: Annotated[float | None, Risk("Last close's 99.5% loss")] = None
    """The last close's one-year loss at 99.5%."""
    breach: bool = False
    restated: tuple[Restatement, ...] = ()
    notes: tuple[str, ...] = ()
    net: NetMovement | None = None
    """Where either close had reinsurance. In the total, the other segments are in it gross."""
    provisions: ProvisionsMovement | None = None
    """For the total: the walk of the whole technical provisions."""


STEPS = {name: figure for name, figure in declared(Movement).items() if isinstance(figure, Step)}
"""From `opening` to `closing`, in order."""


@dataclass(frozen=True)
class ClosedSegment:
    """A segment of the last close that this one lacks."""

    name: str
    currency: str | None
    movement: Movement
    ifrs17: SignedClaims | None = None


@dataclass(frozen=True, kw_only=True)
class PreviousClose:
    """The signed run that the movement starts from."""

    folder: str
    """Its last two names."""
    name: str | None
    valuation_date: date | None
    release: str | None
    var_995: Annotated[float | None, Risk("One-year 99.5% loss")]
    """Its total's one-year loss at 99.5%."""
    closed: tuple[ClosedSegment, ...] = ()
    ifrs17: SignedClaims | None = None
    """Its total's."""
    provisions: tuple[SignedProvisions, ...] = ()

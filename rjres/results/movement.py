"""The records of the movement since the last close. Their field names are JSON keys."""

from dataclasses import dataclass
from datetime import date
from typing import Literal


@dataclass(frozen=True, kw_only=True)
class OriginPayments:
    """What one earlier origin paid since the last close, against that close's forecast."""

    origin: str
    expected: float
    actual: float
    percentile: float | None = None


@dataclass(frozen=True, kw_only=True)
class Restatement:
    """A past cell that differs from the last close's."""

    origin: str
    development: str
    before: float | None
    after: float | None


@dataclass(frozen=True, kw_only=True)
class Movement:
    """The walk of the gross best estimate.

    closing = opening + unwind − expected_payments + experience + assumptions + new_origins
    + discount_curve + exchange_rates
    """

    state: Literal["continuing", "new", "closed"] = "continuing"
    opening_date: date | None = None
    opening: float
    unwind: float = 0.0
    expected_payments: float = 0.0
    """With expenses."""
    experience: float = 0.0
    assumptions: float = 0.0
    new_origins: float = 0.0
    discount_curve: float = 0.0
    exchange_rates: float = 0.0
    new_segments: float = 0.0
    """The part of `new_origins` that belongs to segments that the last close lacked."""
    closed_segments: float = 0.0
    """The part of `assumptions` that comes from leaving out segments that it had."""
    opening_rate: float | None = None
    """A segment's exchange rate at the last close."""
    closing: float
    actual_payments: float | None = None
    """Claims paid on the earlier origins since, without expenses."""
    expected_claims: float | None = None
    """The last close's forecast of `actual_payments`."""
    actual_percentile: float | None = None
    by_origin: tuple[OriginPayments, ...] = ()
    claims_development_result: float | None = None
    """The opening reserve less the payments and the closing reserve of the same claims,
    undiscounted. A negative figure is a loss."""
    opening_var_995: float | None = None
    """The last close's one-year loss at 99.5%."""
    breach: bool = False
    restated: tuple[Restatement, ...] = ()
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class ClosedSegment:
    """A segment of the last close that this one lacks."""

    name: str
    currency: str | None
    movement: Movement


@dataclass(frozen=True, kw_only=True)
class PreviousClose:
    """The signed run that the movement starts from."""

    folder: str
    """Its last two names."""
    name: str | None
    valuation_date: date | None
    release: str | None
    var_995: float | None
    """Its total's one-year loss at 99.5%."""
    closed: tuple[ClosedSegment, ...] = ()

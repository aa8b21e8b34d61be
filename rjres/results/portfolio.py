"""The records of the total over the segments, and of net figures. Fields are JSON keys."""

from dataclasses import dataclass
from datetime import date
from typing import Literal

from rjres.results.adjustments import Booked, RiskAdjustment, Sensitivity
from rjres.results.figures import Distribution, OneYear, Solvency
from rjres.results.movement import ClosedSegment, Movement


@dataclass(frozen=True, kw_only=True)
class PortfolioSegment:
    """A segment's share of the portfolio's figures. Each column adds to the total."""

    name: str
    best_estimate: float
    scr: float | None
    risk_margin: float | None
    rate: float = 1.0
    """Turns the segment's own figures into the total's currency. Those above are turned."""


@dataclass(frozen=True, kw_only=True)
class NetOrigin:
    """One origin's reserve after reinsurance, without expenses."""

    origin: str
    retained: float
    """The share left by the quota share. It applies to past payments and case reserves too."""
    mean: float
    discounted: float


@dataclass(frozen=True, kw_only=True)
class Net:
    """The figures after reinsurance, with no allowance for default."""

    reserve: Distribution
    solvency: Solvency
    one_year: OneYear | None = None
    ceded_reserve: float
    """The gross mean less the net one."""
    ceded_best_estimate: float
    by_origin: tuple[NetOrigin, ...] = ()
    segments: tuple[PortfolioSegment, ...] = ()
    """For a total: each segment's share of it."""
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Module:
    """Segments that the regulation aggregates together."""

    name: Literal["non_life", "health", "unclassified"]
    segments: int
    best_estimate: float
    undiversified: float | None
    scr: float | None


@dataclass(frozen=True, kw_only=True)
class Portfolio:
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
    undiversified_995: float | None = None
    """The sum of the segments' 99.5% quantiles of the reserve."""
    one_year: OneYear | None = None
    solvency: Solvency | None = None
    undiversified_scr: float | None = None
    diversification: float | None = None
    """`undiversified_scr` less `solvency.scr`."""
    undiversified_risk_margin: float | None = None
    modules: tuple[Module, ...] = ()
    segments: tuple[PortfolioSegment, ...] = ()
    warnings: tuple[str, ...] = ()
    paid: float | None = None
    """To date."""
    case_reserves: float | None = None
    """Given only when every segment has them, as are `ibnr` and `booked`."""
    ibnr: float | None = None
    booked: Booked | None = None
    unearned: float = 0.0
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

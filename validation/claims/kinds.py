"""The parameters of a book. Time runs in whole months, and month 0 is a January."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.special import gammainc

from rjres.arrays import Floats, Ints

LONGEST_DELAY = 600


@dataclass(frozen=True)
class Delay:
    """A gamma waiting time, with its mean in months. Shape 1 is the exponential."""

    mean: float
    shape: float = 1.0

    @cache  # noqa: B019 (a catalogue has few delays)
    def probabilities(self) -> Floats:
        """The chance of 0, 1, 2... months, to the nearest month.

        The wait is cut off where 1 in 100,000 is left, or at 50 years. These chances define
        the delay, both for the claims that are drawn and for their mean.
        """
        ends = np.arange(LONGEST_DELAY + 1) + 0.5
        done = gammainc(self.shape, ends * self.shape / self.mean)
        done = done[: np.searchsorted(done, 1 - 1e-5) + 1]
        return np.diff(done, prepend=0) / done[-1]

    def draw(self, rng: np.random.Generator, count: int) -> Ints:
        return np.searchsorted(self.probabilities().cumsum()[:-1], rng.random(count))


@dataclass(frozen=True)
class Recovery:
    """Salvage or subrogation: with this chance, a share of a claim comes back after it closes."""

    chance: float
    share: float
    delay: Delay


@dataclass(frozen=True)
class ClaimType:
    """Claims that share a frequency, a size and their delays."""

    name: str
    frequency: float
    """Claims a year at the start, before growth."""
    severity: float
    """The mean cost of a claim that is not nil, before recoveries, at the prices of month 0."""
    cv: float
    """The coefficient of variation of the log-normal cost, given the settlement delay."""
    report: Delay
    settlement: Delay
    """From the report to the last payment."""
    slow_is_large: float = 0.0
    """The mean cost is in proportion to (1 + months to settle) to this power."""
    partial_share: float = 0.0
    """The share paid in equal parts, in random months while the claim is open."""
    partials_per_year: float = 2.0
    """How many such parts follow the first, for each year open."""
    nil_chance: float = 0.0
    """The chance that a claim is reserved, and then closed with nothing paid."""
    recovery: Recovery | None = None
    annuity: bool = False
    """Pay a level amount, indexed, every month from the report to the settlement."""
    season: float = 0.0
    """Frequency is in proportion to 1 + season × cos(the angle from `peak_month`)."""
    peak_month: int = 1
    events_per_year: float = 0.0
    """Above zero, the claims come only in catastrophes, whose strengths are log-normal."""
    event_cv: float = 1.0

    def __post_init__(self) -> None:
        if self.annuity and (self.slow_is_large or self.partial_share or self.recovery):
            raise ValueError("an annuity has no slow_is_large, partial_share or recovery")


@dataclass(frozen=True)
class CaseReserving:
    """How open claims are estimated: at current prices, and before any recovery."""

    bias: float = 1.0
    """The mean estimate over what is left to pay. Below 1, claims are under-reserved."""
    error: float = 0.6
    """The standard deviation of the log of a first estimate. It falls as settlement nears."""
    reviews_per_year: float = 1.5
    """Revisions besides those made at each payment."""
    drift: float = 0.0
    """The yearly change in `bias`, by calendar time."""


@dataclass(frozen=True)
class Kind:
    """A kind of book, with the size and grain at which an actuary would see it."""

    name: str
    description: str
    months: int
    """From the first accident month to the valuation date."""
    grain: int
    """The months in an origin and in a development period."""
    types: tuple[ClaimType, ...]
    cases: CaseReserving = CaseReserving()
    growth: float = 0.0
    """The yearly change in exposure."""
    severity_trend: float = 0.0
    """The yearly change in cost by accident date."""
    inflation: float = 0.0
    """The yearly change in cost by payment date, past and future."""
    speed_up: float = 0.0
    """Each accident year's mean settlement delay is shorter than the last by this share."""
    level_sd: float = 0.06
    """The standard deviation of an accident year's log frequency, which premium does not follow."""
    loss_ratio: float = 0.7
    start_year: int = 2010

    def prices(self, months: Ints) -> Floats:
        """The index of calendar inflation."""
        return (1 + self.inflation) ** (months / 12)

    def size_trend(self, accident_months: Ints) -> Floats:
        return (1 + self.severity_trend) ** (accident_months / 12)

    def settlement(self, claim_type: ClaimType, year: int) -> Delay:
        """The settlement delay of that accident year, counted from 0."""
        delay = claim_type.settlement
        return Delay(delay.mean * (1 - self.speed_up) ** year, delay.shape)

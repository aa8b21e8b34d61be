"""The records of a backtest. Their field names are the keys of backtest.json."""

from dataclasses import dataclass
from typing import Literal

from rjres.results.figures import LEVEL
from rjres.results.run import Status

FORMAT = 1

Test = Literal["run-off", "one-year", "tail"]

MERZ_WUTHRICH, STANDARD_FORMULA, NO_TAIL = "merz_wuthrich", "standard_formula", "no_tail"
ALL, LARGEST_THIRD = "all", "largest third"
"""Groups of segments. The others are lines of business, named as in `line 4`."""


@dataclass(frozen=True)
class Forecast:
    """One predictive distribution, against what happened."""

    mean: float
    sd: float
    quantile_005: float
    quantile_995: float
    percentile: float
    """The share of draws below the outcome, with ties counted by half."""
    crps: float
    """The continuous ranked probability score, in the triangle's units. Lower is better."""


@dataclass(frozen=True)
class Calibration:
    """Many forecasts together. The figures are None if there is none."""

    scored: int
    ks: float | None
    """The Kolmogorov-Smirnov distance of the percentiles from uniform."""
    ks_limit: float | None
    """What it passes one time in twenty, for sound and independent forecasts."""
    inside_90: float
    """Of all the segments, so that a failed fit counts as a miss."""
    above_995: int
    below_005: int
    crps: float | None
    """The mean of each segment's CRPS over its volume."""
    inside_50: float | None = None


@dataclass(frozen=True)
class Attempt:
    """One method on one segment."""

    method: str
    status: Status
    error: str | None = None
    total: Forecast | None = None
    next_year: Forecast | None = None


@dataclass(frozen=True, kw_only=True)
class OneYearAttempt:
    """One method's reserve at the cut and a year later. Amounts are undiscounted."""

    method: str
    status: Status
    error: str | None = None
    opening: float | None = None
    """The mean reserve at the cut."""
    closing: float | None = None
    loss: float | None = None
    """The year's payments plus `closing`, less `opening`."""
    capital: float | None = None
    """The 99.5% loss foreseen at the cut. None for a triangle that gives no provision."""
    forecast: Forecast | None = None
    """Of the loss. The standard formula has none."""

    @property
    def breached(self) -> bool:
        """Whether the loss passed the 99.5% point or, with no forecast, the capital."""
        if self.forecast:
            return self.forecast.percentile > LEVEL
        return self.loss is not None and self.capital is not None and self.loss > self.capital


@dataclass(frozen=True, kw_only=True)
class SegmentOneYear:
    """One segment's one-year test."""

    payments: float
    """In the year after the cut, in the origins and columns that existed at it."""
    methods: tuple[OneYearAttempt, ...]


@dataclass(frozen=True, kw_only=True)
class TailAttempt:
    """One way of projecting one segment's hidden columns."""

    method: str
    choice: str
    """A curve, a criterion that chooses one, or `average`. It is `own` for a model with no
    curve to choose, and `none` for `no_tail`."""
    specified: bool = False
    """Whether it is the choice that a run of the spec makes for this model."""
    status: Status
    error: str | None = None
    curve: str | None = None
    """The curve that the choice came to."""
    tail: Forecast | None = None
    total: Forecast | None = None
    """Of all the future cells, hidden or not, where every one of them has been observed."""


@dataclass(frozen=True, kw_only=True)
class SegmentTail:
    """One segment's tail test."""

    origins: int
    columns: int
    """The size of the triangle that was fitted."""
    hidden_columns: int
    cells: int
    """The hidden cells that are scored."""
    tail: float
    """Their sum."""
    total: float | None
    latest: float
    premium: float | None
    """Like `latest`, that of the origins fitted."""
    methods: tuple[TailAttempt, ...]


@dataclass(frozen=True, kw_only=True)
class SegmentBacktest:
    """One segment's outcomes, and each method's forecasts of them."""

    name: str
    cells: int
    """The later cells that are scored."""
    total: float
    """Their sum."""
    next_year: float
    latest: float
    """The cumulative amount at the cut."""
    premium: float | None
    methods: tuple[Attempt, ...]
    """The run-off test, with the main model first."""
    warnings: tuple[str, ...] = ()
    line_of_business: int | None = None
    one_year: SegmentOneYear | None = None
    tail: SegmentTail | None = None


@dataclass(frozen=True, kw_only=True)
class MethodScore:
    """One method's run-off test, over all the segments."""

    method: str
    segments: int
    failed: int
    not_converged: int
    """These are scored, and so are those that are `misfit`."""
    misfit: int = 0
    total: Calibration
    next_year: Calibration
    common_crps: float | None
    """The total's CRPS on the segments that every method fitted."""


@dataclass(frozen=True, kw_only=True)
class OneYearScore:
    """One method's one-year test, over a group of segments."""

    group: str
    method: str
    segments: int
    failed: int
    not_converged: int
    misfit: int = 0
    breaches: int
    capital_share: float | None
    """The median of the capital over the opening reserve, where that is positive."""
    loss: Calibration | None
    """None for the standard formula."""


@dataclass(frozen=True, kw_only=True)
class TailScore:
    """One way of projecting a tail, over a group of segments."""

    group: str
    method: str
    choice: str
    specified: bool
    """Whether a run of the spec makes this choice in every segment of the group."""
    segments: int
    failed: int
    not_converged: int
    misfit: int = 0
    ratio: float | None
    """Predicted over actual, each summed as shares of volume over the segments fitted."""
    mean_absolute_error: float | None
    """As a share of volume."""
    tail: Calibration
    total: Calibration | None


@dataclass(frozen=True, kw_only=True)
class Backtest:
    """The content of backtest.json."""

    format: int = FORMAT
    name: str | None
    as_of: str
    seed: int
    volume: str
    """What CRPS is a share of."""
    methods: tuple[MethodScore, ...]
    segments: tuple[SegmentBacktest, ...]
    notes: tuple[str, ...]
    tests: tuple[Test, ...] = ("run-off",)
    one_year: tuple[OneYearScore, ...] = ()
    tail: tuple[TailScore, ...] = ()
    warnings: tuple[str, ...] = ()
    """Those that concern no one segment."""

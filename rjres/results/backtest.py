"""The records of a backtest. Their field names are the keys of backtest.json."""

from dataclasses import dataclass
from typing import Annotated, Literal

from rjres.declarations import Figure, Money, Risk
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

    mean: Annotated[float, Money("Mean")]
    sd: Annotated[float, Risk("Sd")]
    quantile_005: Annotated[float, Risk("0.5%")]
    quantile_995: Annotated[float, Risk("99.5%")]
    percentile: Annotated[float, Figure("Percentile", "percent")]
    """The share of draws below the outcome, with ties counted by half."""
    crps: Annotated[float, Risk("CRPS")]
    """The continuous ranked probability score, in the triangle's units. Lower is better."""


@dataclass(frozen=True)
class Calibration:
    """Many forecasts together. The figures are None if there is none."""

    scored: int
    ks: Annotated[float | None, Figure("KS", "percent")]
    """The Kolmogorov-Smirnov distance of the percentiles from uniform."""
    ks_limit: Annotated[float | None, Figure("Its 5% limit", "percent")]
    """What it passes one time in twenty, for sound and independent forecasts."""
    inside_90: Annotated[float, Figure("Inside 90%", "percent")]
    """Of all the segments, so that a failed fit counts as a miss."""
    above_995: Annotated[int, Figure("Above 99.5%", "count")]
    below_005: Annotated[int, Figure("Below 0.5%", "count")]
    crps: Annotated[float | None, Figure("CRPS", "fine")]
    """The mean of each segment's CRPS over its volume."""
    inside_50: Annotated[float | None, Figure("Inside 50%", "percent")] = None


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
    opening: Annotated[float | None, Money("Opening reserve")] = None
    """The mean reserve at the cut."""
    closing: Annotated[float | None, Money("Closing reserve")] = None
    loss: Annotated[float | None, Money("Loss")] = None
    """The year's payments plus `closing`, less `opening`."""
    capital: Annotated[float | None, Risk("Capital")] = None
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

    payments: Annotated[float, Money("Payments")]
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

    origins: Annotated[int, Figure("Origins fitted", "count")]
    columns: Annotated[int, Figure("Columns fitted", "count")]
    """The size of the triangle that was fitted."""
    hidden_columns: int
    cells: Annotated[int, Figure("Hidden cells", "count")]
    """The hidden cells that are scored."""
    tail: Annotated[float, Money("Outcome")]
    """Their sum."""
    total: Annotated[float | None, Money("Total outcome")]
    latest: Annotated[float, Money("Latest")]
    premium: Annotated[float | None, Money("Premium")]
    """Like `latest`, that of the origins fitted."""
    methods: tuple[TailAttempt, ...]


@dataclass(frozen=True, kw_only=True)
class SegmentBacktest:
    """One segment's outcomes, and each method's forecasts of them."""

    name: str
    cells: Annotated[int, Figure("Cells", "count")]
    """The later cells that are scored."""
    total: Annotated[float, Money("Outcome")]
    """Their sum."""
    next_year: Annotated[float, Money("Next year: outcome")]
    latest: Annotated[float, Money("Latest")]
    """The cumulative amount at the cut."""
    premium: Annotated[float | None, Money("Premium")]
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
    common_crps: Annotated[float | None, Figure("Common CRPS", "fine")]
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
    breaches: Annotated[int, Figure("Breaches", "count")]
    capital_share: Annotated[float | None, Figure("Median capital over reserve", "percent")]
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
    ratio: Annotated[float | None, Figure("Predicted over actual", "ratio")]
    """Predicted over actual, each summed as shares of volume over the segments fitted."""
    mean_absolute_error: Annotated[float | None, Figure("Mean absolute error", "fine")]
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

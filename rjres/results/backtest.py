"""The records of a backtest. Their field names are the keys of backtest.json."""

from dataclasses import dataclass

from rjres.results.run import Status

FORMAT = 1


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


@dataclass(frozen=True)
class Attempt:
    """One method on one segment."""

    method: str
    status: Status
    error: str | None = None
    total: Forecast | None = None
    next_year: Forecast | None = None


@dataclass(frozen=True, kw_only=True)
class SegmentBacktest:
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
    """The main model first."""
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class MethodScore:
    method: str
    segments: int
    failed: int
    not_converged: int
    """These are scored."""
    total: Calibration
    next_year: Calibration
    common_crps: float | None
    """The total's CRPS on the segments that every method fitted."""


@dataclass(frozen=True, kw_only=True)
class Backtest:
    format: int = FORMAT
    name: str | None
    as_of: str
    seed: int
    volume: str
    """What CRPS is a share of."""
    methods: tuple[MethodScore, ...]
    segments: tuple[SegmentBacktest, ...]
    notes: tuple[str, ...]

"""The records of a backtest. Their field names are the keys of backtest.json."""

from dataclasses import dataclass

from rjres.batch.records import Status
from rjres.risk.scores import Calibration, Forecast

FORMAT = 1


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

"""The result records. Their field names are the keys of results.json.

They hold plain, finite values only; a figure that does not exist is None.
"""

from dataclasses import dataclass, field
from datetime import date
from typing import Literal

from rjres.cautions import Caution
from rjres.results.adjustments import Adjustment, Booked, ExchangeRate, RiskAdjustment, Sensitivity
from rjres.results.classical import Benchmarks
from rjres.results.figures import CashFlow, Distribution, Fan, OneYear, OriginReserve, Solvency
from rjres.results.movement import Movement, PreviousClose
from rjres.results.portfolio import Net, Portfolio
from rjres.triangle.segment_data import Measure, OriginBasis

FORMAT = 1
RESULTS = "results.json"

MOST_RHAT = 1.01
"""The bound that Vehtari and others (2021) recommend for rank-normalised split R-hat."""
LEAST_ESS = 400
"""Vehtari and others (2021): below this, R-hat and the Monte Carlo errors are not reliable."""

Units = Literal["units", "thousands", "millions"]
Status = Literal["ok", "not_converged", "misfit", "failed"]
"""From the best to the worst. A model that has several faults takes the worst."""
Row = tuple[str | int | float | None, ...]
Grid = tuple[tuple[float | None, ...], ...]


@dataclass(frozen=True)
class Table:
    """Figures particular to a model. Reports show it as it stands."""

    name: str
    """A stable key for programs, such as `knots`."""
    title: str
    columns: tuple[str, ...]
    rows: tuple[Row, ...]
    formats: tuple[str, ...]
    """By column: `text`, `count`, `amount`, `percent` or `number`."""


@dataclass(frozen=True)
class QuantityDiagnostics:
    """Convergence of one monitored quantity. A constant one has no figures."""

    name: str
    mean: float
    sd: float
    rhat: float | None
    """Rank-normalised split R-hat."""
    ess: float | None
    ess_tail: float | None
    psrf: float | None
    """Gelman and Rubin's potential scale reduction factor."""


@dataclass(frozen=True)
class Diagnostics:
    """How one model's chains converged."""

    rhat: float | None
    """The largest over the monitored quantities."""
    ess: float | None
    """Bulk ESS of the total reserve."""
    ess_tail: float | None
    psrf: float | None
    multivariate_psrf: float | None
    mcse_mean: float | None
    mcse_995: float | None
    converged: bool
    chains: int
    draws: int
    burn_in: int
    sampling_seconds: float | None
    """CPU time of the reported curve's chains. A challenger's is in the manifest."""
    acceptance: dict[str, float]
    quantities: tuple[QuantityDiagnostics, ...]


@dataclass(frozen=True)
class Estimate:
    """A posterior mean, with its sd and central 95% interval."""

    mean: float
    sd: float
    low: float
    high: float


@dataclass(frozen=True)
class HorizonPoint:
    """The mean reserve with that many extra periods."""

    extra_periods: int
    mean: float


@dataclass(frozen=True)
class CurveResult:
    """One row of the comparison of tail curves."""

    curve: str
    mean: float
    sd: float
    cov: float | None
    quantile_995: float
    tail_factor: float | None
    """The fitted amount with the extra periods, over the amount up to the last column."""
    tail_factor_100_years: float | None
    """The same if the curve were projected for a century."""
    truncation: dict[str, float]
    alpha: Estimate | None
    beta: Estimate | None
    adjusted_r2: float | None
    adjusted_r2_sd: float | None
    predictive_score: float | None
    """Log predictive density summed over held-out cells. Higher is better."""
    predictive_se: float | None
    predictive_gap_se: float | None
    """The standard error of this curve's gap to the best score."""
    probability: float | None
    probability_narrow: float | None
    """With the curve's priors a tenth as wide."""
    probability_wide: float | None
    """With the curve's priors ten times as wide."""
    weight: float
    """Its share of the reported reserve: 1 or 0, unless the curves are averaged."""
    converged: bool
    pattern: tuple[float, ...]
    """Each column's fitted share of the amount up to the last column, extra periods included."""
    horizon: tuple[HorizonPoint, ...]


@dataclass(frozen=True)
class TriangleRecord:
    """The input as it was understood."""

    source: str
    origins: tuple[str, ...]
    developments: tuple[str, ...]
    origin_months: int
    development_months: int
    first_age_months: int
    start: date | None
    valuation_date: date | None
    increments: Grid
    """None where unobserved."""
    excluded: tuple[tuple[int, int], ...]
    """Row and column, from 0."""
    lumped: tuple[tuple[int, int], ...]
    premium: tuple[float | None, ...] | None


@dataclass(frozen=True)
class FitRecord:
    """The main model against the data."""

    pattern: tuple[float, ...]
    """Each column's fitted share of the amount up to the last column, extra periods included."""
    observed_pattern: tuple[float | None, ...]
    """Each column's used amounts, on the same scale."""
    residuals: Grid
    """Scaled Pearson residuals of the used cells."""
    future: Grid
    """The mean of each simulated future cell, extra periods included; None in the past."""
    fans: tuple[Fan, ...]
    traces: dict[str, tuple[tuple[float, ...], ...]]
    """By quantity, then chain: about 100 evenly spaced draws."""


@dataclass(frozen=True, kw_only=True)
class PastBand:
    """What the used cells of a band of ages or of origins paid, and what the fit says of them."""

    by: Literal["age", "origin"]
    label: str
    cells: int
    actual: float
    fitted: float
    misfit: bool
    """Whether it is part of a gap that gives the status `misfit`."""


@dataclass(frozen=True, kw_only=True)
class ModelResult:
    """One model's figures for one segment. A failed model has only `error` and `warnings`."""

    status: Status
    model: str
    error: str | None = None
    curve: str | None = None
    dispersion: float | None = None
    extra_periods: int = 0
    reserve: Distribution | None = None
    tail_reserve: float | None = None
    """The part of the mean that lies past the last column."""
    by_origin: tuple[OriginReserve, ...] = ()
    truncation: dict[str, float] = field(default_factory=dict)
    """P(k), where k is the index, from 0, of the first column on the curve."""
    curves: tuple[CurveResult, ...] = ()
    criterion: str | None = None
    recommendation: str | None = None
    """One sentence on the choice of curve."""
    diagnostics: Diagnostics | None = None
    cash_flows: tuple[CashFlow, ...] = ()
    one_year: OneYear | None = None
    solvency: Solvency | None = None
    horizon: tuple[HorizonPoint, ...] = ()
    """How the mean moves with the extra periods."""
    tables: tuple[Table, ...] = ()
    warnings: tuple[str, ...] = ()
    cautions: tuple[Caution, ...] = ()
    """The same warnings, ranked."""
    model_mean: float | None = None
    """The model's own mean. With the effects of `adjustments` it adds to `reserve.mean`."""
    adjustments: tuple[Adjustment, ...] = ()
    unearned: float = 0.0
    """The mean of the claims that have yet to occur, which enters no provision."""
    unreserved: tuple[str, ...] = ()
    """Origins with no payment and nothing to reserve them from: the reserve is incomplete."""
    case_reserves: float | None = None
    ibnr: float | None = None
    booked: Booked | None = None
    risk_adjustment: RiskAdjustment | None = None
    net: Net | None = None
    sensitivities: tuple[Sensitivity, ...] = ()
    own_past: tuple[PastBand, ...] = ()
    """The fit against the cells that it was given: the bands of age, then those of origin."""


@dataclass(frozen=True, kw_only=True)
class SegmentResult(ModelResult):
    """A segment: its main model's figures, and what stands beside them."""

    name: str
    line_of_business: int | None = None
    currency: str | None = None
    valuation_date: date | None = None
    triangle: TriangleRecord | None = None
    fit: FitRecord | None = None
    benchmarks: Benchmarks | None = None
    challengers: tuple[ModelResult, ...] = ()
    measure: Measure = "paid"
    """Unless it is paid, `reserve` is IBNR or a count of claims to come, and there is no
    `solvency`, `one_year` or `cash_flows`."""
    origin_basis: OriginBasis = "accident"
    reported: TriangleRecord | None = None
    """The increments of reported claims."""
    movement: Movement | None = None
    meaning: str = ""
    """What the amounts were taken to be, and why."""
    fx: ExchangeRate | None = None
    carried_inflation: float | None = None
    """The yearly trend of payments per unit of premium, which an unadjusted projection carries
    forward. None where there is too little premium to tell it from growth."""


@dataclass(frozen=True)
class InputFile:
    """A file that the run read."""

    path: str
    sha256: str


@dataclass(frozen=True, kw_only=True)
class RunResult:
    """A whole run. Nothing in it depends on the time or the machine but `sampling_seconds`."""

    format: int = FORMAT
    name: str | None = None
    valuation_date: date | None = None
    currency: str | None = None
    units: Units | None = None
    seed: int = 0
    segments: tuple[SegmentResult, ...]
    portfolio: Portfolio | None = None
    previous: PreviousClose | None = None
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class Provenance:
    """The run's record for the workbook. It is also in manifest.json."""

    started: str
    spec: str
    """The resolved spec, as YAML."""
    inputs: tuple[InputFile, ...]
    versions: dict[str, str]

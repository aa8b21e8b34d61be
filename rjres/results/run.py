"""The result records. Their field names are the keys of results.json.

They hold plain, finite values only; a figure that does not exist is None.
"""

from dataclasses import dataclass, field, replace
from datetime import date
from typing import Annotated, Any, Literal, Self

from rjres.cautions import Caution
from rjres.declarations import Figure, Money, Risk, converted
from rjres.results.adjustments import (
    Adjustment,
    Booked,
    ExchangeRate,
    FitJudgement,
    RiskAdjustment,
    Sensitivity,
)
from rjres.results.balance_sheet import BalanceSheet, PremiumProvision, RiskDrivers
from rjres.results.bridge import BridgeStep
from rjres.results.classical import Benchmarks, MethodUltimates
from rjres.results.figures import CashFlow, Distribution, Fan, OneYear, OriginReserve, Solvency
from rjres.results.history import EarlierClose
from rjres.results.ifrs17 import IncurredClaims
from rjres.results.large_claims import LargeClaims
from rjres.results.movement import Movement, PreviousClose
from rjres.results.notebook import headline, run_in_brief, segment_records
from rjres.results.portfolio import Balances, Net, Portfolio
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
    mean: Annotated[float, Figure("Mean")]
    sd: Annotated[float, Figure("Sd")]
    rhat: Annotated[float | None, Figure("R-hat")]
    """Rank-normalised split R-hat."""
    ess: Annotated[float | None, Figure("Bulk ESS", "count")]
    ess_tail: Annotated[float | None, Figure("Tail ESS", "count")]
    psrf: Annotated[float | None, Figure("PSRF")]
    """Gelman and Rubin's potential scale reduction factor."""


@dataclass(frozen=True)
class Diagnostics:
    """How one model's chains converged."""

    rhat: Annotated[float | None, Figure("Largest R-hat")]
    """The largest over the monitored quantities."""
    ess: Annotated[float | None, Figure("Bulk ESS", "count")]
    """Bulk ESS of the total reserve."""
    ess_tail: Annotated[float | None, Figure("Tail ESS", "count")]
    psrf: Annotated[float | None, Figure("Largest PSRF")]
    multivariate_psrf: Annotated[float | None, Figure("Multivariate PSRF")]
    mcse_mean: Annotated[float | None, Risk("Monte Carlo error: mean")]
    mcse_995: Annotated[float | None, Risk("Monte Carlo error: 99.5%")]
    converged: Annotated[bool, Figure("Converged", "status")]
    chains: Annotated[int, Figure("Chains", "count")]
    draws: Annotated[int, Figure("Draws", "count")]
    burn_in: Annotated[int, Figure("Burn-in", "count")]
    sampling_seconds: Annotated[float | None, Figure("Seconds")]
    """CPU time of the reported curve's chains. A challenger's is in the manifest."""
    acceptance: Annotated[dict[str, float], Figure("Acceptance rates", "percent")]
    quantities: tuple[QuantityDiagnostics, ...]


@dataclass(frozen=True)
class Estimate:
    """A posterior mean, with its sd and central 95% interval."""

    mean: Annotated[float, Figure("Mean")]
    sd: Annotated[float, Figure("Sd")]
    low: Annotated[float, Figure("2.5%")]
    high: Annotated[float, Figure("97.5%")]


@dataclass(frozen=True)
class HorizonPoint:
    """The mean reserve with that many extra periods."""

    extra_periods: int
    mean: Annotated[float, Money("Mean")]


@dataclass(frozen=True)
class CurveResult:
    """One row of the comparison of tail curves."""

    curve: str
    mean: Annotated[float, Money("Mean")]
    sd: Annotated[float, Risk("Sd")]
    cov: Annotated[float | None, Figure("CoV", "percent")]
    quantile_995: Annotated[float, Risk("99.5%")]
    tail_factor: Annotated[float | None, Figure("Tail factor")]
    """The fitted amount with the extra periods, over the amount up to the last column."""
    tail_factor_100_years: Annotated[float | None, Figure("To 100 years")]
    """The same if the curve were projected for a century."""
    truncation: Annotated[dict[str, float], Figure("P(k)", "percent")]
    alpha: Estimate | None
    beta: Estimate | None
    adjusted_r2: Annotated[float | None, Figure("Adjusted R²", "fine")]
    adjusted_r2_sd: Annotated[float | None, Figure("Its sd", "fine")]
    predictive_score: Annotated[float | None, Figure("Predictive score", "score")]
    """Log predictive density summed over held-out cells. Higher is better."""
    predictive_se: Annotated[float | None, Figure("Its s.e.", "score")]
    predictive_gap_se: Annotated[float | None, Figure("S.e. of gap to best", "score")]
    """The standard error of this curve's gap to the best score."""
    probability: Annotated[float | None, Figure("Probability", "percent")]
    probability_narrow: Annotated[float | None, Figure("Priors / 10", "percent")]
    """With the curve's priors a tenth as wide."""
    probability_wide: Annotated[float | None, Figure("Priors × 10", "percent")]
    """With the curve's priors ten times as wide."""
    weight: Annotated[float, Figure("Weight", "percent")]
    """Its share of the reported reserve: 1 or 0, unless the curves are averaged."""
    converged: Annotated[bool, Figure("Converged", "status")]
    pattern: Annotated[tuple[float, ...], Figure("Pattern", "percent")]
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
    increments: Annotated[Grid, Money("Increments")]
    """None where unobserved."""
    excluded: tuple[tuple[int, int], ...]
    """Row and column, from 0."""
    lumped: tuple[tuple[int, int], ...]
    premium: Annotated[tuple[float | None, ...] | None, Money("Premium")]


@dataclass(frozen=True)
class FitRecord:
    """The main model against the data."""

    pattern: Annotated[tuple[float, ...], Figure("Fitted", "percent")]
    """Each column's fitted share of the amount up to the last column, extra periods included."""
    observed_pattern: Annotated[tuple[float | None, ...], Figure("Observed", "percent")]
    """Each column's used amounts, on the same scale."""
    residuals: Annotated[Grid, Figure("Scaled residual")]
    """Scaled Pearson residuals of the used cells."""
    future: Annotated[Grid, Money("Future increments")]
    """The mean of each simulated future cell, extra periods included; None in the past."""
    fans: tuple[Fan, ...]
    traces: Annotated[dict[str, tuple[tuple[float, ...], ...]], Figure("Traces")]
    """By quantity, then chain: about 100 evenly spaced draws."""


@dataclass(frozen=True, kw_only=True)
class PastBand:
    """What the used cells of a band of ages or of origins paid, and what the fit says of them."""

    by: Literal["age", "origin"]
    label: str
    cells: int
    actual: Annotated[float, Money("Actual")]
    fitted: Annotated[float, Money("Fitted")]
    misfit: bool
    """Whether it is part of a gap that gives the status `misfit`."""


@dataclass(frozen=True, kw_only=True)
class ModelResult(Balances):
    """One model's figures for one segment. A failed model has only `error` and `warnings`."""

    status: Status
    model: str
    error: str | None = None
    curve: str | None = None
    dispersion: Annotated[float | None, Figure("Dispersion")] = None
    extra_periods: int = 0
    reserve: Distribution | None = None
    tail_reserve: Annotated[float | None, Money("Of which tail")] = None
    """The part of the mean that lies past the last column."""
    by_origin: tuple[OriginReserve, ...] = ()
    truncation: Annotated[dict[str, float], Figure("P(k)", "percent")] = field(default_factory=dict)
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
    model_mean: Annotated[float | None, Money("Model's mean")] = None
    """The model's own mean. With the effects of `adjustments` it adds to `reserve.mean`."""
    adjustments: tuple[Adjustment, ...] = ()
    unreserved: tuple[str, ...] = ()
    """Origins with no payment and nothing to reserve them from: the reserve is incomplete."""
    booked: Booked | None = None
    risk_adjustment: RiskAdjustment | None = None
    net: Net | None = None
    sensitivities: tuple[Sensitivity, ...] = ()
    own_past: tuple[PastBand, ...] = ()
    """The fit against the cells that it was given: the bands of age, then those of origin."""

    @property
    def unconverged(self) -> bool:
        """Whether its chains have not converged, which the status `misfit` would hide."""
        found = self.diagnostics
        return self.status == "not_converged" or (found is not None and not found.converged)

    __repr__ = headline


@dataclass(frozen=True, kw_only=True)
class SegmentResult(ModelResult):
    """A segment: its main model's figures, and what stands beside them."""

    name: str
    line_of_business: Annotated[int | None, Figure("Line", "plain")] = None
    currency: str | None = None
    valuation_date: date | None = None
    triangle: TriangleRecord | None = None
    fit: FitRecord | None = None
    benchmarks: Benchmarks | None = None
    methods: tuple[MethodUltimates, ...] = ()
    """The model's ultimates, those of each method that applies, and last those selected."""
    fit_judgements: tuple[FitJudgement, ...] = ()
    challengers: tuple[ModelResult, ...] = ()
    measure: Measure = "paid"
    """Unless it is paid, `reserve` is IBNR or a count of claims to come, and there is no
    `solvency`, `one_year` or `cash_flows`."""
    origin_basis: OriginBasis = "accident"
    reported: TriangleRecord | None = None
    """The increments of reported claims."""
    recovered: TriangleRecord | None = None
    """The salvage and subrogation received, which `triangle` and `reported` are after."""
    net_triangle: TriangleRecord | None = None
    """With any reinsurance: `triangle` after the excess of loss and the quota share."""
    net_reported: TriangleRecord | None = None
    movement: Movement | None = None
    history: tuple[EarlierClose, ...] = ()
    """The earlier closes that `previous` leads through, from the oldest."""
    ifrs17: IncurredClaims | None = None
    meaning: str = ""
    """What the amounts were taken to be, and why."""
    fx: ExchangeRate | None = None
    carried_inflation: Annotated[float | None, Figure("Trend carried", "percent")] = None
    """The yearly trend of payments per unit of premium, which an unadjusted projection carries
    forward. None where there is too little premium to tell it from growth."""
    bridge: tuple[BridgeStep, ...] = ()
    """From the chain ladder's reserve to `reserve.mean`. Empty if there is no chain ladder."""
    bridge_summary: str = ""
    """One sentence that names the largest step, or says why there is no bridge."""
    large_claims: LargeClaims | None = None
    """Those that `large_losses.threshold` found."""
    premium_provision: PremiumProvision | None = None
    """None without the key `unexpired`."""
    risk_drivers: RiskDrivers | None = None
    """None unless `solvency.risks` is all."""

    @property
    def rate(self) -> float:
        """What one unit of its amounts is worth in the run's currency; 1 without `fx`."""
        return self.fx.rate if self.fx and self.measure != "count" else 1.0

    def in_run_currency(self) -> Self:
        """With its money converted. Without `fx` it keeps its currency, and counts have none."""
        currency = self.fx.currency if self.fx else self.currency
        found = converted(self, self.rate)
        return replace(found, currency=None if self.measure == "count" else currency, fx=None)

    __repr__ = headline


@dataclass(frozen=True)
class InputFile:
    """A file that the run read or, with a name in angle brackets, a query or data from Python."""

    path: str
    sha256: str
    query: str | None = None

    @property
    def is_file(self) -> bool:
        return not self.path.startswith("<")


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

    @property
    def balance_sheet(self) -> BalanceSheet | None:
        """The technical provisions. A run stored by release 0.2.0 or earlier has none."""
        return self.portfolio.balance_sheet if self.portfolio else None

    def records(self, table: str = "figures") -> list[dict[str, Any]]:
        """A table as the rows that `pandas.DataFrame` or `polars.DataFrame` takes.

        `table` is `figures`, the rows of figures.csv; `segments`; or the path of a list that
        segments hold, such as `by_origin`, `cash_flows` or `net.by_origin`.
        """
        from rjres.results.long_table import figure_rows

        if isinstance(table, str) and table == "figures":
            return [row._asdict() for row in figure_rows(self)]
        return segment_records(self.segments, table)

    __repr__ = run_in_brief


@dataclass(frozen=True)
class Provenance:
    """The run's record for the workbook. It is also in manifest.json."""

    started: str
    spec: str
    """The resolved spec, as YAML."""
    inputs: tuple[InputFile, ...]
    versions: dict[str, str]

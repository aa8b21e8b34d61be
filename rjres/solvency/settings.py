"""The spec's `solvency` and `portfolio` keys, and the basis that they resolve to."""

from dataclasses import dataclass
from datetime import date
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from rjres.results.balance_sheet import Risks
from rjres.results.figures import CapitalMethod, Regime, Timing
from rjres.schema import NUMERIC, Label, NonNegative, Share, SpecBlock

Correlation = Annotated[float, Field(ge=-1, le=1), NUMERIC]
Line = Annotated[int, Field(ge=1, le=28), NUMERIC]


class Discount(SpecBlock):
    """A flat rate, or a curve of annually compounded spot rates."""

    rate: Annotated[float, Field(gt=-0.2, lt=1), NUMERIC] | None = None
    """A flat annual rate: 0.03 for 3%."""
    path: Label | None = None
    """EIOPA's monthly term-structure workbook, or a CSV of maturities in years and rates."""
    curve: Label | None = None
    """The curve's name in the workbook, such as Euro, or its column in the CSV."""
    volatility_adjustment: bool = False
    """Whether to take the workbook's curve with the volatility adjustment."""

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if (self.rate is None) == (self.path is None):
            raise ValueError("give either a rate or a path")
        if self.path is None and (self.curve is not None or self.volatility_adjustment):
            raise ValueError("curve and volatility_adjustment go with a path, not with a rate")
        return self


class StandardFormula(SpecBlock):
    """The parameters of the standard formula for premium and reserve risk."""

    sigmas: dict[Line, Share] = Field(default_factory=dict)
    """Reserve sigmas by line of business, in place of the regulation's."""
    premium_sigmas: dict[Line, Share] = Field(default_factory=dict)
    """Premium sigmas by line, after any factor for non-proportional reinsurance."""
    volume: Literal["discounted", "undiscounted"] = "discounted"
    """Which best estimate the sigma applies to."""


class RiskMargin(SpecBlock):
    """The cost-of-capital rule. A parameter set here replaces that of the rule in use."""

    regime: Literal["auto", Regime] = "auto"
    """auto takes eu_2027 for a valuation from 30 January 2027, and otherwise eu_2016."""
    cost_of_capital: Share | None = None
    """The yearly rate: 0.06 for 6%."""
    decay: Share | None = None
    """Lambda: the capital at time t has the weight max(lambda^(t + decay_offset), floor)."""
    floor: Share | None = None
    """The least weight."""
    decay_offset: Annotated[int, Field(ge=0, le=1), NUMERIC] = 0
    """0 gives the opening capital a weight of 1; 1 gives it lambda."""
    volatility_adjustment: bool = False
    """Whether the margin too uses the adjusted curve, and not the basic one."""


class SolvencySettings(SpecBlock):
    """Discounting, capital and the risk margin."""

    discount: Discount | None = None
    """With none, the figures are undiscounted."""
    timing: Timing = "mid_period"
    """When in each development period its claims are paid."""
    expense_loading: Share = 0.0
    """Claims-handling expenses as a share of each payment: 0.04 for 4%."""
    capital: Literal["model", "standard_formula", "undertaking_specific"] = "model"
    """The capital figure that is reported as the SCR and drives the risk margin."""
    opening_capital: NonNegative | None = None
    """A segment's capital as worked out elsewhere, to use in place of `capital`."""
    risks: Risks = "reserve"
    """What the margin covers: reserve risk, or all of underwriting, default and operational."""
    standard_formula: StandardFormula = Field(default_factory=StandardFormula)
    """The standard formula's parameters."""
    risk_margin: RiskMargin = Field(default_factory=RiskMargin)
    """The risk margin's rule and parameters."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.opening_capital is not None and self.capital != "model":
            raise ValueError("give either capital or opening_capital")
        adjusted = self.discount is not None and self.discount.volatility_adjustment
        if self.risk_margin.volatility_adjustment and not adjusted:
            raise ValueError(
                "risk_margin.volatility_adjustment needs discount.volatility_adjustment"
            )
        return self


class PortfolioSettings(SpecBlock):
    """How the segments depend on each other. By default, as in the standard formula."""

    correlation: Share | list[list[Correlation]] | None = None
    """One correlation for every pair of segments, or a matrix in the order of `segments`."""
    segments: list[Label] | None = None
    """The names of the matrix's rows and columns. By default, the segments in the spec's order."""
    health_correlation: Share | None = None
    """Between the health and non-life totals under the regulation's correlations. Default 0."""
    catastrophe: NonNegative | None = None
    """Non-life catastrophe capital, net and in the run's currency, for solvency.risks: all."""
    lapse: NonNegative | None = None
    """Non-life lapse capital, likewise."""
    health_catastrophe: NonNegative | None = None
    """Health catastrophe capital, likewise."""
    health_lapse: NonNegative | None = None
    """Health lapse capital, likewise."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.segments is not None and not isinstance(self.correlation, list):
            raise ValueError("segments names the rows of a matrix, so correlation must be one")
        if self.health_correlation is not None and self.correlation is not None:
            raise ValueError("give either correlation or health_correlation")
        return self


@dataclass(frozen=True)
class SpotCurve:
    """Annually compounded spot rates at rising maturities, in years."""

    title: str
    maturities: tuple[float, ...]
    rates: tuple[float, ...]


@dataclass(frozen=True)
class MarginRule:
    regime: Regime
    title: str
    cost_of_capital: float
    decay: float = 1.0
    floor: float = 0.0
    decay_offset: int = 0
    overridden: bool = False


MARGIN_RULES = (
    MarginRule("eu_2016", "EU, until 29 January 2027", 0.06),
    MarginRule("eu_2027", "EU, from 30 January 2027", 0.0475, decay=0.96, floor=0.5),
    MarginRule("uk", "UK, non-life", 0.04, floor=0.25),
)


@dataclass(frozen=True)
class OwnSigma:
    """Merz and Wüthrich's error over the chain-ladder reserve, or the reason why there is none."""

    raw: float | None = None
    years: int = 0
    """Consecutive accident years with claims."""
    reason: str | None = None
    pooled: tuple[str, ...] = ()
    """The segments whose data were added up for it."""


@dataclass(frozen=True, kw_only=True)
class SolvencyAssumptions:
    """The `solvency` settings with the curve read and the rule chosen."""

    curve: SpotCurve | None = None
    margin_curve: SpotCurve | None = None
    """For the cost of capital, where that differs from `curve`."""
    margin_currency: str | None = None
    """That of the accounts, where `margin_curve` is theirs and the claims are in another."""
    curve_path: str | None = None
    curve_sha256: str | None = None
    curve_date: date | None = None
    curve_currency: str | None = None
    timing: Timing = "mid_period"
    expense_loading: float = 0.0
    capital: CapitalMethod = "model"
    opening_capital: float | None = None
    sigmas: tuple[tuple[int, float], ...] = ()
    """The user's, by line of business."""
    premium_sigmas: tuple[tuple[int, float], ...] = ()
    risks: Risks = "reserve"
    volume: Literal["discounted", "undiscounted"] = "discounted"
    regime: Regime = "eu_2016"
    rules: tuple[MarginRule, ...] = MARGIN_RULES
    own_sigma: OwnSigma | None = None
    """Where it is not simply that of the segment's own triangle."""
    warnings: tuple[str, ...] = ()

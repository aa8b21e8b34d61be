"""The settings that a model is fitted with. Importing them loads no compiler."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Annotated, Literal, Self

from pydantic import BeforeValidator, Field

from rjres.models.curve_forms import NAMES
from rjres.schema import NUMERIC, Label, NonNegative, Positive, SpecBlock

if TYPE_CHECKING:
    Curve = str
    CurveChoice = str
else:
    Curve = Literal[NAMES]
    CurveChoice = Literal["auto", "average", Curve]
Criterion = Literal["adjusted_r2", "predictive", "probability"]
Negatives = Literal["sign_flip", "net"]

MOST_EXTRA_PERIODS = 2400
"""Two centuries of months: past any discount curve."""
MOST_AUTO_YEARS = 50
"""Where `extra_periods: auto` stops: a working life, and far past any data."""
MOST_AUTO_PERIODS = 240
"""It stops here too, as time and memory grow with the periods: 20 years of months."""


def _no_other_word(value: object) -> object:
    if isinstance(value, str) and value != "auto" and any(map(str.isalpha, value)):
        raise ValueError("expected a whole number in plain digits, or auto")
    return value


_Periods = Annotated[int, Field(ge=0, le=MOST_EXTRA_PERIODS), NUMERIC]


class Tail(SpecBlock):
    """The curve that late development follows, and how far it is projected."""

    curve: CurveChoice = "auto"
    """A curve; auto takes the best by `criterion`; average weighs all by posterior probability."""
    extra_periods: Annotated[_Periods | Literal["auto"], BeforeValidator(_no_other_word)] = 0
    """Development periods projected past the last column. auto goes on until under 0.1% of the
    reserve remains, for at most 50 years or 240 periods."""
    criterion: Criterion = "adjusted_r2"
    """What auto chooses by."""
    factor: Annotated[float, Field(ge=1, le=100), NUMERIC] | None = None
    """Your own tail factor, from the last column to ultimate. The curve spreads it over time."""
    reason: Label | None = None
    """Why `factor` was chosen."""

    @property
    def is_auto(self) -> bool:
        """Whether the horizon is left to the fit, as it is for a `factor` with none given."""
        return self.extra_periods == "auto" or (self.factor is not None and not self.extra_periods)

    @property
    def periods(self) -> int:
        """The extra periods, once `auto` has been resolved. A model is never fitted before."""
        if isinstance(self.extra_periods, str):
            raise ValueError("tail.extra_periods is still auto")
        return self.extra_periods

    def most_periods(self, periods_per_year: int) -> int:
        """The extra periods or, for `auto`, the most that it may come to."""
        if self.is_auto:
            return min(MOST_AUTO_YEARS * periods_per_year, MOST_AUTO_PERIODS)
        return self.periods

    def with_periods(self, periods: int) -> Self:
        """The same with that many extra periods. With none, there is no tail for `factor`."""
        dropped = {} if periods else {"factor": None, "reason": None}
        return self.model_copy(update={"extra_periods": periods, **dropped})


class Priors(SpecBlock):
    """The prior distributions."""

    row_cv: Annotated[float, Field(ge=1e-4, le=100), NUMERIC] = 0.1
    """Coefficient of variation of each origin's level."""
    column_cv: Annotated[float, Field(ge=1e-4, le=100), NUMERIC] = 1.0
    """Coefficient of variation of each free development share."""
    curve_sd: Annotated[float, Field(ge=1e-3, le=1e4), NUMERIC] = 10.0
    """Standard deviation of the curve's two parameters, with time in years."""
    ultimates: dict[Label, Positive] | list[Positive] | None = None
    """A priori ultimates: by origin label, or one for every origin, oldest first."""
    loss_ratio: Positive | dict[Label, Positive] | list[Positive] | None = None
    """A priori ultimates as a share of premium: one figure, or by origin."""
    premium: dict[Label, NonNegative] | list[NonNegative] | None = None
    """Premium by origin, where the triangle's file has none."""


class Sampler(SpecBlock):
    """The length and kind of the Markov chains."""

    chains: Annotated[int, Field(ge=1, le=256), NUMERIC] = 4
    draws: Annotated[int, Field(ge=10), NUMERIC] = 25_000
    """Draws kept from each chain."""
    burn_in: Annotated[int, Field(ge=0, le=100_000_000), NUMERIC] = 1_000
    """Draws dropped from the start of each chain."""
    method: Literal["joint", "published"] = "joint"
    """The joint-jump sampler, or the paper's one-step sampler."""
    steps: tuple[Positive, Positive] | None = None
    """The published sampler's random-walk steps for alpha and beta. By default they are tuned."""
    precision: Annotated[float, Field(gt=0, lt=1), NUMERIC] | None = None
    """Double the draws until the 99.5% quantile's Monte Carlo error is this share of it."""
    max_draws: Annotated[int, Field(ge=10), NUMERIC] = 400_000
    """The most draws a chain may reach under `precision`."""


@dataclass(frozen=True)
class Settings:
    """Everything that one model is told about one segment."""

    tail: Tail = field(default_factory=Tail)
    priors: Priors = field(default_factory=Priors)
    sampler: Sampler = field(default_factory=Sampler)
    negatives: Negatives = "sign_flip"
    dispersion: float | None = None
    options: SpecBlock | None = None
    """This model's block of `model_options`, if the spec has one."""
    curves: tuple[str, ...] = NAMES
    """Those to choose among: all that there were when the job was made, so the first of `NAMES`."""

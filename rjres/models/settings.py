"""The settings that a model is fitted with. Importing them loads no compiler."""

from dataclasses import dataclass, field
from typing import Annotated, Literal

from pydantic import Field

from rjres.schema import NUMERIC, Label, NonNegative, Positive, SpecBlock

Curve = Literal["exponential", "power", "inverse_power", "weibull"]
Criterion = Literal["adjusted_r2", "predictive", "probability"]
Negatives = Literal["sign_flip", "net"]


class Tail(SpecBlock):
    """The curve that late development follows, and how far it is projected."""

    curve: Literal["auto", "average", Curve] = "auto"
    """A curve; auto takes the best by `criterion`; average weighs all by posterior probability."""
    extra_periods: Annotated[int, Field(ge=0, le=2400), NUMERIC] = 0
    """Development periods projected past the last column."""
    criterion: Criterion = "adjusted_r2"
    """What auto chooses by."""
    factor: Annotated[float, Field(ge=1, le=100), NUMERIC] | None = None
    """Your own tail factor, from the last column to ultimate. The curve spreads it over time."""
    reason: Label | None = None
    """Why `factor` was chosen."""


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

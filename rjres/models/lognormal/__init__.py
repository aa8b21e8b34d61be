"""The log-normal chain ladder with a truncation index, of Verrall and Wüthrich."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from rjres.errors import NotApplicableError
from rjres.models.protocol import Fit, Model
from rjres.models.settings import Settings
from rjres.schema import NUMERIC, Label, SpecBlock
from rjres.triangle import SegmentData

_Mean = Annotated[float, Field(ge=-100, le=100), NUMERIC]
_Spread = Annotated[float, Field(ge=1e-4, le=1e3), NUMERIC]


class _Prior(SpecBlock):
    sd: _Spread | None = None
    """The standard deviation."""
    cv: _Spread | None = None
    """In place of sd: the standard deviation as a multiple of the mean's size."""

    @model_validator(mode="after")
    def _one_spread(self) -> Self:
        if self.sd is not None and self.cv is not None:
            raise ValueError("give sd or cv, not both")
        return self


class ColumnPrior(_Prior):
    """The normal prior of each free development period's mean log ratio. By default sd is 2."""

    means: dict[Label, _Mean] = Field(default_factory=dict)
    """By development label, as log(increment a year ÷ previous cumulative). Default: the data's."""


class CurvePrior(_Prior):
    """The normal prior of one parameter of the decay, with time in years. By default sd is 10."""

    mean: _Mean = 0.0

    @model_validator(mode="after")
    def _cv_needs_mean(self) -> Self:
        if self.cv is not None and self.mean == 0:
            raise ValueError("cv is a multiple of the mean, so give a mean other than 0, or an sd")
        return self


class LognormalOptions(SpecBlock):
    """The log-normal model's options."""

    k: (
        Literal["average", "most_probable", "aic", "individual"]
        | Annotated[int, Field(ge=1), NUMERIC]
    ) = "average"
    """The first column, from 0, on the decay: averaged over, chosen, fixed, or none at all."""
    columns: ColumnPrior = Field(default_factory=ColumnPrior)
    alpha: CurvePrior = Field(default_factory=CurvePrior)
    beta: CurvePrior = Field(default_factory=CurvePrior)


def _fit(data: SegmentData, settings: Settings) -> Fit:
    from rjres.models.lognormal.fit import fit

    return fit(data.triangle, settings)


def _has_decay(settings: Settings) -> bool:
    return not isinstance(settings.options, LognormalOptions) or settings.options.k != "individual"


def _check(settings: Settings) -> None:
    if settings.options is None or _has_decay(settings):
        return
    given = settings.options.model_fields_set
    if settings.tail.extra_periods not in (0, "auto") or {"alpha", "beta"} & given:
        raise NotApplicableError(
            "model_options.lognormal.k: individual fits no decay, so it has no tail and no alpha "
            "or beta. Set k to average, or remove those settings."
        )


MODEL = Model(
    name="lognormal",
    title="Log-normal chain ladder",
    fit=_fit,
    check=_check,
    has_tail=_has_decay,
    options=LognormalOptions,
    curves=("exponential", "inverse_power"),
    criteria=("probability",),
    honours=frozenset({"tail.curve", "tail.criterion"}),
)

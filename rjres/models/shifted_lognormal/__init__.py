"""The three-parameter log-normal model of de Alba and Atondo, for many negative increments."""

from typing import Annotated, Literal

from pydantic import Field

from rjres.errors import NotApplicableError
from rjres.models.protocol import Fit, Model
from rjres.models.settings import Settings
from rjres.schema import NUMERIC, NonNegative, SpecBlock
from rjres.triangle import SegmentData


class ShiftedLognormalOptions(SpecBlock):
    """The shifted log-normal model's options."""

    shift: Literal["sampled", "plug_in"] | NonNegative = "sampled"
    """δ: sampled in the full hierarchy, or fixed at its estimate or an amount, with flat priors."""
    variance: Annotated[float, Field(ge=1e-12, le=100), NUMERIC] | None = None
    """The centre of the prior of σ². Default: the residual variance at the estimated shift."""


def _fit(data: SegmentData, settings: Settings) -> Fit:
    from rjres.models.shifted_lognormal.fit import fit

    _check(settings)
    return fit(data.triangle, settings)


def _check(settings: Settings) -> None:
    if settings.tail.extra_periods not in (0, "auto"):
        raise NotApplicableError(
            "The shifted_lognormal model gives each development period its own effect, so it has "
            "no tail. Set tail.extra_periods to 0, or use the odp or dynamic model."
        )
    options = settings.options or ShiftedLognormalOptions()
    assert isinstance(options, ShiftedLognormalOptions)
    if options.variance is not None and options.shift != "sampled":
        raise NotApplicableError(
            "model_options.shifted_lognormal.variance centres a prior of the full hierarchy, but "
            "a fixed shift has flat priors. Set shift to sampled, or remove variance."
        )


MODEL = Model(
    name="shifted_lognormal",
    title="Shifted log-normal",
    fit=_fit,
    check=_check,
    has_tail=lambda settings: False,
    options=ShiftedLognormalOptions,
    honours=frozenset(),
)

"""A truncated-tail model in which loss levels, settlement speed and calendar effects all move."""

from rjres.models.protocol import Fit, Model
from rjres.models.settings import Settings
from rjres.triangle import SegmentData


def _fit(data: SegmentData, settings: Settings) -> Fit:
    from rjres.models.dynamic.fit import fit

    return fit(data.triangle, settings)


MODEL = Model(
    name="dynamic",
    title="Dynamic truncated model",
    fit=_fit,
    curves=("exponential",),
    honours=frozenset({"tail.curve", "priors.premium"}),
)

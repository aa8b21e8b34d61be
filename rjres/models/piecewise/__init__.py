"""The piecewise log-linear run-off of Verrall, Hössjer and Björkwall."""

from typing import Literal

from rjres.models.protocol import Fit, Model
from rjres.models.settings import Settings
from rjres.schema import Label, SpecBlock
from rjres.triangle import SegmentData


class PiecewiseOptions(SpecBlock):
    """The piecewise model's options."""

    knots: Literal["average", "most_probable"] | list[Label] = "average"
    """Average over the knot sets, take the most probable, or name the developments that bend."""


def _fit(data: SegmentData, settings: Settings) -> Fit:
    from rjres.models.piecewise.fit import fit

    return fit(data.triangle, settings)


MODEL = Model(
    name="piecewise",
    title="Piecewise log-linear run-off",
    fit=_fit,
    options=PiecewiseOptions,
    honours=frozenset({"dispersion"}),
)

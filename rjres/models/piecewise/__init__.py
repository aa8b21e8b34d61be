"""The piecewise log-linear run-off of Verrall, Hössjer and Björkwall."""

from typing import Literal

from rjres.models.protocol import Fit, Model
from rjres.models.settings import Settings
from rjres.schema import Block, Label
from rjres.triangle import Triangle


class PiecewiseOptions(Block):
    """The piecewise model's options."""

    knots: Literal["average", "most_probable"] | list[Label] = "average"
    """Average over the knot sets, take the most probable, or name the developments that bend."""


def _fit(triangle: Triangle, settings: Settings) -> Fit:
    from rjres.models.piecewise.fit import fit

    return fit(triangle, settings)


MODEL = Model(
    name="piecewise",
    title="Piecewise log-linear run-off",
    fit=_fit,
    options=PiecewiseOptions,
    honours=frozenset({"dispersion"}),
)

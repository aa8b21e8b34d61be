"""A truncated-tail model of payments and case reserves, whose levels, speed and calendar move."""

from rjres.models.curve_forms import NAMES
from rjres.models.protocol import Fit, Model
from rjres.models.settings import Settings
from rjres.triangle import SegmentData


def _fit(data: SegmentData, settings: Settings) -> Fit:
    from rjres.models.dynamic.fit import fit

    return fit(data, settings)


def _compile_ahead(data: SegmentData) -> None:
    from rjres.models.dynamic.fit import compile_projection

    compile_projection(data)


MODEL = Model(
    name="dynamic",
    title="Dynamic truncated model",
    fit=_fit,
    curves=NAMES,
    jumps_curves=True,
    fits_reported=True,
    rounds_cells=True,
    scalars=10,
    compile_ahead=_compile_ahead,
    honours=frozenset(
        {"tail.curve", "tail.benchmark"}
        | {"priors.premium", "priors.loss_ratio", "priors.ultimates", "priors.row_cv"}
    ),
)

"""The truncated over-dispersed Poisson model of Gremillet, Vilar Zanón and Miehé."""

from typing import get_args

from rjres.errors import NotApplicableError
from rjres.models.curve_forms import NAMES
from rjres.models.protocol import Fit, Model
from rjres.models.settings import Criterion, Settings
from rjres.triangle import SegmentData


def _fit(data: SegmentData, settings: Settings) -> Fit:
    from rjres.models.odp.fit import fit

    return fit(data.triangle, settings)


def _check(settings: Settings) -> None:
    if settings.sampler.steps is not None and settings.sampler.method != "published":
        raise NotApplicableError(
            "sampler.steps belongs to the published sampler. "
            "Set sampler.method: published, or remove it."
        )


MODEL = Model(
    name="odp",
    title="Truncated over-dispersed Poisson",
    fit=_fit,
    check=_check,
    totals_first=True,
    curves=NAMES,
    criteria=get_args(Criterion),
    honours=frozenset(
        {"dispersion", "negatives", "sampler.method", "sampler.steps"}
        | {"tail.curve", "tail.criterion"}
        | {"priors.row_cv", "priors.column_cv", "priors.curve_sd"}
        | {"priors.ultimates", "priors.loss_ratio", "priors.premium"}
    ),
)

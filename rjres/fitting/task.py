"""What to fit. Importing it loads no compiler."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Annotated, Any

from pydantic import PlainSerializer, PlainValidator

from rjres.errors import InputError
from rjres.mcmc.seeding import Stream
from rjres.models.common.tally import Tally
from rjres.models.curve_forms import NAMES
from rjres.models.registry import MODELS
from rjres.models.settings import Priors, Sampler, Settings, Tail
from rjres.text import listing
from rjres.triangle import SegmentData

_FIRST_CURVES = ("exponential", "power", "inverse_power", "weibull")
"""Those of a stored job that names none."""


@dataclass(frozen=True)
class ModelRun:
    """A model, by its name in the registry, and its settings."""

    name: str
    settings: Settings = field(default_factory=Settings)


def run_as_json(run: ModelRun) -> dict[str, Any]:
    """The name and the settings as plain values. Equal runs give equal values."""
    tail, options = run.settings.tail, run.settings.options
    return vars(run.settings) | {
        "name": run.name,
        # Each model has its own default criterion, so an unset one stays unset.
        "tail": tail.model_dump(mode="json", exclude={"criterion"} - tail.model_fields_set),
        "priors": run.settings.priors.model_dump(mode="json"),
        "sampler": run.settings.sampler.model_dump(mode="json"),
        "options": options and options.model_dump(mode="json", exclude_unset=True),
    }


def run_from_json(stored: Mapping[str, Any]) -> ModelRun:
    """The inverse of `run_as_json`, for any release. Raises ValueError or LookupError."""
    block, options = MODELS[stored["name"]].options, stored["options"]
    curves = tuple(stored.get("curves", _FIRST_CURVES))
    if not curves or curves != NAMES[: len(curves)]:
        raise InputError(
            f"The stored job chose among the curves {listing(curves)}, and this release has "
            f"{listing(NAMES)}. Use the release that wrote it, or a later one."
        )
    settings = Settings(
        tail=Tail(**{key: value for key, value in stored["tail"].items() if key != "benchmark"}),
        priors=Priors(**stored["priors"]),
        sampler=Sampler(**stored["sampler"]),
        negatives=stored["negatives"],
        dispersion=stored["dispersion"],
        options=None if block is None or options is None else block(**options),
        curves=curves,
    )
    return ModelRun(stored["name"], settings)


StoredRun = Annotated[ModelRun, PlainValidator(run_from_json), PlainSerializer(run_as_json)]
"""A `ModelRun` in a record that pydantic stores."""


@dataclass(frozen=True)
class FitTask:
    """One model on one segment's data. Equal tasks give equal draws."""

    data: SegmentData
    run: ModelRun
    stream: Stream
    tally: Tally = field(default_factory=Tally)
    vectors: bool = False
    """Whether the row and column draws are wanted for the chain dump."""


@dataclass(frozen=True)
class Shelf:
    """Stored fits that a task may reuse. They travel with it, so a worker opens no file."""

    maker: str
    """The code, libraries and processor, which are part of every fit's name."""
    files: Mapping[str, bytes]

"""inputs.json: each segment's triangle as read and its settings, enough to run it again."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cache
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter

from rjres.errors import InputError
from rjres.fitting.task import ModelRun
from rjres.models.registry import MODELS
from rjres.models.settings import Negatives, Priors, Sampler, Settings, Tail
from rjres.results.run import TriangleRecord
from rjres.runner.triangle_record import triangle_from, triangle_record
from rjres.runner.versions import numerical_versions
from rjres.solvency.settings import SolvencyAssumptions
from rjres.spec.job import SegmentJob
from rjres.triangle import SegmentData

JOBS = "inputs.json"
FORMAT = 1


@dataclass(frozen=True)
class _StoredModel:
    name: str
    tail: dict[str, Any]
    priors: Priors
    sampler: Sampler
    negatives: Negatives
    dispersion: float | None
    options: dict[str, Any] | None


@dataclass(frozen=True)
class _StoredJob:
    name: str
    seed: int
    line_of_business: int | None
    currency: str | None
    valuation_date: date | None
    models: tuple[_StoredModel, ...]
    solvency: SolvencyAssumptions
    dump: tuple[str, ...]
    warnings: tuple[str, ...]
    triangle: TriangleRecord


@cache
def _adapter() -> TypeAdapter[_StoredJob]:
    return TypeAdapter(_StoredJob)


def job_json(job: SegmentJob) -> bytes:
    curve = job.solvency.curve_path
    stored = _StoredJob(
        name=job.name,
        seed=job.seed,
        line_of_business=job.line_of_business,
        currency=job.currency,
        valuation_date=job.valuation_date,
        models=tuple(map(_stored_model, (job.model, *job.challengers))),
        # The same job, whichever folder it is run from.
        solvency=replace(job.solvency, curve_path=curve and Path(curve).name),
        dump=tuple(sorted(job.dump)),
        warnings=job.warnings,
        triangle=triangle_record(job),
    )
    return _adapter().dump_json(stored)


def fingerprint(job: SegmentJob) -> str:
    return hashlib.sha256(job_json(job) + json.dumps(numerical_versions()).encode()).hexdigest()


def write_jobs(path: Path, jobs: Sequence[SegmentJob]) -> None:
    segments = b",\n".join(map(job_json, jobs))
    path.write_bytes(b'{"format": %d, "segments": [\n%s\n]}\n' % (FORMAT, segments))


def read_jobs(path: Path) -> list[SegmentJob]:
    try:
        segments = json.loads(path.read_bytes())["segments"]
        return [_job(_adapter().validate_python(segment)) for segment in segments]
    except (OSError, ValueError, LookupError, TypeError):
        raise InputError(f"{path} is missing or damaged. Restore it from a copy.") from None


def _stored_model(run: ModelRun) -> _StoredModel:
    settings = run.settings
    # Each model has its own default criterion, so an unset one stays unset.
    tail = settings.tail.model_dump(exclude={"criterion"} - settings.tail.model_fields_set)
    options = None
    if settings.options is not None:
        options = settings.options.model_dump(mode="json", exclude_unset=True)
    return _StoredModel(
        run.name,
        tail,
        settings.priors,
        settings.sampler,
        settings.negatives,
        settings.dispersion,
        options,
    )


def _model_run(stored: _StoredModel) -> ModelRun:
    block = MODELS[stored.name].options
    settings = Settings(
        tail=Tail(**stored.tail),
        priors=stored.priors,
        sampler=stored.sampler,
        negatives=stored.negatives,
        dispersion=stored.dispersion,
        options=None if block is None or stored.options is None else block(**stored.options),
    )
    return ModelRun(stored.name, settings)


def _job(stored: _StoredJob) -> SegmentJob:
    main, *challengers = map(_model_run, stored.models)
    return SegmentJob(
        name=stored.name,
        data=SegmentData(triangle_from(stored.triangle)),
        seed=stored.seed,
        model=main,
        challengers=tuple(challengers),
        solvency=stored.solvency,
        line_of_business=stored.line_of_business,
        currency=stored.currency,
        valuation_date=stored.valuation_date,
        source=stored.triangle.source,
        warnings=stored.warnings,
        dump=frozenset(stored.dump),
    )

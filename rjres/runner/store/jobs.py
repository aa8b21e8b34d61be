"""inputs.json: each segment's triangle as read and its settings, enough to run it again."""

import hashlib
import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from pydantic import TypeAdapter

from rjres.adjustments.settings import CloseTerms
from rjres.cautions import Caution, Flagged, cautions_of
from rjres.errors import InputError
from rjres.fitting.task import ModelRun
from rjres.models.registry import MODELS
from rjres.models.settings import Negatives, Priors, Sampler, Settings, Tail
from rjres.results.adjustments import ExchangeRate
from rjres.results.run import TriangleRecord
from rjres.runner.triangle_record import triangle_from, triangle_record
from rjres.runner.versions import numerical_versions
from rjres.solvency.opening import Opening
from rjres.solvency.settings import SolvencyAssumptions
from rjres.spec.job import LastSettings, SegmentJob
from rjres.triangle import SegmentData
from rjres.triangle.segment_data import Measure, OriginBasis
from rjres.triangle.tail_benchmark import TailBenchmark

JOBS = "inputs.json"
FORMAT = 1

Recast = TypeVar("Recast")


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
class _StoredLastSettings:
    model: _StoredModel
    terms: CloseTerms
    excluded: tuple[tuple[int, int], ...]
    has_reported: bool
    has_premium: bool
    tail_benchmark: TailBenchmark | None


@dataclass(frozen=True)
class _StoredJob:
    """The fields with defaults are those that a stored run may lack."""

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
    cautions: tuple[Caution, ...] = ()
    reported: TriangleRecord | None = None
    earned: tuple[float, ...] | None = None
    measure: Measure = "paid"
    origin_basis: OriginBasis = "accident"
    tail_benchmark: TailBenchmark | None = None
    terms: CloseTerms = field(default_factory=CloseTerms)
    meaning: str = ""
    overlapping: bool = False
    fx: ExchangeRate | None = None
    opening: Opening | None = None
    last_settings: _StoredLastSettings | None = None


@cache
def _adapter() -> TypeAdapter[_StoredJob]:
    return TypeAdapter(_StoredJob)


def job_json(job: SegmentJob) -> bytes:
    """Everything that the job holds, on one line. Equal jobs give equal bytes."""
    curve, data, last = job.solvency.curve_path, job.data, job.last_settings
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
        warnings=tuple(map(str, job.warnings)),
        triangle=triangle_record(job.triangle, job.source),
        cautions=cautions_of(job.warnings),
        reported=triangle_record(data.reported, job.source) if data.reported else None,
        earned=None if data.earned is None else tuple(data.earned.tolist()),
        measure=data.measure,
        origin_basis=data.origin_basis,
        tail_benchmark=data.tail_benchmark,
        terms=job.terms,
        meaning=job.meaning,
        overlapping=job.overlapping,
        fx=job.fx,
        opening=job.opening,
        last_settings=_recast(_StoredLastSettings, last, _stored_model(last.model))
        if last
        else None,
    )
    return _adapter().dump_json(stored)


def _recast(kind: Callable[..., Recast], last: object, model: object) -> Recast:
    return kind(**vars(last) | {"model": model})


def fingerprint(job: SegmentJob) -> str:
    """A hash of everything that the segment's figures depend on."""
    return hashlib.sha256(job_json(job) + json.dumps(numerical_versions()).encode()).hexdigest()


def write_jobs(path: Path, jobs: Sequence[SegmentJob]) -> None:
    """One segment a line."""
    segments = b",\n".join(map(job_json, jobs))
    path.write_bytes(b'{"format": %d, "segments": [\n%s\n]}\n' % (FORMAT, segments))


def read_jobs(path: Path) -> list[SegmentJob]:
    """The jobs of a run of any released format. Raises InputError."""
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
    last = stored.last_settings
    flagged = tuple(Flagged(c.text, c.topic, c.amount, c.rank) for c in stored.cautions)
    return SegmentJob(
        name=stored.name,
        data=SegmentData(
            triangle=triangle_from(stored.triangle),
            reported=triangle_from(stored.reported) if stored.reported else None,
            earned=None if stored.earned is None else np.array(stored.earned),
            measure=stored.measure,
            origin_basis=stored.origin_basis,
            tail_benchmark=stored.tail_benchmark,
        ),
        seed=stored.seed,
        model=main,
        challengers=tuple(challengers),
        solvency=stored.solvency,
        line_of_business=stored.line_of_business,
        currency=stored.currency,
        valuation_date=stored.valuation_date,
        source=stored.triangle.source,
        warnings=flagged or stored.warnings,
        dump=frozenset(stored.dump),
        terms=stored.terms,
        meaning=stored.meaning,
        overlapping=stored.overlapping,
        fx=stored.fx,
        opening=stored.opening,
        last_settings=_recast(LastSettings, last, _model_run(last.model)) if last else None,
    )

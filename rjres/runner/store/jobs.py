"""inputs.json: each segment's triangle as read and its settings, enough to run it again."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import fields, replace
from functools import cache
from pathlib import Path
from typing import Any, get_type_hints

import numpy as np
from pydantic import TypeAdapter
from pydantic_core import to_json

from rjres.cautions import Caution, cautions_of
from rjres.errors import InputError
from rjres.fitting.task import StoredRun
from rjres.results.run import TriangleRecord
from rjres.results.triangle_record import triangle_from, triangle_record
from rjres.runner.store.fits import source_hash
from rjres.runner.versions import numerical_versions
from rjres.spec.job import SegmentJob
from rjres.triangle import SegmentData

JOBS = "inputs.json"
FORMAT = 1
_BY_HAND = ("data", "model", "challengers", "source", "remarks", "dump")
"""The job's other fields are stored as they stand, so a new one needs only a default."""


@cache
def _adapters() -> dict[str, TypeAdapter[Any]]:
    """Of the fields of a job and of its data, which are stored side by side."""
    kinds = get_type_hints(SegmentJob) | get_type_hints(SegmentData)
    kinds = {name: kind for name, kind in kinds.items() if name not in _BY_HAND} | {
        "triangle": TriangleRecord,
        "reported": TriangleRecord | None,
        "earned": tuple[float, ...] | None,
        "models": tuple[StoredRun, ...],
        "dump": tuple[str, ...],
        "warnings": tuple[str, ...],
        "cautions": tuple[Caution, ...],
    }
    return {name: TypeAdapter(kind) for name, kind in kinds.items()}


def job_json(job: SegmentJob) -> bytes:
    """Everything that the job holds, on one line. Equal jobs give equal bytes."""
    curve, data = job.solvency.curve_path, job.data
    values = vars(job) | vars(data)
    values |= {
        "triangle": triangle_record(job.triangle, job.source),
        "reported": data.reported and triangle_record(data.reported, job.source),
        "earned": None if data.earned is None else tuple(data.earned.tolist()),
        "models": (job.model, *job.challengers),
        "dump": tuple(sorted(job.dump)),
        "warnings": job.warnings,
        "cautions": cautions_of(job.remarks),
        # The same job, whichever folder it is run from.
        "solvency": replace(job.solvency, curve_path=curve and Path(curve).name),
    }
    return to_json({n: kind.dump_python(values[n], mode="json") for n, kind in _adapters().items()})


def _job(stored: dict[str, Any]) -> SegmentJob:
    """A field that an earlier release lacked takes its default."""
    values = {n: kind.validate_python(stored[n]) for n, kind in _adapters().items() if n in stored}
    (main, *challengers), cautions = values.pop("models"), values.pop("cautions", ())
    texts = values.pop("warnings")
    reported, earned = values.get("reported"), values.get("earned")
    values |= {
        "source": values["triangle"].source,
        "triangle": triangle_from(values["triangle"]),
        "reported": reported and triangle_from(reported),
        "earned": None if earned is None else np.array(earned),
        "dump": frozenset(values["dump"]),
        "remarks": cautions or texts,
    }
    data = {each.name: values.pop(each.name) for each in fields(SegmentData) if each.name in values}
    return SegmentJob(
        data=SegmentData(**data), model=main, challengers=tuple(challengers), **values
    )


def fingerprint(job: SegmentJob) -> str:
    """A hash of everything that the segment's figures depend on."""
    software = json.dumps([source_hash(("**/",)), numerical_versions()])
    return hashlib.sha256(job_json(job) + software.encode()).hexdigest()


def write_jobs(path: Path, jobs: Sequence[SegmentJob]) -> None:
    """One segment a line."""
    segments = b",\n".join(map(job_json, jobs))
    path.write_bytes(b'{"format": %d, "segments": [\n%s\n]}\n' % (FORMAT, segments))


def read_jobs(path: Path) -> list[SegmentJob]:
    """The jobs of a run of any released format. Raises InputError."""
    try:
        segments = json.loads(path.read_bytes())["segments"]
        return [_job(segment) for segment in segments]
    except (OSError, ValueError, LookupError, TypeError):
        raise InputError(f"{path} is missing or damaged. Restore it from a copy.") from None

"""Describes a run for its manifest and its workbook."""

import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path

import yaml

from rjres.errors import RunError
from rjres.results.run import Provenance
from rjres.runner.plan import Plan
from rjres.runner.store.manifest import Manifest, SegmentEntry
from rjres.runner.versions import all_versions

_STREAMS = (
    "Each chain has an SFC64 generator, seeded by the SHA-256 of the JSON list "
    "[seed, segment, model, curve, chain]."
)


class RunLog:
    """Made when a command starts its work, which it then times."""

    def __init__(self, command: str, plan: Plan) -> None:
        self._command, self._plan = command, plan
        self._started = datetime.now(UTC).isoformat(timespec="seconds")
        self._clock = time.perf_counter()
        self._spec = plan.spec.model_dump(mode="json", exclude_none=True)

    @property
    def provenance(self) -> Provenance:
        text = yaml.safe_dump(
            self._spec, sort_keys=False, allow_unicode=True, default_flow_style=None, width=110
        )
        return Provenance(self._started, text, self._plan.inputs, all_versions())

    def manifest(self, workers: int, segments: Sequence[SegmentEntry] = ()) -> Manifest:
        seed = self._plan.spec.seed
        return Manifest(
            command=self._command,
            spec=self._spec,
            inputs=self._plan.inputs,
            seeds={"seed": seed, "streams": _STREAMS},
            versions=all_versions(),
            timings={
                "started": self._started,
                "seconds": round(time.perf_counter() - self._clock, 3),
                "workers": workers,
            },
            segments=tuple(segments),
        )


@contextmanager
def writing_to(folder: Path, remedy: str = "run again") -> Iterator[None]:
    """Turn a fault of the disk into a RunError that ends with the remedy."""
    try:
        yield
    except OSError as error:
        raise RunError(
            f"The results cannot be written to {folder} ({error.strerror or error}). Any earlier "
            f"results are intact. Free some space or mend the folder's permissions, then {remedy}."
        ) from None

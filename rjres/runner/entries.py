"""From the entries under `segments` to one job for each segment."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from pydantic import ValidationError

from rjres.errors import InputError, NotApplicableError
from rjres.files.meaning.contents import Contents
from rjres.files.meaning.run_checks import as_gross
from rjres.files.reader import Reading, TriangleReader
from rjres.runner.sources import READ_KEYS, read_sources, segment_job
from rjres.spec.document import Document
from rjres.spec.error_messages import explain, parse_spec
from rjres.spec.job import SegmentJob
from rjres.spec.keys import Segment, Spec
from rjres.spec.own_amounts import require_own_amounts
from rjres.spec.unused_keys import refuse_unused


@dataclass(frozen=True)
class Entries:
    """A spec's segments, read."""

    spec: Spec
    """With each segment's inherited keys filled in."""
    jobs: dict[str, SegmentJob]
    contents: dict[str, Contents]
    """By segment: what its table holds."""
    files: dict[Path, str]
    """The SHA-256 of each that was read."""
    warnings: tuple[str, ...] = ()


def read_entries(document: Document, reader: TriangleReader, base: Path, backtest: bool) -> Entries:
    """Validate the spec, and read every segment's sources. Raises InputError."""
    spec = parse_spec(document)
    segments = [_resolved(document, spec, index) for index in range(len(spec.segments))]
    refuse_unused(document, spec, segments)
    found = Entries(spec.model_copy(update={"segments": segments}), {}, {}, {})
    for index, segment in enumerate(segments):
        with at(document.at(("segments", index, "triangle"))):
            shown = Segment.model_construct(**{key: getattr(segment, key) for key in READ_KEYS})
            readings = read_sources(reader, shown, base)
        with at(document.at(("segments", index))):
            require_own_amounts([(segment, ())] * len(readings))
        for reading in map(as_gross, readings) if segment.count_as_gross else readings:
            name = _name(segment, reading, shared=len(segments) > 1)
            with at(f"{document.at(('segments', index))}, segment {name}"):
                if name in found.jobs:
                    raise InputError("another segment has that name. Give each its own name.")
                job, files = segment_job(reader, name, reading, segment, spec, base, backtest)
            found.jobs[name], found.contents[name] = job, reading.contents
            found.files.update(files)
    with at(document.at(("solvency", "opening_capital"))):
        _require_own_capital(spec, segments, len(found.jobs))
    return found


@contextmanager
def at(place: str) -> Iterator[None]:
    """Put the place before an error's message."""
    try:
        yield
    except (InputError, NotApplicableError) as error:
        raise InputError(f"{place}: {error}") from None


def _resolved(document: Document, spec: Spec, index: int) -> Segment:
    try:
        return spec.resolved(spec.segments[index])
    except ValidationError as error:
        reason = explain(document, error, ("segments", index))
        raise InputError(f"{reason} The segment inherits keys from the top level.") from None


def _name(segment: Segment, reading: Reading, shared: bool) -> str:
    if reading.name is None:
        return segment.name or reading.path.stem
    return f"{segment.name} {reading.name}" if segment.name and shared else reading.name


def _require_own_capital(spec: Spec, segments: list[Segment], jobs: int) -> None:
    inheriting = [s for s in spec.segments if "opening_capital" not in s.solvency.model_fields_set]
    split = any(s.triangle.split_by and s.solvency.opening_capital is not None for s in segments)
    shared = spec.solvency.opening_capital is not None and len(inheriting) > 1
    if jobs > 1 and (shared or split):
        raise InputError(
            "solvency.opening_capital is one segment's capital, and would apply to several. "
            "Give it under each segment."
        )

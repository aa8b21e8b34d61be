"""From the entries under `segments` to one job for each segment."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from pydantic import ValidationError

from rjres.errors import InputError, NotApplicableError
from rjres.files.locators import Locator
from rjres.files.meaning.contents import Contents
from rjres.files.meaning.run_checks import as_gross
from rjres.files.reader import Reading, TriangleReader
from rjres.runner.parts import PartReader, at, expanded, segment_name
from rjres.runner.sources import READ_KEYS, picks_of, read_sources, segment_job
from rjres.spec.document import Document, Place
from rjres.spec.error_messages import explain, parse_spec
from rjres.spec.job import SegmentJob
from rjres.spec.keys import Segment, Spec
from rjres.spec.own_amounts import require_own_amounts
from rjres.spec.tabled_document import TabledDocument
from rjres.spec.tables import has_tables
from rjres.spec.unused_keys import refuse_unused

__all__ = ["Entries", "at", "read_entries"]


@dataclass(frozen=True)
class Entries:
    """A spec's segments, read."""

    spec: Spec
    """With each segment's inherited keys filled in. With tables, it has an entry a segment."""
    jobs: dict[str, SegmentJob]
    contents: dict[str, Contents]
    """By segment: what its table holds."""
    files: dict[Locator, str]
    """The SHA-256 of each that was read."""
    warnings: tuple[str, ...] = ()
    tabled: TabledDocument | None = None

    @contextmanager
    def at(self, name: str, place: str) -> Iterator[None]:
        """Put the cells that an error speaks of, or else `place`, before it, with the segment."""
        try:
            yield
        except (InputError, NotApplicableError) as error:
            cells = self.tabled and self.tabled.behind(name, str(error))
            raise InputError(f"{cells or place}, segment {name}: {error}") from None


def read_entries(document: Document, reader: TriangleReader, base: Path, backtest: bool) -> Entries:
    """Validate the spec, and read every segment's sources. Raises InputError."""
    tables = expanded(document, reader, base) if has_tables(document.data) else None
    document = tables.document if tables else document
    spec = parse_spec(document)
    segments = [_resolved(document, spec, index) for index in range(len(spec.segments))]
    refuse_unused(document, spec, segments)
    found = Entries(
        spec.model_copy(update={"segments": segments}),
        jobs={},
        contents={},
        files=dict(tables.files) if tables else {},
        warnings=tuple(dict.fromkeys(tables.notes)) if tables else (),
        tabled=tables.document if tables else None,
    )
    with at(document.at(("solvency", "opening_capital"))):
        _require_own_capital(spec)
    for index, name, read in _readings(document, segments, reader, base):
        segment = segments[index]
        reading = as_gross(read) if segment.count_as_gross else read
        with found.at(name, document.at(("segments", index))):
            if name in found.jobs:
                raise InputError("another segment has that name. Give each its own name.")
            job, files = segment_job(reader, name, reading, segment, spec, base, backtest)
        found.jobs[name], found.contents[name] = job, reading.contents
        found.files.update(files)
    return found


def _readings(
    document: Document, segments: Sequence[Segment], reader: TriangleReader, base: Path
) -> Iterator[tuple[int, str, Reading]]:
    """Each segment's entry, name and reading."""
    sources = [{key: getattr(segment, key) for key in READ_KEYS} for segment in segments]
    reader = reader.picking(picks_of(segments, base))

    def read(by: TriangleReader, index: int) -> Sequence[Reading]:
        with at(document.at(("segments", index, "triangle"))):
            return read_sources(by, Segment.model_construct(**sources[index]), base)

    if isinstance(document, TabledDocument):
        _require_own_by_entry(document, segments)
        parts = PartReader(reader, document.parts, sources, read)
        yield from ((n, part.name, parts.reading(n)) for n, part in enumerate(document.parts))
        return
    for index, segment in enumerate(segments):
        readings = read(reader, index)
        with at(document.at(("segments", index))):
            require_own_amounts([(segment, ())] * len(readings))
        for reading in readings:
            name = segment_name(segment.name, reading.name, reading.path.stem, len(segments) > 1)
            yield index, name, reading


def _require_own_by_entry(document: TabledDocument, segments: Sequence[Segment]) -> None:
    entries: dict[int, list[int]] = defaultdict(list)
    for index, part in enumerate(document.parts):
        entries[part.entry].append(index)
    for indexes in entries.values():
        place: Place = ("segments", indexes[0])
        with at(document.at(place)):
            require_own_amounts((segments[n], document.parts[n].own) for n in indexes)


def _resolved(document: Document, spec: Spec, index: int) -> Segment:
    try:
        return spec.resolved(spec.segments[index])
    except ValidationError as error:
        reason = explain(document, error, ("segments", index))
        raise InputError(f"{reason} The segment inherits keys from the top level.") from None


def _require_own_capital(spec: Spec) -> None:
    inheriting = [s for s in spec.segments if "opening_capital" not in s.solvency.model_fields_set]
    if spec.solvency.opening_capital is not None and len(inheriting) > 1:
        raise InputError(
            "solvency.opening_capital is one segment's capital, and would apply to several. "
            "Give it under each segment."
        )

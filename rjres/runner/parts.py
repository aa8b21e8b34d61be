"""Finds each segment of a spec that has tables, and reads those whose keys differ apart."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter, ValidationError

from rjres.errors import InputError, NotApplicableError
from rjres.files.purpose import Purpose
from rjres.files.reader import Reading, TriangleReader
from rjres.files.source import TriangleSource
from rjres.spec.document import Document
from rjres.spec.error_messages import explain
from rjres.spec.keys import Date
from rjres.spec.merging import copied
from rjres.spec.tabled_document import Part
from rjres.spec.tables import Expansion


class PartReader:
    """Parts of one entry that agree in their `sources` share a reading, which skips the others."""

    def __init__(
        self,
        reader: TriangleReader,
        parts: Sequence[Part],
        sources: Sequence[object],
        read: Callable[[TriangleReader, int], Sequence[Reading]],
    ) -> None:
        self._reader, self._parts, self._read = reader, parts, read
        groups: dict[object, list[int]] = defaultdict(list)
        for index, (part, keys) in enumerate(zip(parts, sources, strict=True)):
            groups[part.entry, repr(keys)].append(index)
        self._groups = {index: group for group in groups.values() for index in group}
        self._found: dict[int, dict[str | None, Reading]] = {}

    def reading(self, index: int) -> Reading:
        """That of the part in this place. Raises InputError."""
        part, group = self._parts[index], self._groups[index]
        if group[0] not in self._found:
            others = {each.value for each in self._parts if each.entry == part.entry}
            others -= {self._parts[n].value for n in group}
            readings = self._read(self._reader.skipping(others), index)
            self._found[group[0]] = {reading.name: reading for reading in readings}
        found = self._found[group[0]]
        if reading := found.get(part.value) or found.get(None):
            return reading
        raise InputError(f"segment {part.name} has no claims under its own keys. Correct them.")


def expanded(document: Document, reader: TriangleReader, base: Path) -> Expansion:
    """The spec with an entry for each segment, and its tables as keys. Raises InputError."""
    parts = list(_parts(document, reader, base))
    expansion = Expansion(document, parts, reader, base)
    expansion.add_segment_table()
    tabled = expansion.document

    def read(skipping: TriangleReader, index: int) -> Sequence[Reading]:
        source, day = _source(tabled, index), _valuation_date(tabled, index)
        with at(tabled.at(("segments", index, "triangle"))):
            return skipping.read(source, base, day, Purpose("projection"))

    sources = [(part.keys.get("triangle"), part.keys.get("valuation_date")) for part in parts]
    triangles = PartReader(reader, parts, sources, read)
    expansion.add_key_tables(lambda index: triangles.reading(index).triangle)
    return expansion


def segment_name(given: str | None, value: str | None, stem: str, shared: bool) -> str:
    """`value` is that of the `split_by` column, and `shared` says that entries are several."""
    if value is None:
        return given or stem
    return f"{given} {value}" if given and shared else value


@contextmanager
def at(place: str) -> Iterator[None]:
    """Put the place before an error's message."""
    try:
        yield
    except (InputError, NotApplicableError) as error:
        raise InputError(f"{place}: {error}") from None


def _parts(document: Document, reader: TriangleReader, base: Path) -> Iterator[Part]:
    entries, names = document.data["segments"], set[str]()
    for index, entry in enumerate(entries):
        given, triangle = entry.get("name"), entry.get("triangle")
        if isinstance(given, dict | list):
            raise InputError(f"{document.at(('segments', index, 'name'))}: write the name as text.")
        values: Sequence[str | None] = [None]
        stem = ""
        if not given or (isinstance(triangle, dict) and triangle.get("split_by")):
            source, day = _source(document, index), _valuation_date(document, index)
            stem = source.resolve(base).stem
            with at(document.at(("segments", index, "triangle"))):
                values = reader.names(source, base, day) if source.split_by else values
        for value in values:
            name = segment_name(given and str(given), value, stem, shared=len(entries) > 1)
            if name in names:
                raise InputError(
                    f"{document.at(('segments', index))}, segment {name}: another segment has that "
                    "name. Give each its own name."
                )
            names.add(name)
            yield Part(index, name, value, copied(entry) | {"name": name})


def _source(document: Document, index: int) -> TriangleSource:
    keys = document.data["segments"][index].get("triangle") or {}
    try:
        # A block whose lines are all commented out means its default.
        given: Any = (
            {k: v for k, v in keys.items() if v is not None} if type(keys) is dict else keys
        )
        return TriangleSource.model_validate(given)
    except ValidationError as error:
        raise InputError(explain(document, error, ("segments", index, "triangle"))) from None


def _valuation_date(document: Document, index: int) -> date | None:
    is_own = "valuation_date" in document.data["segments"][index]
    holder = document.data["segments"][index] if is_own else document.data
    try:
        day = holder.get("valuation_date")
        return None if day is None else TypeAdapter(Date).validate_python(day)
    except ValidationError as error:
        place = ("segments", index, "valuation_date") if is_own else ("valuation_date",)
        raise InputError(explain(document, error, place)) from None

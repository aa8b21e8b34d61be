"""A segment's paid claims, with the reported claims or case reserves that go with them."""

from dataclasses import replace
from datetime import date
from pathlib import Path

from rjres.errors import InputError
from rjres.files.reader import Reading, TriangleReader
from rjres.files.source import CompanionSource, TriangleSource


def read_segment(
    reader: TriangleReader,
    source: TriangleSource,
    base: Path,
    valuation_date: date | None,
    reported: CompanionSource | None = None,
    case_reserves: CompanionSource | None = None,
) -> tuple[Reading, ...]:
    """The readings of `source`, each with its reported claims if either companion is given."""
    readings = reader.read(source, base, valuation_date)
    companion = reported or case_reserves
    if companion is None:
        return readings
    own = {key: getattr(companion, key) for key in companion.model_fields_set}
    others = reader.read(source.model_copy(update=own), base, valuation_date)
    paired = []
    for paid, other in zip(readings, others, strict=True):
        triangle = other.triangle
        if (triangle.origins, triangle.shape) != (paid.triangle.origins, paid.triangle.shape):
            raise InputError(f"{other.location} does not line up with {paid.location}.")
        if case_reserves:
            triangle = replace(triangle, increments=triangle.increments + paid.triangle.increments)
        paired.append(replace(paid, reported=triangle, other_files=((other.path, other.sha256),)))
    return tuple(paired)

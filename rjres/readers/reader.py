"""The one reader that serves every command."""

import csv
import hashlib
import io
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path

import numpy as np
from python_calamine import CalamineWorkbook

from rjres.errors import InputError
from rjres.readers.source import Basis, TriangleSource
from rjres.triangle import Calendar, Triangle, diagonal_of


@dataclass(frozen=True)
class Reading:
    """A triangle, and how it was come by."""

    name: str | None
    """The value of the `split_by` column."""
    triangle: Triangle
    path: Path
    sha256: str
    """Of the bytes that were parsed."""
    location: str
    """The file, sheet and range."""
    basis: Basis
    """The basis of the file's amounts."""
    warnings: tuple[str, ...]


class TriangleReader:
    """Reads each file once, however many segments use it."""

    def __init__(self) -> None:
        self._files: dict[Path, bytes] = {}

    def read(
        self, source: TriangleSource, base: Path, valuation_date: date | None = None
    ) -> tuple[Reading, ...]:
        path = source.resolve(base)
        try:
            if path not in self._files:
                self._files[path] = path.read_bytes()
            return self._read_clean(source, path, self._files[path])
        except (OSError, ValueError, IndexError) as error:
            raise InputError(f"{path} cannot be read: {error}") from error

    def _read_clean(self, source: TriangleSource, path: Path, data: bytes) -> tuple[Reading, ...]:
        if data.startswith(b"PK"):
            book = CalamineWorkbook.from_filelike(io.BytesIO(data))
            cells = book.get_sheet_by_name(source.sheet or book.sheet_names[0]).to_python()
            rows = [[str(cell).removesuffix(".0") for cell in row] for row in cells]
        else:
            rows = list(csv.reader(io.StringIO(data.decode("utf-8-sig"), newline="")))
        head, *body = rows
        groups: dict[str | None, dict[tuple[int, int], float]] = {}
        premiums: dict[tuple[str | None, int], float] = {}
        for row in body:
            record = dict(zip(head, row, strict=False))
            if any(record[column] != wanted for column, wanted in source.where.items()):
                continue
            name = record[source.split_by] if source.split_by else None
            group = groups.setdefault(name, {})
            if "development" not in head:
                pairs = zip(head[1:], row[1:], strict=False)
                group.update({(int(row[0]), int(age)): float(x) for age, x in pairs if x})
                continue
            origin = int(record["origin"])
            group[origin, int(record["development"])] = float(record[source.value or head[-1]])
            if source.premium:
                premiums[name, origin] = float(record[source.premium])
        basis = source.basis or ("cumulative" if "cumulative" in path.name else "incremental")
        digest = hashlib.sha256(data).hexdigest()
        readings = []
        for name, group in groups.items():
            origins, ages = (sorted(set(axis)) for axis in zip(*group, strict=True))
            values = np.array([[group.get((i, j), np.nan) for j in ages] for i in origins])
            calendar = Calendar(start=date(origins[0], 1, 1) if origins[0] > 1900 else None)
            if calendar.start:
                last = max(i + ages.index(j) for i, j in group)
                calendar = replace(calendar, valuation_date=date(last, 12, 31))
            triangle = replace(
                Triangle.from_increments(
                    np.diff(values, prepend=0) if basis == "cumulative" else values, calendar
                ),
                origins=tuple(map(str, origins)),
                developments=tuple(map(str, ages)),
                premium=np.array([premiums[name, i] for i in origins]) if premiums else None,
            )
            if source.as_of:
                triangle = triangle.up_to(diagonal_of(triangle, source.as_of))
            readings.append(Reading(name, triangle, path, digest, path.name, basis, ()))
        return tuple(readings)

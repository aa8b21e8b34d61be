"""Writes a converted triangle whole or not at all, and reads it back as a check."""

import os
import shutil
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np

from rjres.errors import InputError
from rjres.files.meaning.kinds import KIND_NAMES
from rjres.files.reader import Reading, TriangleReader
from rjres.files.source import GRAIN_MONTHS, TriangleSource, setting
from rjres.reports.triangles.table import TriangleTable, write_csv
from rjres.text import listing
from rjres.triangle import Triangle

_SEPARATORS = {".csv": ",", ".tsv": "\t", ".txt": "\t"}
_GRAINS = {months: grain for grain, months in GRAIN_MONTHS.items()}


def require_writable(path: Path, source: Path) -> None:
    """Refuse an output of an unknown format, or one that is the input."""
    if path.suffix.lower() not in (*_SEPARATORS, ".xlsx"):
        raise InputError(f"{path}: the name must end in .csv, .tsv, .txt or .xlsx.")
    try:
        target = path.resolve()
        if target.exists() and not target.is_file():
            raise InputError(f"{path} is not a file. Give another name.")
        if target.exists() and source.exists() and target.samefile(source):
            raise InputError(f"{path} is the input, which is never replaced. Give another name.")
    except OSError as error:
        raise _unwritable(path, error) from None


def write_triangles(table: TriangleTable, path: Path) -> list[str]:
    """Returns a warning if the file needs settings to be read back as it was written."""
    try:
        target = path.resolve()
        target.parent.mkdir(parents=True, exist_ok=True)
        with _scratch_folder(target.parent) as folder:
            unpublished = folder / f"triangle{path.suffix.lower()}"
            _write(table, unpublished)
            warnings = _read_back(table, unpublished, path.name)
            with unpublished.open("rb+") as file:
                os.fsync(file.fileno())
            unpublished.replace(target)
    except OSError as error:
        raise _unwritable(path, error) from None
    return warnings


@contextmanager
def _scratch_folder(parent: Path) -> Iterator[Path]:
    """On Windows, `tempfile` retries an unwritable folder almost without end (CPython 66305)."""
    folder = parent / f".rjres-{os.urandom(8).hex()}"
    folder.mkdir()
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _unwritable(path: Path, error: OSError) -> InputError:
    return InputError(
        f"{path} cannot be written: {error.strerror or error}. Close it if it is open, or give "
        "another path."
    )


def _write(table: TriangleTable, path: Path) -> None:
    if path.suffix == ".xlsx":
        # Imported here so that a CSV does not wait for the workbook library.
        from rjres.reports.triangles.workbook import write_xlsx

        write_xlsx(table, path)
    else:
        write_csv(table, path, _SEPARATORS[path.suffix])


def _read_back(table: TriangleTable, path: Path, name: str) -> list[str]:
    reader = TriangleReader()
    plain = TriangleSource(
        path=path.name,
        basis=table.basis,
        premium="premium" if table.has_premium else None,
        split_by="segment" if table.has_segments else None,
    )
    for keys in _remedies(table.readings[0].triangle):
        try:
            again = reader.read(plain.model_copy(update=keys), path.parent)
        except InputError:
            continue
        if _are_same(table.readings, again):
            keys = {**keys, **_lost_meaning(table.readings[0], again[0])}
            settings = listing([setting(key, value) for key, value in keys.items()])
            warnings = [f"To read {name} back as the same triangle, set {settings}."]
            return (warnings if keys else []) + _about_kind(table.readings[0], again[0], name)
    return [f"The labels and amounts of {name} do not read back as the same triangle. Check it."]


def _lost_meaning(written: Reading, again: Reading) -> dict[str, str]:
    """The keys for what the source's headings said, and the plain ones written do not."""
    keys = ("measure", "origin_basis")
    return {k: getattr(written, k) for k in keys if getattr(written, k) != getattr(again, k)}


def _about_kind(written: Reading, again: Reading, name: str) -> list[str]:
    kind = written.contents.finding.kind
    if kind in (None, written.measure, again.contents.finding.kind):
        return []
    return [f"{name} does not say that it holds {KIND_NAMES[kind]}, and would pass for claims."]


def _remedies(triangle: Triangle) -> Iterator[Mapping[str, Any]]:
    """What a bare table cannot say, in sets of growing size from none at all."""
    calendar = triangle.calendar
    last = triangle.diagonals[triangle.observed].max() // calendar.periods_per_origin
    first_label = int(triangle.origins[0]) if triangle.origins[0].isdecimal() else 1
    year_end = (
        calendar.start and calendar.origin_months == 12 and (calendar.start.month - 2) % 12 + 1
    )
    settings: list[dict[str, Any]] = [
        {"as_of": str(calendar.valuation_date or first_label + last)},
        {"gaps": "lumped" if triangle.lumped.any() else "missing"},
        {"year_end": year_end or 12},
        {"origin_period": _GRAINS[calendar.origin_months]},
        {"development_period": _GRAINS[calendar.development_months]},
    ]
    for size in range(len(settings) + 1):
        for chosen in combinations(settings, size):
            yield {key: value for keys in chosen for key, value in keys.items()}


def _are_same(written: Sequence[Reading], again: Sequence[Reading]) -> bool:
    return len(written) == len(again) and all(
        _is_same(one.triangle, other.triangle) for one, other in zip(written, again, strict=True)
    )


def _is_same(one: Triangle, other: Triangle) -> bool:
    calendar = other.calendar
    if one.calendar.start is None:
        calendar = replace(calendar, start=None, valuation_date=None)
    noise = 1e-13 * np.abs(one.increments).sum(axis=1, keepdims=True)
    return (
        (one.origins, one.developments, one.calendar)
        == (other.origins, other.developments, calendar)
        and np.array_equal(one.observed, other.observed)
        and np.array_equal(one.lumped, other.lumped)
        and bool((np.abs(one.increments - other.increments) <= noise).all())
    )

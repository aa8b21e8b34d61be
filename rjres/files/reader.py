"""The one reader that serves every command."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path

from rjres.errors import InputError
from rjres.files.assembly.assemble import assemble
from rjres.files.assembly.raw_triangle import RawTriangle
from rjres.files.formats.input_file import InputFile
from rjres.files.labels.vocabulary import PREMIUM, says
from rjres.files.meaning.basis import settle_basis
from rjres.files.source import Basis, TriangleSource, setting
from rjres.files.tables.in_range import range_notes
from rjres.files.tables.locate import Table, describe, locate, titles
from rjres.files.tables.long import PlacedTable, place_table, read_long
from rjres.files.tables.long_search import LongTable
from rjres.files.tables.stacks import pick_from_stack
from rjres.files.tables.wide import read_wide
from rjres.files.tables.wide_search import WideTable
from rjres.triangle import Triangle
from rjres.triangle.segment_data import Measure, OriginBasis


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
    unused_premium: str | None = None
    """The heading of a premium column that the source did not ask for."""
    measure: Measure = "paid"
    origin_basis: OriginBasis = "accident"
    earned_share: float | None = None
    """The share of a whole origin's claims that occur in the part of the newest origin that has
    run, where the file's finer origins or loss dates show it."""
    reported: Triangle | None = None
    """Reported claims, in the shape of `triangle`."""
    other_files: tuple[tuple[Path, str], ...] = ()
    """The path and SHA-256 of each further file that was read."""
    meaning: str = ""
    """What the amounts and origins are taken to be, and on what evidence."""


@dataclass(frozen=True)
class _Found:
    """A table's raw triangles, with what it says about all of them."""

    raws: list[tuple[RawTriangle, Table]]
    titles: list[str] = field(default_factory=list)
    is_claims: bool = False


class TriangleReader:
    """Reads each file once, however many segments use it."""

    def __init__(self) -> None:
        self._files: dict[Path, InputFile] = {}
        self._located: dict[object, tuple[list[Table], tuple[str, ...]]] = {}
        self._placed: dict[object, PlacedTable] = {}

    def read(
        self, source: TriangleSource, base: Path, valuation_date: date | None = None
    ) -> tuple[Reading, ...]:
        """One reading or, with `split_by`, one for each value in the order of the file."""
        path = source.resolve(base)
        with _at(str(path)):
            source = _with_sheet_from_range(source)
            file = self._file(path)
            # Segments that differ only in the values of `where` share all the work up to there.
            key = (id(file), tuple(source.where), source.model_dump_json(exclude={"where", "path"}))
            if key not in self._located:
                self._located[key] = locate(file.grids(source), source)
            tables, notes = self._located[key]
        with _at(f"{path}, {describe(tables[0])}"):
            found = self._raw_triangles(tables, source, valuation_date, key)
            basis, basis_notes = _basis(found, source, path)
        readings = []
        for raw, table in found.raws:
            with _at(_location(str(path), table, raw.name, source)):
                triangle, own_notes = assemble(raw, basis, source, valuation_date)
            warnings = (*table.grid.notes, *notes, *basis_notes, *own_notes)
            location = _location(path.name, table, raw.name, source)
            unused = None if source.premium else _premium_heading(table)
            readings.append(
                Reading(
                    raw.name,
                    triangle,
                    path,
                    file.sha256,
                    location,
                    basis,
                    warnings,
                    unused,
                    source.measure or "paid",
                    source.origin_basis or "accident",
                )
            )
        return tuple(readings)

    def _file(self, path: Path) -> InputFile:
        try:
            identity = path.resolve()
        except (OSError, ValueError, RuntimeError):
            identity = path
        if identity not in self._files:
            self._files[identity] = InputFile(path)
        return self._files[identity]

    def _raw_triangles(
        self, tables: list[Table], source: TriangleSource, valuation_date: date | None, key: object
    ) -> _Found:
        table = tables[0]
        names = [*titles(table), table.grid.sheet or ""]
        if isinstance(table, LongTable):
            placed = self._place(table, source, valuation_date, key)
            heading = table.headings[placed.entries.used_columns[2]]
            raws = read_long(placed, source)
            return _Found([(raw, table) for raw in raws], [heading, *names], placed.is_claims)
        stack = [table for table in tables if isinstance(table, WideTable)]
        found = _Found([], names)
        for name, member in pick_from_stack(stack, source):
            raw = read_wide(member, source, valuation_date)
            notes = (*range_notes(member), *raw.notes)
            found.raws.append((replace(raw, name=name, notes=notes), member))
        return found

    def _place(
        self, table: LongTable, source: TriangleSource, valuation_date: date | None, key: object
    ) -> PlacedTable:
        if (key, valuation_date) not in self._placed:
            try:
                self._placed[key, valuation_date] = place_table(table, source, valuation_date)
            except InputError:
                if not source.where:
                    raise
                # The fault may lie in rows that this segment does not use.
                return place_table(table, source, valuation_date, whole=False)
        return self._placed[key, valuation_date]


@contextmanager
def _at(place: str) -> Iterator[None]:
    """Begin every message with the place."""
    try:
        yield
    except InputError as error:
        error.args = (f"{place}: {error}",)
        raise


def _with_sheet_from_range(source: TriangleSource) -> TriangleSource:
    """A range may be written as Excel shows it: 'Paid claims'!B4:L14."""
    sheet, _, cells = (source.range or "").removeprefix("=").rpartition("!")
    if not sheet:
        return source
    sheet = sheet.removeprefix("'").removesuffix("'").replace("''", "'")
    if source.sheet not in (None, sheet):
        raise InputError(
            f"The range is on the sheet '{sheet}', against {setting('sheet', source.sheet)}."
        )
    return source.model_copy(update={"sheet": sheet, "range": cells})


def _basis(found: _Found, source: TriangleSource, path: Path) -> tuple[Basis, tuple[str, ...]]:
    if not found.is_claims:
        raws = [raw for raw, _ in found.raws]
        return settle_basis(raws, source.basis, [*found.titles, path.name])
    if source.basis == "cumulative":
        raise InputError(
            "The table is a claim list, whose rows are added up, so each must be one payment. "
            f"Set {setting('basis', 'incremental')}, or {setting('input_layout', 'long')} if each "
            "row is a cell of a triangle."
        )
    inferred = "The amounts are taken as incremental, because the table is a claim list."
    return "incremental", () if source.basis else (inferred,)


def _location(file: str, table: Table, name: str | None, source: TriangleSource) -> str:
    parts = [file, describe(table)]
    if source.value:
        parts.append(f"column '{source.value}'")
    for column, wanted in source.where.items():
        parts.append(f"{column} = {wanted if isinstance(wanted, str) else ' + '.join(wanted)}")
    if name is not None:
        parts.append(f"{' and '.join(source.split_columns)} = {name}")
    return ", ".join(parts)


def _premium_heading(table: Table) -> str | None:
    area = table.area
    headings = (table.grid.at(area.top, column) for column in range(area.left, area.right + 2))
    return next((str(heading) for heading in headings if says(heading, PREMIUM)), None)

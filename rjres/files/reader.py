"""The one reader that serves every command."""

import copy
from collections.abc import Collection, Mapping
from dataclasses import replace
from datetime import date
from functools import partial
from pathlib import Path

from rjres.cautions import Remark
from rjres.errors import InputError
from rjres.files.as_financial_years import by_financial_year
from rjres.files.as_loss_ratios import with_ratios
from rjres.files.assembly.assemble import assemble
from rjres.files.assembly.parts import added, part_keys, require_alike
from rjres.files.assembly.raw_triangle import RawTriangle
from rjres.files.found import Found, at
from rjres.files.given import Given, GivenTriangle
from rjres.files.locators import InMemory, Locator
from rjres.files.meaning.basis import companion_basis, settle_basis
from rjres.files.meaning.contents import TablePlace, Wording, contents_of, wording_of
from rjres.files.memory_table import MemoryTable
from rjres.files.opening import Inputs, Opened
from rjres.files.purpose import AS_IT_IS, Purpose
from rjres.files.reading import Reading
from rjres.files.source import Basis, TriangleSource, listed, setting
from rjres.files.tables.claims.stray_dates import about_late_rows
from rjres.files.tables.locate import FoundTable, describe, locate_in
from rjres.files.tables.long.left_out import about_unused_types
from rjres.files.tables.long.placed import PlacedTable, place_table
from rjres.files.tables.long.read import read_long
from rjres.files.tables.long.search import LongTable
from rjres.files.tables.picks import Picks, with_spellings
from rjres.files.tables.wide.in_range import range_notes
from rjres.files.tables.wide.read import read_wide
from rjres.files.tables.wide.stacks import pick_from_stack
from rjres.files.tables.wide.table import WideTable

__all__ = ["Reading", "TriangleReader"]

_BALANCE_SHEET_YEARS = (
    "The origins are balance-sheet years, which overlap, so the triangle gives no provision. If "
    f"they are accident years, set {setting('origin_basis', 'accident')}."
)


class TriangleReader:
    """Reads each file once, however many segments use it."""

    def __init__(self, given: Mapping[InMemory, Given] | None = None) -> None:
        self._inputs = Inputs(given or {})
        self._located: dict[object, tuple[list[FoundTable], tuple[Remark, ...]]] = {}
        self._placed: dict[object, PlacedTable] = {}
        self._skipped: Collection[str | None] = ()
        self._picks: Mapping[Locator, Picks] = {}

    def picking(self, picks: Mapping[Locator, Picks]) -> "TriangleReader":
        """The same reader and files, which knows what rows of each a whole spec picks."""
        reader = copy.copy(self)
        reader._picks = picks
        return reader

    def skipping(self, names: Collection[str | None]) -> "TriangleReader":
        """The same reader and files, which passes over these values of `split_by`."""
        reader = copy.copy(self)
        reader._skipped = names
        return reader

    def names(self, source: TriangleSource, base: Path, valuation_date: date | None) -> list[str]:
        """The values of `split_by`, in the order of `read`, before any triangle is put together."""
        path = source.resolve(base)
        with at(str(path)):
            source, file = with_sheet_from_range(source), self.file(path)
        if isinstance(file, GivenTriangle):
            return [str(reading.name) for reading in self.read(source, base, valuation_date)]
        source = source.model_copy(update={"basis": source.basis or "incremental"})
        found = self._find_one(source, path, valuation_date, Purpose("projection"))
        names = [str(raw.name) for raw, _ in found.raws]
        return sorted(names) if isinstance(file, MemoryTable) and not file.is_ordered else names

    def read(
        self,
        source: TriangleSource,
        base: Path,
        valuation_date: date | None = None,
        purpose: Purpose = AS_IT_IS,
    ) -> tuple[Reading, ...]:
        """One reading or, with `split_by`, one for each value in the order of the file.

        A query with no ORDER BY has no order, so its readings are sorted by name.
        """
        path = source.resolve(base)
        with at(str(path)):
            source = with_sheet_from_range(source)
            if isinstance(file := self.file(path), GivenTriangle):
                return (file.reading(source, path, valuation_date, purpose),)
            if isinstance(file, MemoryTable):
                file.require_keys(source)
        if not isinstance(file, MemoryTable):
            return self._read_table(source, base, valuation_date, purpose)
        with file.quoting_rows():
            readings = self._read_table(source, base, valuation_date, purpose)
        readings = tuple(replace(r, remarks=(*file.notes, *r.remarks)) for r in readings)
        return readings if file.is_ordered else tuple(sorted(readings, key=lambda r: str(r.name)))

    def _read_table(
        self, source: TriangleSource, base: Path, valuation_date: date | None, purpose: Purpose
    ) -> tuple[Reading, ...]:
        path = source.resolve(base)
        find = partial(self._find, path=path, valuation_date=valuation_date, purpose=purpose)
        read = partial(self._read_table, base=base, valuation_date=valuation_date, purpose=purpose)
        found, ratios = with_ratios(find(source), source, path, purpose, find)
        readings: list[Reading] = []
        for (raw, table), wording in zip(found.raws, found.wordings, strict=True):
            with at(_location(str(path), table, raw.name, source)):
                built = assemble(raw, found.basis, source, valuation_date, purpose, ratios)
            if not readings and (whole := by_financial_year(found, built, source, read)):
                return whole
            contents = replace(
                contents_of(wording, raw, found.basis, source),
                place=TablePlace(
                    describe(table), wording.value, repr(sorted(source.where.items()))
                ),
                is_claim_list=found.is_claims,
                unpriced=ratios if raw.premium is None else None,
            )
            is_accident = contents.origin_basis == "accident"
            reading = Reading(
                name=raw.name,
                triangle=built.triangle,
                path=path,
                sha256=self.file(path).sha256,
                location=_location(path.name, table, raw.name, source),
                basis=found.basis,
                remarks=(*table.grid.notes, *found.notes, *built.notes),
                unused_premium=wording.premium if raw.premium is None else None,
                measure=contents.finding.measure,
                origin_basis=contents.origin_basis,
                earned_share=built.earned_share if is_accident else None,
                meaning=contents.in_words(found.basis, built.triangle.calendar.origin_months),
                no_provision=_BALANCE_SHEET_YEARS if contents.by_balance_sheet_year else None,
                contents=contents,
                claims=raw.claims,
            )
            readings.append(reading)
        return tuple(readings)

    def file(self, path: Locator) -> Opened:
        """The file or the query's rows, read on the first call only."""
        return self._inputs.open(path)

    def _find(
        self, source: TriangleSource, path: Locator, valuation_date: date | None, purpose: Purpose
    ) -> Found:
        """The table, with the amounts of `plus` added to it."""
        found = self._find_one(source, path, valuation_date, purpose)
        seen = {(describe(found.raws[0][1]), found.wordings[0].value)}
        for name in listed(source.plus):
            with at(f"{setting('plus', name)}"):
                keys = part_keys(source, name, found.raws[0][1], found.basis)
                part = self._find_one(with_sheet_from_range(keys), path, valuation_date, purpose)
                place = describe(part.raws[0][1]), part.wordings[0].value
                if place in seen or len(part.raws) != len(found.raws):
                    raise InputError("It repeats other amounts, or has other segments. Remove it.")
                seen.add(place)
                require_alike(found.wordings[0].amounts, part.wordings[0].amounts)
                pairs = zip(found.raws, part.raws, strict=True)
                raws = [(added(raw, more, found.basis), table) for (raw, table), (more, _) in pairs]
            notes = tuple(dict.fromkeys((*found.notes, *part.notes)))
            found = replace(found, raws=raws, notes=notes)
        return found

    def placed(self, source: TriangleSource, base: Path) -> PlacedTable | None:
        """The rows of a long table or claim list; None for a wide table."""
        key, tables, _ = self._locate(with_sheet_from_range(source), source.resolve(base))
        table = tables[0]
        return self._place(table, source, None, key) if isinstance(table, LongTable) else None

    def _locate(
        self, source: TriangleSource, path: Locator
    ) -> tuple[object, list[FoundTable], tuple[Remark, ...]]:
        with at(str(path)):
            file = self.file(path)
            # Segments that differ only in the values of `where` share all the work up to there.
            key = (id(file), tuple(source.where), source.model_dump_json(exclude={"where", "path"}))
            if key not in self._located:
                self._located[key] = locate_in(file, source)
        return key, *self._located[key]

    def _find_one(
        self, source: TriangleSource, path: Locator, valuation_date: date | None, purpose: Purpose
    ) -> Found:
        key, tables, notes = self._locate(source, path)
        table, basis = tables[0], None
        with at(f"{path}, {describe(table)}"):
            if isinstance(table, LongTable):
                placed = self._place(table, source, valuation_date, key)
                picks = self._picks.get(path)
                keys, spelt = with_spellings(placed.entries.table_column, source, picks or Picks())
                if keys.where != source.where:
                    placed = self._place(table, keys, valuation_date, key)
                if not purpose.is_companion:
                    notes += tuple(about_late_rows(placed, keys, valuation_date))
                table, long = placed.entries.table, read_long(placed, keys, purpose)
                if picks and placed.is_claims and purpose.role == "projection":
                    spelt += tuple(about_unused_types(placed, keys, picks))
                raws: list[tuple[RawTriangle, FoundTable]] = [(raw, table) for raw in long.raws]
                columns = placed.entries.used_columns
                wordings = [wording_of(table, source, path.name, columns)] * len(raws)
                basis, notes = long.basis, (*notes, *long.notes, *spelt)
            else:
                raws = _wide_triangles(tables, source, valuation_date)
                wordings = [wording_of(member, source, path.name) for _, member in raws]
            if self._skipped:
                kept = [n for n, (raw, _) in enumerate(raws) if raw.name not in self._skipped]
                if not kept:
                    raise InputError("It has no rows for the segment. Check its keys.")
                raws, wordings = [raws[n] for n in kept], [wordings[n] for n in kept]
            is_claims = basis is not None
            if basis is None:
                basis, basis_notes = _basis([raw for raw, _ in raws], wordings[0], source, purpose)
                notes += basis_notes
        if wordings[0].by_balance_sheet_year and not source.origin_basis:
            raws = [(replace(raw, is_closed=True), member) for raw, member in raws]
        return Found(raws, wordings, basis, notes, is_claims)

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


def with_sheet_from_range(source: TriangleSource) -> TriangleSource:
    """A range may be written as Excel shows it: 'Paid claims'!B4:L14."""
    sheet, _, cells = (source.range or "").removeprefix("=").rpartition("!")
    if not sheet:
        return source
    sheet = sheet.removeprefix("'").removesuffix("'").replace("''", "'")
    if source.sheet not in (None, sheet):
        raise InputError(
            f"The range is on the sheet '{sheet}', against {setting('sheet', source.sheet)}. "
            "Name the sheet in one of them only."
        )
    return source.model_copy(update={"sheet": sheet, "range": cells})


def _wide_triangles(
    tables: list[FoundTable], source: TriangleSource, valuation_date: date | None
) -> list[tuple[RawTriangle, FoundTable]]:
    if source.claim:
        raise InputError(f"{setting('claim')} applies to a claim list only. Remove it.")
    raws: list[tuple[RawTriangle, FoundTable]] = []
    stack = [table for table in tables if isinstance(table, WideTable)]
    for name, member in pick_from_stack(stack, source):
        raw = read_wide(member, source, valuation_date)
        raws.append((replace(raw, name=name, notes=(*range_notes(member), *raw.notes)), member))
    return raws


def _basis(
    raws: list[RawTriangle], wording: Wording, source: TriangleSource, purpose: Purpose
) -> tuple[Basis, tuple[Remark, ...]]:
    titles = [clue.text for clue in wording.amounts]
    if purpose.is_companion and source.basis is None:
        return companion_basis(raws, titles, purpose)
    if purpose.are_balances and source.basis:
        return source.basis, ()
    return settle_basis(raws, source.basis, titles)


def _location(file: str, table: FoundTable, name: str | None, source: TriangleSource) -> str:
    parts = [file, describe(table)]
    if source.value:
        parts.append(f"column '{source.value}'")
    parts += [f"plus '{name}'" for name in listed(source.plus)]
    for column, wanted in source.where.items():
        parts.append(f"{column} = {wanted if isinstance(wanted, str) else ' + '.join(wanted)}")
    if name is not None:
        parts.append(f"{' and '.join(source.split_columns)} = {name}")
    return ", ".join(parts)

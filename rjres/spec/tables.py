"""Expands tables of settings into ordinary keys, before the spec is validated.

`segment_table` has a row a segment. Any key that holds a list of blocks, or a mapping by label, may
name a table with a row an entry. Both are read by the keys' types, so a new key needs nothing here.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from rjres.errors import InputError
from rjres.files.formats.grid import address, quoted, text_of
from rjres.files.labels.vocabulary import alternatives, find_name
from rjres.files.locators import Locator
from rjres.files.reader import TriangleReader
from rjres.files.settings_table import SEGMENT, SettingsTable, TableSource, read_table
from rjres.schema import Label
from rjres.spec.document import Document, Place
from rjres.spec.error_messages import explain
from rjres.spec.key_types import KeyType
from rjres.spec.keys import Segment, Shared
from rjres.spec.merging import copied, overlaid
from rjres.spec.table_rows import Columns, Keys, Row, columns_of, nested, origin_label, rows_of
from rjres.spec.tabled_document import Part, TabledDocument
from rjres.triangle import Triangle

SEGMENT_TABLE = "segment_table"
_LABELS = ("origin", "development", "calendar")
"""The headings that a mapping's labels may stand under."""
_NAMING = (("name",), ("triangle", "split_by"))
"""The keys that make the segments' names."""


class KeyTable(TableSource):
    """A table in place of a list or a mapping."""

    value: Label | None = None
    """The column of figures, where a table by origin has several."""


@dataclass
class _Reference:
    """A key that names a table, and the segments that it stands for."""

    keys: Keys
    kind: KeyType
    source: KeyTable
    where: str
    parts: list[Part] = field(default_factory=list)


def has_tables(data: Any) -> bool:
    """Whether a spec names any, and is in a shape to take them."""
    entries = data.get("segments") if isinstance(data, dict) else None
    if not (entries and isinstance(entries, list) and all(isinstance(e, dict) for e in entries)):
        return False
    return bool(data.get(SEGMENT_TABLE)) or any(any(_named(each)) for each in (data, *entries))


def may_name_a_table(kind: KeyType) -> bool:
    """Whether the key holds a list of blocks or a mapping, and has no `path` of its own."""
    return "path" not in kind.keys and bool(kind.items.blocks or kind.values.forms)


class Expansion:
    """Gives each segment the keys that tables hold for it."""

    def __init__(
        self, document: Document, parts: list[Part], reader: TriangleReader, base: Path
    ) -> None:
        top = copied({k: v for k, v in document.data.items() if k != "segments"})
        data = top | {"segments": [part.keys for part in parts]}
        self.document = TabledDocument(**vars(document) | {"data": data}, parts=parts)
        self.files: dict[Locator, str] = {}
        self.notes: list[str] = []
        self._written, self._reader, self._base = document, reader, base
        self._references: dict[object, _Reference] = {}
        self._take_references()

    def add_segment_table(self) -> None:
        """A cell wins over the spec. Raises InputError."""
        if not self._written.data.get(SEGMENT_TABLE):
            return
        source = self._source(TableSource, self._written.data[SEGMENT_TABLE], (SEGMENT_TABLE,))
        table = self._read(source, SEGMENT_TABLE, self._written.at((SEGMENT_TABLE,)))
        segments = _segment_column(table)
        columns = columns_of(table, KeyType.of(Segment), [segments])
        for column in (c for c, (keys, _) in columns.items() if keys in _NAMING):
            raise table.error(
                table.top, column, "that key names the segments. Give it in the spec."
            )
        seen: dict[object, int] = {}
        for row in self._rows(table, columns):
            part = self._part(table, row.number, segments)
            _require_first(table, row.number, segments, part.name, seen, f"segment {part.name}")
            part.keys.update(overlaid(part.keys, nested(row.values)))
            part.own.update(row.values)
            for column, (keys, _) in columns.items():
                if keys in row.values:
                    part.cells[keys] = table.at(row.number, column)

    def add_key_tables(self, triangle_of: Callable[[int], Triangle]) -> None:
        """Rows join what the spec lists, and win where both name an origin. Raises InputError.

        `triangle_of` reads the triangle of the part in that place.
        """
        places = {id(part): n for n, part in enumerate(self.document.parts)}
        self._take_references()  # those that the segment table names
        for reference in self._references.values():
            self._add(reference, lambda part: triangle_of(places[id(part)]))

    def _take_references(self) -> None:
        """Take them out of the data. Segments that name one table for one key share it."""
        parts, top = self.document.parts, self.document.data
        holders: list[tuple[Any, Place, list[Part]]] = [(top, (), parts)]
        holders += [(part.keys, ("segments", n), [part]) for n, part in enumerate(parts)]
        for data, place, heirs in holders:
            for keys, kind in list(_named(data)):
                source = self._source(KeyTable, _taken(data, keys), (*place, *keys))
                new = _Reference(keys, kind, source, self.document.at((*place, *keys)))
                reference = self._references.setdefault((keys, source), new)
                known = set(map(id, reference.parts))
                reference.parts += [part for part in heirs if id(part) not in known]

    def _add(self, reference: _Reference, triangle_of: Callable[[Part], Triangle]) -> None:
        name = ".".join(reference.keys)
        table = self._read(reference.source, reference.keys[-1], reference.where)
        segments = table.column(SEGMENT)
        is_shared = reference.keys[0] in Shared.model_fields
        if not is_shared and len({part.entry for part in reference.parts}) > 1:
            segments = _segment_column(table)
        labels, columns = _layout(table, reference, segments)
        seen: dict[object, int] = {}
        for row in self._rows(table, columns):
            parts = reference.parts
            if segments is not None:
                parts = [self._part(table, row.number, segments)]
                if not any(part is parts[0] for part in reference.parts):
                    words = f"segment {parts[0].name} does not take {name} from this table."
                    raise table.error(row.number, segments, f"{words} Name it at the top level.")
            for part in parts if row.values else ():
                values, label = _labelled(table, row, columns, labels, triangle_of, part)
                first = min(columns) if labels is None else labels
                what = "the same entry" if labels is None else f"{name} for {label}"
                identity = (part.name, repr(values) if labels is None else label)
                _require_first(table, row.number, first, identity, seen, what)
                try:
                    place = _put(part.keys, reference.keys, label, nested(values))
                except InputError as error:
                    raise table.error(row.number, first, f"segment {part.name} {error}") from None
                for other in (c for at, c in part.cells.items() if at[: len(place)] == place):
                    raise table.error(row.number, first, f"{other} gives {what} too. Keep one.")
                part.cells[place] = table.at(row.number, first)
                part.cells |= {
                    (*place, *keys): table.at(row.number, column)
                    for column, (keys, _) in columns.items()
                }
                part.own.update([] if segments is None else [place])

    def _source(self, block: type[TableSource], given: Any, place: Place) -> Any:
        try:
            return block.model_validate(given)
        except ValidationError as error:
            faults = (f"{'.'.join(map(str, e['loc']))}: {e['msg']}" for e in error.errors())
            keys = ", ".join(block.model_fields)
            if place == (SEGMENT_TABLE,):
                raise InputError(explain(self._written, error, place)) from None
            raise InputError(
                f"{self.document.at(place)}: {place[-1]} names a table, which takes the keys "
                f"{keys} ({next(faults)}). To list entries too, name the table at the top level."
            ) from None

    def _read(self, source: TableSource, key: str, where: str) -> SettingsTable:
        try:
            table = read_table(self._reader, source, self._base, key)
        except InputError as error:
            raise InputError(f"{where}: {error}") from None
        self.files[table.path] = table.sha256
        self.notes += [f"{table.path}: {note}" for note in table.grid.notes]
        return table

    def _rows(self, table: SettingsTable, columns: Columns) -> list[Row]:
        rows, notes = rows_of(table, columns)
        self.notes += notes
        return rows

    def _part(self, table: SettingsTable, row: int, column: int) -> Part:
        names, name = [part.name for part in self.document.parts], text_of(table.cell(row, column))
        if not name:
            raise table.error(row, column, "the row names no segment. Fill it in.")
        found = [names.index(name)] if name in names else find_name(name, names)
        if len(found) != 1:
            words = f"no segment is named {quoted(name)}. {alternatives(name, names)}"
            raise table.error(row, column, words)
        return self.document.parts[found[0]]


def _named(
    data: Any, kind: KeyType | None = None, keys: Keys = ()
) -> Iterator[tuple[Keys, KeyType]]:
    """The keys that name a table in place of their entries."""
    kind = kind or KeyType.of(Segment)
    # A triangle's `where` may well have a column that is called path.
    if not isinstance(data, dict) or kind.is_triangle:
        return
    if "path" in data and may_name_a_table(kind):
        yield keys, kind
    elif kind.blocks:
        for key, value in data.items():
            yield from _named(value, kind.key(key), (*keys, key))


def _taken(data: dict[str, Any], keys: Keys) -> Any:
    """Remove a value, and each block that this empties."""
    if len(keys) == 1:
        return data.pop(keys[0])
    value = _taken(data[keys[0]], keys[1:])
    if not data[keys[0]]:
        del data[keys[0]]
    return value


def _segment_column(table: SettingsTable) -> int:
    if (column := table.column(SEGMENT)) is None:
        words = f"no column is headed {SEGMENT}. Add one that names each row's segment."
        raise table.error(table.top, min(table.headings, default=0), words)
    return column


def _layout(
    table: SettingsTable, reference: _Reference, segments: int | None
) -> tuple[int | None, Columns]:
    """The column of a mapping's labels, and the keys of the other columns."""
    kind, wanted, first = reference.kind, reference.source.value, min(table.headings, default=0)
    if wanted and (kind.items.blocks or kind.values.blocks):
        raise InputError(f"{reference.where}: the table's headings are keys, so remove value.")
    if kind.items.blocks:
        return None, columns_of(table, kind.items, [segments])
    if (labels := table.column(*_LABELS)) is None:
        words = "no column is headed origin, development or calendar. Add one for the rows' labels."
        raise table.error(table.top, first, words)
    if kind.values.blocks:
        return labels, columns_of(table, kind.values, [segments, labels])
    rest = {c: text for c, text in table.headings.items() if c not in (segments, labels)}
    found = find_name(wanted, [*rest.values()]) if wanted else range(len(rest))
    if len(found) != 1:
        words = f"{'.'.join(reference.keys)} needs one column of figures. Name it in value."
        choices = alternatives(wanted or reference.keys[-1], [*rest.values()])
        raise table.error(table.top, max(rest, default=first), f"{words} {choices}")
    return labels, {[*rest][found[0]]: ((), kind.values)}


def _labelled(
    table: SettingsTable,
    row: Row,
    columns: Columns,
    labels: int | None,
    triangle_of: Callable[[Part], Triangle],
    part: Part,
) -> tuple[dict[Keys, Any], str | None]:
    """A row's values and its label, with an origin written as the segment's triangle has it."""
    values, column = dict(row.values), table.column("origin")
    label = None if labels is None else text_of(table.cell(row.number, labels))
    if labels is not None and not label:
        raise table.error(row.number, labels, "the cell is empty. Fill it in.")
    if column is None or not (origin := text_of(table.cell(row.number, column))):
        return values, label
    triangle = triangle_of(part)
    try:
        origin = origin_label(origin, triangle)
    except InputError as error:
        raise table.error(row.number, column, str(error)) from None
    return (values, origin) if column == labels else (values | {columns[column][0]: origin}, label)


def _put(data: dict[str, Any], keys: Sequence[str], label: str | None, value: Any) -> Place:
    """Add an entry to a list, or set that of a label. Gives its place."""
    holder: Any = data
    for depth, key in enumerate(keys, 1):
        empty: Any = [] if depth == len(keys) and label is None else {}
        holder[key] = empty if holder.get(key) is None else holder[key]
        if not isinstance(holder := holder[key], type(empty)):
            raise InputError(f"has {key} in another form too, which rows cannot join. Keep one.")
    if label is not None:
        holder[label] = value
        return (*keys, label)
    holder.append(value)
    return (*keys, len(holder) - 1)


def _require_first(
    table: SettingsTable, row: int, column: int, key: object, seen: dict[object, int], what: str
) -> None:
    if seen.setdefault(key, row) != row:
        words = f"the row of {address(seen[key], column)} already gives {what}. Keep one of them."
        raise table.error(row, column, words)

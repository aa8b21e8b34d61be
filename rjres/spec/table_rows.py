"""A table's rows as keys of the spec, with every value as the text that YAML would give."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any

import yaml

from rjres.errors import InputError
from rjres.files.formats.grid import Cell, quoted, text_of
from rjres.files.settings_table import SettingsTable
from rjres.spec.key_types import KeyType
from rjres.triangle import Triangle
from rjres.triangle.diagonals import span_of
from rjres.triangle.periods import folded, is_month_end, month_of, parse_period, plain_digits

Keys = tuple[str, ...]
Columns = Mapping[int, tuple[Keys, KeyType]]
"""By column: the keys that lead to its value, and what that may be."""

_LONGEST_BLOCK = 2000
"""Characters of keys in one cell. It also bounds how deep they nest."""


@dataclass(frozen=True)
class Row:
    """The filled cells of one row."""

    number: int
    values: dict[Keys, Any]


def columns_of(table: SettingsTable, kind: KeyType, others: Collection[int | None]) -> Columns:
    """The key of each column but the `others`. Raises InputError for a heading that is none."""
    columns: dict[int, tuple[Keys, KeyType]] = {}
    for column, heading in table.headings.items():
        if column in others:
            continue
        if (found := kind.find(heading)) is None:
            raise table.error(
                table.top,
                column,
                f"unknown key {quoted(heading)}. {kind.remedy(heading)} A column of comments "
                "needs a heading that starts with #.",
            )
        if any(keys == found[0] for keys, _ in columns.values()):
            raise table.error(table.top, column, "another column gives that key. Keep one of them.")
        columns[column] = found
    return columns


def rows_of(table: SettingsTable, columns: Columns) -> tuple[list[Row], list[str]]:
    """The rows, and the reader's notes. Raises InputError."""
    numeric = [column for column, (_, kind) in columns.items() if kind.takes_number]
    numbers, notes = table.numbers((row, column) for row in table.rows for column in numeric)
    rows = []
    for row in table.rows:
        values: dict[Keys, Any] = {}
        for column, (keys, kind) in columns.items():
            if (cell := table.cell(row, column)) == "":
                continue
            for other in (o for o in values if o[: len(keys)] == keys[: len(o)]):
                words = f"the row also gives {'.'.join(other)}. Empty one of the two cells."
                raise table.error(row, column, words)
            try:
                values[keys] = _value(numbers.get((row, column), cell), kind)
            except InputError as error:
                raise table.error(row, column, str(error)) from None
        rows.append(Row(row, values))
    return rows, notes


def nested(values: Mapping[Keys, Any]) -> Any:
    """The blocks that hold these values."""
    if () in values:
        return values[()]
    firsts = dict.fromkeys(keys[0] for keys in values)
    return {f: nested({k[1:]: v for k, v in values.items() if k[0] == f}) for f in firsts}


def origin_label(label: str, triangle: Triangle) -> str:
    """The triangle's own label for an origin that a spreadsheet has made a number or a date.

    A date stands for the origin that starts or ends on it. Any other label is left as it is.
    """
    origins, months = triangle.origins, triangle.calendar.origin_months
    labels = {folded(origin): origin for origin in origins}
    if re.fullmatch(r"\d{4}\.1", label) and months == 1:
        raise InputError(
            f"{label} may be January, or October without its zero. Write it as {label[:4]}-01 or "
            f"{label[:4]}-10."
        )
    if found := labels.get(folded(label)) or labels.get(plain_digits(label)):
        return found
    period = parse_period(label) or parse_period(label, day_first=False)
    if ".." in label or (period and period.straddles):
        return label
    try:
        start, end = span_of(label, origins, triangle.calendar)
    except InputError:
        return label
    if (day := period and period.day) and triangle.calendar.start:
        month = month_of(day) - month_of(triangle.calendar.start)
        start = month if day.day == 1 else month + 1 - months
        is_origin = day.day == 1 or is_month_end(day)
    else:
        is_origin = end - start == months
    row, rest = divmod(start, months)
    return origins[row] if is_origin and not rest and 0 <= row < len(origins) else label


def _value(cell: Cell, kind: KeyType) -> Any:
    if date in kind.forms:
        return _date(cell)
    text = text_of(cell)
    if text.startswith(("[", "{")) and (kind.blocks or kind.items.forms or kind.values.forms):
        return _keys_in(text)
    if kind.items.forms and not (kind.takes_one_value or kind.items.blocks):
        return [item.strip() for item in re.split("[,;]", text)]
    return text


def _date(cell: Cell) -> str:
    label = cell if isinstance(cell, date) else text_of(cell)
    readings = (parse_period(label, day_first=order) for order in (True, False))
    days = {period.day for period in readings if period and period.day}
    if len(days) > 1:
        raise InputError(f"the date {label} can be read in two ways. Write it as YYYY-MM-DD.")
    return str(days.pop() if days else label)


def _keys_in(text: str) -> Any:
    """A list or a block that is written as in the spec."""
    try:
        is_plain = len(text) <= _LONGEST_BLOCK and not any(
            isinstance(token, yaml.AliasToken) for token in yaml.scan(text, yaml.BaseLoader)
        )
        if is_plain:
            return yaml.load(text, yaml.BaseLoader)
    except (yaml.YAMLError, RecursionError):
        pass
    raise InputError(
        f"{quoted(text)} cannot be read. Write it as in the spec, with every bracket closed, in "
        f"at most {_LONGEST_BLOCK:,} characters."
    )

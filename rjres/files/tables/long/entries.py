"""A long table's records: which rows count, their labels and their amounts."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rjres.arrays import Floats, Ints, Mask
from rjres.cautions import Caution, Remark
from rjres.errors import InputError
from rjres.files.ambiguity import column_choice
from rjres.files.formats.amounts import are_percents, is_amount, is_blank, parse_amounts
from rjres.files.formats.grid import Cell, quoted, text_of
from rjres.files.labels.axis import Axis
from rjres.files.labels.label_runs import label_kind
from rjres.files.labels.timeline import LabelledCells
from rjres.files.labels.vocabulary import (
    DEVELOPMENT,
    IDENTIFIER,
    ORIGIN,
    PREMIUM,
    TOTAL,
    ULTIMATE_AGES,
    says,
    spaced,
)
from rjres.files.meaning.kinds import RATIO, is_plain, kind_named
from rjres.files.source import TriangleSource, setting
from rjres.files.tables.long.search import LongTable, key_columns
from rjres.files.tables.titles import titles
from rjres.text import listing
from rjres.triangle.periods import TIME

_PLAIN_HEADINGS = ("value", "values", "amount")


@dataclass(frozen=True)
class Entries:
    """The rows of a long table that hold a cell or a payment."""

    table: LongTable
    rows: Ints
    """Counted from the first row under the header."""
    records: LabelledCells
    amounts: Floats
    dashes: Mask
    unreadable: Mask
    premiums: Floats | None
    used_columns: tuple[int, ...]
    """The origin, development and value columns, and the premium's if there is one."""
    notes: tuple[Remark, ...]

    def codes(self, column: int) -> np.ndarray:
        return self.table.codes(column)[self.rows]

    def table_column(self, name: str) -> tuple[list[Cell], Ints]:
        """Over all the table's rows, whether or not they are entries."""
        return distinct_cells(self.table, self.table.codes(self.table.column(name)))

    def cell(self, column: int, code: int) -> Cell:
        return self.table.grid.cells[code]

    def tally(self, column: int, records: Ints) -> tuple[Ints, Floats] | None:
        """Counts and amounts of one sign, to be added up by the records' values in this column.

        None where a large list has shown the column to have a great many values.
        """
        counts = self.records.counts
        own = np.ones(len(records), dtype=np.int64) if counts is None else counts[records]
        return own, self.amounts[records]

    def each_row(self, records: Ints, most: int | None = None) -> tuple["Entries", Ints, Ints]:
        """Entries with a record for each row of the file, those behind `records`, and the one of
        `records` that stands for each. With `most`, about so many: those of some loss dates."""
        if (origins := self.judged_origins(records, most)) is not None:
            records = records[origins[self.records.origins[records]]]
        return self, records, records

    def judged_origins(self, records: Ints, most: int | None) -> Mask | None:
        """Evenly spaced loss dates, with the first record's. None for all of them."""
        every = 1 if most is None else self.records.count(records) // most + 1
        if every == 1:
            return None
        ranks = self.loss_days % every
        return ranks == ranks[self.records.origins[records[0]]]

    @cached_property
    def loss_days(self) -> Ints:
        """A number for each label of the origins, which is the same for all times of one day."""
        days = [TIME.sub("", text_of(cell).lower()) for cell in self.records.origin_axis.cells]
        return np.unique(days, return_inverse=True)[1]

    def holding(self, record: int) -> str:
        """`cell C4 holds 'abc'`."""
        return _holding(self.table, self.rows[record], self.used_columns[2])


def used_columns(table: LongTable, source: TriangleSource) -> tuple[int, ...]:
    """As in `Entries`."""
    origin, development = key_columns(table, source)
    value = _value_column(table, source, (origin, development))
    columns = (
        origin,
        development,
        value,
        *([table.column(source.premium)] if source.premium else []),
    )
    if len(set(columns)) < len(columns):
        raise InputError(
            "The origin, development, value and premium must be different columns. Check "
            f"{setting('origin')}, {setting('development')}, {setting('value')} and "
            f"{setting('premium')}."
        )
    return columns


def read_entries(table: LongTable, source: TriangleSource, wanted: Mask | None = None) -> Entries:
    """`wanted` narrows the rows, for a table whose other rows follow another calendar."""
    columns = used_columns(table, source)
    origin, development, value = columns[:3]
    _require_headed_rows(table)
    rows, notes = _record_rows(table, columns, wanted)
    if table.is_guess:
        notes += (
            f"The column '{table.headings[origin]}' is taken as the origin and "
            f"'{table.headings[development]}' as the development. If that is wrong, set "
            f"{setting('origin')} and {setting('development')}.",
        )
    codes = np.stack([table.codes(column)[rows] for column in columns[2:]])
    cells, index = distinct_cells(table, codes)
    percents = are_percents(table.sample(value))
    parsed = parse_amounts(cells, source.decimal, table.grid.separator, percents=percents)
    amounts, unreadable = parsed.values[index[0]], parsed.unreadable[index[0]]
    if source.premium and parsed.unreadable[index[1]].any():
        row = rows[parsed.unreadable[index[1]].argmax()]
        raise InputError(
            f"The {_holding(table, row, columns[3])}, which is not a premium. "
            "Correct it, or empty it."
        )
    origin_axis, origins = _axis(table, origin, rows)
    development_axis, developments = _axis(table, development, rows)
    records = LabelledCells(
        origin_axis,
        development_axis,
        origins,
        developments,
        filled=~np.isnan(amounts) | unreadable,
        nonzero=np.abs(amounts) > 0,
        place=lambda record: table.place(rows[record], value),
        titles=tuple(titles(table)),
    )
    premiums = parsed.values[index[1]] if source.premium else None
    dashes = parsed.dashes[index[0]]
    return Entries(
        table, rows, records, amounts, dashes, unreadable, premiums, columns, notes + parsed.notes
    )


def distinct_cells(table: LongTable, codes: np.ndarray) -> tuple[list[Cell], Ints]:
    """The distinct cells among these, and the index of each. It takes no sort."""
    present = np.zeros(len(table.grid.cells), dtype=bool)
    present[codes] = True
    cells = [table.grid.cells[code] for code in np.flatnonzero(present).tolist()]
    return cells, (np.cumsum(present) - 1)[codes]


def _holding(table: LongTable, row: int, column: int) -> str:
    return f"{table.place(row, column)} holds {quoted(table.grid.cells[table.codes(column)[row]])}"


def _axis(table: LongTable, column: int, rows: Ints) -> tuple[Axis, Ints]:
    cells, index = distinct_cells(table, table.codes(column)[rows])

    def place(label: int) -> str:
        return table.place(rows[np.argmax(index == label)], column)

    year = next((year for year, part in table.years.items() if part == column), None)
    heading = table.headings[column] if year is None else table.headings[year]
    return Axis(cells, place, heading), index


def _value_column(table: LongTable, source: TriangleSource, keys: tuple[int, int]) -> int:
    if source.value:
        return table.column(source.value)
    if table.across:
        return len(table.headings) - 1
    named = [
        name
        for name in (source.premium, source.claim, *source.split_columns, *source.where)
        if name
    ]
    taken = {*keys, *table.origins, *table.developments, *table.years, *map(table.column, named)}
    if table.is_guess:
        taken -= {*table.origins, *table.developments} - {*keys}
    others = [c for c, heading in enumerate(table.headings) if c not in taken and heading]
    numeric = [column for column in others if _holds_amounts(table, column)]
    likely = [column for column in numeric if not _is_no_amount(table, column)]
    plain = [column for column in likely if table.headings[column].lower() in _PLAIN_HEADINGS]
    columns = plain or likely or numeric or others
    if len(columns) == 1:
        return columns[0]
    if not columns:
        raise InputError(f"The table has no column of amounts. Name it with {setting('value')}.")
    raise column_choice("value", [table.headings[column] for column in columns])


def _holds_amounts(table: LongTable, column: int) -> bool:
    cells = table.sample(column)
    return 2 * sum(map(is_amount, cells)) > len(cells) or are_percents(cells)


def _is_no_amount(table: LongTable, column: int) -> bool:
    """By its heading or, for one such as 'pmt_no', by whole numbers that count from 0 or 1."""
    heading = table.headings[column]
    kind = kind_named(heading, is_heading=True)
    if says(heading, RATIO):
        return False
    if kind not in ("paid", "reported"):
        return any(says(heading, words) for words in (PREMIUM, IDENTIFIER, ORIGIN, DEVELOPMENT))
    cells = table.sample(column)
    texts = set(map(text_of, cells))
    is_serial = texts <= set(map(str, range(len(texts) + 1))) and len(texts) > 1
    is_repeated = "0" not in texts and len(cells) > 5 * len(texts)
    is_numbered = says(spaced(heading).rpartition(" ")[2], IDENTIFIER)
    return is_numbered or (is_serial and (not is_plain(heading) or is_repeated))


def _require_headed_rows(table: LongTable) -> None:
    """A field too many is an unquoted separator, which has moved the fields after it."""
    grid, area = table.grid, table.area
    extra = grid.codes[table.first_row : area.bottom + 1, area.right + 1 :]
    is_headed = grid.codes[area.top, area.right + 1 :].any()
    if grid.sheet is None and not is_headed and extra.any():
        line = grid.line(table.first_row + int(extra.any(axis=1).argmax()))
        raise InputError(
            f"Line {line} has more fields than the header. Put quotation marks round any field "
            f"that contains the separator, or give the table's cells with {setting('range')}."
        )


def _record_rows(
    table: LongTable, columns: tuple[int, ...], wanted: Mask | None
) -> tuple[Ints, tuple[Remark, ...]]:
    """The rows with both labels. Blank rows, remarks, totals and repeated headers are not."""
    labelled = []
    for column in columns[:2]:
        cells, index = distinct_cells(table, table.codes(column))
        labelled.append(np.array([label_kind(cell) is not None for cell in cells])[index])
    is_record = labelled[0] & labelled[1]
    is_other = ~is_record & (table.codes(columns[2]) > 0)
    if wanted is not None:
        is_record, is_other = is_record & wanted, is_other & wanted
    totals = []
    notes: list[Remark] = []
    for row in np.flatnonzero(is_other).tolist():
        cells = [table.grid.cells[table.codes(c)[row]] for c in range(len(table.headings))]
        if is_blank(cells[columns[2]]) or cells[columns[2]] == table.headings[columns[2]]:
            continue
        is_words = not any(is_amount(cell) and any(map(str.isdigit, str(cell))) for cell in cells)
        if is_words and row == 0:
            notes.append(f"Row {table.grid.line(table.first_row)} is taken as units, and left out.")
            continue
        if is_words and _follows_a_gap(table, row, is_record):
            is_record[row:] = False
            text = f"Row {table.first_row + row + 1} starts another table, which is left out."
            notes.append(Caution(text, "range"))
            break
        if cells[columns[1]] not in ULTIMATE_AGES and not any(says(c, TOTAL) for c in cells):
            column = columns[1] if labelled[0][row] else columns[0]
            raise InputError(
                f"The {_holding(table, row, column)}, which is not a period, an age or a date. "
                f"Correct it, or give the table's cells with {setting('range')}."
            )
        totals.append(str(table.grid.line(table.first_row + row)))
    if not is_record.any():
        raise InputError(
            "The table has no row with both an origin and a development period. Name their "
            f"columns with {setting('origin')} and {setting('development')}."
        )
    if totals:
        notes.append(f"Rows of totals are left out: {listing(totals)}.")
    return np.flatnonzero(is_record), tuple(notes)


def _follows_a_gap(table: LongTable, row: int, is_record: Mask) -> bool:
    """Whether an empty row of a sheet lies between the last record and this row."""
    earlier, area = np.flatnonzero(is_record[:row]), table.area
    if table.grid.sheet is None or not len(earlier):
        return False
    between = slice(table.first_row + int(earlier[-1]), table.first_row + row)
    return not table.grid.codes[between, area.left : area.right + 1].any(axis=1).all()

"""Groups the rows that the reader would treat alike, and picks the real rows that it is shown.

Rows are alike if they have the same months of loss and payment, the same values under `where`,
`split_by` and `premium`, and the same sign or fault. The first of a group stands for it, so an
error names the row that it would name in the whole table. These rows stand for themselves alone:
the head of the file, the first with each date and each mark, and every row that has an amount
but is no record.
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from rjres.arrays import Floats, Ints, Mask
from rjres.errors import InputError
from rjres.files.formats.grid import Cell, Grid, require_table_size, too_large
from rjres.files.formats.ledger.columns import Columns, Labels, Wanted
from rjres.files.formats.ledger.dictionaries import Codes, slices
from rjres.files.formats.ledger.progress import announce
from rjres.files.labels.axis import is_day_first, period_in
from rjres.files.labels.label_runs import label_kind
from rjres.files.source import TriangleSource
from rjres.files.tables.claims.lists import claim_column
from rjres.files.tables.ledger import groups
from rjres.files.tables.ledger.groups import Key, Totals, joined, key_of, looked_up
from rjres.files.tables.ledger.head import MOST_LABELS, LedgerTable
from rjres.files.tables.ledger.values import Values, likely_mark, read_values
from rjres.files.tables.long.entries import used_columns
from rjres.files.tables.long.marks import MOST_VALUES
from rjres.files.tables.long.search import SAMPLE_ROWS
from rjres.files.tables.where_and_split import kept_by_where
from rjres.triangle.periods import Period

_MOST_MARKS = 400
"""In the whole of a column. One with more lists policies or payees, in any segment."""
_MOST_ODD_ROWS = 100_000


@dataclass(frozen=True)
class Reduction:
    grid: Grid
    """The titles and the header, and then the rows that are shown."""
    rows: Ints
    """Which rows of the table those are."""
    counts: Ints
    sums: Floats
    """With `counts`, those of the rows that each stands for."""
    stand_ins: Codes
    """For each row of the table, the place in `rows` of the one that stands for it."""
    values: Values
    marks: Mapping[int, Totals]
    """By column: rows grouped by their mark too, but by no month of loss."""
    codes: Mapping[int, Ints]
    """By column of labels: the grid's code for each of its cells."""
    claims: tuple[int, ...]
    """The columns that may serve as claim numbers."""
    has_hidden_rows: bool
    """Whether rows that are no records were too many to be shown."""


def reduction_of(table: LedgerTable, source: TriangleSource, *, whole: bool) -> Reduction:
    """Unless `whole`, only the rows that `where` keeps are records."""
    used = used_columns(table, source)
    named = tuple(sorted({*map(table.column, (*source.where, *source.split_columns))}))
    found = (claim_column(table, source, besides) for besides in ((), used, used[2:]))
    claims = tuple(sorted({column for column in found if column is not None}))
    key = used, named, claims, source.decimal, source.date_order, whole or repr(source.where)
    if key not in table.columns.derived:
        marks = _load(table, source, used, named, claims)
        announce(table.columns.scan.file.name, f"adding up '{table.headings[used[2]]}'")
        wanted = None if whole else _wanted(table, source)
        table.columns.derived[key] = _reduce(table, source, used, named, marks, claims, wanted)
    return table.columns.derived[key]


def _load(
    table: LedgerTable,
    source: TriangleSource,
    used: tuple[int, ...],
    named: tuple[int, ...],
    claims: tuple[int, ...],
) -> list[int]:
    """Returns the other columns whose few values may sort the rows."""
    needed = {*used[:2], *used[3:], *named}
    taken = {*used, *named, *claims, *table.origins, *table.developments}
    marks = [
        column
        for column, heading in enumerate(table.headings)
        if heading and column not in taken and len(set(table.sample(column))) <= MOST_VALUES
    ]
    left, columns = table.area.left, table.columns
    columns.load(
        Wanted(
            {left + c: MOST_LABELS if c in needed else _MOST_MARKS for c in (*needed, *marks)},
            table.timed(used[:2]),
            [left + column for column in claims],
            [(left + used[2], likely_mark(table, used[2], source))],
        )
    )
    for column in needed:
        if left + column not in columns.labels:
            raise too_large(f"{MOST_LABELS:,} values under '{table.headings[column]}'")
    return [column for column in marks if left + column in columns.labels]


def _wanted(table: LedgerTable, source: TriangleSource) -> Mask:
    def column(name: str) -> tuple[list[Cell], Ints]:
        labels = table.labels(table.column(name))
        order = np.argsort(groups.first_rows(_key(labels), table.columns.length))
        return [labels.cells[n] for n in order], np.argsort(order)[labels.codes]

    return kept_by_where(column, table.columns.length, source)


def _reduce(
    table: LedgerTable,
    source: TriangleSource,
    used: tuple[int, ...],
    named: tuple[int, ...],
    marks: list[int],
    claims: tuple[int, ...],
    wanted: Mask | None,
) -> Reduction:
    columns, length = table.columns, table.columns.length
    dates = [table.labels(column) for column in used[:2]]
    is_record = _are_records(dates, length)
    is_used = is_record if wanted is None else is_record & wanted
    firsts = [_first_of_each(labels, is_used) for labels in dates]
    premiums = [table.labels(column) for column in used[3:]]
    given = [cell for each in premiums for cell in _cells(each, is_used)]
    values = read_values(table, used[2], given, is_used, source)
    odd = _odd_rows(values, is_record, wanted)
    verbatim = np.union1d(odd[:_MOST_ODD_ROWS], columns.overfull[:1])

    periods = _days(dates, [rows[is_used[rows]] for rows in firsts], source)
    origins, ends = (
        looked_up(_months(own), d.codes) for own, d in zip(periods, dates, strict=True)
    )
    state = joined([*(_key(table.labels(c)) for c in named), _state(values, is_used)], length)
    state = key_of(groups.stored(state, length), state.size)
    # `as_of` and the valuation date cut a dated list by the month of payment alone.
    when = [ends] if any(periods[1]) else [origins, ends]
    tallies = {
        column: groups.totals(joined([state, *when, _key(labels)], length), values.amounts)
        for column in marks
        if len((labels := table.labels(column)).cells) > 1
    }
    alone = [np.arange(SAMPLE_ROWS), verbatim, *firsts, *(t.firsts for t in tallies.values())]
    keys = [state, origins, ends, *map(_key, premiums), *_early(dates, periods, length)]
    stand_ins, totals = _grouped(joined(keys, length), np.unique(np.concatenate(alone)), values)
    shown = [*used[:2], *used[3:], *named, *marks]
    grid, codes = _grid(table, totals.firsts, shown, used[2], values, verbatim)
    return Reduction(
        grid,
        totals.firsts,
        totals.counts,
        groups.tidied_sums(totals.sums, values.amounts),
        stand_ins,
        values,
        tallies,
        codes,
        claims,
        len(odd) > _MOST_ODD_ROWS,
    )


def _key(labels: Labels) -> Key:
    return key_of(labels.codes, len(labels.cells))


def _are_records(dates: Sequence[Labels], length: int) -> Mask:
    is_record = np.ones(length, dtype=bool)
    for labels in dates:
        is_label = np.array([label_kind(cell) is not None for cell in labels.cells])
        if not is_label.all():
            is_record &= is_label[labels.codes]
    return is_record


def _first_of_each(labels: Labels, is_used: Mask) -> Ints:
    """Among the rows that are used, and among the others."""
    keys = [_key(labels)] if is_used.all() else [_key(labels), key_of(is_used.view(np.uint8), 2)]
    return groups.first_rows(joined(keys, len(is_used)), len(is_used))


def _cells(labels: Labels, is_used: Mask) -> list[Cell]:
    rows = np.sort(_first_of_each(labels, is_used))
    return [labels.cells[code] for code in labels.codes[rows[is_used[rows]]]]


def _odd_rows(values: Values, is_record: Mask, wanted: Mask | None) -> Ints:
    """Totals, repeated headers and faults, which the reader tells apart by all their cells."""
    rows = np.flatnonzero(~is_record if wanted is None else ~is_record & wanted)
    unreadable = values.numbers.other_rows[values.other_kinds > 0]
    return rows[~np.isnan(values.amounts[rows]) | np.isin(rows, unreadable)]


def _days(
    dates: Sequence[Labels], rows: Sequence[Ints], source: TriangleSource
) -> list[list[Period | None]]:
    """Each cell's period if it is a day, and if the list will be placed by its dates."""
    cells = [
        [each.cells[n] for n in each.codes[own]] for each, own in zip(dates, rows, strict=True)
    ]
    with suppress(InputError):  # the reader will raise it again
        order = is_day_first([*cells[0], *cells[1]], source.date_order)
        if all(period_in(cell, 12, day_first=order) for cell in cells[1]):
            periods = ((period_in(c, 12, day_first=order) for c in each.cells) for each in dates)
            return [[p if p and p.day else None for p in own] for own in periods]
    return [[None] * len(each.cells) for each in dates]


def _months(days: Sequence[Period | None]) -> Ints:
    """One number for the days of each month, and one for each other cell."""
    months = [-1 - n if period is None else period.start for n, period in enumerate(days)]
    return np.unique(months, return_inverse=True)[1]


def _early(
    dates: Sequence[Labels], days: Sequence[Sequence[Period | None]], length: int
) -> list[Key]:
    """A key for the rows that are paid on a day before their loss, if there are any."""
    lost, paid = (
        looked_up(
            np.array([p.day.toordinal() if p and p.day else none for p in own], "i4"), d.codes
        )
        for own, d, none in zip(days, dates, (0, 10**8), strict=True)
    )
    early = Key(lambda rows: (paid.of(rows) < lost.of(rows)).view(np.uint8), 2)
    return [early] if any(early.of(rows).any() for rows in slices(length)) else []


def _state(values: Values, is_used: Mask) -> Key:
    """0 for a row that is not used. Otherwise its sign, or its want of an amount, and its kind."""
    kinds, size = np.unique(values.other_kinds, return_inverse=True)[1] + 1, 5
    size += 4 * int(kinds.max(initial=0))
    states = np.empty(len(is_used), dtype=np.min_scalar_type(size))
    for rows in slices(len(is_used)):
        amounts = values.amounts[rows]
        states[rows] = 1 + (amounts >= 0).view(np.uint8) + 2 * (amounts <= 0).view(np.uint8)
    is_special = values.other_kinds > 0
    states[values.numbers.other_rows[is_special]] += (4 * kinds[is_special]).astype(states.dtype)
    states *= is_used
    return key_of(states, size)


def _grouped(key: Key, alone: Ints, values: Values) -> tuple[Codes, Totals]:
    """Each row's group, and the groups in the order of their first rows."""
    length, size = len(values.amounts), key.size + len(alone)
    keys = groups.stored(key, length, room=len(alone))
    keys[alone] = key.size + np.arange(len(alone))
    found = groups.totals(key_of(keys, size), values.amounts)
    order = np.argsort(found.firsts)
    places = np.zeros(size, dtype=np.int32)
    places[found.keys[order]] = np.arange(len(order))
    for rows in slices(length):
        keys[rows] = places.take(keys[rows])
    return keys, Totals(*(each[order] for each in vars(found).values()))


def _grid(
    table: LedgerTable,
    rows: Ints,
    shown: Sequence[int],
    value: int,
    values: Values,
    verbatim: Ints,
) -> tuple[Grid, dict[int, Ints]]:
    """Its cells are numbered in the order in which the file first has them, as in a whole grid."""
    columns: Columns = table.columns
    head, first, left = columns.scan.head, table.first_row, table.area.left
    require_table_size(len(rows), len(columns.scan.types))
    cells = list(head.cells)
    index = {cell: code for code, cell in reversed(list(enumerate(cells)))}

    def code_of(cell: Cell) -> int:
        if cell not in index:
            index[cell] = len(cells)
            cells.append(cell)
        return index[cell]

    own = {column: table.labels(column) for column in shown}
    lookups = {column: np.zeros(len(each.cells), dtype=np.int64) for column, each in own.items()}
    firsts = (
        (place, column, code)
        for column, labels in own.items()
        for code, place in np.transpose(np.unique(labels.codes[rows], return_index=True)).tolist()
    )
    for _, column, code in sorted(firsts):
        lookups[column][code] = code_of(own[column].cells[code])
    codes = np.zeros((first + len(rows), len(columns.scan.types)), dtype=np.int32)
    for column, labels in own.items():
        codes[first:, left + column] = lookups[column][labels.codes[rows]]
    codes[first:, left + value] = list(map(code_of, values.cells(rows)))
    for row, whole in columns.rows(verbatim[verbatim >= SAMPLE_ROWS]).items():
        codes[first + np.searchsorted(rows, row)] = list(map(code_of, whole))
    codes[: first + SAMPLE_ROWS, : head.width] = head.codes[: first + SAMPLE_ROWS]
    places = np.concatenate([np.arange(first), first + rows])
    return replace(head, codes=codes, cells=cells, rows=places), lookups

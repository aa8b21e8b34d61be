"""A long table or a claim list as raw triangles, one for each segment."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from rjres.arrays import Floats, Ints, Mask
from rjres.errors import InputError
from rjres.files.ambiguity import Choice, ChoiceError
from rjres.files.assembly.raw_triangle import RawTriangle
from rjres.files.formats.grid import Cell, text_of
from rjres.files.labels.axis import any_period
from rjres.files.labels.timeline import Timeline, lay_out
from rjres.files.limits import MAX_SEGMENT_CELLS
from rjres.files.source import TriangleSource, setting
from rjres.files.tables.claims import group_claims, is_claim_list
from rjres.files.tables.long_columns import Entries, distinct_cells, read_entries
from rjres.files.tables.long_search import LongTable
from rjres.files.tables.selection import segments, selection
from rjres.text import listing
from rjres.triangle.rounding import tidied

_SILENT_MONTHS = 24


@dataclass(frozen=True)
class PlacedTable:
    """A whole table on one calendar, from which any segment can be drawn."""

    entries: Entries
    timeline: Timeline
    latest: int
    is_claims: bool

    def column(self, name: str) -> tuple[list[Cell], Ints]:
        table = self.entries.table
        return distinct_cells(table, self.entries.codes(table.column(name)))


def place_table(
    table: LongTable, source: TriangleSource, valuation_date: date | None, *, whole: bool = True
) -> PlacedTable:
    """Unless `whole`, only the rows that `where` keeps are looked at."""

    def column(name: str) -> tuple[list[Cell], Ints]:
        return distinct_cells(table, table.codes(table.column(name)))

    wanted = None if whole else selection(column, len(table.codes(0)), source)
    entries = read_entries(table, source, wanted)
    is_claims = is_claim_list(entries.records, source)
    if is_claims and any_period(entries.records.development_axis.cells[0]):
        claims = group_claims(entries.records, source, valuation_date)
        return PlacedTable(entries, claims.timeline, claims.latest, is_claims)
    timeline = lay_out(entries.records, source, valuation_date)
    diagonals = timeline.rows * timeline.calendar.periods_per_origin + timeline.columns
    latest = diagonals[timeline.kept & entries.records.nonzero].max(initial=0)
    return PlacedTable(entries, timeline, int(latest), is_claims)


def read_long(placed: PlacedTable, source: TriangleSource) -> list[RawTriangle]:
    entries, timeline = placed.entries, placed.timeline
    selected = selection(placed.column, len(entries.rows), source)
    groups = segments(placed.column, selected, source.split_by, entries.records.place)
    if len(groups) * len(timeline.origins) * len(timeline.developments) > MAX_SEGMENT_CELLS:
        raise InputError(
            f"The {len(groups):,} segments would hold more than the limit of "
            f"{MAX_SEGMENT_CELLS:,} cells. Read fewer at a time with {setting('where')}."
        )
    parts = np.zeros(len(selected), dtype=np.int64)
    for heading, wanted in source.where.items():
        if not isinstance(wanted, str):
            cells, index = placed.column(heading)
            _, parts = np.unique(parts * len(cells) + index, return_inverse=True)
    raws = []
    for name, records in groups:
        kept = records[timeline.kept[records]]
        if not len(kept) and name is None:
            raise InputError(f"No row lies on or before {setting('as_of', source.as_of)}.")
        raws.append(replace(_raw_triangle(placed, kept, parts[kept], source), name=name))
    return raws


def _raw_triangle(
    placed: PlacedTable, records: Ints, parts: Ints, source: TriangleSource
) -> RawTriangle:
    entries, timeline = placed.entries, placed.timeline
    rows, columns, amounts = (
        timeline.rows[records],
        timeline.columns[records],
        entries.amounts[records],
    )
    shape = len(timeline.origins), len(timeline.developments)
    cells = rows * shape[1] + columns
    if not placed.is_claims:
        _require_one_row_a_cell(entries, records, cells + parts * shape[0] * shape[1])

    def by_cell(weights: Floats | Mask | None = None) -> Floats:
        return np.bincount(cells, weights, shape[0] * shape[1]).reshape(shape).astype(float)

    known = by_cell(~np.isnan(amounts))
    if source.basis != "incremental" and not placed.is_claims:
        _require_same_cells(known, timeline)
    totals = tidied(by_cell(np.nan_to_num(amounts)), amounts)
    premium, premium_notes = _premium(placed, records, parts)
    raw = RawTriangle(
        timeline.origins,
        timeline.developments,
        timeline.calendar,
        values=np.where(known > 0, totals, np.nan),
        absent=by_cell() == 0,
        dashes=(by_cell(entries.dashes[records]) > 0) & (totals == 0),
        faults={
            (int(timeline.rows[n]), int(timeline.columns[n])): entries.holding(n)
            for n in records[entries.unreadable[records]][::-1]
        },
        premium=premium,
        table_diagonal=placed.latest,
        notes=(*entries.notes, *timeline.notes, *premium_notes),
    )
    return _claims_settled(raw, int(np.isnan(amounts).sum()), source) if placed.is_claims else raw


def _claims_settled(raw: RawTriangle, blanks: int, source: TriangleSource) -> RawTriangle:
    """A period with no payment is a zero, unless it lies before the list's records begin."""
    if not raw.filled.any():
        return raw
    rows, columns = np.nonzero(raw.filled)
    past = raw.diagonals <= raw.table_diagonal
    past[: rows.min()] = past[rows.max() + 1 :] = past[:, columns.max() + 1 :] = False
    before_records = raw.diagonals < raw.diagonals[raw.filled].min()
    silent_months = (past & before_records)[rows.min()].sum() * raw.calendar.development_months
    if silent_months >= _SILENT_MONTHS and source.gaps != "zero":
        past &= ~before_records
    note = f"{blanks:,} rows have no amount, and add nothing."
    return replace(
        raw,
        values=np.where(past, np.nan_to_num(raw.values), np.nan),
        is_settled=True,
        notes=(*raw.notes, note) if blanks else raw.notes,
    )


def _require_one_row_a_cell(entries: Entries, records: Ints, keys: Ints) -> None:
    """Adding up rows unasked could add gross to net, or paid to incurred."""
    order = np.argsort(keys, kind="stable")
    repeats = np.flatnonzero(np.diff(keys[order]) == 0)
    if not len(repeats):
        return
    first, second = (int(record) for record in records[order[repeats[0] : repeats[0] + 2]])
    table, place = entries.table, entries.records.place
    problem = f"The {place(first)} and the {place(second)} have the same origin and development."
    names = _telling_columns(entries, first, second)
    if not names:
        raise InputError(
            f"{problem} Remove one or, if the rows are payments to be added up, set "
            f"{setting('input_layout', 'claims')}."
        )
    cells, _ = distinct_cells(table, entries.codes(table.column(names[0]))[records])
    raise ChoiceError(
        f"{problem} They differ in {listing(list(map(repr, names)))}, where '{names[0]}' has the "
        f"values {listing([text_of(cell) for cell in cells])}. Pick rows with {setting('where')}, "
        f"or make a segment of each value with {setting('split_by')}. If the rows are payments "
        f"to be added up, set {setting('input_layout', 'claims')}.",
        [Choice({"split_by": name}) for name in names],
    )


def _telling_columns(entries: Entries, first: int, second: int) -> list[str]:
    """The columns with few values that tell two rows apart."""
    counts = {}
    for column, heading in enumerate(entries.table.headings):
        codes = entries.codes(column)
        if heading and column not in entries.used_columns and codes[first] != codes[second]:
            counts[heading] = len(np.unique(codes))
    few = [heading for heading, count in counts.items() if 3 * count <= len(entries.rows)]
    return sorted(few, key=counts.__getitem__)


def _require_same_cells(known: Floats, timeline: Timeline) -> None:
    """A sum of cumulative amounts would drop wherever one of its parts has no row."""
    drops = (known > 0) & (known < np.maximum.accumulate(known, axis=1))
    if drops.any():
        row, column = np.argwhere(drops)[0]
        raise InputError(
            f"Only some of the values in {setting('where')} have an amount for "
            f"{timeline.origins[row]} at {timeline.developments[column]}, so cumulative amounts "
            f"cannot be added up. Complete the table, or set {setting('basis', 'incremental')} if "
            "that is what they are."
        )


def _premium(
    placed: PlacedTable, records: Ints, parts: Ints
) -> tuple[Floats | None, tuple[str, ...]]:
    """Each origin's latest premium, added over the values of a `where` list."""
    timeline, premiums = placed.timeline, placed.entries.premiums
    if premiums is None:
        return None, ()
    given = ~np.isnan(premiums[records])
    records, parts = records[given], parts[given]
    rows, amounts = timeline.rows[records], premiums[records]
    order = np.lexsort((timeline.columns[records], amounts != 0, parts, rows))
    rows, parts, amounts = rows[order], parts[order], amounts[order]
    is_last = (np.diff(rows, append=-1) != 0) | (np.diff(parts, append=-1) != 0)
    count = len(timeline.origins)
    totals = tidied(np.bincount(rows[is_last], amounts[is_last], count).astype(float), amounts)
    premium = np.where(np.bincount(rows, minlength=count) > 0, totals, np.nan)
    changes = ~is_last & (amounts != 0) & (np.diff(amounts, append=0) != 0)
    if not changes.any():
        return premium, ()
    origins = listing([timeline.origins[row] for row in np.unique(rows[changes])])
    if placed.is_claims:
        raise InputError(
            f"The premium differs between the claims of {origins}. It must be the whole origin's, "
            f"and the same on every row. Correct or remove {setting('premium')}."
        )
    return premium, (f"The premium changes along the rows of {origins}; the latest is used.",)

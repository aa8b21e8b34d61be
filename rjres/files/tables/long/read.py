"""A long table or a claim list as raw triangles, one for each segment."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from rjres.arrays import Floats, Ints, Mask
from rjres.cautions import Caution, Remark
from rjres.errors import InputError
from rjres.files.assembly.listed_claims import ListedClaims
from rjres.files.assembly.raw_triangle import RawTriangle
from rjres.files.labels.timeline import Timeline
from rjres.files.limits import MAX_SEGMENT_CELLS
from rjres.files.purpose import Purpose
from rjres.files.source import Basis, TriangleSource, setting
from rjres.files.tables.claims.by_claim import RowsByClaim
from rjres.files.tables.claims.histories import claim_basis
from rjres.files.tables.claims.triangles import claim_histories, from_payments, from_totals
from rjres.files.tables.long.currencies import currencies_of
from rjres.files.tables.long.left_out import lies_beside_movements
from rjres.files.tables.long.listed_types import net_of_recoveries, require_no_reserves
from rjres.files.tables.long.placed import PlacedTable
from rjres.files.tables.long.repeats import require_one_row_a_cell
from rjres.files.tables.long.row_types import about_types
from rjres.files.tables.picks import about_like_names, meaning_of
from rjres.files.tables.where_and_split import kept_by_where, segments
from rjres.text import listing
from rjres.triangle.rounding import tidied

# Enough rows to tell payments from totals, and few enough to sort at once.
_JUDGED_ROWS = 50_000

SEVERAL_CURRENCIES = "The segments are in several currencies"


@dataclass(frozen=True)
class LongTriangles:
    """One raw triangle for each segment of a long table."""

    raws: list[RawTriangle]
    basis: Basis | None = None
    """That of a claim list, which its rows show and its cells do not."""
    notes: tuple[Remark, ...] = ()


def read_long(placed: PlacedTable, source: TriangleSource, purpose: Purpose) -> LongTriangles:
    """The raw triangle of each segment that `where` and `split_by` pick out."""
    entries, timeline = placed.entries, placed.timeline
    selected = kept_by_where(placed.column, len(entries.rows), source)
    groups = segments(placed.column, selected, source.split_by, entries.records.place)
    if len(groups) * len(timeline.origins) * len(timeline.developments) > MAX_SEGMENT_CELLS:
        raise InputError(
            f"The {len(groups):,} segments would hold more than the limit of "
            f"{MAX_SEGMENT_CELLS:,} cells. Read fewer at a time with {setting('where')}."
        )
    used = np.flatnonzero(selected & timeline.kept)
    if not len(used) and source.split_by is None:
        raise InputError(
            f"No row lies on or before {setting('as_of', source.as_of)}. Name a later period."
        )
    lists = [heading for heading, wanted in source.where.items() if not isinstance(wanted, str)]
    parts = np.zeros(len(selected), dtype=np.int64)
    for number, (_, records) in enumerate(groups):
        parts[records] = number
    segment_of = parts
    for heading in lists:
        cells, index = placed.column(heading)
        index = np.unique(list(map(meaning_of, cells)), return_inverse=True)[1][index]
        _, parts = np.unique(parts * len(cells) + index, return_inverse=True)
    basis = None
    notes: tuple[Remark, ...] = ()
    if placed.is_claims:
        mixed = tuple(about_types(entries, used, source, purpose))
        basis, notes = _claim_basis(placed, used, parts, source, purpose)
        notes += mixed
    else:
        if source.claim:
            raise InputError(f"{setting('claim')} applies to a claim list only. Remove it.")
        cell = (parts * len(timeline.origins) + timeline.rows) * len(timeline.developments)
        require_one_row_a_cell(entries, used, (cell + timeline.columns)[used], source)
    if lists and not purpose.are_balances:
        placed, netted = net_of_recoveries(placed, np.flatnonzero(selected), source)
        notes += netted
    moving = used[entries.records.nonzero[used]]
    if placed.is_claims and purpose.role == "projection":
        require_no_reserves(entries, moving, source)
    currencies = currencies_of(entries, moving, segment_of[moving], source)
    if currencies:
        names = listing(sorted({name for _, name in currencies.values()}))
        text = (
            f"{SEVERAL_CURRENCIES}, {names}, which a total adds up as one. Give each "
            f"currency a segment of its own, with {setting('where')} and currency."
        )
        notes += (Caution(text, "currency"),)
    notes += tuple(about_like_names([name for name, _ in groups]))
    raws = []
    for number, (name, records) in enumerate(groups):
        kept = records[timeline.kept[records]]
        raw = _raw_triangle(placed, kept, parts[kept], source, purpose)
        if basis == "incremental":
            raw = from_payments(raw, placed, kept, source, purpose)
        elif basis == "cumulative":
            rows, own, stand_ins = placed.each_row(kept)
            histories = claim_histories(rows, own, parts[stand_ins], source)
            raw = from_totals(raw, rows, histories, source, purpose)
        if basis is not None:
            by_claim = RowsByClaim(placed, kept, parts[kept], source, purpose, basis)
            raw = replace(raw, claims=(_listed(by_claim),))
        raws.append(replace(raw, name=name, currency=currencies.get(number)))
    return LongTriangles(raws, basis, notes)


def _listed(rows: RowsByClaim) -> ListedClaims:
    if not rows.placed.entries.table.is_partial:
        return rows
    from rjres.files.tables.ledger.by_claim import LedgerByClaim

    return LedgerByClaim(rows)


def _claim_basis(
    placed: PlacedTable, used: Ints, parts: Ints, source: TriangleSource, purpose: Purpose
) -> tuple[Basis, tuple[Remark, ...]]:
    """A long list is judged by the claims of some of its loss dates."""
    entries = placed.entries
    rows, judged, stand_ins = placed.each_row(used, _JUDGED_ROWS)
    histories = claim_histories(rows, judged, parts[stand_ins], source)
    _, dates, amounts = (entries.table.headings[column] for column in entries.used_columns[:3])
    among_movements = partial(lies_beside_movements, placed, source)
    return claim_basis(histories, (amounts, dates), source, purpose, among_movements)


def _raw_triangle(
    placed: PlacedTable, records: Ints, parts: Ints, source: TriangleSource, purpose: Purpose
) -> RawTriangle:
    entries, timeline = placed.entries, placed.timeline
    rows, columns, amounts = (
        timeline.rows[records],
        timeline.columns[records],
        entries.amounts[records],
    )
    shape = len(timeline.origins), len(timeline.developments)
    cells = rows * shape[1] + columns

    def by_cell(weights: Floats | Mask | None = None) -> Floats:
        return np.bincount(cells, weights, shape[0] * shape[1]).reshape(shape).astype(float)

    known = by_cell(~np.isnan(amounts))
    basis = source.basis or purpose.paid_basis
    if basis != "incremental" and not (placed.is_claims or purpose.are_balances):
        _require_same_cells(known, timeline)
    totals = tidied(by_cell(np.nan_to_num(amounts)), amounts)
    premium, premium_notes = _premium(placed, records, parts)
    return RawTriangle(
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

"""A claim list's rows as the cells of a triangle."""

from dataclasses import replace

import numpy as np

from rjres.arrays import Floats, Ints, Mask
from rjres.cautions import Caution, Remark
from rjres.errors import InputError
from rjres.files.assembly.raw_triangle import RawTriangle
from rjres.files.limits import MAX_PERIODS, require_triangle_size
from rjres.files.meaning.seasonality import seasonal_share
from rjres.files.purpose import Purpose
from rjres.files.source import TriangleSource, setting
from rjres.files.tables.claims.histories import Histories, histories_of, movements
from rjres.files.tables.claims.lists import claim_column
from rjres.files.tables.long.placed import PlacedTable
from rjres.triangle.periods import PERIOD_NAMES, day_before, month_of
from rjres.triangle.rounding import accumulated, tidied

# No book goes two years from its first loss with nothing paid, so the records begin later.
_SILENT_MONTHS = 24
# On average. Corrected loss dates give a few claims a second origin, and reused numbers most.
_MOST_ORIGINS_A_CLAIM = 1.25


def claim_histories(
    placed: PlacedTable, records: Ints, parts: Ints, source: TriangleSource
) -> Histories:
    """`parts` keeps apart the rows of different segments, or of the values in a `where` list."""
    entries, timeline, dates = placed.entries, placed.timeline, placed.dates
    times = dates.times[records] if dates else placed.diagonals[records]
    column = claim_column(entries.table, source)
    keys = [parts, entries.records.origins[records]]
    if column is not None:
        numbers = entries.codes(column)[records]
        if not numbers.all():
            keys.append(numbers)
        elif _are_reused(_joined([parts, numbers]), timeline.rows[records], times):
            keys = [parts, timeline.rows[records], numbers]
        else:
            keys = [parts, numbers]
    claims = _joined(keys)
    del keys
    return histories_of(
        records,
        claims,
        times,
        entries.amounts[records],
        is_regular=dates is None or dates.is_regular,
        numbered=column is not None,
    )


def from_payments(
    raw: RawTriangle, placed: PlacedTable, records: Ints, source: TriangleSource, purpose: Purpose
) -> RawTriangle:
    """`raw` holds the sums of the rows. A period with no payment is a zero."""
    amounts = placed.entries.amounts[records]
    blanks = placed.entries.records.count(records[np.isnan(amounts)])
    notes = _added_up(placed, placed.entries.records.count(records))
    if blanks:
        notes.append(f"{blanks:,} rows have no amount, and add nothing.")
    raw = replace(raw, notes=(*notes, *raw.notes))
    if placed.dates and raw.calendar.start and purpose.role == "projection":
        start, months = month_of(raw.calendar.start), raw.calendar.origin_months
        losses, ends = placed.dates.losses[records] - start, placed.dates.ends[records] - start
        if placed.dates.are_monthly and len(records):
            # The list may begin part of the way through its first origin.
            first = int(losses.min()) // months + int(losses.min() % months > 0)
            valuation = placed.dates.valuation - start
            share = seasonal_share(losses, ends, np.nan_to_num(amounts), first, valuation, months)
            raw = replace(raw, earned_share=share)
    return _settled(raw, source, purpose, runs_on=not placed.entries.table.across)


def from_totals(
    raw: RawTriangle,
    placed: PlacedTable,
    histories: Histories,
    source: TriangleSource,
    purpose: Purpose,
) -> RawTriangle:
    """Each claim's latest amount in each cell, added up over the claims."""
    records, notes = histories.records, list(raw.notes)
    if not len(records):
        return raw
    rows, diagonals = placed.timeline.rows[records], placed.diagonals[records]
    first = None
    if histories.are_snapshots:
        _require_every_valuation(placed, records)
        _require_one_row_a_date(placed, histories, source)
        first = int(diagonals.min())
    elif not histories.follows.any():
        first = raw.table_diagonal
        notes.append("Each claim has one row, which is taken as its amount at the valuation date.")
    if histories.are_snapshots and (purpose.are_balances or not histories.has_numbers):
        # A claim that has left the list has no reserve.
        closing = np.zeros(diagonals.max() + 1, dtype=np.int64)
        np.maximum.at(closing, diagonals, histories.times)
        closes = histories.times == closing[diagonals]
        levels = _by_cell(raw, rows[closes], diagonals[closes], histories.amounts[closes])
        if not purpose.are_balances:
            counts = _by_cell(raw, rows[closes], diagonals[closes], np.ones(closes.sum()))
            _require_no_claim_lost(raw, np.nan_to_num(counts))
        raw = _settled(replace(raw, values=levels), source, purpose, first)
        if not purpose.are_balances:
            raw = replace(raw, values=np.where(_padded(counts, raw) > 0, raw.values, np.nan))
    else:
        # A claim whose loss date was corrected belongs wholly to its latest origin.
        is_last = np.diff(histories.claims, append=-1) != 0
        rows = rows[is_last][np.cumsum(~histories.follows) - 1]
        moves = movements(histories, add_repeats=histories.are_snapshots)
        sums = tidied(_by_cell(raw, rows, diagonals, moves), histories.amounts)
        runs_on = not (histories.are_snapshots or placed.entries.table.across)
        raw = _settled(replace(raw, values=sums), source, purpose, 0 if first else first, runs_on)
        totals = accumulated(raw.values)
        raw = replace(raw, values=np.where(raw.diagonals >= (first or 0), totals, np.nan))
        left = is_last & (histories.times < histories.times.max())
        if histories.are_snapshots and left.any():
            notes.append(_about_claims_that_leave(int(left.sum()), purpose))
    return replace(raw, notes=(*_added_up(placed, len(records), "totals"), *notes))


def _added_up(placed: PlacedTable, count: int, what: str = "rows") -> list[str]:
    if placed.dates is None:
        return []
    calendar = placed.timeline.calendar
    each = ", each replacing its claim's last" if what == "totals" else ""
    return [
        f"The {count:,} {what} of the claim list are added up by origin "
        f"{PERIOD_NAMES[calendar.origin_months]} and development "
        f"{PERIOD_NAMES[calendar.development_months]}, to "
        f"{day_before(placed.dates.valuation)}{each}."
    ]


def _settled(
    raw: RawTriangle,
    source: TriangleSource,
    purpose: Purpose,
    first: int | None = None,
    runs_on: bool = False,
) -> RawTriangle:
    """An empty cell is a zero, unless it lies before the records begin, at diagonal `first`.

    A list of movements `runs_on` to the valuation date, so the ages after its last are zeros too.
    """
    if not raw.filled.any():
        return raw
    rows, columns = np.nonzero(raw.filled)
    per_origin, width = raw.calendar.periods_per_origin, int(columns.max()) + 1
    # A full square may be hindsight, and must be seen to be one.
    if runs_on and raw.table_diagonal - rows.max() * per_origin + 1 != width:
        width = max(min(int(raw.table_diagonal - rows.min() * per_origin) + 1, MAX_PERIODS), width)
    raw = _widened(raw, raw.table_diagonal + 1 if purpose.is_companion else width)
    past = raw.diagonals <= raw.table_diagonal
    if not purpose.is_companion:
        past[: rows.min()] = past[rows.max() + 1 :] = past[:, width:] = False
    if first is None:
        first = int(raw.diagonals[raw.filled].min())
        silence = (past & (raw.diagonals < first))[rows.min()].sum()
        is_late = silence * raw.calendar.development_months >= _SILENT_MONTHS
        first = first if is_late and source.gaps != "zero" else 0
    values = np.where(past & (raw.diagonals >= first), np.nan_to_num(raw.values), np.nan)
    return replace(raw, values=values, is_settled=True)


def _widened(raw: RawTriangle, width: int) -> RawTriangle:
    """With at least so many columns."""
    calendar, width = raw.calendar, max(width, len(raw.developments))
    require_triangle_size(len(raw.origins), width)
    more = (0, 0), (0, width - len(raw.developments))
    ages = calendar.first_age_months + calendar.development_months * np.arange(width)
    return replace(
        raw,
        developments=(*raw.developments, *map(str, ages[len(raw.developments) :])),
        values=np.pad(raw.values, more, constant_values=np.nan),
        absent=np.pad(raw.absent, more),
        dashes=np.pad(raw.dashes, more),
    )


def _padded(counts: Floats, raw: RawTriangle) -> Floats:
    return np.pad(counts, ((0, 0), (0, len(raw.developments) - counts.shape[1])))


def _by_cell(raw: RawTriangle, rows: Ints, diagonals: Ints, amounts: Floats) -> Floats:
    """Sums, and NaN for a cell with no record."""
    height, width = raw.values.shape
    columns = (diagonals - rows * raw.calendar.periods_per_origin).clip(0, width - 1)
    cells = rows * width + columns
    sums = tidied(np.bincount(cells, amounts, height * width).astype(float), amounts)
    return np.where(np.bincount(cells, None, height * width) > 0, sums, np.nan).reshape(-1, width)


def _joined(keys: list[Ints]) -> Ints:
    """One number for each combination, in their order."""
    joined = keys[0].astype(np.int64)
    for key in keys[1:]:
        size = int(key.max(initial=0)) + 1
        if int(joined.max(initial=0)) * size > 1 << 62:
            _, joined = np.unique(joined, return_inverse=True)
        joined *= size
        joined += key
    return joined


def _combinations(keys: list[Ints]) -> int:
    joined = _joined(keys)
    joined.sort()
    return 1 + int(np.count_nonzero(joined[1:] != joined[:-1]))


def _are_reused(claims: Ints, rows: Ints, times: Ints) -> bool:
    """Whether claim numbers start again with each origin, and so are no key on their own."""
    count, with_origins = _combinations([claims]), _combinations([claims, rows])
    if with_origins == count:
        return False
    at_once = _combinations([claims, times]) < _combinations([claims, times, rows])
    return bool(at_once or with_origins > _MOST_ORIGINS_A_CLAIM * count)


def _require_every_valuation(placed: PlacedTable, records: Ints) -> None:
    """Totals at one date say nothing of another, so each diagonal needs its own."""
    if placed.dates is None:
        return
    step, valuation = placed.timeline.calendar.development_months, placed.dates.valuation
    given = placed.dates.months
    wanted = range(valuation, int(placed.dates.ends[records].min()) - 1, -step)
    missing = [end for end in wanted if end not in given]
    if missing:
        usable = max(
            (end for end in given if end <= valuation and end - step in given), default=None
        )
        raise InputError(
            f"The list has no totals at {day_before(missing[0])}, and a triangle valued at "
            f"{day_before(valuation)} needs them every {PERIOD_NAMES[step]} before that date. Set "
            f"{setting('as_of', usable and day_before(usable))}, or {setting('grain')} to the "
            "time between the valuations."
        )


def _require_one_row_a_date(
    placed: PlacedTable, histories: Histories, source: TriangleSource
) -> None:
    """Adding up a claim's rows unasked could add gross to net."""
    repeats: Mask = histories.follows & (np.diff(histories.times, prepend=-1) == 0)
    if histories.has_numbers and repeats.any() and source.input_layout != "claims":
        second = int(repeats.argmax())
        one, other = (
            placed.entries.records.place(int(histories.records[n])) for n in (second - 1, second)
        )
        raise InputError(
            f"The {one} and the {other} are totals of one claim at one date. Pick rows with "
            f"{setting('where')} or {setting('split_by')} or, to add them up, set "
            f"{setting('input_layout', 'claims')}."
        )


def _require_no_claim_lost(raw: RawTriangle, counts: Floats) -> None:
    fewer = (counts > 0) & (counts < np.maximum.accumulate(counts, axis=1))
    if fewer.any():
        raise InputError(
            f"There are fewer rows for {raw.describe(fewer)} than at an earlier date, so their "
            "totals cannot be added up without losing amounts. Name the column that tells the "
            f"rows apart with {setting('claim')}."
        )


def _about_claims_that_leave(count: int, purpose: Purpose) -> Remark:
    text = f"{count:,} claims are missing from the latest valuation, and keep their last amounts."
    if purpose.role != "reported":
        return text
    return Caution(f"{text} A case reserve in those amounts is taken as still held.", "reported")

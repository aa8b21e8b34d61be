"""Cells inside a triangle that the file leaves empty, or for which it has no row."""

from dataclasses import replace

import numpy as np

from rjres.arrays import Mask
from rjres.cautions import Caution, Remark
from rjres.files.assembly.raw_triangle import RawTriangle
from rjres.files.source import Basis, Gaps, setting
from rjres.triangle.rounding import carried_forward


def with_gaps_settled(
    raw: RawTriangle, basis: Basis, gaps: Gaps | None, *, names_newest: bool = True
) -> RawTriangle:
    """Fill the gaps that mean no movement, and drop empty rows and columns at the edges.

    Unless `names_newest`, the caller deals with the newest origins, and reports on them.
    """
    if not raw.filled.any():
        past = raw.diagonals <= max(raw.table_diagonal, int(raw.diagonals[-1, 0]))
        note: Remark = Caution(
            "The segment has no amounts, so every cell is taken as zero.", "gaps"
        )
        return _trimmed(_zeroed(raw, past, basis, note))
    raw = _trimmed(raw, names_newest=names_newest)
    inside = ~raw.filled & (raw.diagonals <= raw.last_diagonal(raw.filled))
    if gaps == "zero" or (gaps is None and basis == "incremental"):
        raw = _without_movement(raw, inside, basis, gaps)
    empty = ~raw.filled_origins
    note = f"The file has no amounts for {raw.describe_origins(empty)}; they are taken as zero."
    return _zeroed(raw, inside & empty[:, None], basis, Caution(note, "gaps"))


def lumped_cells(raw: RawTriangle, basis: Basis, gaps: Gaps | None) -> tuple[Mask, tuple[str, ...]]:
    """The cells that follow a gap and so hold more than one period, and what to say of it."""
    filled = raw.filled
    holes = ~filled & np.maximum.accumulate(filled[:, ::-1], axis=1)[:, ::-1]
    if not holes.any():
        return holes, ()
    lumped = filled & np.pad(holes, ((0, 0), (1, 0)))[:, :-1]
    if basis == "incremental" and gaps != "lumped":
        # An incremental row that starts late may well open with everything paid until then.
        lumped &= (filled.cumsum(axis=1) == 1) & (gaps is None)
    note = f"There is no amount for {raw.describe(holes)}."
    if lumped.any():
        note += (
            f" The next amount ({raw.describe(lumped)}) is not taken as one increment: it "
            "counts towards the latest total, but is left out of the fit."
        )
    if gaps is None:
        note += f" If an empty cell means no movement, set {setting('gaps', 'zero')}."
    return lumped, (note,)


def _without_movement(
    raw: RawTriangle, inside: Mask, basis: Basis, gaps: Gaps | None
) -> RawTriangle:
    diagonals = raw.diagonals
    before_records = diagonals < diagonals[raw.filled].min()
    is_sparse = (inside & raw.absent & ~before_records).any()
    if is_sparse:
        last = max(raw.table_diagonal, int(diagonals[inside].max()))
        inside = ~raw.filled & (diagonals <= max(last, raw.last_diagonal(raw.filled)))
    if gaps == "zero":
        note = f"{inside.sum()} empty cells are taken as no movement: {raw.describe(inside)}."
        return _zeroed(raw, inside, basis, note)
    is_history_missing = not is_sparse or before_records[:, 0].sum() > 1
    cells = inside & raw.absent & ~(before_records & is_history_missing)
    note = (
        f"The table has no row for {raw.describe(cells)}, which is taken as no movement. "
        f"If those amounts are unknown, set {setting('gaps', 'missing')}."
    )
    return _zeroed(raw, cells, basis, note)


def _zeroed(raw: RawTriangle, cells: Mask, basis: Basis, note: Remark) -> RawTriangle:
    if not cells.any():
        return raw
    level = carried_forward(raw.values) if basis == "cumulative" else 0.0
    return replace(raw, values=np.where(cells, level, raw.values), notes=(*raw.notes, note))


def _trimmed(raw: RawTriangle, *, names_newest: bool = True) -> RawTriangle:
    rows, columns = np.nonzero(raw.filled)
    kept = slice(int(rows.min()), int(rows.max()) + 1)
    due = (raw.diagonals <= raw.last_diagonal(raw.filled)) & ~raw.absent
    dropped = due[:, 0].copy()
    dropped[kept.start : kept.stop if names_newest else None] = False
    note = f"Origins with no amounts are left out: {raw.describe_origins(dropped)}."
    block = kept, slice(int(columns.max()) + 1)
    return replace(
        raw,
        origins=raw.origins[kept],
        developments=raw.developments[block[1]],
        calendar=raw.calendar.from_origin(kept.start),
        values=raw.values[block],
        absent=raw.absent[block],
        dashes=raw.dashes[block],
        premium=None if raw.premium is None else raw.premium[kept],
        table_diagonal=raw.table_diagonal - kept.start * raw.calendar.periods_per_origin,
        notes=(*raw.notes, note) if dropped.any() else raw.notes,
    )

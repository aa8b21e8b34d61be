"""Cells inside a triangle that the file leaves empty, or for which it has no row."""

from dataclasses import replace

import numpy as np

from rjres.arrays import Mask
from rjres.readers.draft import Draft
from rjres.readers.source import Basis, Gaps, setting
from rjres.triangle.rounding import carried_forward


def with_gaps_settled(draft: Draft, basis: Basis, gaps: Gaps | None) -> Draft:
    """Fill the gaps that mean no movement, and drop empty rows and columns at the edges."""
    if not draft.filled.any():
        past = draft.diagonals <= max(draft.table_diagonal, int(draft.diagonals[-1, 0]))
        note = "The segment has no amounts, so every cell is taken as zero."
        return _trimmed(_zeroed(draft, past, basis, note))
    draft = _trimmed(draft)
    inside = ~draft.filled & (draft.diagonals <= draft.last_diagonal(draft.filled))
    if gaps == "zero" or (gaps is None and basis == "incremental"):
        draft = _without_movement(draft, inside, basis, gaps)
    empty = ~draft.filled_origins
    note = f"The file has no amounts for {draft.describe_origins(empty)}; they are taken as zero."
    return _zeroed(draft, inside & empty[:, None], basis, note)


def lumped_cells(draft: Draft, basis: Basis, gaps: Gaps | None) -> tuple[Mask, tuple[str, ...]]:
    """The cells that follow a gap and so hold more than one period, and what to say of it."""
    filled = draft.filled
    holes = ~filled & np.maximum.accumulate(filled[:, ::-1], axis=1)[:, ::-1]
    if not holes.any():
        return holes, ()
    lumped = filled & np.pad(holes, ((0, 0), (1, 0)))[:, :-1]
    if basis == "incremental" and gaps != "lumped":
        # An incremental row that starts late may well open with everything paid until then.
        lumped &= (filled.cumsum(axis=1) == 1) & (gaps is None)
    note = f"There is no amount for {draft.describe(holes)}."
    if lumped.any():
        note += (
            f" The next amount ({draft.describe(lumped)}) is not taken as one increment: it "
            "counts towards the latest total, but is left out of the fit."
        )
    if gaps is None:
        note += f" If an empty cell means no movement, set {setting('gaps', 'zero')}."
    return lumped, (note,)


def _without_movement(draft: Draft, inside: Mask, basis: Basis, gaps: Gaps | None) -> Draft:
    diagonals = draft.diagonals
    before_records = diagonals < diagonals[draft.filled].min()
    is_sparse = (inside & draft.absent & ~before_records).any()
    if is_sparse:
        last = max(draft.table_diagonal, int(diagonals[inside].max()))
        inside = ~draft.filled & (diagonals <= max(last, draft.last_diagonal(draft.filled)))
    if gaps == "zero":
        note = f"{inside.sum()} empty cells are taken as no movement: {draft.describe(inside)}."
        return _zeroed(draft, inside, basis, note)
    is_history_missing = not is_sparse or before_records[:, 0].sum() > 1
    cells = inside & draft.absent & ~(before_records & is_history_missing)
    note = (
        f"The table has no row for {draft.describe(cells)}, which is taken as no movement. "
        f"If those amounts are unknown, set {setting('gaps', 'missing')}."
    )
    return _zeroed(draft, cells, basis, note)


def _zeroed(draft: Draft, cells: Mask, basis: Basis, note: str) -> Draft:
    if not cells.any():
        return draft
    level = carried_forward(draft.values) if basis == "cumulative" else 0.0
    return replace(draft, values=np.where(cells, level, draft.values), notes=(*draft.notes, note))


def _trimmed(draft: Draft) -> Draft:
    rows, columns = np.nonzero(draft.filled)
    kept = slice(int(rows.min()), int(rows.max()) + 1)
    due = (draft.diagonals <= draft.last_diagonal(draft.filled)) & ~draft.absent
    dropped = due[:, 0].copy()
    dropped[kept] = False
    note = f"Origins with no amounts are left out: {draft.describe_origins(dropped)}."
    block = kept, slice(int(columns.max()) + 1)
    return replace(
        draft,
        origins=draft.origins[kept],
        developments=draft.developments[block[1]],
        calendar=draft.calendar.from_origin(kept.start),
        values=draft.values[block],
        absent=draft.absent[block],
        dashes=draft.dashes[block],
        premium=None if draft.premium is None else draft.premium[kept],
        table_diagonal=draft.table_diagonal - kept.start * draft.calendar.periods_per_origin,
        notes=(*draft.notes, note) if dropped.any() else draft.notes,
    )

"""`plus`: heads of claim that a file keeps in separate columns, sheets or ranges."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from rjres.errors import InputError
from rjres.files.assembly.raw_triangle import RawTriangle
from rjres.files.meaning.clues import Clue
from rjres.files.meaning.kinds import KIND_NAMES, Kind
from rjres.files.meaning.measure import kind_of_clue
from rjres.files.source import Basis, TriangleSource
from rjres.files.tables.locate import FoundTable
from rjres.files.tables.long.search import LongTable
from rjres.triangle.rounding import tidied


def part_keys(source: TriangleSource, name: str, table: FoundTable, basis: Basis) -> TriangleSource:
    """The keys that read one part. No sheet's name has a colon, and every range has."""
    keys: dict[str, object] = {"sheet": name, "range": None}
    if ":" in name:
        keys = {"range": name, "sheet": None if "!" in name else table.grid.sheet}
    elif isinstance(table, LongTable) and (name in table.headings or table.grid.sheet is None):
        keys = {"value": name}
    return source.model_copy(update={**keys, "basis": basis, "premium": None})


def require_alike(whole: Sequence[Clue], part: Sequence[Clue]) -> None:
    """Expenses go with claims of any kind, and otherwise only amounts of one kind add up."""

    def kind(clues: Sequence[Clue]) -> Kind | None:
        return next(filter(None, (kind_of_clue(c) for c in clues if c.place != "file")), None)

    own, other = kind(whole) or "paid", kind(part)
    if other and other not in (own, "expenses") and (own, other) != ("expenses", "paid"):
        raise InputError(
            f"It holds {KIND_NAMES[other]}, which cannot be added to {KIND_NAMES[own]}. Remove it."
        )


def added(raw: RawTriangle, part: RawTriangle, basis: Basis) -> RawTriangle:
    """An empty cell of one part adds nothing, unless its cumulative amounts have begun."""
    if any(getattr(raw, key) != getattr(part, key) for key in ("origins", "calendar", "name")) or (
        raw.values.shape != part.values.shape
    ):
        raise InputError("Its origins or ages are not those of the triangle. Give both alike.")
    both = np.stack([raw.values, part.values])
    filled = ~np.isnan(both)
    moving, is_empty = np.abs(both) > 0, ~filled | np.stack([raw.dashes, part.dashes])
    lacking = np.asarray((np.maximum.accumulate(moving, 2) & is_empty & moving[::-1]).any(axis=0))
    if basis == "cumulative" and lacking.any():
        raise InputError(f"Only one part has an amount for {raw.describe(lacking)}. Fill it in.")
    return replace(
        raw,
        values=np.where(filled.any(axis=0), tidied(np.nansum(both, axis=0), both[filled]), np.nan),
        dashes=(raw.dashes | part.dashes) & ~raw.nonzero & ~part.nonzero,
        claims=(*raw.claims, *part.claims),
        faults={**part.faults, **raw.faults},
        table_diagonal=max(raw.table_diagonal, part.table_diagonal),
        notes=tuple(dict.fromkeys((*raw.notes, *part.notes))),
    )

"""Case reserves, which stand at a date and may rightly fall to nothing."""

from dataclasses import replace

import numpy as np

from rjres.files.assembly.raw_triangle import RawTriangle
from rjres.files.source import Gaps


def as_balances(raw: RawTriangle, gaps: Gaps | None) -> RawTriangle:
    """Zeros and dashes are nil balances, unless they pad the future. So is a gap, if asked."""
    values, filled, notes = raw.values, raw.filled, raw.notes
    if not filled.any():
        return raw
    latest = raw.last_diagonal(filled)
    if filled[raw.filled_origins, -1].all() and not raw.is_settled:
        latest = min(latest, max(raw.last_diagonal(raw.nonzero), raw.newest_diagonal))
    empty = ~filled & (raw.diagonals <= latest)
    if gaps == "zero" and empty.any():
        values = np.where(empty, 0.0, values)
        notes += (f"{empty.sum()} empty cells are taken as no reserve: {raw.describe(empty)}.",)
    values = np.where(raw.diagonals <= latest, values, np.nan)
    return replace(raw, values=values, is_settled=True, notes=notes)

"""Applies a quota share, and then an adverse development cover, to each draw."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from rjres.adjustments.settings import Reinsurance
from rjres.adjustments.spec_labels import by_origin
from rjres.arrays import Floats
from rjres.text import amount
from rjres.triangle import Triangle

if TYPE_CHECKING:
    from rjres.models.common.cells import CellTotals


@dataclass(frozen=True)
class Reinsured:
    """A segment's simulated payments under its treaties."""

    shares: Floats
    """By origin: what the quota share leaves."""
    retained: Floats
    """Draws × payment periods, after the quota share."""
    recovered: Floats | None
    """Draws × payment periods, from the cover."""
    notes: tuple[str, ...]


def retained_shares(triangle: Triangle, treaties: Reinsurance) -> Floats:
    """1 − the share ceded, by origin. Raises InputError for an origin that the triangle lacks."""
    ceded, nothing = treaties.quota_share, np.zeros(triangle.shape[0])
    if isinstance(ceded, dict):
        return 1 - by_origin(triangle, ceded, "reinsurance.quota_share", nothing)
    return nothing + 1 - (ceded or 0.0)


def reinsure(cells: CellTotals, treaties: Reinsurance) -> Reinsured:
    """By each period, the cover has paid min(max(R − attachment, 0), limit).

    R is the sum of the retained payments since the valuation date. The cells must have been added
    up with `retained_shares`.
    """
    retained, cover, recovered = cells.retained_by_period, treaties.adverse_development, None
    notes = []
    if treaties.quota_share is not None:
        share = treaties.quota_share
        ceded = "each origin's own share" if isinstance(share, dict) else f"{100 * share:.4g}%"
        notes.append(f"A quota share takes {ceded} of every payment and of its expenses.")
    if cover is not None:
        # In place, since each copy is draws × periods.
        to_date = retained.cumsum(axis=1)
        to_date -= cover.attachment
        np.clip(to_date, 0, cover.limit, out=to_date)
        recovered = np.empty_like(to_date)
        recovered[:, :1] = to_date[:, :1]
        np.subtract(to_date[:, 1:], to_date[:, :-1], out=recovered[:, 1:])
        notes.append(
            f"An adverse development cover pays up to {amount(cover.limit)} as the retained "
            f"payments from the valuation date pass {amount(cover.attachment)}."
        )
    notes.append(
        "No allowance is made for a reinsurer's default. Per-claim excess of loss cannot be "
        "derived from a triangle, and is not deducted."
    )
    return Reinsured(cells.retained, retained, recovered, tuple(notes))

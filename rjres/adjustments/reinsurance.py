"""Applies a segment's treaties to each draw: those that take a share, and then the others."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from rjres.adjustments.protocol import Treaty
from rjres.adjustments.registry import TREATIES
from rjres.adjustments.terms import Reinsurance
from rjres.arrays import Floats
from rjres.triangle import Triangle

_LEFT_OUT = (
    "No expenses are ceded. No allowance is made for a reinsurer's default. Per-claim excess of "
    "loss cannot be derived from a triangle, and is not deducted."
)


@dataclass(frozen=True)
class Reinsured:
    """A segment's simulated payments under its treaties."""

    shares: Floats
    """By origin: what the proportional treaties leave."""
    retained: Floats
    """Draws × payment periods, after those."""
    recovered: Floats | None
    """Draws × payment periods, from the other treaties."""
    notes: tuple[str, ...]


def _in_force(treaties: Reinsurance) -> list[tuple[Treaty, Any]]:
    given = ((treaty, getattr(treaties, treaty.key)) for treaty in TREATIES)
    return [(treaty, terms) for treaty, terms in given if terms is not None]


def retained_shares(triangle: Triangle, treaties: Reinsurance) -> Floats:
    """By origin. Raises InputError for an origin that the triangle lacks."""
    shares = np.ones(triangle.shape[0])
    for treaty, terms in _in_force(treaties):
        if treaty.retains:
            shares *= treaty.retains(triangle, terms)
    return shares


def reinsure(
    triangle: Triangle, treaties: Reinsurance, share_of: Callable[[Floats], Floats]
) -> Reinsured:
    """`share_of` gives the payments of a share of each origin, as draws × payment periods."""
    shares = retained_shares(triangle, treaties)
    retained, recovered = share_of(shares), None
    for treaty, terms in _in_force(treaties):
        if treaty.recovers is None:
            continue
        if recovered is None:
            recovered = treaty.recovers(retained, terms)
        else:
            recovered = recovered + treaty.recovers(retained - recovered, terms)
    notes = (treaty.note(terms) for treaty, terms in _in_force(treaties))
    return Reinsured(shares, retained, recovered, (*notes, _LEFT_OUT))

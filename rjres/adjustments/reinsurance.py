"""Applies a segment's treaties to each draw: those that take a share, and then the others."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from rjres.adjustments.protocol import Treaty
from rjres.adjustments.registry import TREATIES
from rjres.adjustments.terms import Reinsurance
from rjres.arrays import Floats
from rjres.results.adjustments import Adjustment
from rjres.triangle import Triangle

if TYPE_CHECKING:
    from rjres.models.common.cells import CellTotals

_LEFT_OUT = "No expenses are ceded, and these figures are before any reinsurer's default."
_NO_EXCESS = "No per-claim excess of loss is deducted."
_PROJECTED = "The net claims are projected from a triangle of their own."


@dataclass(frozen=True)
class NetDraws:
    """A net triangle's own projection, with each draw beside the gross one that it goes with."""

    cells: "CellTotals"
    means: Floats
    """Origins × payment periods."""
    steps: tuple[Adjustment, ...]
    """The judgements that those means hold."""
    correlation: float
    paired: Callable[[Floats, Floats], Floats]
    """Puts the draws of a second quantity beside those of a first, at that correlation."""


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
    unceded: Floats
    """Origins × payment periods: the part of every draw that no treaty shares."""
    net: NetDraws | None = None
    """What the treaties were applied to, unless that is the gross payments."""


def _in_force(treaties: Reinsurance | None) -> list[tuple[Treaty, Any]]:
    given = ((treaty, getattr(treaties, treaty.key, None)) for treaty in TREATIES)
    return [(treaty, terms) for treaty, terms in given if terms is not None]


def retained_shares(triangle: Triangle, treaties: Reinsurance | None) -> Floats:
    """By origin. Raises InputError for an origin that the triangle lacks."""
    shares = np.ones(triangle.shape[0])
    for treaty, terms in _in_force(treaties):
        if treaty.retains:
            shares *= treaty.retains(triangle, terms)
    return shares


def reinsure(
    triangle: Triangle,
    treaties: Reinsurance | None,
    share_of: Callable[[Floats], Floats],
    unceded: Floats | None = None,
    net: NetDraws | None = None,
) -> Reinsured:
    """`share_of` gives the payments of a share of each origin, as draws × payment periods.

    They are those of `net` if it is given, and they hold the `unceded` amounts.
    """
    shares = retained_shares(triangle, treaties)
    retained, recovered = share_of(shares), None
    if unceded is None:
        unceded = np.zeros((len(shares), retained.shape[1]))
    retained -= shares @ unceded
    for treaty, terms in _in_force(treaties):
        if treaty.recovers is None:
            continue
        if recovered is None:
            recovered = treaty.recovers(retained, terms)
        else:
            recovered = recovered + treaty.recovers(retained - recovered, terms)
    retained += unceded.sum(axis=0)
    notes = [treaty.note(terms) for treaty, terms in _in_force(treaties)]
    notes += [_PROJECTED if net else _NO_EXCESS, _LEFT_OUT]
    return Reinsured(shares, retained, recovered, tuple(notes), unceded, net)

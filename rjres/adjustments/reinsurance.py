"""Applies a segment's treaties to each draw: those that take a share, and then the others."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from rjres.adjustments.protocol import Treaty
from rjres.adjustments.registry import TREATIES
from rjres.adjustments.terms import Reinsurance
from rjres.arrays import Floats, Mask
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
    """A segment's simulated payments under its treaties.

    Draws are worked out only when asked for, since a share by origin has them simulated again.
    """

    treaties: Reinsurance | None
    shares: Floats
    """By origin: what the proportional treaties leave."""
    protected: Mask
    """The origins that `recovered` is for."""
    share_of: Callable[[Floats], Floats]
    """Draws × payment periods: the payments of a share of each origin, with its `unceded`."""
    unceded: Floats
    """Origins × payment periods: the part of every draw that no treaty shares."""
    net: NetDraws | None = None
    """What the treaties are applied to, unless that is the gross payments."""

    def cedable(self, parts: Floats) -> Floats:
        """Draws × payment periods: those parts of each origin's `retained`, without `unceded`."""
        return self.share_of(self.shares * parts) - (self.shares * parts) @ self.unceded

    @cached_property
    def retained(self) -> Floats:
        """Draws × payment periods, after the proportional treaties."""
        return self.share_of(self.shares) + (1 - self.shares) @ self.unceded

    @cached_property
    def subject(self) -> Floats | None:
        """`cedable` of the origins that a cover protects, unless that is all of them."""
        is_whole = self.protected.all() or not has_cover(self.treaties)
        return None if is_whole else self.cedable(self.protected.astype(np.float64))

    @cached_property
    def recovered(self) -> Floats | None:
        """Draws × payment periods, from the other treaties."""
        if not has_cover(self.treaties):
            return None
        subject = self.retained - self.unceded.sum(axis=0) if self.subject is None else self.subject
        return recovered_from(subject, self.treaties)

    @property
    def notes(self) -> tuple[str, ...]:
        own = (treaty.note(terms) for treaty, terms in _in_force(self.treaties))
        return *own, _PROJECTED if self.net else _NO_EXCESS, _LEFT_OUT

    def shared_out(self, before: Floats, recovered: Floats) -> Floats:
        """Origins × payment periods: the net means, of the means `before` these treaties.

        What is `recovered` in each period is shared by the protected origins' retained payments.
        """
        covered = (before - self.unceded) * self.shares[:, None]
        sizes = (np.abs(covered) + np.finfo(float).tiny) * self.protected[:, None]
        return covered + self.unceded - sizes / sizes.sum(axis=0) * recovered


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


def protected_origins(triangle: Triangle, treaties: Reinsurance | None) -> Mask:
    """Those that the treaties on the whole run-off act on. Raises InputError."""
    protected = np.ones(triangle.shape[0], dtype=bool)
    for treaty, terms in _in_force(treaties):
        if treaty.protects:
            protected &= treaty.protects(triangle, terms)
    return protected


def has_cover(treaties: Reinsurance | None) -> bool:
    """Whether any treaty acts on the whole run-off."""
    return any(treaty.recovers for treaty, _ in _in_force(treaties))


def recovered_from(subject: Floats, treaties: Reinsurance | None) -> Floats:
    """What those treaties pay on these payments. Both are draws × payment periods."""
    recovered = np.zeros_like(subject)
    for treaty, terms in _in_force(treaties):
        if treaty.recovers:
            recovered += treaty.recovers(subject - recovered, terms)
    return recovered


def reinsure(
    triangle: Triangle,
    treaties: Reinsurance | None,
    share_of: Callable[[Floats], Floats],
    unceded: Floats,
    net: NetDraws | None = None,
) -> Reinsured:
    """The arguments are those of `Reinsured`. Raises InputError."""
    shares, protected = retained_shares(triangle, treaties), protected_origins(triangle, treaties)
    return Reinsured(treaties, shares, protected, share_of, unceded, net)

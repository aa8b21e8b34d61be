"""`large_losses: {threshold: ...}`: the claims that have passed it, and the IBNR of such claims.

The young origins do not yet show all their large claims, and the old ones do. So a fit without the
claims that were found leaves out those still to come, and this module provides for them.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np
from pydantic.json_schema import SkipJsonSchema

from rjres.adjustments.loss_history import History
from rjres.adjustments.protocol import Reserving
from rjres.arrays import Floats, Mask
from rjres.models.classical.earned import shares_of
from rjres.schema import Positive, SpecBlock
from rjres.triangle import Triangle

_LEAST_SHAPE = 0.05
"""Of a gamma. Below it, a sample's mean rests on a handful of draws."""


class FoundClaim(SpecBlock):
    """A claim of the list, with an amount for each column that its origin has lived through."""

    number: str
    origin: str
    paid: tuple[float, ...]
    case_reserves: tuple[float, ...] | None = None
    """None where the segment has no reported claims."""
    gross: tuple[float, ...] | None = None
    """Where those are net of a treaty: the amounts to date that are set against the threshold."""

    @property
    def to_date(self) -> Floats:
        """Its reported amount at the end of each period, or its paid amount if that is more."""
        return np.asarray(np.cumsum(self.paid) + np.maximum(self.case_reserves or 0, 0))

    def net(self, kept: Callable[[Floats], Floats]) -> Self:
        """`kept` gives what the insurer bears of amounts to date."""
        paid = kept(np.cumsum(self.paid))
        held = self.case_reserves and tuple((kept(self.to_date) - paid).tolist())
        payments, gross = tuple(np.diff(paid, prepend=0).tolist()), tuple(self.to_date.tolist())
        return self.model_copy(update={"paid": payments, "case_reserves": held, "gross": gross})

    def history(self, triangle: Triangle) -> History:
        paid, held = np.zeros((2, triangle.shape[1]))
        paid[: len(self.paid)] = self.paid
        held[: len(self.paid)] = np.maximum(self.case_reserves or 0, 0)
        row = triangle.origins.index(self.origin)
        return History(row, paid, held, float(held[len(self.paid) - 1]))

    def passes(self, threshold: float) -> int | None:
        """The first column at whose end its paid or reported amount is above the threshold."""
        above = np.flatnonzero(np.array(self.gross or self.to_date) > threshold * (1 + 1e-12))
        return int(above[0]) if above.size else None


class Threshold(SpecBlock):
    """Finds the large claims in the segment's claim list."""

    threshold: Positive
    """A claim is large once its paid or reported amount has been above this at a period's end."""
    ibnr: bool = True
    """Whether to provide for the claims that will pass it later, and for the development of those
    that have. Turn it off only if you hold that elsewhere."""
    claims: SkipJsonSchema[tuple[FoundClaim, ...]] = ()
    """What the run found. It is stored with the job, and is no key of the spec."""

    def keeping(self, claims: tuple[FoundClaim, ...]) -> Self:
        """With those of these claims that pass the threshold."""
        kept = tuple(each for each in claims if each.passes(self.threshold) is not None)
        return self.model_copy(update={"claims": kept})


@dataclass(frozen=True)
class LargeFuture:
    """By origin: what large claims will cost beyond today's case reserves."""

    ibnr: Floats
    next_year: Floats
    """The variance of the change that the next year brings."""
    later: Floats


def large_future(reserving: Reserving, terms: Threshold) -> LargeFuture:
    """The additive method, on what the large claims stood at in each past period.

    A claim stands at its reported amount once it has passed the threshold. Until then the fit held
    it among the other claims, so it stands at its payments times the chain ladder's factor.
    An origin's exposure is its ultimate without the large claims.
    """
    whole, rest = reserving.prepared.whole, reserving.prepared.attritional.triangle
    payments, earned = reserving.payments, shares_of(rest, whole.earned)
    ultimates = np.maximum(rest.latest + payments.means.sum(axis=1), 0)
    exposure = np.divide(ultimates, earned, out=np.zeros_like(earned), where=earned > 0)
    known, hidden, held = np.zeros(rest.shape), np.zeros(rest.shape), np.zeros(rest.shape[0])
    for claim in terms.claims:
        history = claim.history(rest)
        is_large = np.arange(rest.shape[1]) >= (claim.passes(terms.threshold) or 0)
        known[history.row] += is_large * (history.paid.cumsum() + history.case_reserves)
        hidden[history.row] += ~is_large * history.paid.cumsum()
        held[history.row] += history.outstanding

    pairs = rest.observed[:, 1:] & rest.observed[:, :-1]
    hidden *= _factors_to_last(rest, pairs)
    changes = np.diff(known + hidden, axis=1) * pairs
    ahead = np.arange(1, rest.shape[1]) >= rest.elapsed[:, None]
    rows, latest = np.arange(len(earned)), np.maximum(rest.elapsed - 1, 0)
    # Row i holds every origin's exposure as it looked at origin i's age, so that like meets like.
    as_young = exposure + hidden[:, latest].T
    rates = _ratio(np.broadcast_to(changes.sum(axis=0), ahead.shape), as_young @ pairs)
    seen = rest.observed[:, latest].T
    so_far = _ratio((known[:, latest].T * seen).sum(axis=1), (as_young * seen).sum(axis=1))
    # The older origins' changes include claims that had yet to occur at this age.
    ibnr = exposure * (earned * (ahead * rates).sum(axis=1) - (1 - earned) * so_far)
    if whole.reported is None:
        costs = known[rows, latest] + ibnr
        ibnr += [payments.tail_on(row, max(costs[row], 0)).sum() for row in range(len(rows))]

    past = exposure @ pairs
    misses = changes - np.outer(exposure, _ratio(changes.sum(axis=0), past))
    squares = _ratio(misses**2, exposure[:, None]) * pairs
    spread = _ratio(squares.sum(axis=0), pairs.sum(axis=0) - 1.0)
    # The rates' own error is shared by the origins. It is added to each, to get the total right.
    variances = np.outer(ultimates, spread * (1 + _ratio(ultimates @ ahead, past))) * ahead
    is_soon = ahead.cumsum(axis=1) <= rest.calendar.periods_per_year
    soon = (variances * is_soon).sum(axis=1)
    return LargeFuture(np.maximum(ibnr, -held), soon, variances.sum(axis=1) - soon)


def add_large_future(reserving: Reserving, terms: Threshold) -> Floats:
    """Add the claims' case reserves and the IBNR, paid as the origin pays. Gives the IBNR.

    With the IBNR comes its uncertainty: a gamma factor of mean 1 on all of an origin's payments for
    next year's news, and another on the payments after that year for the later news.
    """
    payments, triangle = reserving.payments, reserving.triangle
    nothing = np.zeros(triangle.shape[0])
    future = (
        large_future(reserving, terms) if terms.ibnr else LargeFuture(nothing, nothing, nothing)
    )
    totals = future.ibnr.copy()
    for history in (claim.history(triangle) for claim in terms.claims):
        totals[history.row] += history.outstanding
    for row in np.flatnonzero(totals > 0).tolist():
        amounts = totals[row] * payments.timing(row)
        if not terms.ibnr:
            payments.add(row, amounts)
            continue
        rng = reserving.stream.child("large claims", triangle.origins[row]).generator()
        is_soon = np.arange(len(amounts)) < payments.first(row) + triangle.calendar.periods_per_year
        soon, later = amounts * is_soon, amounts * ~is_soon
        first = _factors(rng, totals[row] ** 2, future.next_year[row], payments.draws)
        square = later.sum() ** 2 * (1 + future.next_year[row] / totals[row] ** 2)
        both = first * _factors(rng, square, future.later[row], payments.draws)
        payments.add(row, soon, first)
        payments.add(row, later, both / both.mean())
    return future.ibnr


def _factors(rng: np.random.Generator, square: float, variance: float, draws: int) -> Floats:
    """Gamma draws, scaled to a mean of exactly 1, whose variance is `variance` / `square`."""
    if not (variance > 0 and square > 0 and draws > 1):
        return np.ones(draws)
    drawn = rng.gamma(max(square / variance, _LEAST_SHAPE), size=draws)
    return drawn / drawn.mean()


def _factors_to_last(triangle: Triangle, pairs: Mask) -> Floats:
    """The volume-weighted chain ladder's, from each column to the last."""
    paid = triangle.increments.cumsum(axis=1)
    steps = _ratio((np.diff(paid, axis=1) * pairs).sum(axis=0), (paid[:, :-1] * pairs).sum(axis=0))
    return np.append(np.cumprod(1 + steps[::-1])[::-1], 1.0)


def _ratio(top: Floats, bottom: Floats) -> Floats:
    """0 where there is nothing to divide by."""
    return np.divide(top, bottom, out=np.zeros(top.shape), where=bottom > 0)

"""A segment's amounts by the years of S.19.01: origin year N-k, and development year."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np

from rjres.arrays import Floats, Mask
from rjres.declarations import Money
from rjres.results.figures import OriginReserve
from rjres.results.run import SegmentResult, TriangleRecord
from rjres.results.years import Years

YEARS = 15
"""Origin years N-15 and earlier are the Prior row, and development stops at `15 & +`."""

Cession = Literal["gross", "ceded", "net"]


@dataclass(frozen=True)
class YearlyAmounts:
    """Amounts by origin, then by how many years ago they were paid or held."""

    amounts: Annotated[Floats, Money("Amounts")]
    """NaN where the amount exists and is not known."""
    filled: Mask
    discounted: Annotated[Floats | None, Money("Discounted")] = None
    """By origin, of what is held at the valuation date."""

    def scaled(self, factors: Floats) -> "YearlyAmounts":
        """Each origin's amounts times its factor."""
        discounted = None if self.discounted is None else self.discounted * factors
        return YearlyAmounts(self.amounts * factors[:, None], self.filled, discounted)

    def less(self, other: "YearlyAmounts") -> "YearlyAmounts":
        """Cell by cell."""
        discounted = None
        if self.discounted is not None and other.discounted is not None:
            discounted = self.discounted - other.discounted
        return YearlyAmounts(self.amounts - other.amounts, self.filled, discounted)


class SegmentYears(Years):
    """The blocks of one segment, in its own currency."""

    def __init__(self, segment: SegmentResult, record: TriangleRecord) -> None:
        super().__init__(record)
        self._segment, self._record = segment, record

    def paid(self, share: Cession) -> YearlyAmounts | None:
        """None if a development period lies in two years."""
        record, kept = self._record, self._segment.net_triangle
        if (self.year_end - record.first_age_months) % record.development_months:
            return None
        gross = self._by_year(_increments(record), self.observed)
        net = self._by_year(_increments(kept), self.observed) if kept else self._retained(gross)
        return _side(share, gross, net)

    def best_estimate(self, share: Cession) -> YearlyAmounts | None:
        """Today's, and that of each earlier year end which the closes have handed on.

        The discounted figures are after the adjustment for the reinsurer's default.
        """
        segment, net = self._segment, self._segment.net
        if not segment.by_origin:
            return None
        gross = np.array([(o.mean, o.discounted) for o in segment.by_origin], dtype=float)
        kept = np.array([(o.mean, o.discounted) for o in net.by_origin]) if net else gross
        if net and net.default_adjustment:
            ceded = np.abs(gross[:, 1] - kept[:, 1])
            kept[:, 1] += net.default_adjustment * ceded / ceded.sum()

        def block(today: Floats, figure: str) -> YearlyAmounts:
            amounts, filled = self.earlier(segment.history, figure)
            amounts[:, 0], filled[:, 0] = today[:, 0], True
            return YearlyAmounts(amounts, filled, today[:, 1])

        return _side(share, block(gross, "reserve"), block(kept, "net_reserve"))

    def case_reserves(self, share: Cession) -> YearlyAmounts | None:
        """Reported less paid at each year end, and discounted as each origin's reserve is."""
        segment = self._segment
        if segment.reported is None or not segment.by_origin:
            return None
        held = [origin.case_reserves for origin in segment.by_origin]
        gross = self._balances(self._record, segment.reported, held)
        if segment.net is None or segment.net_triangle is None:
            return _side(share, gross, self._retained(gross))
        if segment.net_reported is None:
            return gross if share == "gross" else None
        held = [origin.case_reserves for origin in segment.net.by_origin]
        return _side(share, gross, self._balances(segment.net_triangle, segment.net_reported, held))

    def _balances(
        self, paid: TriangleRecord, reported: TriangleRecord, latest: list[float | None]
    ) -> YearlyAmounts:
        claims, held = _increments(reported), np.array(latest, dtype=float)
        balances = np.nancumsum(claims, axis=1) - np.nancumsum(_increments(paid), axis=1)
        balances[np.isnan(claims)] = math.nan
        ended = self.observed & ((self.year_end - self.ends) % 12 == 0) & (self.ends < self.now)
        past = self._by_year(balances, ended)
        past.amounts[:, 0], past.filled[:, 0] = held, True
        return YearlyAmounts(past.amounts, past.filled, held * np.array(list(self._discounts())))

    def _discounts(self) -> Iterator[float]:
        """An origin with next to no reserve has no pattern, so it is paid in the next period."""
        factors = [flow.discount_factor for flow in self._segment.cash_flows] or [1.0]

        def own(origin: OriginReserve) -> float:
            ratio = (origin.discounted or 0.0) / origin.mean if origin.mean > 0 else math.nan
            return ratio if min(factors) <= ratio <= max(factors) else factors[0]

        return map(own, self._segment.by_origin)

    def _retained(self, gross: YearlyAmounts) -> YearlyAmounts:
        """After the quota share, for a segment whose record has no net triangle."""
        if (net := self._segment.net) is None:
            return gross
        shares = {origin.origin: origin.retained for origin in net.by_origin}
        return gross.scaled(np.array([shares.get(origin, math.nan) for origin in self.origins]))

    def _by_year(self, values: Floats, chosen: Mask) -> YearlyAmounts:
        shape = len(self.ages), int(self.ages.max()) + 1
        amounts, filled = np.zeros(shape), np.zeros(shape, dtype=bool)
        places = np.nonzero(chosen)[0], (self.year_end - self.ends[chosen]) // 12
        np.add.at(amounts, places, values[chosen])
        filled[places] = True
        return YearlyAmounts(amounts, filled)


def _increments(record: TriangleRecord) -> Floats:
    return np.array(record.increments, dtype=float)


def _side(share: Cession, gross: YearlyAmounts, net: YearlyAmounts) -> YearlyAmounts:
    return {"gross": gross, "net": net, "ceded": gross.less(net)}[share]

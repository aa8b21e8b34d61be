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


class SegmentYears:
    """Annual origins keep their own years. Finer ones are added into years that end today."""

    def __init__(self, segment: SegmentResult, record: TriangleRecord) -> None:
        self._segment, self._record = segment, record
        self._paid = np.array(record.increments, dtype=float)
        rows, columns = np.arange(len(self._paid))[:, None], np.arange(self._paid.shape[1])
        self._observed = ~np.isnan(self._paid)
        # When each cell ends, in months from the start of the first origin.
        self._ends = (
            rows * record.origin_months
            + record.first_age_months
            + columns * record.development_months
        )
        self._now = int(self._ends[self._observed].max(initial=0))
        self.months_run = self._now % 12 if record.origin_months == 12 else 0
        """Of year N, if it has not ended."""
        self._year_end = self._now + -self.months_run % 12
        self.ages = np.maximum((self._year_end - 1 - rows[:, 0] * record.origin_months) // 12, 0)
        """Each origin's k, of year N-k."""

    def paid(self, share: Cession) -> YearlyAmounts | None:
        """None if a development period lies in two years."""
        record = self._record
        if (self._year_end - record.first_age_months) % record.development_months:
            return None
        return self._by_year(self._paid, self._observed).scaled(self._quota(share))

    def best_estimate(self, share: Cession) -> YearlyAmounts | None:
        """The latest diagonal alone: a run does not know what earlier closes held."""
        if not (origins := self._segment.by_origin):
            return None
        gross = np.array([(origin.mean, origin.discounted) for origin in origins], dtype=float)
        net = self._segment.net
        kept = np.array([(o.mean, o.discounted) for o in net.by_origin]) if net else gross
        return self._latest(*{"gross": gross, "net": kept, "ceded": gross - kept}[share].T)

    def case_reserves(self, share: Cession) -> YearlyAmounts | None:
        """Reported less paid at each year end, and discounted as each origin's reserve is."""
        segment = self._segment
        if segment.reported is None or not segment.by_origin:
            return None
        reported = np.array(segment.reported.increments, dtype=float)
        balances = np.nancumsum(reported, axis=1) - np.nancumsum(self._paid, axis=1)
        balances[np.isnan(reported)] = math.nan
        ended = (
            self._observed & ((self._year_end - self._ends) % 12 == 0) & (self._ends < self._now)
        )
        past = self._by_year(balances, ended)
        held = np.array([origin.case_reserves for origin in segment.by_origin], dtype=float)
        latest = self._latest(held, held * np.array(list(self._discounts())))
        block = YearlyAmounts(
            past.amounts + latest.amounts, past.filled | latest.filled, latest.discounted
        )
        return block.scaled(self._quota(share))

    def _discounts(self) -> Iterator[float]:
        """An origin with next to no reserve has no pattern, so it is paid in the next period."""
        factors = [flow.discount_factor for flow in self._segment.cash_flows] or [1.0]

        def own(origin: OriginReserve) -> float:
            ratio = (origin.discounted or 0.0) / origin.mean if origin.mean > 0 else math.nan
            return ratio if min(factors) <= ratio <= max(factors) else factors[0]

        return map(own, self._segment.by_origin)

    def _quota(self, share: Cession) -> Floats:
        net = self._segment.net
        kept = np.ones(len(self.ages))
        if net:
            shares = {origin.origin: origin.retained for origin in net.by_origin}
            kept = np.array([shares.get(origin, math.nan) for origin in self._record.origins])
        return {"gross": np.ones(len(kept)), "net": kept, "ceded": 1 - kept}[share]

    def _empty(self) -> tuple[Floats, Mask]:
        shape = len(self.ages), int(self.ages.max()) + 1
        return np.zeros(shape), np.zeros(shape, dtype=bool)

    def _by_year(self, values: Floats, chosen: Mask) -> YearlyAmounts:
        amounts, filled = self._empty()
        places = np.nonzero(chosen)[0], (self._year_end - self._ends[chosen]) // 12
        np.add.at(amounts, places, values[chosen])
        filled[places] = True
        return YearlyAmounts(amounts, filled)

    def _latest(self, held: Floats, discounted: Floats) -> YearlyAmounts:
        amounts, filled = self._empty()
        amounts[:, 0], filled[:, 0] = held, True
        return YearlyAmounts(amounts, filled, discounted)

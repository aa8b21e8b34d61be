"""A segment's origins and earlier closes by year, for S.19.01 and the claims development table."""

import math
from collections.abc import Sequence

import numpy as np

from rjres.arrays import Floats, Mask
from rjres.results.history import EarlierClose, OriginEstimate
from rjres.results.run import SegmentResult, TriangleRecord


def estimates_of(segment: SegmentResult) -> tuple[OriginEstimate, ...]:
    """What this close holds for each origin. Nothing, if it gave no provision."""
    if segment.solvency is None:
        return ()
    kept = {origin.origin: origin for origin in segment.net.by_origin} if segment.net else {}
    estimates = []
    for gross in (each for each in segment.by_origin if each.origin not in segment.unreserved):
        net, discounted = kept.get(gross.origin), gross.discounted or 0.0
        paid = gross.latest * (net.retained if net else 1.0)
        paid = paid if net is None or net.paid is None else net.paid
        estimates.append(
            OriginEstimate(
                origin=gross.origin,
                reserve=gross.mean,
                discounted=discounted,
                ultimate=gross.ultimate,
                net_reserve=net.mean if net else gross.mean,
                net_discounted=net.discounted if net else discounted,
                net_ultimate=paid + net.mean if net else gross.ultimate,
            )
        )
    return tuple(estimates)


class Years:
    """Annual origins keep their own years. Finer ones are added into years that end today."""

    def __init__(self, record: TriangleRecord) -> None:
        self.origins = record.origins
        self.observed = ~np.isnan(np.array(record.increments, dtype=float))
        starts = np.arange(len(self.observed)) * record.origin_months
        ages = np.arange(self.observed.shape[1]) * record.development_months
        self.ends = starts[:, None] + record.first_age_months + ages
        """When each cell ends, in months from the start of the first origin."""
        self.now = int(self.ends[self.observed].max(initial=0))
        self.months_run = self.now % 12 if record.origin_months == 12 else 0
        """Of year N, if it has not ended."""
        self.year_end = self.now + -self.months_run % 12
        self.ages = np.maximum((self.year_end - 1 - starts) // 12, 0)
        """Each origin's k, of year N-k."""

    def earlier(self, history: Sequence[EarlierClose], figure: str) -> tuple[Floats, Mask]:
        """A figure of `OriginEstimate` by origin and by years ago; and the cells that exist.

        Those are the origin's earlier year ends. One that no close gave is NaN, and the others,
        which include today's, are 0.
        """
        years_ago = np.arange(self.ages.max() + 1)
        exists = (years_ago > 0) & (years_ago <= self.ages[:, None])
        amounts = np.full(exists.shape, math.nan)
        for close in history:
            years, months = divmod(close.months_ago + self.year_end - self.now, 12)
            if not months and years < len(years_ago):
                held = {each.origin: getattr(each, figure) for each in close.by_origin}
                amounts[:, years] = [held.get(origin, math.nan) for origin in self.origins]
        return np.where(exists, amounts, 0.0), exists

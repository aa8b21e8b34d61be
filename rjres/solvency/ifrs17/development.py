"""The claims development table of paragraph 130."""

import math
from collections.abc import Sequence

import numpy as np

from rjres.results.ifrs17 import ClaimsDevelopment, DevelopmentYear
from rjres.results.run import SegmentResult
from rjres.results.years import Years, estimates_of

MOST_YEARS = 10
"""The standard asks for no more."""


def claims_development(segment: SegmentResult, side: str = "") -> ClaimsDevelopment:
    """Of the gross claims or, with the `side` "net_", of the net ones."""
    assert segment.triangle is not None
    years, today = Years(segment.triangle), {each.origin: each for each in estimates_of(segment)}
    ultimate, reserve = (
        np.array([getattr(today.get(origin), side + name, math.nan) for origin in years.origins])
        for name in ("ultimate", "reserve")
    )
    ultimates = years.earlier(segment.history, side + "ultimate")[0]
    ultimates[:, 0] = ultimate
    rows = []
    for age in sorted(set(years.ages[years.ages < MOST_YEARS].tolist()), reverse=True):
        own = years.ages == age
        labels = [origin for origin, is_in in zip(years.origins, own, strict=True) if is_in]
        estimates = ultimates[own, age::-1].sum(axis=0).tolist()
        rows.append(
            DevelopmentYear(
                origin=labels[0] if len(labels) == 1 else f"{labels[0]} to {labels[-1]}",
                years_ago=age,
                ultimates=tuple(None if math.isnan(each) else each for each in estimates),
                paid=float(np.nansum((ultimate - reserve)[own])),
                reserve=float(np.nansum(reserve[own])),
            )
        )
    older = float(np.nansum(reserve[years.ages >= MOST_YEARS]))
    return ClaimsDevelopment(years=tuple(rows), older_reserve=older)


def total_development(tables: Sequence[ClaimsDevelopment]) -> ClaimsDevelopment:
    """Of segments whose years end together. An estimate is given only if all of them have it."""
    rows = []
    for age in sorted({year.years_ago for table in tables for year in table.years}, reverse=True):
        parts = [year for table in tables for year in table.years if year.years_ago == age]
        columns = zip(*(part.ultimates for part in parts), strict=True)
        rows.append(
            DevelopmentYear(
                origin=min((part.origin for part in parts), key=len),
                years_ago=age,
                ultimates=tuple(None if None in each else sum(each) for each in columns),
                paid=sum(part.paid for part in parts),
                reserve=sum(part.reserve for part in parts),
            )
        )
    older = sum(table.older_reserve for table in tables)
    return ClaimsDevelopment(years=tuple(rows), older_reserve=older)

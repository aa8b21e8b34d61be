"""Simulate a book of claims, and present it at any date and grain."""

import zlib
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.random import Generator

from rjres.arrays import Floats
from validation.claims.catalogue import KINDS
from validation.claims.histories import Claims, Transactions, draw_histories, lognormal
from validation.claims.kinds import ClaimType, Kind
from validation.claims.means import expected_payments
from validation.claims.triangles import Grid, Triangles

LEVEL_PERSISTENCE = 0.6
"""The correlation of one accident year's log frequency level with the next one's."""


@dataclass(frozen=True, eq=False)
class Book:
    """Every claim that has happened by the valuation date, reported or not, with its whole life."""

    kind: Kind
    claims: Claims
    transactions: Transactions
    expected_counts: Floats
    """By type and accident month, given the years' levels and the catastrophes."""
    premium: Floats
    """Earned in each month."""

    @property
    def months(self) -> int:
        """The valuation date is the end of this many months."""
        return len(self.premium)

    def as_at(self, months: int) -> Self:
        """The same book at an earlier valuation date, without the accidents after it."""
        if not 0 < months <= self.months:
            raise ValueError(f"the book has {self.months} months, so cannot be valued at {months}")
        kept = self.claims.accident < months
        rows = kept[self.transactions.claim]
        transactions = Transactions(*(column[rows] for column in self.transactions))
        return replace(
            self,
            claims=Claims(*(column[kept] for column in self.claims)),
            transactions=transactions._replace(claim=(kept.cumsum() - 1)[transactions.claim]),
            expected_counts=self.expected_counts[:, :months],
            premium=self.premium[:months],
        )

    def triangles(
        self, origin_months: int | None = None, development_months: int | None = None
    ) -> Triangles:
        """At the kind's own grain unless told. Development follows the origins unless told."""
        origin_months = origin_months or self.kind.grain
        development_months = development_months or origin_months
        grid = Grid(self.months, origin_months, development_months, self.kind.start_year)
        expected = expected_payments(self.kind, self.expected_counts)
        accident, lag = np.indices(expected.shape[1:])
        width = int(max(grid.column(accident, accident + lag).max() + 1, grid.elapsed[0]))
        mean_paid, mean_recovered = (
            grid.add_up(accident, accident + lag, side, width) for side in expected
        )
        rows = self.transactions
        paid, recovered, movements = (
            grid.add_up(self.claims.accident[rows.claim], rows.month, amounts, width)
            for amounts in (rows.paid, rows.recovered, rows.case_movement)
        )
        return Triangles(
            grid,
            paid=np.round(paid - recovered, 2),
            recovered=np.round(recovered, 2),
            case_reserves=np.round(movements.cumsum(axis=1), 2) + 0.0,
            mean=mean_paid - mean_recovered,
            mean_recovered=mean_recovered,
            premium=np.round(grid.by_origin(self.premium), 2),
            earned=grid.by_origin(np.ones(self.months)) / origin_months,
        )


def simulate(kind: Kind | str, seed: int) -> Book:
    """A book of that kind, or of the kind of that name in `KINDS`."""
    kind = KINDS[kind] if isinstance(kind, str) else kind
    root = np.random.default_rng([seed, zlib.crc32(kind.name.encode())])
    rng, *streams = root.spawn(1 + len(kind.types))
    exposure = (1 + kind.growth) ** (np.arange(kind.months) / 12) / 12
    levels = _levels(rng, kind)
    counts = np.array(
        [t.frequency * exposure * levels * _timing(rng, t, kind.months) for t in kind.types]
    )
    claims, transactions, numbered = [], [], 0
    for index, stream in enumerate(streams):
        drawn, rows = draw_histories(stream, kind, index, counts[index])
        claims.append(drawn)
        transactions.append(rows._replace(claim=rows.claim + numbered))
        numbered += len(drawn.accident)
    # Premium follows exposure and the trends in cost, but no season, level or catastrophe.
    priced = np.outer([t.frequency for t in kind.types], exposure)
    paid, recovered = expected_payments(kind, priced).sum(axis=2)
    return Book(
        kind,
        Claims(*map(np.concatenate, zip(*claims, strict=True))),
        Transactions(*map(np.concatenate, zip(*transactions, strict=True))),
        counts,
        np.round((paid - recovered) / kind.loss_ratio, 2),
    )


def _levels(rng: Generator, kind: Kind) -> Floats:
    """Each month's frequency level: a stationary log-normal AR(1) by year, with mean 1."""
    normal = rng.standard_normal(-(-kind.months // 12))
    for year in range(1, len(normal)):
        fresh = np.sqrt(1 - LEVEL_PERSISTENCE**2) * normal[year]
        normal[year] = LEVEL_PERSISTENCE * normal[year - 1] + fresh
    return np.repeat(np.exp(kind.level_sd * normal - kind.level_sd**2 / 2), 12)[: kind.months]


def _timing(rng: Generator, claim_type: ClaimType, months: int) -> Floats:
    """Each month's frequency over the average month's, from the season and any catastrophes."""
    angle = 2 * np.pi * (np.arange(months) + 1 - claim_type.peak_month) / 12
    season = 1 + claim_type.season * np.cos(angle)
    if not claim_type.events_per_year:
        return season
    rate = claim_type.events_per_year / 12
    events = np.repeat(np.arange(months), rng.poisson(rate * season))
    return np.bincount(events, lognormal(rng, claim_type.event_cv, len(events)), months) / rate

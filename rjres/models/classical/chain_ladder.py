"""The chain ladder, by volume-weighted development factors."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from rjres.arrays import Floats, Mask
from rjres.errors import NotApplicableError
from rjres.models.classical.earned import earned_reserves
from rjres.results.classical import ChainLadder, OriginBenchmark
from rjres.text import listing
from rjres.triangle import Triangle

_ROUNDING = 1e-12
"""Relative: what binary arithmetic leaves of amounts that cancel."""


@dataclass(frozen=True)
class LinkChoice:
    """How the factors are found. Step j leads from column j to column j + 1."""

    last: int | None = None
    """Each step uses only the latest so many of the link ratios that are left."""
    simple: bool = False
    """Whether a factor is the plain mean of the link ratios that start from a positive amount."""
    omitted: Mask | None = None
    """Origins × steps."""
    overrides: Mapping[int, float] = field(default_factory=dict)
    """By step."""


USUAL = LinkChoice()


@dataclass(frozen=True)
class Ladder:
    """Step j leads from column j to column j + 1."""

    cumulative: Floats
    """Origins × columns, completed by the factors."""
    links: Mask
    """Origins × steps: the link ratios that the factors rest on."""
    ahead: Mask
    """Origins × steps: those still to come."""
    volumes: Floats
    """By step: the factor's denominator, or 0 where there is no estimate."""
    factors: Floats
    """1 where there is no estimate."""
    notes: tuple[str, ...]

    @property
    def exposure(self) -> Floats:
        """Origins × steps: the amount that each step to come starts from."""
        return np.where(self.ahead, self.cumulative[:, :-1], 0.0)

    @property
    def reserves(self) -> Floats:
        return self.exposure @ (self.factors - 1)


def chain_ladder(triangle: Triangle, earned: Floats | None = None) -> ChainLadder:
    """The reserve up to the last column, for the earned share of each origin."""
    ladder = fit_ladder(triangle)
    reserves = earned_reserves(triangle, ladder.reserves, earned)
    used = (ladder.volumes > 0) | ladder.exposure.any(axis=0)
    return ChainLadder(
        mean=float(reserves.sum()),
        by_origin=tuple(map(OriginBenchmark, triangle.origins, reserves.tolist())),
        factors=tuple(float(f) if u else None for f, u in zip(ladder.factors, used, strict=True)),
        notes=ladder.notes,
    )


def reported_chain_ladder(
    paid: Triangle, reported: Triangle, earned: Floats | None = None
) -> ChainLadder:
    """The ultimates that reported claims develop to, less what is paid."""
    result = chain_ladder(reported, earned)
    unpaid = np.array([row.mean for row in result.by_origin]) + reported.latest - paid.latest
    by_origin = tuple(map(OriginBenchmark, paid.origins, unpaid.tolist()))
    return replace(result, mean=float(unpaid.sum()), by_origin=by_origin)


def fit_ladder(triangle: Triangle, choice: LinkChoice = USUAL) -> Ladder:
    """The factors and the completed triangle. Raises NotApplicableError."""
    if triangle.shape[1] < 2:
        raise NotApplicableError("The chain ladder needs at least two development periods.")
    cumulative = triangle.increments.cumsum(axis=1)
    # A recovery that cancels a payment must leave zero in any currency unit.
    cumulative[np.abs(cumulative) < _ROUNDING * np.abs(triangle.increments).cumsum(axis=1)] = 0
    ahead = triangle.future()[:, 1:]
    links = _chosen(triangle, cumulative, choice)
    starts, ends = (np.where(links, c, 0.0) for c in (cumulative[:, :-1], cumulative[:, 1:]))
    volumes = starts.sum(axis=0)
    volumes[volumes <= _ROUNDING * np.abs(starts).sum(axis=0)] = 0
    factors = np.divide(ends.sum(axis=0), volumes, out=np.ones_like(volumes), where=volumes > 0)
    if choice.simple:
        ratios = np.divide(ends, starts, out=np.zeros_like(ends), where=starts > 0)
        np.divide(ratios.sum(axis=0), (starts > 0).sum(axis=0), out=factors, where=volumes > 0)
    factors[list(choice.overrides)] = list(choice.overrides.values())
    assumed = []
    for j, factor in enumerate(factors):
        if volumes[j] == 0 and j not in choice.overrides and cumulative[ahead[:, j], j].any():
            _require_idle(triangle, j, cumulative[links[:, j], j : j + 2])
            assumed.append(triangle.developments[j])
        cumulative[ahead[:, j], j + 1] = factor * cumulative[ahead[:, j], j]
    return Ladder(cumulative, links, ahead, volumes, factors, _notes(triangle, assumed))


def _chosen(triangle: Triangle, cumulative: Floats, choice: LinkChoice) -> Mask:
    links = usable_links(triangle)
    if choice.omitted is not None:
        links &= ~choice.omitted
    if choice.last is not None:
        # An origin that holds nothing at either end has no link ratio to count among the latest.
        counts = links & ((cumulative[:, :-1] != 0) | (cumulative[:, 1:] != 0))
        links &= (counts[::-1].cumsum(axis=0)[::-1] - counts) < choice.last
    return links


def usable_links(triangle: Triangle) -> Mask:
    """The steps whose two cumulative amounts are known, less those that end in an exclusion."""
    observed = triangle.observed
    after_gap = observed[:, 1:] & ~observed[:, :-1]
    lost = np.cumsum(after_gap & ~triangle.lumped[:, 1:], axis=1) > 0
    unknown = lost[:, -1] & (triangle.elapsed < triangle.shape[1])
    if unknown.any():
        origins = listing([triangle.origins[i] for i in np.flatnonzero(unknown)])
        raise NotApplicableError(
            f"Development factors need cumulative amounts, and earlier increments are missing for "
            f"origin {origins}. The ODP benchmark gives the chain ladder on the known cells."
        )
    links = observed[:, :-1] & triangle.used[:, 1:] & ~lost
    # No link ratio ends in the first column, so its exclusion drops the one that starts there.
    links[:, 0] &= ~triangle.excluded[:, 0]
    return links


def _require_idle(triangle: Triangle, step: int, linked: Floats) -> None:
    """A factor without volume can be taken as 1 only if its origins are all empty."""
    start, end = triangle.developments[step : step + 2]
    if len(linked) == 0:
        raise NotApplicableError(
            f"No link ratio from development {start} to {end} is left, so that factor cannot "
            "be estimated."
        )
    if linked.any():
        raise NotApplicableError(
            f"The factor from development {start} to {end} divides by a cumulative amount of "
            "zero or less."
        )


def _notes(triangle: Triangle, assumed: list[str]) -> tuple[str, ...]:
    notes = []
    if triangle.excluded.any():
        notes.append(
            "The link ratio into each excluded cell is left out. Its amount stays in the "
            "cumulative that later factors apply to."
        )
    if assumed:
        notes.append(
            f"The factor from development {listing(assumed)} is taken as 1, because the origins "
            "that reached it hold nothing."
        )
    return tuple(notes)

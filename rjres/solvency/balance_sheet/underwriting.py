"""Underwriting capital in each future year: Articles 114 to 117, and 144 to 148.

Every array is by year, from the valuation date.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from rjres.arrays import Floats
from rjres.results.figures import Solvency
from rjres.results.run import SegmentResult
from rjres.solvency.capital import SIGMAS_HELD, floored_by_line
from rjres.solvency.dependence import Group, by_formula
from rjres.solvency.lines import SEGMENT_OF_LINE, is_health
from rjres.solvency.settings import PortfolioSettings

_WITH_RESERVE, _WITH_CATASTROPHE = 0.5, 0.25
"""The correlations of premium risk with reserve risk, and of both with catastrophe risk."""


class Charges(NamedTuple):
    """A segment's capital for each of the two risks alone."""

    premium: Floats
    reserve: Floats


@dataclass(frozen=True)
class Underwriting:
    premium: Floats
    reserve: Floats
    premium_and_reserve: Floats
    catastrophe: Floats
    lapse: Floats
    non_life: Floats
    health: Floats
    total: Floats
    by_segment: dict[str, Floats]
    """The premium and reserve capital of each segment's line, shared by its segments' charges."""


def by_year(rows: Sequence[Any], field: str, years: int) -> Floats:
    """That field of yearly records, and nothing after the last of them."""
    return np.pad([getattr(row, field) or 0.0 for row in rows], (0, years - len(rows)))


def joined(first: Floats, second: Floats, correlation: float | Floats) -> Floats:
    """Two amounts of capital together."""
    return np.sqrt(np.maximum(first**2 + 2 * correlation * first * second + second**2, 0))


def underwriting(
    segments: Sequence[SegmentResult],
    reserve_capital: float,
    group: Group,
    settings: PortfolioSettings,
    years: int,
    net: bool,
) -> Underwriting:
    """`reserve_capital` is the total's SCR by the chosen method, gross or `net` likewise."""
    reserve = _reserve(segments, reserve_capital, group, years, net)
    charges = {
        name: Charges(premium, reserve[name])
        for line in _lines(segments)
        for name, premium in _premium(line, years, net).items()
    }
    nil = np.zeros(years)
    modules, catastrophes, lapses = [], [], []
    for health, catastrophe, lapse in (
        (False, settings.catastrophe, settings.lapse),
        (True, settings.health_catastrophe, settings.health_lapse),
    ):
        members = [s for s in segments if is_health(s.line_of_business) == health]
        own = dict.fromkeys(charges, Charges(nil, nil)) | {s.name: charges[s.name] for s in members}
        modules.append(_together(group, own))
        left = _cover_left(members, years)
        catastrophes.append((catastrophe or 0.0) * left)
        lapses.append((lapse or 0.0) * left)
    both, (first, second) = _together(group, charges), modules
    # The spec's correlations need not keep the modules apart, so theirs is read off the total.
    between = np.full(years, settings.health_correlation or 0.0)
    np.divide(both**2 - first**2 - second**2, 2 * first * second, between, where=first * second > 0)
    non_life = np.hypot(joined(first, catastrophes[0], _WITH_CATASTROPHE), lapses[0])
    healthy = joined(np.hypot(second, lapses[1]), catastrophes[1], _WITH_CATASTROPHE)
    return Underwriting(
        premium=_together(group, {n: c._replace(reserve=nil) for n, c in charges.items()}),
        reserve=_together(group, {n: c._replace(premium=nil) for n, c in charges.items()}),
        premium_and_reserve=both,
        catastrophe=catastrophes[0] + catastrophes[1],
        lapse=lapses[0] + lapses[1],
        non_life=non_life,
        health=healthy,
        total=joined(non_life, healthy, between),
        by_segment=_by_segment(segments, charges),
    )


def _lines(segments: Sequence[SegmentResult]) -> Iterable[list[SegmentResult]]:
    """Those of each segment of Annex II or XIV, and then of no line."""
    found = defaultdict(list)
    for segment in segments:
        found[SEGMENT_OF_LINE.get(segment.line_of_business or 0)].append(segment)
    return found.values()


def _reserve(
    segments: Sequence[SegmentResult], total: float, group: Group, years: int, net: bool
) -> dict[str, Floats]:
    """Each segment's reserve capital, scaled so that the formula gives the `total` today.

    Later years add the standard formula's charge on the unexpired cover's claims as they occur.
    """
    provisions: dict[str, Solvency] = {}
    for segment in segments:
        provision = (segment.net or segment if net else segment).solvency
        assert provision
        provisions[segment.name] = provision
    chosen = {
        n: c for n, p in provisions.items() for c in p.capital if c.method == p.capital_method
    }
    floored = floored_by_line(chosen, {s.name: s.line_of_business for s in segments})
    formula = by_formula(group, {name: figure.scr or 0.0 for name, figure in floored.items()})
    scale, found = total / formula if formula else 1.0, {}
    for segment in segments:
        assert segment.risk_drivers
        own, drivers = provisions[segment.name], segment.risk_drivers.years
        kept = (floored[segment.name].scr or 0.0) / (own.scr or 1.0)
        method = "undertaking_specific"
        method = method if own.capital_method == method else "standard_formula"
        sigma = next(c.sigma for c in own.capital if c.method == method) or 0.0
        incurred = by_year(drivers, "net_incurred" if net else "incurred", years)
        earlier = scale * kept * by_year(own.years, "scr", years)
        found[segment.name] = earlier + SIGMAS_HELD * sigma * incurred
    return found


def _premium(line: Sequence[SegmentResult], years: int, net: bool) -> dict[str, Floats]:
    """The larger of two years' premium is that of the whole line: Article 116(3).

    After the first year nothing new is written, so only the unexpired cover has a volume.
    """
    drivers = {s.name: s.risk_drivers for s in line if s.risk_drivers}
    given = [each.premiums for each in drivers.values() if each.premiums]
    growing = sum(each.next_year - each.last_year for each in given) >= 0
    found = {}
    for name, own in drivers.items():
        volume = np.zeros(years)
        if premiums := own.premiums:
            volume = by_year(own.years, "to_earn", years) * (own.retained if net else 1.0)
            volume[0] = (premiums.next_year if growing else premiums.last_year) + premiums.later
            if not net:
                volume[0] = volume[0] / own.retained if own.retained else premiums.gross_last_year
        found[name] = SIGMAS_HELD * (own.premium_sigma or 0.0) * volume
    return found


def _cover_left(segments: Sequence[SegmentResult], years: int) -> Floats:
    """The share of their unexpired cover that is left: 1 today, even if none was given."""
    left = np.zeros(years)
    for drivers in filter(None, (segment.risk_drivers for segment in segments)):
        left += by_year(drivers.years, "to_earn", years)
    return left / left[0] if left[0] else (np.arange(years) == 0).astype(np.float64)


def _pooled(charges: Iterable[Charges]) -> Floats:
    premium, reserve = np.sum(list(charges), axis=0)
    return joined(premium, reserve, _WITH_RESERVE)


def _together(part: Group | str, charges: Mapping[str, Charges]) -> Floats:
    """Segments that move together pool their volumes, and the groups are joined by correlation."""
    if isinstance(part, str):
        return _pooled([charges[part]])
    if part.moves_together and all(isinstance(each, str) for each in part.parts):
        return _pooled(charges[str(each)] for each in part.parts)
    amounts, shared = np.array([_together(each, charges) for each in part.parts]), part.correlation
    if isinstance(shared, np.ndarray):
        return np.sqrt(np.maximum((amounts * (shared @ amounts)).sum(axis=0), 0))
    return np.sqrt(shared * amounts.sum(axis=0) ** 2 + (1 - shared) * (amounts**2).sum(axis=0))


def _by_segment(
    segments: Sequence[SegmentResult], charges: Mapping[str, Charges]
) -> dict[str, Floats]:
    found: dict[str, Floats] = {}
    for line in _lines(segments):
        sizes = {s.name: charges[s.name].premium + charges[s.name].reserve for s in line}
        capital, whole = _pooled(charges[name] for name in sizes), np.sum([*sizes.values()], axis=0)
        found |= {n: capital * size / np.where(whole, whole, 1) for n, size in sizes.items()}
    return found

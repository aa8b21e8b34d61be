"""The risk margin on underwriting, default and operational risk: Articles 37, 38 and 204.

Every array is by year, from the valuation date, and the segments are in the run's currency.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from rjres.arrays import Floats
from rjres.results.balance_sheet import CapitalYear, RiskDrivers, WholeCapital
from rjres.results.figures import Margin
from rjres.results.portfolio import Portfolio
from rjres.results.run import SegmentResult
from rjres.solvency.balance_sheet.default import default_capital
from rjres.solvency.balance_sheet.underwriting import by_year, underwriting
from rjres.solvency.dependence import Group
from rjres.solvency.settings import PortfolioSettings

_DEFAULT_WITH_NON_LIFE, _DEFAULT_WITH_HEALTH = 0.5, 0.25
"""Directive 2009/138/EC, Annex IV."""
_OPERATIONAL, _MOST_OPERATIONAL, _ORDINARY_GROWTH = 0.03, 0.3, 1.2
"""Article 204: the charge on either base, its cap as a share of the basic SCR, and the growth of
premium that is not charged twice."""

BySegment = Mapping[str, Floats]


@dataclass(frozen=True)
class WholeMargin:
    capital: WholeCapital
    years: tuple[CapitalYear, ...]
    margins: tuple[Margin, ...]
    allocated: dict[str, float]
    """By segment, under the rule in use."""


def whole_margin(
    segments: Sequence[SegmentResult], total: Portfolio, group: Group, settings: PortfolioSettings
) -> WholeMargin | None:
    """None if the reserve-risk capital of `total` does not exist."""
    gross, kept = total.solvency, (total.net or total).solvency
    if not (gross and kept) or gross.scr is None or kept.scr is None:
        return None
    drivers = {s.name: s.risk_drivers for s in segments if s.risk_drivers}
    years = max(len(each.years) for each in drivers.values())
    net = underwriting(segments, kept.scr, group, settings, years, net=True)
    saved = underwriting(segments, gross.scr, group, settings, years, net=False).total - net.total
    values = {s.name: _values(s, years) for s in segments}
    best_estimates, recoverables = ({n: pair[k] for n, pair in values.items()} for k in (0, 1))
    exposures = _exposures(drivers, recoverables, np.maximum(saved, 0))
    default = _default(drivers, exposures, years)
    tied = _DEFAULT_WITH_NON_LIFE * net.non_life + _DEFAULT_WITH_HEALTH * net.health
    basic = np.sqrt(net.total**2 + 2 * tied * default + default**2)
    operational, bases = _operational(drivers, best_estimates, basic)
    capital = basic + operational

    weights = {name: net.total * share for name, share in _shares(net.by_segment).items()}
    for charge, basis in ((default, exposures), (operational, bases)):
        for name, share in _shares(basis).items():
            weights[name] += charge * share
    shares = _shares(weights)

    def costs(name: str, regime: str) -> Floats:
        rates = [year.unit_costs[regime] for year in drivers[name].years]
        return capital * shares[name] * np.pad(rates, (0, years - len(rates)), "edge")

    own = {s.name: costs(s.name, s.solvency.regime) for s in segments if s.solvency}
    parts = vars(net) | {"underwriting": net.total, "default": default, "basic": basic}
    parts |= {"operational": operational, "total": capital}
    del parts["by_segment"]
    unknown = _not_supplied(drivers, recoverables, settings)
    rows = [
        {n: None if n in unknown else float(x[t]) for n, x in parts.items()} for t in range(years)
    ]
    return WholeMargin(
        WholeCapital(**rows[0]),  # type: ignore[arg-type]
        tuple(
            CapitalYear(year=t + 1, cost=float(cost), **rows[t])  # type: ignore[arg-type]
            for t, cost in enumerate(np.sum(list(own.values()), axis=0))
        ),
        tuple(
            replace(rule, risk_margin=sum(float(costs(n, rule.regime).sum()) for n in drivers))
            for rule in kept.margins
        ),
        {name: float(each.sum()) for name, each in own.items()},
    )


def _values(segment: SegmentResult, years: int) -> tuple[Floats, Floats]:
    """The gross best estimate and the recoverable, each of claims and premiums together."""
    net, drivers = (segment.net or segment).solvency, segment.risk_drivers
    assert segment.solvency and net and drivers
    claims = by_year(segment.solvency.years, "best_estimate", years)
    ceded = claims - by_year(net.years, "best_estimate", years)
    return (
        claims + by_year(drivers.years, "best_estimate", years),
        ceded + by_year(drivers.years, "recoverable", years),
    )


def _shares(amounts: BySegment) -> dict[str, Floats]:
    """In proportion to what is positive; equal in a year in which nothing is."""
    sizes = np.maximum(list(amounts.values()), 0)
    sizes = np.where(sizes.any(axis=0), sizes, 1.0)
    return dict(zip(amounts, sizes / sizes.sum(axis=0), strict=True))


def _exposures(
    drivers: Mapping[str, RiskDrivers], recoverables: BySegment, saved: Floats
) -> dict[str, Floats]:
    """Of the segments whose reinsurer's credit is known. The capital that all the treaties have
    `saved` is shared by the recoverables."""
    ceding = {n: x for n, x in recoverables.items() if x.any() or drivers[n].default_probability}
    shares = _shares(ceding) if ceding else {}
    return {
        name: amounts + 0.5 * saved * shares[name]
        if drivers[name].default_probability
        else 0 * saved
        for name, amounts in recoverables.items()
    }


def _default(drivers: Mapping[str, RiskDrivers], exposures: BySegment, years: int) -> Floats:
    by_reinsurer: dict[float, Floats] = defaultdict(lambda: np.zeros(years))
    for name, exposure in exposures.items():
        if probability := drivers[name].default_probability:
            by_reinsurer[probability] += exposure
    return default_capital(by_reinsurer) if by_reinsurer else np.zeros(years)


def _operational(
    drivers: Mapping[str, RiskDrivers], best_estimates: BySegment, basic: Floats
) -> tuple[Floats, dict[str, Floats]]:
    """The charge, and each segment's part of the base that gives it."""
    earned, before = {}, 0.0
    for name, own in drivers.items():
        earned[name] = by_year(own.years, "earned", len(basic))
        if given := own.premiums:
            earned[name][0], earlier = given.gross_last_year, given.gross_year_before
            before += given.gross_last_year if earlier is None else earlier
    premiums, provisions = (np.sum(list(x.values()), axis=0) for x in (earned, best_estimates))
    premiums[0] += max(premiums[0] - _ORDINARY_GROWTH * before, 0)
    charge = np.minimum(_MOST_OPERATIONAL * basic, _OPERATIONAL * np.maximum(premiums, provisions))
    return charge, {
        n: np.where(premiums > provisions, earned[n], best_estimates[n]) for n in earned
    }


def _not_supplied(
    drivers: Mapping[str, RiskDrivers], recoverables: BySegment, settings: PortfolioSettings
) -> set[str]:
    """The fields of the capital that nothing was given for."""
    rated = any(own.default_probability for own in drivers.values())
    supplied = {
        "premium": any(own.premiums for own in drivers.values()),
        "catastrophe": (settings.catastrophe, settings.health_catastrophe) != (None, None),
        "lapse": (settings.lapse, settings.health_lapse) != (None, None),
        "default": rated or not any(amounts.any() for amounts in recoverables.values()),
    }
    return {name for name, given in supplied.items() if not given}

"""The total over the segments, with the benefit of diversification."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Any, cast

import numpy as np

from rjres.arrays import Floats
from rjres.mcmc.seeding import Stream
from rjres.results.figures import Distribution, Module, Portfolio, PortfolioSegment, Solvency
from rjres.results.summaries import SortedDraws, distribution, one_year_summary
from rjres.solvency.dependence import Dependence, Group, Reordering, dependence, members
from rjres.solvency.portfolio_provision import diversified, total_provision
from rjres.solvency.settings import PortfolioSettings
from rjres.text import listing

_QUANTITIES = ("reserve", "one_year", "capital")


@dataclass(frozen=True, kw_only=True)
class Member:
    """A segment's results. A failed one needs only its name and status."""

    name: str
    status: str
    line_of_business: int | None = None
    currency: str | None = None
    valuation_date: date | None = None
    reserve: Distribution | None = None
    solvency: Solvency | None = None
    load: Callable[[], Mapping[str, Floats]] = dict
    """Gives the segment's `portfolio_draws`. It is called once."""


def portfolio(members: Sequence[Member], settings: PortfolioSettings, stream: Stream) -> Portfolio:
    """`members` are in the spec's order, which matters only to a matrix without names."""
    ordered = sorted(members, key=lambda member: member.name)
    fitted = [member for member in ordered if member.status != "failed"]
    missing = tuple(member.name for member in members if member.status == "failed")
    unsettled = tuple(member.name for member in members if member.status == "not_converged")
    if reason := _refusal(fitted):
        return Portfolio(
            complete=False,
            reason=reason,
            missing=missing,
            not_converged=unsettled,
            warnings=(reason,),
        )
    lines = {member.name: member.line_of_business for member in fitted}
    total = _total(fitted, dependence(lines, settings, [m.name for m in members]), stream)
    shares = {segment.name: segment for segment in total.segments}
    return replace(
        total,
        complete=not missing,
        missing=missing,
        not_converged=unsettled,
        currency=next((m.currency for m in fitted if m.currency), None),
        valuation_date=next((m.valuation_date for m in fitted if m.valuation_date), None),
        segments=tuple(shares[m.name] for m in members if m.name in shares),
        warnings=(*_warnings(missing, unsettled, fitted, settings), *total.warnings),
    )


def _refusal(fitted: Sequence[Member]) -> str | None:
    if not fitted:
        return "There is no portfolio total, because no segment was fitted."
    currencies = {m.currency.strip().upper(): m.name for m in reversed(fitted) if m.currency}
    dates = {str(m.valuation_date): m.name for m in reversed(fitted) if m.valuation_date}
    for kind, found in (("currencies", currencies), ("valuation dates", dates)):
        if len(found) > 1:
            examples = listing([f"{value} ({name})" for value, name in sorted(found.items())])
            return (
                f"There is no portfolio total, because the segments have different {kind}: "
                f"{examples}. Bring them to one, or run them apart."
            )
    return None


def _total(fitted: Sequence[Member], structure: Dependence, stream: Stream) -> Portfolio:
    reserves = [member.reserve for member in fitted if member.reserve]
    provisions = {member.name: member.solvency for member in fitted if member.solvency}
    loaders = {member.name: member.load for member in fitted}
    draws = max(reserve.draws for reserve in reserves)
    simulated: dict[str, float] = {}

    def note_capital(group: Group, total: Floats) -> None:
        simulated[group.name] = max(SortedDraws.of(total[2]).value_at_risk, 0.0)

    adder = Reordering(lambda name: _ranked(loaders[name](), draws), draws, stream, note_capital)
    reserve, loss, present_value = (SortedDraws.of(row) for row in adder.total(structure.total))
    provision = total_provision(provisions, structure.total, present_value)
    share = provision.share_kept
    return Portfolio(
        complete=True,
        correlation=structure.description,
        reserve=distribution(reserve, math.hypot(*(r.mcse or 0.0 for r in reserves))),
        undiversified_995=sum(r.var_995 for r in reserves),
        one_year=one_year_summary(loss, reserve.sd),
        solvency=provision.solvency,
        undiversified_scr=provision.undiversified_scr,
        diversification=provision.diversification,
        undiversified_risk_margin=provision.undiversified_risk_margin,
        modules=tuple(_module(g, provisions, simulated[g.name]) for g in structure.modules),
        segments=tuple(
            PortfolioSegment(
                name=name,
                best_estimate=own.best_estimate,
                scr=None if share is None else share * (own.scr or 0.0),
                risk_margin=None if share is None else share * (own.risk_margin or 0.0),
            )
            for name, own in provisions.items()
        ),
        warnings=provision.warnings,
    )


def _ranked(loaded: Mapping[str, Floats], draws: int) -> Floats:
    """Quantities × draws in rising order. A shorter simulation is stretched, keeping its mean."""
    ordered = np.stack([np.sort(loaded[quantity]) for quantity in _QUANTITIES])
    size = ordered.shape[1]
    if size == draws:
        return ordered
    stretched = ordered[:, (2 * np.arange(draws) + 1) * size // (2 * draws)]
    return stretched + (ordered.mean(axis=1) - stretched.mean(axis=1))[:, None]


def _module(group: Group, provisions: Mapping[str, Solvency], simulated: float) -> Module:
    own = {name: provisions[name] for name in members(group)}
    undiversified, scr = diversified(own, group, simulated)
    return Module(
        name=cast(Any, group.name),
        segments=len(own),
        best_estimate=sum(provision.best_estimate for provision in own.values()),
        undiversified=undiversified,
        scr=scr,
    )


def _warnings(
    missing: Sequence[str],
    unsettled: Sequence[str],
    fitted: Sequence[Member],
    settings: PortfolioSettings,
) -> list[str]:
    warnings = []
    if missing:
        warnings.append(
            f"The portfolio total is incomplete: it leaves out {listing(missing)}, which could "
            "not be fitted."
        )
    if unsettled:
        warnings.append(
            f"The portfolio total includes {listing(unsettled)}, whose chains did not converge."
        )
    no_line = [m.name for m in fitted if m.line_of_business is None]
    if no_line and len(fitted) > 1 and settings.correlation is None:
        warnings.append(
            f"No diversification is credited for {listing(no_line)}. Give each a "
            "line_of_business, or set portfolio.correlation."
        )
    for kind, unknown in (
        ("currency", [m.name for m in fitted if not m.currency]),
        ("valuation date", [m.name for m in fitted if not m.valuation_date]),
    ):
        if 0 < len(unknown) < len(fitted):
            warnings.append(
                f"The {kind} of {listing(unknown)} is not known. The portfolio total takes it "
                "to be that of the other segments."
            )
    return warnings

"""The total over the segments, with the benefit of diversification."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Annotated, Any, cast

import numpy as np

from rjres.arrays import Floats
from rjres.cautions import Flagged, as_note
from rjres.declarations import Money, converted
from rjres.mcmc.seeding import Stream
from rjres.results.figures import Distribution, OneYear, Solvency
from rjres.results.portfolio import Module, Portfolio, PortfolioSegment
from rjres.results.summaries import SortedDraws, distribution, one_year_summary
from rjres.solvency import accounts
from rjres.solvency.dependence import Dependence, Group, Reordering, dependence, segments_in
from rjres.solvency.portfolio_provision import diversified, total_provision
from rjres.solvency.sampling_error import with_total_error
from rjres.solvency.settings import PortfolioSettings
from rjres.solvency.total_errors import reordering_errors, trial_draws, with_errors
from rjres.text import listing

_QUANTITIES = ("reserve", "one_year", "capital")


@dataclass(frozen=True, kw_only=True)
class Member:
    """A segment's results. A failed one needs only its name and status."""

    name: str
    status: str
    converged: bool = True
    """The status `misfit` does not say."""
    line_of_business: int | None = None
    currency: str | None = None
    valuation_date: date | None = None
    reserve: Distribution | None = None
    solvency: Solvency | None = None
    one_year: OneYear | None = None
    load: Callable[[], Mapping[str, Floats]] = dict
    """Gives the segment's `portfolio_draws`. It is called once."""
    rate: float = 1.0
    """Turns its amounts into `currency`."""
    booked: Annotated[float | None, Money("Booked")] = None
    confidence: float | None = None
    """Of its IFRS 17 risk adjustment."""


def portfolio(members: Sequence[Member], settings: PortfolioSettings, stream: Stream) -> Portfolio:
    """`members` are in the spec's order, which matters only to a matrix without names."""
    ordered = sorted((converted(m, m.rate) for m in members), key=lambda member: member.name)
    fitted = [member for member in ordered if member.status != "failed" and member.solvency]
    not_paid = tuple(m.name for m in members if m.status != "failed" and not m.solvency)
    missing = tuple(member.name for member in members if member.status == "failed")
    unsettled = tuple(m.name for m in members if m.status == "not_converged" or not m.converged)
    misfit = tuple(member.name for member in members if member.status == "misfit")
    if reason := _refusal(fitted, not_paid):
        return Portfolio(
            complete=False,
            reason=reason,
            missing=missing,
            not_converged=unsettled,
            misfit=misfit,
            not_paid=not_paid,
            warnings=(reason,),
        )
    lines = {member.name: member.line_of_business for member in fitted}
    total = _total(fitted, dependence(lines, settings, [m.name for m in members]), stream)
    shares = {segment.name: segment for segment in total.segments}
    return replace(
        total,
        complete=not missing and not not_paid,
        missing=missing,
        not_converged=unsettled,
        misfit=misfit,
        not_paid=not_paid,
        currency=next((m.currency for m in fitted if m.currency), None),
        valuation_date=next((m.valuation_date for m in fitted if m.valuation_date), None),
        segments=tuple(shares[m.name] for m in members if m.name in shares),
        warnings=(*_warnings(missing, not_paid, unsettled, fitted, settings), *total.warnings),
    )


def _refusal(fitted: Sequence[Member], not_paid: Sequence[str]) -> str | None:
    if not_paid and not fitted:
        return "There is no portfolio total, because no triangle of paid claims was fitted."
    if not fitted:
        return "There is no portfolio total, because no segment was fitted."
    currencies = {m.currency.strip().upper(): m.name for m in reversed(fitted) if m.currency}
    dates = {str(m.valuation_date): m.name for m in reversed(fitted) if m.valuation_date}
    for kind, found, remedy in (
        ("currencies", currencies, "Give the closing rates in fx"),
        ("valuation dates", dates, "Bring them to one"),
    ):
        if len(found) > 1:
            examples = listing([f"{value} ({name})" for value, name in sorted(found.items())])
            return (
                f"There is no portfolio total, because the segments have different {kind}: "
                f"{examples}. {remedy}, or run them apart."
            )
    return None


def _total(fitted: Sequence[Member], structure: Dependence, stream: Stream) -> Portfolio:
    """The members' records are converted already, and their draws are not."""
    reserves = [member.reserve for member in fitted if member.reserve]
    provisions = {m.name: m.solvency for m in fitted if m.solvency}
    by_name, confidence = {m.name: m for m in fitted}, fitted[0].confidence
    quantities = _QUANTITIES + ("run_off",) * (confidence is not None)
    draws = max(reserve.draws for reserve in reserves)
    simulated: dict[str, float] = {}
    thinned: dict[str, Floats] = {}

    def note_capital(group: Group, total: Floats) -> None:
        simulated[group.name] = max(SortedDraws.of(total[2]).value_at_risk, 0.0)

    def load(name: str) -> Floats:
        ranked = _ranked(by_name[name].load(), quantities, draws) * by_name[name].rate
        thinned[name] = trial_draws(ranked[quantities.index("one_year")])
        return ranked

    adder = Reordering(load, draws, stream, note_capital)
    booked = [m.booked for m in fitted if m.booked is not None]
    reserve, loss, present_value, *run_off = (
        SortedDraws.of(row) for row in adder.total(structure.total)
    )
    one_year = one_year_summary(loss, reserve.sd)
    reordering = 0.0, 0.0
    if len(years := [m.one_year for m in fitted if m.one_year]) == len(fitted):
        reordering = reordering_errors(structure.total, thinned, draws, stream.child("trials"))
        one_year = with_errors(one_year, years, reordering)
    currencies = len({member.rate for member in fitted})
    provision = total_provision(provisions, structure.total, present_value, currencies)
    share = provision.share_kept
    joining = reordering[1] / one_year.var_995 if one_year.var_995 > 0 else 0.0
    return Portfolio(
        complete=True,
        correlation=structure.description,
        reserve=distribution(reserve, math.hypot(*(r.mcse or 0.0 for r in reserves))),
        undiversified_995=sum(r.var_995 for r in reserves),
        one_year=one_year,
        solvency=with_total_error(provision.solvency, list(provisions.values()), joining),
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
                rate=by_name[name].rate,
            )
            for name, own in provisions.items()
        ),
        booked=accounts.booked(sum(booked), reserve) if len(booked) == len(fitted) else None,
        risk_adjustment=accounts.risk_adjustment(confidence, *run_off) if confidence else None,
        warnings=provision.warnings,
    )


def _ranked(loaded: Mapping[str, Floats], quantities: Sequence[str], draws: int) -> Floats:
    """Quantities × draws in rising order. A shorter simulation is stretched, keeping its mean."""
    ordered = np.stack([np.sort(loaded[quantity]) for quantity in quantities])
    size = ordered.shape[1]
    if size == draws:
        return ordered
    stretched = ordered[:, (2 * np.arange(draws) + 1) * size // (2 * draws)]
    return stretched + (ordered.mean(axis=1) - stretched.mean(axis=1))[:, None]


def _module(group: Group, provisions: Mapping[str, Solvency], simulated: float) -> Module:
    own = {name: provisions[name] for name in segments_in(group)}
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
    not_paid: Sequence[str],
    unsettled: Sequence[str],
    fitted: Sequence[Member],
    settings: PortfolioSettings,
) -> list[str]:
    warnings: list[str] = []
    if missing:
        warnings.append(
            Flagged(
                f"The portfolio total is incomplete: it leaves out {listing(missing)}, which could "
                "not be fitted.",
                "incomplete",
            )
        )
    if not_paid:
        warnings.append(
            Flagged(
                f"The portfolio total leaves out {listing(not_paid)}: only paid claims by "
                "accident or underwriting period give a provision.",
                "incomplete",
            )
        )
    if unsettled:
        warnings.append(
            Flagged(
                f"The portfolio total includes {listing(unsettled)}, whose chains did not "
                "converge.",
                "not_converged",
            )
        )
    if misfit := [member.name for member in fitted if member.status == "misfit"]:
        warnings.append(
            Flagged(
                f"The portfolio total includes {listing(misfit)}, whose own past the model does "
                "not reproduce.",
                "misfit",
            )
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
                as_note(
                    f"The {kind} of {listing(unknown)} is not known. The portfolio total takes it "
                    "to be that of the other segments."
                )
            )
    return warnings

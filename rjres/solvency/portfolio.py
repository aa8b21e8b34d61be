"""The total over the segments, with the benefit of diversification."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, cast

import numpy as np

from rjres.arrays import Floats
from rjres.cautions import Caution, Remark, as_note, warned
from rjres.declarations import value_at
from rjres.mcmc.seeding import Stream
from rjres.results.figures import Distribution, Solvency
from rjres.results.outcome import Loader
from rjres.results.portfolio import Module, Portfolio
from rjres.results.run import SegmentResult
from rjres.results.summaries import SortedDraws, distribution, one_year_summary
from rjres.solvency import accounts
from rjres.solvency.dependence import Dependence, Group, Reordering, dependence, segments_in
from rjres.solvency.net import ceded_draws
from rjres.solvency.portfolio_provision import Lines, diversified, total_provision
from rjres.solvency.sampling_error import with_total_error
from rjres.solvency.settings import PortfolioSettings
from rjres.solvency.total_errors import reordering_errors, trial_draws, with_errors
from rjres.text import listing

_QUANTITIES = ("reserve", "one_year", "capital")


def portfolio(
    segments: Sequence[SegmentResult],
    loaders: Mapping[str, Loader],
    settings: PortfolioSettings,
    stream: Stream,
) -> Portfolio:
    """`loaders` give the segments' draws by name, and each is called once.

    `segments` are in the spec's order, which matters only to a matrix without names.
    """
    rates = {s.name: s.rate for s in segments}
    provided = (s for s in segments if s.status != "failed" and s.solvency)
    fitted = sorted((s.in_run_currency() for s in provided), key=lambda segment: segment.name)
    if reason := _refusal(fitted, segments):
        total = Portfolio(complete=False, reason=reason)
    else:
        structure = dependence({s.name: s.line_of_business for s in fitted}, settings, list(rates))
        total = _total(fitted, loaders, rates, structure, stream)
    shares = {share.name: share for share in total.segments}
    total = replace(
        total,
        complete=not reason and len(fitted) == len(segments),
        missing=tuple(s.name for s in segments if s.status == "failed"),
        not_converged=tuple(s.name for s in segments if s.unconverged),
        misfit=tuple(s.name for s in segments if s.status == "misfit"),
        not_paid=tuple(s.name for s in segments if s.status != "failed" and not s.solvency),
        segments=tuple(shares[s.name] for s in segments if s.name in shares),
    )
    warnings = [reason] if reason else _warnings(total, fitted, settings)
    return warned(total, *warnings, *total.cautions)


def total_ceded(
    segments: Sequence[SegmentResult],
    loaders: Mapping[str, Loader],
    settings: PortfolioSettings,
    stream: Stream,
) -> Distribution:
    """The segments' ceded run-offs, joined as their gross ones are."""
    provided = {s.name: s for s in segments if s.solvency and s.reserve}
    lines = {name: s.line_of_business for name, s in provided.items()}
    draws = max(s.reserve.draws for s in provided.values() if s.reserve)

    def load(name: str) -> Floats:
        if provided[name].net is None:
            return np.zeros((1, draws))
        own = loaders[name]()
        ceded = {"ceded": ceded_draws(own["reserve"], own["net_reserve"])}
        return _ranked(ceded, ["ceded"], draws) * provided[name].rate

    structure = dependence(lines, settings, [s.name for s in segments])
    (total,) = Reordering(load, draws, stream).total(structure.total)
    errors = (s.rate * (value_at(s, "net.ceded.mcse") or 0.0) for s in provided.values())
    return distribution(SortedDraws.of(total), math.hypot(*errors))


def _refusal(fitted: Sequence[SegmentResult], segments: Sequence[SegmentResult]) -> str | None:
    if not fitted and any(segment.status != "failed" for segment in segments):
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


def _total(
    fitted: Sequence[SegmentResult],
    loaders: Mapping[str, Loader],
    rates: Mapping[str, float],
    structure: Dependence,
    stream: Stream,
) -> Portfolio:
    """The records of `fitted` are converted already, and their draws are not."""
    reserves = [member.reserve for member in fitted if member.reserve]
    provisions = {m.name: m.solvency for m in fitted if m.solvency}
    adjusted = fitted[0].risk_adjustment
    quantities = (*_QUANTITIES, "run_off") if adjusted else _QUANTITIES
    draws = max(reserve.draws for reserve in reserves)
    simulated: dict[str, float] = {}
    thinned: dict[str, Floats] = {}

    def note_capital(group: Group, total: Floats) -> None:
        simulated[group.name] = max(SortedDraws.of(total[2]).value_at_risk, 0.0)

    def load(name: str) -> Floats:
        ranked = _ranked(loaders[name](), quantities, draws) * rates[name]
        thinned[name] = trial_draws(ranked[quantities.index("one_year")])
        return ranked

    adder = Reordering(load, draws, stream, note_capital)
    booked = [m.booked.amount for m in fitted if m.booked]
    reserve, loss, present_value, *run_off = (
        SortedDraws.of(row) for row in adder.total(structure.total)
    )
    one_year = one_year_summary(loss, reserve.sd)
    reordering = 0.0, 0.0
    if len(years := [m.one_year for m in fitted if m.one_year]) == len(fitted):
        reordering = reordering_errors(structure.total, thinned, draws, stream.child("trials"))
        one_year = with_errors(one_year, years, reordering)
    lines = {m.name: m.line_of_business for m in fitted}
    total = total_provision(provisions, rates, lines, structure.total, present_value)
    if adjusted and len(fitted) > 1:
        low = accounts.level_warnings(adjusted.confidence, run_off[0], "The portfolio's")
        total = replace(total, cautions=(*total.cautions, *low))
    assert total.solvency
    joining = reordering[1] / one_year.var_995 if one_year.var_995 > 0 else 0.0
    return replace(
        total,
        currency=next((m.currency for m in fitted if m.currency), None),
        valuation_date=next((m.valuation_date for m in fitted if m.valuation_date), None),
        correlation=structure.description,
        reserve=distribution(reserve, math.hypot(*(r.mcse or 0.0 for r in reserves))),
        undiversified_995=sum(r.var_995 for r in reserves),
        one_year=one_year,
        solvency=with_total_error(total.solvency, list(provisions.values()), joining),
        modules=tuple(_module(g, provisions, lines, simulated[g.name]) for g in structure.modules),
        booked=accounts.booked(sum(booked), reserve) if len(booked) == len(fitted) else None,
        risk_adjustment=accounts.risk_adjustment(adjusted.confidence, *run_off)
        if adjusted
        else None,
    )


def _ranked(loaded: Mapping[str, Floats], quantities: Sequence[str], draws: int) -> Floats:
    """Quantities × draws in rising order. A shorter simulation is stretched, keeping its mean."""
    ordered = np.stack([np.sort(loaded[quantity]) for quantity in quantities])
    size = ordered.shape[1]
    if size == draws:
        return ordered
    stretched = ordered[:, (2 * np.arange(draws) + 1) * size // (2 * draws)]
    return stretched + (ordered.mean(axis=1) - stretched.mean(axis=1))[:, None]


def _module(
    group: Group, provisions: Mapping[str, Solvency], lines: Lines, simulated: float
) -> Module:
    own = {name: provisions[name] for name in segments_in(group)}
    undiversified, scr = diversified(own, lines, group, simulated)
    return Module(
        name=cast(Any, group.name),
        segments=len(own),
        best_estimate=sum(provision.best_estimate for provision in own.values()),
        undiversified=undiversified,
        scr=scr,
    )


def _warnings(
    total: Portfolio, fitted: Sequence[SegmentResult], settings: PortfolioSettings
) -> list[Remark]:
    misfit = [segment.name for segment in fitted if segment.status == "misfit"]
    only_paid = "only gross paid claims by accident or underwriting period give a provision"
    warnings: list[Remark] = [
        Caution(f"The portfolio total {words.format(listing(names))}.", topic)
        for names, topic, words in (
            (
                total.missing,
                "incomplete",
                "is incomplete: it leaves out {}, which could not be fitted",
            ),
            (total.not_paid, "incomplete", "leaves out {}: " + only_paid),
            (total.not_converged, "not_converged", "includes {}, whose chains did not converge"),
            (misfit, "misfit", "includes {}, whose own past the model does not reproduce"),
        )
        if names
    ]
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

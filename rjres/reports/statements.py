"""Tables of the provision, the reserves and the capital, for the signing pack and the terminal."""

from collections.abc import Callable
from dataclasses import replace

from rjres.reports.changes import outside_segments
from rjres.reports.totals import (
    Close,
    Figure,
    Provided,
    SegmentOrTotal,
    Statement,
    StatementLine,
    footed,
    recorded,
    retained,
)
from rjres.results.figures import CapitalMethod, Solvency
from rjres.results.portfolio import Portfolio
from rjres.results.run import ModelResult, SegmentResult


def capital_by(found: Solvency | None, method: CapitalMethod) -> float | None:
    """The SCR by that method, if it applies."""
    return next((c.scr for c in found.capital if c.method == method), None) if found else None


def challenger_of(segment: SegmentResult) -> ModelResult | None:
    """The first that was fitted."""
    return next((rival for rival in segment.challengers if rival.reserve), None)


def paid_to_date(segment: SegmentResult) -> float:
    """The sum of the origins' latest amounts."""
    return sum(origin.latest for origin in segment.by_origin)


def rated(segment: SegmentResult) -> list[tuple[float, float] | None]:
    """By origin, the ultimate and the earned premium, where their ratio is a loss ratio."""
    return [
        (o.ultimate, o.premium)
        if o.premium
        and o.premium > 0
        and segment.measure != "count"
        and o.origin not in segment.unreserved
        else None
        for o in segment.by_origin
    ]


def _gross(name: str) -> Callable[[Provided], float | None]:
    return lambda result: getattr(result.solvency, name, None)


def _kept(name: str) -> Callable[[Provided], float | None]:
    return lambda result: getattr(retained(result), name, None)


def _mean(result: Provided) -> float | None:
    return result.reserve.mean if result.reserve else None


def _with_margin(result: Provided) -> float | None:
    margin = _kept("risk_margin")(result)
    return (
        result.solvency.best_estimate + margin if result.solvency and margin is not None else None
    )


def _ceded(result: Provided) -> float:
    return result.net.ceded_best_estimate if result.net else 0.0


def _best_estimate(close: Close) -> Figure:
    heading = "Best estimate" + ("" if close.discounted else " (undiscounted)")
    return recorded(heading, _gross("best_estimate"))


def _change(result: SegmentOrTotal) -> float | None:
    return result.movement.closing - result.movement.opening if result.movement else None


def provision(close: Close, most: int | None = None) -> Statement:
    """The best estimate, how it moved, and the margin."""
    figures = [
        recorded("Last close", lambda r: r.movement.opening if r.movement else None, True),
        recorded("Change", _change, True),
        _best_estimate(close),
        recorded("Risk margin", _kept("risk_margin"), True),
        recorded("With the margin", _with_margin, True),
    ]
    if close.reinsured:
        figures += [
            recorded("Reinsurers' share", _ceded),
            recorded("Net, with the margin", _kept("technical_provisions"), True),
        ]
    if not any(s.movement for s in close.provided):
        # There is no room for the steps beside the reinsurers' share.
        steps = (
            []
            if close.reinsured
            else [f for f in _to_best_estimate() if any(map(f.own, close.provided))]
        )
        figures[:2] = [recorded("Mean reserve", _mean), *steps] if steps else []
        return footed(close, figures, most)
    return _with_past_apart(close, footed(close, figures, most))


def _to_best_estimate() -> list[Figure]:
    return [
        recorded("Expenses", _gross("expenses")),
        recorded("Discount", lambda r: 0.0 - r.solvency.discount if r.solvency else None),
    ]


def _with_past_apart(close: Close, statement: Statement) -> Statement:
    """What reconciles the last close is not diversification, so it takes a line of its own."""
    label = outside_segments(close)
    lines = []
    for line in statement.lines:
        if line.role != "reconciling":
            lines.append(line)
            continue
        past, present = line.values[:2], line.values[2:]
        if label:
            lines.append(StatementLine(label, "reconciling", past + (None,) * len(present)))
        if any(present):
            lines.append(replace(line, values=(None, None, *present)))
    return replace(statement, lines=tuple(lines))


def _booked() -> list[Figure]:
    def percentile(result: SegmentOrTotal) -> float | None:
        return result.booked.percentile if result.booked else None

    return [
        recorded("Booked", lambda r: r.booked.amount if r.booked else None),
        recorded("Surplus", lambda r: r.booked.surplus if r.booked else None),
        Figure("Booked percentile", percentile, percentile, "percent"),
    ]


def reserves(close: Close, most: int | None = None) -> Statement:
    """From what is paid to the ultimate, and what is booked. All undiscounted and gross."""

    def rated_sum(place: int) -> Callable[[SegmentResult], float | None]:
        def of(segment: SegmentResult) -> float | None:
            pairs = list(filter(None, rated(segment)))
            return sum(pair[place] for pair in pairs) if pairs else None

        return of

    figures = [
        Figure("Paid", paid_to_date),
        recorded("Case reserves", lambda r: r.case_reserves),
        recorded("IBNR", lambda r: r.ibnr),
        recorded("Mean reserve", _mean),
        Figure("Ultimate", lambda s: paid_to_date(s) + (_mean(s) or 0.0)),
        Figure("Loss ratio", rated_sum(0), kind="percent", per=rated_sum(1)),
        *_booked(),
    ]
    return footed(close, figures, most)


def capital(close: Close, most: int | None = None, every_method: bool = False) -> Statement:
    """The SCR that drives the margin, beside the standard formula's and the challenger's."""

    def by(method: CapitalMethod) -> Callable[[Provided], float | None]:
        return lambda result: capital_by(retained(result), method)

    def rival(segment: SegmentResult) -> float | None:
        found = challenger_of(segment)
        same_basis = found and (found.net is None) == (segment.net is None)
        return by("model")(found) if found and same_basis else None

    def share(total: Portfolio) -> float | None:
        scr, best = _kept("scr")(total), _kept("best_estimate")(total)
        return scr / best if scr is not None and best and best > 0 else None

    methods = {s.solvency.capital_method for s in close.provided if s.solvency}
    rivals = {found.model for found in map(challenger_of, close.provided) if found}
    figures = [recorded("One-year SCR", _kept("scr"), True)]
    if methods != {"model"}:
        figures.append(recorded("Model", by("model"), True))
    figures.append(recorded("Standard formula", by("standard_formula"), True))
    if every_method:
        figures.append(recorded("Own sigma", by("undertaking_specific"), True))
    named = f"Challenger ({min(rivals)})" if len(rivals) == 1 else "Challenger"
    figures.append(Figure(named, rival, lambda _: None))
    if close.reinsured:
        figures.append(recorded("SCR before reinsurance", _gross("scr"), True))
    figures += [
        Figure(
            "SCR over best estimate", _kept("scr"), share, "percent", per=_kept("best_estimate")
        ),
        recorded("Run-off 99.5% loss", _excess, True),
    ]
    return footed(close, figures, most, with_sum=bool(rivals))


def _excess(result: Provided) -> float | None:
    reserve = result.net.reserve if result.net else result.reserve
    return reserve.excess_995 if reserve else None


def discounting(close: Close, most: int | None = None) -> Statement:
    """From the mean reserve to the best estimate, with the unearned part beside it."""
    figures = [
        recorded("Mean reserve", _mean),
        Figure("Of which tail", lambda s: s.tail_reserve),
        *_to_best_estimate(),
        _best_estimate(close),
        Figure("Duration in years", _gross("duration"), _gross("duration"), "score"),
        Figure("Trend carried", lambda s: s.carried_inflation, kind="percent"),
    ]
    if any(s.unearned for s in close.provided):
        figures.append(recorded("Unearned part", lambda r: r.unearned))
    return footed(close, figures, most)


def reinsurance(close: Close, most: int | None = None) -> Statement:
    """Gross, ceded and net."""
    figures = [
        recorded("Gross mean reserve", _mean),
        recorded("Ceded", lambda r: r.net.ceded_reserve if r.net else 0.0),
        recorded("Net mean reserve", _kept("undiscounted")),
        recorded("Gross best estimate", _gross("best_estimate")),
        recorded("Reinsurers' share", _ceded),
        recorded("Net best estimate", _kept("best_estimate")),
        recorded("Gross SCR", _gross("scr"), True),
        recorded("Net SCR", _kept("scr"), True),
        recorded("Risk margin", _kept("risk_margin"), True),
    ]
    return footed(close, figures, most)


def accounts(close: Close, most: int | None = None) -> Statement:
    """The booked reserve against the mean, and IFRS 17's risk adjustment."""

    def amount(result: SegmentOrTotal) -> float | None:
        return result.risk_adjustment.amount if result.risk_adjustment else None

    def confidence(result: SegmentOrTotal) -> float | None:
        return result.risk_adjustment.confidence if result.risk_adjustment else None

    def together(result: SegmentOrTotal) -> float | None:
        added = amount(result)
        return (
            None if added is None or not result.solvency else result.solvency.best_estimate + added
        )

    figures = [recorded("Mean reserve", _mean), *_booked()] * any(s.booked for s in close.provided)
    if any(s.risk_adjustment for s in close.provided):
        figures += [
            _best_estimate(close),
            recorded("IFRS 17 risk adjustment", amount, True),
            recorded("Together", together, True),
            Figure("Confidence", confidence, confidence, "percent"),
        ]
    return footed(close, figures, most)

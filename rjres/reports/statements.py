"""The columns of the tables of segments that the signing pack and the terminal share."""

from dataclasses import replace
from typing import Any

from rjres.declarations import figure_at, value_at
from rjres.reports import walks
from rjres.reports.footing import DIVERSIFICATION, Term, added, term
from rjres.reports.totals import Close, retained
from rjres.results.balance_sheet import Provisions
from rjres.results.figures import CapitalMethod, Solvency
from rjres.results.movement import STEPS, Movement
from rjres.results.portfolio import Portfolio
from rjres.results.run import ModelResult, SegmentResult
from rjres.solvency.balance_sheet.sheet import provisions_of

RESERVE_MARGIN = "Reserve-risk margin"
"""The heading of a margin on reserve risk alone, in a run whose risk margin covers more."""
_MOST_FIGURES = 8
"""The columns that page one has room for, beside a segment and its status."""
_WITH_MARGIN = ("risk_margin", "technical_provisions", "net_technical_provisions")

MEAN = term("reserve.mean", "Mean reserve")
_BEST = term("solvency.best_estimate")
_MARGIN, _SCR = term("solvency.risk_margin", net=True), term("solvency.scr", net=True)
_NET_BEST = term("solvency.best_estimate", "Net best estimate", net=True)
_CEDED = term("net.ceded_best_estimate", of=lambda r: r.net.ceded_best_estimate if r.net else 0.0)
_TO_BEST = [term("solvency.expenses"), -term("solvency.discount", "Discount")]
_BOOKED = [term("booked.amount"), term("booked.surplus"), term("booked.percentile")]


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
    money, lacking = segment.measure != "count", segment.unreserved
    return [
        (o.ultimate, o.premium)
        if money and o.premium and o.premium > 0 and o.origin not in lacking
        else None
        for o in segment.by_origin
    ]


def steps_of(movement: Movement | None) -> list[Term]:
    """Its steps, signed as their effects. Exchange rates have one only if they have moved."""
    return [
        term(f"movement.{name}") if step.sign > 0 else -term(f"movement.{name}")
        for name, step in STEPS.items()
        if name != "exchange_rates" or (movement and movement.exchange_rates)
    ]


def _best_estimate(close: Close) -> Term:
    return _BEST if close.discounted else replace(_BEST, heading="Best estimate (undiscounted)")


def _outside_segments(close: Close) -> str:
    """Names what the total's opening figure holds beyond today's segments at today's rates."""
    causes = ("exchange_rates", "closed_segments")
    found = (cause for cause in causes if value_at(close.total, f"movement.{cause}"))
    return " and ".join(found).replace("_", " ").capitalize()


def margin(close: Close) -> Term:
    """The segments' own margins, on net capital. They are the risk margin only under `reserve`."""
    return replace(_MARGIN, heading=RESERVE_MARGIN) if close.every_risk else _MARGIN


def _on_sheet(close: Close, name: str, **keys: Any) -> Term:
    """A figure of the balance sheet. A margin on every risk exists only as it is allocated."""
    allocated = {each.name: each.risk_margin for each in close.sheet.segments}

    def of(result: SegmentResult | Portfolio) -> float | None:
        if isinstance(result, Portfolio):
            return getattr(close.sheet, name)
        own = allocated.get(result.name) if close.every_risk else _MARGIN.of(result)
        return getattr(provisions_of(result, own), name)

    return replace(Term(figure_at(Provisions, name).label, of, total="recorded"), **keys)


def _recoverable(close: Close) -> Term:
    return _on_sheet(close, "recoverables", heading="Recoverable", optional=True)


def provision(close: Close) -> list[Term]:
    """The technical provisions, gross and net, and how the claims provision moved."""
    terms = [
        _on_sheet(close, "claims_provision"),
        _on_sheet(close, "premium_provision", optional=True),
    ]
    if not close.discounted:
        terms[0] = replace(terms[0], heading="Claims provision (undiscounted)")
    terms += [_on_sheet(close, name, gap=DIVERSIFICATION) for name in _WITH_MARGIN[:2]]
    if (ceded := _recoverable(close)).over(close.provided) is not None:
        terms += [ceded, _on_sheet(close, _WITH_MARGIN[2], gap=DIVERSIFICATION)]
    if close.every_risk:
        terms.append(margin(close))
    if any(s.movement for s in close.provided):
        opening = replace(walks.opening(close), heading="Claims at last close")
        terms += [added("Change in claims", term("movement.closing"), -opening), opening]
    return terms[:_MOST_FIGURES]


def _of_cover(name: str, heading: str = "") -> Term:
    return term(f"premium_provision.{name}", heading, optional=True)


def unexpired() -> list[Term]:
    """From the premium of the unexpired cover to its provision."""
    parts = [_of_cover("claims", "Future claims"), _of_cover("expenses", "Future expenses")]
    parts.append(-_of_cover("premiums"))
    given = ("unearned_premium", "future_premium")
    ratio = _of_cover("loss_ratio", "Expected loss ratio")
    return [*map(_of_cover, given), ratio, *parts, _of_cover("best_estimate")]


def recoverables(close: Close) -> list[Term]:
    """The reinsurers' share of claims and of unexpired cover, each less its default adjustment."""
    return [
        term("net.ceded_best_estimate", "Share of claims", optional=True),
        -term("net.default_adjustment", "Default on claims", optional=True),
        _of_cover("ceded_best_estimate", "Share of premium provision"),
        -_of_cover("default_adjustment", "Default on premium provision"),
        _recoverable(close),
    ]


def reserves() -> list[Term]:
    """From what is paid to the ultimate, and what is booked. All undiscounted and gross."""

    def rated_sum(segment: SegmentResult, place: int) -> float | None:
        pairs = list(filter(None, rated(segment)))
        return sum(pair[place] for pair in pairs) if pairs else None

    paid, premium = Term("Paid", paid_to_date), Term("Premium", lambda s: rated_sum(s, 1))
    ratio = Term("Loss ratio", lambda s: rated_sum(s, 0), "percent", per=premium)
    ultimate = added("Ultimate", paid, MEAN)
    return [paid, term("case_reserves"), term("ibnr"), MEAN, ultimate, ratio, *_BOOKED]


def capital(close: Close, every_method: bool = False) -> list[Term]:
    """The SCR that drives the margin, beside the standard formula's and the challenger's."""

    def by(heading: str, method: CapitalMethod) -> Term:
        return replace(_SCR, heading=heading, of=lambda r: capital_by(retained(r), method))

    def rival(segment: SegmentResult) -> float | None:
        found = challenger_of(segment)
        same_basis = found and (found.net is None) == (segment.net is None)
        return capital_by(retained(found), "model") if found and same_basis else None

    terms = [replace(_SCR, heading="One-year SCR")]
    if any(value_at(s, "solvency.capital_method") != "model" for s in close.provided):
        terms.append(by("Model", "model"))
    terms.append(by("Standard formula", "standard_formula"))
    if every_method:
        terms.append(by("Own sigma", "undertaking_specific"))
    rivals = {found.model for found in map(challenger_of, close.provided) if found}
    named = f"Challenger ({min(rivals)})" if len(rivals) == 1 else "Challenger"
    terms.append(Term(named, rival, total="none"))
    if close.reinsured:
        terms.append(term("solvency.scr", "SCR before reinsurance"))
    share = Term("SCR over best estimate", _SCR.of, "percent", "recorded", per=_NET_BEST)
    return [*terms, share, term("reserve.excess_995", "Run-off 99.5% loss", net=True)]


def discounting(close: Close) -> list[Term]:
    """From the mean reserve to the best estimate, with the unearned part beside it."""
    terms = [MEAN, term("tail_reserve"), *_TO_BEST, _best_estimate(close)]
    terms += [term("solvency.duration"), term("carried_inflation")]
    if any(s.unearned for s in close.provided):
        terms.append(term("unearned", "Unearned part"))
    return terms


def reinsurance(close: Close) -> list[Term]:
    """Gross, ceded and net."""
    return [
        term("reserve.mean", "Gross mean reserve"),
        term("net.ceded_reserve", of=lambda r: r.net.ceded_reserve if r.net else 0.0),
        term("solvency.undiscounted", "Net mean reserve", net=True),
        term("solvency.best_estimate", "Gross best estimate"),
        _CEDED,
        _NET_BEST,
        term("solvency.scr", "Gross SCR"),
        term("solvency.scr", "Net SCR", net=True),
        margin(close),
    ]


def accounts(close: Close) -> list[Term]:
    """The booked reserve against the mean, and IFRS 17's risk adjustment."""
    terms = [MEAN, *_BOOKED] if any(s.booked for s in close.provided) else []
    if any(s.risk_adjustment for s in close.provided):
        amount, confidence = term("risk_adjustment.amount"), term("risk_adjustment.confidence")
        value = _best_estimate(close)
        if any(s.ifrs17 for s in close.provided):
            value = term("ifrs17.present_value", "IFRS 17 present value")
        terms += [value, amount, added("Together", value, amount), confidence]
    return terms


def movement(close: Close) -> list[Term]:
    """The walk from the last close. It foots across as well as down."""
    return walks.walk(close)


def experience(close: Close) -> list[Term]:
    """Actual against expected payments, and the claims development result."""

    def since(name: str, **keys: Any) -> Term:
        """A new segment had nothing to expect, so it adds nothing."""
        found = term(f"movement.{name}", **keys)
        return replace(
            found, of=lambda r: 0.0 if value_at(r, "movement.state") == "new" else found.of(r)
        )

    expected, actual, result = (
        since(name, total="summed")
        for name in ("expected_claims", "actual_payments", "claims_development_result")
    )
    gap = f"{DIVERSIFICATION}, {_outside_segments(close).lower()}".removesuffix(", ")
    excess = added("Actual less expected", actual, -expected)
    percentile = term("movement.actual_percentile")
    return [expected, actual, excess, percentile, result, since("opening_var_995", gap=gap)]


def sensitivities(close: Close) -> list[Term]:
    """The change in the best estimate under each shock."""

    def change(shock: str, title: str) -> Term:
        return Term(
            title, lambda s: {e.shock: e.best_estimate_change for e in s.sensitivities}.get(shock)
        )

    titles = {each.shock: each.title for s in close.provided for each in s.sensitivities}
    return [change(shock, title) for shock, title in titles.items()]

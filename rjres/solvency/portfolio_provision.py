"""The portfolio's best estimate, capital and risk margin, from those of its segments.

Each segment keeps the same share of its own capital at every future date. So the margin is the
same share of the segments' margins, and each one's part is its lifetime contribution.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from rjres.cautions import Caution, Remark, as_note, cautions_of
from rjres.declarations import sums
from rjres.results.figures import Capital, CapitalMethod, Margin, RunOffYear, Solvency
from rjres.results.portfolio import Portfolio, PortfolioSegment
from rjres.results.summaries import SortedDraws
from rjres.solvency.capital import SIGMAS_HELD, TITLES, floored_by_line, model_capital
from rjres.solvency.dependence import Group, by_formula
from rjres.text import listing

Lines = Mapping[str, int | None]
"""Each segment's line of business."""


def total_provision(
    provisions: Mapping[str, Solvency],
    rates: Mapping[str, float],
    lines: Lines,
    group: Group,
    loss: SortedDraws,
) -> Portfolio:
    """The total's provision and each segment's share of it.

    `provisions` were converted at `rates`, and `loss` is the present value of the one-year loss.
    """
    parts = list(provisions.values())
    undiversified, scr = diversified(provisions, lines, group, max(loss.value_at_risk, 0.0))
    share = None if scr is None else scr / undiversified if undiversified else 1.0
    added = replace(parts[0], **sums(parts, Solvency))
    best_estimate, claims, expenses = added.best_estimate, added.undiscounted, added.expenses
    margins = [p.risk_margin for p in parts]
    margin = _scaled(share, margins)
    methods = {p.capital_method for p in parts}
    loadings = {p.expense_loading for p in parts}
    term = sum(p.best_estimate * (p.duration or 0.0) for p in parts)
    has_term = all(p.duration is not None or not p.best_estimate for p in parts)
    solvency = replace(
        added,
        scr=scr,
        risk_margin=margin,
        technical_provisions=None if margin is None else best_estimate + margin,
        duration=term / best_estimate if best_estimate > 0 and has_term else None,
        discounted=any(p.discounted for p in parts),
        curve="; ".join(dict.fromkeys(p.curve for p in parts)),
        expense_loading=expenses / claims if len(loadings) > 1 and claims else min(loadings),
        capital_method=min(methods) if len(methods) == 1 else "given",
        capital=(*_capital(provisions, lines, group, loss), *_given(methods, undiversified, scr)),
        margins=tuple(
            _margin(rule, share) for rule in zip(*(p.margins for p in parts), strict=True)
        ),
        years=_years(parts, share),
        notes=tuple(dict.fromkeys(note for p in parts for note in p.notes)),
    )
    shares = (
        PortfolioSegment(
            name=name,
            best_estimate=own.best_estimate,
            scr=_scaled(share, [own.scr or 0.0]),
            risk_margin=_scaled(share, [own.risk_margin or 0.0]),
            rate=rates[name],
        )
        for name, own in provisions.items()
    )
    return Portfolio(
        complete=True,
        solvency=solvency,
        undiversified_scr=undiversified,
        diversification=None if scr is None or undiversified is None else undiversified - scr,
        undiversified_risk_margin=_scaled(1.0, margins),
        segments=tuple(shares),
        cautions=_warnings(provisions, len({rates[name] for name in provisions})),
    )


def diversified(
    provisions: Mapping[str, Solvency], lines: Lines, group: Group, simulated: float
) -> tuple[float | None, float | None]:
    """The sum of the segments' SCRs, and their SCR together. `simulated` is the model's."""
    scrs = {name: p.scr for name, p in provisions.items() if p.scr is not None}
    if len(scrs) < len(provisions):
        return None, None
    if all(p.capital_method == "model" for p in provisions.values()):
        return sum(scrs.values()), simulated
    chosen = {
        n: c for n, p in provisions.items() for c in p.capital if c.method == p.capital_method
    }
    return sum(scrs.values()), _by_formula(chosen, lines, group)[0]


def _by_formula(figures: Mapping[str, Capital], lines: Lines, group: Group) -> tuple[float, float]:
    """The SCR of these segments together, and their volume."""
    floored = floored_by_line(figures, lines)
    scr = by_formula(group, {name: figure.scr or 0.0 for name, figure in floored.items()})
    return scr, sum(figure.volume or 0.0 for figure in floored.values())


def _capital(
    provisions: Mapping[str, Solvency], lines: Lines, group: Group, loss: SortedDraws
) -> list[Capital]:
    model = model_capital(
        loss.value_at_risk, loss.sd, sum(p.best_estimate for p in provisions.values())
    )
    separate = sum(figure.scr or 0.0 for figure in _figures(provisions, "model").values())
    return [
        replace(model, undiversified=separate, diversification=separate - (model.scr or 0.0)),
        _formula_capital(provisions, lines, group, "standard_formula"),
        _formula_capital(provisions, lines, group, "undertaking_specific"),
    ]


def _figures(provisions: Mapping[str, Solvency], method: CapitalMethod) -> dict[str, Capital]:
    return {name: c for name, p in provisions.items() for c in p.capital if c.method == method}


def _formula_capital(
    provisions: Mapping[str, Solvency], lines: Lines, group: Group, method: CapitalMethod
) -> Capital:
    figures = _figures(provisions, method)
    scrs = {name: figure.scr for name, figure in figures.items() if figure.scr is not None}
    if lacking := [name for name in figures if name not in scrs]:
        reason = f"It does not apply to {listing(lacking)}. {figures[lacking[0]].reason}"
        return Capital(method=method, title=TITLES[method], reason=reason)
    scr, volume = _by_formula(figures, lines, group)
    return replace(
        _together(method, TITLES[method], sum(scrs.values()), scr),
        sigma=scr / (SIGMAS_HELD * volume) if volume > 0 else None,
        volume=volume,
    )


def _given(
    methods: set[CapitalMethod], undiversified: float | None, scr: float | None
) -> list[Capital]:
    if len(methods) == 1 and "given" not in methods:
        return []
    title = TITLES["given"] if len(methods) == 1 else "Each segment's own choice"
    if scr is None or undiversified is None:
        return [Capital(method="given", title=title, reason="A segment has no SCR.")]
    return [_together("given", title, undiversified, scr)]


def _together(method: CapitalMethod, title: str, separate: float, scr: float) -> Capital:
    return Capital(
        method=method, title=title, scr=scr, undiversified=separate, diversification=separate - scr
    )


def _scaled(share: float | None, amounts: Iterable[float | None]) -> float | None:
    values = list(amounts)
    if share is None or None in values:
        return None
    return share * sum(value or 0.0 for value in values)


def _margin(rules: Sequence[Margin], share: float | None) -> Margin:
    return replace(rules[0], risk_margin=_scaled(share, (rule.risk_margin for rule in rules)))


def _years(parts: Sequence[Solvency], share: float | None) -> tuple[RunOffYear, ...]:
    years = []
    for t in range(max(len(p.years) for p in parts)):
        rows = [p.years[t] for p in parts if t < len(p.years)]
        scr, cost = _scaled(share, (r.scr for r in rows)), _scaled(share, (r.cost for r in rows))
        years.append(replace(replace(rows[0], **sums(rows, RunOffYear)), scr=scr, cost=cost))
    return tuple(years)


def _warnings(provisions: Mapping[str, Solvency], currencies: int) -> tuple[Caution, ...]:
    """Each of the `currencies` may have its own curve."""
    warnings: list[Remark] = []
    if lacking := [name for name, p in provisions.items() if p.scr is None]:
        warnings.append(
            f"The portfolio has no SCR and no risk margin, because {listing(lacking)} has none."
        )
    bases = {
        (p.curve, p.timing, p.regime, *(replace(m, risk_margin=None) for m in p.margins))
        for p in provisions.values()
    }
    if len(bases) > 1:
        one_rule, first = len({basis[1:] for basis in bases}) == 1, next(iter(provisions))
        words = (
            "The segments are discounted on different curves, each on its own."
            if one_rule
            else "The segments differ in their timing or risk-margin rule, and each keeps its own. "
            f"The rule that is named for the total is that of {first}."
        )
        words += " No single set of yearly factors gives the total, so check it segment by segment."
        is_by_currency = one_rule and len(bases) <= currencies
        warnings.append(as_note(words) if is_by_currency else words)
    return cautions_of(warnings)

"""S.17.01 and S.18.01: the claims provision by line, and its cash flows."""

from collections import defaultdict
from collections.abc import Iterator

from rjres.reports.assurance import APPROVAL, left_out
from rjres.reports.templates.template import (
    NO_DEFAULT,
    NO_LINE,
    CellCodes,
    Template,
    cautions_on,
    conversion_note,
    line_of,
    provision_gaps,
    unearned_note,
)
from rjres.reports.totals import Close, retained
from rjres.results.figures import Solvency
from rjres.results.run import SegmentResult
from rjres.solvency.lines import LINE_NAMES
from rjres.text import listing

_PROVISION_ROWS = {
    "R0010": "Technical provisions calculated as a whole",
    "R0060": "Premium provisions: gross",
    "R0140": "Premium provisions: recoverable",
    "R0150": "Premium provisions: net",
    "R0160": "Claims provisions: gross",
    "R0170": "   of which direct business",
    "R0180": "   of which accepted proportional reinsurance",
    "R0190": "   of which accepted non-proportional reinsurance",
    "R0240": "Claims provisions: recoverable",
    "R0250": "Claims provisions: net",
    "R0260": "Total best estimate: gross",
    "R0270": "Total best estimate: net",
    "R0280": "Risk margin (reserve risk only)",
    "R0320": "Technical provisions: total",
    "R0330": "Recoverable from reinsurance: total",
    "R0340": "Technical provisions less recoverables",
    "R0360": "Claims provisions: homogeneous risk groups",
    "R0410": "Claims provisions: future claims (discounted)",
    "R0420": "Claims provisions: future expenses (discounted)",
    "R0430": "Claims provisions: future premiums",
    "R0440": "Claims provisions: other inflows",
    # Out of the template's order, so that the rows above keep the cells that users link to.
    "R0200": "Claims provisions: recoverable before default",
    "R0210": "   of which from traditional reinsurance",
}
_LINE_CODES = {line: f"C{20 + 10 * n:04}" for n, line in enumerate((*range(1, 13), *range(25, 29)))}
_FLOWS = ("benefits", "expenses", "premiums", "other inflows")
_LAST_YEAR = 31
"""The last row of S.18.01 holds this year and all later ones."""


def provisions_template(close: Close) -> Template:
    """S.17.01."""
    title = "Non-life technical provisions"
    if close.portfolio is None:
        return Template("S.17.01", title, gaps=_no_total(close))
    shares = (close.portfolio.net or close.portfolio).segments
    margins = {share.name: share.risk_margin for share in shares}
    values: dict[CellCodes, float] = defaultdict(float)
    for segment in close.provided:
        figures = _amounts(segment, close.reinsured)
        if (margin := margins.get(segment.name)) is not None:
            figures["R0280"] = margin
        column = _LINE_CODES.get(line_of(segment) or 0, "none")
        values["R0360", column] += 1
        for row, value in figures.items():
            values[row, column] += value
            values[row, "C0180"] += value
    columns = {code: LINE_NAMES[line] for line, code in _LINE_CODES.items()}
    if ("R0160", "none") in values:
        columns["none"] = NO_LINE
    notes = [
        "R0160 exceeds the total of C0360 in S.19.01 by R0420, since that template leaves out "
        "expenses.",
        *conversion_note(close),
        *unearned_note(close.paid),
    ]
    if close.reinsured:
        notes += [
            "The risk margin rests on capital net of reinsurance.",
            f"{NO_DEFAULT} So R0240 equals R0200. R0210 takes every treaty to be traditional.",
        ]
    if any(s.solvency and s.solvency.capital_method == "model" for s in close.provided):
        notes.append(f"The risk margin rests on a model's capital. {APPROVAL}")
    return Template(
        "S.17.01",
        title,
        _scope(close),
        _PROVISION_ROWS,
        columns | {"C0180": "Total"},
        dict(values),
        closed=frozenset({("R0360", "C0180")}),
        remarks=tuple(notes),
        gaps=_gaps(close),
        cautions=cautions_on(close, close.paid, total=True, margin=True),
    )


def _amounts(segment: SegmentResult, reinsured: bool) -> dict[str, float]:
    assert segment.solvency
    gross = segment.solvency
    amounts = {
        "R0160": gross.best_estimate,
        "R0410": gross.discounted_claims,
        "R0420": gross.discounted_expenses,
    }
    if line := segment.line_of_business:
        amounts["R0170" if line <= 12 else "R0180" if line <= 24 else "R0190"] = gross.best_estimate
    if reinsured:
        net = (retained(segment) or gross).best_estimate
        amounts |= dict.fromkeys(("R0200", "R0210", "R0240"), gross.best_estimate - net)
        amounts["R0250"] = net
    return amounts


def cash_flows_template(close: Close) -> Template:
    """S.18.01."""
    title = "Projection of future cash flows (undiscounted)"
    if (total := close.portfolio) is None or total.solvency is None:
        return Template("S.18.01", title, gaps=_no_total(close))
    rows = {f"R{10 * year:04}": str(year) for year in range(1, _LAST_YEAR)}
    rows[f"R{10 * _LAST_YEAR:04}"] = f"{_LAST_YEAR} & after"
    filled = ("C0050", "C0060", "C0090") if total.net else ("C0050", "C0060")
    values = {(row, column): 0.0 for row in rows for column in filled}
    for row, claims, expenses in _flows(total.solvency):
        values[row, "C0050"] += claims
        values[row, "C0060"] += expenses
    notes = [*conversion_note(close), *unearned_note(close.paid)]
    if total.net:
        for sign, basis in ((1, total.solvency), (-1, total.net.solvency)):
            for row, claims, _ in _flows(basis):
                values[row, "C0090"] += sign * claims
        notes.append(f"C0090 is the gross claims less the net ones. {NO_DEFAULT}")
    lines = sorted({line for line in map(line_of, close.provided) if line})
    covered = f"lines {listing(list(map(str, lines)), 16)}" if len(lines) > 1 else ""
    labels = [f"{kind} provision: {flow}" for kind in ("Premium", "Claims") for flow in _FLOWS]
    return Template(
        "S.18.01",
        title,
        "; ".join(filter(None, (_scope(close), covered))),
        rows,
        {f"C{10 * n:04}": label for n, label in enumerate([*labels, "Recoverable"], 1)},
        values,
        remarks=tuple(notes),
        gaps=_gaps(close),
        cautions=cautions_on(close, close.paid, total=True),
    )


def _flows(found: Solvency) -> Iterator[tuple[str, float, float]]:
    for year in found.years:
        yield f"R{10 * min(year.year, _LAST_YEAR):04}", year.payments, year.expenses


def _scope(close: Close) -> str:
    facts = {"In": close.money, "at": close.valuation_date}
    words = " ".join(f"{word} {fact}" for word, fact in facts.items() if fact)
    return words[:1].upper() + words[1:]


def _gaps(close: Close) -> tuple[str, ...]:
    return *provision_gaps(close.paid), *left_out(close.run.segments)


def _no_total(close: Close) -> tuple[str, ...]:
    total = close.run.portfolio
    return (total.reason,) if total and total.reason else ()

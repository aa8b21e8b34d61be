"""S.17.01: the technical provisions by line."""

from collections import defaultdict
from collections.abc import Iterator

from rjres.reports import sheet_notes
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
)
from rjres.reports.totals import Close
from rjres.results.run import SegmentResult
from rjres.solvency.balance_sheet.sheet import without_cover, without_credit
from rjres.solvency.lines import LINE_NAMES
from rjres.text import amount, listing

_ROWS = {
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
_PREMIUM_ROWS = {
    "R0070": "Premium provisions: direct business",
    "R0080": "Premium provisions: accepted proportional",
    "R0090": "Premium provisions: accepted non-proportional",
    "R0100": "Premium provisions: recoverable before default",
    "R0110": "   of which from traditional reinsurance",
    "R0350": "Premium provisions: homogeneous risk groups",
    "R0370": "Premium provisions: future claims (discounted)",
    "R0380": "Premium provisions: future expenses (discounted)",
    "R0390": "Premium provisions: future premiums (discounted)",
    "R0400": "Premium provisions: other inflows",
}
"""They follow the others, in a run that has a premium provision."""
COUNT_ROWS = ("R0350", "R0360")
"""They hold no amounts, and have no total."""
_LINE_CODES = {line: f"C{20 + 10 * n:04}" for n, line in enumerate((*range(1, 13), *range(25, 29)))}


def provisions_template(close: Close) -> Template:
    """S.17.01."""
    title = "Non-life technical provisions"
    if close.portfolio is None:
        return Template("S.17.01", title, gaps=no_total(close))
    has_premiums = close.sheet.premium_provision is not None
    reinsured = close.sheet.recoverables is not None
    values: dict[CellCodes, float] = defaultdict(float)
    for segment, share in zip(close.provided, close.sheet.segments, strict=True):
        figures = _claims(segment, reinsured) | _premiums(segment, reinsured)
        if share.risk_margin is not None:
            figures["R0280"] = share.risk_margin
        if has_premiums:
            figures |= _totals(figures)
        column = _LINE_CODES.get(line_of(segment) or 0, "none")
        for row, value in figures.items():
            for code in (column,) if row in COUNT_ROWS else (column, "C0180"):
                values[row, code] += value
    columns = {code: LINE_NAMES[line] for line, code in _LINE_CODES.items()}
    if ("R0160", "none") in values:
        columns["none"] = NO_LINE
    rows = _ROWS | ({"R0280": "Risk margin"} if close.every_risk else {})
    return Template(
        "S.17.01",
        title,
        scope_of(close),
        rows | (_PREMIUM_ROWS if has_premiums else {}),
        columns | {"C0180": "Total"},
        dict(values),
        closed=frozenset((row, "C0180") for row in COUNT_ROWS),
        remarks=tuple(_notes(close)),
        gaps=gaps_of(close),
        cautions=cautions_on(close, close.paid, total=True, margin=True),
    )


def _by_business(segment: SegmentResult, rows: str, value: float) -> dict[str, float]:
    """In the first of the rows for direct business, and then proportional or other reinsurance."""
    line = segment.line_of_business
    return {rows.split()[(line - 1) // 12]: value} if line else {}


def _claims(segment: SegmentResult, reinsured: bool) -> dict[str, float]:
    gross, net = segment.solvency, segment.net
    assert gross
    amounts = {"R0160": gross.best_estimate, "R0360": 1.0}
    amounts |= _by_business(segment, "R0170 R0180 R0190", gross.best_estimate)
    if segment.recoveries is not None:
        flows = segment.cash_flows
        amounts["R0440"] = sum((flow.recoveries or 0.0) * flow.discount_factor for flow in flows)
    amounts["R0410"] = gross.discounted_claims + amounts.get("R0440", 0.0)
    amounts["R0420"] = gross.discounted_expenses
    if reinsured:
        ceded = net.ceded_best_estimate if net else 0.0
        adjusted = ceded - (net.default_adjustment or 0.0 if net else 0.0)
        amounts |= {"R0200": ceded, "R0210": ceded, "R0240": adjusted}
        amounts["R0250"] = gross.best_estimate - adjusted
    return amounts


def _premiums(segment: SegmentResult, reinsured: bool) -> dict[str, float]:
    if (cover := segment.premium_provision) is None:
        return {}
    amounts = {"R0060": cover.best_estimate, "R0350": 1.0}
    amounts |= _by_business(segment, "R0070 R0080 R0090", cover.best_estimate)
    amounts |= {"R0370": cover.claims, "R0380": cover.expenses, "R0390": cover.premiums}
    if reinsured:
        ceded = cover.ceded_best_estimate or 0.0
        amounts |= {"R0100": ceded, "R0110": ceded}
        amounts["R0140"] = ceded - (cover.default_adjustment or 0.0)
    return amounts | {"R0150": cover.best_estimate - amounts.get("R0140", 0.0)}


def _totals(figures: dict[str, float]) -> dict[str, float]:
    """The taxonomy's sums. Without reinsurance, the net rows are the gross ones."""

    def total(*rows: str) -> float:
        return sum(figures.get(row, 0.0) for row in rows)

    gross, ceded = total("R0060", "R0160"), total("R0140", "R0240")
    found = {"R0250": total("R0160") - total("R0240"), "R0260": gross, "R0270": gross - ceded}
    if "R0240" in figures:
        found["R0330"] = ceded
    if (margin := figures.get("R0280")) is not None:
        found |= {"R0320": gross + margin, "R0340": gross + margin - ceded}
    return found


def _notes(close: Close) -> Iterator[str]:
    yield (
        "R0160 exceeds the total of C0360 in S.19.01 by R0420, since that template leaves out "
        "expenses."
    )
    yield from basis_of(close)
    if close.sheet.recoverables is not None:
        yield "The risk margin rests on capital net of reinsurance."
        unadjusted = f"{NO_DEFAULT} So R0240 equals R0200. "
        yield (
            f"{unadjusted if close.sheet.default_adjustment is None else ''}"
            "R0210 takes every treaty to be traditional."
        )
    elif close.sheet.premium_provision is not None:
        yield "No reinsurance was given, so the net rows are the gross ones."
    if close.every_risk:
        yield from sheet_notes.whole_capital(close, amount)
        yield from sheet_notes.not_supplied(close)
    if any(s.solvency and s.solvency.capital_method == "model" for s in close.provided):
        yield f"The risk margin rests on a model's capital. {APPROVAL}"


def basis_of(close: Close) -> Iterator[str]:
    """The notes that S.17.01 and S.18.01 share."""
    yield from conversion_note(close)
    yield from sheet_notes.unearned(close, amount)
    if close.sheet.premium_provision is not None:
        yield "The premium provision's claims are after salvage, so it shows no other inflows."


def scope_of(close: Close) -> str:
    """The currency and the date, in words."""
    facts = {"In": close.money, "at": close.valuation_date}
    words = " ".join(f"{word} {fact}" for word, fact in facts.items() if fact)
    return words[:1].upper() + words[1:]


def gaps_of(close: Close) -> tuple[str, ...]:
    """What the totals lack, with a part that only some segments supplied."""
    gaps = [*provision_gaps(close.paid), *left_out(close.run.segments)]
    for words, total, names in (
        ("premium provision", close.sheet.premium_provision, without_cover(close.provided)),
        ("credit quality", close.sheet.default_adjustment, without_credit(close.provided)),
    ):
        if names and total is not None:
            gaps.append(f"Incomplete: no {words} was supplied for {listing(names, 4)}.")
    return tuple(gaps)


def no_total(close: Close) -> tuple[str, ...]:
    """Why the run has no total, if it says."""
    total = close.run.portfolio
    return (total.reason,) if total and total.reason else ()

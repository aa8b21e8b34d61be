"""S.18.01: the undiscounted cash flows of the claims and premium provisions, by year."""

from collections.abc import Iterator, Sequence

from rjres.reports.templates.provisions import basis_of, gaps_of, no_total, scope_of
from rjres.reports.templates.template import NO_DEFAULT, CellCodes, Template, cautions_on, line_of
from rjres.reports.totals import Close
from rjres.results.run import SegmentResult
from rjres.text import listing

_FLOWS = ("benefits", "expenses", "premiums", "other inflows")
_LAST_YEAR = 31
"""The last row holds this year and all later ones."""

Flow = tuple[int, str, float]
"""A future year from 1, a column's code, and an amount."""


def cash_flows_template(close: Close) -> Template:
    """S.18.01."""
    title = "Projection of future cash flows (undiscounted)"
    if close.portfolio is None:
        return Template("S.18.01", title, gaps=no_total(close))
    rows = {f"R{10 * year:04}": str(year) for year in range(1, _LAST_YEAR)}
    rows[f"R{10 * _LAST_YEAR:04}"] = f"{_LAST_YEAR} & after"
    flows = [flow for s in close.provided for flow in (*_claims(s), *_premiums(s))]
    filled = sorted({column for _, column, _ in flows})
    values: dict[CellCodes, float] = {(row, column): 0.0 for row in rows for column in filled}
    for year, column, value in flows:
        values[f"R{10 * min(year, _LAST_YEAR):04}", column] += value
    lines = sorted({line for line in map(line_of, close.provided) if line})
    covered = f"lines {listing(list(map(str, lines)), 16)}" if len(lines) > 1 else ""
    labels = [f"{kind} provision: {flow}" for kind in ("Premium", "Claims") for flow in _FLOWS]
    return Template(
        "S.18.01",
        title,
        "; ".join(filter(None, (scope_of(close), covered))),
        rows,
        {f"C{10 * n:04}": label for n, label in enumerate([*labels, "Recoverable"], 1)},
        values,
        remarks=(*basis_of(close), *_recoverable_note(close)),
        gaps=gaps_of(close),
        cautions=cautions_on(close, close.paid, total=True),
    )


def _claims(segment: SegmentResult) -> Iterator[Flow]:
    gross, net = segment.solvency, segment.net
    assert gross
    for year in gross.years:
        yield from ((year.year, "C0050", year.payments), (year.year, "C0060", year.expenses))
    for flow in segment.cash_flows:
        if flow.recoveries is not None:
            yield from ((flow.year, column, flow.recoveries) for column in ("C0050", "C0080"))
    if net:
        kept = _after_default(net.default_adjustment, [net.ceded_best_estimate])
        for sign, basis in ((kept, gross), (-kept, net.solvency)):
            yield from ((year.year, "C0090", sign * year.payments) for year in basis.years)


def _premiums(segment: SegmentResult) -> Iterator[Flow]:
    if (cover := segment.premium_provision) is None:
        return
    values = [flow.ceded_claims * flow.discount_factor for flow in cover.cash_flows]
    kept = _after_default(cover.default_adjustment, values)
    for flow in cover.cash_flows:
        amounts = {"C0010": flow.claims, "C0020": flow.expenses, "C0030": flow.premiums}
        if cover.ceded_share is not None:
            amounts["C0090"] = kept * flow.ceded_claims - flow.ceded_premiums
        yield from ((flow.year, column, value) for column, value in amounts.items())


def _after_default(adjustment: float | None, values: Sequence[float]) -> float:
    """The share of the ceded claims, of these present values, that the adjustment leaves."""
    return 1 - adjustment / sum(values) if adjustment else 1.0


def _recoverable_note(close: Close) -> Iterator[str]:
    if close.sheet.recoverables is None:
        return
    premiums = "" if close.sheet.premium_provision is None else ", less premium still to be ceded"
    default = "The adjustment for default comes off each year's ceded claims in proportion."
    yield (
        f"C0090 is the gross claims less the net ones{premiums}. "
        f"{NO_DEFAULT if close.sheet.default_adjustment is None else default}"
    )

"""S.18.01: the undiscounted cash flows of the claims and premium provisions, by year."""

from collections.abc import Iterator

from rjres.reports.templates.provisions import basis_of, gaps_of, no_total, scope_of
from rjres.reports.templates.template import NO_DEFAULT, CellCodes, Template, cautions_on, line_of
from rjres.reports.totals import Close, SegmentOrTotal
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
    if (total := close.portfolio) is None or total.solvency is None:
        return Template("S.18.01", title, gaps=no_total(close))
    rows = {f"R{10 * year:04}": str(year) for year in range(1, _LAST_YEAR)}
    rows[f"R{10 * _LAST_YEAR:04}"] = f"{_LAST_YEAR} & after"
    flows = [(year.year, "C0050", year.payments) for year in total.solvency.years]
    flows += [(year.year, "C0060", year.expenses) for year in total.solvency.years]
    flows += _ceded(total, 1.0)
    for segment in close.provided:
        flows += [*_salvage(segment), *_default(segment), *_premiums(segment)]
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


def _ceded(result: SegmentOrTotal, share: float) -> Iterator[Flow]:
    """That share of the gross claims less the net ones."""
    if result.solvency and result.net:
        for weight, basis in ((share, result.solvency), (-share, result.net.solvency)):
            yield from ((year.year, "C0090", weight * year.payments) for year in basis.years)


def _salvage(segment: SegmentResult) -> Iterator[Flow]:
    """The claims are after it, so it is added back to them as it becomes an inflow."""
    for flow in segment.cash_flows:
        if flow.recoveries is not None:
            yield from ((flow.year, column, flow.recoveries) for column in ("C0050", "C0080"))


def _default(segment: SegmentResult) -> Iterator[Flow]:
    if (net := segment.net) and net.default_adjustment:
        yield from _ceded(segment, -net.default_adjustment / net.ceded_best_estimate)


def _premiums(segment: SegmentResult) -> Iterator[Flow]:
    if (cover := segment.premium_provision) is None:
        return
    ceded = sum(flow.ceded_claims * flow.discount_factor for flow in cover.cash_flows)
    kept = 1 - cover.default_adjustment / ceded if cover.default_adjustment else 1.0
    for flow in cover.cash_flows:
        amounts = {"C0010": flow.claims, "C0020": flow.expenses, "C0030": flow.premiums}
        if cover.ceded_share is not None:
            amounts["C0090"] = kept * flow.ceded_claims - flow.ceded_premiums
        yield from ((flow.year, column, value) for column, value in amounts.items())


def _recoverable_note(close: Close) -> Iterator[str]:
    if close.sheet.recoverables is None:
        return
    premiums = "" if close.sheet.premium_provision is None else ", less premium still to be ceded"
    default = "The adjustment for default comes off each year's ceded claims in proportion."
    yield (
        f"C0090 is the gross claims less the net ones{premiums}. "
        f"{NO_DEFAULT if close.sheet.default_adjustment is None else default}"
    )

"""The pages of one-year risk, capital, the risk margin and the portfolio."""

from collections.abc import Iterator

from rjres.declarations import declared
from rjres.reports.assurance import APPROVAL, breaches
from rjres.reports.document import Block, Column, Gap, Heading, Page, Row, Table, Text
from rjres.reports.document.tables import SEGMENT, Entry, figures, listing_page, tabulated, texts
from rjres.reports.validator.reserves import (
    TOTAL,
    gross_and_net,
    gross_capital,
    gross_label,
    margin_label,
    reserve_only,
)
from rjres.results.balance_sheet import CapitalYear, PremiumCashFlow
from rjres.results.figures import Capital, Margin, OneYear, OriginOneYear, RunOffYear, Solvency
from rjres.results.portfolio import Module, Net, PortfolioSegment
from rjres.results.run import RunResult, SegmentResult


def pages(run: RunResult) -> Iterator[Page]:
    """Gross and net. A run of one segment has no page Portfolio."""
    yield from (_one_year(run), _capital(run), _margins(run), _run_off(run))
    if (sheet := run.balance_sheet) and sheet.years:
        columns = figures(CapitalYear, " ".join(["year", *declared(CapitalYear)]))
        total = TOTAL | {"cost": sheet.risk_margin}
        title = "The capital of every risk, and the risk margin's working"
        basis = "Net of reinsurance, at the start of each year. An empty part was not supplied."
        entries = [*map(vars, sheet.years), total]
        yield listing_page("Whole capital", title, columns, entries, 1, basis)
    if any(segment.premium_provision for segment in run.segments):
        yield _unexpired(run)
    if run.portfolio and len(run.segments) > 1:
        yield Page("Portfolio", "Portfolio total and diversification", [*_total(run)])


def _unexpired(run: RunResult) -> Page:
    entries = [
        vars(flow) | {"segment": segment.name}
        for segment in run.segments
        if segment.premium_provision
        for flow in segment.premium_provision.cash_flows
    ]
    columns = texts("Segment", "Period")
    columns += figures(PremiumCashFlow, " ".join(declared(PremiumCashFlow)))
    basis = "Undiscounted, by development period from the valuation date. Time is in years."
    return listing_page(
        "Unexpired", "The premium provision's cash flows", columns, entries, 2, basis
    )


def _provisions(run: RunResult) -> Iterator[tuple[Entry, Solvency, bool]]:
    """Each one, and whether it is the one to report: gross capital gives way to net capital."""
    for row, result in gross_and_net(run):
        if result.solvency:
            yield row | {"of": result}, result.solvency, isinstance(result, Net) or not result.net


def _one_year(run: RunResult) -> Page:
    entries = []
    for row, result in gross_and_net(run):
        if year := result.one_year:
            entries += [row | vars(origin) for origin in year.by_origin]
            payments = sum(origin.payments for origin in year.by_origin) if year.by_origin else None
            entries.append(row | TOTAL | vars(year) | {"payments": payments})
    columns = texts("Segment", "Origin") + figures(OriginOneYear, "payments sd var_995 tvar_995")
    columns += figures(OneYear, "emergence mcse_sd mcse_995")
    basis = (
        "The loss is next year's payments plus the closing reserve, less the opening reserve: "
        "minus the claims development result. It is positive when the reserve proves too low. It "
        "is undiscounted, includes the tail, and holds the priors fixed."
    )
    return listing_page("One-year risk", "One-year reserve risk", columns, entries, 2, basis)


def _capital(run: RunResult) -> Page:
    entries = []
    for row, found, reported in _provisions(run):
        for c in found.capital:
            own = c.method == "model" and isinstance(s := row["of"], SegmentResult)
            passed = breaches(s.model, s.reported is not None) if own else breaches(c.method)
            chosen = found if c.method == found.capital_method else None
            notes = " ".join(
                filter(None, (c.reason, *c.notes, *(found.warnings if chosen else ())))
            )
            entry = {"drives": reported and bool(chosen), "notes": notes, "passed": passed}
            entries.append(row | vars(c) | entry | {"solvency": chosen})
    columns = [
        SEGMENT,
        Column("Method", "text", "title"),
        Column("Drives the margin", "text", "drives"),
        *figures(Capital, "scr volume sigma raw_sigma credibility diversification"),
        Column("Notes", "prose"),
        Column("Passed by real losses", "text", "passed"),
        *figures(SegmentResult, "solvency.mcse_scr"),
    ]
    title = "Reserve-risk capital three ways"
    return listing_page("Capital", title, columns, entries, below=[Gap(), Text(APPROVAL)])


def _margins(run: RunResult) -> Page:
    entries = []
    for row, found, reported in _provisions(run):
        doubts = {"solvency": found, "notes": " ".join(found.warnings) or None}
        for rule in found.margins:
            chosen = doubts | {"reported": reported} if rule.regime == found.regime else {}
            entries.append(row | vars(rule) | chosen)
    columns = [SEGMENT, Column("Rule", "text", "title"), *texts("Reported", "Overridden")]
    columns += figures(Margin, "cost_of_capital decay floor")
    margin = "Risk margin, gross or net" if any(s.net for s in run.segments) else "Risk margin"
    columns += reserve_only([Column(margin, path="risk_margin")], run)
    columns += [*figures(SegmentResult, "solvency.mcse_risk_margin"), Column("Notes", "prose")]
    basis = "It covers reserve risk only. Capital at time t has the weight max(decay^t, floor)."
    if (sheet := run.balance_sheet) and sheet.risks == "all":
        regimes = {found.regime for _, found, _ in _provisions(run)}
        entries = [entry | {"reported": False} for entry in entries]
        for rule in sheet.margins:
            whole = {"whole": rule.risk_margin, "reported": {rule.regime} == regimes}
            entries.append(
                vars(rule) | TOTAL | whole | {"segment": "All risks", "risk_margin": None}
            )
        columns.append(Column("Risk margin", path="whole"))
        basis = f"The rows All risks have the margin to report. {basis.replace('It', 'Any other')}"
    return listing_page("Risk margin", "Cost-of-capital risk margin", columns, entries, 1, basis)


def _run_off(run: RunResult) -> Page:
    entries = []
    for row, found, _ in _provisions(run):
        entries += [row | vars(year) for year in found.years]
        total = {"payments": found.undiscounted, "expenses": found.expenses}
        entries.append(row | TOTAL | total | {"year": "Total", "cost": found.risk_margin})
    columns = texts("Segment", "Year")
    columns += figures(
        RunOffYear, "payments expenses best_estimate scr weight discount_factor cost"
    )
    title = f"The {margin_label(run).lower()}'s working, under the reported rule"
    return listing_page("Run-off", title, columns, entries, 2)


def _total(run: RunResult) -> Iterator[Block]:
    total = run.portfolio
    assert total
    yield Text(f"Correlations: {total.correlation}" if total.correlation else "")
    yield from map(Text, total.warnings)
    if total.solvency is None or total.reserve is None:
        return
    net = total.net is not None
    pairs = {
        gross_label("SCR", net): (total.undiversified_scr, total.solvency.scr),
        gross_label(margin_label(run), net): (
            total.undiversified_risk_margin,
            total.solvency.risk_margin,
        ),
        "Run-off 99.5%": (total.undiversified_995, total.reserve.var_995),
    }
    yield Heading("Diversification")
    yield Table(
        [*texts("Figure"), *map(Column, ("Sum of segments", "Portfolio", "Benefit"))],
        [Row((n, a, b, None if a is None or b is None else a - b)) for n, (a, b) in pairs.items()],
    )
    if modules := [vars(m) | {"module": m.name.replace("_", "-")} for m in total.modules]:
        yield Heading("By module")
        columns = texts("Module") + figures(Module, "best_estimate undiversified scr")
        yield tabulated(columns, modules)
    yield Heading("Each segment's share")
    shares = [vars(share) | {"segment": share.name} for share in total.segments]
    yield tabulated(
        [
            SEGMENT,
            *gross_capital(figures(PortfolioSegment, "best_estimate scr risk_margin rate"), run),
        ],
        [*shares, vars(total.solvency) | TOTAL | {"segment": "Total"}],
    )
    yield Text(
        f"These are gross of reinsurance{f', in {total.currency}' if total.currency else ''}. The "
        "sheet Capital has the standard formula beside them."
    )

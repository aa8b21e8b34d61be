"""The sheets of one-year risk, capital, the risk margin and the portfolio."""

from collections.abc import Iterator

from rjres.reports.assurance import APPROVAL, breaches
from rjres.reports.workbook.reserves import SEGMENT, with_net
from rjres.reports.workbook.sheets import TOTAL, Book, Column, Row, columns
from rjres.results.portfolio import Net, Portfolio
from rjres.results.run import ModelResult, RunResult, SegmentResult


def _is_reported(result: ModelResult | Portfolio | Net) -> bool:
    """Gross capital gives way to net capital."""
    return isinstance(result, Net) or result.net is None


def one_year_sheet(book: Book, run: RunResult) -> None:
    """The one-year loss by origin and in total, gross and net."""

    def rows() -> Iterator[Row]:
        for name, result in with_net(run):
            if (year := result.one_year) is None:
                continue
            yield from (
                (name, o.origin, o.payments, o.sd, o.var_995, o.tvar_995) for o in year.by_origin
            )
            payments = sum(origin.payments for origin in year.by_origin) if year.by_origin else None
            yield (
                name,
                TOTAL,
                payments,
                year.sd,
                year.var_995,
                year.tvar_995,
                year.emergence,
                year.mcse_sd,
                year.mcse_995,
            )

    sheet = book.sheet("One-year risk", "One-year reserve risk")
    sheet.note(
        "The loss is next year's payments plus the closing reserve, less the opening reserve: "
        "minus the claims development result. It is positive when the reserve proves too low. It "
        "is undiscounted, includes the tail, and holds the priors fixed."
    )
    heads = [
        *(SEGMENT, Column("Origin", "text")),
        *columns("amount", "Next year's payments", "Sd of the loss", "VaR 99.5%", "TVaR 99.5%"),
        Column("Share of run-off sd", "percent"),
        *columns("amount", "Monte Carlo error: sd", "Monte Carlo error: VaR"),
    ]
    sheet.listing(heads, rows(), frozen=2)


def capital_sheet(book: Book, run: RunResult) -> None:
    """The SCR by each method, marking the one that drives the margin."""

    def rows() -> Iterator[Row]:
        for name, result in with_net(run):
            for c in result.solvency.capital if result.solvency else ():
                used = (
                    "yes"
                    if _is_reported(result)
                    and result.solvency
                    and c.method == result.solvency.capital_method
                    else None
                )
                found = result.solvency
                chosen = found if found and c.method == found.capital_method else None
                doubts = chosen.warnings if chosen else ()
                notes = " ".join(filter(None, (c.reason, *c.notes, *doubts)))
                yield (
                    name,
                    c.title,
                    used,
                    c.scr,
                    c.volume,
                    c.sigma,
                    c.raw_sigma,
                    c.credibility,
                    c.diversification,
                    notes,
                    breaches(result.model, result.reported is not None)
                    if c.method == "model" and isinstance(result, SegmentResult)
                    else breaches(c.method),
                    chosen.mcse_scr if chosen else None,
                )

    sheet = book.sheet("Capital", "Reserve-risk capital three ways")
    heads = [
        *(
            SEGMENT,
            *columns("text", "Method", "Drives the margin"),
            *columns("amount", "SCR", "Volume"),
        ),
        *(*columns("fine", "Sigma", "Own sigma"), Column("Credibility", "percent")),
        *(Column("Diversification"), Column("Notes", "prose")),
        Column("Passed by real losses", "text"),
        Column("Monte Carlo error"),
    ]
    sheet.listing(heads, rows())
    sheet.row += 1
    sheet.note(APPROVAL)


def margin_sheets(book: Book, run: RunResult) -> None:
    """The margin under each rule, and its working by year."""
    found = [(name, result.solvency) for name, result in with_net(run) if result.solvency]
    reported = {name for name, result in with_net(run) if _is_reported(result)}
    sheet = book.sheet("Risk margin", "Cost-of-capital risk margin")
    sheet.note("It covers reserve risk only. Capital at time t has the weight max(decay^t, floor).")
    heads = [
        *(
            SEGMENT,
            *columns("text", "Rule", "Reported", "Overridden"),
            Column("Cost of capital", "fine"),
        ),
        *(*columns("ratio", "Decay", "Floor"), Column("Risk margin")),
        *(Column("Monte Carlo error"), Column("Notes", "prose")),
    ]
    rules = (
        (
            name,
            m.title,
            "yes" if m.regime == s.regime and name in reported else None,
            "yes" if m.overridden else None,
            m.cost_of_capital,
            m.decay,
            m.floor,
            m.risk_margin,
            *((s.mcse_risk_margin, " ".join(s.warnings) or None) if m.regime == s.regime else ()),
        )
        for name, s in found
        for m in s.margins
    )
    sheet.listing(heads, rules)

    def years() -> Iterator[Row]:
        for name, s in found:
            for y in s.years:
                yield (
                    name,
                    str(y.year),
                    y.payments,
                    y.expenses,
                    y.best_estimate,
                    y.scr,
                    y.weight,
                    y.discount_factor,
                    y.cost,
                )
            yield name, TOTAL, s.undiscounted, s.expenses, None, None, None, None, s.risk_margin

    sheet = book.sheet("Run-off", "The risk margin's working, under the reported rule")
    heads = [
        *(SEGMENT, Column("Year", "text")),
        *columns("amount", "Claims", "Expenses", "Opening best estimate", "Opening SCR"),
        *(*columns("number", "Weight", "Discount factor"), Column("Discounted cost")),
    ]
    sheet.listing(heads, years(), frozen=2)


def portfolio_sheet(book: Book, run: RunResult) -> None:
    """The benefit of diversification. A run of one segment has no such sheet."""
    if (total := run.portfolio) is None or len(run.segments) < 2:
        return
    sheet = book.sheet("Portfolio", "Portfolio total and diversification")
    for note in filter(
        None, (total.correlation and f"Correlations: {total.correlation}", *total.warnings)
    ):
        sheet.note(note)
    if total.solvency is None or total.reserve is None:
        return
    pairs = {
        "SCR": (total.undiversified_scr, total.solvency.scr),
        "Risk margin": (total.undiversified_risk_margin, total.solvency.risk_margin),
        "Run-off 99.5%": (total.undiversified_995, total.reserve.var_995),
    }
    sheet.heading("Diversification")
    sheet.table(
        [Column("Figure", "text"), *columns("amount", "Sum of segments", "Portfolio", "Benefit")],
        ((name, a, b, None if a is None or b is None else a - b) for name, (a, b) in pairs.items()),
    )
    if total.modules:
        sheet.heading("By module")
        sheet.table(
            [Column("Module", "text"), *columns("amount", "Best estimate", "Sum of SCRs", "SCR")],
            (
                (m.name.replace("_", "-"), m.best_estimate, m.undiversified, m.scr)
                for m in total.modules
            ),
        )
    sheet.heading("Each segment's share")
    whole = TOTAL, total.solvency.best_estimate, total.solvency.scr, total.solvency.risk_margin
    sheet.table(
        [
            SEGMENT,
            *columns("amount", "Best estimate", "SCR", "Risk margin"),
            Column("Exchange rate", "number"),
        ],
        [*((s.name, s.best_estimate, s.scr, s.risk_margin, s.rate) for s in total.segments), whole],
    )
    sheet.note(
        f"These are gross of reinsurance{f', in {total.currency}' if total.currency else ''}. The "
        "sheet Capital has the standard formula beside them."
    )

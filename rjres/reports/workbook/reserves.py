"""The sheets of reserves: by segment, by origin, their distribution and their cash flows."""

from collections.abc import Iterator

from rjres.reports.measures import RESERVE
from rjres.reports.workbook.kit import TOTAL, Book, Column, Row, Total, columns
from rjres.results.figures import Portfolio
from rjres.results.run import ModelResult, RunResult

SEGMENT = Column("Segment", "text")
PORTFOLIO = Total("Portfolio")


def with_portfolio(run: RunResult) -> Iterator[tuple[str, ModelResult | Portfolio]]:
    """Each segment and, if there are several, their total."""
    yield from ((segment.name, segment) for segment in run.segments)
    if run.portfolio and len(run.segments) > 1:
        yield (
            PORTFOLIO if run.portfolio.complete else Total("Portfolio (incomplete)"),
            run.portfolio,
        )


def segments_sheet(book: Book, run: RunResult) -> None:
    def figures(result: ModelResult | Portfolio) -> Row:
        if (s := result.solvency) is None:
            return ()
        return (
            s.undiscounted,
            s.expenses,
            s.discount,
            s.best_estimate,
            s.scr,
            s.risk_margin,
            s.technical_provisions,
            s.duration,
        )

    sheet = book.sheet("Segments", "From the mean reserve to the provision")
    rows: list[Row] = [
        (
            s.name,
            s.status.replace("_", " "),
            s.line_of_business,
            s.currency,
            s.valuation_date,
            *figures(s),
        )
        for s in run.segments
    ]
    if (total := run.portfolio) and total.solvency and len(run.segments) > 1:
        status = "complete" if total.complete else "incomplete"
        rows.append(
            (PORTFOLIO, status, None, total.currency, total.valuation_date, *figures(total))
        )
    heads = [
        *(SEGMENT, Column("Status", "status"), Column("Line", "plain"), Column("Currency", "text")),
        Column("Valuation date", "date"),
        *columns("amount", "Undiscounted claims", "Expenses", "Less discount", "Best estimate"),
        *columns("amount", "SCR", "Risk margin", "Best estimate plus margin"),
        Column("Duration in years", "score"),
    ]
    sheet.listing(heads, rows)
    sheet.heading("Conventions")
    notes = (
        note
        for _, result in with_portfolio(run)
        if result.solvency
        for note in result.solvency.notes
    )
    for note in dict.fromkeys(notes):
        sheet.note(note)


def origins_sheet(book: Book, run: RunResult) -> None:
    def rows() -> Iterator[Row]:
        for s in run.segments:
            if s.reserve is None:
                continue
            named = RESERVE[s.measure]
            for o in s.by_origin:
                yield (
                    *(s.name, o.origin, o.latest, o.mean, o.ultimate, o.sd, o.cov),
                    *(o.quantiles.get("0.995"), o.tvar_995, o.tail),
                    *(o.best_estimate if s.solvency else None, named),
                )
            latest, r = sum(origin.latest for origin in s.by_origin), s.reserve
            yield (
                *(s.name, TOTAL, latest, r.mean, latest + r.mean, r.sd, r.cov),
                *(r.var_995, r.tvar_995, s.tail_reserve),
                *(s.solvency.best_estimate if s.solvency else None, named),
            )

    sheet = book.sheet("Origins", "Reserves by origin")
    sheet.note("Undiscounted and without expenses, but for the best estimate.")
    heads = [
        *(
            SEGMENT,
            Column("Origin", "text"),
            *columns("amount", "Latest", "Mean reserve", "Ultimate", "Sd"),
        ),
        Column("CoV", "percent"),
        *columns("amount", "VaR 99.5%", "TVaR 99.5%", "Of the mean: tail", "Best estimate"),
        Column("The mean is", "text"),
    ]
    sheet.listing(heads, rows(), frozen=2)


def level(key: str) -> str:
    return f"{100 * float(key):g}%"


def distribution_sheet(book: Book, run: RunResult) -> None:
    found = [(name, result.reserve) for name, result in with_portfolio(run) if result.reserve]
    keys = list(found[0][1].quantiles) if found else []
    sheet = book.sheet("Distribution", "Distribution of the reserve")
    sheet.note(
        "Undiscounted, over the whole run-off. VaR is the quantile itself, and TVaR the mean "
        "beyond it."
    )
    heads = [
        *(
            SEGMENT,
            *columns("amount", "Mean", "Sd"),
            Column("CoV", "percent"),
            Column("Skewness", "ratio"),
        ),
        *columns("amount", "VaR 99.5%", "VaR less mean", "TVaR 99.5%", *map(level, keys)),
    ]
    rows = (
        (
            name,
            r.mean,
            r.sd,
            r.cov,
            r.skewness,
            r.var_995,
            r.excess_995,
            r.tvar_995,
            *map(r.quantiles.get, keys),
        )
        for name, r in found
    )
    sheet.listing(heads, rows)


def cash_flows_sheet(book: Book, run: RunResult) -> None:
    keys = next((list(s.cash_flows[0].quantiles) for s in run.segments if s.cash_flows), [])

    def rows() -> Iterator[Row]:
        for s in run.segments:
            for f in s.cash_flows:
                yield (
                    *(s.name, str(f.period), f.year, f.time, f.mean, f.tail, f.expenses),
                    *(f.discount_factor, f.discounted, f.sd, *map(f.quantiles.get, keys)),
                )
            if found := s.solvency:
                yield (
                    s.name,
                    TOTAL,
                    None,
                    None,
                    found.undiscounted,
                    s.tail_reserve,
                    found.expenses,
                    None,
                    found.best_estimate,
                )

    sheet = book.sheet("Cash flows", "Future payments")
    sheet.note(
        "By development period from the valuation date. Time is in years. The ranges are of the "
        "claims alone."
    )
    heads = [
        *(SEGMENT, Column("Period", "text"), Column("Year", "plain"), Column("Time", "ratio")),
        *columns("amount", "Mean claims", "Of which tail", "Expenses"),
        Column("Discount factor", "number"),
        *columns("amount", "Discounted", "Sd", *map(level, keys)),
    ]
    sheet.listing(heads, rows(), frozen=2)

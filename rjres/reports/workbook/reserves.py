"""The sheets of reserves: by segment, by origin, their distribution and their cash flows."""

from collections.abc import Iterator

from rjres.reports.measures import figure_of
from rjres.reports.totals import Close, SegmentOrTotal, status_of
from rjres.reports.workbook.fields import (
    ORIGIN_COLUMNS,
    PROVISION_FIELDS,
    SEGMENT_FIELDS,
    in_use,
    origin_extras,
)
from rjres.reports.workbook.sheets import TOTAL, Book, Column, Row, Total, columns
from rjres.results.portfolio import Net, Portfolio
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


def with_net(run: RunResult) -> Iterator[tuple[str, ModelResult | Portfolio | Net]]:
    """The gross figures, and then the net ones of whatever is reinsured."""
    yield from with_portfolio(run)
    for name, result in with_portfolio(run):
        if result.net:
            yield type(name)(f"{name}, net"), result.net


def segments_sheet(book: Book, run: RunResult) -> None:
    """Each segment's provision, and the conventions behind it."""
    results: list[tuple[Row, SegmentOrTotal]] = [
        ((s.name, status_of(s), s.line_of_business, s.currency, s.valuation_date), s)
        for s in run.segments
    ]
    close = Close(run)
    if total := close.portfolio if len(run.segments) > 1 else close.total:
        status = "complete" if close.complete else "incomplete"
        results.append(((PORTFOLIO, status, None, total.currency, total.valuation_date), total))
    further = in_use(SEGMENT_FIELDS, [result for _, result in results])
    sheet = book.sheet("Segments", "From the mean reserve to the provision")
    heads = [
        *(SEGMENT, Column("Status", "status"), Column("Line", "plain"), Column("Currency", "text")),
        Column("Valuation date", "date"),
        *(field.column for field in (*PROVISION_FIELDS, *further)),
    ]
    fields = *PROVISION_FIELDS, *further
    sheet.listing(heads, ((*start, *(f.of(result) for f in fields)) for start, result in results))
    sheet.heading("Conventions")
    notes = (
        note
        for _, result in with_portfolio(run)
        if result.solvency
        for note in result.solvency.notes
    )
    if close.reinsured:
        sheet.note(
            "A figure is gross unless it is headed net. The margin to report is the net one.",
            bold=True,
        )
    for note in dict.fromkeys(notes):
        sheet.note(note)


def origins_sheet(book: Book, run: RunResult) -> None:
    """Each origin's reserve, and each segment's total."""
    fitted = [(s, origin_extras(s)) for s in run.segments if s.reserve]
    used = any(any(values.values()) for _, extras in fitted for values in extras)
    further = ORIGIN_COLUMNS if used else ()

    def rows() -> Iterator[Row]:
        for s, extras in fitted:
            assert s.reserve
            named, r = figure_of(s), s.reserve
            more = extras[: len(further)]
            for o in s.by_origin:
                yield (
                    *(s.name, o.origin, o.latest, o.mean, o.ultimate, o.sd, o.cov),
                    *(o.quantiles.get("0.995"), o.tvar_995, o.tail),
                    *(o.best_estimate if s.solvency else None, named),
                    *(values.get(o.origin) for values in more),
                )
            latest = sum(origin.latest for origin in s.by_origin)
            yield (
                *(s.name, TOTAL, latest, r.mean, latest + r.mean, r.sd, r.cov),
                *(r.var_995, r.tvar_995, s.tail_reserve),
                *(s.solvency.best_estimate if s.solvency else None, named),
                *(values.get(None) for values in more),
            )

    sheet = book.sheet("Origins", "Reserves by origin")
    sheet.note("Undiscounted and without expenses, but for the best estimate.")
    heads = [
        *(SEGMENT, Column("Origin", "text")),
        *columns("amount", "Latest", "Mean reserve", "Ultimate", "Sd"),
        Column("CoV", "percent"),
        *columns("amount", "VaR 99.5%", "TVaR 99.5%", "Of the mean: tail", "Best estimate"),
        *(Column("The mean is", "text"), *further),
    ]
    sheet.listing(heads, rows(), frozen=2)


def _percent(key: str) -> str:
    return f"{100 * float(key):g}%"


def distribution_sheet(book: Book, run: RunResult) -> None:
    """The reserve's moments and quantiles, gross and net."""
    found = [(name, result.reserve) for name, result in with_net(run) if result.reserve]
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
        *columns("amount", "VaR 99.5%", "VaR less mean", "TVaR 99.5%", *map(_percent, keys)),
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
    """Each future period's payments, with their range and present value."""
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
        *columns("amount", "Discounted", "Sd", *map(_percent, keys)),
    ]
    sheet.listing(heads, rows(), frozen=2)

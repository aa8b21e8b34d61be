"""A backtest as a workbook: for each test, a sheet of scores and a sheet of outcomes."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from rjres.reports.backtest.wording import ONE_YEAR, RUN_OFF_TARGETS, TAIL, choice_title, messages
from rjres.reports.workbook.audit import record_sheet
from rjres.reports.workbook.plots import Plot, Plotter, Series
from rjres.reports.workbook.sheets import RED, Book, Column, Row, Sheet, columns, new_book
from rjres.results.backtest import NO_TAIL, Backtest, Forecast
from rjres.results.run import Provenance

_MOST_POINTS = 20
"""A P-P chart of more segments is drawn as a line."""
_COUNTS = columns("count", "Segments", "Failed", "Not converged")


def write_backtest_workbook(path: Path, backtest: Backtest, provenance: Provenance) -> None:
    """A test that was not made has no sheets."""
    sizes = {segment.name: abs(segment.total) for segment in backtest.segments}
    with new_book(path, backtest.name or "Backtest", sizes) as book:
        plotter = Plotter(book)
        if backtest.methods:
            _run_off_scores(book, plotter, backtest)
            _run_off_outcomes(book, backtest)
        if backtest.one_year:
            _one_year_scores(book, plotter, backtest)
            _one_year_outcomes(book, backtest)
        if backtest.tail:
            _tail_scores(book, backtest)
            _tail_outcomes(book, backtest)
        sheet = book.sheet("Warnings", "Failed fits and warnings", [34, 120])
        sheet.listing([Column("Segment", "text"), Column("Message", "prose")], messages(backtest))
        record_sheet(book, provenance)
        plotter.close()


def _introduce(sheet: Sheet, backtest: Backtest, first: str) -> None:
    for note in (first, *backtest.notes):
        sheet.note(note)
    for warning in backtest.warnings:
        sheet.note(warning, font_color=RED)


def _pp_plot(title: str, forecasts: Iterable[tuple[str, Forecast | None]]) -> Plot:
    percentiles: dict[str, list[float]] = {}
    for method, forecast in forecasts:
        if forecast:
            percentiles.setdefault(method, []).append(forecast.percentile)
    series = [
        Series(
            method,
            [(n + 0.5) / len(found) for n in range(len(found))],
            sorted(found),
            "line" if len(found) > _MOST_POINTS else "points",
        )
        for method, found in percentiles.items()
    ]
    series.append(Series("Sound", (0, 1), (0, 1), "dashed", "#7F7F7F"))
    axes = "Expected percentile", "Outcome's percentile"
    return Plot(f"P-P: {title.lower()}", *axes, series, shares=True, top=1)


def _run_off_scores(book: Book, plotter: Plotter, backtest: Backtest) -> None:
    sheet = book.sheet("Scores", f"Backtest as of {backtest.as_of}", [22, *[12] * 10])
    sheet.page.fit_to_pages(1, 1)
    _introduce(sheet, backtest, f"CRPS is a share of {backtest.volume}: lower is better.")
    heads = [
        Column("Method", "text"),
        *_COUNTS,
        *columns("percent", "KS", "Its 5% limit", "Inside 90%"),
        *columns("count", "Above 99.5%", "Below 0.5%"),
        *columns("fine", "CRPS", "Common CRPS"),
    ]
    attempts = [attempt for segment in backtest.segments for attempt in segment.methods]
    plots = []
    for target, title in RUN_OFF_TARGETS.items():
        sheet.heading(title)
        rows = (
            (
                *(m.method, m.segments, m.failed, m.not_converged, c.ks, c.ks_limit, c.inside_90),
                *(c.above_995, c.below_005, c.crps, m.common_crps),
            )
            for m in backtest.methods
            for c in [getattr(m, target)]
        )
        sheet.table(heads if target == "total" else heads[:-1], rows)
        plots.append(_pp_plot(title, ((a.method, getattr(a, target)) for a in attempts)))
    sheet.row += 1
    plotter.draw(sheet, plots)


def _run_off_outcomes(book: Book, backtest: Backtest) -> None:
    def rows() -> Iterator[Row]:
        for s in backtest.segments:
            for a in s.methods:
                row: Row = s.name, a.method, a.status.replace("_", " "), s.cells, s.total
                if (t := a.total) and (y := a.next_year):
                    row = (*row, t.mean, t.sd, t.quantile_005, t.quantile_995, t.crps, t.percentile)
                    row = (*row, s.next_year, y.mean, y.percentile)
                yield row

    heads = [
        *columns("text", "Segment", "Method"),
        Column("Status", "status"),
        Column("Cells", "count"),
        *columns("amount", "Outcome", "Mean", "Sd", "0.5%", "99.5%", "CRPS"),
        Column("Percentile", "percent"),
        *columns("amount", "Next year: outcome", "Next year: mean"),
        Column("Next year: percentile", "percent"),
    ]
    book.sheet("Outcomes", "Each outcome against each forecast").listing(heads, rows(), frozen=2)


def _one_year_scores(book: Book, plotter: Plotter, backtest: Backtest) -> None:
    title = f"The one-year loss, from {backtest.as_of}"
    sheet = book.sheet("One-year scores", title, [14, 20, *[12] * 10])
    sheet.page.fit_to_pages(1, 1)
    _introduce(sheet, backtest, f"{ONE_YEAR} CRPS is a share of {backtest.volume}.")
    sheet.row += 1
    heads = [
        *columns("text", "Group", "Method"),
        *_COUNTS,
        Column("Breaches", "count"),
        *columns("percent", "Median capital over reserve", "Inside 50%", "Inside 90%", "KS"),
        Column("Below 0.5%", "count"),
        Column("CRPS", "fine"),
    ]
    rows = (
        (
            *(s.group, s.method, s.segments, s.failed, s.not_converged),
            *(s.breaches, s.capital_share),
            *((c.inside_50, c.inside_90, c.ks, c.below_005, c.crps) if (c := s.loss) else ()),
        )
        for s in backtest.one_year
    )
    sheet.table(heads, rows)
    sheet.row += 1
    attempts = (a for s in backtest.segments if s.one_year for a in s.one_year.methods)
    plotter.draw(sheet, [_pp_plot("One-year loss", ((a.method, a.forecast) for a in attempts))])


def _one_year_outcomes(book: Book, backtest: Backtest) -> None:
    heads = [
        *columns("text", "Segment", "Method"),
        Column("Status", "status"),
        *columns("amount", "Payments", "Closing reserve", "Opening reserve", "Loss", "Capital"),
        Column("Breach", "text"),
        Column("Percentile", "percent"),
        Column("Sd"),
    ]
    rows = (
        (
            *(s.name, a.method, a.status.replace("_", " "), s.one_year.payments),
            *(a.closing, a.opening, a.loss, a.capital, "breach" if a.breached else None),
            *((a.forecast.percentile, a.forecast.sd) if a.forecast else ()),
        )
        for s in backtest.segments
        if s.one_year
        for a in s.one_year.methods
    )
    sheet = book.sheet("One-year outcomes", "Each one-year loss against each method's capital")
    sheet.listing(heads, rows, frozen=2)


def _tail_scores(book: Book, backtest: Backtest) -> None:
    title = f"The tail, as of {backtest.as_of}"
    sheet = book.sheet("Tail scores", title, [14, 18, 22, *[12] * 10])
    _introduce(
        sheet,
        backtest,
        f"{TAIL} Errors and CRPS are shares of {backtest.volume}. The total is all the future "
        "cells of the origins fitted, where every one has been observed.",
    )
    heads = [
        *columns("text", "Group", "Method", "Choice", "The spec's choice"),
        *_COUNTS,
        Column("Predicted over actual", "ratio"),
        *columns("fine", "Mean absolute error", "CRPS"),
        *columns("percent", "Inside 90%", "Total: inside 90%"),
        Column("Total: above 99.5%", "count"),
    ]
    rows = (
        (
            *(s.group, s.method, choice_title(s), "yes" if s.specified else None),
            *(s.segments, s.failed, s.not_converged, s.ratio, s.mean_absolute_error),
            *(s.tail.crps, None if s.method == NO_TAIL else s.tail.inside_90),
            *((s.total.inside_90, s.total.above_995) if s.total else ()),
        )
        for s in backtest.tail
    )
    sheet.listing(heads, rows, frozen=0)


def _tail_outcomes(book: Book, backtest: Backtest) -> None:
    heads = [
        *columns("text", "Segment", "Method", "Choice", "Curve"),
        Column("Status", "status"),
        *columns("count", "Origins fitted", "Columns fitted", "Hidden cells"),
        *columns("amount", "Outcome", "Mean", "Sd"),
        *columns("percent", "Percentile", "Total: percentile"),
    ]
    rows = (
        (
            *(s.name, a.method, choice_title(a), a.curve, a.status.replace("_", " ")),
            *(s.tail.origins, s.tail.columns, s.tail.cells, s.tail.tail),
            *((a.tail.mean, a.tail.sd, a.tail.percentile) if a.tail else ()),
            *((a.total.percentile,) if a.total else ()),
        )
        for s in backtest.segments
        if s.tail
        for a in s.tail.methods
        if a.method != NO_TAIL
    )
    sheet = book.sheet("Tail outcomes", "Each hidden tail against each projection")
    sheet.listing(heads, rows, frozen=3)

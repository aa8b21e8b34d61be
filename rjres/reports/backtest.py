"""A backtest on the terminal and as a workbook."""

from collections.abc import Iterator
from pathlib import Path

import click

from rjres.reports.terminal import amounts_like, print_table, say, shown
from rjres.reports.workbook.audit import record_sheet
from rjres.reports.workbook.kit import Book, Column, Row, columns, new_book
from rjres.reports.workbook.plots import Plot, Plotter, Series
from rjres.results.backtest import Backtest
from rjres.results.run import Provenance
from rjres.text import printable

_TARGETS = {"total": "All later payments", "next_year": "Next year's payments"}
_MOST_LISTED = 20


def print_backtest(backtest: Backtest) -> None:
    messages = list(_messages(backtest))
    for name, message in messages[:_MOST_LISTED]:
        click.echo(printable(f"Warning: {name}: {message}"), err=True)
    if len(messages) > _MOST_LISTED:
        click.echo(f"Warning: {len(messages) - _MOST_LISTED} more are in the workbook.", err=True)
    if len(backtest.segments) <= _MOST_LISTED:
        heads = "Segment", "Method", "Outcome", "Mean", "Sd", "Percentile", "Next year's"
        print_table(heads, _outcome_lines(backtest), labels=2)
        say()
    for target, title in _TARGETS.items():
        say(f"{title}, as of {backtest.as_of}. CRPS is a share of {backtest.volume}.")
        print_table(
            ("Method", "Failed", "Unconverged", "KS", "In 90%", "> 99.5%", "< 0.5%", "CRPS"),
            (
                (
                    *(
                        m.method,
                        f"{m.failed}/{m.segments}",
                        str(m.not_converged),
                        shown(c.ks, ".1%"),
                    ),
                    *(
                        f"{c.inside_90:.1%}",
                        str(c.above_995),
                        str(c.below_005),
                        shown(c.crps, ".2%"),
                    ),
                )
                for m in backtest.methods
                for c in [getattr(m, target)]
            ),
        )
        say()
    for note in backtest.notes:
        say(note)


def _outcome_lines(backtest: Backtest) -> Iterator[tuple[str, ...]]:
    for segment in backtest.segments:
        amount = amounts_like(segment.total)
        for a in segment.methods:
            figures = ("failed", "-", "-", "-")
            if a.total and a.next_year:
                figures = (
                    amount(a.total.mean),
                    amount(a.total.sd),
                    f"{a.total.percentile:.1%}",
                    f"{a.next_year.percentile:.1%}",
                )
            yield segment.name, a.method, amount(segment.total), *figures


def _messages(backtest: Backtest) -> Iterator[tuple[str, str]]:
    for segment in backtest.segments:
        for attempt in segment.methods:
            if attempt.status != "ok":
                reason = attempt.error or "Its figures are scored all the same."
                yield segment.name, f"{attempt.method} {attempt.status.replace('_', ' ')}. {reason}"
        yield from ((segment.name, warning) for warning in segment.warnings)


def write_backtest_workbook(path: Path, backtest: Backtest, provenance: Provenance) -> None:
    sizes = {segment.name: abs(segment.total) for segment in backtest.segments}
    with new_book(path, backtest.name or "Backtest", sizes) as book:
        plotter = Plotter(book)
        _scores_sheet(book, plotter, backtest)
        _outcomes_sheet(book, backtest)
        sheet = book.sheet("Warnings", "Failed fits and warnings", [34, 120])
        sheet.listing([Column("Segment", "text"), Column("Message", "prose")], _messages(backtest))
        record_sheet(book, provenance)
        plotter.close()


def _scores_sheet(book: Book, plotter: Plotter, backtest: Backtest) -> None:
    sheet = book.sheet("Scores", f"Backtest as of {backtest.as_of}", [22, *[12] * 10])
    sheet.page.fit_to_pages(1, 1)
    for note in (f"CRPS is a share of {backtest.volume}: lower is better.", *backtest.notes):
        sheet.note(note)
    heads = [
        *(Column("Method", "text"), *columns("count", "Segments", "Failed", "Not converged")),
        *columns("percent", "KS", "Its 5% limit", "Inside 90%"),
        *(*columns("count", "Above 99.5%", "Below 0.5%"), *columns("fine", "CRPS", "Common CRPS")),
    ]
    for target, title in _TARGETS.items():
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
    sheet.row += 1
    plotter.draw(sheet, [_pp_plot(backtest, target) for target in _TARGETS])


def _pp_plot(backtest: Backtest, target: str) -> Plot:
    series = []
    for score in backtest.methods:
        attempts = (a for s in backtest.segments for a in s.methods if a.method == score.method)
        found = sorted(getattr(attempt, target).percentile for attempt in attempts if attempt.total)
        expected = [(n + 0.5) / len(found) for n in range(len(found))]
        series.append(
            Series(score.method, expected, found, "line" if len(found) > 20 else "points")
        )
    series.append(Series("Sound", (0, 1), (0, 1), "dashed", "#7F7F7F"))
    title = f"P-P: {_TARGETS[target].lower()}"
    return Plot(title, "Expected percentile", "Outcome's percentile", series, shares=True, top=1)


def _outcomes_sheet(book: Book, backtest: Backtest) -> None:
    def rows() -> Iterator[Row]:
        for s in backtest.segments:
            for a in s.methods:
                start = s.name, a.method, a.status.replace("_", " "), s.cells, s.total
                if (t := a.total) and (y := a.next_year):
                    yield (
                        *(
                            *start,
                            t.mean,
                            t.sd,
                            t.quantile_005,
                            t.quantile_995,
                            t.crps,
                            t.percentile,
                        ),
                        *(s.next_year, y.mean, y.percentile),
                    )
                else:
                    yield start

    heads = [
        *(
            *columns("text", "Segment", "Method"),
            Column("Status", "status"),
            Column("Cells", "count"),
        ),
        *(
            *columns("amount", "Outcome", "Mean", "Sd", "0.5%", "99.5%", "CRPS"),
            Column("Percentile", "percent"),
        ),
        *(
            *columns("amount", "Next year: outcome", "Next year: mean"),
            Column("Next year: percentile", "percent"),
        ),
    ]
    book.sheet("Outcomes", "Each outcome against each forecast").listing(heads, rows(), frozen=2)

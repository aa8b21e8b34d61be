"""A backtest on the terminal."""

from collections.abc import Iterable, Iterator

import click

from rjres.reports.backtest import entries
from rjres.reports.document import Block, Column, Heading, small_print
from rjres.reports.document.tables import Entry, figures, tabulated, texts
from rjres.reports.terminal import draw
from rjres.results.backtest import ALL, Attempt, Backtest, OneYearAttempt, TailAttempt
from rjres.text import printable

_MOST_LISTED = 20
"""Warnings or segments: about a screen of them."""
_NAMES, _FAILED = texts("Segment", "Method"), Column("Failed", "count")


def print_backtest(backtest: Backtest) -> None:
    """Warnings go to standard error, and the scores of each test made to standard output."""
    found = list(entries.messages(backtest))
    for name, message in found[:_MOST_LISTED]:
        click.echo(printable(f"Warning: {name}: {message}"), err=True)
    if more := len(found[_MOST_LISTED:]):
        click.echo(f"Warning: {more} more are in the workbook.", err=True)
    listed = len(backtest.segments) <= _MOST_LISTED
    sizes = {s.name: s.total for s in backtest.segments}
    if backtest.methods:
        draw(_run_off(backtest, listed), sizes)
    if backtest.one_year:
        draw(_one_year(backtest, listed), sizes)
    if backtest.tail:
        draw(_tail(backtest, listed), {s.name: s.tail.tail for s in backtest.segments if s.tail})
    draw(map(small_print, backtest.notes))


def _marked(outcomes: Iterable[Entry], path: str) -> Iterator[Entry]:
    """With the word failed at `path`, for each that did."""
    return (each | {path: "failed"} if each["status"] == "failed" else each for each in outcomes)


def _scored(score: object) -> Entry:
    return vars(score) | {"failed": "{failed}/{segments}".format_map(vars(score))}


def _run_off(backtest: Backtest, listed: bool) -> Iterator[Block]:
    if listed:
        columns = [*_NAMES, Column("Outcome", path="actual.total")]
        columns += figures(Attempt, "total.mean total.sd total.percentile")
        columns.append(Column("Next year's", "percent", "next_year.percentile"))
        yield tabulated(columns, _marked(entries.run_off_outcomes(backtest), "total.mean"))
    for target, title in entries.RUN_OFF_TARGETS.items():
        yield Heading(f"{title}, as of {backtest.as_of}. CRPS is a share of {backtest.volume}.")
        columns = [
            *(*texts("Method"), _FAILED, Column("Unconverged", "plain", "not_converged")),
            Column("KS", "percent", f"{target}.ks"),
            Column("In 90%", "percent", f"{target}.inside_90"),
            Column("> 99.5%", "plain", f"{target}.above_995"),
            Column("< 0.5%", "plain", f"{target}.below_005"),
            Column("CRPS", "percent", f"{target}.crps", decimals=2),
        ]
        yield tabulated(columns, map(_scored, backtest.methods))


def _one_year(backtest: Backtest, listed: bool) -> Iterator[Block]:
    yield Heading(entries.ONE_YEAR)
    if listed:
        columns = [*_NAMES, Column("Reserve", path="opening")]
        columns += figures(OneYearAttempt, "loss capital forecast.percentile")
        yield tabulated(columns, _marked(entries.one_year_outcomes(backtest), "opening"))
    if len(backtest.segments) > 1:
        columns = [
            *(Column("Segments", "text", "group"), *texts("Method"), _FAILED),
            Column("In 50%", "percent", "loss.inside_50"),
            Column("In 90%", "percent", "loss.inside_90"),
            Column("Breaches", "plain"),
            Column("Capital/reserve", "percent", "capital_share"),
        ]
        yield tabulated(columns, map(_scored, backtest.one_year))


def _tail(backtest: Backtest, listed: bool) -> Iterator[Block]:
    key = f"Errors are shares of {backtest.volume}, and * marks the spec's choice."
    yield Heading(f"{entries.TAIL} {key}")
    if listed:
        columns = [
            *_NAMES,
            Column("Fitted", "count"),
            Column("Hidden cells", "plain", "actual.cells"),
        ]
        columns += [
            Column("Outcome", path="actual.tail"),
            *figures(TailAttempt, "tail.mean tail.percentile"),
        ]
        outcomes = (
            e
            | {
                "method": f"{e['method']}*",
                "fitted": f"{e['actual'].origins} x {e['actual'].columns}",
            }
            for e in entries.tail_outcomes(backtest)
            if e["specified"]
        )
        yield tabulated(columns, _marked(outcomes, "tail.mean"))
    groups = dict.fromkeys([ALL, *(score.group for score in backtest.tail)])
    columns = [
        *texts("Method", "Choice"),
        _FAILED,
        Column("Error", "percent", "mean_absolute_error", 2),
    ]
    columns += [Column("Ratio" if g == ALL else f"Ratio, {g}", "ratio", g, 2) for g in groups]
    rows: dict[tuple[str, str], Entry] = {}
    for s in sorted(backtest.tail, key=lambda score: score.group != ALL):
        choice = entries.choice_title(s.choice) + ("*" if s.specified else "")
        rows.setdefault((s.method, s.choice), _scored(s) | {"choice": choice})[s.group] = s.ratio
    yield tabulated(columns, rows.values())

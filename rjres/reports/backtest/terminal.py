"""A backtest on the terminal."""

from collections.abc import Iterable, Iterator, Sequence

import click

from rjres.reports.backtest.wording import ONE_YEAR, RUN_OFF_TARGETS, TAIL, choice_title, messages
from rjres.reports.terminal import amounts_like, print_table, say, shown
from rjres.results.backtest import ALL, Backtest
from rjres.text import printable

_MOST_LISTED = 20
"""Warnings or segments: about a screen of them."""

_Line = tuple[str, ...]


def print_backtest(backtest: Backtest) -> None:
    """Warnings go to standard error, and the scores of each test made to standard output."""
    found = list(messages(backtest))
    for name, message in found[:_MOST_LISTED]:
        click.echo(printable(f"Warning: {name}: {message}"), err=True)
    if len(found) > _MOST_LISTED:
        click.echo(f"Warning: {len(found) - _MOST_LISTED} more are in the workbook.", err=True)
    listed = len(backtest.segments) <= _MOST_LISTED
    if backtest.methods:
        _print_run_off(backtest, listed)
    if backtest.one_year:
        _print_one_year(backtest, listed)
    if backtest.tail:
        _print_tail(backtest, listed)
    for note in backtest.notes:
        say(note)


def _table(heads: Sequence[str], lines: Iterable[_Line], labels: int = 1) -> None:
    print_table(heads, lines, labels)
    say()


def _print_run_off(backtest: Backtest, listed: bool) -> None:
    if listed:
        heads = "Segment", "Method", "Outcome", "Mean", "Sd", "Percentile", "Next year's"
        _table(heads, _outcome_lines(backtest), labels=2)
    for target, title in RUN_OFF_TARGETS.items():
        say(f"{title}, as of {backtest.as_of}. CRPS is a share of {backtest.volume}.")
        _table(
            ("Method", "Failed", "Unconverged", "KS", "In 90%", "> 99.5%", "< 0.5%", "CRPS"),
            _run_off_lines(backtest, target),
        )


def _outcome_lines(backtest: Backtest) -> Iterator[_Line]:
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


def _run_off_lines(backtest: Backtest, target: str) -> Iterator[_Line]:
    for score in backtest.methods:
        found = getattr(score, target)
        yield (
            score.method,
            f"{score.failed}/{score.segments}",
            str(score.not_converged),
            shown(found.ks, ".1%"),
            f"{found.inside_90:.1%}",
            str(found.above_995),
            str(found.below_005),
            shown(found.crps, ".2%"),
        )


def _print_one_year(backtest: Backtest, listed: bool) -> None:
    say(ONE_YEAR)
    if listed:
        heads = "Segment", "Method", "Reserve", "Loss", "Capital", "Percentile"
        _table(heads, _loss_lines(backtest), labels=2)
    if len(backtest.segments) > 1:
        _table(
            ("Segments", "Method", "Failed", "In 50%", "In 90%", "Breaches", "Capital/reserve"),
            _one_year_lines(backtest),
            labels=2,
        )


def _loss_lines(backtest: Backtest) -> Iterator[_Line]:
    for segment in backtest.segments:
        amount = amounts_like(segment.total)
        for a in segment.one_year.methods if segment.one_year else ():
            yield (
                segment.name,
                a.method,
                "failed" if a.status == "failed" else amount(a.opening),
                amount(a.loss),
                amount(a.capital),
                shown(a.forecast.percentile if a.forecast else None, ".1%"),
            )


def _one_year_lines(backtest: Backtest) -> Iterator[_Line]:
    for score in backtest.one_year:
        loss = score.loss
        yield (
            score.group,
            score.method,
            f"{score.failed}/{score.segments}",
            shown(loss.inside_50 if loss else None, ".1%"),
            shown(loss.inside_90 if loss else None, ".1%"),
            str(score.breaches),
            shown(score.capital_share, ".1%"),
        )


def _print_tail(backtest: Backtest, listed: bool) -> None:
    say(f"{TAIL} Errors are shares of {backtest.volume}, and * marks the spec's choice.")
    if listed:
        heads = "Segment", "Method", "Fitted", "Hidden cells", "Outcome", "Mean", "Percentile"
        _table(heads, _hidden_lines(backtest), labels=2)
    others = [group for group in dict.fromkeys(s.group for s in backtest.tail) if group != ALL]
    heads_ = ("Method", "Choice", "Failed", "Error", "Ratio", *(f"Ratio, {g}" for g in others))
    _table(heads_, _tail_lines(backtest, others), labels=2)


def _hidden_lines(backtest: Backtest) -> Iterator[_Line]:
    for segment in backtest.segments:
        if hidden := segment.tail:
            amount = amounts_like(hidden.tail)
            for a in (attempt for attempt in hidden.methods if attempt.specified):
                yield (
                    segment.name,
                    f"{a.method}*",
                    f"{hidden.origins} x {hidden.columns}",
                    str(hidden.cells),
                    amount(hidden.tail),
                    amount(a.tail.mean) if a.tail else "failed",
                    shown(a.tail.percentile if a.tail else None, ".1%"),
                )


def _tail_lines(backtest: Backtest, others: Sequence[str]) -> Iterator[_Line]:
    ratios = {(s.group, s.method, s.choice): s.ratio for s in backtest.tail}
    for score in (score for score in backtest.tail if score.group == ALL):
        yield (
            score.method,
            choice_title(score) + "*" * score.specified,
            f"{score.failed}/{score.segments}",
            shown(score.mean_absolute_error, ".2%"),
            *(shown(ratios.get((g, score.method, score.choice)), ".2f") for g in (ALL, *others)),
        )

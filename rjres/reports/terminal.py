"""Tables for a terminal or a log."""

import math
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import takewhile
from pathlib import Path

import click
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from rjres.reports import assurance, changes, statements
from rjres.reports.measures import NO_PROVISION, figure_of, model_label, overlaps
from rjres.reports.totals import Close, Provided, Statement, label_of, size_of, status_of
from rjres.reports.warning_ranking import NOT_FITTED, Concern, concerns
from rjres.results.run import RunResult
from rjres.text import amount, printable

_MOST_WORDINGS, _MOST_CONCERNS = 4, 40
"""Enough for any ordinary close, while hundreds of segments cannot flood a log."""
_NEVER_CUT = 10_000
"""A width that no table reaches."""


def say(line: str = "") -> None:
    """One line on standard output, with control characters spelt out."""
    click.echo(printable(line))


def print_table(headings: Sequence[str], rows: Iterable[Sequence[str]], labels: int = 1) -> None:
    """The first `labels` columns are text. A table too wide is wrapped by the terminal, not cut."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 0, 0, 1))
    for index, heading in enumerate(headings):
        table.add_column(Text(heading), justify="left" if index < labels else "right")
    for row in rows:
        table.add_row(*(Text(printable(cell)) for cell in row))
    Console(file=sys.stdout, width=_NEVER_CUT).print(table)


def decimals_for(size: float) -> int:
    """Enough for four significant digits in an amount of that size."""
    return min(8, max(0, 3 - math.floor(math.log10(abs(size))))) if size else 0


def amounts_like(size: float) -> Callable[[float | None], str]:
    """Formats amounts with the decimals that suit one of that size."""
    decimals = decimals_for(size)
    return lambda value: shown(value, f"z,.{decimals}f")


def shown(value: float | None, style: str) -> str:
    """The value in that format, or a dash for none."""
    return "-" if value is None else format(value, style)


def clean_path(path: Path) -> str:
    """With no `..` in it, and from the working folder if it lies there."""
    whole, here = path.resolve(), Path.cwd().resolve()
    return str(whole.relative_to(here) if whole.is_relative_to(here) else whole)


def print_run(run: RunResult) -> None:
    """The warnings on standard error, and then the figures of page one."""
    print_warnings(run)
    close = Close(run)
    facts = {"": run.name, "Valued at ": close.valuation_date, "Amounts in ": close.money}
    heading = " | ".join(f"{label}{fact}" for label, fact in facts.items() if fact)
    _paragraph(*filter(None, [heading]), *assurance.alarms(close))
    _print_reserves(close)
    _paragraph(*[NO_PROVISION] * bool(close.not_paid))
    if not close.provided:
        return
    size = max(close.rate(segment) * size_of(segment) for segment in close.provided)
    if any(s.case_reserves is not None or s.booked or s.unearned for s in close.provided):
        _print_statement(statements.reserves(close), size)
        if unearned := close.whole.unearned if close.whole else 0:
            _paragraph(
                f"Claims that have yet to occur are left out. Their mean is {amount(unearned)}."
            )
    _print_statement(statements.provision(close), size)
    if any(segment.movement for segment in close.provided):
        _print_statement(changes.movement(close), size)
    _print_statement(statements.capital(close), size)
    _paragraph(*assurance.capital_errors(close))
    net = ["The capital and the margin are net of reinsurance."] * close.reinsured
    _paragraph(*net, assurance.capital_basis(close), assurance.track_record(close))


def print_warnings(run: RunResult) -> None:
    """Ranked and merged, on standard error."""
    close = Close(run)
    lines = [f"Error: {s.name} was not fitted. {s.error}" for s in run.segments if s.error]
    found = [concern for concern in concerns(close) if concern.topic != NOT_FITTED]
    lines += [line for concern in found[:_MOST_CONCERNS] for line in _lines(concern, close)]
    if more := len(found[_MOST_CONCERNS:]):
        lines.append(f"Warning: {more} more kinds of warning are in the saved results.")
    for line in lines:
        click.echo(printable(line), err=True)


def _lines(concern: Concern, close: Close) -> Iterator[str]:
    label = "Warning" if concern.rank == "decision" else "Note"
    first, wordings = concern.wordings[0], concern.wordings[:_MOST_WORDINGS]
    if first.amount:
        # The amounts tell the other segments' stories, so one wording serves.
        wordings = tuple(takewhile(lambda wording: wording.segments == first.segments, wordings))
    lines = [f"{label}: {wording.in_full}" for wording in wordings]
    stake = amount(concern.amount or 0) + f" ({close.money})" * bool(close.money)
    ending = concern.likewise(len(wordings), amount), f"At stake: {stake}." * bool(concern.amount)
    yield from lines[:-1]
    yield " ".join(filter(None, (lines[-1], *ending)))


def _paragraph(*lines: str) -> None:
    for line in (*lines, "") if lines else ():
        say(line)


def _print_reserves(close: Close) -> None:
    rows = []
    for s in close.run.segments:
        name = label_of(close, s) + (
            "" if s.measure == "paid" and not overlaps(s) else f" ({figure_of(s)})"
        )
        rate = close.rate(s)
        rows.append(
            (
                name,
                model_label(s),
                s.status if s.status != "ok" else status_of(s),
                *_reserve(s, rate),
            )
        )
        rows += [
            ("", model_label(rival), rival.status, *_reserve(rival, rate))
            for rival in s.challengers
        ]
    if close.total:
        rows.append(
            ("Total" + " (incomplete)" * (not close.complete), "", "", *_reserve(close.total, 1))
        )
    print_table(("Segment", "Model", "Status", "Mean reserve", "Sd", "99.5%"), rows, labels=3)
    say()


def _print_statement(statement: Statement, size: float) -> None:
    rows = []
    for line in statement.without_status():
        pairs = list(zip(statement.figures, line.values, strict=True))
        own = max((abs(v) for f, v in pairs if v and f.kind == "amount"), default=0)
        style = amounts_like(own if line.role == "segment" and own else size)
        cells = (style(v) if f.kind == "amount" else shown(v, ".1%") for f, v in pairs)
        rows.append((line.label, *cells))
    print_table(("Segment", *(_folded(figure.heading) for figure in statement.figures)), rows)
    say()


def _folded(heading: str) -> str:
    """A long heading on two lines, broken at the space nearest its middle."""
    spaces = [place for place, character in enumerate(heading) if character == " "]
    if len(heading) <= 13 or not spaces:
        return heading
    place = min(spaces, key=lambda place: abs(2 * place - len(heading)))
    return f"{heading[:place]}\n{heading[place + 1 :]}"


def _reserve(result: Provided, rate: float) -> Iterable[str]:
    if (reserve := result.reserve) is None:
        return ("-",) * 3
    style = amounts_like(rate * max(abs(reserve.mean), reserve.sd))
    return [style(rate * value) for value in (reserve.mean, reserve.sd, reserve.var_995)]

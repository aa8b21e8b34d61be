"""Draws a document's blocks on a terminal or in a log, and prints a run."""

import math
import sys
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import takewhile, zip_longest
from pathlib import Path

import click
import rich.table
import rich.text
from rich import box
from rich.console import Console

from rjres.reports import assurance, sheet_notes, statements
from rjres.reports import document as doc
from rjres.reports.document import Block, Cell, Column, Row, Table, Text
from rjres.reports.document.tables import texts
from rjres.reports.document.units import DisplayUnit
from rjres.reports.footing import Term, footed
from rjres.reports.measures import NO_PROVISION, figure_of, model_label, overlaps
from rjres.reports.totals import Close, status_of
from rjres.reports.warning_ranking import NOT_FITTED, Concern, concerns
from rjres.results.figures import Distribution
from rjres.results.run import RunResult
from rjres.text import amount, printable

_MOST_WORDINGS, _MOST_CONCERNS = 4, 40
"""Enough for any ordinary close, while hundreds of segments cannot flood a log."""
_NEVER_CUT = 10_000
"""A width that no table reaches, so that the terminal wraps a wide one."""


def say(line: str = "") -> None:
    """One line on standard output, with control characters spelt out."""
    click.echo(printable(line))


def clean_path(path: Path) -> str:
    """With no `..` in it, and from the working folder if it lies there."""
    whole, here = path.resolve(), Path.cwd().resolve()
    return str(whole.relative_to(here) if whole.is_relative_to(here) else whole)


def draw(blocks: Iterable[Block], sizes: Mapping[str, float] | None = None) -> None:
    """On standard output, without the charts. `sizes` are those of the segments' amounts."""
    for block in blocks:
        match block:
            case doc.Heading():
                say(block.text)
            case Text() if block.text:
                for line in block.paragraphs if block.tone == "small" else (*block.paragraphs, ""):
                    say(line)
            case doc.Gap():
                say()
            case Table():
                _draw_table(block, sizes or {})
            case doc.Fitted():
                draw(block.blocks(math.inf), sizes)
            case doc.Section():
                draw([Text(block.title), *block.blocks], sizes)


def _draw_table(table: Table, sizes: Mapping[str, float]) -> None:
    """A row that has no size takes that of the table's largest amount."""
    drawn = rich.table.Table(
        box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 0, 0, 1)
    )
    labels = len(list(takewhile(lambda column: column.is_text, table.columns)))
    for n, column in enumerate(table.columns):
        drawn.add_column(rich.text.Text(column.heading), justify="left" if n < labels else "right")
    rows = [[*zip_longest(table.columns, row.cells[: len(table.columns)])] for row in table.rows]
    amounts = (
        abs(x) for row in rows for c, x in row if c.kind == "amount" and isinstance(x, float)
    )
    largest = max(amounts, default=0)
    for row, cells in zip(table.rows, rows, strict=True):
        unit = DisplayUnit.like(largest if (size := row.size_among(sizes)) is None else size)
        drawn.add_row(*(rich.text.Text(_shown(column, cell, unit)) for column, cell in cells))
    Console(file=sys.stdout, width=_NEVER_CUT).print(drawn)
    say()


def _shown(column: Column, cell: doc.Value | Cell, unit: DisplayUnit) -> str:
    value, _, kind, decimals, _ = cell if isinstance(cell, Cell) else Cell(cell)
    if isinstance(value, int | float):
        return unit(value, kind, decimals) if kind else unit(value, column.kind, column.decimals)
    return "-" if value is None else printable(str(value))


def print_run(run: RunResult) -> None:
    """The warnings on standard error, and then the figures of page one."""
    print_warnings(close := Close(run))
    draw(_page_one(close))


def print_warnings(close: Close) -> None:
    """Ranked and merged, on standard error."""
    lines = [f"Error: {s.name} was not fitted. {s.error}" for s in close.segments if s.error]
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
    *lines, last = (f"{label}: {wording.in_full}" for wording in wordings)
    money = f" ({close.money})" if close.money else ""
    stake = f"At stake: {amount(concern.amount)}{money}." if concern.amount else ""
    yield from lines
    yield " ".join(filter(None, (last, concern.likewise(len(wordings), amount), stake)))


def _page_one(close: Close) -> Iterator[Block]:
    def table(terms: list[Term]) -> Iterator[Block]:
        return footed(close, [replace(term, heading=_folded(term.heading)) for term in terms])

    facts = {"": close.run.name, "Valued at ": close.valuation_date, "Amounts in ": close.money}
    heading = " | ".join(f"{label}{fact}" for label, fact in facts.items() if fact)
    yield Text(tuple(filter(None, (heading, *assurance.alarms(close)))))
    if close.provided:
        yield from table(statements.provision(close))
        yield Text((*sheet_notes.whole_capital(close, amount), *sheet_notes.not_supplied(close)))
    columns = [*texts("Segment", "Model", "Status"), *map(Column, ("Mean reserve", "Sd", "99.5%"))]
    yield Table(columns, list(_reserves(close)))
    yield Text(NO_PROVISION if close.not_paid else "")
    if not close.provided:
        return
    if any(s.case_reserves is not None or s.booked or s.unearned for s in close.provided):
        yield from table(statements.reserves())
        yield from map(Text, sheet_notes.unearned(close, amount))
    if any(segment.movement for segment in close.provided):
        yield from table(statements.movement(close))
    yield from table(statements.capital(close))
    yield from map(Text, assurance.capital_errors(close))
    net = ["The capital and the margin are net of reinsurance."] if close.reinsured else []
    net += ["The table of capital is for reserve risk alone."] if close.every_risk else []
    yield Text((*net, assurance.capital_basis(close), assurance.track_record(close)))


def _reserves(close: Close) -> Iterator[Row]:
    def row(found: Distribution | None, *labels: str) -> Row:
        if found is None:
            return Row(labels)
        return Row(
            (*labels, found.mean, found.sd, found.var_995), size=max(abs(found.mean), found.sd)
        )

    for s in close.segments:
        figure = "" if s.measure == "paid" and not overlaps(s) else f" ({figure_of(s)})"
        status = status_of(s) if s.status == "ok" else s.status
        yield row(s.reserve, close.label(s) + figure, model_label(s), status)
        yield from (row(m.reserve, "", model_label(m), m.status) for m in s.challengers)
    if close.total:
        yield row(close.total.reserve, "Total" if close.complete else "Total (incomplete)", "", "")


def _folded(heading: str) -> str:
    """A long heading on two lines, broken at the space nearest its middle."""
    spaces = [place for place, character in enumerate(heading) if character == " "]
    if len(heading) <= 13 or not spaces:
        return heading
    place = min(spaces, key=lambda place: abs(2 * place - len(heading)))
    return f"{heading[:place]}\n{heading[place + 1 :]}"

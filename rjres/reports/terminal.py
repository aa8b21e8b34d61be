"""Draws a document's blocks on a terminal or in a log, and prints a run."""

import math
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import takewhile, zip_longest
from pathlib import Path

import click
import rich.table
import rich.text
from rich import box
from rich.console import Console

from rjres.reports import document as doc
from rjres.reports.document import Block, Cell, Column, Table, Text
from rjres.reports.document.units import DisplayUnit
from rjres.reports.screen import screens
from rjres.reports.totals import Close
from rjres.reports.warning_ranking import NOT_FITTED, Concern, concerns
from rjres.results.run import RunResult
from rjres.text import amount, counted, printable

_SCREEN = 33
"""Lines of figures and warnings. With the progress and the folder's name, that makes 40."""
_WARNING_LINES = 4, 9
"""The figures leave a line for each kind of warning, and one more, held between these."""
_MOST_WORDINGS = 4
"""Of one kind of warning. The other segments are only named."""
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
    for line in _drawn(blocks, sizes or {}):
        click.echo(line)


def _drawn(blocks: Iterable[Block], sizes: Mapping[str, float]) -> Iterator[str]:
    for block in blocks:
        match block:
            case doc.Heading():
                yield printable(block.text)
            case Text() if block.text:
                yield from map(printable, block.paragraphs)
                yield from () if block.tone == "small" else ("",)
            case doc.Gap():
                yield ""
            case Table():
                yield from (*_table_lines(block, sizes), "")
            case doc.Fitted():
                yield from _drawn(block.blocks(math.inf), sizes)
            case doc.Section():
                yield from _drawn([Text(block.title), *block.blocks], sizes)


def _table_lines(table: Table, sizes: Mapping[str, float]) -> list[str]:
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
    console = Console(file=sys.stdout, width=_NEVER_CUT)
    with console.capture() as captured:
        console.print(drawn)
    return captured.get().splitlines()


def _shown(column: Column, cell: doc.Value | Cell, unit: DisplayUnit) -> str:
    value, _, kind, decimals, _ = cell if isinstance(cell, Cell) else Cell(cell)
    if isinstance(value, int | float):
        return unit(value, kind, decimals) if kind else unit(value, column.kind, column.decimals)
    return "-" if value is None else printable(str(value))


def print_run(run: RunResult) -> None:
    """The warnings on standard error, and then the main figures, all on one screen."""
    close, (least, most) = Close(run), _WARNING_LINES
    wanted = min(max(1 + sum(each.rank == "decision" for each in concerns(close)), least), most)
    for screen in screens(close):
        if len(lines := list(_drawn(screen, {}))) <= _SCREEN - wanted:
            break
    print_warnings(close, max(_SCREEN - len(lines), least))
    click.echo("\n".join(lines))


def print_warnings(close: Close, room: int = _SCREEN // 2) -> None:
    """Ranked and merged, on standard error, in at most `room` lines. The last counts the rest.

    Each kind gets a line before any gets a second. A challenger's notes are only counted.
    """
    found = concerns(close)
    shown = [each for each in found if each.rank == "decision" or each.wordings[0].main]
    if len(found) > min(len(shown), room):
        shown = shown[: room - 1]
    spare = room - len(shown) - (len(shown) < len(found))
    lines: list[str] = []
    for concern in shown:
        own = list(_lines(concern, close, 1 + spare))
        lines, spare = lines + own, spare + 1 - len(own)
    if len(shown) < len(found):
        lines.append(_the_rest([each for each in found if not any(each is s for s in shown)]))
    for line in lines:
        click.echo(printable(line), err=True)


def _the_rest(rest: Sequence[Concern]) -> str:
    warnings = sum(concern.rank == "decision" for concern in rest)
    counts = {"warning": warnings, "note": len(rest) - warnings}
    more = " and ".join(counted(count, f"more {noun}") for noun, count in counts.items() if count)
    return f"{'Warning' if warnings else 'Note'}: The sheet Warnings and results.json have {more}."


def _lines(concern: Concern, close: Close, most: int) -> Iterator[str]:
    if concern.topic == NOT_FITTED:
        failed = [f"Error: {s.name} was not fitted. {s.error}" for s in close.segments if s.error]
        *lines, last = failed[:most]
        yield from lines
        yield last + (f" {len(failed) - most} more were not fitted." if failed[most:] else "")
        return
    label = "Warning" if concern.rank == "decision" else "Note"
    first, wordings = concern.wordings[0], concern.wordings[: min(most, _MOST_WORDINGS)]
    if first.amount:
        # The amounts tell the other segments' stories, so one wording serves.
        wordings = tuple(takewhile(lambda wording: wording.segments == first.segments, wordings))
    *lines, last = (f"{label}: {wording.in_full}" for wording in wordings)
    money = f" ({close.money})" if close.money else ""
    stake = f"At stake: {amount(concern.amount)}{money}." if concern.amount else ""
    yield from lines
    yield " ".join(filter(None, (last, concern.likewise(len(wordings), amount), stake)))

"""Tables for a terminal or a log."""

import math
import sys
from collections.abc import Callable, Iterable, Sequence

import click
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from rjres.reports.measures import RESERVE
from rjres.results.figures import Portfolio
from rjres.results.run import ModelResult, RunResult
from rjres.text import printable

_MOST_WARNED = 20
_NEVER_CUT = 10_000


def say(line: str = "") -> None:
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
    decimals = decimals_for(size)
    return lambda value: shown(value, f"z,.{decimals}f")


def shown(value: float | None, style: str) -> str:
    return "-" if value is None else format(value, style)


def print_run(run: RunResult) -> None:
    print_warnings(run)
    rows: list[tuple[str, ModelResult]] = []
    for segment in run.segments:
        kind = "" if segment.measure == "paid" else f" ({RESERVE[segment.measure]})"
        rows.append((segment.name + kind, segment))
        rows += [("", challenger) for challenger in segment.challengers]
    total = (
        run.portfolio if len(run.segments) > 1 and run.portfolio and run.portfolio.reserve else None
    )
    label = "Total" if total and total.complete else "Total (incomplete)"
    print_table(
        ("Segment", "Model", "Status", "Mean reserve", "Sd", "99.5%"),
        [(name, _model(result), result.status, *_reserve(result)) for name, result in rows]
        + ([(label, "", "", *_reserve(total))] if total else []),
        labels=3,
    )
    say()
    provided: list[tuple[str, ModelResult | Portfolio]] = [
        (s.name, s) for s in run.segments if s.solvency
    ]
    if provided:
        discounted = all(result.solvency and result.solvency.discounted for _, result in provided)
        print_table(
            (
                "Segment",
                "Best estimate" + ("" if discounted else " (undiscounted)"),
                "One-year SCR",
                "Risk margin",
            ),
            [
                (name, *_provision(result))
                for name, result in provided + ([(label, total)] if total else [])
            ],
        )
        say()


def print_warnings(run: RunResult) -> None:
    lines = [f"Error: {s.name} was not fitted. {s.error}" for s in run.segments if s.error]
    warned = [segment for segment in run.segments if segment.warnings]
    for segment in warned[:_MOST_WARNED]:
        lines += [f"Warning: {segment.name}: {warning}" for warning in segment.warnings]
    if len(warned) > _MOST_WARNED:
        lines.append(
            f"Warning: {len(warned) - _MOST_WARNED} more segments have warnings: see the saved "
            "results."
        )
    if run.portfolio and len(run.segments) > 1:
        lines += [f"Warning: {warning}" for warning in run.portfolio.warnings]
    for line in lines:
        click.echo(printable(line), err=True)


def _model(result: ModelResult) -> str:
    return f"{result.model}, {result.curve}" if result.curve else result.model


def _reserve(result: ModelResult | Portfolio) -> Iterable[str]:
    reserve = result.reserve
    if reserve is None:
        return ("-",) * 3
    return map(
        amounts_like(max(abs(reserve.mean), reserve.sd)),
        (reserve.mean, reserve.sd, reserve.var_995),
    )


def _provision(result: ModelResult | Portfolio) -> Iterable[str]:
    found = result.solvency
    if found is None:
        return ("-",) * 3
    style = amounts_like(max(abs(found.best_estimate), abs(found.scr or 0)))
    return map(style, (found.best_estimate, found.scr, found.risk_margin))

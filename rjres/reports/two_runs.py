"""What moved between two runs, by segment and in total."""

import math
from collections.abc import Iterator
from typing import Any

from rjres.declarations import value_at
from rjres.reports.document import Block, Column, Row, Table, Text
from rjres.reports.document.tables import texts
from rjres.results.run import RunResult
from rjres.text import counted, same_currency

_FIGURES = {
    "reserve.mean": "Mean reserve",
    "reserve.var_995": "99.5%",
    "solvency.best_estimate": "Best estimate",
    "net.solvency.best_estimate": "Net best estimate",
    "premium_provision.best_estimate": "Premium provision",
    "solvency.scr": "Reserve-risk capital, gross",
    "risk_adjustment.amount": "Risk adjustment",
}
_OF_THE_RUN = {
    "balance_sheet.premium_provision": "Premium provision",
    "balance_sheet.risk_margin": "Risk margin",
    "balance_sheet.technical_provisions": "Technical provisions",
    "balance_sheet.recoverables": "Recoverables",
}
_NOISE = 2.0
"""Monte Carlo standard errors of the gap, within which another seed could explain it."""


def what_moved(first: RunResult, second: RunResult) -> Iterator[Block]:
    """Each segment is in its own currency, and the total in the run's."""
    before, after = ({s.name: s for s in run.segments} for run in (first, second))
    moved = {
        name: list(_rows(before.get(name), after.get(name), _FIGURES)) for name in before | after
    }
    rows = [row for name, own in moved.items() for row in _under(name, own)]
    total = list(_rows(first.portfolio, second.portfolio, _FIGURES)) if len(moved) > 1 else []
    comparable = same_currency(first.currency, second.currency)
    rows += _under("Total", [*total, *_rows(first, second, _OF_THE_RUN, comparable)])
    if not rows:
        yield Text("None of the main figures moved.")
        return
    amounts = [Column("A"), Column("B"), Column("Change", "change")]
    yield Table([*texts("Segment", "Figure"), *amounts, *texts("")], rows)
    if same := sum(not own for own in moved.values()):
        yield Text(f"The main figures of {counted(same, 'other segment')} did not move.")


def _under(name: str, rows: list[Row]) -> Iterator[Row]:
    for n, row in enumerate(rows):
        yield row._replace(cells=("" if n else name, *row.cells))


def _rows(before: Any, after: Any, figures: dict[str, str], alike: bool = True) -> Iterator[Row]:
    alike = alike and same_currency(value_at(before, "currency"), value_at(after, "currency"))
    for path, label in figures.items():
        old, new = value_at(before, path), value_at(after, path)
        if old is None or new is None:
            if old is not new:
                remark = f"only in {'B' if old is None else 'A'}"
                yield Row((label, old, new, None, remark), size=abs(old or new or 0))
        elif not alike:
            yield Row((label, old, new, None, "in two currencies"), size=max(abs(old), abs(new)))
        elif not math.isclose(old, new, rel_tol=1e-9):
            errors = (value_at(each, "reserve.mcse") or 0.0 for each in (before, after))
            noise = path == "reserve.mean" and abs(new - old) <= _NOISE * math.hypot(*errors)
            remark = "within Monte Carlo error" if noise else ""
            yield Row((label, old, new, new - old, remark), size=max(abs(old), abs(new)))

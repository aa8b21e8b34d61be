"""What `rjres run` prints of its figures: one screen, whatever the number of segments."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from rjres.reports import assurance, sheet_notes, statements
from rjres.reports.bridges import whole_bridge
from rjres.reports.document import Block, Column, Row, Table, Text
from rjres.reports.document.tables import texts
from rjres.reports.document.units import DisplayUnit
from rjres.reports.footing import Term, footed
from rjres.reports.measures import figure_of, model_label, overlaps
from rjres.reports.totals import Close, retained, status_of
from rjres.results.portfolio import Portfolio
from rjres.results.run import ModelResult
from rjres.text import amount, counted

_MOST_ROWS, _FEWEST_ROWS = 15, 2
"""Of segments in a table. The smaller ones share the last."""


def screens(close: Close) -> Iterator[list[Block]]:
    """Ever shorter ones: challengers go first, then the second table, then the smaller segments."""
    facts = {"": close.run.name, "Valued at ": close.valuation_date, "Amounts in ": close.money}
    heading = " | ".join(f"{label}{fact}" for label, fact in facts.items() if fact)
    top = Text(tuple(filter(None, (heading, *assurance.alarms(close)))))
    bottom, count = Text(tuple(_sentences(close)), "small"), len(close.segments)
    terms = [replace(t, heading=_folded(t.heading)) for t in statements.provision(close)]
    provisions = list(footed(close, terms)) if close.provided else []
    for challengers in (True, False) if count <= _MOST_ROWS else ():
        yield [top, *provisions, _models(close, count, challengers), bottom]
    for most in range(_MOST_ROWS, _FEWEST_ROWS - 1, -1):
        if close.provided:
            yield [top, *footed(close, [*terms, statements.MEAN], most, status=True), bottom]
        else:
            yield [top, _models(close, most, challengers=False), bottom]


def _models(close: Close, most: int, challengers: bool) -> Table:
    columns = [*texts("Segment", "Model", "Status"), *map(Column, ("Mean reserve", "Sd", "99.5%"))]
    columns += [Column("One-year SCR")] if close.provided else []
    return Table(columns, list(_reserves(close, most, challengers)))


def _reserves(close: Close, most: int, challengers: bool) -> Iterator[Row]:
    def row(result: ModelResult | Portfolio, *labels: str) -> Row:
        if (found := result.reserve) is None:
            return Row(labels)
        scr = kept.scr if (kept := retained(result)) else None
        size = max(abs(found.mean), found.sd)
        return Row((*labels, found.mean, found.sd, found.var_995, scr), size=size)

    listed = close.segments
    if len(listed) > most:
        listed = close.largest(listed, most - 1)
    for s in listed:
        figure = "" if s.measure == "paid" and not overlaps(s) else f" ({figure_of(s)})"
        status = status_of(s) if s.status == "ok" else s.status
        yield row(s, close.label(s) + figure, model_label(s), status)
        yield from (row(m, "", model_label(m), m.status) for m in s.challengers if challengers)
    if more := len(close.segments) - len(listed):
        yield Row((counted(more, "other segment"), "", ""))
    if close.total:
        yield row(close.total, "Total" if close.complete else "Total (incomplete)", "", "")


def _sentences(close: Close) -> Iterator[str]:
    if bridge := whole_bridge(close):
        yield bridge.summary(amount)
    yield from assurance.left_out(close.not_paid)
    if not close.provided:
        return
    if any(s.case_reserves is not None or s.booked for s in close.provided):
        yield from _in_total(close, "Reserves", statements.reserves())
    if any(segment.movement for segment in close.provided):
        yield from _in_total(close, "Movement", statements.movement(close))
    capital = [t for t in statements.capital(close) if t.kind == "amount"]
    scope = "Reserve-risk capital" + (", net of reinsurance" if close.reinsured else "")
    yield from _in_total(close, scope, capital)
    if left_out := [*sheet_notes.not_supplied(close), *sheet_notes.unearned(close, amount)]:
        yield " ".join(left_out)
    yield from sheet_notes.whole_capital(close, amount)
    yield from assurance.capital_errors(close)
    yield assurance.capital_basis(close)
    yield assurance.track_record(close)


def _in_total(close: Close, title: str, terms: Sequence[Term]) -> Iterator[str]:
    """A table's last row, as one line. Nothing if the segments have no total."""
    if close.whole is None:
        return
    table = next(block for block in footed(close, terms) if isinstance(block, Table))
    unit, parts = DisplayUnit.like(max(close.sizes[s.name] for s in close.provided)), []
    for column, value in zip(table.columns, table.rows[-1].cells, strict=True):
        if isinstance(value, int | float):
            first, *rest = column.heading.split(" ")
            name = " ".join([first if first.isupper() else first.lower(), *rest])
            parts.append(f"{name} {unit(value, column.kind)}")
    yield f"{title}: {'; '.join(parts)}."


def _folded(heading: str) -> str:
    """A long heading on two lines, broken at the space nearest its middle."""
    spaces = [place for place, character in enumerate(heading) if character == " "]
    if len(heading) <= 13 or not spaces:
        return heading
    place = min(spaces, key=lambda place: abs(2 * place - len(heading)))
    return f"{heading[:place]}\n{heading[place + 1 :]}"

"""Tables of segments and their total, in which every column foots."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, Literal

from rjres.declarations import Kind, Risk, figure_at, value_at
from rjres.reports.document import Block, Column, Row, Table, small_print
from rjres.reports.document.paper import GRID
from rjres.reports.document.tables import SEGMENT, STATUS
from rjres.reports.totals import Close, status_of
from rjres.results.portfolio import Portfolio
from rjres.results.run import SegmentResult

DIVERSIFICATION = "Diversification"


@dataclass(frozen=True)
class Term:
    """A column of such a table."""

    heading: str
    of: Callable[[Any], float | None]
    """Takes a converted segment or, if the total is `recorded`, the portfolio."""
    kind: Kind = "amount"
    total: Literal["recorded", "summed", "none"] = "summed"
    """With `none`, the sum is shown, and is not called a total."""
    gap: str | None = None
    """Names the line by which the recorded total differs from the sum."""
    per: "Term | None" = None
    """Makes the figure the ratio of two amounts: `of` over this."""
    optional: bool = False
    """Whether a sum is that of the segments that have the figure, as the recorded total is."""

    def over(self, results: Sequence[Any]) -> float | None:
        """For those results together. None if one lacks it, or if it does not add."""
        values: list[Any] = [self.of(result) for result in results]
        if self.optional and any(value is not None for value in values):
            values = [value for value in values if value is not None]
        if None in values:
            return None
        if self.per is None:
            return sum(values) if self.kind == "amount" else None
        below = self.per.over(results)
        return sum(values) / below if below and below > 0 else None

    def own(self, result: Any) -> float | None:
        """For one segment, or for the portfolio."""
        return self.over([result]) if self.per else self.of(result)

    def __neg__(self) -> "Term":
        return replace(self, of=lambda r: None if (x := self.of(r)) is None else 0.0 - x)


def term(path: str, heading: str = "", *, net: bool = False, **keys: Any) -> Term:
    """The figure declared at that path in a segment, or with `net` in its net figures if any.

    `heading` replaces its label, and `keys` set the Term's other fields.
    """
    figure = figure_at(SegmentResult, path)
    recorded = path.partition(".")[0] in {field.name for field in fields(Portfolio)}
    found = Term(
        heading or figure.label,
        lambda result: value_at((result.net if net else None) or result, path),
        figure.kind,
        "recorded" if recorded else "summed",
        DIVERSIFICATION if isinstance(figure, Risk) else None,
    )
    return replace(found, **keys)


def added(heading: str, first: Term, second: Term) -> Term:
    """The sum of two amounts."""

    def of(result: Any) -> float | None:
        one, other = first.of(result), second.of(result)
        return None if one is None or other is None else one + other

    total = first.total if first.total == second.total else "summed"
    return Term(heading, of, total=total, gap=second.gap if first.gap is None else first.gap)


def in_use(close: Close, terms: Sequence[Term]) -> list[Term]:
    """Those that some segment has."""
    return [t for t in terms if any(t.of(segment) is not None for segment in close.provided)]


def footed(
    close: Close,
    terms: Sequence[Term],
    most: int | None = None,
    status: bool = False,
    shorten: Callable[[str], str] = str,
) -> Iterator[Block]:
    """At most `most` rows of paid segments, and their total. An empty column is dropped.

    Without a column of `status`, so is a failed segment, and what is incomplete is labelled so.
    That column goes with the technical provisions, whose total also needs every premium provision.
    `shorten` cuts a label to fit.
    """
    terms, listed = in_use(close, terms), close.paid
    if most is not None and len(listed) > most:
        listed = close.largest(close.provided, most - 1 if len(close.provided) > most else most)
    rows = []
    for label, state, row in _rows(close, terms, listed):
        if status:
            state = "incomplete" if row.role == "total" and close.part_covered else state
            rows.append(row._replace(cells=(shorten(label), state, *row.cells)))
        elif state != "failed":
            label += " (incomplete)" if state == "incomplete" else ""
            rows.append(row._replace(cells=(shorten(label), *row.cells)))
    wide = any(s.status == "not_converged" for s in listed) and len(terms) + 3 <= len(GRID)
    labels = [SEGMENT, replace(STATUS, span=2 if wide else 1)] if status else [SEGMENT]
    yield Table([*labels, *(Column(t.heading, t.kind) for t in terms)], rows)
    if close.total is None and (more := len(close.paid) - len(listed)):
        yield small_print(f"{more} more segments are on the sheet Segments.")


def _rows(
    close: Close, terms: Sequence[Term], listed: Sequence[SegmentResult]
) -> Iterator[tuple[str, str | None, Row]]:
    """Label, status and figures. The segments add to the sum, and with the gaps to the total."""
    size = max((close.sizes[segment.name] for segment in close.provided), default=0)
    for segment in listed:
        values = [t.own(segment) if segment.solvency else None for t in terms]
        amounts = (abs(x) for t, x in zip(terms, values, strict=True) if x and t.kind == "amount")
        yield close.label(segment), status_of(segment), Row(values, size=max(amounts, default=size))
    if close.total is None:
        return
    names = {segment.name for segment in listed}
    if others := [segment for segment in close.provided if segment.name not in names]:
        rest = Row([t.over(others) for t in terms], "other", size)
        yield f"{len(others)} other segments", None, rest
    sums = [t.over(close.provided) for t in terms]
    totals = [
        t.own(close.total) if t.total == "recorded" else summed if t.total == "summed" else None
        for t, summed in zip(terms, sums, strict=True)
    ]
    if len(close.provided) > 1 and any(t.total == "none" for t in terms):
        yield "Sum of segments", None, Row(sums, "sum", size)
    for name in dict.fromkeys(t.gap for t in terms if t.gap is not None):
        columns = zip(terms, sums, totals, strict=True)
        gaps = [_gap(summed, total) if t.gap == name else None for t, summed, total in columns]
        if any(gaps):
            yield name, None, Row(gaps, "reconciling", size)
    yield "Total", close.status, Row(totals, "total", size)


def _gap(summed: float | None, total: float | None) -> float | None:
    """What reconciles the sum to the total, if that is more than the rounding of a sum."""
    if summed is None or total is None or math.isclose(summed, total, rel_tol=1e-12, abs_tol=1e-6):
        return None
    return total - summed

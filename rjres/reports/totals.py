"""A run's segments in one currency, and tables of them in which every column foots."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

from rjres.reports.measures import SCALES, in_scale
from rjres.results.figures import Solvency
from rjres.results.portfolio import Portfolio
from rjres.results.run import ModelResult, RunResult, SegmentResult

Provided = ModelResult | Portfolio
SegmentOrTotal = SegmentResult | Portfolio
LineRole = Literal["segment", "other", "sum", "reconciling", "total"]


def size_of(segment: SegmentResult) -> float:
    """How large a segment's amounts are, in its own currency."""
    if segment.reserve:
        return max(abs(segment.reserve.mean), segment.reserve.sd)
    if segment.curves:
        return max(abs(segment.curves[0].mean), segment.curves[0].sd)
    rows = segment.triangle.increments if segment.triangle else ()
    return max((abs(value) for row in rows for value in row if value), default=0)


def retained(result: Provided) -> Solvency | None:
    """The provision whose capital drives the margin: net of reinsurance, where there is any."""
    return result.net.solvency if result.net else result.solvency


class Close:
    """A run as its reports see it."""

    def __init__(self, run: RunResult) -> None:
        self.run = run
        self.provided = [s for s in run.segments if s.solvency]
        self.failed = [s for s in run.segments if s.status == "failed"]
        self.not_paid = [s for s in run.segments if s.reserve and not s.solvency]
        """Fitted, but of a kind that gives no provision."""
        self.paid = [
            s for s in run.segments if s.measure == "paid" and (s.solvency or not s.reserve)
        ]
        """Those that give a provision, or would have if they had been fitted."""
        self.portfolio = run.portfolio if run.portfolio and run.portfolio.solvency else None
        self.currency = self.portfolio.currency if self.portfolio else run.currency
        self.valuation_date = (self.portfolio or run).valuation_date or run.valuation_date
        self.thousands = SCALES.index(run.units or "units")
        """How many times the data have been divided by 1,000."""
        self.money = in_scale(self.currency, self.thousands)
        """What an amount is in, in words, if the spec says."""
        self.reinsured = any(s.net for s in self.provided)
        self.discounted = all(s.solvency.discounted for s in self.provided if s.solvency)
        self.complete = all(s.solvency and not s.unreserved for s in run.segments)
        """Whether the total holds every segment and every origin."""
        self.rates = {str(s.currency): self.rate(s) for s in run.segments if self.rate(s) != 1}
        """The closing rate of each currency that is converted."""

    @staticmethod
    def rate(segment: SegmentResult) -> float:
        """Turns the segment's amounts into `currency_of(segment)`."""
        return segment.fx.rate if segment.fx and segment.measure != "count" else 1.0

    @staticmethod
    def currency_of(segment: SegmentResult) -> str | None:
        """The run's currency or, where no rate leads to it, the segment's own."""
        if segment.measure == "count":
            return None
        return segment.fx.currency if segment.fx else segment.currency

    @cached_property
    def total(self) -> Portfolio | None:
        """The portfolio, unless it only repeats a single segment."""
        total = self.portfolio
        return (
            total if total and (len(self.run.segments) > 1 or self.rates or total.closed) else None
        )

    @cached_property
    def whole(self) -> SegmentResult | Portfolio | None:
        """What the run as a whole provides: the total, or the only segment."""
        return self.total or (self.provided[0] if len(self.provided) == 1 else None)

    def largest(self, segments: Sequence[SegmentResult], count: int) -> list[SegmentResult]:
        """Those with the largest reserves, in the run's order. Counts of claims come last."""

        def size(s: SegmentResult) -> tuple[bool, bool, float]:
            return s.reserve is not None, s.measure != "count", size_of(s) * self.rate(s)

        chosen = {s.name for s in sorted(segments, key=size, reverse=True)[:count]}
        return [segment for segment in segments if segment.name in chosen]


@dataclass(frozen=True)
class Figure:
    """A column of a table of segments."""

    heading: str
    own: Callable[[SegmentResult], float | None]
    """In the segment's currency."""
    total: Callable[[Portfolio], float | None] | None = None
    """The portfolio's own record. Without it, the total of an amount is the sum."""
    kind: Literal["amount", "percent", "score"] = "amount"
    reconciled: bool = False
    """Whether the total differs from the sum, by a line of its own."""
    per: Callable[[SegmentResult], float | None] | None = None
    """Makes the figure the ratio of two amounts: `own` over this."""


def recorded(
    heading: str, of: Callable[[SegmentOrTotal], float | None], reconciled: bool = False
) -> Figure:
    """An amount that a segment and the portfolio both record."""
    return Figure(heading, of, of, reconciled=reconciled)


@dataclass(frozen=True)
class StatementLine:
    label: str
    role: LineRole
    values: tuple[float | None, ...]
    status: str | None = None


@dataclass(frozen=True)
class Statement:
    """The segments and the others add to the sum, and with the reconciling lines to the total."""

    figures: tuple[Figure, ...]
    lines: tuple[StatementLine, ...]
    left_out: int = 0
    """Segments that are in no line, because nothing adds them up."""

    def without_status(self) -> list[StatementLine]:
        """The lines for a table with no status: failures are dropped, and a gap is labelled."""
        return [
            replace(line, label=line.label + " (incomplete)" * (line.status == "incomplete"))
            for line in self.lines
            if line.status != "failed"
        ]


def footed(
    close: Close,
    figures: Sequence[Figure],
    most: int | None = None,
    reconciling: str = "Diversification",
    with_sum: bool = False,
) -> Statement:
    """At most `most` lines of paid segments, and their total. An empty column is dropped."""
    used = tuple(f for f in figures if any(f.own(s) is not None for s in close.provided))
    listed = close.paid
    if most is not None and len(listed) > most:
        listed = close.largest(close.provided, most - (len(close.provided) > most))
    lines = [_segment_line(close, used, segment) for segment in listed]
    if close.total is None:
        return Statement(used, tuple(lines), len(close.paid) - len(listed))

    names = {segment.name for segment in listed}
    if others := [segment for segment in close.provided if segment.name not in names]:
        label = f"{len(others)} other segments"
        lines.append(StatementLine(label, "other", tuple(_added(close, f, others) for f in used)))
    sums = tuple(_added(close, figure, close.provided) for figure in used)
    totals = tuple(
        figure.total(close.total) if figure.total else added
        for figure, added in zip(used, sums, strict=True)
    )
    gaps = tuple(map(_gap, used, sums, totals))
    if len(close.provided) > 1 and with_sum:
        lines.append(StatementLine("Sum of segments", "sum", sums))
    if any(gaps):
        lines.append(StatementLine(reconciling, "reconciling", gaps))
    lines.append(
        StatementLine("Total", "total", totals, "complete" if close.complete else "incomplete")
    )
    return Statement(used, tuple(lines))


def status_of(segment: SegmentResult) -> str:
    """In words. A segment that was fitted may still lack an origin."""
    if segment.status == "ok" and segment.unreserved:
        return "incomplete"
    return segment.status.replace("_", " ")


def label_of(close: Close, segment: SegmentResult) -> str:
    """Its name and, if its amounts are not in the run's currency, their own."""
    currency = close.currency_of(segment)
    foreign = currency and currency.strip().upper() != (close.currency or "").strip().upper()
    return segment.name + (f" ({currency})" if foreign else "")


def _segment_line(close: Close, figures: Sequence[Figure], segment: SegmentResult) -> StatementLine:
    values = (
        None if segment.solvency is None else _of(close, figure, segment) for figure in figures
    )
    return StatementLine(label_of(close, segment), "segment", tuple(values), status_of(segment))


def _of(close: Close, figure: Figure, segment: SegmentResult) -> float | None:
    plain = figure.kind != "amount" and figure.per is None
    return figure.own(segment) if plain else _added(close, figure, [segment])


def _added(close: Close, figure: Figure, segments: Sequence[SegmentResult]) -> float | None:
    def added(of: Callable[[SegmentResult], float | None]) -> float | None:
        total = 0.0
        for segment in segments:
            if (value := of(segment)) is None:
                return None
            total += close.rate(segment) * value
        return total

    if figure.per is None:
        return added(figure.own) if figure.kind == "amount" else None
    above, below = added(figure.own), added(figure.per)
    return above / below if above is not None and below and below > 0 else None


def _gap(figure: Figure, added: float | None, total: float | None) -> float | None:
    """What reconciles the sum to the total, if that is more than the rounding of a sum."""
    if not figure.reconciled or added is None or total is None:
        return None
    return None if math.isclose(added, total, rel_tol=1e-12, abs_tol=1e-6) else total - added

"""A run as its reports see it: every segment in the run's currency, and their total."""

from collections.abc import Sequence
from dataclasses import replace

from rjres.reports.measures import SCALES, in_scale
from rjres.results.figures import Solvency
from rjres.results.portfolio import Portfolio
from rjres.results.run import ModelResult, RunResult, SegmentResult
from rjres.solvency.balance_sheet.sheet import balance_sheet_of, without_cover

SegmentOrTotal = SegmentResult | Portfolio


def size_of(segment: SegmentResult) -> float:
    """How large a segment's amounts are."""
    if found := segment.reserve or next(iter(segment.curves), None):
        return max(abs(found.mean), found.sd)
    rows = segment.triangle.increments if segment.triangle else ()
    return max((abs(value) for row in rows for value in row if value), default=0)


def retained(result: ModelResult | Portfolio) -> Solvency | None:
    """The provision whose capital drives the margin: net of reinsurance, where there is any."""
    return (result.net or result).solvency


class Close:
    """Its segments are converted. Those of `run` are each in their own currency."""

    def __init__(self, run: RunResult) -> None:
        self.run, self.own = run, {s.name: s for s in run.segments}
        self.segments = segments = [s.in_run_currency() for s in run.segments]
        self.sizes = {s.name: size_of(s) for s in segments}
        self.provided = [s for s in segments if s.solvency]
        self.not_paid = [s for s in segments if s.reserve and not s.solvency]
        """Fitted, but of a kind that gives no provision."""
        self.paid = [s for s in segments if s.measure == "paid" and (s.solvency or not s.reserve)]
        """Those that give a provision, or would have if they had been fitted."""
        self.rates = {str(s.currency): s.rate for s in run.segments if s.rate != 1}
        """The closing rate of each currency that is converted."""
        self.portfolio = total = run.portfolio if run.portfolio and run.portfolio.solvency else None
        self.total = total if total and (len(segments) > 1 or self.rates or total.closed) else None
        """The portfolio, unless it only repeats a single segment."""
        self.whole = self.total or (self.provided[0] if len(self.provided) == 1 else None)
        """What the run as a whole provides: the total, or the only segment."""
        self.currency = (total or run).currency
        self.valuation_date = (total or run).valuation_date or run.valuation_date
        self.thousands = SCALES.index(run.units or "units")
        """How many times the data have been divided by 1,000."""
        self.money = in_scale(self.currency, self.thousands)
        """What an amount is in, in words, if the spec says."""
        self.reinsured = any(s.net for s in self.provided)
        self.sheet = balance_sheet_of(replace(run, segments=tuple(segments)))
        self.part_covered = self.sheet.premium_provision is not None and bool(
            without_cover(self.provided)
        )
        """Whether only some segments have a premium provision."""
        self.every_risk = self.sheet.risks == "all"
        """Whether the margin covers more than reserve risk, and so is not the segments' own."""
        self.discounted = all(s.solvency.discounted for s in self.provided if s.solvency)
        self.complete = all(s.solvency and not s.unreserved for s in segments)
        """Whether the total holds every segment and every origin."""
        self.status = "complete" if self.complete else "incomplete"

    def largest(self, segments: Sequence[SegmentResult], count: int) -> list[SegmentResult]:
        """Those with the largest reserves, in the run's order. Counts of claims come last."""

        def size(s: SegmentResult) -> tuple[bool, bool, float]:
            return s.reserve is not None, s.measure != "count", self.sizes[s.name]

        chosen = {s.name for s in sorted(segments, key=size, reverse=True)[:count]}
        return [segment for segment in segments if segment.name in chosen]

    def label(self, segment: SegmentResult) -> str:
        """A converted segment's name and, if no rate led to the run's currency, its own."""
        own = (segment.currency or "").strip().upper()
        foreign = own and own != (self.currency or "").strip().upper()
        return f"{segment.name} ({segment.currency})" if foreign else segment.name


def status_of(segment: SegmentResult) -> str:
    """In words. A segment that was fitted may still lack an origin."""
    if segment.status == "ok" and segment.unreserved:
        return "incomplete"
    return segment.status.replace("_", " ")

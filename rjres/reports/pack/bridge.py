"""Why the mean differs from the chain ladder: in total, by segment and by origin."""

from collections.abc import Iterator, Sequence

from rjres.declarations import Kind
from rjres.reports import document as doc
from rjres.reports.bridges import Bridge, bridge_of, whole_bridge
from rjres.reports.document import Block, Cell, Column, Heading, Row, Table, Text, small_print
from rjres.reports.document.charts import Bar, Waterfall
from rjres.reports.document.tables import SEGMENT, texts
from rjres.reports.document.units import DisplayUnit
from rjres.reports.pack.pack import MOST_LINES, Pack, shortened
from rjres.reports.totals import Close, size_of
from rjres.results.bridge import CAUSES, BridgeStep
from rjres.results.run import SegmentResult

_LADDER, _MODEL, _MEAN = "Chain ladder", "Model's earned mean", "Mean reserve"
_LATER = "Judgements and adjustments"
_ACROSS = 7
"""Bridges to a table, beside its labels."""
_KEY = (
    "The chain ladder develops what each origin has paid by the average factors, up to the last "
    "column. Each step then brings in one part of the model, so its size depends on this order. "
    "Unexplained is mostly simulation error. The sheet Bridge by origin has every origin."
)


def bridge_page(pack: Pack) -> doc.Page | None:
    """None if no segment has a bridge."""
    if not any(segment.bridge for segment in pack.close.segments):
        return None
    about = "Why the mean reserve differs from the chain ladder's, step by step"
    return pack.page("Bridge", "From the chain ladder to the mean reserve", _blocks(pack), about)


def _blocks(pack: Pack) -> Iterator[Block]:
    close, whole = pack.close, whole_bridge(pack.close)
    if whole:
        yield Heading("The total" if close.total else "The steps", "Gross and undiscounted")
        yield Text(whole.summary(pack.unit))
        yield doc.Charts([_waterfall(whole, pack.unit)], 200)
    added = {segment.name for segment in close.provided} if close.total else set()
    listed = close.largest([s for s in close.segments if s.bridge], MOST_LINES - 1)
    named = [(shortened(close.label(s), 40), bridge_of([s])) for s in listed if s.name in added]
    names = {segment.name for segment in listed}
    if others := [s for s in close.provided if s.bridge and s.name in added - names]:
        named.append((f"{len(others)} other segments", bridge_of(others)))
    if len(named) > 1:
        named.insert(0, ("Total", whole))
    yield from _tables("By segment", named)
    apart = [(shortened(close.label(s), 40), bridge_of([s])) for s in listed if s.name not in added]
    yield from _tables("Not in the total" if named else "By segment", apart)
    yield small_print(_KEY)
    if len(close.segments) > 1:
        rows = [Row((shortened(s.name), _sentence(s, pack.unit))) for s in listed]
        lacking = [s for s in close.segments if s.reserve and not s.bridge][:MOST_LINES]
        rows += [Row((shortened(s.name), s.bridge_summary)) for s in lacking]
        yield Heading("Each segment's largest step")
        yield Table([SEGMENT, Column("In a sentence", "text", stretch=True)], rows)


def _sentence(segment: SegmentResult, unit: DisplayUnit) -> str:
    bridge = bridge_of([segment])
    kind: Kind = "count" if segment.measure == "count" else "amount"
    return bridge.summary(lambda value: unit(value, kind)) if bridge else ""


def _waterfall(bridge: Bridge, unit: DisplayUnit) -> Waterfall:
    """The judgements share one bar."""
    changes = [(CAUSES[s.kind].brief, s.amount) for s in bridge.steps if not s.after_model]
    if later := [step.amount for step in bridge.steps if step.after_model]:
        changes.append(("Adjustments", sum(later)))
    bars = [Bar(_LADDER, None, bridge.start, unit(bridge.start))]
    for label, change in changes:
        bars.append(Bar(label, bars[-1].end, bars[-1].end + change, unit(change, "change")))
    bars.append(Bar(_MEAN, None, bridge.end, unit(bridge.end)))
    return Waterfall("Each step's effect on the reserve", bars)


def _tables(title: str, named: Sequence[tuple[str, Bridge | None]]) -> Iterator[Block]:
    """A column for each bridge, in as many tables as the page's width needs."""
    found = [(name, bridge) for name, bridge in named if bridge]
    for first in range(0, len(found), _ACROSS):
        names, bridges = zip(*found[first : first + _ACROSS], strict=True)
        yield Heading(f"{title}, continued" if first else title)
        yield Table([Column("Step", "text", span=3), *map(Column, names)], list(_rows(bridges)))


def _rows(bridges: Sequence[Bridge]) -> Iterator[Row]:
    steps = _in_order([step for bridge in bridges for step in bridge.steps])
    amounts = [{step.kind: step.amount for step in bridge.steps} for bridge in bridges]

    def changes(after_model: bool) -> Iterator[Row]:
        for step in (step for step in steps if step.after_model == after_model):
            yield Row((step.step, *(Cell(own.get(step.kind), kind="change") for own in amounts)))

    yield Row((_LADDER, *(bridge.start for bridge in bridges)), "sum")
    yield from changes(False)
    if any(step.after_model for step in steps):
        means = (b.end - sum(s.amount for s in b.steps if s.after_model) for b in bridges)
        yield Row((_MODEL, *means), "sum")
        yield from changes(True)
    yield Row((_MEAN, *(bridge.end for bridge in bridges)), "total")


def _in_order(steps: Sequence[BridgeStep]) -> list[BridgeStep]:
    """One of each kind."""
    by_kind = {step.kind: step for step in steps}
    return [by_kind[kind] for kind in dict.fromkeys((*CAUSES, *by_kind)) if kind in by_kind]


def origins_page(close: Close) -> doc.Page:
    """For the validator: every origin, in its segment's own currency. Its columns never move."""
    rows = []
    for s in close.run.segments:
        if not (s.bridge and s.benchmarks):
            continue
        own = {step.kind: step.by_origin for step in s.bridge}
        later = [step.by_origin for step in s.bridge if step.after_model]
        for n, (start, end) in enumerate(
            zip(s.benchmarks.chain_ladder.by_origin, s.by_origin, strict=True)
        ):
            changes = [own[kind][n] if kind in own else None for kind in CAUSES]
            changes.append(sum(step[n] for step in later) if later else None)
            rows.append(Row((s.name, end.origin, start.mean, *changes, end.mean), size=size_of(s)))
    steps = (Column(title, "change") for title in (*(c.brief for c in CAUSES.values()), _LATER))
    columns = [*texts("Segment", "Origin"), Column(_LADDER), *steps, Column(_MEAN)]
    title = "From the chain ladder to the mean reserve, by origin"
    return doc.Page("Bridge by origin", title, [Table(columns, rows, main=True)], frozen=2)

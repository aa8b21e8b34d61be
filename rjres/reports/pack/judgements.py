"""From the model's figure for the earned claims to the reported one, a judgement a line."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from rjres.adjustments.registry import titles
from rjres.declarations import Kind
from rjres.reports.document import Block, Cell, Column, Heading, Page, Row, Table, small_print
from rjres.reports.document.paper import GRID
from rjres.reports.document.tables import figures, texts
from rjres.reports.footing import Term
from rjres.reports.pack.pack import MOST_LINES, Pack, shortened
from rjres.reports.statements import MEAN
from rjres.reports.totals import Close
from rjres.results.adjustments import Adjustment, FitJudgement
from rjres.results.run import SegmentResult
from rjres.text import listing

_UNEARNED = "unearned"
"""The step that is no choice of the actuary's, and that the page starts after."""
_MOST_KINDS = len(GRID) - 3
"""Beside the segment and the two means."""
_MOST_ORIGINS = 12
"""The earlier ones share a line."""
_DONE = Column("What was done, and why", "text", stretch=True)
_FIT_TITLES = {"exclusion": "Exclusion", "benchmark": "Benchmark"}
_EFFECTS = (
    "A selection's effect is on the usual factors, and that of your own factors is from there. Any "
    "other is what taking that one judgement away would change."
)
_WITHIN = (
    "Each effect is the mean reserve less that of the same run without it, so it holds the Monte "
    "Carlo error of two fits. It is empty where it was not measured alone, or no fit could be made."
)
_METHODS = (
    "Each is for the earned claims, with its tail and the large losses, and before any load or "
    "recoveries. Without a selected loss ratio, Bornhuetter-Ferguson (BF) takes the priors', or "
    "else the older origins'."
)


def judgements_page(pack: Pack) -> Page | None:
    """None if no segment has an adjustment, an exclusion or a benchmark."""
    if not any(s.adjustments or s.fit_judgements or _net_steps(s) for s in pack.close.segments):
        return None
    about = "Selections, adjustments and exclusions, each with its reason and its effect"
    return pack.page("Judgements", "Judgements and adjustments", _blocks(pack), about)


def _blocks(pack: Pack) -> Iterator[Block]:
    close = pack.close
    if any(s.adjustments for s in close.provided):
        yield Heading("From the model's mean to the reported one", "Gross, earned and undiscounted")
        yield from pack.table(_by_kind(close))
    labels = [*texts("Segment", "Kind", "Origin"), _DONE]
    if rows := [row for s in close.segments if s.adjustments for row in _walk(close, s)]:
        yield Heading("Each one, with its reason")
        yield Table([*labels, *figures(Adjustment, "effect")], rows)
        yield small_print(
            _EFFECTS if any(_effect(s, ["factors"]) for s in close.segments) else "",
            "An amount within a sentence is in its segment's own currency." if close.rates else "",
        )
    if rows := [row for s in close.segments if _net_steps(s) for row in _net_walk(close, s)]:
        yield Heading("From the net triangle to the net reserve", "Earned and undiscounted")
        yield Table([*labels, *figures(Adjustment, "effect")], rows)
    if rows := [row for s in close.segments for row in _within_the_fit(close, s)]:
        yield Heading("Already in the model's mean", "Exclusions and benchmarks")
        yield Table([*labels, *figures(FitJudgement, "effect")], rows)
        yield small_print(_WITHIN)
    chosen = [s for s in close.segments if any(any(m.weights) for m in s.methods[1:])]
    for segment in chosen[:MOST_LINES]:
        yield Heading(f"Ultimates by method: {shortened(close.label(segment), 40)}", "Bold: in use")
        yield _ultimates(segment)
    if chosen:
        more = len(chosen[MOST_LINES:])
        yield small_print(_METHODS, f"{more} more segments are in results.json." if more else "")


def _effect(segment: SegmentResult, kinds: Sequence[str]) -> float:
    return sum(each.effect for each in segment.adjustments if each.kind in kinds)


def _earned_mean(segment: SegmentResult) -> float | None:
    """The model's own mean, for the claims that have occurred."""
    if segment.model_mean is None:
        return MEAN.of(segment)
    return segment.model_mean + _effect(segment, [_UNEARNED])


def _by_kind(close: Close) -> list[Term]:
    """The smallest kinds share a column if the page has no room for all."""
    used = {each.kind for segment in close.provided for each in segment.adjustments}
    kinds = [kind for kind in titles() if kind in used and kind != _UNEARNED]
    groups = {titles()[kind]: [kind] for kind in kinds}
    if len(kinds) > _MOST_KINDS:
        kinds.sort(key=lambda kind: -sum(abs(_effect(s, [kind])) for s in close.provided))
        rest = kinds[_MOST_KINDS - 1 :]
        groups = {title: own for title, own in groups.items() if own[0] not in rest}
        groups["Other"] = rest

    def column(title: str) -> Term:
        return Term(title, lambda segment: _effect(segment, groups[title]))

    return [Term("Model's mean", _earned_mean), *map(column, groups), MEAN]


def _walk(close: Close, segment: SegmentResult) -> Iterator[Row]:
    """It foots: the earned mean, a line for each item, and the reported mean."""
    words = "The model's own mean."
    if shares := [
        f"{o.earned:.1%} of origin {o.origin}" for o in segment.by_origin if o.earned < 1
    ]:
        words = f"The model's own mean, for the claims that have occurred: {listing(shares)}."
    opening = _amount(segment, _earned_mean(segment), "amount")
    yield Row((shortened(close.label(segment)), "Model", "All", words, opening))
    yield from _steps(segment, [each for each in segment.adjustments if each.kind != _UNEARNED])
    closing = _amount(segment, MEAN.of(segment), "amount")
    yield Row((None, "Reported", "All", None, closing), "total")


def _net_steps(segment: SegmentResult) -> Sequence[Adjustment]:
    return segment.net.adjustments if segment.net else ()


def _net_walk(close: Close, segment: SegmentResult) -> Iterator[Row]:
    assert segment.net is not None
    words = "The net triangle's own projection, with the same inflation and tail."
    opening = _amount(segment, segment.net.model_mean, "amount")
    yield Row((shortened(close.label(segment)), "Model", "All", words, opening))
    yield from _steps(segment, segment.net.adjustments)
    closing = _amount(segment, segment.net.reserve.mean, "amount")
    yield Row((None, "Net", "All", None, closing), "total")


def _steps(segment: SegmentResult, steps: Sequence[Adjustment]) -> Iterator[Row]:
    for _, group in groupby(steps, lambda each: (each.kind, each.item or id(each))):
        first, *others = group
        why = _with_reason(first.summary or first.description, first.reason)
        effect = _amount(segment, first.effect + sum(each.effect for each in others))
        origins = _origins(segment, [first, *others]) if others else first.origin or "All"
        yield Row((None, titles()[first.kind], origins, why, effect))


def _within_the_fit(close: Close, segment: SegmentResult) -> Iterator[Row]:
    for index, each in enumerate(segment.fit_judgements):
        name = None if index else shortened(close.label(segment))
        why = _with_reason(each.description, each.reason)
        effect = _amount(segment, each.effect)
        yield Row((name, _FIT_TITLES.get(each.kind), each.origin or "All", why, effect))


def _origins(segment: SegmentResult, steps: Sequence[Adjustment]) -> str:
    """Each run of the steps' origins, from its first to its last."""
    own, runs = {step.origin for step in steps}, []
    for is_own, group in groupby((each.origin for each in segment.by_origin), own.__contains__):
        first, *others = group
        runs += [f"{first} to {others[-1]}" if others else first] if is_own else []
    return "All" if len(own) == len(segment.by_origin) else listing(runs, 4)


def _with_reason(description: str, reason: str | None) -> str:
    return " Reason: ".join(filter(None, (description, reason)))


def _amount(segment: SegmentResult, value: float | None, kind: Kind | None = None) -> Cell:
    return Cell(value, kind="count" if segment.measure == "count" else kind)


def _ultimates(segment: SegmentResult) -> Table:
    origins, methods = [each.origin for each in segment.by_origin], segment.methods
    first = len(origins) - _MOST_ORIGINS + 1 if len(origins) > _MOST_ORIGINS else 0
    spans = [(f"{origins[0]} to {origins[first - 1]}", slice(first))] if first else []
    spans += [(origins[row], slice(row, row + 1)) for row in range(first, len(origins))]

    def row(label: str, span: slice) -> list[Cell | str]:
        cells: list[Cell | str] = [label]
        for each in methods:
            values = each.ultimates[span]
            total = None if None in values else sum(filter(None, values), 0.0)
            cells.append(Cell(total, "strong" if any(each.weights[span]) else "plain"))
        return cells

    kind: Kind = "count" if segment.measure == "count" else "amount"
    headings = (each.title.replace("Bornhuetter-Ferguson", "BF") for each in methods)
    columns = [Column("Origin", "text"), *(Column(heading, kind) for heading in headings)]
    return Table(columns, [*(Row(row(*s)) for s in spans), Row(row("Total", slice(None)), "total")])

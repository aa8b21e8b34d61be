"""The ranked warnings, and what each triangle was understood to be."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from rjres.reports.measures import TRIANGLE, overlaps
from rjres.reports.totals import Close
from rjres.reports.warning_ranking import Concern
from rjres.reports.workbook.pack.pack import MOST_LINES, Pack, Part, shortened
from rjres.reports.workbook.pack.page import QUIET, Head, Page, TableRow
from rjres.results.run import SegmentResult, TriangleRecord
from rjres.text import listing
from rjres.triangle.periods import PERIOD_NAMES

# Hundreds of segments then take two or three pages. The sheet Warnings is not cut.
_MOST_WORDINGS, _MOST_CONCERNS = 4, 25
_SHORT = 18
"""Characters that fit the first column after a number."""


def write_attention(pack: Pack) -> Part:
    """Warnings that bear on the decision, then the data, then the notes."""
    page = pack.page("Attention", "Warnings, and how the data were read")
    if pressing := [concern for concern in pack.concerns if concern.rank == "decision"]:
        page.heading("Warnings that bear on the decision", "The gravest first, and then by amount")
        _concerns(page, pressing, "Warning")
    page.heading("What each triangle was understood to be")
    heads = [Head("Segment", "text"), Head("Understood as", "text", 3), Head("From", "text", 6)]
    page.table(heads, list(_triangles(pack.close.run.segments)))
    if notes := [concern for concern in pack.concerns if concern.rank != "decision"]:
        page.heading("Notes on the data and the fit")
        _concerns(page, notes, "Note")
    if pack.concerns:
        page.notes(
            "Repeats are merged, and the sheet Warnings lists every one. An amount within a "
            "message is as its segment's data are, in currency and in scale."
        )
    page.finish()
    return Part(page, "Warnings in order of weight, and what each triangle was understood to be")


def _concerns(page: Page, found: Sequence[Concern], noun: str) -> None:
    staked = any(concern.amount is not None for concern in found)
    long = any(
        len(w.where) > _SHORT for concern in found for w in concern.wordings[:_MOST_WORDINGS]
    )
    entries = []
    for number, concern in enumerate(found[:_MOST_CONCERNS], 1):
        shown = concern.wordings[:_MOST_WORDINGS]
        rows = [(w.where or "The total", w.text, w.amount) for w in shown]
        if likewise := concern.likewise(_MOST_WORDINGS):
            amounts = [w.amount for w in concern.wordings[_MOST_WORDINGS:] if w.main and w.amount]
            rows.append(("", likewise, sum(amounts) if amounts else None))
        for index, (where, text, amount) in enumerate(rows):
            rule = {"bottom": 0} if index < len(rows) - 1 else {}
            looks = {0: {**rule, **QUIET} if index else rule, 1: rule, 2: rule}
            entries.append(
                TableRow((where if index else f"{number}.  {where}", text, amount), looks=looks)
            )
    heads = [
        Head("Where", "text", 1 + long),
        Head(noun, "text", stretch=True),
        *[Head("At stake")] * staked,
    ]
    page.table(heads, entries)
    if more := len(found[_MOST_CONCERNS:]):
        page.notes(f"{more} more are on the sheet Warnings.")


def _triangles(segments: Sequence[SegmentResult]) -> Iterator[TableRow]:
    """With many segments, those that were understood alike share a row."""
    alike: dict[tuple[str, str], list[tuple[str, str]]] = defaultdict(list)
    for s in segments:
        if record := s.triangle:
            apart = s.name if len(segments) <= MOST_LINES else ""
            alike[understood(s, record), apart].append((s.name, f"{record.source}. {s.meaning}"))
    for (words, _), found in alike.items():
        names = listing([shortened(name) for name, _ in found], 3)
        example = f"For {shortened(found[0][0])}: " * (len(found) > 1)
        yield TableRow((names, words, example + found[0][1]))


def understood(segment: SegmentResult, record: TriangleRecord) -> str:
    """The measure, the periods, and what stands beside the triangle."""
    origins, period = record.origins, PERIOD_NAMES[record.origin_months]
    last_age = record.first_age_months + (len(record.developments) - 1) * record.development_months
    currency = f" in {segment.currency}" if Close.rate(segment) != 1 else ""
    basis = "balance-sheet" if overlaps(segment) else segment.origin_basis
    sentences = [
        f"{TRIANGLE[segment.measure].capitalize()}{currency} by {basis} {period}, "
        f"{origins[0]} to {origins[-1]}, developed by the "
        f"{PERIOD_NAMES[record.development_months]} from {record.first_age_months} to "
        f"{last_age} months."
    ]
    beside = {"reported claims": segment.reported, "premium": record.premium}
    if given := [name for name, found in beside.items() if found]:
        sentences.append(f"With {listing(given)}.")
    if count := len(record.excluded):
        sentences.append(f"{count} cell{'s are' if count > 1 else ' is'} excluded from the fit.")
    if parts := [f"{o.origin} is {o.earned:.0%}" for o in segment.by_origin if o.earned < 1]:
        sentences.append(f"{listing(parts)} earned.")
    return " ".join(sentences)

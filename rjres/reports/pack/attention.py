"""The ranked warnings, and what each triangle was understood to be."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from rjres.reports.document import Block, Cell, Column, Heading, Page, Row, Table, small_print
from rjres.reports.document.tables import SEGMENT
from rjres.reports.measures import TRIANGLE, overlaps
from rjres.reports.pack.pack import MOST_LINES, Pack, shortened
from rjres.reports.warning_ranking import Concern
from rjres.results.run import SegmentResult, TriangleRecord
from rjres.text import listing
from rjres.triangle.periods import PERIOD_NAMES

# Hundreds of segments then take two or three pages. The sheet Warnings is not cut.
_MOST_WORDINGS, _MOST_CONCERNS = 4, 25
_SHORT = 18
"""Characters that fit the first column after a number."""


def attention_page(pack: Pack) -> Page:
    """Warnings that bear on the decision, then the data, then the notes."""
    about = "Warnings in order of weight, and what each triangle was understood to be"
    return pack.page("Attention", "Warnings, and how the data were read", _blocks(pack), about)


def _blocks(pack: Pack) -> Iterator[Block]:
    if pack.pressing:
        yield Heading("Warnings that bear on the decision", "The gravest first, and then by amount")
        yield from _concerns(pack.pressing, "Warning")
    yield Heading("What each triangle was understood to be")
    columns = [SEGMENT, Column("Understood as", "text", span=3), Column("From", "text", span=6)]
    yield Table(columns, list(_triangles(pack.close.run.segments)))
    if notes := [concern for concern in pack.concerns if concern.rank != "decision"]:
        yield Heading("Notes on the data and the fit")
        yield from _concerns(notes, "Note")
    if pack.concerns:
        yield small_print(
            "Repeats are merged, and the sheet Warnings lists every one. An amount within a "
            "message is as its segment's data are, in currency and in scale."
        )


def _concerns(found: Sequence[Concern], noun: str) -> Iterator[Block]:
    rows = []
    for number, concern in enumerate(found[:_MOST_CONCERNS], 1):
        shown = concern.wordings[:_MOST_WORDINGS]
        lines = [(w.where or "The total", w.text, w.amount) for w in shown]
        if likewise := concern.likewise(_MOST_WORDINGS):
            amounts = [w.amount for w in concern.wordings[_MOST_WORDINGS:] if w.main and w.amount]
            lines.append(("", likewise, sum(amounts) if amounts else None))
        for index, (where, text, amount) in enumerate(lines, 1):
            label = f"{number}.  {where}" if index == 1 else Cell(where, "quiet")
            rows.append(Row((label, text, amount), "continued" if index < len(lines) else "plain"))
    long = any(len(w.where) > _SHORT for each in found for w in each.wordings[:_MOST_WORDINGS])
    columns = [Column("Where", "text", span=2 if long else 1), Column(noun, "text", stretch=True)]
    if any(concern.amount is not None for concern in found):
        columns.append(Column("At stake"))
    yield Table(columns, rows)
    if more := len(found[_MOST_CONCERNS:]):
        yield small_print(f"{more} more are on the sheet Warnings.")


def _triangles(segments: Sequence[SegmentResult]) -> Iterator[Row]:
    """With many segments, those that were understood alike share a row."""
    alike: dict[tuple[str, str], list[tuple[str, str]]] = defaultdict(list)
    for s in segments:
        if record := s.triangle:
            apart = s.name if len(segments) <= MOST_LINES else ""
            alike[understood(s, record), apart].append((s.name, f"{record.source}. {s.meaning}"))
    for (words, _), found in alike.items():
        names = [shortened(name) for name, _ in found]
        example = f"For {names[0]}: " if len(found) > 1 else ""
        yield Row((listing(names, 3), words, example + found[0][1]))


def understood(segment: SegmentResult, record: TriangleRecord) -> str:
    """The measure, the periods, and what stands beside an unconverted triangle."""
    origins, period = record.origins, PERIOD_NAMES[record.origin_months]
    last_age = record.first_age_months + (len(record.developments) - 1) * record.development_months
    currency = f" in {segment.currency}" if segment.rate != 1 else ""
    is_net = any(caution.topic == "net_as_gross" for caution in segment.cautions)
    basis = "balance-sheet" if overlaps(segment) and not is_net else segment.origin_basis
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

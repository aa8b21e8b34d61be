"""What the pack's pages share: the run, its unit, and its tables of segments."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date

from rjres.reports.document import Block, Page
from rjres.reports.document.units import DisplayUnit
from rjres.reports.footing import Term, footed
from rjres.reports.statements import paid_to_date
from rjres.reports.totals import Close, size_of
from rjres.reports.warning_ranking import concerns
from rjres.text import listing

MOST_LINES = 20
"""Of segments in a table. The smaller ones share the last line."""

_DIGITS = 9
"""The most that a column of the grid holds in bold."""
_LONGEST_NAME = 90
"""About four lines of the first column."""
_MOST_NOTES = 10
"""About a fifth of a page."""


class Pack:
    """Makes the pages of the signing pack, all in one unit."""

    def __init__(self, close: Close) -> None:
        self.close, self.concerns = close, concerns(close)
        self.pressing = [concern for concern in self.concerns if concern.rank == "decision"]
        fitted = [s for s in close.segments if s.reserve]
        fitted = [s for s in fitted if s.measure != "count"] or fitted
        # A change can be as large as the reserve, and its sign takes the room of a digit.
        widest = [max(abs(paid_to_date(s)) + size_of(s), 10 * size_of(s)) for s in fitted]
        size = max(map(size_of, fitted), default=0.0)
        self.unit = DisplayUnit.fitting(
            [sum(widest)] if close.total else widest, size, _DIGITS, close.currency, close.thousands
        )
        self.scope = "Reserve risk only" + (", net of reinsurance" if close.reinsured else "")
        """Of the capital."""

    def page(
        self, name: str, title: str, blocks: Iterable[Block], about: str, one_page: bool = False
    ) -> Page:
        """Headed by its title, the date and the unit. `about` is its line in the contents."""
        facts = list(self._facts())
        return Page(
            name, title, list(blocks), "signing", about, facts, self.unit, one_page=one_page
        )

    def table(self, terms: Sequence[Term]) -> Iterator[Block]:
        """Those figures by segment, and in total."""
        return footed(self.close, terms, MOST_LINES, shorten=shortened)

    def _facts(self) -> Iterator[str]:
        close, unit = self.close, self.unit
        dates = {s.valuation_date for s in close.segments if s.valuation_date}
        if close.valuation_date:
            yield f"Valued at {in_words(close.valuation_date)}"
        else:
            yield "Valued at several dates" if len(dates) > 1 else "No valuation date given"
        if close.currency is None and len({s.currency for s in close.segments} - {None}) > 1:
            unit = replace(unit, currency="each segment's own currency")
        yield f"Amounts in {unit.words}"
        curves = sorted({s.solvency.curve for s in close.provided if s.solvency})
        if curves == ["undiscounted"]:
            yield "Undiscounted"
        elif curves:
            yield f"Discounting: {listing(curves, 3)}"


def in_words(day: date) -> str:
    """Such as `31 December 2025`."""
    return f"{day.day} {day:%B %Y}"


def shortened(name: str, most: int = _LONGEST_NAME) -> str:
    """A segment's name, without its middle if it would leave no room for the figures."""
    return name if len(name) <= most else f"{name[: most // 2]}…{name[1 - most // 2 :]}"


def merged_notes(notes: Mapping[str, Sequence[str]]) -> list[str]:
    """Each note once, after the names of its segments unless they all have it."""
    names: dict[str, list[str]] = defaultdict(list)
    for name, own in notes.items():
        for note in own:
            names[note].append(shortened(name))
    merged = [
        f"{listing(found, 4)}: {note}" if len(found) < len(notes) else note
        for note, found in names.items()
    ]
    if more := len(merged[_MOST_NOTES:]):
        merged[_MOST_NOTES:] = [f"{more} more notes are in results.json."]
    return merged

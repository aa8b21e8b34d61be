"""What the pack's sheets share: the run, its unit, and its tables of segments."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from rjres.reports.statements import paid_to_date
from rjres.reports.totals import Close, Statement, size_of
from rjres.reports.warning_ranking import concerns
from rjres.reports.workbook.pack.page import COLUMN_PIXELS, Head, Page, TableRow
from rjres.reports.workbook.plots import Plotter
from rjres.reports.workbook.sheets import Book
from rjres.reports.workbook.units import DisplayUnit
from rjres.text import listing

MOST_LINES = 20
"""Of segments in a table. The smaller ones share the last line."""

_DIGITS = 9
"""The most that a column of the grid holds in bold."""
_LONGEST_NAME, BRIEF_NAME = 90, 44
"""About four lines of the first column, and the two that page one can spare."""
_MOST_NOTES = 10
"""About a fifth of a page."""


class Part(NamedTuple):
    """A line of the contents."""

    page: Page
    about: str
    places: tuple[tuple[str, int, int], ...] = ()
    """Parts of the sheet: each one's name, row from 0, and page from 0."""


class Pack:
    """Makes the pages of the signing pack, all in one unit."""

    def __init__(self, book: Book, plotter: Plotter, close: Close) -> None:
        self.book, self.plotter, self.close = book, plotter, close
        self.concerns = concerns(close)
        fitted = [(close.rate(s), s) for s in close.run.segments if s.reserve]
        fitted = [each for each in fitted if each[1].measure != "count"] or fitted
        # A change can be as large as the reserve, and its sign takes the room of a digit.
        widest = [
            rate * max(abs(paid_to_date(s)) + size_of(s), 10 * size_of(s)) for rate, s in fitted
        ]
        size = max((rate * size_of(s) for rate, s in fitted), default=0.0)
        self.unit = DisplayUnit.fitting(
            [sum(widest)] if close.total else widest, size, _DIGITS, close.currency, close.thousands
        )

    def page(self, name: str, title: str) -> Page:
        """A new sheet, headed by its title, the date and the unit."""
        page = Page(self.book, self.plotter, name, self.unit)
        page.title(title, list(self._facts()))
        return page

    def _facts(self) -> Iterator[str]:
        close = self.close
        dates = {s.valuation_date for s in close.run.segments if s.valuation_date}
        if day := close.valuation_date:
            yield f"Valued at {day.day} {day:%B %Y}"
        else:
            yield "Valued at several dates" if len(dates) > 1 else "No valuation date given"
        mixed = len({close.currency_of(s) for s in close.run.segments} - {None}) > 1
        if mixed and close.currency is None:
            own = replace(self.unit, currency="each segment's own currency")
            yield f"Amounts in {own.words}"
        else:
            yield f"Amounts in {self.unit.words}"
        curves = sorted({s.solvency.curve for s in close.provided if s.solvency})
        if curves == ["undiscounted"]:
            yield "Undiscounted"
        elif curves:
            yield f"Discounting: {listing(curves, 3)}"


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
    more = len(merged[_MOST_NOTES:])
    return merged[:_MOST_NOTES] + [f"{more} more notes are in results.json."] * bool(more)


def write_statement(
    page: Page, statement: Statement, status: bool = False, longest: int = _LONGEST_NAME
) -> None:
    """A table of segments, with or without their status."""
    unsettled = any(line.status == "not converged" for line in statement.lines)
    wide = unsettled and len(statement.figures) + 3 <= len(COLUMN_PIXELS)
    heads = [
        Head("Segment", "text"),
        *[Head("Status", "status", 1 + wide)] * status,
        *(Head(figure.heading, figure.kind) for figure in statement.figures),
    ]
    entries = [
        TableRow((shortened(line.label, longest), *[line.status] * status, *line.values), line.role)
        for line in (statement.lines if status else statement.without_status())
    ]
    page.table(heads, entries)
    if statement.left_out:
        page.notes(f"{statement.left_out} more segments are on the sheet Segments.")

"""One table of a reporting template, and the cautions that it carries."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from rjres.reports.assurance import incomplete
from rjres.reports.totals import Close
from rjres.reports.warning_ranking import CHALLENGER, INCOMPLETE, NOT_FITTED, concerns, raised
from rjres.results.run import SegmentResult
from rjres.text import amount, counted, listing

CellCodes = tuple[str, str]
"""A row's code and a column's."""

NO_LINE = "No line given"
NO_DEFAULT = "No allowance is made for a reinsurer's default."

_ELSEWHERE = (NOT_FITTED, INCOMPLETE, CHALLENGER, "booked_below_mean")
"""Topics that a template states as gaps, or that do not bear on its figures."""
_MOST_CAUTIONS = 5
"""More would push a table off its page. The workbook lists them all elsewhere."""


@dataclass(frozen=True)
class Template:
    code: str
    title: str
    scope: str = ""
    rows: dict[str, str] = field(default_factory=dict)
    """Labels by code."""
    columns: dict[str, str] = field(default_factory=dict)
    values: dict[CellCodes, float] = field(default_factory=dict)
    """An open cell with no value is one that a claims run cannot know."""
    closed: frozenset[CellCodes] = frozenset()
    remarks: tuple[str, ...] = ()
    """How the figures were made."""
    gaps: tuple[str, ...] = ()
    """What they leave out."""
    header: dict[str, int | str] = field(default_factory=dict)
    """The Z codes that are known."""
    cautions: tuple[str, ...] = ()
    """Warnings that bear on the figures."""

    @property
    def notes(self) -> tuple[str, ...]:
        """The remarks, and then the gaps."""
        return *self.remarks, *self.gaps

    def as_json(self) -> dict[str, Any]:
        """The entry of results.json."""
        cells = {f"{row}/{column}": value for (row, column), value in self.values.items()}
        return {
            "code": self.code,
            "title": self.title,
            "scope": self.scope,
            "header": self.header,
            "cells": cells,
            "notes": self.notes,
            "cautions": self.cautions,
        }


def line_of(segment: SegmentResult) -> int | None:
    """Proportional reinsurance, lines 13 to 24, is reported with its direct line."""
    line = segment.line_of_business
    return line - 12 if line and 13 <= line <= 24 else line


def provision_gaps(segments: Sequence[SegmentResult]) -> Iterator[str]:
    """What a provision over those segments lacks."""
    if failed := [segment.name for segment in segments if segment.status == "failed"]:
        yield f"Incomplete: {listing(failed)} could not be fitted."
    yield from incomplete(segments)


def unearned_note(segments: Sequence[SegmentResult]) -> Iterator[str]:
    """The mean of the claims that have yet to occur, if there are any."""
    if unearned := sum(segment.unearned for segment in segments):
        yield f"Claims that have yet to occur, with a mean of {amount(unearned)}, are left out."


def conversion_note(close: Close) -> Iterator[str]:
    """The units, if a filing would take others, and the closing rates, if any amount is turned."""
    if close.thousands:
        yield f"Amounts are in {close.run.units}, as the data are. A filing takes whole units."
    if close.rates:
        rates = [f"{currency} {rate:g}" for currency, rate in close.rates.items()]
        yield f"Amounts are turned into {close.currency} at the closing rates: {listing(rates)}."


def cautions_on(
    close: Close, segments: Sequence[SegmentResult], total: bool, margin: bool = False
) -> tuple[str, ...]:
    """The main models' warnings that bear on the decision, and with `total` the portfolio's.

    One on the capital bears only on a table that has the `margin`.
    """
    names = {segment.name for segment in segments}
    found = concerns(
        close,
        [
            each
            for each in raised(close)
            if each.caution.rank == "decision"
            and each.caution.topic not in _ELSEWHERE
            and (margin or each.caution.topic != "low_capital")
            and each.challenger is None
            and (each.segment.name in names if each.segment else total)
        ],
    )
    shown = [concern.in_brief for concern in found[:_MOST_CAUTIONS]]
    if more := len(found[_MOST_CAUTIONS:]):
        shown.append(f"{counted(more, 'more kind')} of warning: see the run's warnings.")
    return tuple(shown)

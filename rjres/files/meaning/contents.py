"""The one place that settles what a table holds, from its words and its amounts."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from rjres.files.assembly.raw_triangle import RawTriangle
from rjres.files.formats.amounts import are_percents
from rjres.files.labels.vocabulary import says, vocabulary
from rjres.files.meaning.clues import Clue
from rjres.files.meaning.kinds import (
    GROSS,
    KIND_NAMES,
    STATUS,
    is_plain,
    kind_named,
    names_net,
    subject_of,
)
from rjres.files.meaning.loss_ratios import LossRatios
from rjres.files.meaning.measure import MeasureFinding, kind_of_clue, settle_measure
from rjres.files.meaning.origin_basis import by_report, settle_origin_basis
from rjres.files.meaning.premium import bulk_reserves_in, premium_among
from rjres.files.source import Basis, TriangleSource, listed
from rjres.files.tables.captions import captions
from rjres.files.tables.locate import FoundTable
from rjres.files.tables.long.search import LongTable
from rjres.files.tables.titles import remarks
from rjres.triangle.periods import PERIOD_NAMES
from rjres.triangle.segment_data import OriginBasis

_BASIS = vocabulary("base", "basis")


@dataclass(frozen=True)
class Wording:
    """What a table says of itself."""

    amounts: tuple[Clue, ...]
    origins: tuple[Clue, ...]
    premium: str | None = None
    """The heading of its premiums."""
    has_percent_signs: bool = False
    holds_estimates: bool = False
    by_balance_sheet_year: bool = False
    value: str = ""
    """The heading of a long table's amounts."""
    bulk_reserves: str | None = None
    """The heading of the bulk reserves that the amounts include."""
    remarks: tuple[str, ...] = ()
    """The other texts on a sheet that holds this table alone."""


class TablePlace(NamedTuple):
    """Where in its file a triangle was read, to tell whether two readings are of the same cells."""

    table: str = ""
    value: str = ""
    """The heading of a long table's amounts."""
    where: str = ""


@dataclass(frozen=True)
class Contents:
    """What one segment's table is taken to hold."""

    finding: MeasureFinding = field(default_factory=MeasureFinding)
    origin_basis: OriginBasis = "accident"
    origin_evidence: str = "assumed"
    subject: frozenset[str] = frozenset()
    """The words that name the business, such as 'motor' and 'gross'."""
    by_balance_sheet_year: bool = False
    bulk_reserves: str | None = None
    premium: str | None = None
    """The heading of the table's premiums."""
    place: TablePlace = field(default_factory=TablePlace)
    is_claim_list: bool = False
    unpriced: LossRatios | None = None
    """The loss ratios that the cells still are, for want of a premium."""
    net: Clue | None = None
    """The text that calls the amounts net of reinsurance."""
    by_report: Clue | None = None
    """The text that calls the origins periods of report."""
    currency: tuple[str, str] | None = None
    """As in `RawTriangle`."""

    def in_words(self, basis: Basis, origin_months: int) -> str:
        period = PERIOD_NAMES[origin_months]
        origins = f"{self.origin_basis} {period} ({self.origin_evidence})"
        if self.by_balance_sheet_year:
            origins = f"balance-sheet {period}"
        elif self.by_report:
            origins = f"report {period} (from {self.by_report})"
        kind = KIND_NAMES[self.finding.kind]
        return f"{basis.capitalize()} {kind} ({self.finding.evidence}), by {origins}."


def wording_of(
    table: FoundTable, source: TriangleSource, file: str, columns: Sequence[int] = ()
) -> Wording:
    """`columns` are a long table's origin, development and value columns."""
    found = captions(table, source)
    around = [
        *(Clue(title, "title") for title in found.titles),
        *([Clue(table.grid.sheet, "sheet")] if table.grid.sheet else []),
        Clue(file, "file"),
    ]
    picked = [clue for wanted in source.where.values() for clue in _picked(listed(wanted))]
    if not isinstance(table, LongTable):
        return Wording(
            (*picked, *around),
            (*picked, Clue(found.origin_heading, "heading"), *around),
            found.premium_heading,
            found.is_percent,
            found.holds_estimates,
            found.by_balance_sheet_year,
            remarks=remarks(table),
        )
    origin, _, value = (table.headings[column] for column in columns[:3])
    origin = next(
        (table.headings[y] for y, part in table.years.items() if part == columns[0]), origin
    )
    bases = (set(table.sample(n)) for n, text in enumerate(table.headings) if says(text, _BASIS))
    marks = [Clue(str(cells.pop()), "segment") for cells in bases if len(cells) == 1]
    return Wording(
        (Clue(value, "heading"), *picked, *_marks(table, source), *around),
        (Clue(origin, "heading"), *picked, *marks, *around),
        premium_among(table.headings, value),
        are_percents(table.sample(columns[2])),
        by_balance_sheet_year=found.by_balance_sheet_year,
        value=value,
        bulk_reserves=bulk_reserves_in(value, table.headings),
    )


def contents_of(
    wording: Wording, raw: RawTriangle, basis: Basis, source: TriangleSource
) -> Contents:
    """The kind of amount and of origin. A key overrides the words."""
    clues = [*wording.amounts]
    own = [] if raw.name is None else [Clue(raw.name, "value")]
    after_heading = int(clues[0].place == "heading")
    clues[after_heading:after_heading] = own
    finding = settle_measure(clues, wording.remarks, raw, basis, source.measure)
    if wording.holds_estimates and not source.measure:
        finding = MeasureFinding(
            "other", next((clue for clue in clues if clue.place == "title"), None)
        )
    origin_basis, evidence = settle_origin_basis(
        [*wording.origins[:1], *own, *wording.origins[1:]], source.origin_basis
    )
    side = next((c for c in clues if names_net(c.text) or says(c.text, GROSS)), None)
    near = [clue.text for clue in clues if clue.place in ("heading", "title", "sheet")]
    return Contents(
        finding,
        origin_basis,
        evidence,
        frozenset().union(*map(subject_of, near)),
        wording.by_balance_sheet_year and not source.origin_basis,
        wording.bulk_reserves,
        wording.premium,
        net=side if side and names_net(side.text) else None,
        by_report=None if source.origin_basis else by_report(wording.origins),
        currency=raw.currency,
    )


def _picked(values: tuple[str, ...]) -> list[Clue]:
    """The values of a `where` list are added up, and paid plus case reserves is reported."""
    if len(values) == 1:
        return [Clue(values[0], "value")]
    kinds = {kind_of_clue(Clue(value, "value")) for value in values}
    return [Clue(" + ".join(values), "segment")] if None not in kinds else []


def _marks(table: LongTable, source: TriangleSource) -> list[Clue]:
    """A column that holds one word throughout, such as 'Incurred', names the amounts."""
    clues = []
    for column in sorted({*range(len(table.headings))} - {*map(table.column, source.where)}):
        cell, codes = table.sample(column)[0], table.codes(column)
        is_kind = isinstance(cell, str) and kind_named(cell) and is_plain(cell)
        if (
            is_kind
            and not says(table.headings[column], STATUS)
            and (codes[codes > 0] == codes.max()).all()
        ):
            clues.append(Clue(str(cell), "value"))
    return clues

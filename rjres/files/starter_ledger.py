"""What `rjres init` finds in a ledger's other columns: its lines of business and its recoveries."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from rjres.errors import InputError
from rjres.files.ambiguity import Choice
from rjres.files.labels.vocabulary import LINE, says
from rjres.files.meaning.choices import kind_of_choice
from rjres.files.meaning.kinds import names_ceded, names_recoveries
from rjres.files.reader import TriangleReader
from rjres.files.reading import Reading
from rjres.files.source import TriangleSource, listed
from rjres.files.tables.long.marks import Marks, marks_of
from rjres.files.tables.long.row_types import is_flag, kinds_of_types
from rjres.text import listing

FEWEST_CELLS = 10
"""With an amount, for a triangle to be projected on its own. A model needs six."""


@dataclass(frozen=True)
class Proposal:
    """Keys that the ledger suggests. They are taken if it can be read with them."""

    source: TriangleSource
    reason: str
    recoveries: dict[str, object] | None = None


def cells_of(reading: Reading) -> int:
    return int((reading.triangle.increments > 0).sum())


def by_line(reader: TriangleReader, source: TriangleSource) -> list[Proposal]:
    """A segment for each value of a column whose heading names lines of business.

    Lines that are too small share a second entry, with the next smallest if they still are.
    Raises InputError.
    """
    named = _marks(reader, source, besides=[*source.where, *source.split_columns])
    if (marks := next((each for each in named if says(each.heading, LINE)), None)) is None:
        return []
    by = (*source.split_columns, marks.heading)
    split = source.model_copy(update={"split_by": by if len(by) > 1 else by[0]})
    reason = (
        f"'{marks.heading}' is taken as the line of business, so its values have segments of their "
        "own. To project them together, take it out of split_by."
    )
    sizes = {each.name: cells_of(each) for each in reader.read(split, Path())}
    if min(sizes.values()) >= FEWEST_CELLS and (len(by) > 1 or len(sizes) == len(marks.values)):
        return [Proposal(split, reason)]
    order = sorted(marks.values, key=lambda value: sizes.get(value, 0))
    fewest = sum(sizes.get(value, 0) < FEWEST_CELLS for value in order)
    for count in range(max(fewest, 1), len(order) if len(by) == 1 else 0):
        pooled, apart = _only(source, marks, order[:count]), _only(split, marks, order[count:])
        if (
            any(map(sizes.get, order[:count]))
            and cells_of(reader.read(pooled, Path())[0]) >= FEWEST_CELLS
        ):
            small = (
                f"{listing(order[:count])} share a segment, as some have too few payments for one "
                f"of their own. A new value of '{marks.heading}' must be added under where."
            )
            return [Proposal(apart, reason), Proposal(pooled, small)]
    raise InputError(f"Some values of '{marks.heading}' have too few payments to be projected.")


def _only(source: TriangleSource, marks: Marks, values: list[str]) -> TriangleSource:
    return source.model_copy(update={"where": {**source.where, **_rows(marks, values)}})


def with_recoveries(
    reader: TriangleReader, source: TriangleSource, offers: Sequence[Sequence[Choice]]
) -> Iterator[Proposal]:
    """Those in rows of their own type, or in a column beside the payments."""
    for marks in _marks(reader, source, besides=source.split_columns):
        kinds = dict(zip(marks.values, kinds_of_types(marks), strict=True))
        back = [value for value, kind in kinds.items() if kind == "recoveries"]
        back = [value for value in back if not names_ceded(value)]
        taken = listed(source.where.get(marks.heading)) or marks.values
        rest = [value for value in taken if value not in back]
        # A flag that was not asked about marks the claims that have a recovery.
        is_claims = is_flag(marks.heading) and marks.heading not in source.where
        if back and rest and "" not in (*back, *rest) and not is_claims:
            yield Proposal(
                _only(source, marks, rest),
                f"The rows marked {listing(back)} under '{marks.heading}' are taken as recoveries. "
                "They are projected apart, and subtracted.",
                {"where": _rows(marks, back)},
            )
            yield Proposal(
                _only(source, marks, [*rest, *back]),
                f"The paid claims are net of the rows marked {listing(back)}.",
            )
    for paid, *others in offers:
        columns = [
            c.title for c in others if "value" in c.keys and kind_of_choice(c) == "recoveries"
        ]
        columns = [title for title in columns if not names_ceded(title)]
        if columns and not names_recoveries(paid.title):
            yield Proposal(
                source,
                f"{listing(list(map(repr, columns)))} will be projected apart, and subtracted. If "
                f"'{paid.title}' is net of that already, remove recoveries.",
                {"value": columns[0], **({"plus": columns[1:]} if columns[1:] else {})},
            )


def _marks(
    reader: TriangleReader, source: TriangleSource, besides: Sequence[str]
) -> Iterator[Marks]:
    """Over the whole list, whichever rows `where` keeps."""
    if placed := reader.placed(source, Path()):
        records = np.flatnonzero(placed.entries.records.nonzero)
        yield from marks_of(placed.entries, records, besides, lambda text: says(text, LINE))


def _rows(marks: Marks, values: list[str]) -> dict[str, object]:
    return {marks.heading: tuple(values) if len(values) > 1 else values[0]}

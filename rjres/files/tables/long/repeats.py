"""Rows of a long table that must not be added up unasked, and the columns that tell them apart."""

from itertools import combinations

import numpy as np

from rjres.arrays import Ints
from rjres.files.ambiguity import Choice, ChoiceError
from rjres.files.formats.amounts import is_amount
from rjres.files.formats.grid import text_of
from rjres.files.labels.vocabulary import IDENTIFIER, PREMIUM, says
from rjres.files.meaning.kinds import kind_named
from rjres.files.source import TriangleSource, setting
from rjres.files.tables.long.entries import Entries, distinct_cells
from rjres.files.tables.long.row_types import choices_of_kind
from rjres.text import listing

# Every subset of the columns may be tried: 255 at most.
_MOST_COLUMNS = 8
# Claims may differ in enough details to be told apart by chance.
_MOST_SPLITS, _FEWEST_CHANGES = 3, 8


def require_one_row_a_cell(
    entries: Entries, records: Ints, keys: Ints, source: TriangleSource
) -> None:
    """Adding up rows unasked could add gross to net, or paid to incurred."""
    order = np.argsort(keys, kind="stable")
    repeats = np.flatnonzero(np.diff(keys[order]) == 0)
    if not len(repeats):
        return
    first, second = (int(record) for record in records[order[repeats[0] : repeats[0] + 2]])
    table, place = entries.table, entries.records.place
    problem = f"The {place(first)} and the {place(second)} have the same origin and development."
    sums = (
        "If the rows are claims or payments to be added up, set "
        f"{setting('input_layout', 'claims')}."
    )
    sets = _telling_columns(entries, records, keys)
    # A repeated table has as many rows in one cell as in the next, while claims come at random.
    changes = np.diff(np.unique(keys, return_counts=True)[1]) != 0
    is_random = changes.sum() >= _FEWEST_CHANGES and changes.mean() > 0.15
    is_random |= table.across is not None and len(keys) > _MOST_SPLITS * (len(changes) + 1)
    as_claims = [Choice({"input_layout": "claims"})] if is_random else []
    if not sets or (as_claims and len(sets[0]) > _MOST_SPLITS):
        raise ChoiceError(f"{problem} Remove one. {sums}", as_claims)
    names = [table.headings[column] for column in sets[0]]
    values = listing(_values(entries, sets[0][0], records))
    by_kind = choices_of_kind(entries, records, source)
    splits = [(*source.split_columns, *(table.headings[c] for c in chosen)) for chosen in sets]
    choices = by_kind or [Choice({"split_by": by if len(by) > 1 else by[0]}) for by in splits]
    if not by_kind and (claim := _claims_among(entries, records, sets)):
        choices = [Choice({"claim": claim}), *choices]
    raise ChoiceError(
        f"{problem} The rows differ in {listing(list(map(repr, names)))}, where '{names[0]}' has "
        f"the values {values}. Pick rows with {setting('where')}, where a list of values is added "
        f"up, or make a segment of each value with {setting('split_by')}. {sums}",
        choices,
    )


def _claims_among(entries: Entries, records: Ints, sets: list[tuple[int, ...]]) -> str | None:
    """A column whose every value has a single origin lists claims, and no lines of business."""
    origins = entries.records.origins[records]
    for (column,) in (chosen for chosen in sets if len(chosen) == 1):
        values, index = np.unique(entries.codes(column)[records], return_inverse=True)
        if len(np.unique(origins * len(values) + index)) == len(values):
            return entries.table.headings[column]
    return None


def _values(entries: Entries, column: int, records: Ints) -> list[str]:
    cells, _ = distinct_cells(entries.table, entries.codes(column)[records])
    return [text_of(cell) for cell in cells]


def _telling_columns(entries: Entries, records: Ints, keys: Ints) -> list[tuple[int, ...]]:
    """The smallest sets of columns with few values that leave one row a cell; names first."""
    table, codes = entries.table, {}
    for column, heading in enumerate(table.headings):
        if heading and column not in (
            *entries.used_columns,
            *table.origins,
            *table.developments,
            *table.years,
        ):
            values, index = np.unique(entries.codes(column)[records], return_inverse=True)
            is_number = is_amount(table.sample(column)[0])
            is_money = (
                is_number
                and not says(heading, IDENTIFIER)
                and (says(heading, PREMIUM) or kind_named(heading, is_heading=True))
            )
            if len(values) > 1 and 3 * len(values) <= len(records) and not is_money:
                codes[is_number, len(values), column] = index

    def count(chosen: tuple[tuple[bool, int, int], ...]) -> int:
        joined = keys
        for key in chosen:
            _, joined = np.unique(joined * key[1] + codes[key], return_inverse=True)
        return int(joined.max()) + 1

    candidates = sorted(codes)[:_MOST_COLUMNS]
    if not candidates or count(tuple(candidates)) < len(records):
        return []
    for size in range(1, len(candidates) + 1):
        found = [c for c in combinations(candidates, size) if count(c) == len(records)]
        if found:
            return [tuple(sorted(key[2] for key in chosen)) for chosen in found]
    return []

"""Rows that give the same claims twice, as gross and ceded or in two sets of books."""

import numpy as np

from rjres.arrays import Ints
from rjres.files.formats.grid import text_of
from rjres.files.labels.vocabulary import says, vocabulary
from rjres.files.meaning.kinds import names_ceded
from rjres.files.tables.long.entries import Entries
from rjres.files.tables.long.marks import Marks

_FEWEST_PAIRS = 10
_REPEATED = 0.9
"""Of the rarer value's rows."""
_NEAR = 0.1
_VIEW = vocabulary("gross|net|ifrs|gaap|hgb|sii|ledger|view", "brut|netto|statutory|solvency")


def two_views(
    marks: Marks, entries: Entries, records: Ints, claims: Ints, *, is_vouched: bool
) -> list[list[str]]:
    """Pairs of values whose rows repeat each other's claim and date, and are no parts of a sum.

    Heads of one payment share its date too, so the amounts must mostly agree, or a name must
    speak of a view. The other arguments are what `judged_claims` gives. Where `measure`
    vouches for the rows, only a name tells against them.
    """
    codes, values = np.unique(entries.codes(marks.column)[records], return_inverse=True)
    days = claims * len(entries.records.development_axis.cells)
    days = days + entries.records.developments[records]
    keys, index = np.unique(days * len(codes) + values, return_inverse=True)
    sums = np.bincount(index, entries.amounts[records])
    days, values = np.divmod(keys[sums != 0], len(codes))
    sums, counts = sums[sums != 0], np.bincount(values)
    firsts = np.flatnonzero(np.diff(days) == 0)
    pairs, found = values[firsts] * len(codes) + values[firsts + 1], []
    for pair in np.flatnonzero(np.bincount(pairs) >= _FEWEST_PAIRS).tolist():
        own, both = firsts[pairs == pair], list(divmod(pair, len(codes)))
        names = [text_of(entries.cell(marks.column, code)) for code in codes[both]]
        are_equal = np.isclose(sums[own + 1], sums[own], rtol=_NEAR, atol=0).mean() > 0.5
        are_named = any(says(text, _VIEW) or names_ceded(text) for text in (marks.heading, *names))
        is_alike = are_named or (are_equal and not is_vouched)
        if is_alike and len(own) >= _REPEATED * counts[both].min():
            found.append(names)
    return found

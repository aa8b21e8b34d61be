"""What a whole spec picks with `where`, and the other spellings that go with a value."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache

from rjres.cautions import Caution, Remark
from rjres.files.formats.grid import Cell, text_of
from rjres.files.labels.vocabulary import find_name
from rjres.files.source import TriangleSource, listed, setting
from rjres.files.tables.where_and_split import ColumnLookup
from rjres.text import listing
from rjres.triangle.periods import folded

Where = Mapping[str, str | tuple[str, ...]]

# 1.1 is not 11, and BBB- is not BBB.
_PUNCTUATION = re.compile(r"(?<!\d)[\s_.,;:/'’\"()]|[\s_.,;:/'’\"()](?!\d)|(?<=\D)[-\u2013](?=.)")
_FEWEST_LETTERS = 3
"""Shorter codes, such as A and a, may be meant to differ."""


@lru_cache(maxsize=1 << 12)
def spelling(text: str) -> str:
    """The same for values that differ only in case, accents, spacing or punctuation."""
    return _PUNCTUATION.sub("", folded(text))


def meaning_of(cell: Cell) -> str:
    """The same for values that are taken as one."""
    key = spelling(text := text_of(cell))
    return key if sum(map(str.isalpha, key)) >= _FEWEST_LETTERS else text


class Picks:
    """The `where` of each triangle that a spec reads from one file.

    `paid` are the segments' own, and `beside` those of their reserves, recoveries and net claims.
    """

    def __init__(self, paid: Iterable[Where] = (), beside: Iterable[Where] = ()) -> None:
        self._columns: set[frozenset[str]] = set()
        self._naming: dict[tuple[str, str], list[tuple[Where, bool]]] = defaultdict(list)
        for wheres, is_paid in ((paid, True), (beside, False)):
            for where in wheres:
                own = {spelling(column): wanted for column, wanted in where.items()}
                self._columns.add(frozenset(own))
                for column, wanted in own.items():
                    for value in listed(wanted):
                        self._naming[column, spelling(value)].append((own, is_paid))

    def takes_all(self, column: str) -> bool:
        """Whether some triangle does not pick by this column."""
        return any(spelling(column) not in each for each in self._columns)

    def names(self, column: str, value: str, where: Where) -> bool:
        """Whether some triangle picks the value, for the business that `where` picks."""
        lists = self._lists(column, value, where)
        return any(meaning_of(value) in map(meaning_of, values) for values, _ in lists)

    def reads_apart(self, column: str, text: str, where: Where) -> bool:
        """Whether another segment picks this spelling, and none of those in `where`."""
        own = set(listed(where[column]))
        lists = self._lists(column, text, where)
        return any(is_paid and text in each and own.isdisjoint(each) for each, is_paid in lists)

    def _lists(self, column: str, value: str, where: Where) -> Iterator[tuple[Sequence[str], bool]]:
        column = spelling(column)
        for theirs, is_paid in self._naming.get((column, spelling(value)), ()):
            if all(
                {*map(spelling, listed(own))} & {*map(spelling, listed(theirs[key]))}
                for heading, own in where.items()
                if (key := spelling(heading)) != column and key in theirs
            ):
                yield listed(theirs[column]), is_paid


def with_spellings(
    column: ColumnLookup, source: TriangleSource, picks: Picks
) -> tuple[TriangleSource, tuple[Remark, ...]]:
    """`where` with its values' other spellings, unless the spec reads those apart."""
    where, notes = dict(source.where), list[Remark]()
    for heading, wanted in source.where.items():
        cells, _ = column(heading)
        texts, values = list(map(text_of, cells)), listed(wanted)
        taken = {spelling(value): value for value in values}
        alike = [text for text in dict.fromkeys(texts) if text and spelling(text) in taken]
        found = {alike[n] for value in values for n in find_name(value, alike)}
        for text in alike:
            value = taken[spelling(text)]
            if text in found or picks.reads_apart(heading, text, source.where):
                continue
            rows = f"The rows marked '{text}' under '{heading}'"
            if meaning_of(text) == meaning_of(value):
                where[heading] = (*listed(where[heading]), text)
                notes.append(f"{rows} are taken as '{value}'.")
            else:
                doubt = f"{rows} are left out. If they are '{value}', add them to "
                notes.append(Caution(f"{doubt}{setting('where')}.", "left_out_rows"))
    return source.model_copy(update={"where": where}), tuple(notes)


def about_like_names(names: Sequence[str | None]) -> Iterator[Remark]:
    """Of segments that `split_by` tells apart by their spelling alone."""
    alike = defaultdict(list)
    for name in filter(None, names):
        alike[spelling(name)].append(repr(name))
    if twins := [listing(each) for each in alike.values() if len(each) > 1]:
        yield Caution(
            f"Some segments differ only in spelling, and are projected apart: "
            f"{'; '.join(twins[:5])}. If they are one, spell them alike in the file, or give "
            f"them an entry that lists both in {setting('where')}.",
            "like_segments",
        )

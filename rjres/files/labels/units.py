"""The length of numbered periods, where a heading such as "Accident quarter" names it."""

import re
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from rjres.files.formats.grid import Cell
from rjres.files.labels.vocabulary import DEVELOPMENT, ORIGIN, says
from rjres.triangle.periods import folded

Side = Literal["origin", "development"]

_UNITS = {
    6: re.compile(r"halfyear\w*|semiannual\w*|hy|hj|\w*halbjahr\w*|semest\w*|sem"),
    3: re.compile(r"q|qr|qt|\w*qtrs?|\w*quart(?:ers?|erly|al\w*)|trim|trimest\w*"
                  r"|[acduo]q|uwq|qrt|vierteljahr\w*"),
    1: re.compile(r"m|mo|mos|mon|\w*mn?ths?|\w*month\w*|\w*monat\w*|mes|mese|meses|mesi|mois"
                  r"|mensu\w+|mensil[ei]|mensal|[ad]m"),
    12: re.compile(r"y|\w*yrs?|\w*year\w*|\w*jahr\w*|ans?|annees?|anos?|ann[oi]|[aduo]y|uwy"),
}  # fmt: skip
_NOUN_FIRST = re.compile(r"trim|sem|mes|mois|ann|an[os]?s?$")
"""In the Romance languages the unit comes before the word that it belongs to."""
_LINKS = frozenset({"of", "in", "de", "du", "d", "del", "di", "do", "da", "des", "der"})
_ORIGIN_WORDS = re.compile(
    r"acc|uw|loss|policy|claim|injury|event|treaty|sini?e?str[oi]s?|sinistres?|[auo][qy]|am|uwq"
    r"|(?:acc|uw|loss|policy|claim|schaden?s?)(?:q|qtr|quart|mth|month|monat|halbjahr|year)\w*"
)
_DEVELOPMENT_WORDS = re.compile(r"d[qmy]|devt?|dev(?:q|qtr|quart|mth|month|year)\w*")
_NO_UNIT = re.compile(
    r"(?:[$£€¥]|\b(?:eur|usd|gbp|chf|in)) ?'?m\b|\(m\)|\b\d+ ?[qm]\b|\b[qm] ?\d+|\d+ months?"
)
"""Millions, and a quarter such as Q4 that is the table's date."""
_SHORT_HEADING = 3
"""Words. A longer heading may speak of a quarter for some other reason."""


class PeriodUnit(NamedTuple):
    """The length of a numbered period, and the heading that names it."""

    months: int
    heading: str
    is_bare: bool = False
    """Whether the heading is just "Quarter", which in a table's corner may mean either side."""


def named_unit(side: Side, label: Cell, heading: str, others: Sequence[str]) -> PeriodUnit | None:
    """The period, if under a year, that one side's labels count.

    The side's first `label` and own `heading` may name a bare unit. In the `others`, which are the
    other side's heading and the titles, it must stand with a word for this side.
    """
    wording = re.sub(r"\d+", " ", label) if isinstance(label, str) else ""
    for n, text in enumerate((wording, heading, *others)):
        words = _words(text)
        is_own = n == 0 or (n == 1 and len(words) <= _SHORT_HEADING)
        found = list(_units(words))
        named = [months for months, owner in found if owner == side]
        if is_own:
            named += [months for months, owner in found if owner is None]
        if named:
            is_bare = n == 1 and (named[0], side) not in found
            unit = PeriodUnit(named[0], str(label) if n == 0 else text, is_bare)
            return unit if unit.months < 12 else None
    return None


def mentions_short_periods(text: str) -> bool:
    """Whether a title speaks of quarters, months or half-years, without saying of what."""
    words = [word for word in _words(text) if len(word) > 3]
    return any(months < 12 and owner is None for months, owner in _units(words))


def _words(text: str) -> list[str]:
    apart = folded(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text[:200]))
    joined = re.sub(r"half[\W_]*(?:year\w*|yr)|\bhalf\b|semi[\W_]*annual", "halfyear", apart)
    return re.findall(r"[^\W\d_]+|[/\\|]", _NO_UNIT.sub(" ", joined))


def _units(words: list[str]) -> Iterator[tuple[int, Side | None]]:
    """Each unit among these words, and the side that it is said of."""
    words = [word for word in words if word not in _LINKS]
    for n, word in enumerate(words):
        months = next((months for months, unit in _UNITS.items() if unit.fullmatch(word)), None)
        if months:
            before, after = words[max(n - 1, 0) : n], words[n + 1 : n + 2]
            near = [*after, *before] if _NOUN_FIRST.match(word) else [*before, *after]
            # "Months" alone heads ages, but "Accident months" does not.
            order = [*near, word] if word == "months" else [word, *near]
            if word.endswith("ly"):  # "Paid loss, quarterly" does not say which side is.
                order = [other for other in order if not _ORIGIN_WORDS.fullmatch(other)]
            yield months, next(filter(None, map(_side_of, order)), None)


def _side_of(word: str) -> Side | None:
    if _DEVELOPMENT_WORDS.fullmatch(word) or says(word, DEVELOPMENT):
        return "development"
    return "origin" if _ORIGIN_WORDS.fullmatch(word) or says(word, ORIGIN) else None

"""Rows in different currencies, which are never added up unasked."""

import re

import numpy as np

from rjres.arrays import Ints
from rjres.errors import InputError
from rjres.files.ambiguity import Choice, ChoiceError
from rjres.files.formats.amounts import CURRENCY
from rjres.files.labels.vocabulary import IDENTIFIER, says, spaced, vocabulary
from rjres.files.source import TriangleSource, setting
from rjres.files.tables.long.entries import Entries, distinct_cells
from rjres.files.tables.long.marks import Marks, marks_of
from rjres.text import listing

CURRENCY_HEADING = vocabulary(
    "ccy|^curr?(?: code| cd)?$|devises?|divisa|valuta", r"currenc\w+|wae?hrung|mon?eda|moeda"
)
_CONVERTED = vocabulary("base|home|group|reporting|functional|ledger", "conver|equiv|umger")
_SIGNS = {"€": "EUR", "£": "GBP", "¥": "JPY", "$": "USD", "US$": "USD"}
_WELL_KNOWN = {*_SIGNS.values(), "CHF", "CAD", "AUD", "SEK", "NOK", "DKK"}


def currencies_of(
    entries: Entries, records: Ints, segments: Ints, source: TriangleSource
) -> dict[int, tuple[str, str]]:
    """Each segment's column of currencies and its value, where they differ. None may mix two.

    `segments` numbers each record's. Amounts headed "Paid EUR" or "Base amount" are converted.
    """
    amounts = entries.table.headings[entries.used_columns[2]]
    signs = (*spaced(amounts).upper().split(), *re.findall(r"\W", amounts))
    if says(amounts, _CONVERTED) or any(map(CURRENCY.fullmatch, signs)):
        return {}
    _require_one_sign(entries, records, segments)
    for marks in marks_of(entries, records, list(source.where), _holds_codes):
        names = [value for value in marks.values if value]
        # Any three letters may be the code of some currency, so one must be well known.
        codes = set(filter(CURRENCY.fullmatch, map(_code, names)))
        are_codes = len(codes) > max(1, len(names) / 2) and codes & _WELL_KNOWN
        is_currency = says(marks.heading, CURRENCY_HEADING) or are_codes
        if not is_currency or len(set(map(_code, names))) < 2:
            continue
        if (found := _one_for_each(marks, segments)) is not None:
            return {segment: (marks.heading, name) for segment, name in found.items()}
        by = (*source.split_columns, marks.heading)
        raise ChoiceError(
            f"The rows are in {listing(names)}, by the column '{marks.heading}', and would be "
            f"added up. Give each currency a segment, with {setting('where')} and currency. If the "
            "amounts are already in one currency, list all the values under where.",
            [Choice({"split_by": by if len(by) > 1 else by[0]})],
        )
    return {}


def _holds_codes(heading: str) -> bool:
    """'Currency code' may head numbers, while 'Currency rate' heads no currencies."""
    return not IDENTIFIER.sub("", CURRENCY_HEADING.sub("", spaced(heading))).strip()


def _code(name: str) -> str:
    return _SIGNS.get(name, name.upper())


def _one_for_each(marks: Marks, segments: Ints) -> dict[int, str] | None:
    """Each segment's currency; None if one has several."""
    found: dict[int, str] = {}
    count = len(marks.values)
    for pair in np.flatnonzero(np.bincount(segments * count + marks.index)).tolist():
        segment, name = pair // count, marks.values[pair % count]
        if name and _code(found.setdefault(segment, name)) != _code(name):
            return None
    return found


def _require_one_sign(entries: Entries, records: Ints, segments: Ints) -> None:
    """The amounts may bear their currencies themselves."""
    table, column = entries.table, entries.used_columns[2]
    if len(records) and any(CURRENCY.search(str(cell)) for cell in table.sample(column)):
        cells, index = distinct_cells(table, entries.codes(column)[records])
        signs = [found[0] if (found := CURRENCY.search(str(cell))) else "" for cell in cells]
        names, numbers = np.unique(signs, return_inverse=True)
        if _one_for_each(Marks("", names.tolist(), numbers[index]), segments) is None:
            raise InputError(
                f"The amounts are in {listing(list(filter(None, names)))}, and would be added up. "
                "Put the currencies in a column of their own."
            )

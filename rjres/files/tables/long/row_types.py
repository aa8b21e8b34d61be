"""Rows that differ in type or status, which are never added up in silence."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from rjres.arrays import Floats, Ints
from rjres.cautions import Caution, Remark
from rjres.files.ambiguity import Choice, ChoiceError
from rjres.files.labels.vocabulary import LINE, PAID, says, spaced, vocabulary
from rjres.files.meaning.clues import Clue
from rjres.files.meaning.kinds import (
    GROSS,
    KIND_NAMES,
    STATUS,
    Kind,
    is_plain,
    kind_named,
    names_ceded,
    names_net,
)
from rjres.files.meaning.measure import kind_of_clue
from rjres.files.purpose import Purpose
from rjres.files.source import TriangleSource, listed, setting
from rjres.files.tables.claims.lists import claim_column
from rjres.files.tables.long.currencies import CURRENCY_HEADING
from rjres.files.tables.long.entries import Entries
from rjres.files.tables.long.marks import Marks, marks_of
from rjres.files.tables.long.views import two_views
from rjres.text import listing

_JUDGED_ROWS = 250_000
"""Enough to tell whether 2% of the claims have rows of several types."""
_MOST_TYPES = 4
"""Under a heading that does not say so, more values than these are handlers or payees."""
_TYPE = vocabulary(
    "kind|art|nature|natura|naturaleza|natureza|category|code|cd|flag|ind|indicator|measure|basis",
    r"\btyp\b|type\b|\btipo\b|(?:buchung|zahlung|bewegung|vorgang)s(?:art|typ)",
)
_ENTRY = vocabulary(
    "tr|trn|trx|txn|tx|mvt|entry|record|posting|booking|de|di|d|of",
    r"\b(?:trans|mov|mouv|opera|buchung|bewegung|vorgang)\w*",
)
_HEADS = vocabulary(
    "ind|indem|med|exp|bi|pd|ad|od|tp|loss|claims?|fees?|costs?|legal|full|final|interim|advance",
    "indemn|medic|partial|settle|expens|damage|injur|che(?:ck|que)|transfer",
)
"""Heads and means of payment, which belong together."""
_VOID = vocabulary("void(?:ed)?|stopped", "cancel|annul|anulad|storn|revers|reject|pending")
_CODE = re.compile(r"(?![YN]$)(?:[A-Z\d]{1,4}|[a-z]{1,3})")
_YES, _NO = ("1", "y", "yes", "true", "x"), ("0", "n", "no", "false", "")
_STEMS: dict[str, Kind] = {
    **dict.fromkeys(("payment", "paiement"), "paid"),
    **dict.fromkeys(("reserves", "estimates"), "case_reserves"),
    **dict.fromkeys(("recovery", "rcv", "salvage", "subrogation", "refund"), "recoveries"),
}
"""A ledger cuts these short, as PAY, RES and SUB."""


def choices_of_kind(entries: Entries, records: Ints, source: TriangleSource) -> list[Choice]:
    """A choice for each value of a column that sets paid claims beside other kinds of amount."""
    for marks in _marks(entries, records, source):
        if not says(marks.heading, STATUS) and _sets_apart(_kinds(marks, is_type=False)):
            return [_where(marks, source, [value], value) for value in marks.values if value]
    return []


def about_types(
    entries: Entries, records: Ints, source: TriangleSource, purpose: Purpose
) -> Iterator[Remark]:
    """Says which types and statuses a claim list's sums mix, or asks if they may not belong.

    A column that never changes within a claim describes claims, and not entries. Without claim
    numbers, the loss dates stand in for them, though the claims of one day may differ in anything.
    Nothing then rules a column out, so each is named, and a few short codes are taken as types.
    """
    table, records = entries.table, records[entries.records.nonzero[records]]
    column = claim_column(table, source, besides=entries.used_columns)
    judged = judged_claims(entries, records, source)
    headed = kind_named(table.headings[entries.used_columns[2]], is_heading=True)
    wanted: Kind = "paid"
    if purpose.role == "recoveries":
        wanted = "recoveries"
    elif purpose.is_companion and not purpose.are_payments:
        wanted = "case_reserves" if purpose.are_balances else "reported"
    elif source.measure == "reported":
        wanted = "reported"
    picked = [value for own in source.where.values() for value in listed(own)]
    ceded = list(filter(names_ceded, [table.headings[entries.used_columns[2]], *picked]))
    if ceded and wanted == "recoveries":
        yield Caution(
            f"{listing(list(map(repr, ceded)))} may be the reinsurers' share, which must not come "
            "off the gross claims. Keep recoveries for salvage and subrogation, and give what is "
            "ceded under net or reinsurance.",
            "mixed_rows",
        )
    plain = []
    for marks in _marks(entries, records, source):
        is_other = says(marks.heading, STATUS) or says(marks.heading, CURRENCY_HEADING)
        varies = varies_within_claims(marks, *judged)
        are_codes = all(map(_CODE.fullmatch, marks.values)) and not says(marks.heading, LINE)
        is_entry = len(marks.values) <= _MOST_TYPES and (are_codes if column is None else varies)
        varies |= is_entry
        kinds = _kinds(marks, is_type=(is_entry and not is_other) or types_entries(marks.heading))
        # Under a heading such as "Incurred", every type of entry has moved that amount.
        is_judged = headed in ("paid", "expenses", None) or {"paid", "reported"} <= set(kinds)
        foreign, unknown = _sorted_out(marks, kinds, entries.tally(marks.column, records), wanted)
        is_numbered = all(map(str.isdigit, marks.values))
        if is_other or not ((is_entry and not is_numbered) or types_entries(marks.heading)):
            unknown = []
        mixed = f"'{marks.heading}' ({listing([value or 'empty' for value in marks.values])})"
        is_doubtful = is_judged and _is_doubtful(
            marks, kinds, foreign, unknown, source, wanted, varies
        )
        if varies and not (is_other or says(marks.heading, LINE)):
            _require_one_view(
                marks, kinds, two_views(marks, *judged, is_vouched=bool(source.measure))
            )
        if is_doubtful:
            yield Caution(
                f"Rows that differ in {mixed} are added up, though some may not belong. Name "
                f"those that count with {setting('where')}.",
                "mixed_rows",
            )
        elif is_entry or is_other or column is None or says(marks.heading, _TYPE):
            plain.append(mixed)
    if plain:
        yield f"Rows that differ in {listing(plain, most=len(plain))} are added up."


def _require_one_view(marks: Marks, kinds: list[Kind | None], views: list[list[str]]) -> None:
    """Rows that are named as payments, reserves or recoveries are judged by their names."""
    named = {v for v, kind in zip(marks.values, kinds, strict=True) if kind or says(v, _HEADS)}
    for pair in views:
        if not named.issuperset(pair):
            raise ChoiceError(
                f"The rows that differ in '{marks.heading}' ({listing(pair)}) repeat "
                "each other's claims and dates. They look like two views of the "
                f"same claims, which must not be added up. Name one with {setting('where')} or, if "
                "they are parts of one amount, list both there."
            )


def names_payment(value: str, kind: Kind | None) -> bool:
    """Whether a type of that kind is a payment that the insurer has made."""
    is_paid = kind == "paid" or (kind is None and says(value, _HEADS))
    return is_paid and not (says(value, _VOID) or names_ceded(value))


def judged_claims(
    entries: Entries, records: Ints, source: TriangleSource
) -> tuple[Entries, Ints, Ints]:
    """The file's own rows, or in a long list those of some loss dates, and each one's claim.

    Claims are numbered from 0. If they have no numbers, their loss dates stand in for them.
    """
    entries, records, _ = entries.each_row(records, _JUDGED_ROWS)
    column = claim_column(entries.table, source, besides=entries.used_columns)
    claims = entries.loss_days[entries.records.origins[records]]
    if column is not None:
        claims = (claims << 32) + entries.codes(column)[records]
    return entries, records, np.unique(claims, return_inverse=True)[1]


def varies_within_claims(marks: Marks, entries: Entries, records: Ints, claims: Ints) -> bool:
    """The other arguments are what `judged_claims` gives."""
    return replace(marks, index=entries.codes(marks.column)[records]).vary_within(claims)


def _sorted_out(
    marks: Marks, kinds: list[Kind | None], tally: tuple[Ints, Floats] | None, wanted: Kind
) -> tuple[list[str], list[str]]:
    """The values that are not of the kind wanted, and those that nothing shows to be.

    That shows by a name, or by the amounts: reserves are set up and released, so their movements
    are large and of both signs. Recoveries that are negative net off by themselves.
    """
    own: set[Kind] = {wanted} if wanted in ("case_reserves", "recoveries") else {"paid", "expenses"}
    if wanted == "reported":
        own = {wanted} if wanted in kinds else {*own, "case_reserves"}
    assert tally is not None
    counts, amounts = tally
    negative = np.bincount(marks.index, counts * (amounts < 0)) / np.bincount(marks.index, counts)
    sizes = np.bincount(marks.index, np.abs(amounts))
    # Elsewhere RI may be a state, and Reinsurance a line of business.
    are_shares = any(kinds) or any(says(value, GROSS) for value in marks.values)
    are_shares &= not all(map(names_ceded, marks.values))
    foreign, unknown = [], []
    for value, kind, share, size in zip(marks.values, kinds, negative, sizes, strict=True):
        if are_shares and names_ceded(value):
            foreign.append(value)
            continue
        if (len(set(kinds)) == 1 and kind) or (share > 0.9 and kind in (None, "recoveries")):
            continue
        is_released = share > 0.2 and size > 0.5 * sizes[negative < 0.1].sum() > 0
        is_void = says(marks.heading, STATUS) and says(value, _VOID)
        if is_void or (kind not in own if kind else is_released and wanted == "paid"):
            foreign.append(value)
        elif kind is None and not says(value, _HEADS):
            unknown.append(value)
    return foreign, unknown


def _is_doubtful(
    marks: Marks,
    kinds: list[Kind | None],
    foreign: list[str],
    unknown: list[str],
    source: TriangleSource,
    wanted: Kind,
    varies: bool,
) -> bool:
    """Whether the sum is in doubt. Raises ChoiceError if it is likely to be wrong."""
    is_type, of_payments = types_entries(marks.heading), says(marks.heading, PAID)
    is_named = _sets_apart(kinds) or (is_type and any(kinds) and bool(foreign))
    is_named &= not (says(marks.heading, STATUS) or is_flag(marks.heading))
    are_entries = is_named or of_payments or varies
    codes = [value for value in unknown if (is_type and _CODE.fullmatch(value)) or "paid" in kinds]
    is_vague = of_payments or spaced(marks.heading) in ("code", "flag", "category")
    is_unclear = bool(codes) and wanted == "paid" and (not is_vague or "paid" in kinds)
    # `measure` vouches for rows that nothing names, and not for those shown to be something else.
    is_asked = (foreign and source.measure != "count") or (is_unclear and not source.measure)
    if not (are_entries and is_asked):
        return bool(foreign or unknown) and (are_entries or is_unclear)
    kept = [value for value in marks.values if value not in foreign]
    choices = []
    if foreign and kept and not codes:
        # Recoveries are offered with the claims, which are then net of them.
        back = [v for v, kind in zip(marks.values, kinds, strict=True) if kind == "recoveries"]
        back = [] if wanted == "case_reserves" else [v for v in back if not names_ceded(v)]
        net = list(dict.fromkeys((*kept, *back)))
        others = (_where(marks, source, net if v in back else [v], v) for v in foreign if v)
        choices = [_where(marks, source, kept, KIND_NAMES[wanted]), *others]
    raise ChoiceError(
        f"The rows are of different kinds, by the column '{marks.heading}' "
        f"({listing([value or 'empty' for value in marks.values], most=12)}), and would be added "
        f"up, though {listing(foreign or codes)} may not be {KIND_NAMES[wanted]}. Name those that "
        f"count with {setting('where')}, which takes a list.",
        choices,
    )


def _marks(entries: Entries, records: Ints, source: TriangleSource) -> Iterator[Marks]:
    named = [*source.where, *source.split_columns]
    return marks_of(entries, records, named, lambda text: says(text, _TYPE) or is_flag(text))


def _where(marks: Marks, source: TriangleSource, values: list[str], title: str) -> Choice:
    wanted = tuple(values) if len(values) > 1 else values[0]
    return Choice({"where": {**source.where, marks.heading: wanted}}, title)


def types_entries(heading: str) -> bool:
    """'Type' and 'Transaction code' do, and 'Injury type' does not."""
    rest = _ENTRY.sub("", _TYPE.sub("", spaced(heading)))
    is_typed = says(heading, _TYPE) or says(heading, _ENTRY)
    return is_typed and is_plain(rest) and not re.search("claim|loss|payee|sinie?str|schad", rest)


def is_flag(heading: str) -> bool:
    """Such as 'is_recovery' or 'Void flag'."""
    rest = _TYPE.sub("", spaced(heading)).removeprefix("is ")
    return len(rest.split()) == 1 and (kind_named(rest) == "recoveries" or says(rest, _VOID))


def kinds_of_types(marks: Marks) -> list[Kind | None]:
    """The kind that each value names. 'SUB' and 'RES' name one only beside payments."""
    is_type = types_entries(marks.heading)
    kinds = _kinds(marks, is_type=is_type)
    if "paid" in kinds or (is_type and any(says(value, _HEADS) for value in marks.values)):
        return kinds
    return [kind_of_clue(Clue(value, "heading")) if is_type else None for value in marks.values]


def _kinds(marks: Marks, *, is_type: bool) -> list[Kind | None]:
    """Among types, a word names a kind wherever it stands: 'Third party recovery'."""
    values = [value.lower() for value in marks.values]
    if is_flag(marks.heading) and set(values) <= {*_YES, *_NO}:
        return ["recoveries" if value in _YES else "paid" for value in values]
    is_type = is_type or any(says(value, PAID) for value in marks.values)

    def kind(value: str) -> Kind | None:
        if names_net(value) and len(value.split()) == 1:
            return kind_of_clue(Clue(value, "value")) or "other"
        words = [
            word for word in (spaced(value).split() if is_type else [value.lower()]) if word[2:]
        ]
        stems = (own for word in words for stem, own in _STEMS.items() if stem.startswith(word))
        return kind_of_clue(Clue(value, "heading" if is_type else "value")) or next(stems, None)

    return list(map(kind, marks.values))


def _sets_apart(kinds: list[Kind | None]) -> bool:
    return "paid" in kinds and bool({"reported", "case_reserves", "count"} & set(kinds))

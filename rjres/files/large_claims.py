"""The history of each large claim in a segment's claim list, in the cells of its triangle."""

from collections.abc import Sequence, Set
from dataclasses import replace
from datetime import date
from functools import cache, partial
from pathlib import Path

import numpy as np

from rjres.arrays import Floats
from rjres.errors import InputError
from rjres.files.assembly.listed_claims import ClaimHistory, ClaimKey, ListedClaims
from rjres.files.pairing.inherited_keys import read_companion, sources_for
from rjres.files.purpose import Purpose
from rjres.files.reader import Reading, TriangleReader
from rjres.files.source import CompanionSource, TriangleSource, setting
from rjres.triangle import Triangle
from rjres.triangle.diagonals import cell_ends
from rjres.triangle.periods import month_of
from rjres.triangle.rounding import tidied

__all__ = ["ClaimHistory", "claims_above", "with_claims"]

_Changes = dict[tuple[int, str], Floats]
"""By a claim's row and number, its changes by column."""
_LEAST_SHARED = 0.2
"""Of the shorter list's claims. Many that are reserved have yet to be paid."""
_FEWEST_CLAIMS, _ENOUGH_CLAIMS = 5, 30


def with_claims(
    reader: TriangleReader,
    readings: Sequence[Reading],
    source: TriangleSource,
    base: Path,
    valuation_date: date | None,
    reported: CompanionSource | None = None,
    case_reserves: CompanionSource | None = None,
) -> tuple[Reading, ...]:
    """The readings with their `claims_above`, which searches the list once for all of them."""

    @cache
    def found(amount: float) -> dict[str | None, tuple[ClaimHistory, ...]]:
        keys = source, base, valuation_date, reported, case_reserves
        return claims_above(amount, reader, readings, *keys)

    def of_segment(name: str | None, amount: float) -> tuple[ClaimHistory, ...]:
        return found(amount)[name]

    return tuple(replace(each, claims_above=partial(of_segment, each.name)) for each in readings)


def claims_above(
    amount: float,
    reader: TriangleReader,
    readings: Sequence[Reading],
    source: TriangleSource,
    base: Path,
    valuation_date: date | None,
    reported: CompanionSource | None = None,
    case_reserves: CompanionSource | None = None,
) -> dict[str | None, tuple[ClaimHistory, ...]]:
    """By `Reading.name`: the claims whose `peak` is above the amount, by origin and number.

    `readings` are what `read_segment` gave for the other arguments. Raises InputError unless the
    paid claims, and any reported claims or case reserves, are claim lists with claim numbers.
    """
    keys = reported or case_reserves
    purpose = Purpose("reported" if reported else "case_reserves", readings[0].basis)
    _require_list(readings[0])
    others: dict[str | None, Sequence[ListedClaims]] = {}
    if keys is not None:
        sources = list(sources_for(source, keys, purpose))
        try:
            _, companions = read_companion(reader, sources, base, valuation_date, purpose, readings)
            _require_list(companions[0])
        except InputError as error:
            raise InputError(f"{purpose.role} must be given claim by claim. {error}") from None
        others = {each.name: each.claims for each in companions}
    found = {}
    for reading in readings:
        try:
            other = others.get(reading.name) if reading.reported else None
            found[reading.name] = _histories(amount, reading, other, purpose)
        except InputError as error:
            raise InputError(f"{reading.location}: {error}") from None
    return found


def _require_list(reading: Reading) -> None:
    if not reading.claims:
        raise InputError(
            f"{reading.location} is a triangle, which does not show single claims. Give a claim "
            f"list with claim numbers or, if it is one, name their column with {setting('claim')}."
        )


def _histories(
    amount: float, reading: Reading, other: Sequence[ListedClaims] | None, purpose: Purpose
) -> tuple[ClaimHistory, ...]:
    triangle, lists = reading.triangle, (*reading.claims, *(other or ()))
    # A sum passes the amount only if one of its parts passes its share of it.
    paid, moved = _passing(amount / len(lists), reading, other or ())
    if other and (paid or moved):
        _require_same_claims(amount, reading, other, purpose, (paid, moved))
    nothing, histories = np.zeros(triangle.shape[1]), []
    for row, number in sorted(paid.keys() | moved.keys()):
        own, changes = paid.get((row, number), nothing), moved.get((row, number), nothing)
        both, held = np.append(own, changes), None
        if other is not None:
            held = tidied((changes if purpose.are_balances else changes - own).cumsum(), both)
            held[triangle.elapsed[row] :] = 0
        histories.append(ClaimHistory(number, row, tidied(own, both), held))
    return tuple(each for each in histories if each.peak > amount)


def _passing(
    amount: float, reading: Reading, other: Sequence[ListedClaims]
) -> tuple[_Changes, _Changes]:
    """In the paid list and in the other, the claims that pass the amount in either."""
    wanted = {key for each in (*reading.claims, *other) for key in each.passing(amount)}
    triangle = reading.triangle
    return _on_grid(reading.claims, wanted, triangle), _on_grid(other, wanted, triangle)


def _require_same_claims(
    amount: float,
    reading: Reading,
    other: Sequence[ListedClaims],
    purpose: Purpose,
    found: tuple[_Changes, _Changes],
) -> None:
    """A few large claims may each be in one list alone, so smaller ones are then looked at too."""
    for lower in (amount / 10, amount / 100, 0.0, None):
        paid, moved = found
        shared, fewest = len(paid.keys() & moved.keys()), min(len(paid), len(moved))
        if shared > _LEAST_SHARED * fewest:
            return
        if fewest >= _ENOUGH_CLAIMS or lower is None:
            break
        found = _passing(lower, reading, other)
    if fewest >= _FEWEST_CLAIMS:
        one, two = (min(a.keys() - b.keys())[1] for a, b in (found, found[::-1]))
        raise InputError(
            f"Of the {len(paid):,} largest claims with payments and the {len(moved):,} under "
            f"{purpose.role}, {shared or 'none'} have the same number and origin: the one list has "
            f"'{one}', and the other '{two}'. Write the numbers and loss dates alike in both, or "
            f"name each list's column of numbers with {setting('claim')}."
        )


def _on_grid(lists: Sequence[ListedClaims], wanted: Set[ClaimKey], triangle: Triangle) -> _Changes:
    """Each claim's changes by column. The last column also takes any that come after it."""
    calendar, (height, width) = triangle.calendar, triangle.shape
    assert calendar.start is not None
    start, elapsed = month_of(calendar.start), triangle.elapsed
    ends = start + cell_ends(triangle)
    found: _Changes = {}
    for key, months, amounts in (claim for each in lists for claim in each.movements(wanted)):
        row = (key.origin - start) // calendar.origin_months
        if 0 <= row < height and elapsed[row]:
            columns = np.minimum(np.searchsorted(ends[row], months), elapsed[row] - 1)
            before = found.get((row, key.number), 0.0)
            found[row, key.number] = before + np.bincount(columns, amounts, width).astype(float)
    return found

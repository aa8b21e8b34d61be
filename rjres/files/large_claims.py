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
    wanted = {key for each in lists for key in each.passing(amount / len(lists))}
    paid, moved = (
        _on_grid(reading.claims, wanted, triangle),
        _on_grid(other or (), wanted, triangle),
    )
    nothing, histories = np.zeros(triangle.shape[1]), []
    for row, number in sorted(paid.keys() | moved.keys()):
        own, changes = paid.get((row, number), nothing), moved.get((row, number), nothing)
        both, held = np.append(own, changes), None
        if other is not None:
            held = tidied((changes if purpose.are_balances else changes - own).cumsum(), both)
            held[triangle.elapsed[row] :] = 0
        histories.append(ClaimHistory(number, row, tidied(own, both), held))
    return tuple(each for each in histories if each.peak > amount)


def _on_grid(
    lists: Sequence[ListedClaims], wanted: Set[ClaimKey], triangle: Triangle
) -> dict[tuple[int, str], Floats]:
    """Each claim's changes by column. The last column also takes any that come after it."""
    calendar, (height, width) = triangle.calendar, triangle.shape
    assert calendar.start is not None
    start, elapsed = month_of(calendar.start), triangle.elapsed
    ends = start + cell_ends(triangle)
    found: dict[tuple[int, str], Floats] = {}
    for key, months, amounts in (claim for each in lists for claim in each.movements(wanted)):
        row = (key.origin - start) // calendar.origin_months
        if 0 <= row < height and elapsed[row]:
            columns = np.minimum(np.searchsorted(ends[row], months), elapsed[row] - 1)
            before = found.get((row, key.number), 0.0)
            found[row, key.number] = before + np.bincount(columns, amounts, width).astype(float)
    return found

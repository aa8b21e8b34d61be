"""Grouping of many millions of rows, a slice at a time, so that no temporary array is long."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from rjres.arrays import Floats, Ints
from rjres.files.formats.ledger.dictionaries import Codes, slices

_MOST_DENSE = 1 << 23
"""Up to this many possible keys, a table of them all takes the place of a sort."""
_LARGEST_EXACT = 2e15


@dataclass(frozen=True)
class Key:
    """A number below `size` for each row of a slice."""

    of: Callable[[slice], Codes]
    size: int


@dataclass(frozen=True)
class Totals:
    """For each group that has a row."""

    keys: Ints
    firsts: Ints
    counts: Ints
    sums: Floats


def key_of(codes: Codes, size: int) -> Key:
    return Key(codes.__getitem__, size)


def looked_up(table: Codes, codes: Codes) -> Key:
    """Each row's entry in the table."""
    return Key(lambda rows: table.take(codes[rows]), int(table.max(initial=0)) + 1)


def joined(keys: Sequence[Key], length: int) -> Key:
    """One key for each combination. If there could be too many, only those that occur count."""
    whole = keys[0]
    for key in keys[1:]:
        if whole.size * key.size > _MOST_DENSE:
            whole = _compacted(whole, length)
        whole = _product(whole, key)
    return _compacted(whole, length) if whole.size > _MOST_DENSE else whole


def stored(key: Key, length: int, room: int = 0) -> Codes:
    """Every row's, in the narrowest type that also holds `room` more."""
    codes = np.empty(length, dtype=np.min_scalar_type(key.size + room))
    for rows in slices(length):
        codes[rows] = key.of(rows)
    return codes


def first_rows(key: Key, length: int) -> Ints:
    firsts = np.full(key.size, length)
    for rows in slices(length):
        np.minimum.at(firsts, key.of(rows), np.arange(rows.start, rows.stop))
    return firsts[firsts < length]


def totals(key: Key, amounts: Floats) -> Totals:
    """The sums are as they fall, with binary noise."""
    firsts = np.full(key.size, len(amounts))
    counts, sums = np.zeros(key.size, dtype=np.int64), np.zeros(key.size)
    for rows in slices(len(amounts)):
        keys = key.of(rows).astype(np.intp, copy=False)
        np.minimum.at(firsts, keys, np.arange(rows.start, rows.stop))
        np.add.at(counts, keys, 1)
        np.add.at(sums, keys, amounts[rows])
    keys = np.flatnonzero(counts)
    return Totals(keys, firsts[keys], counts[keys], sums[keys])


def tidied_sums(sums: Floats, amounts: Floats) -> Floats:
    """What `tidied` gives, in one pass over the amounts."""
    places, largest = 0, np.nanmax(np.abs(sums), initial=0)
    for rows in slices(len(amounts)):
        while (np.abs(amounts[rows].round(places) - amounts[rows]) > 0).any():
            places += 1
            if places > 15 or largest * 10**places > _LARGEST_EXACT:
                return sums
    return sums.round(places) + 0.0 if largest * 10**places <= _LARGEST_EXACT else sums


def _product(one: Key, other: Key) -> Key:
    def of(rows: slice) -> Codes:
        keys = np.multiply(one.of(rows), other.size, dtype=np.int64)
        keys += other.of(rows)
        return keys

    return Key(of, one.size * other.size)


def _compacted(key: Key, length: int) -> Key:
    if key.size <= _MOST_DENSE:
        is_present = np.zeros(key.size, dtype=bool)
        for rows in slices(length):
            is_present[key.of(rows)] = True
        places = np.cumsum(is_present, dtype=np.int32) - 1
        return Key(lambda rows: places.take(key.of(rows)), int(is_present.sum()))
    found = np.unique(np.concatenate([np.unique(key.of(rows)) for rows in slices(length)]))
    compact = Key(lambda rows: np.searchsorted(found, key.of(rows)), len(found))
    return key_of(stored(compact, length), len(found))

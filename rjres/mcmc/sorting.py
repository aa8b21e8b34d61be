"""Ranks and order statistics of many draws, several times faster than by a comparison sort.

The kernels group the draws by the leading bits of their floats, in linear time. NumPy then sorts
what is left within the groups, so every result is exact.
"""

import numpy as np

from rjres.arrays import Floats, Ints
from rjres.mcmc.jit import kernel, step

_BUCKET_BITS = 15
"""At least eight buckets to each doubling of an amount, and a table that stays in the cache."""
_DIGIT_BITS, _DIGITS = 11, 3
"""A digit's counts fit the fastest cache, and 33 bits tell nearly any two draws apart."""
_DIGIT_MASK = (1 << _DIGIT_BITS) - 1
_INDEX_BITS = 30
"""What a signed 64-bit integer has left for a draw's position."""
_FEWEST = 2000
"""With fewer draws a comparison sort is as quick."""


class OrderStatistics:
    """The draws in rising order, sorted only in the stretches that are read. None may be NaN."""

    def __init__(self, draws: Floats) -> None:
        flat = _flat(draws)
        if not flat.size:
            raise ValueError("there are no draws to put in order")
        self._grouped = np.empty_like(flat)
        self._ends = np.zeros(1 << _BUCKET_BITS, np.int64)
        _group(flat.view(np.int64), self._grouped.view(np.int64), self._ends)

    def __len__(self) -> int:
        return len(self._grouped)

    def between(self, start: int, stop: int) -> Floats:
        """As `np.sort(draws)[start:stop]`, for 0 ≤ start < stop."""
        ranks = start, min(stop, len(self)) - 1
        first, last = self._ends.searchsorted(ranks, side="right")
        stretch = self._grouped[self._ends[first - 1] if first else 0 : self._ends[last]]
        if not _is_sorted(stretch):
            stretch[:] = sort(stretch)
        return self._grouped[start:stop]


def sort(draws: Floats) -> Floats:
    """As `np.sort(draws, axis=None)`."""
    flat = _flat(draws)
    if not _FEWEST <= flat.size < 1 << _INDEX_BITS:
        return np.sort(flat)
    if _is_sorted(flat):
        return flat.copy()
    return np.sort(flat.take(_rough_order(flat)), kind="stable")


def sort_with_order(draws: Floats) -> tuple[Floats, Ints]:
    """The sorted draws, and `np.argsort(draws, axis=None, kind="stable")`."""
    flat = _flat(draws)
    is_long = _FEWEST <= flat.size < 1 << _INDEX_BITS
    order = _rough_order(flat) if is_long else np.arange(flat.size)
    ordered = flat.take(order)
    if _is_sorted(ordered):
        return ordered, order
    mended = np.argsort(ordered, kind="stable")
    return ordered.take(mended), order.take(mended)


def _is_sorted(flat: Floats) -> bool:
    return bool((flat[:-1] <= flat[1:]).all())


def _flat(draws: Floats) -> Floats:
    # Writable, or the kernels would be compiled a second time.
    return np.require(draws, np.float64, ("C", "W")).ravel()


def _rough_order(flat: Floats) -> Ints:
    """An order so nearly right that NumPy's stable sort finishes it in linear time."""
    order, spare = np.empty(flat.size, np.int64), np.empty(flat.size, np.int64)
    _radix_order(flat.view(np.int64), order, spare, np.zeros((_DIGITS, _DIGIT_MASK + 1), np.int64))
    return order


@step
def _key(bits: int) -> int:
    """An integer that rises with the float of these bits, halved so that differences fit."""
    return (bits if bits >= 0 else -(bits & 0x7FFF_FFFF_FFFF_FFFF)) >> 1


@step
def _key_scale(bits: Ints, width: int) -> tuple[int, int]:
    """The lowest key, and the shift that leaves `width` bits of any key's excess over it."""
    low = high = _key(bits[0])
    for n in range(len(bits)):
        key = _key(bits[n])
        low, high = (key if key < low else low), (key if key > high else high)
    shift = 0
    while (high - low) >> shift >> width:
        shift += 1
    return low, shift


@step
def _counts_to_starts(counts: Ints) -> None:
    start = 0
    for n in range(len(counts)):
        counts[n], start = start, start + counts[n]


@kernel
def _group(bits: Ints, grouped: Ints, ends: Ints) -> None:
    """A counting sort into buckets. `ends` starts as zeros, and is left with where each ends."""
    low, shift = _key_scale(bits, _BUCKET_BITS)
    # Unsigned indices spare a test for counting from the end.
    for n in range(len(bits)):
        ends[np.uint64((_key(bits[n]) - low) >> shift)] += 1
    _counts_to_starts(ends)
    for n in range(len(bits)):
        value = bits[n]
        bucket = np.uint64((_key(value) - low) >> shift)
        place = ends[bucket]
        ends[bucket] = place + 1
        grouped[np.uint64(place)] = value


@kernel
def _radix_order(bits: Ints, order: Ints, spare: Ints, counts: Ints) -> None:
    """Fill `order` with the positions of the floats, by the leading bits in which they differ."""
    low, shift = _key_scale(bits, _DIGITS * _DIGIT_BITS)
    for n in range(len(bits)):
        key = (_key(bits[n]) - low) >> shift
        spare[n] = key << _INDEX_BITS | n
        for digit in range(_DIGITS):
            counts[digit, key >> digit * _DIGIT_BITS & _DIGIT_MASK] += 1
    source, target = spare, order  # an odd number of digits ends in `order`
    for digit in range(_DIGITS):
        _sort_on_digit(source, target, counts[digit], _INDEX_BITS + digit * _DIGIT_BITS)
        source, target = target, source
    for n in range(len(order)):
        order[n] &= (1 << _INDEX_BITS) - 1


@step
def _sort_on_digit(source: Ints, target: Ints, counts: Ints, shift: int) -> None:
    _counts_to_starts(counts)
    for n in range(len(source)):
        entry = source[n]
        digit = entry >> shift & _DIGIT_MASK
        place = counts[digit]
        counts[digit] = place + 1
        target[np.uint64(place)] = entry

"""Counting sorts on the leading bits of floats. In linear time, they order all but near ties."""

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


def buckets(flat: Floats) -> tuple[Floats, Ints]:
    """The values grouped in rising buckets, and where each bucket ends. There must be some."""
    grouped, ends = np.empty_like(flat), np.zeros(1 << _BUCKET_BITS, np.int64)
    _group(flat.view(np.int64), grouped.view(np.int64), ends)
    return grouped, ends


def rough_order(flat: Floats) -> Ints:
    """An order so nearly right that NumPy's stable sort finishes it in linear time."""
    if not 0 < flat.size < 1 << _INDEX_BITS:
        return np.arange(flat.size)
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

"""Elementary functions and random variates for loops that compile to vector instructions.

A call to the C library stops a loop from vectorising. These are plain arithmetic with no branch,
and are within a relative 1e-13 of the library's values.
"""

import math

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from rjres.arrays import Floats
from rjres.mcmc.jit import vectorised, vectorised_inline

Streams = NDArray[np.uint64]
"""4 × lanes: the state of one SFC64 generator a lane."""

_LARGEST_EXPONENT = 200.0
"""So that a product of three exponentials neither overflows nor underflows."""
_LOG_2 = math.log(2)
_ONE = int(np.float64(1).view(np.int64))
_ROOT_HALF = int(np.float64(math.sqrt(0.5)).view(np.int64))
"""The bits of 1 and of √½ as doubles."""


@vectorised_inline
def exp(x: float) -> float:
    """e^x, with x held within ±200: a power of two times Taylor's series for the rest."""
    x = min(max(x, -_LARGEST_EXPONENT), _LARGEST_EXPONENT)
    twos = np.floor(x * (1 / _LOG_2) + 0.5)
    r = x - twos * _LOG_2
    s = r * r
    low = (1 + r) + s * (1 / 2 + r * (1 / 6))
    middle = (1 / 24 + r * (1 / 120)) + s * (1 / 720 + r * (1 / 5040))
    high = (1 / 40320 + r * (1 / 362880)) + s * (1 / 3628800 + r * (1 / 39916800))
    power = np.int64((np.int64(np.int32(twos)) << 52) + _ONE).view(np.float64)
    return float((low + s * s * (middle + s * s * high)) * power)


@vectorised_inline
def log(x: float) -> float:
    """log x for x > 0: its power of two, and 2 artanh((m − 1) / (m + 1)) for the rest, m."""
    bits = np.float64(x).view(np.int64)
    twos = (bits - _ROOT_HALF) >> 52
    rest = np.int64(bits - (twos << 52)).view(np.float64)
    r = (rest - 1) / (rest + 1)
    s = r * r
    low = (1 + s * (1 / 3)) + s * s * (1 / 5 + s * (1 / 7))
    high = (1 / 9 + s * (1 / 11)) + s * s * (1 / 13 + s * (1 / 15))
    return float(np.int32(twos) * _LOG_2 + 2 * r * (low + (s * s) * (s * s) * high))


@vectorised_inline
def _sine(x: float) -> float:
    """Taylor's series, for x within ±π / 2."""
    s = x * x
    high = 1 / 362880 - s * (1 / 39916800 - s * (1 / 6227020800 - s * (1 / 1307674368000)))
    high += (s * s) * (s * s) * (1 / 355687428096000)
    return x * (1 - s * (1 / 6 - s * (1 / 120 - s * (1 / 5040 - s * high))))


def new_streams(rng: Generator, lanes: int) -> Streams:
    """Independent generators for `fill_variates`, seeded from `rng`."""
    return rng.integers(0, 2**64, (4, lanes), dtype=np.uint64)


@vectorised_inline
def _advance(streams: Streams, lane: int) -> np.uint64:
    """NumPy's SFC64, whose own code can only be called for one number at a time."""
    a, b, c = streams[0, lane], streams[1, lane], streams[2, lane]
    bits: np.uint64 = a + b + streams[3, lane]
    streams[3, lane] += np.uint64(1)
    streams[0, lane] = b ^ (b >> np.uint64(11))
    streams[1, lane] = c + (c << np.uint64(3))
    streams[2, lane] = ((c << np.uint64(24)) | (c >> np.uint64(40))) + bits
    return bits


@vectorised
def fill_variates(streams: Streams, uniforms: Floats, normals: Floats) -> None:
    """A uniform and an independent standard normal (Box and Muller, 1958) for each lane."""
    for lane in range(len(uniforms)):
        first, second = _advance(streams, lane), _advance(streams, lane)
        radius = math.sqrt(-2 * log((np.int64(first >> np.uint64(12)) + 0.5) * 2.0**-52))
        angle = (np.int64(second >> np.uint64(40)) + 0.5) * 2.0**-24 - 0.5
        normals[lane] = radius * _sine(math.pi * angle)
        uniforms[lane] = (np.int64(second & np.uint64(2**40 - 1)) + 0.5) * 2.0**-40

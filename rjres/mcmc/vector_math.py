"""Elementary functions and random variates on `simd` vectors.

The C library takes one number at a time. These are plain arithmetic with no branch, and are within
a relative 1e-13 of its values.
"""

import math

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from rjres.mcmc.jit import inlined
from rjres.mcmc.simd import (
    LANES,
    Vector,
    aligned_zeros,
    any_of,
    load,
    reinterpret,
    sqrt,
    store,
    where,
)

Streams = NDArray[np.uint64]
"""4 × lanes: the state of one SFC64 generator a lane."""

_LARGEST_EXPONENT = 200.0
"""So that a product of three exponentials neither overflows nor underflows."""
_LOG_2 = math.log(2)
_FRACTION_BITS, _BIAS = 52, 1023
"""A double is a sign, a power of two plus this bias, and a fraction of so many bits."""
_WHOLE = 2.0**_FRACTION_BITS
"""Adding this rounds a small positive number to a whole one, which the lowest bits then spell."""
_ONE_BITS, _ROOT_HALF_BITS, _WHOLE_BITS = np.array([1, 0.5**0.5, _WHOLE]).view(np.int64).tolist()


@inlined
def at_least(x: Vector, lowest: float) -> Vector:
    """NaN stays NaN."""
    return where(x < lowest, lowest, x)


@inlined
def exp(x: Vector) -> Vector:
    """e^x, with x held within ±200: a power of two times Taylor's series for the rest."""
    x = at_least(where(x > _LARGEST_EXPONENT, _LARGEST_EXPONENT, x), -_LARGEST_EXPONENT)
    rounded = x * (1 / _LOG_2) + (_WHOLE + _BIAS)
    r = x - (rounded - (_WHOLE + _BIAS)) * _LOG_2
    s = r * r
    low = (1 + r) + s * (1 / 2 + r * (1 / 6))
    middle = (1 / 24 + r * (1 / 120)) + s * (1 / 720 + r * (1 / 5040))
    high = (1 / 40320 + r * (1 / 362880)) + s * (1 / 3628800 + r * (1 / 39916800))
    power = reinterpret(reinterpret(rounded) << _FRACTION_BITS)
    return (low + s * s * (middle + s * s * high)) * power


@inlined
def frexp(x: Vector) -> tuple[Vector, Vector]:
    """For x > 0: m between √½ and √2, and the whole number n, for which x = m × 2^n."""
    bits = reinterpret(x)
    biased = (bits + (_ONE_BITS - _ROOT_HALF_BITS)) >> _FRACTION_BITS
    rest = reinterpret(bits - (biased << _FRACTION_BITS) + _ONE_BITS)
    return rest, reinterpret(biased | _WHOLE_BITS) - (_WHOLE + _BIAS)


@inlined
def log(x: Vector) -> Vector:
    """log x for x > 0: its power of two, and 2 artanh((m − 1) / (m + 1)) for the rest, m.

    Zero, infinity and NaN give finite numbers that mean nothing.
    """
    rest, twos = frexp(x)
    r = (rest - 1) / (rest + 1)
    s = r * r
    low = (2 + s * (2 / 3)) + s * s * (2 / 5 + s * (2 / 7))
    high = (2 / 9 + s * (2 / 11)) + s * s * (2 / 13 + s * (2 / 15))
    return twos * _LOG_2 + r * (low + (s * s) * (s * s) * high)


@inlined
def _sine(x: Vector) -> Vector:
    """Taylor's series, for x within ±π / 2."""
    s = x * x
    high = 1 / 362880 - s * (1 / 39916800 - s * (1 / 6227020800 - s * (1 / 1307674368000)))
    high += (s * s) * (s * s) * (1 / 355687428096000)
    return x * (1 - s * (1 / 6 - s * (1 / 120 - s * (1 / 5040 - s * high))))


def new_streams(rng: Generator) -> Streams:
    """An independent generator for each lane, seeded from `rng`."""
    streams = aligned_zeros(4, LANES).view(np.uint64)
    streams[:] = rng.integers(0, 2**64, streams.shape, dtype=np.uint64)
    return streams


@inlined
def uniform(streams: Streams) -> Vector:
    """Strictly between 0 and 1, by NumPy's SFC64, whose own code gives one number at a time."""
    a, b, c = load(streams, (0, 0)), load(streams, (1, 0)), load(streams, (2, 0))
    counter = load(streams, (3, 0))
    bits = a + b + counter
    store(streams, (0, 0), b ^ (b >> 11))
    store(streams, (1, 0), c + (c << 3))
    store(streams, (2, 0), ((c << 24) | (c >> 40)) + bits)
    store(streams, (3, 0), counter + 1)
    return reinterpret((bits >> (64 - _FRACTION_BITS)) | _ONE_BITS) - (1 - 0.5 / _WHOLE)


@inlined
def normal(streams: Streams, variance: Vector) -> Vector:
    """With a mean of 0, by Box and Muller's (1958) method."""
    radius = sqrt(-2 * variance * log(uniform(streams)))
    return radius * _sine(math.pi * uniform(streams) - math.pi / 2)


@inlined
def gamma(streams: Streams, variance: Vector, wanted: Vector) -> Vector:
    """With a mean of 1 in the `wanted` lanes and 0 elsewhere, by Marsaglia and Tsang (2000).

    Their method needs a shape of at least 1. A smaller one is raised by 1, and the variate is
    then multiplied by a uniform to the power of one over the shape.
    """
    raised = variance > 1
    d = 1 / variance + where(raised, 2 / 3, -1 / 3)
    step_variance = 1 / (9 * d)
    found = where(wanted, -1.0, 0.0)
    while any_of(found < 0):
        x = normal(streams, step_variance)
        cube = (1 + x) * (1 + x) * (1 + x)
        bound = d * (4.5 * x * x + (1 - cube) + log(cube))
        refused = (cube < 1e-300) | (log(uniform(streams)) > bound)
        found = where(found < 0, where(refused, -1.0, cube), found)
    if any_of(where(raised, found, 0.0) > 0):
        found *= exp(where(raised, variance, 0.0) * log(uniform(streams)))
    return found * d * variance

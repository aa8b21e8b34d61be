"""Many binomial counts at once, in loops that the compiler turns into vector instructions.

Drawn one at a time, a count costs a logarithm, an exponential and a mispredicted branch. Here
the lanes invert their distribution functions in step, with no call and no branch.
"""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from rjres.arrays import Floats
from rjres.mcmc.jit import inlined, step
from rjres.mcmc.simd import LANES as VECTOR_LENGTH
from rjres.mcmc.simd import store, whole_vectors
from rjres.mcmc.variates import binomial
from rjres.mcmc.vector_math import uniform

LANES = 40
"""Five vectors of eight doubles."""

_MOST_MEAN = 100.0
"""Inversion climbs through every count, so above this mean the scalar sampler is the faster."""
_MOST_CHANCE = 0.25
"""The range in which the series of `_log_complement` is exact to rounding."""
_MOST_COUNT = 240  # fourteen sd above the largest mean


class Lanes(NamedTuple):
    trials: Floats
    chances: Floats
    counts: Floats
    streams: NDArray[np.uint64]
    """The `Streams` of each vector of lanes."""
    uniforms: Floats
    """In whole vectors."""
    masses: Floats
    odds: Floats


def new_lanes(rng: Generator) -> Lanes:
    """Empty lanes, with their generators seeded from `rng`."""
    trials, chances, counts, masses, odds = np.zeros((5, LANES))
    seeds = np.zeros((4, whole_vectors(LANES)), dtype=np.uint64)
    seeds[:, :LANES] = rng.integers(0, 2**64, (4, LANES), dtype=np.uint64)
    streams = seeds.reshape(4, -1, VECTOR_LENGTH).swapaxes(0, 1).copy()
    return Lanes(trials, chances, counts, streams, np.zeros(seeds.shape[1]), masses, odds)


@step
def draw_binomials(rng: Generator, lanes: Lanes) -> None:
    """Fill `counts` from `trials` and `chances`."""
    _draw_uniforms(lanes)
    awkward = _start(lanes)
    for count in range(0, _MOST_COUNT, 4):
        if _climb(lanes, count) == 0:
            break
    if awkward:
        for n in range(len(lanes.trials)):
            if _is_awkward(lanes.trials[n], lanes.chances[n]):
                lanes.counts[n] = binomial(rng, lanes.trials[n], lanes.chances[n])


@inlined
def _is_awkward(trials: float, chance: float) -> bool:
    return (chance > _MOST_CHANCE) | (trials * chance > _MOST_MEAN)


@inlined
def _draw_uniforms(lanes: Lanes) -> None:
    for vector in range(len(lanes.streams)):
        store(lanes.uniforms, vector * VECTOR_LENGTH, uniform(lanes.streams[vector]))


@inlined
def _start(lanes: Lanes) -> int:
    """Set each lane's P(0), and count the lanes that are left to the scalar sampler."""
    awkward = 0
    for n in range(len(lanes.trials)):
        aside = _is_awkward(lanes.trials[n], lanes.chances[n])
        awkward += aside
        chance = 0.0 if aside else lanes.chances[n]
        lanes.masses[n] = _exp(lanes.trials[n] * _log_complement(chance))
        lanes.odds[n] = chance / (1 - chance)
        lanes.counts[n] = 0.0
    return awkward


@inlined
def _climb(lanes: Lanes, count: int) -> int:
    """Pass four more counts, and give the number of lanes that have further to go."""
    unfinished = 0
    shares = 1 / (count + 1), 1 / (count + 2), 1 / (count + 3), 1 / (count + 4)
    for n in range(len(lanes.trials)):
        u, mass, total = lanes.uniforms[n], lanes.masses[n], lanes.counts[n]
        for passed in range(4):
            u -= mass
            mass *= lanes.odds[n] * (lanes.trials[n] - (count + passed)) * shares[passed]
            total += 1.0 if (u > 0) & (mass > 0) else 0.0
        lanes.uniforms[n], lanes.masses[n], lanes.counts[n] = u, mass, total
        unfinished += (u > mass) & (mass > 0)
    return unfinished


@inlined
def _log_complement(chance: float) -> float:
    """log(1 − chance) = −2 artanh(s), to rounding for a chance up to a quarter."""
    s = chance / (2 - chance)
    z = s * s
    tail = 1 / 9 + z * (1 / 11 + z * (1 / 13 + z * (1 / 15 + z * (1 / 17))))
    return -2 * s * (1 + z * (1 / 3 + z * (1 / 5 + z * (1 / 7 + z * tail))))


@inlined
def _exp(x: float) -> float:
    """e^x for x from −116 to 0, to a relative 1e-12: a short series, squared ten times."""
    y = x * (1 / 1024)
    tail = 1 / 120 + y * (1 / 720 + y * (1 / 5040 + y * (1 / 40320 + y * (1 / 362880))))
    value = 1 + y * (1 + y * (1 / 2 + y * (1 / 6 + y * (1 / 24 + y * tail))))
    for _ in range(10):
        value *= value
    return value

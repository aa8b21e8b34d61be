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
from rjres.mcmc.variates import binomial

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
    states: NDArray[np.uint64]
    """4 × lanes: one SFC64 generator a lane."""
    uniforms: Floats
    masses: Floats
    odds: Floats


def new_lanes(rng: Generator) -> Lanes:
    """Empty lanes, with their generators seeded from `rng`."""
    trials, chances, counts, uniforms, masses, odds = np.zeros((6, LANES))
    states = rng.integers(0, 2**64, (4, LANES), dtype=np.uint64)
    return Lanes(trials, chances, counts, states, uniforms, masses, odds)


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
    """NumPy's SFC64, whose own code can only be called for one number at a time."""
    first, second, third, counter = (
        lanes.states[0],
        lanes.states[1],
        lanes.states[2],
        lanes.states[3],
    )
    for n in range(len(first)):
        a, b, c = first[n], second[n], third[n]
        bits = a + b + counter[n]
        counter[n] += np.uint64(1)
        first[n] = b ^ (b >> np.uint64(11))
        second[n] = c + (c << np.uint64(3))
        third[n] = ((c << np.uint64(24)) | (c >> np.uint64(40))) + bits
        lanes.uniforms[n] = (bits >> np.uint64(11)) * 2.0**-53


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

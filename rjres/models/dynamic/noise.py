"""One cell's distribution given its expected size μ: nil, a payment or a recovery.

It is nil with probability exp(−μ / (nil size × φ)), as a compound Poisson amount would be.
Otherwise its size is log-normal, with the mean m that makes up μ and the variance φm + (cv × m)².
Where m is small beside φ it may be a recovery, which has a size of its own.
"""

import math
from typing import NamedTuple

from numpy.random import Generator

from rjres.arrays import Floats
from rjres.mcmc.jit import step
from rjres.models.dynamic.priors import (
    CELL_CV,
    DISPERSION,
    NIL_SIZE,
    RECOVERY_ODDS,
    RECOVERY_REACH,
    RECOVERY_SIZE,
    RECOVERY_VARIANCE,
)


class Noise(NamedTuple):
    dispersion: float
    cell_variance: float
    claim_rate: float
    """Expected claims for each unit of μ."""
    recovery_chance: float
    """The chance that the smallest of cells is a recovery, if it is not nil."""
    recovery_fade: float
    """One over the size at which that chance is halved."""
    recovery_size: float
    log_recovery_size: float


@step
def noise_of(log_scales: Floats) -> Noise:
    return Noise(
        math.exp(log_scales[DISPERSION]),
        math.exp(2 * log_scales[CELL_CV]),
        math.exp(-log_scales[DISPERSION] - log_scales[NIL_SIZE]),
        1 / (1 + math.exp(-log_scales[RECOVERY_ODDS])),
        math.exp(-log_scales[DISPERSION] - log_scales[RECOVERY_REACH]),
        math.exp(log_scales[RECOVERY_SIZE]),
        log_scales[RECOVERY_SIZE],
    )


@step
def _moves(noise: Noise, size: float) -> float:
    """The chance that the cell is not nil."""
    claims = size * noise.claim_rate
    if claims > 36:
        return 1.0
    return 1 - math.exp(-claims) if claims > 1e-5 else claims * (1 - claims / 2)


@step
def _recovers(noise: Noise, mean: float) -> float:
    return noise.recovery_chance / (1 + (mean * noise.recovery_fade) ** 2)


@step
def log_density(noise: Noise, amount: float, log_amount: float, line: float) -> tuple[float, float]:
    """The log density up to a constant, and its derivative in `line` = log μ."""
    size = math.exp(line)
    claims = size * noise.claim_rate
    if amount == 0:
        return -claims, -claims
    moves = _moves(noise, size)
    log_moves = math.log(moves) if moves < 1 else 0.0
    mean = size / moves
    recovers = _recovers(noise, mean)
    fading = 2 * (1 - recovers / noise.recovery_chance)
    poisson_part = noise.dispersion / mean
    spread = 1 + poisson_part + noise.cell_variance
    gap = log_amount - line + log_moves
    if amount > 0:
        sign_chance, sign_slope = 1 - recovers, fading * recovers / (1 - recovers)
    else:
        sign_chance, sign_slope = recovers, -fading
        spread += RECOVERY_VARIANCE
        gap -= noise.log_recovery_size
    variance = math.log(spread)
    gap += variance / 2
    pull = gap / variance
    value = log_moves + (math.log(sign_chance**2 / variance) - gap * pull) / 2
    by_log_mean = sign_slope + pull + poisson_part / spread * (1 / variance + pull - pull**2) / 2
    moves_slope = claims * (1 - moves) / moves
    return value, moves_slope + (1 - moves_slope) * by_log_mean


@step
def information(noise: Noise, size: float) -> float:
    """Roughly the Fisher information about log μ. It only shapes the proposals."""
    moves = _moves(noise, size)
    if moves == 0:
        return 0.0
    variance = math.log1p(noise.dispersion * moves / size + noise.cell_variance)
    return moves**2 / variance + moves / 2 + (size * noise.claim_rate) ** 2 * (1 - moves) / moves


@step
def expected_amount(noise: Noise, size: float) -> float:
    """The mean, net of recoveries."""
    moves = _moves(noise, size)
    if moves == 0:
        return 0.0
    return size * (1 - _recovers(noise, size / moves) * (1 + noise.recovery_size))


@step
def draw_amount(rng: Generator, noise: Noise, size: float) -> float:
    moves, u = _moves(noise, size), rng.random()
    if u >= moves:
        return 0.0
    mean = size / moves
    spread = 1 + noise.dispersion / mean + noise.cell_variance
    if u < moves * _recovers(noise, mean):
        mean *= -noise.recovery_size
        spread += RECOVERY_VARIANCE
    variance = math.log(spread)
    return mean * math.exp(math.sqrt(variance) * rng.standard_normal() - variance / 2)

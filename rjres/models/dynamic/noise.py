"""One cell's distribution given its expected size μ: nil, positive or negative.

It is nil with probability exp(−μ / (nil size × φ)), as a compound Poisson amount would be.
Otherwise its size is log-normal, with the mean m that makes up μ and the variance φm + (cv × m)².
Where m is small beside φ it may be a recovery, which has a size of its own.
"""

import math
from typing import NamedTuple

from rjres.arrays import Floats, Ints
from rjres.mcmc.jit import vectorised, vectorised_inline
from rjres.mcmc.vector_math import exp, log
from rjres.models.dynamic.indices import (
    CELL_CV,
    DISPERSION,
    NIL_SIZE,
    RECOVERY_ODDS,
    RECOVERY_REACH,
    RECOVERY_SIZE,
)

RECOVERY_VARIANCE = 0.3
"""What a recovery has in squared coefficient of variation beyond a payment."""
CEASED = 0.02
"""The prior chance that a book pays nothing at all from a given age on."""
_SERIES_BELOW = 1e-4
"""Expected claims below which 1 − e^−claims loses more to rounding than its series does."""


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


@vectorised_inline
def noise_of(log_scales: Floats) -> Noise:
    return Noise(
        math.exp(log_scales[DISPERSION]),
        math.exp(2 * log_scales[CELL_CV]),
        math.exp(-log_scales[DISPERSION] - log_scales[NIL_SIZE]),
        1 / (1 + math.exp(-log_scales[RECOVERY_ODDS])),
        math.exp(-log_scales[DISPERSION] - log_scales[RECOVERY_REACH]),
        math.exp(log_scales[RECOVERY_SIZE]),
    )


@vectorised_inline
def _moves(claims: float) -> float:
    """The chance that the cell is not nil."""
    series = claims * (1 - claims * (1 / 2 - claims * (1 / 6)))
    exact = 1 - exp(-claims)
    return exact if claims > _SERIES_BELOW else series


@vectorised
def log_density(
    log_scales: Floats, amounts: Floats, spans: Floats, idle: Ints, sizes: Floats, pulls: Floats
) -> float:
    """The cells' log density up to a constant. `pulls` gets its derivatives in each log μ.

    A cell's variance is `spans` times the usual one, and a span near 0 leaves it out. The
    cells listed in `idle` are nil either by chance, or all because payments have ceased.
    """
    noise, total = noise_of(log_scales), 0.0
    for c in range(len(amounts)):
        amount, claims = amounts[c], sizes[c] * noise.claim_rate
        span, used = spans[c] if spans[c] > 1 else 1.0, spans[c] if spans[c] < 1 else 1.0
        moves = _moves(claims)
        inverse_mean = moves / sizes[c]
        faded = inverse_mean * inverse_mean
        kept = faded / (faded + noise.recovery_fade * noise.recovery_fade)
        recovers = noise.recovery_chance * kept
        negative = amount < 0
        sign_chance = recovers if negative else 1 - recovers
        sign_slope = 2 * (1 - kept) * (-recovers if negative else recovers) / sign_chance
        poisson_part = span * noise.dispersion * inverse_mean
        spread = 1 + poisson_part + span * noise.cell_variance
        spread += RECOVERY_VARIANCE if negative else 0.0
        variance = log(spread)
        precision = 1 / variance
        size = amount * (-1 / noise.recovery_size if negative else 1.0)
        gap = log(size * inverse_mean) + variance / 2
        pull = gap * precision
        chance = moves * sign_chance
        value = (log(chance * chance * precision) - gap * pull) / 2
        slope = sign_slope + pull + poisson_part / spread * (precision + pull - pull * pull) / 2
        moves_slope = claims * (1 - moves) / moves
        slope = moves_slope + (1 - moves_slope) * slope
        total += used * (-claims if amount == 0 else value)
        pulls[c] = used * (-claims if amount == 0 else slope)
    if len(idle):
        claims = 0.0
        for c in idle:
            claims += sizes[c] * noise.claim_rate
        by_chance = (1 - CEASED) * exp(-claims)
        total += log(CEASED + by_chance)
        for c in idle:
            pulls[c] = -sizes[c] * noise.claim_rate * by_chance / (CEASED + by_chance)
    return total


@vectorised
def draw_amounts(noises: Floats, sizes: Floats, uniforms: Floats, amounts: Floats) -> None:
    """Turn the standard normals in `amounts` into cells. `noises` is Noise's fields × cells."""
    dispersions, cell_variances, claim_rates = noises[0], noises[1], noises[2]
    recovery_chances, recovery_fades, recovery_sizes = noises[3], noises[4], noises[5]
    for c in range(len(sizes)):
        moves, u = _moves(sizes[c] * claim_rates[c]), uniforms[c]
        mean = sizes[c] / moves
        fade = mean * recovery_fades[c]
        negative = u * (1 + fade * fade) < moves * recovery_chances[c]
        spread = 1 + dispersions[c] / mean + cell_variances[c]
        variance = log(spread + (RECOVERY_VARIANCE if negative else 0.0))
        recovery = -recovery_sizes[c]
        mean *= recovery if negative else 1.0
        amount = mean * exp(math.sqrt(variance) * amounts[c] - variance / 2)
        amounts[c] = amount if u < moves else 0.0

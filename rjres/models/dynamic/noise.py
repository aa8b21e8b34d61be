"""One cell's distribution given its expected size μ: nil, positive or negative.

It is nil with probability exp(−μ / (nil size × φ)), as a compound Poisson amount would be.
Otherwise its size is log-normal, with the mean m that makes up μ and the variance φm + (cv × m)².
Where m is small beside φ it may be a recovery, which has a size of its own.
"""

import math
from typing import NamedTuple

from rjres.arrays import Floats
from rjres.mcmc.jit import inlined, step
from rjres.mcmc.simd import LANES, Vector, any_of, broadcast, lane, load, store, total, where
from rjres.mcmc.vector_math import Streams, at_least, exp, frexp, log, normal
from rjres.models.dynamic.indices import (
    CELL_CV,
    DISPERSION,
    NIL_SIZE,
    NOISE_SCALES,
    PAID,
    RECOVERY_ODDS,
    RECOVERY_REACH,
    RECOVERY_SIZE,
)
from rjres.models.dynamic.target import Cells

RECOVERY_VARIANCE = 0.3
"""What a recovery has in squared coefficient of variation beyond a payment."""
CEASED = 0.02
"""The prior chance that a book pays nothing at all from a given age on."""
_SERIES_BELOW = 1e-4
"""Expected claims below which 1 − e^−claims loses more to rounding than its series does."""
_SURE_FROM = 38.0
"""Expected claims from which 1 − e^−claims rounds to 1."""


class Noise(NamedTuple):
    """Floats for one state, or vectors for several."""

    dispersion: Vector
    cell_variance: Vector
    claim_rate: Vector
    """Expected claims for each unit of μ."""
    recovery_chance: Vector
    """The chance that the smallest of cells is a recovery, if it is not nil."""
    recovery_fade: Vector
    """One over the size at which that chance is halved."""
    recovery_size: Vector


@inlined
def _noise_of(log_scales: Floats, measure: int) -> Noise:
    scales, first = exp(load(log_scales, 0)), measure * NOISE_SCALES
    dispersion, odds = lane(scales, first + DISPERSION), lane(scales, first + RECOVERY_ODDS)
    return Noise(
        dispersion,
        lane(scales, first + CELL_CV) ** 2,
        1 / (dispersion * lane(scales, first + NIL_SIZE)),
        odds / (1 + odds),
        1 / (dispersion * lane(scales, first + RECOVERY_REACH)),
        lane(scales, first + RECOVERY_SIZE),
    )


@inlined
def _not_nil(claims: Vector) -> Vector:
    """The chance that the cell is not nil."""
    if not any_of(claims < _SURE_FROM):
        return broadcast(1.0)
    series = claims * (1 - claims * (1 / 2 - claims * (1 / 6)))
    return where(claims > _SERIES_BELOW, 1 - exp(-claims), series)


@step
def log_density(
    cells: Cells, measure: int, log_scales: Floats, sizes: Floats, pulls: Floats, pulled: bool
) -> float:
    """One measure's log density, up to a constant. If `pulled`, its slopes in log μ fill `pulls`.

    A cell's variance is its span times the usual one, and a span under 1 leaves it out.
    """
    noise = _noise_of(log_scales, measure)
    fade, recovery = noise.recovery_fade**2, -1 / noise.recovery_size
    # Twice the log density is log(product × 2^twos) − squares. A product spares a logarithm a cell.
    squares, product, twos = broadcast(0.0), broadcast(1.0), broadcast(0.0)
    for c in range(0, sizes.shape[1], LANES):
        amount, span = load(cells.amounts, (measure, c)), load(cells.spans, (measure, c))
        size, unused, nil, negative = load(sizes, (measure, c)), span < 1, amount == 0, amount < 0
        span, claims = at_least(span, 1.0), size * noise.claim_rate
        not_nil = _not_nil(claims)
        inverse_mean = not_nil / size
        poisson_part = span * noise.dispersion * inverse_mean
        spread = poisson_part + span * noise.cell_variance
        spread += where(negative, 1 + RECOVERY_VARIANCE, 1.0)
        variance = log(spread)
        gap = log(where(negative, amount * recovery, amount) * inverse_mean) + variance * 0.5
        # The odds of a recovery are `recovers` to `either - recovers`.
        recovers = noise.recovery_chance * (inverse_mean * inverse_mean)
        either = inverse_mean * inverse_mean + fade
        own = where(negative, recovers, either - recovers)
        over_both = 1 / (variance * either)
        precision, over_either = over_both * either, over_both * variance
        pull, chance = gap * precision, not_nil * own * over_either
        squares += where(unused, 0.0, where(nil, 2 * claims, gap * pull))
        product, more = frexp(product * where(unused | nil, 1.0, chance * chance * precision))
        twos += more
        if pulled:
            over_all = 1 / (own * spread * not_nil)
            sign_slope = 2 * fade * over_either * where(negative, -recovers, recovers)
            spread_slope = poisson_part * (precision + pull - pull * pull) * 0.5
            slope = pull + (sign_slope * spread + spread_slope * own) * (not_nil * over_all)
            slope += (1 - slope) * claims * (1 - not_nil) * (own * spread * over_all)
            store(pulls, (measure, c), where(unused, 0.0, where(nil, -claims, slope)))
    value = total(log(product) + twos * math.log(2) - squares) / 2
    if measure == PAID and len(cells.idle):
        value += _idle_density(cells, noise.claim_rate, sizes[PAID], pulls[PAID])
    return float(value)


@inlined
def _idle_density(cells: Cells, claim_rate: float, sizes: Floats, pulls: Floats) -> float:
    """The idle cells are nil either by chance, or all because payments have ceased."""
    claims = 0.0
    for c in cells.idle:
        claims += sizes[c] * claim_rate
    by_chance = (1 - CEASED) * math.exp(-claims)
    for c in cells.idle:
        pulls[c] = -sizes[c] * claim_rate * by_chance / (CEASED + by_chance)
    return math.log(CEASED + by_chance)


@inlined
def draw_amounts(streams: Streams, noise: Noise, size: Vector, u: Vector) -> Vector:
    """A cell of that expected size in each lane. The uniform `u` makes it nil, or gives its sign.

    It is always nil if `u` is above its expected claims, so a caller may test that first.
    """
    not_nil = _not_nil(size * noise.claim_rate)
    over_both = 1 / (size * not_nil)
    mean, inverse_mean = size * size * over_both, not_nil * not_nil * over_both
    fade = mean * noise.recovery_fade
    negative = u * (1 + fade * fade) < not_nil * noise.recovery_chance
    spread = noise.dispersion * inverse_mean + noise.cell_variance
    variance = log(spread + where(negative, 1 + RECOVERY_VARIANCE, 1.0))
    factor = exp(normal(streams, variance) - variance * 0.5)
    return where(u < not_nil, where(negative, -noise.recovery_size * mean, mean) * factor, 0.0)

"""One cell's distribution given its expected size μ: nil, positive or negative.

The dispersion φ is about the size of a claim, and changes with the cell's age. The cell is nil with
probability exp(−μ / (nil size × φ)), as a compound Poisson amount would be. Otherwise its size is
gamma, with the mean s that makes up μ and the variance φs + (cv × s)². A gamma's likelihood keeps
the mean whatever the true shape, where a log-normal's explains large payments away. Where s is
small beside φ the cell may be a recovery, which has a size of its own.
"""

import math
from typing import NamedTuple

from rjres.arrays import Floats
from rjres.mcmc.jit import inlined, step
from rjres.mcmc.simd import LANES, Vector, any_of, broadcast, lane, load, store, total, where
from rjres.mcmc.vector_math import Streams, at_least, exp, frexp, gamma, log
from rjres.models.dynamic.indices import (
    CELL_CV,
    DISPERSION,
    FIRST_STEP,
    NIL_SIZE,
    NOISE_SCALES,
    PAID,
    RECOVERY_ODDS,
    RECOVERY_REACH,
    RECOVERY_SIZE,
    STEPS,
)
from rjres.models.dynamic.target import Cells, Room

RECOVERY_VARIANCE = 0.3
"""What a recovery has in squared coefficient of variation beyond a payment."""
CEASED = 0.02
"""The prior chance that a book pays nothing at all from a given age on."""
_SERIES_BELOW = 1e-4
"""Expected claims below which 1 − e^−claims loses more to rounding than its series does."""
_SURE_FROM = 38.0
"""Expected claims from which 1 − e^−claims rounds to 1."""


class Noise(NamedTuple):
    """What holds at every age, with sizes in units of φ. Floats for one state, or vectors."""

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
    scales = exp(load(log_scales, measure * NOISE_SCALES))
    odds = lane(scales, RECOVERY_ODDS)
    return Noise(
        lane(scales, CELL_CV) ** 2,
        1 / lane(scales, NIL_SIZE),
        odds / (1 + odds),
        1 / lane(scales, RECOVERY_REACH),
        lane(scales, RECOVERY_SIZE),
    )


@inlined
def _dispersions(cells: Cells, measure: int, log_scales: Floats, c: int) -> Vector:
    """φ in a vector of cells, from cell `c` on."""
    first = measure * NOISE_SCALES
    line = broadcast(log_scales[first + DISPERSION])
    for n in range(STEPS):
        line += log_scales[first + FIRST_STEP + n] * load(cells.ramps, (n, c))
    return exp(line)


@inlined
def _not_nil(claims: Vector) -> Vector:
    """The chance that the cell is not nil."""
    if not any_of(claims < _SURE_FROM):
        return broadcast(1.0)
    series = claims * (1 - claims * (1 / 2 - claims * (1 / 6)))
    return where(claims > _SERIES_BELOW, 1 - exp(-claims), series)


@inlined
def _stirling(r: Vector) -> tuple[Vector, Vector]:
    """log Γ(z) less (z − ½) log z − z + ½ log 2π, and its slope in z, where r = 1 / z ≤ 1 / 6."""
    s = r * r
    value = 1 / 12 - s * (1 / 360 - s * (1 / 1260 - s * (1 / 1680 - s * (1 / 1188))))
    slope = 1 / 12 - s * (1 / 120 - s * (1 / 252 - s * (1 / 240 - s * (1 / 132))))
    return r * value, -s * slope


@step
def log_density(cells: Cells, room: Room, measure: int, log_scales: Floats, pulled: bool) -> float:
    """One measure's log density, up to a constant. If `pulled`, its slopes in log μ fill `pulls`.

    A cell's variance is its span times the usual one, and a span under 1 leaves it out. The gamma's
    shape k may be tiny, so Γ(k) is taken as Γ(z) / (k (k + 1) … (k + 5)), where z = k + 6.
    """
    noise, sizes, pulls = _noise_of(log_scales, measure), room.sizes, room.pulls
    fade, recovery = noise.recovery_fade**2, -1 / noise.recovery_size
    # Twice the log density is 2 × sums + log(product × 2^twos), which spares a logarithm a cell.
    sums, product, twos = broadcast(0.0), broadcast(1.0), broadcast(0.0)
    for c in range(0, sizes.shape[1], LANES):
        amount, span = load(cells.amounts, (measure, c)), load(cells.spans, (measure, c))
        size, unused, nil, negative = load(sizes, (measure, c)), span < 1, amount == 0, amount < 0
        span, usual = at_least(span, 1.0), _dispersions(cells, measure, log_scales, c)
        dispersion = usual * load(room.claim_sizes, (measure, c))
        over_both = 1 / (size * dispersion)
        claims = size * size * over_both * noise.claim_rate
        not_nil = _not_nil(claims)
        inverse_mean = not_nil * dispersion * over_both
        lumpiness = dispersion * inverse_mean
        variance = span * (lumpiness + noise.cell_variance)
        variance += where(negative, RECOVERY_VARIANCE, 0.0)
        # The odds of a recovery are `recovers` to `either - recovers`.
        smallness = (usual * inverse_mean) * (usual * inverse_mean)
        recovers, either = noise.recovery_chance * smallness, smallness + fade
        z_over_k = 1 + 6 * variance
        own = where(negative, recovers, either - recovers)
        over_all = 1 / (variance * z_over_k * either)
        k, k_over_z = over_all * (z_over_k * either), over_all * (variance * either)
        over_either, over_z = over_all * (variance * z_over_k), variance * k_over_z
        relative = where(negative, amount * recovery, amount) * inverse_mean
        logarithm, (series, series_slope) = log(relative * k_over_z), _stirling(over_z)
        exponent = k * (logarithm + (1 - relative)) + (6 - series)
        sums += where(unused, 0.0, where(nil, -claims, exponent))
        pair, cubed = k * (k + 5), over_z * over_z * over_z
        rising = pair * (pair + 4) * (pair + 6)
        factor = not_nil * own * over_either * (rising * (cubed * cubed))
        product, more = frexp(product * where(unused | nil, 1.0, factor * factor * (k + 6)))
        twos += more
        if pulled:
            over_all = 1 / (own * rising * not_nil)
            by_rising = (2 * k + 5) * (pair * (3 * pair + 20) + 24) * (own * not_nil * over_all)
            by_k = logarithm + (1 - relative) + over_z * 0.5 - series_slope + by_rising
            sign_slope = 2 * fade * over_either * where(negative, -recovers, recovers)
            by_size = k * (relative - 1) + sign_slope * (rising * not_nil * over_all)
            slope = by_size + by_k * k * k * span * lumpiness
            slope += (1 - slope) * claims * (1 - not_nil) * (own * rising * over_all)
            store(pulls, (measure, c), where(unused, 0.0, where(nil, -claims, slope)))
            store(room.scale_pulls, (measure, c), where(unused | nil, 0.0, by_size))
    value = total(sums + (log(product) + twos * math.log(2)) * 0.5)
    if measure == PAID and len(cells.idle):
        value += _idle_density(cells, room, log_scales, noise.claim_rate)
    return float(value)


@inlined
def _idle_density(cells: Cells, room: Room, log_scales: Floats, claim_rate: float) -> float:
    """The idle cells are nil either by chance, or all because payments have ceased."""
    claims, sizes, pulls = 0.0, room.sizes[PAID], room.pulls[PAID]
    for first in range(0, len(sizes), LANES):
        idle = load(cells.idle, first) > 0
        if any_of(idle):
            dispersion = _dispersions(cells, PAID, log_scales, first)
            own = (
                load(sizes, first)
                * claim_rate
                / (dispersion * load(room.claim_sizes, (PAID, first)))
            )
            store(pulls, first, where(idle, -own, load(pulls, first)))
            claims += total(where(idle, own, 0.0))
    by_chance = (1 - CEASED) * math.exp(-claims)
    for first in range(0, len(sizes), LANES):
        share = where(load(cells.idle, first) > 0, by_chance / (CEASED + by_chance), 1.0)
        store(pulls, first, load(pulls, first) * share)
    return math.log(CEASED + by_chance)


@inlined
def draw_amounts(streams: Streams, noise: Noise, size: Vector, larger: Vector, u: Vector) -> Vector:
    """A cell of that expected size in each lane, both in units of φ.

    The uniform `u` makes it nil, or gives its sign. It is always nil if `u` is above its expected
    claims, so a caller may test that first.
    """
    not_nil = _not_nil(size * noise.claim_rate)
    over_both = 1 / (size * not_nil)
    mean, inverse_mean = size * size * over_both, not_nil * not_nil * over_both
    fade = mean * larger * noise.recovery_fade
    negative = u * (1 + fade * fade) < not_nil * noise.recovery_chance
    variance = inverse_mean + noise.cell_variance + where(negative, RECOVERY_VARIANCE, 0.0)
    factor = gamma(streams, variance, u < not_nil)
    return where(negative, -noise.recovery_size * mean, mean) * factor

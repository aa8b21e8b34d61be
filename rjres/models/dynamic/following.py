"""How a cell follows its opening case reserve, in the likelihood and in the future alike."""

import math

from rjres.mcmc.jit import inlined, jitable
from rjres.mcmc.simd import Vector, sqrt, where

SMALLEST_CLAIMS, LARGEST_CLAIMS = 2 / 3, 4.0
"""What a payment's φ is multiplied by with nothing open, and with far more open than usual."""
_BEND = (LARGEST_CLAIMS - 1) / (1 - SMALLEST_CLAIMS)
SOFTNESS = 0.5
"""How widely the corner at a reserve of nothing is rounded, as a share of the reserve."""
_WHOLE = 1 + math.hypot(1, SOFTNESS)


@jitable
def claim_size(factor: Vector) -> Vector:
    """What a payment's φ is multiplied by, when the opening reserve multiplies μ by `factor`.

    A higher reserve is partly more claims and partly larger ones.
    """
    return (SMALLEST_CLAIMS * _BEND + LARGEST_CLAIMS * factor) / (_BEND + factor)


@inlined
def claim_size_slope(size: Vector) -> Vector:
    """The slope of log `claim_size` in log `factor`, where it has this size."""
    return (
        (size - SMALLEST_CLAIMS)
        * (LARGEST_CLAIMS - size)
        / ((LARGEST_CLAIMS - SMALLEST_CLAIMS) * size)
    )


@inlined
def unreleased(share: Vector) -> tuple[Vector, Vector]:
    """What is left of a reserve when that share is released, and minus the slope of its log.

    It is nearly 1 − share, as in the accounts, but stays above 0. A curve that flattened sooner
    would suit either small payments or settlements, and bend the payments' mean to suit the other.
    """
    left = 1 - share
    root = sqrt(left * left + SOFTNESS**2)
    far = root + where(left < 0, -left, left)
    over_both = 1 / (far * root)
    kept = where(left < 0, SOFTNESS**2 * (root * over_both), far)
    return kept * (1 / _WHOLE), far * over_both

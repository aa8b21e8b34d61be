"""Bounds on simulated amounts, which keep a wild draw out of a mean or a regression."""

from dataclasses import dataclass

import numpy as np

from rjres.arrays import Floats

_SAMPLE = 10_000
"""Ten of them lie beyond the reach."""
_FEWEST_BEYOND = 5
_FEWEST_DRAWS = 1000
"""Fewer cannot tell a wild draw from a skewed one."""
_REACHES = 6
"""For a normal amount that is 20 standard deviations, so an ordinary book is not touched."""


def sample_of(draws: int) -> slice:
    """The evenly spaced draws that set the fences."""
    return slice(0, draws, max(draws // _SAMPLE, 1))


@dataclass(frozen=True)
class Fences:
    """For each quantity, its median ± 6 times the distance that one draw in 1,000 passes."""

    centre: Floats
    width: Floats

    @classmethod
    def of(cls, sample: Floats, least: float = 0.0) -> "Fences":
        """`sample` has its draws on the last axis, and `least` is the narrowest width.

        A rare payment has no reach of its own, so without `least` it is not fenced at all.
        """
        size = sample.shape[-1]
        centre = np.median(sample, axis=-1, keepdims=True)
        if size < _FEWEST_DRAWS:
            return cls(centre, np.full_like(centre, np.inf))
        rank = size - max(size // 1000, _FEWEST_BEYOND)
        reach = np.partition(np.abs(sample - centre), rank)[..., rank : rank + 1]
        width = np.maximum(_REACHES * reach, least)
        return cls(centre, np.where(width > 0, width, np.inf))

    def cap(self, values: Floats) -> Floats:
        """The values, with any beyond a fence brought back to it."""
        return np.clip(values, self.centre - self.width, self.centre + self.width)


def capped(draws: Floats, least: float = 0.0) -> Floats:
    """One quantity's draws, of any shape, within their own fences."""
    return Fences.of(draws.ravel()[sample_of(draws.size)], least).cap(draws)

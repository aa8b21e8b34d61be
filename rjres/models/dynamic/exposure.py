"""Each origin's size as its premium gives it, and the premiums that cannot be believed."""

from dataclasses import dataclass

import numpy as np

from rjres.arrays import Floats, Mask

_WILD_FACTOR = 10.0
"""No change of rates, and no ordinary year, moves a loss ratio this far from the usual one."""
_MATERIAL = 0.1
"""In average origins' claims. A smaller gap may be one claim more or less in a small origin."""
_MATURE = 0.5
"""The share of its claims that an origin should show before too few can count against it."""


@dataclass(frozen=True)
class Exposure:
    relative: Floats
    """By origin, with a mean of about 1."""
    priced: Mask
    """The origins whose exposure is their own premium."""
    wild: Mask
    """Those whose premium is positive, but out of all proportion to their claims."""


def read_exposure(premium: Floats, live: Mask, claims: Floats, developed: Floats) -> Exposure:
    """`claims` are the amounts to date, and `developed` the rough share that they stand for."""
    positive = live & (premium > 0)
    wild = _wild(np.where(positive, premium, np.nan), claims, developed)
    priced = positive & ~wild
    if 2 * priced.sum() < live.sum():
        return Exposure(np.ones(len(premium)), np.zeros_like(live), wild)
    logs = np.log(premium[priced] / premium[priced].mean())
    relative = np.exp(np.interp(np.arange(len(premium)), np.flatnonzero(priced), logs))
    return Exposure(relative, priced, wild)


def _wild(premium: Floats, claims: Floats, developed: Floats) -> Mask:
    compared = (premium > 0) & (claims > 0) & (developed > 0)
    if not compared.any():
        return compared
    usual = np.median(claims[compared] / (premium * developed)[compared])
    expected = usual * premium * developed
    material = np.abs(claims - expected) > _MATERIAL * claims[compared].mean()
    # Against the whole premium, so that one early claim does not count against a young origin.
    too_many = claims > _WILD_FACTOR * usual * premium
    too_few = (developed > _MATURE) & (claims > 0) & (claims * _WILD_FACTOR**2 < expected)
    return material & (too_many | too_few)

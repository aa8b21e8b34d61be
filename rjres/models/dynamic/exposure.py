"""Each origin's size as its premium gives it, and the premiums that cannot be believed."""

from dataclasses import dataclass

import numpy as np

from rjres.arrays import Floats, Mask

_SMALL_PREMIUM = 0.05
"""As a share of the largest. Among more even premiums, a high loss ratio is a large claim."""
_WILD_FACTOR = 10.0
"""No change of rates moves a loss ratio this far from that of the larger origins."""
_MATERIAL = 0.1
"""In average origins' claims. Less may be one ordinary claim, so needs the factor squared."""


@dataclass(frozen=True)
class Exposure:
    relative: Floats
    """By origin, with a mean of about 1."""
    priced: Mask
    """The origins whose exposure is their own premium."""
    wild: Mask
    """Those whose premium is positive, but far too small for their claims."""


def read_exposure(premium: Floats, live: Mask, sizes: Floats, developed: Floats) -> Exposure:
    """`sizes` are those of the used cells, and `developed` each origin's rough share in them."""
    positive = live & (premium > 0)
    wild = positive & _too_small(np.where(positive, premium, 0), sizes, developed)
    priced = positive & ~wild
    if 2 * priced.sum() < live.sum():
        return Exposure(np.ones(len(premium)), np.zeros_like(live), wild)
    logs = np.log(premium[priced] / premium[priced].mean())
    relative = np.exp(np.interp(np.arange(len(premium)), np.flatnonzero(priced), logs))
    return Exposure(relative, priced, wild)


def _too_small(premium: Floats, sizes: Floats, developed: Floats) -> Mask:
    claims, large = sizes.sum(axis=1), premium >= _SMALL_PREMIUM * premium.max()
    used_premium = (premium * developed)[large].sum()
    # One more typical payment keeps the ratio above 0 where the large origins are all young.
    large_claims = claims[large].sum() + sizes[sizes > 0].mean()
    factor = np.where(claims > _MATERIAL * claims[claims > 0].mean(), _WILD_FACTOR, _WILD_FACTOR**2)
    return ~large & (claims * used_premium > factor * large_claims * premium)

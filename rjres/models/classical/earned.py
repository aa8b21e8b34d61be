"""Cuts a classical method's reserves down to the claims that have occurred."""

import numpy as np

from rjres.arrays import Floats
from rjres.triangle import Triangle


def shares_of(triangle: Triangle, earned: Floats | None) -> Floats:
    """Each origin's earned share."""
    return np.ones(triangle.shape[0]) if earned is None else earned


def earned_reserves(triangle: Triangle, reserves: Floats, earned: Floats | None) -> Floats:
    """share × (paid + reserve) − paid. The last axis of `reserves` is the origins."""
    if earned is None:
        return reserves
    return earned * reserves - (1 - earned) * triangle.latest

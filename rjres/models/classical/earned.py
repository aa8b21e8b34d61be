"""Cuts a classical method's reserves down to the claims that have occurred."""

import numpy as np

from rjres.arrays import Floats
from rjres.triangle import Triangle


def shares_of(triangle: Triangle, earned: Floats | None) -> Floats:
    """Each origin's earned share."""
    return np.ones(triangle.shape[0]) if earned is None else earned


def earned_reserves(triangle: Triangle, reserves: Floats, earned: Floats | None) -> Floats:
    """share × (paid + reserve) − paid, whose mean the cut never takes below zero.

    The last axis of `reserves` is the origins, and any other holds draws.
    """
    if earned is None:
        return reserves
    means = np.atleast_2d(reserves).mean(axis=0)
    cut = np.minimum((1 - earned) * triangle.latest, np.maximum(earned * means, 0))
    return earned * reserves - cut

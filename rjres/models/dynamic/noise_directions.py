"""Directions in which the scales of the noise are nearly independent. They only shape proposals."""

import numpy as np

from rjres.arrays import Floats
from rjres.mcmc.jit import kernel
from rjres.models.dynamic.indices import NOISE_SCALES
from rjres.models.dynamic.noise import log_density
from rjres.models.dynamic.target import Cells, Prior, Room

_NUDGE = 0.01
"""The step of the finite differences."""


def noise_directions(cells: Cells, room: Room, prior: Prior, log_scales: Floats) -> Floats:
    """For each scale, a step of one sd in its measure's scales, at the sizes in `room`.

    The steps are the rows of the inverse square root of the posterior's curvature.
    """
    directions, units = np.zeros((2, NOISE_SCALES, NOISE_SCALES)), np.eye(NOISE_SCALES)
    for measure in range(cells.measures):
        own = slice(measure * NOISE_SCALES, (measure + 1) * NOISE_SCALES)
        pairs = (units[:, None] + units).reshape(-1, NOISE_SCALES) / 2
        trials = np.tile(log_scales, (2 * len(pairs) + 1, 1))
        trials[1:, own] += _NUDGE * np.vstack([pairs, -pairs])
        values = _densities(cells, room, measure, trials)
        falls = (2 * values[0] - values[1:].reshape(2, *units.shape).sum(axis=0)) / _NUDGE**2
        curvature = 2 * falls - np.add.outer(falls.diagonal(), falls.diagonal()) / 2
        sds = prior.scales[own, 1]
        heights, axes = np.linalg.eigh(np.nan_to_num(curvature * np.outer(sds, sds)))
        directions[measure] = (axes / np.sqrt(1 + np.abs(heights))) @ axes.T * sds
    return directions.reshape(-1, NOISE_SCALES)


@kernel
def _densities(cells: Cells, room: Room, measure: int, trials: Floats) -> Floats:
    values = np.zeros(len(trials))
    for n in range(len(trials)):
        values[n] = log_density(cells, room, measure, trials[n], False)
    return values

"""Starts a chain in the mode of the posterior that holds the most probability.

Payments and case reserves can disagree on what is left at the last column. Either the reserves are
then very inadequate, or redundant, or else the payments' trend is about to break. On a large
triangle no move crosses between the two, and a chain that starts from the payments finds the first.
"""

import math

import numpy as np
from numpy.random import Generator

from rjres.models.dynamic import indices, priors
from rjres.models.dynamic.chain import Walker
from rjres.models.dynamic.posterior import Posterior
from rjres.models.dynamic.target import Prior

_DISAGREEMENT = 2.0
"""In prior sds of the last column's adequacy: from here on, the second mode is looked for."""
_HELD_SD, _HELD_LOG_SD = 0.15, 0.02
"""The adequacy walk's sd while that start is made: too small to explain the disagreement away."""
_WEIGHED_STATES = 100
"""They give a mean log density to about 2, with three hundred coefficients."""
_MASS_ERROR = 5.0
"""About the error of a log mass. Modes closer than this each get some chains, which R-hat shows."""


def tuned_walker(rng: Generator, posterior: Posterior, curve: int | None, burn_in: int) -> Walker:
    """A chain whose burn-in is done."""
    prior = posterior.prior(curve)
    walker = Walker(rng, posterior.likelihood, prior)
    walker.burn_in(burn_in)
    if abs(_last_adequacy(posterior, walker)) < _DISAGREEMENT * priors.LAST_ADEQUACY_SD:
        return walker
    scales = prior.scales.copy()
    scales[indices.ADEQUACY_SD, :2] = math.log(_HELD_SD), _HELD_LOG_SD
    other = Walker(rng, posterior.likelihood, prior._replace(scales=scales))
    other.burn_in(0)
    other.prior = prior
    other.burn_in(burn_in)
    gain = _log_mass(other, prior) - _log_mass(walker, prior)
    return other if gain > rng.logistic(0, _MASS_ERROR) else walker


def _last_adequacy(posterior: Posterior, walker: Walker) -> float:
    """0 without case reserves."""
    kinds, shapes, _, columns = posterior.design.loadings
    return float(walker.state.coefficients @ (shapes[:, columns - 1] * (kinds == indices.ADEQUACY)))


def _log_mass(walker: Walker, prior: Prior) -> float:
    """Roughly the log probability of the chain's mode, up to a constant.

    It is the mean log posterior density, plus the entropy of the free coefficients under the normal
    approximation. That of the scales, k and the duration is left out.
    """
    centres, sds = prior.scales[:, 0], prior.scales[:, 1]
    total = 0.0
    for _ in range(_WEIGHED_STATES):
        states = walker.run(1)
        free = prior.shared + int(states.k[0])
        before, after = (values[:free] for values in walker.precisions)
        squares = before * states.coefficients[0, :free] ** 2
        total += walker.log_likelihood + np.sum(1 - squares + np.log(before / after)) / 2
        total += prior.tails[states.curve[0], int(states.position[0]), -1]
        total -= np.sum(((states.log_scales[0] - centres) / sds) ** 2) / 2
    return total / _WEIGHED_STATES

"""The moves of the scales."""

import math

from numpy.random import Generator

from rjres.arrays import Floats
from rjres.mcmc.jit import step
from rjres.mcmc.variates import accept
from rjres.models.dynamic.moves import State, Work, settle
from rjres.models.dynamic.priors import (
    CELL_CV,
    DISPERSION,
    NIL_SIZE,
    NOISE_SCALES,
    RECOVERY_REACH,
)
from rjres.models.dynamic.target import (
    Target,
    copy,
    copy_point,
    locate,
    log_likelihood,
    log_scale_prior,
)


@step
def _hop(rng: Generator, stride: float) -> float:
    """Steps of nearly one length mix faster than normal ones (Yang and Rodríguez, 2013)."""
    return stride * ((1 if rng.random() < 0.5 else -1) + 0.35 * rng.standard_normal())


@step
def _shift_dispersion(log_scales: Floats, change: float) -> None:
    """Change φ and hold the chances of nil cells and recoveries, whose scales are shares of it."""
    log_scales[DISPERSION] += change
    log_scales[NIL_SIZE] -= change
    log_scales[RECOVERY_REACH] -= change


@step
def _settle_scales(rng: Generator, target: Target, state: State, work: Work) -> bool:
    """Test the trial scales, with the trial point's lines."""
    ratio, trial = 0.0, work.trial
    for index in range(len(state.log_scales)):
        ratio += log_scale_prior(target, index, work.trial_scales[index])
        ratio -= log_scale_prior(target, index, state.log_scales[index])
    if ratio == -math.inf:
        return False
    likelihood = log_likelihood(target, work.trial_scales, trial.lines, trial.pulls)
    if not settle(rng, state, work, likelihood, ratio + likelihood - state.likelihood[0]):
        return False
    copy(work.trial_scales, state.log_scales)
    return True


@step
def rescale(
    rng: Generator, target: Target, state: State, work: Work, index: int, stride: float
) -> bool:
    """A random-walk step of one scale. A group's coefficients stretch with their sd."""
    change = _hop(rng, stride)
    copy(state.log_scales, work.trial_scales)
    copy_point(state.here, work.trial)
    if index == DISPERSION:
        _shift_dispersion(work.trial_scales, change)
    else:
        work.trial_scales[index] += change
    if index >= NOISE_SCALES:
        stretch = math.exp(change)
        for a in range(len(target.group)):
            if target.group[a] == index:
                work.trial.coefficients[a] *= stretch
        locate(target, work.trial)
    return _settle_scales(rng, target, state, work)


@step
def trade_noise(rng: Generator, target: Target, state: State, work: Work) -> bool:
    """Move variance between φ and the cell cv, which the data barely tell apart.

    A typical cell's variance is held. The log odds of its two parts take a symmetric step, and
    the Jacobian is 1.
    """
    scales = work.trial_scales
    copy(state.log_scales, scales)
    copy_point(state.here, work.trial)
    line = target.typical_line + 0.4 * rng.standard_normal()
    odds = math.exp(scales[DISPERSION] - line - 2 * scales[CELL_CV])
    # Either part alone may fit well where a blend does not, so some steps must be long.
    change = _hop(rng, 6 * rng.random())
    excess = math.log((1 + odds * math.exp(change)) / (1 + odds))
    scales[CELL_CV] -= excess / 2
    _shift_dispersion(scales, change - excess)
    return _settle_scales(rng, target, state, work)


@step
def refit_sd(rng: Generator, target: Target, state: State, index: int) -> None:
    """Update a group's sd with its coefficients held.

    `rescale` mixes well where the data say little of the group, and this where they say much
    (Yu and Meng, 2011).
    """
    count, squares = 0, 0.0
    for a in range(target.shared + state.k[0]):
        if target.group[a] == index:
            count += 1
            squares += (state.here.coefficients[a] / target.sd[a]) ** 2
    for _ in range(4):
        old = state.log_scales[index]
        new = old + 2 * rng.standard_normal() / math.sqrt(2 * count + 1)
        ratio = log_scale_prior(target, index, new) - log_scale_prior(target, index, old)
        ratio -= count * (new - old) + squares * (math.exp(-2 * new) - math.exp(-2 * old)) / 2
        if accept(rng, ratio):
            state.log_scales[index] = new

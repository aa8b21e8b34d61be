"""One Markov chain: its start, its tuning and its sweeps."""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from rjres.arrays import Floats, Ints
from rjres.mcmc.diagnostics import ess_bulk
from rjres.mcmc.jit import kernel, step
from rjres.models.dynamic import priors
from rjres.models.dynamic.design import DECAY
from rjres.models.dynamic.metric import factorise
from rjres.models.dynamic.moves import State, Work, glide, jump
from rjres.models.dynamic.noise import information, noise_of
from rjres.models.dynamic.priors import NOISE_SCALES
from rjres.models.dynamic.scale_moves import refit_sd, rescale, trade_noise
from rjres.models.dynamic.target import (
    Target,
    copy,
    fill_precisions,
    locate,
    log_likelihood,
    new_point,
)

_FIRST_WINDOWS = (20, 20, 40, 70)
"""Sweeps that tune the moves, on top of the burn-in. The approximation is renewed after each."""
_SLOWEST = (priors.DISPERSION, priors.LEVEL_SD, priors.SPEED_SD, priors.CALENDAR_SD)
_SHORTEST_PILOT, _USUAL_MEMORY, _MOST_THINNING = 200, 9, 5
"""Where burn-in shows more sweeps than usual to an effective draw, several make a kept one."""
_TRADE, _GLIDE, _JUMP = -3, -2, -1
"""Places in `Tuning`'s arrays, after the scales."""
_GLIDE_RATE, _RESCALE_RATE = 0.78, 0.35
_LONGEST_STRIDE = 5.0
_JUMPS = 2
_EVERY_SWEEP = (
    *(_TRADE, priors.DISPERSION, priors.LEVEL_SD, priors.CELL_CV),
    *(_TRADE, priors.DISPERSION, priors.SPEED_SD, priors.NIL_SIZE),
    *(_TRADE, priors.CALENDAR_SD),
)
_NOW_AND_THEN = (
    *(priors.RECOVERY_ODDS, priors.RECOVERY_REACH, priors.RECOVERY_SIZE),
    *(priors.PATTERN_SD, priors.DECAY_SD),
)
"""The split of the noise mixes slowest, so it gets the most moves, and these the fewest."""


class Tuning(NamedTuple):
    information: Floats
    """Coefficients × coefficients: the likelihood's curvature."""
    strides: Floats
    tried: Floats
    accepted: Floats
    weights: Floats
    """Each cell's information, summed over the sweeps of a window."""


class Sweeps(NamedTuple):
    """The state after each kept sweep."""

    coefficients: Floats
    log_scales: Floats
    k: Ints


class Walker:
    def __init__(self, rng: Generator, target: Target, rough_sizes: Floats) -> None:
        """Start near a rough fit of the cells' sizes, with scattered scales and k."""
        size, scales = len(target.sd), len(target.scales)
        self._rng, self._target = rng, target
        self._loadings = _by_cell(target, target.basis)
        self._work = Work(
            new_point(target),
            np.zeros(scales),
            np.zeros(size),
            np.zeros((size, size)),
            *np.zeros((3, size)),
        )
        self._tuning = Tuning(
            information=np.zeros((size, size)),
            strides=np.full(scales + 3, 0.3),
            tried=np.zeros(scales + 3),
            accepted=np.zeros(scales + 3),
            weights=np.zeros(len(rough_sizes)),
        )
        self._thinning = 1
        self.state = self._start(rough_sizes)
        self.acceptance: dict[str, float] = {}

    def _start(self, rough_sizes: Floats) -> State:
        target, rng = self._target, self._rng
        centres, sds, lowest, highest = target.scales.T
        centres = centres.copy()
        # Started with φ far too high, a chain can stick where both φ and every μ are huge.
        misfit = np.mean((np.abs(target.amounts) - rough_sizes) ** 2 / (rough_sizes + 1e-9))
        centres[priors.DISPERSION] = min(centres[priors.DISPERSION] + 1, math.log(misfit + 1e-9))
        log_scales = centres + np.minimum(sds, 1) * rng.uniform(-1, 1, len(sds))
        log_scales = np.clip(log_scales, lowest, highest)
        last = len(target.sd) - target.shared
        k = rng.integers((last + 1) // 2, last + 1, size=1, dtype=np.int64)

        sizes = (rough_sizes + np.abs(target.amounts)) / 2 + 1e-6
        weights = 1 / (math.exp(log_scales[priors.DISPERSION]) / sizes + 0.02)
        self._approximate(weights)
        sd = target.sd * np.where(target.group == priors.FIXED, 1, np.exp(log_scales[target.group]))
        pull = self._loadings @ (weights * (np.log(sizes) - _by_cell(target, target.offset)))
        used = slice(target.shared + k[0])
        precision = self._tuning.information + np.diag(sd**-2)
        here = new_point(target)
        here.coefficients[used] = np.linalg.solve(precision[used, used], pull[used])
        floor = 2 * priors.SLOWEST_DECAY - priors.USUAL_DECAY
        here.coefficients[DECAY] = max(here.coefficients[DECAY], floor)
        return State(here, log_scales, k, np.zeros(1))

    def _approximate(self, weights: Floats) -> None:
        self._tuning.information[:] = (self._loadings * weights) @ self._loadings.T

    def burn_in(self, sweeps: int) -> None:
        """Tune the moves. They are fixed from then on, so the kept sweeps are a Markov chain."""
        first_half = sweeps // 2
        for window in (*_FIRST_WINDOWS[:-1], _FIRST_WINDOWS[-1] + first_half):
            self._advance(window, tune=True)
            self._approximate(self._tuning.weights / window)
        pilot = self._advance(sweeps - first_half, tune=True).log_scales
        if len(pilot) >= _SHORTEST_PILOT:
            memory = max(len(pilot) / ess_bulk(pilot[None, :, index]) for index in _SLOWEST)
            self._thinning = math.ceil(min(_MOST_THINNING, memory / _USUAL_MEMORY))

    def run(self, kept: int) -> Sweeps:
        sweeps = self._advance(kept, tune=False)
        tried, accepted = self._tuning.tried, self._tuning.accepted
        self.acceptance = {
            "effects": float(accepted[_GLIDE] / tried[_GLIDE]),
            "jump": float(accepted[_JUMP] / tried[_JUMP]),
            "scales": float(accepted[:_GLIDE].sum() / tried[:_GLIDE].sum()),
        }
        return sweeps

    def _advance(self, kept: int, tune: bool) -> Sweeps:
        target = self._target
        out = Sweeps(
            np.zeros((kept, len(target.sd))),
            np.zeros((kept, len(target.scales))),
            np.zeros(kept, np.int64),
        )
        self._tuning.tried[:] = self._tuning.accepted[:] = self._tuning.weights[:] = 0
        _sweep(self._rng, target, self.state, self._work, self._tuning, self._thinning, tune, out)
        return out


def _by_cell(target: Target, effects: Floats) -> Floats:
    level, speed, pattern, calendar = (effects[..., place] for place in target.places.T)
    return level + speed * target.tilt + pattern + calendar


@step
def _note(tuning: Tuning, move: int, accepted: bool, gain: float) -> None:
    """Count a move, and steer its stride toward the rate of acceptance that suits it."""
    tuning.tried[move] += 1
    tuning.accepted[move] += accepted
    miss = accepted - _GLIDE_RATE if move == _GLIDE else 2 * (accepted - _RESCALE_RATE)
    tuning.strides[move] = min(tuning.strides[move] * math.exp(gain * miss), _LONGEST_STRIDE)


@step
def _move_scales(
    rng: Generator,
    target: Target,
    state: State,
    work: Work,
    tuning: Tuning,
    gain: float,
) -> None:
    for index in range(NOISE_SCALES, len(state.log_scales)):
        refit_sd(rng, target, state, index)
    for index in (*_EVERY_SWEEP, _NOW_AND_THEN[int(rng.random() * len(_NOW_AND_THEN))]):
        if index == _TRADE:
            moved = trade_noise(rng, target, state, work)
        else:
            moved = rescale(rng, target, state, work, index, tuning.strides[index])
        _note(tuning, index, moved, gain)


@kernel
def _sweep(
    rng: Generator,
    target: Target,
    state: State,
    work: Work,
    tuning: Tuning,
    thinning: int,
    tune: bool,
    out: Sweeps,
) -> None:
    here, strides = state.here, tuning.strides
    locate(target, here)
    state.likelihood[0] = log_likelihood(target, state.log_scales, here.lines, here.pulls)
    for sweep in range(len(out.k) * thinning):
        gain = 1 / math.sqrt(sweep + 10) if tune else 0.0
        fill_precisions(target, state.log_scales, work.precisions)
        factorise(tuning.information, work.precisions, work.factor)
        _note(tuning, _GLIDE, glide(rng, target, state, work, strides[_GLIDE]), gain)
        for _ in range(_JUMPS):
            _note(tuning, _JUMP, jump(rng, target, state, work), 0.0)
        _move_scales(rng, target, state, work, tuning, gain)
        if tune:
            noise = noise_of(state.log_scales)
            for c in range(len(here.lines)):
                tuning.weights[c] += information(noise, math.exp(here.lines[c]))
        place = sweep // thinning
        copy(here.coefficients, out.coefficients[place])
        copy(state.log_scales, out.log_scales[place])
        out.k[place] = state.k[0]

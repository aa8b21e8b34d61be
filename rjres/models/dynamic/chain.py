"""One Markov chain: its start, its tuning and its sweeps."""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from rjres.arrays import Floats, Ints
from rjres.mcmc.jit import kernel
from rjres.models.dynamic import priors
from rjres.models.dynamic.design import DECAY
from rjres.models.dynamic.metric import factorise
from rjres.models.dynamic.moves import State, Work, glide, jump, refit_sd, rescale
from rjres.models.dynamic.noise import information, noise_of
from rjres.models.dynamic.priors import NOISE_SCALES
from rjres.models.dynamic.target import (
    Target,
    copy,
    fill_precisions,
    locate,
    log_likelihood,
    new_point,
)

_FIRST_WINDOWS = (20, 20, 40, 70)
"""Sweeps that tune the moves before any burn-in. The approximation is renewed after each."""
_GLIDE, _JUMP = -2, -1
"""Places in `Tuning`'s arrays, after the scales."""
_GLIDE_RATE, _RESCALE_RATE = 0.78, 0.35
_JUMPS = 2


class Tuning(NamedTuple):
    information: Floats
    """Coefficients × coefficients: the likelihood's curvature."""
    strides: Floats
    accepted: Floats
    weights: Floats
    """Each cell's information, summed over the sweeps of a window."""


class Sweeps(NamedTuple):
    """The state after each sweep."""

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
            new_point(target), np.zeros(size), np.zeros((size, size)), *np.zeros((3, size))
        )
        self._tuning = Tuning(
            information=np.zeros((size, size)),
            strides=np.full(scales + 2, 0.3),
            accepted=np.zeros(scales + 2),
            weights=np.zeros(len(rough_sizes)),
        )
        self.state = self._start(rough_sizes)
        self.acceptance: dict[str, float] = {}

    def _start(self, rough_sizes: Floats) -> State:
        target, rng = self._target, self._rng
        centres, sds, lowest, highest = target.scales.T
        log_scales = centres + np.minimum(sds, 1) * rng.uniform(-1, 1, len(sds))
        log_scales[priors.DISPERSION] += 1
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
        for window in (*_FIRST_WINDOWS, sweeps // 2):
            if window >= min(_FIRST_WINDOWS):
                self._advance(window, kept=0, tune=True)
                self._approximate(self._tuning.weights / window)
        self._advance(sweeps - sweeps // 2, kept=0, tune=True)

    def run(self, sweeps: int) -> Sweeps:
        kept = self._advance(sweeps, kept=sweeps, tune=False)
        rates = self._tuning.accepted / sweeps
        self.acceptance = {
            "effects": float(rates[_GLIDE]),
            "jump": float(rates[_JUMP]),
            "scales": float(rates[:_GLIDE].mean()),
        }
        return kept

    def _advance(self, sweeps: int, kept: int, tune: bool) -> Sweeps:
        target = self._target
        out = Sweeps(
            np.zeros((kept, len(target.sd))),
            np.zeros((kept, len(target.scales))),
            np.zeros(kept, np.int64),
        )
        self._tuning.accepted[:] = self._tuning.weights[:] = 0
        _sweep(self._rng, target, self.state, self._work, self._tuning, sweeps, tune, out)
        return out


def _by_cell(target: Target, effects: Floats) -> Floats:
    level, speed, pattern, calendar = (effects[..., place] for place in target.places.T)
    return level + speed * target.tilt + pattern + calendar


@kernel
def _sweep(
    rng: Generator,
    target: Target,
    state: State,
    work: Work,
    tuning: Tuning,
    sweeps: int,
    tune: bool,
    out: Sweeps,
) -> None:
    here, strides, accepted = state.here, tuning.strides, tuning.accepted
    locate(target, here)
    state.likelihood[0] = log_likelihood(target, state.log_scales, here.lines, here.pulls)
    for sweep in range(sweeps):
        gain = 1 / math.sqrt(sweep + 10) if tune else 0.0
        fill_precisions(target, state.log_scales, work.precisions)
        factorise(tuning.information, work.precisions, work.factor)
        moved = glide(rng, target, state, work, strides[_GLIDE])
        accepted[_GLIDE] += moved
        strides[_GLIDE] *= math.exp(gain * (moved - _GLIDE_RATE))
        for _ in range(_JUMPS):
            accepted[_JUMP] += jump(rng, target, state, work) / _JUMPS
        for index in range(len(state.log_scales)):
            if index >= NOISE_SCALES:
                refit_sd(rng, target, state, index)
            moved = rescale(rng, target, state, work, index, strides[index])
            accepted[index] += moved
            strides[index] *= math.exp(2 * gain * (moved - _RESCALE_RATE))
        if tune:
            noise = noise_of(state.log_scales)
            for c in range(len(here.lines)):
                tuning.weights[c] += information(noise, math.exp(here.lines[c]))
        else:
            copy(here.coefficients, out.coefficients[sweep])
            copy(state.log_scales, out.log_scales[sweep])
            out.k[sweep] = state.k[0]

"""One Markov chain: the path that δ moves along, the start, the tuning and the blocks of draws."""

import math

import numpy as np
from numpy.random import Generator

from rjres.arrays import Floats
from rjres.models.shifted_lognormal.least_squares import LEAST_EXCESS, TwoWay
from rjres.models.shifted_lognormal.sweep import (
    GAP,
    LAMBDA_SHAPE,
    NU_SHAPE,
    VAGUE,
    Data,
    State,
    fill_block,
)

MOST_SHIFT = 1000.0
"""The bound on δ, in multiples of the largest amount. By then the model has long been additive."""
_NODES = 96
"""Along log(δ − c). A coarser path would be as valid, but have fewer moves accepted."""
_TUNING_ROUNDS, _TUNING_DRAWS = 10, 40
"""Each round can double or halve δ's step, so ten reach any scale that a triangle needs."""
_ACCEPTANCE = 0.4
"""What the step is tuned to: near the 0.44 that is best for a random walk in one dimension."""


def hierarchy(cells: TwoWay, least: float, variance: float) -> Data:
    """The full model. λ's rate makes E(λ) / E(ν) the given variance, as in the paper."""
    gaps = np.linspace(math.log(LEAST_EXCESS * least), math.log(MOST_SHIFT), _NODES)
    nodes = [_typical(cells, least, gap) for gap in gaps]
    scales, effects = (np.array(part) for part in zip(*nodes, strict=True))
    lambda_rate = LAMBDA_SHAPE * VAGUE / (NU_SHAPE * variance)
    return _data(cells, least, lambda_rate, scales, effects)


def plug_in(cells: TwoWay, shift: float) -> Data:
    """δ fixed, flat priors on the effects and on log σ²."""
    effects, variance = cells.fit(shift)
    scales = np.array([[-np.inf, math.log(variance), 0.0, 0.0]])
    return _data(cells, shift, 0.0, scales, effects[None])


def _data(cells: TwoWay, least: float, lambda_rate: float, scales: Floats, effects: Floats) -> Data:
    return Data(
        amounts=cells.amounts,
        rows=cells.rows,
        columns=cells.columns,
        height=cells.shape[0],
        cell_counts=cells.sums(np.ones_like(cells.amounts)),
        least=least,
        lambda_rate=lambda_rate,
        hierarchical=len(scales) > 1,
        path_scales=scales,
        path_effects=effects,
    )


def _typical(cells: TwoWay, least: float, gap: float) -> tuple[Floats, Floats]:
    """Rough scales and effects at one δ. Any would be valid; good ones are accepted more."""
    shift = least + math.exp(gap)
    effects, noise = cells.fit(shift)
    rows, columns = (
        (2 * VAGUE + float(part @ part)) / (len(part) - 1)
        for part in np.split(effects[1:], [cells.shape[0]])
    )
    shrunk = cells.fit(shift, (noise / rows, noise / columns))[0]
    return np.array([gap, *np.log([noise, rows, columns])]), shrunk


class Walker:
    """A chain that has been tuned, and whose moves no longer change."""

    def __init__(self, rng: Generator, data: Data, shift: float) -> None:
        """It starts at a random δ within a few multiples of `shift`."""
        self._rng, self._data, self._step_size = rng, data, 0.5
        gap = math.log(max(shift - data.least, data.least / 10) or 1) + rng.standard_normal()
        node = int(np.abs(data.path_scales[:, GAP] - gap).argmin())
        effects, scales = data.path_effects[node].copy(), data.path_scales[node].copy()
        self._state = State(effects, scales, np.empty_like(data.amounts))
        self._spare = State(*map(np.empty_like, self._state))
        self._accepted = self._proposed = 0
        for _ in range(_TUNING_ROUNDS):
            self.draw(_TUNING_DRAWS)
            self._step_size *= math.exp(2 * (self.acceptance - _ACCEPTANCE))
            self._accepted = self._proposed = 0

    @property
    def acceptance(self) -> float:
        return self._accepted / self._proposed

    def burn_in(self, draws: int) -> None:
        for start in range(0, draws, 1000):
            self.draw(min(1000, draws - start))

    def draw(self, count: int) -> tuple[Floats, Floats]:
        """The scales and the effects of the next draws."""
        block = np.empty((count, 4 + len(self._state.effects)))
        arguments = self._rng, self._data, self._state, self._spare, self._step_size
        self._accepted += fill_block(*arguments, block)
        self._proposed += count
        return block[:, :4], block[:, 4:]

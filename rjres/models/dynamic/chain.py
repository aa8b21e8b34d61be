"""One Markov chain: its start, its tuning and its sweeps."""

import math

import numpy as np
from numpy.random import Generator

from rjres.arrays import Floats, Ints
from rjres.mcmc.jit import kernel
from rjres.models.dynamic import indices
from rjres.models.dynamic.indices import CELL_CV, DISPERSION, FIRST_GROUP, FIXED, NOISE_SCALES
from rjres.models.dynamic.jumps import AFTER_STEPS
from rjres.models.dynamic.likelihood import evaluate
from rjres.models.dynamic.state import Approximation, Scratch, State
from rjres.models.dynamic.sweep import (
    FACTORISE,
    FAR_JUMP,
    HMC,
    KEEP,
    MOVES,
    NEAR_JUMP,
    REFRESH,
    TRADE,
    States,
    Tuning,
    advance,
)
from rjres.models.dynamic.target import Cells, Likelihood, Prior, Room, new_room

_FIRST_WINDOWS = (16, 24, 40, 70)
"""States that tune the moves, on top of the burn-in. The approximation is renewed after each."""
_STARTING_STEPS = 4
"""Enough to bring the cells' sizes within the reach of the first trajectories."""
_NUDGE = 1e-6
"""The step of the finite differences that shape the approximation."""
_TEMPER, _FLOOR = 0.7, 0.02
"""A far jump's proposal is the approximation to this power, plus so much of an even one."""


class Walker:
    def __init__(self, rng: Generator, likelihood: Likelihood, prior: Prior) -> None:
        """Start near a rough fit of the cells' sizes, with scattered scales, curve and k."""
        size, (curves, grid, _) = len(prior.sd), prior.tails.shape
        self._rng, self.likelihood, self.prior = rng, likelihood, prior
        self._room, self._place = new_room(likelihood), 0
        self._scratch = Scratch(np.zeros(size), np.zeros(indices.SCALES), *np.zeros((4, size)))
        self._approximation = Approximation(
            information=np.zeros((size, size)),
            pull=np.zeros(size),
            precisions=np.zeros(size),
            factor=np.zeros((size, size)),
            centre=np.zeros(size),
            chances=np.zeros(curves * (grid - 1) + 1),
            positions=np.zeros(curves),
        )
        sizes = np.abs(likelihood.cells.amounts) * (likelihood.cells.spans >= 1)
        typical = [np.exp(np.log(row[row > 0]).mean()) if row.any() else 1.0 for row in sizes]
        self._tuning = Tuning(
            schedule=_schedule(likelihood.cells.measures, prior.group),
            trade_sizes=np.array(typical),
            step_sizes=np.full(MOVES, 0.3),
            tried=np.zeros(MOVES),
            accepted=np.zeros(MOVES),
            gradient_sum=np.zeros(size),
        )
        self.state = self._start()

    def _start(self) -> State:
        prior, cells, rng = self.prior, self.likelihood.cells, self._rng
        centres, sds, lowest, highest = prior.scales.T
        log_scales = centres + np.minimum(sds, 1) * rng.uniform(-1, 1, len(sds))
        steps, curve = len(prior.sd) - prior.shared - AFTER_STEPS, rng.integers(len(prior.tails))
        k, position = rng.integers((steps + 1) // 2, steps + 1), prior.tails[curve, :, -1].argmax()
        here, free = np.zeros(len(prior.sd)), prior.shared + k
        here[free:] = prior.tails[curve, position, k:-1]
        sd = (prior.sd * np.where(prior.group == FIXED, 1, np.exp(centres[prior.group])))[:free]
        seen, used = np.abs(cells.amounts), cells.spans >= 1
        # Least squares on the logs of the cells' sizes, made linear afresh at each step.
        for _ in range(_STARTING_STEPS):
            slopes, sizes = self._linearise(here, log_scales)
            blend = (seen + np.minimum(sizes, seen + 0.1)) / 2 + 1e-9
            weights = (used / (0.005 / blend + 0.02)).ravel()
            slopes = slopes[:free, : weights.size]
            gaps = np.log((seen + blend / 2) / (sizes + blend / 2)).ravel()
            precision = (slopes * weights) @ slopes.T + np.diag(sd**-2)
            here[:free] += np.linalg.solve(
                precision, slopes @ (weights * gaps) - here[:free] / sd**2
            )
        sizes = self._linearise(here, log_scales)[1]
        for measure in np.flatnonzero(used.any(axis=1)):
            # Started with φ far too high, a chain can stick where both φ and every μ are huge.
            misfit = ((seen - sizes) ** 2 / (sizes + seen + 1e-9))[measure, used[measure]].mean()
            index = measure * NOISE_SCALES + DISPERSION
            log_scales[index] += min(1, math.log(2 * misfit + 1e-9) - centres[index])
        model, values = np.array([k, curve], np.int64), np.array([position, 0.0])
        return State(here, np.clip(log_scales, lowest, highest), model, values)

    def _linearise(self, coefficients: Floats, log_scales: Floats) -> tuple[Floats, Floats]:
        """Coefficients × the derivatives of each log μ and each band's log ratio; and μ."""
        room = self._room
        logs = np.zeros((len(coefficients) + 1, room.sizes.size + len(room.bands)))
        _nudged(self.likelihood, room, coefficients.copy(), log_scales, logs)
        slopes = (np.log(logs[:-1] / logs[-1])) / _NUDGE
        cells = room.sizes.size
        return np.hstack([slopes[:, :cells], np.diff(slopes[:, cells:])]), room.sizes.copy()

    def _approximate(
        self, coefficients: Floats, log_scales: Floats, gradient: Floats | None
    ) -> None:
        """Renew the approximation about a point at which the likelihood has about that gradient."""
        approximation, likelihood = self._approximation, self.likelihood
        slopes, sizes = self._linearise(coefficients, log_scales)
        weights = _information(log_scales, sizes, likelihood.cells).ravel()
        slopes *= np.sqrt(np.concatenate([weights, likelihood.bands.precisions]))
        approximation.information[:] = slopes @ slopes.T
        approximation.pull[:] = approximation.information @ coefficients
        approximation.pull[:] += 0 if gradient is None else gradient
        densities = np.zeros((len(self.prior.tails), self.prior.tails.shape[1] - 1))
        self._advance(0, False, densities)
        densities = np.nan_to_num(densities, nan=-1e300)
        chances = np.exp(_TEMPER * (densities - densities.max())).ravel()
        np.cumsum(chances / chances.sum() + _FLOOR / len(chances), out=approximation.chances[1:])
        approximation.positions[:] = densities.argmax(axis=1) + 0.5

    def burn_in(self, count: int) -> None:
        """Tune the moves. They are fixed from then on, so the kept states are a Markov chain."""
        tuning = self._tuning
        self._approximate(self.state.coefficients, self.state.log_scales, None)
        for window in (*_FIRST_WINDOWS[:-1], _FIRST_WINDOWS[-1] + 2 * count // 3):
            tuning.tried[:] = tuning.gradient_sum[:] = 0
            states = self._advance(window, True)
            means = states.coefficients.mean(axis=0), states.log_scales.mean(axis=0)
            self._approximate(*means, tuning.gradient_sum / window)
        tuning.tried[:] = 0
        self._advance(_FIRST_WINDOWS[-2] + count // 3, True)
        tuning.tried[:] = tuning.accepted[:] = 0

    def run(self, count: int) -> States:
        """The chain's next states."""
        return self._advance(count, False)

    @property
    def acceptance(self) -> dict[str, float]:
        """The share of proposals accepted since the burn-in, by kind of move."""
        moves = {"effects": [HMC], "jump": [NEAR_JUMP, FAR_JUMP], "scales": list(range(HMC))}
        tried, accepted = self._tuning.tried, self._tuning.accepted
        return {
            name: float(accepted[each].sum() / max(tried[each].sum(), 1))
            for name, each in moves.items()
        }

    def _advance(self, count: int, tune: bool, densities: Floats | None = None) -> States:
        out = States(
            coefficients=np.zeros((count, len(self.prior.sd))),
            log_scales=np.zeros((count, indices.SCALES)),
            k=np.zeros(count, np.int64),
            curve=np.zeros(count, np.int64),
            position=np.zeros(count),
        )
        self._place = advance(
            *(self._rng, self.likelihood, self._room, self.prior, self._approximation, self.state),
            *(self._scratch, self._tuning, self._place, tune, out),
            np.zeros((0, 0)) if densities is None else densities,
        )
        return out


def _schedule(measures: int, group: Ints) -> Ints:
    """Sweeps that keep two states each. The jumps, and the scales that matter least, take turns.

    The groups' sds move just before the factor is renewed, as it must depend on no past value.
    """
    groups = [index for index in range(FIRST_GROUP, indices.SCALES) if index in group]
    turns = {
        FAR_JUMP: (CELL_CV, indices.RECOVERY_ODDS, indices.RECOVERY_REACH),
        NEAR_JUMP: (DISPERSION, indices.RECOVERY_SIZE, indices.RECOVERY_REACH),
    }
    moves = []
    for jump, turn in turns.items():
        moves += [*groups, FACTORISE, jump, HMC, KEEP, REFRESH]
        for measure in range(measures):
            own = [measure * NOISE_SCALES + n for n in (DISPERSION, indices.NIL_SIZE, *turn)]
            moves += [TRADE + measure, *own, TRADE + measure]
        if measures > 1:
            # Two measures pin the effects closer, so these scales need more moves to keep up.
            moves += [n for n in groups if n in (indices.LEVEL_SD, indices.STRENGTH_SD)]
            moves += [FACTORISE]
        moves += [HMC, KEEP]
    return np.array(moves, np.int64)


def _information(log_scales: Floats, sizes: Floats, cells: Cells) -> Floats:
    """Roughly each cell's Fisher information about its log μ."""
    scales = np.exp(log_scales[:FIRST_GROUP]).reshape(2, NOISE_SCALES, 1)
    dispersion = scales[:, DISPERSION]
    cv, spans = scales[:, CELL_CV], cells.spans
    claims = np.minimum(sizes / (dispersion * scales[:, indices.NIL_SIZE]), 100)
    moves = -np.expm1(-claims)
    variance = np.log1p(np.maximum(spans, 1) * (dispersion * moves / sizes + cv**2))
    return (spans >= 1) * (moves**2 / variance + moves / 2 + claims**2 * (1 - moves) / moves)


@kernel
def _nudged(
    likelihood: Likelihood, room: Room, coefficients: Floats, log_scales: Floats, out: Floats
) -> None:
    """The sizes and the bands' sums with each coefficient nudged in turn, and then with none."""
    cells = room.sizes.shape[1]
    for a in range(len(out)):
        place = min(a, len(coefficients) - 1)
        was = coefficients[place]
        coefficients[place] += _NUDGE if a == place else 0.0
        evaluate(likelihood, room, coefficients, log_scales)
        coefficients[place] = was
        for c in range(cells):
            out[a, c], out[a, cells + c] = room.sizes[0, c], room.sizes[1, c]
        for b in range(len(room.bands)):
            out[a, 2 * cells + b] = room.bands[b]

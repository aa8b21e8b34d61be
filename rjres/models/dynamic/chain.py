"""One Markov chain: its start, its tuning and its sweeps."""

import math

import numpy as np
from numpy.random import Generator

from rjres.arrays import Floats, Ints
from rjres.mcmc.simd import aligned_zeros, whole_vectors
from rjres.models.dynamic import indices
from rjres.models.dynamic.approximation import (
    fit_parts,
    linearise,
    new_approximation,
    own_information,
)
from rjres.models.dynamic.indices import CELL_CV, DISPERSION, FIRST_GROUP, FIXED, NOISE_SCALES
from rjres.models.dynamic.jumps import AFTER_STEPS
from rjres.models.dynamic.noise_directions import noise_directions
from rjres.models.dynamic.state import CURVE, LIKELIHOOD, POSITION, K, Scratch, State
from rjres.models.dynamic.sweep import (
    FACTORISE,
    FAR_JUMP,
    HMC,
    KEEP,
    MOVES,
    NEAR_JUMP,
    TRADE,
    States,
    Tuning,
    advance,
    new_states,
)
from rjres.models.dynamic.target import Cells, Likelihood, Prior, new_room

_SETTLING_WINDOWS, _LONG_WINDOW, _LAST_WINDOW = (16, 24, 40), 70, 40
"""States that tune the moves, on top of the burn-in. The last window keeps its approximation."""
_STARTING_STEPS = 4
"""Enough to bring the cells' sizes within the reach of the first trajectories."""
_FEW_CELLS = 128
"""So few hardly tell φ from the cv. The noise then needs more moves, and they cost little."""
_CELLS_A_ROUND = 900
"""The more cells, the narrower the ridge between φ and the cv, and the more rounds it needs."""
_POWERS, _WEIGHTS = np.array([0.8, 0.25, 0.0]), np.array([0.6, 0.38, 0.02])
"""A far jump's proposal mixes the approximation to these powers. The flatter ones reach a curve and
duration that it underrates, being linear about another."""


class Walker:
    def __init__(
        self, rng: Generator, likelihood: Likelihood, prior: Prior, near: State | None = None
    ) -> None:
        """Start `near` another chain's state, or else at a rough fit of the cells' sizes."""
        size = len(prior.sd)
        self._rng, self.likelihood, self.prior = rng, likelihood, prior
        self._room, self._place = new_room(likelihood), 0
        trial, *others = aligned_zeros(5, whole_vectors(size))
        self._scratch = Scratch(trial, np.zeros(indices.SCALES), *others)
        self._approximation = new_approximation(likelihood, prior)
        self._tuning = Tuning(
            schedule=_schedule(likelihood.cells, prior.group),
            longest_leap=_longest_leap(likelihood.cells),
            knot_sizes=_knot_sizes(likelihood.cells),
            information=np.zeros(size),
            directions=np.zeros((FIRST_GROUP, NOISE_SCALES)),
            step_sizes=np.where(np.arange(MOVES) < FIRST_GROUP, 1.5, 0.3),
            tried=np.zeros(MOVES),
            accepted=np.zeros(MOVES),
            gradient_sum=np.zeros(size),
        )
        self.state = self._start() if near is None else self._start_near(near)

    def _start_near(self, near: State) -> State:
        """The other chain may have had other curves."""
        prior, k, position = self.prior, int(near.model[K]), int(near.values[POSITION])
        curve, here = near.model[CURVE] % len(prior.tails), near.coefficients.copy()
        here[prior.shared + k :] = prior.tails[curve, position, k:-1]
        model, values = np.array([k, curve], np.int64), np.array([position, 0.0])
        return State(here, near.log_scales.copy(), model, values)

    def _start(self) -> State:
        """With scattered scales and curve, and the whole pattern free."""
        prior, cells, rng = self.prior, self.likelihood.cells, self._rng
        centres, sds, lowest, highest = prior.scales.T
        log_scales = centres + np.minimum(sds, 1) * rng.uniform(-1, 1, len(sds))
        for first in (indices.FIRST_STEP, indices.FIRST_STEP + NOISE_SCALES):
            log_scales[first : first + indices.STEPS] *= 0.2
        steps, curve = len(prior.sd) - prior.shared - AFTER_STEPS, rng.integers(len(prior.tails))
        k, position = steps, prior.tails[curve, :, -1].argmax()
        here, free = np.zeros(len(prior.sd)), prior.shared + k
        here[free:] = prior.tails[curve, position, k:-1]
        sd = (prior.sd * np.where(prior.group == FIXED, 1, np.exp(centres[prior.group])))[:free]
        seen, used = np.abs(cells.amounts[: cells.measures]), cells.spans[: cells.measures] >= 1
        # Least squares on the logs of the cells' sizes, made linear afresh at each step.
        for _ in range(_STARTING_STEPS):
            slopes, sizes = linearise(self.likelihood, self._room, here)
            blend = (seen + np.minimum(sizes, seen + 0.1)) / 2 + 1e-9
            weights = (used / (0.005 / blend + 0.02)).ravel()
            slopes = slopes[:free, : weights.size]
            gaps = np.log((seen + blend / 2) / (sizes + blend / 2)).ravel()
            precision = (slopes * weights) @ slopes.T + np.diag(sd**-2)
            here[:free] += np.linalg.solve(
                precision, slopes @ (weights * gaps) - here[:free] / sd**2
            )
        sizes = linearise(self.likelihood, self._room, here)[1]
        for measure in np.flatnonzero(used.any(axis=1)):
            # Started with φ far too high, a chain can stick where both φ and every μ are huge.
            misfit = ((seen - sizes) ** 2 / (sizes + seen + 1e-9))[measure, used[measure]].mean()
            index = measure * NOISE_SCALES + DISPERSION
            log_scales[index] += min(1, math.log(2 * misfit + 1e-9) - centres[index])
        model, values = np.array([k, curve], np.int64), np.array([position, 0.0])
        return State(here, np.clip(log_scales, lowest, highest), model, values)

    def _approximate(self, coefficients: Floats, log_scales: Floats, gradient: Floats) -> None:
        """Renew the approximation about a point at which the likelihood has about that gradient."""
        approximation = self._approximation
        fit_parts(
            approximation.parts, self.likelihood, self._room, coefficients, log_scales, gradient
        )
        densities = np.zeros((len(self.prior.tails), self.prior.tails.shape[1] - 1))
        self._advance(0, False, densities)
        self._tuning.information[:] = own_information(approximation)
        self._tuning.directions[:] = noise_directions(
            self.likelihood.cells, self._room, self.prior, log_scales
        )
        densities = np.nan_to_num(densities, nan=-1e300)
        powers = np.exp(np.outer(_POWERS, densities - densities.max()))
        np.cumsum((_WEIGHTS / powers.sum(axis=1)) @ powers, out=approximation.chances[1:])
        approximation.positions[:] = densities.argmax(axis=1) + 0.5

    def settle(self) -> None:
        """Bring the chain from its start to the posterior, and the approximation with it."""
        self._approximate(self.state.coefficients, self.state.log_scales, 0 * self.prior.sd)
        # A chain that took a curve before it knew the pattern could bend the other effects to that
        # curve, and on a smooth book never leave it.
        tuning = self._tuning
        jumps = np.isin(tuning.schedule, (NEAR_JUMP, FAR_JUMP))
        self._tuning, self._place = tuning._replace(schedule=tuning.schedule[~jumps]), 0
        for count in _SETTLING_WINDOWS[:-1]:
            self._tune(count)
        self._tuning, self._place = tuning, 0
        self._tune(_SETTLING_WINDOWS[-1])

    def burn_in(self, count: int) -> None:
        """Tune the moves. They are fixed from then on, so the kept states are a Markov chain."""
        self.settle()
        self._tune(_LONG_WINDOW + 2 * count // 3)
        self._tuning.tried[:] = 0
        self._advance(_LAST_WINDOW + count // 3, True)
        self._tuning.tried[:] = self._tuning.accepted[:] = 0

    def _tune(self, count: int) -> None:
        """Tune the steps over that many states, and renew the approximation about their mean."""
        tuning = self._tuning
        tuning.tried[:] = tuning.gradient_sum[:] = 0
        states = self._advance(count, True)
        means = states.coefficients.mean(axis=0), states.log_scales.mean(axis=0)
        self._approximate(*means, tuning.gradient_sum / count)

    def run(self, count: int) -> States:
        """The chain's next states."""
        return self._advance(count, False)

    @property
    def log_likelihood(self) -> float:
        return float(self.state.values[LIKELIHOOD])

    @property
    def precisions(self) -> tuple[Floats, Floats]:
        """By coefficient: the prior's, and the approximate posterior's given the later ones."""
        return self._approximation.precisions, self._approximation.factor.pivots**2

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
        out = new_states(count, len(self.prior.sd))
        self._place = advance(
            *(self._rng, self.likelihood, self._room, self.prior, self._approximation, self.state),
            *(self._scratch, self._tuning, self._place, tune, out),
            np.zeros((0, 0)) if densities is None else densities,
        )
        return out


def _knot_sizes(cells: Cells) -> Floats:
    """Measures × the knots of φ: the geometric mean of the amounts that are nearest to each."""
    distances = np.abs(cells.ramps[:, None] - indices.KNOT_RAMPS[..., None]).sum(axis=0)
    sizes = np.abs(cells.amounts) * (cells.spans >= 1)
    weights = (sizes > 0)[:, None] * np.exp(-4 * distances) + 1e-30
    logs = np.log(np.where(sizes > 0, sizes, 1))[:, None]
    return np.exp((weights * logs).sum(axis=2) / weights.sum(axis=2))


def _longest_leap(cells: Cells) -> float:
    """A path needs two leaps, and on a large triangle of payments alone three.

    There the approximation is good enough on average for tuning to find long leaps, but they are
    refused again and again in the reserve's tails.
    """
    return 0.72 if cells.measures == 1 and len(cells.opening) > _FEW_CELLS else 1.1


def _schedule(cells: Cells, group: Ints) -> Ints:
    """Two sweeps. The near jump, and the lesser scales, each come in one of them.

    A sweep keeps two states. A small triangle of payments alone says so little that its scales and
    its tail mix slowly, so there it keeps one.
    The scales move just before the factor is renewed, as it must depend on no past value.
    """
    groups = [index for index in range(FIRST_GROUP, indices.SCALES) if index in group]
    of_size = [DISPERSION, CELL_CV, indices.NIL_SIZE, *range(indices.FIRST_STEP, NOISE_SCALES)]
    turns = [
        ((indices.RECOVERY_ODDS, indices.RECOVERY_REACH), []),
        ((indices.RECOVERY_SIZE, indices.RECOVERY_REACH), [NEAR_JUMP]),
    ]
    moves, is_small, has_cases = [], len(cells.opening) <= _FEW_CELLS, cells.measures > 1
    for turn, near_jumps in turns:
        for measure in range(cells.measures):
            own = [measure * NOISE_SCALES + n for n in (*of_size, *turn)]
            moves += [TRADE + measure, *own, TRADE + measure]
            if measure == indices.PAID:
                moves += [*of_size, TRADE] * (len(cells.opening) // _CELLS_A_ROUND)
            if measure == indices.PAID and is_small:
                moves += [TRADE] * (6 if has_cases else 2)
        if has_cases or not is_small:  # the levels' sd mixes slowest
            moves += [n for n in groups if n == indices.LEVEL_SD] * (1 if is_small else 3)
        moves += [*groups, FACTORISE, FAR_JUMP, HMC, KEEP, *near_jumps]
        if has_cases or not is_small:
            moves += [HMC, KEEP]
    return np.array(moves, np.int64)

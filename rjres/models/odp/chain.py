"""Starts a chain, burns it in, and yields its draws block by block."""

from collections.abc import Iterator

import numpy as np
from numpy.random import Generator

from rjres.models import curves
from rjres.models.odp import joint, published
from rjres.models.odp.draw_block import DrawBlock, new_block
from rjres.models.odp.proposal import Proposal
from rjres.models.odp.target import Data, State, new_state

_BLOCK_VALUES = 1 << 18
"""Large enough to hide the cost of calling a kernel, and no larger."""
_BLOCK_UNIT, _MOST_UNITS = 200, 25
"""A block's draws are a multiple of the lesser moves' periods, which restart with each block."""


class Walker:
    """One Markov chain. With `steps` it runs the published sampler, else the joint jump."""

    def __init__(
        self,
        rng: Generator,
        data: Data,
        proposal: Proposal,
        steps: tuple[float, float] | None = None,
    ) -> None:
        self._rng, self._data, self._proposal, self._steps = rng, data, proposal, steps
        self._state = _dispersed_start(rng, data, proposal)
        width = len(data.rows) + len(data.columns)
        units = max(1, min(_MOST_UNITS, _BLOCK_VALUES // (_BLOCK_UNIT * width)))
        self._block = new_block(data, _BLOCK_UNIT * units)

    def burn_in(self, draws: int) -> None:
        for _ in self.blocks(draws):
            pass
        self._state.moves[:] = 0

    def blocks(self, draws: int) -> Iterator[tuple[int, DrawBlock]]:
        """Each block with its first draw's number. The next block overwrites it."""
        size = len(self._block.k)
        for start in range(0, draws, size):
            block = self._block.part(slice(draws - start))
            if self._steps is None:
                joint.advance(self._rng, self._data, self._proposal, self._state, block)
            else:
                candidates = self._proposal.candidates
                published.advance(
                    self._rng, self._data, candidates, self._steps, self._state, block
                )
            yield start, block

    @property
    def acceptance(self) -> dict[str, float]:
        names = joint.MOVES if self._steps is None else published.MOVES
        moves = zip(names, self._state.moves.tolist(), strict=True)
        return {name: accepted / tried for name, (tried, accepted) in moves if tried}


def _dispersed_start(rng: Generator, data: Data, proposal: Proposal) -> State:
    """Any k, with the other parameters about twice as scattered as they should be."""
    state = new_state(data)
    index = int(rng.integers(len(proposal.candidates)))
    candidate = proposal.candidates[index]
    curve, free = int(candidate["curve"]), int(candidate["free"])
    spread = min(2 * candidate["slope_sd"] / candidate["slope"], 0.5)
    slope = candidate["slope"] * np.exp(spread * rng.standard_normal())
    level = candidate["centre"] + candidate["ridge"] * (slope - candidate["slope"])
    level += slope * candidate["pivot"] + min(2 * candidate["level_sd"], 1) * rng.standard_normal()
    state.point[0] = index, level, slope
    lines = level - slope * data.clocks[curve, free : len(data.columns)]
    state.columns[:, free:] = curves.shares(curve, lines)
    spread = min(2 / np.sqrt(data.row_shape), 0.5)
    state.rows[:] *= np.exp(spread * rng.standard_normal(len(data.rows)))
    return state


def tuned_steps(data: Data, proposal: Proposal) -> tuple[float, float]:
    """Random-walk steps for the published sampler, from the survey at the likeliest k."""
    masses = np.diff(proposal.bins["cumulative"], prepend=0)
    best = proposal.candidates[np.bincount(proposal.bins["candidate"], masses).argmax()]
    curve, columns = int(best["curve"]), slice(best["free"], len(data.columns))
    weights = data.columns["reference"][columns]
    reach = np.sqrt(np.average(data.clocks[curve, columns] ** 2, weights=weights))
    level, slope = best["centre"] + best["slope"] * best["pivot"], best["slope"]
    level_step = min(best["level_sd"], 1.0)
    slope_step = best["slope_sd"] / max(1.0, reach * best["slope_sd"] / level_step)
    here = curves.parameters(curve, level, slope)
    there = curves.parameters(curve, level + level_step, slope + slope_step)
    # Bold steps, accepted about one time in ten, do best: only they let k change its mode.
    return 10 * abs(there[0] - here[0]), 10 * abs(there[1] - here[1])

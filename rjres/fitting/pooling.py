"""Lays chains end to end as they arrive, so that their draws are held only once."""

from collections import defaultdict
from dataclasses import replace
from typing import Any

import numpy as np

from rjres.arrays import Draws, Ints
from rjres.models.common.cells import BY_DRAW
from rjres.models.protocol import Chain


class Pool:
    """Room for that many draws, which chains fill in any order."""

    def __init__(self, draws: int) -> None:
        self._draws = draws
        self._placed: dict[str, dict[str, Any]] = defaultdict(dict)
        self._rests: list[tuple[float, Chain]] = []

    def add(self, chain: Chain, place: Ints) -> None:
        """Put the chain's draws at those places among all the draws."""
        self._place("totals", {"reserve": chain.reserve}, place)
        self._place("parameters", chain.parameters, place)
        self._place("vectors", chain.vectors, place)
        cells = chain.cells
        if cells is not None:
            self._place("cells", {name: getattr(cells, name) for name in BY_DRAW}, place)
            cells = cells._replace(**self._placed["cells"])
        rest = replace(chain, reserve=np.empty(0), parameters={}, vectors={}, cells=cells)
        self._rests.append((len(place) / self._draws, rest))

    def _place(self, group: str, draws: Draws, place: Ints) -> None:
        unbroken = place[-1] - place[0] + 1 == len(place)
        where = slice(place[0], place[-1] + 1) if unbroken else place
        for name, values in draws.items():
            if name not in self._placed[group]:
                self._placed[group][name] = np.empty((self._draws, *values.shape[1:]), values.dtype)
            self._placed[group][name][where] = values

    def chain(self) -> Chain:
        """All the draws as one chain. Means are weighted by each chain's share of the draws."""
        chains = [chain for _, chain in self._rests]
        fits = [chain.adjusted_r2 for chain in chains if chain.adjusted_r2 is not None]
        cells = None
        if parts := [(share, c.cells) for share, c in self._rests if c.cells is not None]:
            # Paths are kept in proportion to draws, or an average would weigh its curves alike.
            paths = min(len(part.paths) / share for share, part in parts)
            cells = parts[0][1]._replace(
                paths=np.concatenate([part.paths[: round(paths * share)] for share, part in parts]),
                cell_sums=np.sum([part.cell_sums for _, part in parts], axis=0),
            )
        return Chain(
            reserve=self._placed["totals"]["reserve"],
            parameters=self._placed["parameters"],
            fitted=np.sum([share * chain.fitted for share, chain in self._rests], axis=0),
            cells=cells,
            acceptance=self._acceptance(),
            adjusted_r2=np.concatenate(fits) if len(fits) == len(chains) else None,
            vectors=self._placed["vectors"],
            workings={
                name: np.concatenate([chain.workings[name] for chain in chains])
                for name in chains[0].workings
            },
        )

    def _acceptance(self) -> dict[str, float]:
        rates, shares = defaultdict(list), defaultdict(list)
        for share, chain in self._rests:
            for move, rate in chain.acceptance.items():
                rates[move].append(rate)
                shares[move].append(share)
        return {move: float(np.average(rates[move], weights=shares[move])) for move in rates}

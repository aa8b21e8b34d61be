"""Runs a model's chains through a mapper, and lays their draws end to end."""

import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any

import numpy as np

from rjres.arrays import Ints
from rjres.errors import NotApplicableError
from rjres.fitting.pooling import Pool
from rjres.fitting.task import FitTask
from rjres.mcmc.seeding import Stream
from rjres.models.common.gaps import two_diagonals_reason
from rjres.models.protocol import Chain, ChainRequest, CurveScore, Fit
from rjres.models.registry import MODELS
from rjres.models.settings import Sampler, Settings
from rjres.triangle import SegmentData, Triangle

Mapper = Callable[[Callable[[Any], Any], Sequence[Any]], Iterable[Any]]
"""Applies a top-level function to picklable tasks, and yields the results in order."""


def serial(function: Callable[[Any], Any], tasks: Sequence[Any]) -> Iterable[Any]:
    """The `Mapper` that works in this process."""
    return map(function, tasks)


@dataclass(frozen=True)
class PooledChains:
    """Chains of equal length, end to end."""

    pooled: Chain
    chains: int
    seconds: float
    """CPU time, set-up and burn-in included."""
    weights: Mapping[str | None, float] = field(default_factory=dict)
    """Those that `ModelSampler.cells` was given."""

    def by_chain(self, draws: np.ndarray) -> np.ndarray:
        """Pooled draws, as chains × draws × whatever else."""
        return draws.reshape(self.chains, -1, *draws.shape[1:])


@dataclass(frozen=True)
class _Task:
    model: str
    sampler: Sampler
    fit: Fit
    request: ChainRequest | Stream
    """A chain to run, or the stream to score the curves with."""


def _perform(task: _Task) -> tuple[Any, float]:
    load_kernels(task.model, task.sampler.method)
    started = time.thread_time()
    if isinstance(task.request, Stream):
        return task.fit.score_curves(task.request), 0.0
    chain = task.fit.sample(task.request)
    if chain.cells is not None and MODELS[task.model].rounds_cells:
        for values in (chain.cells.signals, chain.cells.unforeseen, chain.cells.paths):
            values[:] = np.rint(values / chain.cells.step) * chain.cells.step
    return chain, time.thread_time() - started


@cache
def load_kernels(model: str, method: Any) -> None:
    """Compile or load a model's kernels, by a few draws on a made-up triangle."""
    entry = MODELS[model]
    fit = entry.fit(_made_up_data(), Settings(sampler=Sampler(method=method)))
    fit.sample(ChainRequest(Stream(0), entry.curves[0] if entry.curves else None, 10, 10))


def compile_ahead(model: str) -> None:
    """What `load_kernels` comes to last, if the model can compile that on its own."""
    if (ahead := MODELS[model].compile_ahead) is not None:
        ahead(_made_up_data())


def _made_up_data() -> SegmentData:
    rows, columns = np.indices((6, 6))
    values = 100 * 0.6**columns * (1.2 + np.sin(7 * rows + rows * columns) / 5)
    triangle = Triangle.from_increments(np.where(rows + columns < 6, values, np.nan))
    return SegmentData(triangle)


class ModelSampler:
    """One model on one segment. Raises NotApplicableError if it cannot be fitted."""

    def __init__(self, task: FitTask, mapper: Mapper) -> None:
        run, model = task.run, MODELS[task.run.name]
        self._run, self._mapper = run, mapper
        self._stream, self._vectors, self._tally = task.stream, task.vectors, task.tally
        self._chains = run.settings.sampler.chains
        load_kernels(run.name, run.settings.sampler.method)
        started = time.thread_time()
        try:
            self.fit = model.fit(model.own_data(task.data), run.settings)
        except NotApplicableError:
            if run.name != "dynamic" and (reason := two_diagonals_reason(task.data.triangle)):
                raise NotApplicableError(reason) from None
            raise
        self._set_up_seconds = time.thread_time() - started

    def totals(
        self, curves: Sequence[str | None], draws: int, scored: bool, chains: int | None = None
    ) -> tuple[dict[str | None, PooledChains], tuple[CurveScore, ...]]:
        """Each curve's chains without their cells and, if `scored`, the curves' scores."""
        chains = chains or self._chains
        requests: list[ChainRequest | Stream] = [
            self._request(curve, chain, draws) for curve in curves for chain in range(chains)
        ]
        if scored:
            requests.insert(0, self._stream.child("scores"))
        results = iter(self._map(requests))
        scores = next(results)[0] if scored else ()
        places = list(np.arange(chains * draws).reshape(chains, draws))
        return {curve: self._pool(results, places, chains) for curve in curves}, scores

    def cells(self, weights: Mapping[str | None, float], draws: int) -> PooledChains:
        """The reported chains. Each draw takes one of the curves, by their weights."""
        curves = list(weights)
        picks = np.zeros((self._chains, draws), dtype=np.int8)
        if len(curves) > 1:
            for chain in range(self._chains):
                rng = self._stream.child("average", chain).generator()
                picks[chain] = rng.choice(len(curves), draws, p=list(weights.values()))
        requests, places = [], []
        for chain, index in np.ndindex(self._chains, len(curves)):
            if (place := np.flatnonzero(picks[chain] == index)).size:
                request = self._request(curves[index], chain, place.size)
                requests.append(
                    replace(request, cells=True, vectors=self._vectors, tally=self._tally)
                )
                places.append(chain * draws + place)
        sample = self._pool(iter(self._map(requests)), places, self._chains)
        sample = replace(sample, weights=weights)
        if len(curves) == 1:
            return sample
        vectors = {**sample.pooled.vectors, "curve": picks.ravel()}
        return replace(sample, pooled=replace(sample.pooled, vectors=vectors))

    def _request(self, curve: str | None, chain: int, draws: int) -> ChainRequest:
        stream = self._stream.child(curve or "", chain)
        return ChainRequest(
            stream, curve, draws, self._run.settings.sampler.burn_in, cells=False, number=chain
        )

    def _map(self, requests: Sequence[ChainRequest | Stream]) -> Iterable[Any]:
        run = self._run
        tasks = [_Task(run.name, run.settings.sampler, self.fit, request) for request in requests]
        return self._mapper(_perform, tasks)

    def _pool(self, results: Any, places: Sequence[Ints], chains: int) -> PooledChains:
        pool, seconds = Pool(sum(len(place) for place in places)), self._set_up_seconds
        for place in places:
            chain, spent = next(results)
            pool.add(chain, place)
            seconds += spent
            del chain  # or two chains' cells would be held while the next is drawn
        return PooledChains(pool.chain(), chains, seconds)

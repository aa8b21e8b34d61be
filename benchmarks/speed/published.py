"""`odp`'s joint jump against the paper's sampler, on the paper's triangle, for totals alone."""

import time
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.speed.measuring import effective_draws
from rjres.fitting.sampling import load_kernels
from rjres.mcmc.seeding import Stream
from rjres.models.protocol import ChainRequest
from rjres.models.registry import MODELS
from rjres.models.settings import Sampler, Settings
from rjres.triangle import SegmentData
from validation.triangles import sample_triangle

DATA = SegmentData(sample_triangle("liability"))
ODP = MODELS["odp"]
DRAWS = 180_000
"""For each of the published sampler's chains: its ESS means little on fewer."""


def _rate(curve: str, sampler: Sampler, seed: int = 0) -> float:
    load_kernels("odp", sampler.method)
    started = time.process_time()
    fit = ODP.fit(DATA, Settings(sampler=sampler))
    requests = (
        ChainRequest(Stream(seed).child(n), curve, sampler.draws, sampler.burn_in, cells=False)
        for n in range(sampler.chains)
    )
    reserve = np.array([fit.sample(request).reserve for request in requests])
    seconds = time.process_time() - started
    return effective_draws(reserve) / seconds


def _median_rate(curve: str, sampler: Sampler) -> float:
    return float(np.median([_rate(curve, sampler, seed) for seed in (1, 2, 3)]))


def _published_at_its_best(curve: str) -> float:
    """Pilot runs shortlist the steps, and the best of the shortlist counts.

    A sticky chain's ESS is so noisy that one pilot would pick a lucky winner. Taking the best
    of several errs in the published sampler's favour.
    """

    def sampler(steps: tuple[float, float] | None, draws: int) -> Sampler:
        return Sampler(method="published", steps=steps, draws=draws, burn_in=10_000)

    alpha, beta = ODP.fit(DATA, Settings(sampler=sampler(None, DRAWS))).steps(curve)
    trials = [(alpha * a, beta * b) for a, b in product((0.4, 1, 2.5), repeat=2)]
    trials += [(alpha * both, beta * both) for both in (0.15, 6)]
    trials.sort(key=lambda steps: _rate(curve, sampler(steps, DRAWS // 2)))
    return max(
        _median_rate(curve, sampler(steps, DRAWS)) for steps in {*trials[-3:], (alpha, beta)}
    )


def against_published(folder: Path) -> dict[str, Any]:
    """Effective draws of the total per CPU second, by curve."""
    return {
        curve: {
            "joint": round(_median_rate(curve, Sampler())),
            "published": round(_published_at_its_best(curve)),
        }
        for curve in ODP.curves
    }

"""How often each criterion finds the curve that a triangle was simulated from.

    python -m benchmarks.curve_recovery [TRIANGLES_PER_CURVE]

Each triangle's rows and columns are a fresh posterior draw, under the true curve, from a
published triangle, and its cells are over-dispersed Poisson with that triangle's φ.
"""

import sys
from collections import Counter

import numpy as np
from threadpoolctl import threadpool_limits

from rjres.batch.curve_choice import choose
from rjres.batch.job import ModelRun, SegmentJob
from rjres.batch.segment import compare_segment
from rjres.mcmc.seeding import Stream
from rjres.models.protocol import ChainRequest
from rjres.models.registry import MODELS
from rjres.models.settings import Sampler, Settings
from rjres.triangle import Triangle
from tests.support import sample_triangle

ODP = MODELS["odp"]
RUN = ModelRun("odp", Settings(sampler=Sampler(draws=5_000, burn_in=200)))


def found(name: str, curve: str, count: int) -> Counter[str]:
    source, stream = sample_triangle(name), Stream(0).child(name, curve)
    fit = ODP.fit(source, Settings())
    truth = fit.sample(ChainRequest(stream, curve, 20 * count, 500, cells=False, vectors=True))
    rng, hits = stream.child("data").generator(), Counter()
    for n in range(count):
        means = np.outer(truth.vectors["row"][20 * n], truth.vectors["column"][20 * n])
        cells = fit.dispersion * rng.poisson(means / fit.dispersion)
        triangle = Triangle.from_increments(np.where(source.observed, cells, np.nan))
        rows = compare_segment(SegmentJob(str(n), triangle, model=RUN)).curves
        hits.update(rule for rule in ODP.criteria if curve in choose(rows, rule).weights)
    return hits


def main(count: int) -> None:
    print(f"| Triangle | True curve | {' | '.join(ODP.criteria)} |\n{'|---' * 5}|")
    for name in ("liability", "ghana"):
        overall = Counter()
        for curve in ODP.curves:
            hits = found(name, curve, count)
            overall += hits
            shares = " | ".join(f"{hits[rule] / count:.0%}" for rule in ODP.criteria)
            print(f"| {name} | {curve} | {shares} |", flush=True)
        shares = " | ".join(f"{overall[rule] / (4 * count):.0%}" for rule in ODP.criteria)
        print(f"| {name} | all four | {shares} |")


if __name__ == "__main__":
    with threadpool_limits(1):
        main(int(sys.argv[1]) if sys.argv[1:] else 100)

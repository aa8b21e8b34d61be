"""How often each criterion finds the curve that a triangle was simulated from.

    python -m benchmarks.curve_recovery [TRIANGLES_PER_CURVE]

Each triangle's rows and columns are a fresh posterior draw, under the true curve, from a
published triangle, and its cells are over-dispersed Poisson with that triangle's φ. The last
two columns say how often the central 90% range held the simulated outcome, tail included.
"""

import sys

import numpy as np
from threadpoolctl import threadpool_limits

from rjres.fitting.curve_choice import average, choose
from rjres.fitting.fit import compare_curves
from rjres.fitting.task import ModelRun
from rjres.mcmc.seeding import Stream
from rjres.models.protocol import ChainRequest
from rjres.models.registry import MODELS
from rjres.models.settings import Sampler, Settings, Tail
from rjres.spec.job import SegmentJob
from rjres.triangle import SegmentData, Triangle
from validation.figures import store
from validation.triangles import sample_triangle

ODP = MODELS["odp"]
EXTRA_PERIODS = {"liability": 29, "ghana": 10}


def trial(job: SegmentJob, true_curve: str, outcome: float) -> list[bool]:
    rows = compare_curves(job.task(job.model)).curves
    fit = ODP.fit(job.data, job.model.settings)
    below = {}
    for curve in ODP.curves:
        chain = fit.sample(ChainRequest(Stream(0).child(job.name), curve, 4_000, 200, cells=False))
        below[curve] = np.mean(chain.reserve < outcome)
    percentiles = [
        sum(weight * below[curve] for curve, weight in choice.weights.items())
        for choice in (choose(rows, "adjusted_r2"), average(rows))
    ]
    found = [true_curve in choose(rows, criterion).weights for criterion in ODP.criteria]
    return found + [0.05 < percentile < 0.95 for percentile in percentiles]


def trials(name: str, curve: str, count: int) -> list[list[bool]]:
    source, stream = sample_triangle(name), Stream(0).child(name, curve)
    tail = Tail(extra_periods=EXTRA_PERIODS[name])
    run = ModelRun("odp", Settings(tail=tail, sampler=Sampler(draws=5_000, burn_in=200)))
    fit = ODP.fit(SegmentData(source), run.settings)
    truth = fit.sample(ChainRequest(stream, curve, 20 * count, 500, cells=False, vectors=True))
    rng, results = stream.child("data").generator(), []
    for n in range(count):
        means = np.outer(truth.vectors["row"][20 * n], truth.vectors["column"][20 * n])
        cells = fit.dispersion * rng.poisson(means / fit.dispersion)
        known = np.where(source.observed, cells[:, : source.shape[1]], np.nan)
        job = SegmentJob(str(n), SegmentData(Triangle.from_increments(known)), model=run)
        results.append(trial(job, curve, cells[source.future(tail.extra_periods)].sum()))
    return results


def main(count: int) -> None:
    criteria = (f"`{criterion}`" for criterion in ODP.criteria)
    table = [["Triangle", "True curve", *criteria, "Inside 90%: `auto`", "`average`"]]
    for name in EXTRA_PERIODS:
        results = {curve: trials(name, curve, count) for curve in ODP.curves}
        for label, rows in {**results, "all four": np.concatenate([*results.values()])}.items():
            table.append([name, label, *(f"{share:.0%}" for share in np.mean(rows, axis=0))])
            print(*table[-1], flush=True)
    store("curve_recovery", {"table": table, "triangles": str(count)})


if __name__ == "__main__":
    with threadpool_limits(1):
        main(int(sys.argv[1]) if sys.argv[1:] else 100)

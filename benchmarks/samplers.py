"""Effective draws of the total reserve per CPU second, side by side in one run.

    python -m benchmarks.samplers [SIZE ...]

Set-up, burn-in and process error are timed; compilation is not. ESS is ArviZ's bulk ESS.
"""

import sys
import time
import warnings
from dataclasses import dataclass
from itertools import product

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.triangles import by_size
from rjres.errors import NotApplicableError
from rjres.fitting.sampling import load_kernels
from rjres.mcmc.seeding import Stream
from rjres.models.protocol import ChainRequest
from rjres.models.registry import MODELS
from rjres.models.settings import Sampler, Settings
from rjres.triangle import SegmentData, Triangle

with warnings.catch_warnings(action="ignore"):
    import arviz
    import chainladder
    import pandas as pd

DEFAULT = Sampler()


@dataclass(frozen=True)
class Timing:
    rate: float
    reserve_per_draw: float
    k_per_draw: float | None
    rhat: float


def measure(
    triangle: Triangle,
    model: str,
    curve: str | None,
    sampler: Sampler = DEFAULT,
    cells: bool = False,
    seed: int = 0,
) -> Timing:
    load_kernels(model, sampler.method)
    started = time.process_time()
    fit = MODELS[model].fit(SegmentData(triangle), Settings(sampler=sampler))
    reserves, ks = [], []
    for number in range(sampler.chains):
        stream = Stream(seed).child(number)
        chain = fit.sample(ChainRequest(stream, curve, sampler.draws, sampler.burn_in, cells))
        reserves.append(chain.reserve)
        ks.append(chain.parameters.get("k"))
    seconds, reserve = time.process_time() - started, np.array(reserves)
    size = float(arviz.ess(reserve))
    k_per_draw = None if ks[0] is None else float(arviz.ess(np.array(ks))) / reserve.size
    return Timing(size / seconds, size / reserve.size, k_per_draw, float(arviz.rhat(reserve)))


def median_of_three(*arguments, **keywords) -> Timing:
    timings = [measure(*arguments, **keywords, seed=seed) for seed in (1, 2, 3)]
    return sorted(timings, key=lambda timing: timing.rate)[1]


def published_at_its_best(triangle: Triangle, curve: str) -> tuple[Timing, tuple[float, float]]:
    """Pilot runs shortlist the steps, and the best of the shortlist counts.

    A sticky chain's ESS is so noisy that one pilot would pick a lucky winner. Taking the best
    of several errs in the published sampler's favour.
    """
    draws = 4_000_000 // max(triangle.shape[0], 20)

    def sampler(steps, length):
        return Sampler(method="published", steps=steps, draws=length, burn_in=10_000)

    alpha, beta = (
        MODELS["odp"]
        .fit(SegmentData(triangle), Settings(sampler=sampler(None, draws)))
        .steps(curve)
    )
    trials = [(alpha * a, beta * b) for a, b in product((0.4, 1, 2.5), repeat=2)]
    trials += [(alpha * both, beta * both) for both in (0.15, 6)]
    trials.sort(key=lambda steps: measure(triangle, "odp", curve, sampler(steps, draws // 2)).rate)
    finals = {
        steps: median_of_three(triangle, "odp", curve, sampler(steps, draws))
        for steps in {*trials[-3:], (alpha, beta)}
    }
    best = max(finals, key=lambda steps: finals[steps].rate)
    return finals[best], best


def bootstrap_rate(triangle: Triangle) -> float:
    """chainladder-python's ODP bootstrap, whose draws are independent."""
    size, months = triangle.shape[0], triangle.calendar.origin_months
    rows, columns = np.nonzero(triangle.observed)
    periods = pd.period_range("2000", periods=size, freq={12: "Y", 3: "Q", 1: "M"}[months])
    table = pd.DataFrame(
        {
            "origin": periods[rows].start_time,
            "valuation": periods[rows + columns].end_time.normalize(),
            "paid": triangle.cumulative[rows, columns],
        }
    )
    data = chainladder.Triangle(table, "origin", "valuation", "paid", cumulative=True)

    def rate(draws):
        started = time.process_time()
        # Its hat-matrix adjustment fails at 120 × 120. Leaving that out only makes it faster.
        sampler = chainladder.BootstrapODPSample(n_sims=draws, hat_adj=size < 120, random_state=1)
        resampled = sampler.fit_transform(data)
        totals = chainladder.Chainladder().fit(resampled).ibnr_.sum("origin").values.ravel()
        seconds = time.process_time() - started
        return float(arviz.ess(totals.reshape(4, -1))) / seconds

    rate(40)
    return rate(4 * max(100, min(2_500, 1_250_000 // size**2)))


def random_number_floor(triangle: Triangle) -> float:
    """Draws a second if a sweep were only NumPy's gammas for the rows and half the columns."""
    rng, draws = Stream(0).generator(), 50_000
    started = time.process_time()
    rng.standard_gamma(500.0, (draws, triangle.shape[0] * 3 // 2))
    rng.standard_normal(draws)
    rng.random((draws, 3))
    rng.poisson(2_000.0, draws)
    return draws / (time.process_time() - started)


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def header(*names: str) -> None:
    print()
    row(*names)
    row(*["---"] * len(names))


def main(sizes: list[int]) -> None:
    triangles = {size: t for size, t in by_size().items() if size in sizes or not sizes}
    bootstrap = {size: bootstrap_rate(triangle) for size, triangle in triangles.items()}
    header("Size", "chainladder bootstrap", "Random numbers alone")
    for size, triangle in triangles.items():
        row(size, f"{bootstrap[size]:,.0f}", f"{random_number_floor(triangle):,.0f}")

    header(
        *("Size", "Curve", "Joint jump", "ESS per draw: reserve, k", "Published (steps)"),
        *("× published", "× bootstrap", "With every cell"),
    )
    for (size, triangle), curve in product(triangles.items(), MODELS["odp"].curves):
        published, steps = published_at_its_best(triangle, curve)
        joint = median_of_three(triangle, "odp", curve)
        unconverged = ", not converged" if published.rhat > 1.01 else ""
        row(
            size,
            curve,
            f"{joint.rate:,.0f}",
            f"{joint.reserve_per_draw:.2f}, {joint.k_per_draw:.2f}",
            f"{published.rate:,.0f} ({steps[0]:.2g}, {steps[1]:.2g}{unconverged})",
            f"{joint.rate / published.rate:,.0f}",
            f"{joint.rate / bootstrap[size]:,.0f}",
            f"{measure(triangle, 'odp', curve, cells=True).rate:,.0f}",
        )

    header("Size", "Model", "With every cell", "ESS per draw", "R-hat", "× bootstrap")
    for (size, triangle), model in product(triangles.items(), list(MODELS.values())[1:]):
        sampler = Sampler(draws=min(25_000, 300_000 // size))
        try:
            found = measure(triangle, model.name, next(iter(model.curves), None), sampler, True)
        except NotApplicableError as error:
            row(size, model.name, f"refused: {error}", "", "", "")
            continue
        figures = f"{found.reserve_per_draw:.2f}", f"{found.rhat:.3f}"
        row(size, model.name, f"{found.rate:,.0f}", *figures, f"{found.rate / bootstrap[size]:.1f}")


if __name__ == "__main__":
    with threadpool_limits(1), warnings.catch_warnings(action="ignore"):
        main([int(size) for size in sys.argv[1:]])

"""The two ODP bootstraps, in draws per CPU second. Their draws are independent."""

import time
import warnings

import numpy as np

from rjres.mcmc.seeding import Stream
from rjres.models.classical.bootstrap import bootstrap
from rjres.triangle import Triangle


def chainladder_rate(triangle: Triangle) -> float:
    """chainladder-python's, which draws every cell. Building its Triangle is not timed."""
    with warnings.catch_warnings(action="ignore"):
        import chainladder
        import pandas as pd

        size, months = triangle.shape[0], triangle.calendar.origin_months
        rows, columns = np.nonzero(triangle.observed)
        periods = pd.period_range("2000", periods=size, freq={12: "Y", 3: "Q"}[months])
        table = pd.DataFrame(
            {
                "origin": periods[rows].start_time,
                "valuation": periods[rows + columns].end_time.normalize(),
                "paid": triangle.cumulative[rows, columns],
            }
        )
        data = chainladder.Triangle(table, "origin", "valuation", "paid", cumulative=True)

        def rate(draws: int) -> float:
            started = time.process_time()
            sampler = chainladder.BootstrapODPSample(n_sims=draws, random_state=1)
            chainladder.Chainladder().fit(sampler.fit_transform(data)).ibnr_.sum("origin")
            return draws / (time.process_time() - started)

        rate(40)
        return rate(min(10_000, 2_500_000 // size**2))


def own_rate(triangle: Triangle) -> float:
    """The benchmark of every run, which draws each origin's total and no single future cell."""
    started = time.process_time()
    draws = sum(bootstrap(triangle, Stream(seed)).draws for seed in range(5))
    return draws / (time.process_time() - started)

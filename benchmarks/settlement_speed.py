"""Scores `dynamic` and `odp` on simulated triangles whose settlement speeds up or slows down.

    python -m benchmarks.settlement_speed

The triangles come from neither model: they hold Poisson counts of gamma claims, with gamma delays.
"""

from dataclasses import replace

import numpy as np
from scipy.special import gammainc

from rjres.backtest.scores import calibration, forecast
from rjres.errors import NotApplicableError
from rjres.mcmc.seeding import Stream
from rjres.models.protocol import ChainRequest
from rjres.models.registry import MODELS
from rjres.models.settings import Settings
from rjres.triangle import SegmentData, Triangle
from validation.figures import store

SIZE, TRIANGLES, DRAWS, BURN_IN = 10, 100, 2000, 200
ORIGINS, COLUMNS = np.indices((SIZE, SIZE))
DIAGONALS = ORIGINS + COLUMNS
FUTURE = DIAGONALS >= SIZE
PACES = {
    "Delays shorten 3% an origin year": 1.03**ORIGINS,
    "No change": np.ones((SIZE, SIZE)),
    "Delays lengthen 3% an origin year": 1.03**-ORIGINS,
    "Delays lengthen 6% an origin year": 1.06**-ORIGINS,
    "All open claims slow by 3% a calendar year": 1.03**-DIAGONALS,
}
"""How fast each cell's settlement clock runs."""


def simulate(rng, pace):
    """A full square of payments, and the premium."""
    premium = 10 ** rng.uniform(2.5, 4.5) * np.exp(rng.normal(0.03, 0.05, SIZE).cumsum())
    loss_ratios = 0.7 * np.exp(rng.normal(0, 0.06, SIZE).cumsum() + rng.normal(0, 0.04, SIZE))
    inflation = np.exp(rng.normal(0, 0.03, 2 * SIZE).cumsum())[DIAGONALS]
    shape, mean_delay = rng.uniform(1, 2), rng.uniform(1.5, 3.5)
    clock = pace.cumsum(axis=1) / pace[SIZE // 2, 0]
    shares = np.diff(gammainc(shape, clock * shape / mean_delay), axis=1, prepend=0)
    counts = rng.poisson((premium * loss_ratios)[:, None] * shares)
    return rng.gamma(counts / 3, 3) * inflation, premium


def predict(name, square, premium, stream):
    triangle = Triangle.from_increments(np.where(FUTURE, np.nan, square))
    fit = MODELS[name].fit(SegmentData(replace(triangle, premium=premium)), Settings())
    curve = None if MODELS[name].jumps_curves else "exponential"
    return fit.sample(ChainRequest(stream, curve, DRAWS, BURN_IN, cells=False)).reserve


def score(name, pace):
    forecasts, ratios = [], []
    for n in range(TRIANGLES):
        stream = Stream(0).child(n)
        square, premium = simulate(stream.generator(), pace)
        try:
            draws = predict(name, square, premium, stream.child(name))
        except NotApplicableError:
            forecasts.append(None)
            continue
        outcome = square[FUTURE].sum()
        forecasts.append(forecast(draws, outcome))
        ratios.append(draws.mean() / outcome)
    found = calibration(forecasts, [1.0] * TRIANGLES)
    return (
        f"{np.median(ratios) - 1:+.0%}",
        f"{found.inside_90:.0%}",
        str(found.above_995),
        str(found.below_005),
        str(TRIANGLES - found.scored),
    )


def main():
    scores = ["Median error of the mean", "Inside central 90%", "Above 99.5%", "Below 0.5%"]
    table = [["Settlement", "Model", *scores, "Refused"]]
    for title, pace in PACES.items():
        table += [[title, f"`{name}`", *score(name, pace)] for name in ("dynamic", "odp")]
    print(*table, sep="\n")
    store("dynamic", {"settlement": table})


if __name__ == "__main__":
    main()

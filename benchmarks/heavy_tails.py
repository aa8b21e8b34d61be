"""Scores `dynamic`'s tail where the truth is long: the check that it does not shrink every tail.

    python -m benchmarks.heavy_tails

The simulated books pay by an inverse power of age. The liability triangle is real: it is put back
to its tenth and its fifteenth year, and scored on all the later columns that it shows today.
"""

from dataclasses import replace

import numpy as np

from rjres.mcmc.seeding import Stream
from rjres.models.common.tally import Tally
from rjres.models.protocol import ChainRequest
from rjres.models.registry import MODELS
from rjres.models.settings import Settings, Tail
from rjres.triangle import SegmentData, Triangle
from rjres.triangle.tail_benchmark import TailBenchmark
from validation.figures import store
from validation.triangles import sample_triangle

SIZE, EXTRA, BOOKS, DRAWS, BURN_IN = 10, 20, 25, 1600, 200
POWERS, CLAIMS = (3.0, 2.0, 1.5), (300, 30_000)
"""The true curves' powers, and the expected claims of an origin."""
KNOWN = np.add.outer(np.arange(SIZE), np.arange(SIZE)) < SIZE


def true_shares(power):
    """Level for three years, and an inverse power from then on, to an age of 100."""
    shares = np.maximum(np.arange(100) / 2, 1) ** -power
    return shares / shares.sum()


def simulate(rng, power, claims):
    """Paid and reported increments to an age of 100, and the premium.

    Payments are Poisson counts of gamma claims. Case reserves are 85% of what is in fact still to
    be paid, with an error of 15% that persists from year to year.
    """
    shares = true_shares(power)
    levels = claims * np.exp(rng.normal(0, 0.05, SIZE).cumsum())
    prices = np.exp(rng.normal(0, 0.03, SIZE + len(shares)).cumsum())
    diagonals = np.add.outer(np.arange(SIZE), np.arange(len(shares)))
    paid = rng.gamma(rng.poisson(np.outer(levels, shares)) / 3, 3) * prices[diagonals]
    errors = rng.normal(0, 0.15, (SIZE, len(shares)))
    for j in range(1, len(shares)):
        errors[:, j] = 0.8 * errors[:, j - 1] + 0.6 * errors[:, j]
    cases = 0.85 * (paid.sum(axis=1, keepdims=True) - paid.cumsum(axis=1)) * np.exp(errors)
    return paid, paid + np.diff(cases, prepend=0), np.full(SIZE, claims / 0.7)


def upper(values):
    return Triangle.from_increments(np.where(KNOWN, values[:, :SIZE], np.nan))


def held_out(name, curve, data, scored, stream, draws=DRAWS):
    """Draws of the sum of the `scored` cells."""
    tail = Tail(extra_periods=scored.shape[1] - data.triangle.shape[1], curve=curve or "auto")
    request = ChainRequest(stream, curve, draws, BURN_IN, tally=Tally(scored))
    return MODELS[name].fit(data, Settings(tail=tail)).sample(request).cells.held_out[:, 0]


def simulated_row(power, claims):
    scored = np.tile(np.arange(SIZE + EXTRA) >= SIZE, (SIZE, 1))
    developed = true_shares(power).cumsum()[: SIZE + EXTRA]
    ages = tuple(range(12, 12 * len(developed) + 1, 12))
    benchmark = TailBenchmark(ages, tuple(developed[1:] / developed[:-1]))
    found = np.zeros((BOOKS, 3, 3))
    for n in range(BOOKS):
        stream = Stream(0).child(str(power), claims, n)
        paid, reported, premium = simulate(stream.generator(), power, claims)
        alone = SegmentData(replace(upper(paid), premium=premium))
        outcome = paid[:, : SIZE + EXTRA][scored].sum()
        others = replace(alone, reported=upper(reported)), replace(alone, tail_benchmark=benchmark)
        for m, data in enumerate((alone, *others)):
            draws = held_out("dynamic", None, data, scored, stream.child(m))
            found[n, m] = draws.mean(), outcome, 0.05 <= np.mean(draws < outcome) <= 0.95
    scores = (f"{mean / actual:.2f} ({inside:.0%})" for mean, actual, inside in found.mean(axis=0))
    return [f"{power:g}", f"{claims:,}", *scores]


def liability_row(columns):
    whole = sample_triangle("liability")
    scored = (whole.observed & (np.arange(whole.shape[1]) >= columns))[:columns]
    data, outcome = SegmentData(whole.up_to(columns - 1)), whole.increments[:columns][scored].sum()
    draws = held_out("dynamic", None, data, scored, Stream(0), 40_000)
    published = held_out("odp", "exponential", data, scored, Stream(0), 40_000)
    return [
        columns,
        f"{outcome:,.0f}",
        *(f"{d.mean() / outcome:.2f} ({np.mean(d < outcome):.0%})" for d in (draws, published)),
    ]


def main():
    header = ["Power", "Claims a year", "Paid alone", "With reported", "Paid, with the benchmark"]
    result = {
        "simulated": [header, *(simulated_row(p, claims) for p in POWERS for claims in CLAIMS)],
        "liability": [
            ["Columns kept", "Paid later", "`dynamic`", "`odp`, exponential"],
            *(liability_row(columns) for columns in (10, 15)),
        ],
    }
    for table in result.values():
        print(*table, sep="\n")
    store("dynamic", result)


if __name__ == "__main__":
    main()

"""Scores `dynamic` on the claim simulator's books, whose true means are known.

    python -m benchmarks.simulated_books [paid] [reported] [grains]

Its priors were set on seeds from 1,000 on, and these are the first seeds.
"""

import sys

import numpy as np

from rjres.mcmc.seeding import Stream
from rjres.models.classical.chain_ladder import fit_ladder
from rjres.models.common.tally import Tally
from rjres.models.protocol import ChainRequest
from rjres.models.registry import MODELS
from rjres.models.settings import Settings, Tail
from validation.claims import KINDS, simulate
from validation.claims.segment import segment_data
from validation.figures import store

BOOKS, DRAWS, BURN_IN, TAIL_YEARS = 40, 2000, 200, 10
REGRAINED, REGRAINED_BOOKS = (
    ("motor_monthly", "motor_quarterly", "growing", "property_catastrophes", "shrinking"),
    10,
)
GRAINS = {1: "Month", 3: "Quarter", 12: "Year"}


def fitted(triangles, reported, stream, draws=DRAWS):
    """The data, the extra periods, and a chain that holds out the cells within the columns."""
    data = segment_data(triangles, reported)
    extra = TAIL_YEARS * data.triangle.calendar.periods_per_year
    inside = np.pad(data.triangle.future(), [(0, 0), (0, extra)])
    fit = MODELS["dynamic"].fit(data, Settings(tail=Tail(extra_periods=extra)))
    return data, extra, fit.sample(ChainRequest(stream, None, draws, BURN_IN, tally=Tally(inside)))


def scores(kind, reported):
    """By book: each figure that the table needs."""
    found = []
    for seed in range(BOOKS):
        triangles = simulate(kind, seed).triangles()
        data, extra, chain = fitted(triangles, reported, Stream(0).child(kind, seed))
        draws, outcome = chain.cells.held_out[:, 0], triangles.actual_reserve()
        found.append(
            {
                "mean": draws.mean(),
                "true": triangles.true_reserve(),
                "outcome": outcome,
                "ladder": fit_ladder(data.triangle).reserves.sum(),
                "percentile": np.mean(draws < outcome),
                "whole": chain.reserve.mean(),
                "whole_true": triangles.true_reserve(extra),
            }
        )
    return {name: np.array([book[name] for book in found]) for name in found[0]}


def kind_row(kind, found):
    mean, true, outcome = found["mean"], found["true"], found["outcome"]
    ratio = mean.sum() / true.sum()
    error = np.std(mean - ratio * true, ddof=1) / true.mean() / np.sqrt(BOOKS)
    return [
        f"`{kind}`",
        GRAINS[KINDS[kind].grain],
        f"{ratio:.2f} ± {error:.2f}",
        f"{found['whole'].sum() / found['whole_true'].sum():.2f}",
        *(f"{np.abs(each - outcome).sum() / true.sum():.1%}" for each in (mean, found["ladder"])),
        f"{np.mean(np.abs(found['percentile'] - 0.5) <= 0.45):.0%}",
        int(np.sum(found["percentile"] > 0.995)),
    ]


def kinds(reported):
    header = ["Kind", "Grain", "Mean over true", "With the tail", "Error", "Chain ladder's"]
    rows = [[*header, "Inside 90%", "Above 99.5%"]]
    for kind in KINDS:
        rows.append(kind_row(kind, scores(kind, reported)))
        print(*rows[-1], flush=True)
    return {"kinds_reported" if reported else "kinds_paid": rows}


def grain_row(kind, reported):
    means = np.zeros((REGRAINED_BOOKS, len(GRAINS)))
    for seed in range(REGRAINED_BOOKS):
        book = simulate(kind, seed)
        for n, months in enumerate(GRAINS):
            triangles = book.triangles(months)
            chain = fitted(triangles, reported, Stream(0).child(kind, seed), DRAWS // 2)[2]
            means[seed, n] = chain.reserve.mean() / triangles.true_reserve(None)
    spread = np.ptp(means, axis=1) / means.mean(axis=1)
    data = "Paid and reported" if reported else "Paid"
    return [f"`{kind}`", data, *(f"{mean:.2f}" for mean in means.mean(0)), f"{spread.mean():.0%}"]


def grains():
    rows = [["Kind", "Data", *GRAINS.values(), "Largest gap in one book"]]
    for kind in REGRAINED:
        for reported in (False, True):
            rows.append(grain_row(kind, reported))
            print(*rows[-1], flush=True)
    return {"grains": rows}


def main():
    parts = {"paid": lambda: kinds(False), "reported": lambda: kinds(True), "grains": grains}
    for name in sys.argv[1:] or parts:
        store("dynamic", parts[name]())


if __name__ == "__main__":
    main()

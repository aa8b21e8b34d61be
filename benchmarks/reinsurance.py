"""Scores the net and ceded reserves under an excess of loss, and salvage, on simulated books.

    python -m benchmarks.reinsurance [treaty] [salvage]

Each reserve runs to the triangle's last column. `dynamic` also reads the reported claims.
"""

import sys
from dataclasses import replace

import numpy as np

from rjres.close.segment import reserve_with
from rjres.fitting.fits import Fits
from rjres.fitting.task import ModelRun
from rjres.models.settings import Sampler, Settings, Tail
from rjres.results.triangle_record import triangle_record
from rjres.spec.job import NetClaims, SegmentJob
from validation.claims import simulate
from validation.claims.excess_of_loss import Layer, net_triangles
from validation.claims.segment import segment_data
from validation.figures import store

KIND, LAYER, BOOKS, REDRAWS = "liability", Layer(150_000, 2_000_000), 40, 20
SAMPLER = Sampler(chains=2, draws=750, burn_in=200)
RUNS = (
    ModelRun("dynamic", Settings(sampler=SAMPLER)),
    ModelRun("odp", Settings(sampler=SAMPLER, tail=Tail(curve="exponential"))),
)
SALVAGE_BOOKS = 12
SIDES = ("Gross", "Net", "Ceded")


def book_scores(seed):
    """By model, and then gross, net and ceded: the figures that the table needs."""
    book = simulate(KIND, seed)
    gross, net = book.triangles(), net_triangles(book, LAYER, redraws=REDRAWS, seed=seed)
    kept = segment_data(net, reported=True, premium=False)
    claims = NetClaims(
        triangle=triangle_record(kept.triangle, ""), reported=triangle_record(kept.reported, "")
    )
    job = SegmentJob(KIND, segment_data(gross, reported=True), seed, net=claims)
    truths = np.array([[x.true_reserve(), x.actual_reserve()] for x in (gross, net)])
    truths = [*truths, truths[0] - truths[1]]
    found = []
    for run in RUNS:
        result = reserve_with(job, run, Fits())
        reserves = result.reserve, result.net.reserve, result.net.ceded
        found.append(
            [
                (x.mean, *(x.quantiles[p] for p in ("0.05", "0.95", "0.995")), *truth, rho)
                for x, truth in zip(reserves, truths, strict=True)
                for rho in [result.net.correlation]
            ]
        )
    return found


def over_true(mean, true):
    ratio = mean.sum() / true.sum()
    error = np.std(mean - ratio * true, ddof=1) / true.mean() / np.sqrt(len(true))
    return f"{ratio:.2f} ± {error:.2f}"


def row(mean, low, high, top, true, outcome, _):
    inside = np.mean((low <= outcome) & (outcome <= high))
    return [over_true(mean, true), f"{inside:.0%}", int(np.sum(outcome > top))]


def treaty():
    # Models × sides × figures × books.
    scores = np.moveaxis(np.array([book_scores(seed) for seed in range(BOOKS)]), 0, -1)
    table = [["Model", "Reserve", "Mean over true", "Inside 90%", "Above 99.5%"]]
    correlations = []
    for run, sides in zip(RUNS, scores, strict=True):
        table += [[f"`{run.name}`", name, *row(*x)] for name, x in zip(SIDES, sides, strict=True)]
        correlations.append(np.corrcoef(sides[:2, 0] - sides[:2, 5])[0, 1])
    true = scores[0, :, 4].sum(axis=1)
    return {
        "table": table,
        "books": str(BOOKS),
        "ceded_share": f"{true[2] / true[0]:.0%}",
        "estimated": f"{scores[0, 0, 6].mean():.2f}",
        "observed": " and ".join(f"{each:.2f}" for each in correlations),
    }


def salvage():
    """The mean recoveries over their true mean, with each model."""
    means, true = np.zeros((SALVAGE_BOOKS, len(RUNS))), np.zeros(SALVAGE_BOOKS)
    for seed in range(SALVAGE_BOOKS):
        book = simulate("salvage", seed).triangles()
        claims = segment_data(replace(book, paid=book.paid + book.recovered))
        back = segment_data(replace(book, paid=book.recovered), premium=False).triangle
        job = SegmentJob("salvage", claims, seed, recovered=triangle_record(back, ""))
        means[seed] = [reserve_with(job, run, Fits()).recoveries for run in RUNS]
        true[seed] = book.reserves(book.mean_recovered).sum()
    return {"salvage": " and ".join(over_true(mean, true) for mean in means.T)}


def main():
    parts = {"treaty": treaty, "salvage": salvage}
    for name in sys.argv[1:] or parts:
        print(figures := parts[name]())
        store("reinsurance", figures)


if __name__ == "__main__":
    main()

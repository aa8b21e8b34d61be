"""How often a model is found not to reproduce its own past, on the real and the simulated books.

    python -m benchmarks.misfits [MODEL] [--reported] [--simulated BOOKS]

A sound model should be a misfit on under 1% of them.
"""

import argparse
from dataclasses import replace

from benchmarks import panel
from rjres.errors import NotApplicableError
from rjres.fitting.fit import fit_model
from rjres.fitting.own_past import compare
from rjres.fitting.task import FitTask, ModelRun
from rjres.mcmc.seeding import Stream
from rjres.models.settings import Sampler, Settings
from validation.claims import KINDS, simulate
from validation.claims.segment import segment_data

SHORT = Settings(sampler=Sampler(chains=1, draws=1000, burn_in=400))
"""The fitted means need far fewer draws than the capital does."""


def misfits(fits):
    """The gross gap of each fit that has one. `fits` gives (triangle, `Chain.fitted`) by name."""
    gaps = {name: compare(*fit)[1] for name, fit in fits.items()}
    return {name: gap for name, gap in gaps.items() if gap}


def fitted(model, books):
    """What `misfits` takes, for each of the books that the model can fit."""
    fits = {}
    for name, data in books:
        try:
            found = fit_model(FitTask(data, ModelRun(model, SHORT), Stream(0).child(name)))
        except NotApplicableError:
            continue
        fits[name] = data.triangle, found.sample.pooled.fitted
    return fits


def real_books(with_reported):
    for file in panel.FILES:
        for name in panel.books(file):
            data = panel.known_data(file, name)
            yield name, data if with_reported else replace(data, reported=None)


def simulated_books(with_reported, books):
    for kind in KINDS:
        for seed in range(books):
            yield f"{kind} {seed}", segment_data(simulate(kind, seed).triangles(), with_reported)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model", nargs="?", default="dynamic")
    parser.add_argument("--reported", action="store_true", help="Fit reported claims too.")
    parser.add_argument("--simulated", type=int, help="So many of each kind, and no real books.")
    options = parser.parse_args()
    if options.simulated:
        fits = fitted(options.model, simulated_books(options.reported, options.simulated))
    else:
        fits = fitted(options.model, real_books(options.reported))
    found = misfits(fits)
    for name, gap in found.items():
        band = gap.band
        print(f"{name}: {band.by} {band.label}, paid {band.actual:,.0f}, fitted {band.fitted:,.0f}")
    print(f"{len(found)} misfits in {len(fits)} fits ({len(found) / len(fits):.1%})")


if __name__ == "__main__":
    main()

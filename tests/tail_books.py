"""Made-up books whose true tails are known, and runs of them through the command."""

import numpy as np

from tests.runs import figures, rjres, write_spec

LEVEL, DECAY = 1e6, 0.4
SAMPLER = {"draws": 4_000, "burn_in": 500}


def ignore_convergence(patch):
    """For tests of what is done with `dynamic`'s draws, which take seconds a fit to converge."""
    patch.setattr("rjres.fitting.convergence._fault", lambda quantity: None)


def true_means(origins, columns):
    """Every origin pays LEVEL × exp(−DECAY × column)."""
    return np.tile(LEVEL * np.exp(-DECAY * np.arange(columns)), (origins, 1))


def payments(origins, columns, dispersion=50):
    """Increments as known on the latest diagonal: over-dispersed Poisson about the true means."""
    cells = dispersion * np.random.default_rng(0).poisson(true_means(origins, columns) / dispersion)
    return np.where(np.add.outer(np.arange(origins), np.arange(columns)) < origins, cells, np.nan)


def write_book(path, increments):
    """A wide cumulative CSV whose newest origin is 2025. Gives its `triangle` block."""
    lines = ["origin," + ",".join(str(12 * (j + 1)) for j in range(increments.shape[1]))]
    for year, row in enumerate(increments.cumsum(axis=1), 2026 - len(increments)):
        lines.append(f"{year}," + ",".join("" if np.isnan(x) else f"{x:.0f}" for x in row))
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")
    return {"path": path.name, "basis": "cumulative"}


def book_spec(folder, increments, **keys):
    triangle = write_book(folder / "book.csv", increments)
    return write_spec(
        folder, {"name": "book", "triangle": triangle}, **{"sampler": SAMPLER, **keys}
    )


def run_book(folder, increments, status=0, **keys):
    """The segment's results."""
    spec = book_spec(folder, increments, **keys)
    rjres("run", spec, "--workers", 1, "--overwrite", status=status)
    return figures(folder / "out")["segments"][0]


def said(result, words):
    return any(words in warning for warning in result["warnings"])

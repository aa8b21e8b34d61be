"""The triangles that the speed benchmarks run on."""

import numpy as np

from rjres.triangle import Calendar, Triangle
from validation.triangles import sample_triangle


def simulated(size: int, months: int, seed: int = 0) -> Triangle:
    """A book of about 50,000 claims that pays out over ten years, with no zero cell."""
    rng = np.random.default_rng(seed)
    years = (np.arange(size) + 0.5) * months / 12
    shares = years**0.3 * np.exp(-0.45 * years)
    levels = 1e8 / size * np.exp(0.03 * years + 0.05 * rng.standard_normal(size))
    dispersion = 2_000
    amounts = rng.gamma(np.outer(levels, shares / shares.sum()) / dispersion + 0.5, dispersion)
    known = np.add.outer(np.arange(size), np.arange(size)) < size
    calendar = Calendar(months, months, months)
    return Triangle.from_increments(np.where(known, np.ceil(amounts), np.nan), calendar)


def by_size() -> dict[int, Triangle]:
    return {
        10: sample_triangle("taylor_ashe"),
        22: sample_triangle("liability"),
        40: simulated(40, 3),
        120: simulated(120, 1),
    }

"""The sample triangles, loaded without rjres's readers, and simulated ones of any size."""

from pathlib import Path

import numpy as np

from rjres.triangle import Calendar, Triangle
from validation import ROOT

SAMPLES = ROOT / "sample_triangles"


def sample_path(name: str) -> Path:
    """The CSV of liability, taylor_ashe, ghana, de_alba, raa or merz_wuthrich."""
    return next(SAMPLES.glob(f"{name.removesuffix('.csv')}*.csv"))


def sample_increments(name: str) -> np.ndarray:
    """Origins × columns, with NaN where unobserved."""
    path = sample_path(name)
    values = np.genfromtxt(path, delimiter=",", skip_header=1)[:, 1:]
    return np.diff(values, axis=1, prepend=0) if "cumulative" in path.name else values


def sample_triangle(name: str) -> Triangle:
    """The same, as an annual triangle."""
    return Triangle.from_increments(sample_increments(name))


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

"""Triangles for tests, loaded without the readers."""

from pathlib import Path

import numpy as np

from rjres.triangle import Triangle

ROOT = Path(__file__).parents[1]
SAMPLES = ROOT / "sample_triangles"


def sample_path(name):
    """The CSV of liability, taylor_ashe, ghana, de_alba, raa or merz_wuthrich."""
    return next(SAMPLES.glob(f"{name.removesuffix('.csv')}*.csv"))


def sample_increments(name):
    path = sample_path(name)
    values = np.genfromtxt(path, delimiter=",", skip_header=1)[:, 1:]
    return np.diff(values, axis=1, prepend=0) if "cumulative" in path.name else values


def sample_triangle(name):
    return Triangle.from_increments(sample_increments(name))

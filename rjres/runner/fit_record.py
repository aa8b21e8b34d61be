"""The record of how the main model fits the data."""

import numpy as np

from rjres.arrays import Floats
from rjres.fitting.curve_table import pattern
from rjres.fitting.sampling import PooledChains
from rjres.results.figures import Fan
from rjres.results.run import FitRecord, Grid
from rjres.runner.triangle_record import grid
from rjres.triangle import Triangle

_TRACE_POINTS = 100
"""As many as a small chart can show."""


def fit_record(
    triangle: Triangle, sample: PooledChains, dispersion: float | None, fans: tuple[Fan, ...]
) -> FitRecord:
    pooled, columns = sample.pooled, triangle.shape[1]
    assert pooled.cells is not None
    fitted = pooled.fitted[:, :columns]
    levels = (fitted.sum(axis=1) @ triangle.used)[None]
    amounts = np.where(triangle.used, triangle.increments, 0.0).sum(axis=0)[None]
    draws = {"reserve": pooled.reserve, **pooled.parameters}
    stride = max(1, len(pooled.reserve) // (sample.chains * _TRACE_POINTS))
    return FitRecord(
        pattern=pattern(pooled.fitted, triangle),
        observed_pattern=grid(amounts / np.where(levels > 0, levels, 1), levels > 0)[0],
        residuals=_residuals(triangle, fitted, dispersion),
        future=grid(
            pooled.cells.cell_sums / len(pooled.reserve),
            np.arange(pooled.cells.cell_sums.shape[1]) >= pooled.cells.first_future[:, None],
        ),
        fans=fans,
        traces={
            name: tuple(map(tuple, sample.by_chain(values)[:, ::stride].astype(float).tolist()))
            for name, values in draws.items()
        },
    )


def _residuals(triangle: Triangle, fitted: Floats, dispersion: float | None) -> Grid:
    """Pearson residuals, scaled by φ or, for a model without one, by their own size."""
    shown = triangle.used & (fitted != 0)
    pearson = (triangle.increments - fitted) / np.sqrt(np.where(shown, np.abs(fitted), 1.0))
    if dispersion is None:
        dispersion = float(np.mean(pearson[shown] ** 2)) if shown.any() else 1.0
    return grid(pearson / np.sqrt(dispersion or 1.0), shown)

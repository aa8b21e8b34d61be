"""The record of how the main model fits the data."""

import numpy as np

from rjres.arrays import Floats, Mask
from rjres.fitting.curve_table import pattern
from rjres.fitting.fit import Fitted
from rjres.models.common.cells import CellTotals
from rjres.results.figures import Fan
from rjres.results.run import FitRecord, Grid
from rjres.results.triangle_record import grid
from rjres.triangle import Triangle

_TRACE_POINTS = 100
"""As many as a small chart can show."""
_FAN = (0.05, 0.25, 0.5, 0.75, 0.95)
"""The median, and the central 50% and 90%."""


def fit_record(paid: Triangle, triangle: Triangle, fit: Fitted) -> FitRecord:
    """`paid` holds every payment, and `triangle` what the model was fitted to."""
    sample, pooled, cells, columns = fit.sample, fit.sample.pooled, fit.cells, triangle.shape[1]
    fitted = pooled.fitted[:, :columns]
    levels = (fitted.sum(axis=1) @ triangle.used)[None]
    amounts = np.where(triangle.used, triangle.increments, 0.0).sum(axis=0)[None]
    draws = {"reserve": pooled.reserve, **pooled.parameters}
    stride = max(1, len(pooled.reserve) // (sample.chains * _TRACE_POINTS))
    return FitRecord(
        pattern=pattern(pooled.fitted, triangle),
        observed_pattern=grid(amounts / np.where(levels > 0, levels, 1), levels > 0)[0],
        residuals=_residuals(triangle, fitted, fit.result.dispersion),
        future=grid(
            cells.cell_sums / len(pooled.reserve),
            np.arange(cells.cell_sums.shape[1]) >= cells.first_future[:, None],
        ),
        fans=_fans(paid, cells, cells.cell_sums / len(pooled.reserve)),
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


def _fans(triangle: Triangle, cells: CellTotals, means: Floats) -> tuple[Fan, ...]:
    _, youngest, width = cells.paths.shape
    observed = np.full(means.shape, np.nan)
    observed[:, : triangle.shape[1]] = triangle.cumulative
    fans = []
    for i in range(-youngest, 0):
        shown, latest = np.arange(width) >= cells.first_future[i] - 1, triangle.latest[i]
        bands = latest + np.quantile(cells.paths[:, i].cumsum(axis=1), _FAN, axis=0)
        fans.append(
            Fan(
                origin=triangle.origins[i],
                observed=_where(~np.isnan(observed[i]), observed[i]),
                mean=_where(shown, latest + means[i].cumsum()),
                quantiles={
                    f"{p:g}": _where(shown, band) for p, band in zip(_FAN, bands, strict=True)
                },
            )
        )
    return tuple(fans)


def _where(shown: Mask, values: Floats) -> tuple[float | None, ...]:
    return tuple(float(value) if show else None for show, value in zip(shown, values, strict=True))

"""Records of the input as read, and of how the main model fits it."""

import numpy as np

from rjres.arrays import Floats, Mask
from rjres.batch.curve_table import pattern
from rjres.batch.job import SegmentJob
from rjres.batch.records import FitRecord, Grid, TriangleRecord
from rjres.batch.sampling import Sample
from rjres.risk.records import Fan
from rjres.triangle import Triangle

_TRACE_POINTS = 100


def triangle_record(job: SegmentJob) -> TriangleRecord:
    triangle, calendar = job.triangle, job.triangle.calendar
    premium = triangle.premium
    return TriangleRecord(
        source=job.source,
        origins=triangle.origins,
        developments=triangle.developments,
        origin_months=calendar.origin_months,
        development_months=calendar.development_months,
        first_age_months=calendar.first_age_months,
        start=calendar.start,
        valuation_date=calendar.valuation_date,
        increments=_grid(triangle.increments, triangle.observed),
        excluded=_places(triangle.excluded),
        lumped=_places(triangle.lumped),
        premium=None if premium is None else _grid(premium[None], ~np.isnan(premium[None]))[0],
    )


def fit_record(
    triangle: Triangle, sample: Sample, dispersion: float | None, fans: tuple[Fan, ...]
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
        observed_pattern=_grid(amounts / np.where(levels > 0, levels, 1), levels > 0)[0],
        residuals=_residuals(triangle, fitted, dispersion),
        future=_grid(
            pooled.cells.cell_sums / len(pooled.reserve),
            triangle.future(pooled.fitted.shape[1] - columns),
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
    return _grid(pearson / np.sqrt(dispersion or 1.0), shown)


def _grid(values: Floats, shown: Mask) -> Grid:
    return tuple(map(tuple, np.where(shown, values.astype(object), np.array(None)).tolist()))


def _places(mask: Mask) -> tuple[tuple[int, int], ...]:
    return tuple((row, column) for row, column in np.argwhere(mask).tolist())

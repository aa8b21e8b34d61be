"""Lays a triangle out as the arrays that the kernels take."""

import math

import numpy as np
from numpy.typing import NDArray

from rjres.arrays import Floats, Mask
from rjres.mcmc.variates import gamma_scale
from rjres.models import curves
from rjres.models.odp.estimates import Estimates
from rjres.models.odp.process import Future
from rjres.models.odp.target import COLUMN, ROW, Data
from rjres.models.settings import Priors
from rjres.triangle import Triangle


def kernel_data(
    counts: Floats, used: Mask, centres: tuple[Floats, Floats], years: Floats, priors: Priors
) -> Data:
    """`counts` and `used` cover the rows and columns in the fit; `years` the extra periods too."""
    row_shape, column_shape = priors.row_cv**-2, priors.column_cv**-2
    rows, columns = np.zeros(len(counts), dtype=ROW), np.zeros(counts.shape[1], dtype=COLUMN)
    rows["count"], columns["count"] = counts.sum(axis=1), counts.sum(axis=0)
    rows["rate"], columns["rate"] = row_shape / centres[0], column_shape / centres[1]
    for records, shape in ((rows, row_shape), (columns, column_shape)):
        records["shape"] = shape + records["count"]
        records["scale"] = gamma_scale(records["shape"])
    columns["constant"] = [
        column_shape * math.log(rate)
        + math.lgamma(column_shape + count)
        - math.lgamma(column_shape)
        for rate, count in zip(columns["rate"], columns["count"], strict=True)
    ]
    clocks = np.stack([curves.clock(curve, years) for curve in range(len(curves.NAMES))])
    data = Data(rows, columns, clocks, _runs(used), row_shape, column_shape, priors.curve_sd)
    rows["reference"], columns["reference"] = _centre_of_posterior(data, used, *centres)
    return data


def _runs(used: Mask) -> NDArray[np.uint32]:
    edges = np.diff(used.astype(np.int8), axis=1, prepend=0, append=0)
    rows, firsts = np.nonzero(edges == 1)
    return np.column_stack([rows, firsts, np.nonzero(edges == -1)[1]]).astype(np.uint32)


def _centre_of_posterior(
    data: Data, used: Mask, rows: Floats, columns: Floats
) -> tuple[Floats, Floats]:
    """The mode with every column free. A priori ultimates move it off the prior means."""
    row_rate, column_rate = data.rows["rate"], data.columns["rate"]
    excess = len(rows) * data.row_shape - len(columns) * data.column_shape
    for _ in range(500):
        before = rows
        rows = data.rows["shape"] / (row_rate + used @ columns)
        columns = data.columns["shape"] / (column_rate + rows @ used)
        row_pull, column_pull = row_rate @ rows, column_rate @ columns
        scale = (excess + math.sqrt(excess**2 + 4 * row_pull * column_pull)) / (2 * row_pull)
        rows, columns = rows * scale, columns / scale
        if np.abs(rows / before - 1).max() < 1e-7:
            break
    return rows, columns


def kernel_future(triangle: Triangle, estimates: Estimates, extra_periods: int) -> Future:
    """The cells to project, and each column's chance of a negative one."""
    origins = np.flatnonzero(estimates.rows)
    developments = np.flatnonzero(np.pad(estimates.columns, (0, extra_periods), constant_values=1))
    negatives, counted = estimates.negatives, estimates.counted
    with np.errstate(invalid="ignore"):
        own = np.pad(negatives / counted, (0, extra_periods), constant_values=np.nan)
        pooled = np.cumsum(negatives[::-1])[::-1] / np.cumsum(counted[::-1])[::-1]
    return Future(
        origins=origins.astype(np.int64),
        developments=developments.astype(np.int64),
        first=np.searchsorted(developments, triangle.first_future[origins]).astype(np.int64),
        negative=own[developments] if pooled[1] > 0 else np.nan_to_num(own[developments]),
        pooled_negative=pooled[: estimates.last_k + 1].copy(),
        dispersion=float(estimates.dispersion),
    )

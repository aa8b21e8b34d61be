"""The figures that any simulated triangle gives, whether it holds paid claims or not."""

from dataclasses import replace

import numpy as np

from rjres.arrays import Floats
from rjres.cautions import as_note, warned
from rjres.errors import NotApplicableError
from rjres.mcmc.diagnostics import mcse_mean
from rjres.models.common.cells import CellTotals
from rjres.results.figures import OriginReserve
from rjres.results.run import ModelResult
from rjres.results.summaries import RANGE, SortedDraws, distribution, sorted_columns
from rjres.triangle import Triangle

_LARGEST_DRAW = 1e100
"""So that squares and cubes stay finite."""


def with_reserve(
    result: ModelResult, triangle: Triangle, reserve: Floats, cells: CellTotals
) -> ModelResult:
    """The result with its undiscounted reserve, in total and by origin.

    `reserve` is chains × draws, and `cells` holds the same draws end to end.
    """
    _require_usable(reserve, cells)
    total, means = SortedDraws.of(reserve), cells.cell_sums / reserve.size
    in_tail = np.arange(means.shape[1]) >= cells.observed_columns
    result = replace(
        result,
        reserve=distribution(total, mcse_mean(reserve)),
        tail_reserve=float(means[:, in_tail].sum()),
        by_origin=_by_origin(triangle, cells, means @ in_tail),
    )
    return warned(result, *map(as_note, total.instability("the reserve")))


def _require_usable(reserve: Floats, cells: CellTotals) -> None:
    largest = np.max([np.abs(reserve).max(), cells.by_origin.max(), -cells.by_origin.min()])
    if not largest < _LARGEST_DRAW:
        raise NotApplicableError(
            "The model simulated amounts without bound, so it gives no reserve for this triangle. "
            "Try another model, fewer extra periods or tighter priors."
        )
    if np.abs(cells.by_origin.sum(axis=1) - reserve.ravel()).max() > 1e-6 * largest:
        raise ValueError("the simulated cells do not add up to the simulated reserve")


def _by_origin(triangle: Triangle, cells: CellTotals, tails: Floats) -> tuple[OriginReserve, ...]:
    latest = triangle.latest.tolist()
    return tuple(
        OriginReserve(
            origin=triangle.origins[i],
            latest=latest[i],
            mean=draws.mean,
            sd=draws.sd,
            cov=draws.cov,
            ultimate=latest[i] + draws.mean,
            quantiles=draws.quantiles(RANGE),
            tvar_995=draws.tail_value_at_risk,
            tail=float(tails[i]),
            discounted=None,
            best_estimate=None,
        )
        for i, draws in enumerate(sorted_columns(cells.by_origin))
    )

"""The figures that any simulated triangle gives, whether it holds paid claims or not."""

from dataclasses import dataclass

import numpy as np

from rjres.arrays import Floats, Mask
from rjres.errors import NotApplicableError
from rjres.mcmc.diagnostics import mcse_mean
from rjres.models.common.cells import CellTotals
from rjres.results.figures import Distribution, Fan, OriginReserve
from rjres.results.summaries import RANGE, SortedDraws, distribution, sorted_columns
from rjres.triangle import Triangle

_LARGEST_DRAW = 1e100
"""So that squares and cubes stay finite."""
_FAN = (0.05, 0.25, 0.5, 0.75, 0.95)
"""The median, and the central 50% and 90%."""


@dataclass(frozen=True)
class ReserveFigures:
    total: SortedDraws
    reserve: Distribution
    tail_reserve: float
    by_origin: tuple[OriginReserve, ...]
    """Not yet discounted."""
    fans: tuple[Fan, ...]


def reserve_figures(triangle: Triangle, reserve: Floats, cells: CellTotals) -> ReserveFigures:
    """`reserve` is chains × draws, and `cells` holds the same draws end to end."""
    _require_usable(reserve, cells)
    total, means = SortedDraws.of(reserve), cells.cell_sums / reserve.size
    in_tail = np.arange(means.shape[1]) >= cells.observed_columns
    return ReserveFigures(
        total=total,
        reserve=distribution(total, mcse_mean(reserve)),
        tail_reserve=float(means[:, in_tail].sum()),
        by_origin=_by_origin(triangle, cells, means @ in_tail),
        fans=_fans(triangle, cells, means),
    )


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

"""What the model reports beyond its draws."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from rjres.arrays import Floats, Mask
from rjres.models.common import reporting
from rjres.models.common.horizon import horizons, lapsed_levels, overdue_levels
from rjres.models.piecewise.layout import Layout
from rjres.models.protocol import Chain, Description
from rjres.results.run import Row, Table
from rjres.triangle import Triangle

_SETS_SHOWN = 10
"""Enough to show how thinly the probability is spread, in a table that fits a screen."""


def pack(knots: Mask) -> NDArray[Any]:
    """Each draw's knot set as one value that can be sorted and counted."""
    bits = np.packbits(knots, axis=1)
    return bits.view(f"V{bits.shape[1]}").ravel()


def knot_names(triangle: Triangle, layout: Layout, knots: Mask) -> str:
    """The labels of the developments at which a set bends."""
    return ", ".join(triangle.developments[j] for j in layout.line[knots]) or "no knot"


def describe(triangle: Triangle, extra_periods: int, layout: Layout, pooled: Chain) -> Description:
    """The knots, the last slope, the parameters and the reserve by horizon."""
    skipped = int(pooled.workings["skipped"].sum())
    rising = (skipped + np.sum(pooled.parameters["beta"] <= 0)) / (skipped + len(pooled.reserve))
    return Description(
        tables=(
            *_knot_tables(triangle, layout, pooled),
            reporting.slope_table(float(rising)),
            reporting.interval_table(_parameters(triangle, layout, pooled)),
        ),
        warnings=(
            *reporting.slope_warnings(float(rising), layout.extrapolates(extra_periods)),
            *reporting.dominance_warnings(pooled.reserve),
        ),
        horizon=_horizon(triangle, extra_periods, pooled),
    )


def _knot_tables(triangle: Triangle, layout: Layout, pooled: Chain) -> tuple[Table, Table]:
    packed, which, visits = np.unique(
        pooled.workings["sets"], return_inverse=True, return_counts=True
    )
    bits = packed.view(np.uint8).reshape(len(packed), -1)
    sets = np.unpackbits(bits, axis=1, count=len(layout.line)).astype(bool)
    inclusion = tuple(
        (triangle.developments[layout.line[j]], float(visits[sets[:, j]].sum() / len(which)))
        for j in range(1, len(layout.line) - 1)
    )
    rows: list[Row] = []
    for index in np.argsort(-visits, kind="stable")[:_SETS_SHOWN]:
        reserve, name = pooled.reserve[which == index], knot_names(triangle, layout, sets[index])
        # A handful of visits says nothing of a set's own reserve.
        moments = (float(reserve.mean()), float(reserve.std())) if len(reserve) >= 100 else None
        rows.append((name, len(reserve) / len(which), *(moments or (None, None))))
    rows.append(
        ("Average over all sets", 1.0, float(pooled.reserve.mean()), float(pooled.reserve.std()))
    )
    return (
        Table(
            "knots",
            "Where the run-off bends",
            ("Development", "Inclusion probability"),
            inclusion,
            ("text", "percent"),
        ),
        Table(
            "knot_sets",
            "The most probable knot sets",
            ("Knots", "Probability", "Mean reserve", "Sd"),
            tuple(rows),
            ("text", "percent", "amount", "amount"),
        ),
    )


def _parameters(triangle: Triangle, layout: Layout, pooled: Chain) -> dict[str, Floats]:
    """The paper's c, α_i and β_j, which are 0 for the first origin and column in the fit."""
    origins, developments = np.flatnonzero(layout.origins.fitted), layout.developments
    rows = np.log(np.maximum(pooled.workings["row"][:, origins], np.finfo(float).tiny)).T
    columns = pooled.workings["levels"][:, developments].T
    return {
        "Constant": rows[0] + columns[0],
        **{
            f"Origin {triangle.origins[i]}": row - rows[0]
            for i, row in zip(origins[1:], rows[1:], strict=True)
        },
        **{
            f"Development {triangle.developments[j]}": column - columns[0]
            for j, column in zip(developments[1:], columns[1:], strict=True)
        },
        "Last slope, a year": -pooled.parameters["beta"],
        "Variance of a bend, τ": pooled.parameters["tau"],
    }


def _horizon(triangle: Triangle, extra: int, pooled: Chain) -> tuple[tuple[int, float], ...]:
    """The tail is that of the draws whose last slope falls, as it would be if asked for."""
    falling = pooled.workings["beta"] > 0
    if falling.mean() < reporting.LEAST_FALLING:
        return ()
    alpha, beta = pooled.workings["alpha"][falling], pooled.workings["beta"][falling]
    rows = pooled.workings["row"][falling]
    per_year = triangle.calendar.periods_per_year
    years = (triangle.shape[1] + np.arange(horizons(triangle, extra)[-1])) / per_year
    volumes = (
        rows.sum(axis=1) - lapsed_levels(triangle, overdue_levels(triangle, rows), len(years)).T
    )
    amounts = [
        np.mean(volume * np.exp(alpha - beta * year)) / per_year
        for volume, year in zip(volumes, years, strict=True)
    ]
    return reporting.horizon_means(
        triangle, extra, float(pooled.reserve.mean()), np.cumsum(amounts)
    )

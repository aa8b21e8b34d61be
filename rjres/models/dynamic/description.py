"""What the model reports beyond its draws."""

import numpy as np

from rjres.arrays import Floats
from rjres.models.common.horizon import horizons
from rjres.models.dynamic import priors
from rjres.models.dynamic.book import Book
from rjres.models.dynamic.design import Design, decay
from rjres.models.dynamic.process import expected_cells
from rjres.models.protocol import Chain, Description
from rjres.results.run import Table
from rjres.triangle import Triangle

_HORIZON_VALUES = 5_000_000
_MOVEMENTS = {
    priors.LEVEL_SD: "Yearly change in the origins' level (sd)",
    priors.SPEED_SD: "Yearly change in settlement speed (sd)",
    priors.CALENDAR_SD: "Yearly calendar effect (sd)",
    priors.CELL_CV: "Noise in proportion to a cell (cv)",
}
_LARGEST_DRAWS, _LARGEST_SHARE = 0.001, 0.1


def describe(
    triangle: Triangle, book: Book, design: Design, extra_periods: int, pooled: Chain
) -> Description:
    coefficients, log_scales = pooled.workings["coefficients"], pooled.workings["log_scales"]
    return Description(
        tables=(
            _parameters(book, coefficients, log_scales),
            _origins(triangle, book, design, coefficients),
        ),
        warnings=_dominated(pooled.reserve),
        horizon=_horizon(triangle, book, design, extra_periods, pooled),
    )


def _points(draws: Floats) -> tuple[float, float, float]:
    median, low, high = np.quantile(draws, (0.5, 0.05, 0.95)).tolist()
    return median, low, high


def _parameters(book: Book, coefficients: Floats, log_scales: Floats) -> Table:
    scales = np.exp(log_scales)
    rows = (
        ("Decay of the tail a year (β)", *_points(decay(coefficients))),
        ("Dispersion (φ)", *_points(scales[:, priors.DISPERSION] * book.unit)),
        *((name, *_points(scales[:, index])) for index, name in _MOVEMENTS.items()),
    )
    return Table(
        name="parameters",
        title="Parameters of the dynamic model",
        columns=("Parameter", "Median", "5%", "95%"),
        rows=rows,
        formats=("text", "number", "number", "number"),
    )


def _origins(triangle: Triangle, book: Book, design: Design, coefficients: Floats) -> Table:
    """Each origin's mean delay to payment, which is the plainest sign of its speed."""
    layout, effects = design.layout, design.effects(coefficients)
    tilt = layout.places(np.ones((1, layout.columns), dtype=bool)).tilt
    years = (np.arange(layout.columns) + 0.5) * layout.period_years
    rows = []
    for i in np.flatnonzero(book.live):
        sizes = np.exp(effects[:, layout.pattern] + np.outer(effects[:, layout.speed][:, i], tilt))
        rows.append((triangle.origins[i], *_points(sizes @ years / sizes.sum(axis=1))))
    return Table(
        name="settlement",
        title="Mean years from the start of an origin to payment, within the triangle's columns",
        columns=("Origin", "Median", "5%", "95%"),
        rows=tuple(rows),
        formats=("text", "number", "number", "number"),
    )


def _dominated(reserve: Floats) -> tuple[str, ...]:
    sizes = np.sort(np.abs(reserve))
    largest = int(_LARGEST_DRAWS * len(sizes))
    if largest == 0 or sizes[-largest:].sum() <= _LARGEST_SHARE * sizes.sum():
        return ()
    return (
        f"The largest {_LARGEST_DRAWS:.1%} of the dynamic model's draws make up "
        f"{sizes[-largest:].sum() / sizes.sum():.0%} of its reserve, so the mean rests on rare "
        "outcomes and says little. Look at the quantiles, or merge the segment with another.",
    )


def _horizon(
    triangle: Triangle, book: Book, design: Design, extra_periods: int, pooled: Chain
) -> tuple[tuple[int, float], ...]:
    """The run's own mean, plus or less the expected amounts between its horizon and each other."""
    points, (origins, columns) = horizons(triangle, extra_periods), triangle.shape
    coefficients, log_scales = pooled.workings["coefficients"], pooled.workings["log_scales"]
    stride = 1 + len(coefficients) * origins * (columns + points[-1]) // _HORIZON_VALUES
    means = expected_cells(book, design, coefficients[::stride], log_scales[::stride], points[-1])
    tail = np.concatenate([[0], np.cumsum(means[:, columns:].sum(axis=0))])
    within = pooled.reserve.mean() - tail[extra_periods]
    return tuple((point, float(within + tail[point])) for point in points)

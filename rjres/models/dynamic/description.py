"""What the model reports beyond its draws."""

import numpy as np

from rjres.arrays import Floats
from rjres.models.common.horizon import horizons
from rjres.models.dynamic import indices
from rjres.models.dynamic.benchmark import (
    Benchmarked,
    conflicts,
    contributions,
    gaps_as_paid,
    log_ratios,
)
from rjres.models.dynamic.effects import Effects
from rjres.models.dynamic.expected import future_means
from rjres.models.dynamic.indices import CASE, PAID
from rjres.models.dynamic.posterior import Posterior
from rjres.models.dynamic.projection import ceased_chances, dispersions_of
from rjres.models.dynamic.sweep import States
from rjres.models.protocol import Chain, Description
from rjres.results.run import Table

_MOVEMENTS = {
    indices.LEVEL_SD: "Yearly change in the origins' level (sd)",
    indices.A_PRIORI_SD: "Departure from the a priori ultimates (sd)",
    indices.SPEED_SD: "Yearly change in settlement speed (sd)",
    indices.CALENDAR_SD: "Yearly calendar effect (sd)",
    indices.STRENGTH_SD: "Yearly change in case-reserving strength (sd)",
}
_LARGEST_DRAWS, _LARGEST_SHARE = 0.001, 0.1
"""A mean of which this share of the draws make up that share is not to be relied on."""
_NOTABLE_CHANCE = 0.25
"""A smaller chance that payments have ceased moves the reserve too little to mention."""


def describe(posterior: Posterior, pooled: Chain) -> Description:
    """Summarise the chains from the states that they kept in `workings`."""
    states = States(**pooled.workings)
    effects = posterior.with_periods(0).effects(states)
    tables = [_parameters(posterior, states, effects), _settlement(posterior, effects)]
    warnings = [*_dominated(pooled.reserve), *_ceased(posterior, states, effects)]
    points = horizons(posterior.triangle, posterior.extra_periods)
    means = _cell_means(posterior, states, pooled, points[-1])
    if posterior.benchmarked.edges:
        shares = np.exp(effects.patterns[PAID])
        shares = np.vstack([shares, shares[-1] * np.exp(effects.singles[indices.BENCHMARKED])])
        ratios = log_ratios(posterior.benchmarked.bands, shares, effects.calendars[PAID])
        gaps = gaps_as_paid(posterior.benchmarked, ratios, means.sum(axis=0))
        tables.append(_benchmark(posterior.benchmarked, ratios, gaps))
        warnings += conflicts(posterior.benchmarked, gaps)
    by_column = (means * posterior.triangle.future(points[-1])).sum(axis=0)
    reserves = np.cumsum(by_column)[posterior.layout.columns - 1 :]
    return Description(
        tables=tuple(tables),
        warnings=tuple(warnings),
        horizon=tuple((point, float(reserves[point])) for point in points),
        tail_timing=tuple(
            by_column[posterior.layout.columns :][: posterior.extra_periods].tolist()
        ),
    )


def _points(draws: Floats) -> tuple[float, float, float]:
    median, low, high = np.quantile(draws, (0.5, 0.05, 0.95)).tolist()
    return median, low, high


def _parameters(posterior: Posterior, states: States, effects: Effects) -> Table:
    scales, layout = np.exp(states.log_scales), posterior.layout
    ends = np.array([0, layout.columns - 1])
    dispersions = dispersions_of(layout, states.log_scales, ends)[PAID] * posterior.book.unit
    found = {
        "Duration of the tail in years": posterior.shapes.duration(states.position),
        "Dispersion (φ)": scales[:, indices.DISPERSION] * posterior.book.unit,
        "Dispersion in the first column": dispersions[0],
        "Dispersion in the last column": dispersions[1],
        "Noise in proportion to a cell (cv)": scales[:, indices.CELL_CV],
    }
    found |= {name: scales[:, n] for n, name in _MOVEMENTS.items() if n in posterior.design.group}
    if posterior.lumpiness > 1:
        found["Noise of future payments over that fitted (variance)"] = np.array(
            [posterior.lumpiness]
        )
    if posterior.book.cases is not None:
        slack = layout.odds(ends, effects.singles)[PAID, -1]
        found |= {
            "Case reserves over what remains to pay, at the last column": np.exp(effects.adequacy),
            "Case-reserving strength, latest diagonal over first": np.exp(
                -effects.calendars[CASE, 0]
            ),
            "Weight of the opening case reserve in the last column's payments": 1 / (1 + slack),
        }
    return Table(
        name="parameters",
        title="Parameters of the dynamic model",
        columns=("Parameter", "Median", "5%", "95%"),
        rows=tuple((name, *_points(draws)) for name, draws in found.items()),
        formats=("text", "number", "number", "number"),
    )


def _settlement(posterior: Posterior, effects: Effects) -> Table:
    """Each origin's mean delay to payment, which is the plainest sign of its speed."""
    layout, columns = posterior.layout, np.arange(posterior.layout.columns)
    tilts, years = layout.tilts(columns)[PAID], (columns + 0.5) * layout.period_years
    rows = []
    for i in np.flatnonzero(posterior.book.live):
        sizes = np.exp(effects.patterns[PAID] + np.outer(tilts, effects.speed[i]))
        rows.append((posterior.triangle.origins[i], *_points(years @ sizes / sizes.sum(axis=0))))
    return Table(
        name="settlement",
        title="Mean years from the start of an origin to payment, within the triangle's columns",
        columns=("Origin", "Median", "5%", "95%"),
        rows=tuple(rows),
        formats=("text", "number", "number", "number"),
    )


def _benchmark(benchmarked: Benchmarked, ratios: Floats, gaps: Floats) -> Table:
    return Table(
        name="benchmark",
        title=(
            f"The book and its tail benchmark, at a credibility of {benchmarked.credibility:.0%}: "
            "payments at later ages over those at earlier ages"
        ),
        columns=(
            *("Later months", "Earlier months", "Without the benchmark", "Benchmark", "Used"),
            *("Weight of the book", "Weight of the benchmark"),
        ),
        rows=contributions(benchmarked, ratios, gaps),
        formats=("text", "text", *["percent"] * 5),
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


def _ceased(posterior: Posterior, states: States, effects: Effects) -> tuple[str, ...]:
    chance = ceased_chances(posterior, effects, states.log_scales).mean()
    if chance < _NOTABLE_CHANCE:
        return ()
    return (
        "Nothing was paid from development "
        f"{posterior.triangle.developments[posterior.book.idle_from]} on, so the dynamic model "
        f"gives a chance of {chance:.0%} that payments cease there for good. If those cells are "
        "unknown and not nil, leave them empty or exclude them.",
    )


def _cell_means(posterior: Posterior, states: States, pooled: Chain, extra_periods: int) -> Floats:
    """The run's own means as far as it goes, and the expected amounts after that."""
    means = future_means(posterior, states, extra_periods)
    means[:, : pooled.fitted.shape[1]] = pooled.fitted
    return means

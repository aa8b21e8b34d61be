"""The model set up on one triangle."""

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from rjres.arrays import Draws, Floats, Mask
from rjres.cautions import Caution, Remark
from rjres.errors import NotApplicableError
from rjres.mcmc.seeding import Stream
from rjres.models.common.blockwise import run_chain
from rjres.models.piecewise import PiecewiseOptions
from rjres.models.piecewise.description import describe, knot_names, pack
from rjres.models.piecewise.layout import Layout, lay_out
from rjres.models.piecewise.process import project
from rjres.models.piecewise.walker import Walker
from rjres.models.protocol import Chain, ChainRequest, CurveScore, Description
from rjres.models.settings import Settings
from rjres.text import listing
from rjres.triangle import Triangle

_SEARCH_BLOCKS, _SEARCH_DRAWS = 20, 10_000
"""The pilot for `most_probable`: a set of probability 1% gets about 2,000 visits."""
_LEAST_VISITS = 100
"""Below this a count is uncertain by over a tenth, and the pilot cannot rank the sets."""
_CELLS_PER_SWEEP = 25
"""Simulated cells, for each column, that pay for one more sweep between draws."""


def fit(triangle: Triangle, settings: Settings) -> "PiecewiseFit":
    """Lay the triangle out and fix the knots, if the options do. Raises NotApplicableError."""
    options = settings.options or PiecewiseOptions()
    assert isinstance(options, PiecewiseOptions)
    layout = lay_out(triangle, settings.dispersion)
    if options.knots == "most_probable":
        falling = layout.extrapolates(settings.tail.periods)
        layout = _with_most_probable_knots(triangle, layout, falling)
    elif options.knots != "average":
        layout = _with_knots(layout, _named_knots(triangle, layout, options.knots))
    return PiecewiseFit(triangle, settings.tail.periods, layout)


@dataclass(frozen=True, eq=False)
class PiecewiseFit:
    """The model on one triangle."""

    triangle: Triangle
    extra_periods: int
    layout: Layout

    @property
    def dispersion(self) -> float:
        return self.layout.dispersion

    @property
    def warnings(self) -> tuple[Remark, ...]:
        return self.layout.warnings

    def sample(self, request: ChainRequest) -> Chain:
        simulator = _Simulator(self, request.stream)
        simulator.walker.burn_in(request.burn_in)
        run = run_chain(simulator, self.triangle, self.extra_periods, request)
        rows, columns = run.thinned["row"], run.thinned["column"]
        return Chain(
            reserve=run.reserve,
            parameters={name: run.scalars[name] for name in ("k", "alpha", "beta", "knots", "tau")},
            fitted=rows.T @ columns / len(rows),
            cells=run.cells,
            acceptance={"jump": simulator.walker.acceptance},
            vectors=run.vectors,
            workings={
                **{name: run.scalars[name] for name in ("sets", "skipped")},
                **{name: run.thinned[name] for name in ("row", "levels", "alpha", "beta")},
            },
        )

    def describe(self, curve: str | None, pooled: Chain) -> Description:
        return describe(self.triangle, self.extra_periods, self.layout, pooled)

    def score_curves(self, stream: Stream) -> tuple[CurveScore, ...]:
        return ()


class _Simulator:
    def __init__(self, fit: PiecewiseFit, stream: Stream) -> None:
        self._fit, self._rng, self._first = fit, stream.generator(), fit.triangle.first_future
        future, layout = fit.triangle.future(fit.extra_periods), fit.layout
        self._extension = layout.extension(future.shape[1])
        # Where the cells cost far more than a sweep, further sweeps between draws come cheap.
        sweeps = max(1, int(future.sum()) // (_CELLS_PER_SWEEP * len(layout.developments)))
        self.walker = Walker(self._rng, layout.data, sweeps)

    def draw(self, count: int) -> Draws:
        layout, triangle = self._fit.layout, self._fit.triangle
        block = self.walker.draw(count, falling=layout.extrapolates(self._fit.extra_periods))
        levels = block.levels @ self._extension
        columns = np.exp(levels)
        columns[:, np.flatnonzero(layout.empty)] = 0
        total = columns[:, : triangle.shape[1]].sum(axis=1, keepdims=True)
        levels = levels[:, : triangle.shape[1]] - np.log(total)
        years, line = layout.data.columns.years, layout.line
        beta = (block.levels[:, -2] - block.levels[:, -1]) / (years[-1] - years[-2])
        yearly = levels[:, line[-1]] + np.log(triangle.calendar.periods_per_year)
        return {
            "row": layout.origins.levels(self._rng, block.rows * (layout.dispersion * total)),
            "column": columns / total,
            "levels": levels,
            "k": np.maximum((block.knots * line).max(axis=1), line[0]).astype(np.int16),
            "alpha": yearly + beta * years[-1],
            "beta": beta,
            "knots": block.knots.sum(axis=1, dtype=np.int16),
            "tau": block.tau,
            "sets": pack(block.knots),
            "skipped": block.skipped,
        }

    def project(self, block: Draws, cells: Floats, reserve: Floats) -> None:
        rows, columns, dispersion = block["row"], block["column"], self._fit.dispersion
        project(self._rng, rows, columns, self._first, dispersion, cells, reserve)


def _with_knots(layout: Layout, knots: Mask) -> Layout:
    columns = layout.data.columns._replace(odds=np.where(knots, np.inf, 0.0))
    return replace(layout, data=layout.data._replace(columns=columns))


def _named_knots(triangle: Triangle, layout: Layout, labels: list[str]) -> Mask:
    developments = [triangle.developments[j] for j in layout.line]
    allowed = developments[1:-1]
    if unknown := [label for label in labels if label not in allowed]:
        places = f"only at {listing(allowed, most=12)}" if allowed else "nowhere"
        raise NotApplicableError(
            f"model_options.piecewise.knots names development {listing(unknown)}, but on this "
            f"triangle the line can bend {places}."
        )
    return np.isin(developments, labels)


def _with_most_probable_knots(triangle: Triangle, layout: Layout, falling: bool) -> Layout:
    """Fix the knots at the set that a pilot chain visits most. The run's seed plays no part."""
    walker = Walker(Stream(0).child("knots").generator(), layout.data)
    visits: Counter[bytes] = Counter()
    for _ in range(_SEARCH_BLOCKS):
        visits.update(map(bytes, walker.draw(_SEARCH_DRAWS, falling).knots))
    best, count = visits.most_common(1)[0]
    knots, share = np.frombuffer(best, dtype=bool), count / visits.total()
    if count < _LEAST_VISITS:
        raise NotApplicableError(
            f"No knot set stands out: the most visited has a probability of {share:.3%}. "
            "Set model_options.piecewise.knots to average, or name the knots."
        )
    warning = Caution(
        f"The knots are fixed at the most probable set ({knot_names(triangle, layout, knots)}), "
        f"whose probability is {share:.1%}. The figures leave out the doubt about the knots.",
        "fixed_knots",
    )
    return replace(_with_knots(layout, knots), warnings=(*layout.warnings, warning))

"""The model set up on one segment: everything that its chains and its figures need."""

from dataclasses import dataclass, replace

import numpy as np

from rjres.arrays import Floats
from rjres.models import curves
from rjres.models.dynamic.benchmark import Benchmarked, read_benchmark
from rjres.models.dynamic.book import Book, read_book
from rjres.models.dynamic.design import Design, build_design
from rjres.models.dynamic.effects import Effects, effects_of
from rjres.models.dynamic.layout import Layout, fitted_cells, lay_out
from rjres.models.dynamic.sweep import States
from rjres.models.dynamic.tail_shapes import TailShapes, tail_shapes
from rjres.models.dynamic.target import Likelihood, Prior
from rjres.models.settings import Settings
from rjres.triangle import SegmentData, Triangle


@dataclass(frozen=True, eq=False)
class Posterior:
    triangle: Triangle
    extra_periods: int
    book: Book
    layout: Layout
    design: Design
    shapes: TailShapes
    benchmarked: Benchmarked
    likelihood: Likelihood
    tails: Floats
    """Each curve's table, as in `Prior`."""
    remaining: Floats
    """Curves × durations: `log_remaining` after the last extra period."""
    lumpiness: float = 1.0
    """What the payments' φ and cv² are multiplied by in the future."""

    def prior(self, curve: int | None) -> Prior:
        """With that curve alone, or with all."""
        design = self.design
        tails = self.tails if curve is None else self.tails[curve : curve + 1]
        return Prior(design.shared, design.group, design.sd, design.scales, tails)

    def with_periods(self, extra_periods: int) -> "Posterior":
        """The same posterior, projected that far past the last column."""
        remaining = _remaining(self.shapes, extra_periods)
        return replace(self, extra_periods=extra_periods, remaining=remaining)

    def effects(self, states: States) -> Effects:
        return effects_of(
            states,
            self.layout,
            self.design.loadings,
            self.shapes,
            self.extra_periods,
            self.remaining,
        )


def set_up(data: SegmentData, settings: Settings) -> Posterior:
    """Raises NotApplicableError where there is too little to learn from."""
    book, extra_periods = read_book(data, settings.priors), settings.tail.periods
    layout = lay_out(data.triangle, book)
    design = build_design(layout, book, settings.priors.row_cv)
    shapes = tail_shapes(book.rough_shares, layout.period_years)
    benchmarked = read_benchmark(
        data.triangle, data.tail_benchmark, np.outer(book.rough_ultimates, book.rough_shares)
    )
    return Posterior(
        triangle=data.triangle,
        extra_periods=extra_periods,
        book=book,
        layout=layout,
        design=design,
        shapes=shapes,
        benchmarked=benchmarked,
        likelihood=Likelihood(fitted_cells(layout, book), design.loadings, benchmarked.bands),
        tails=np.array([shapes.table(c, benchmarked.beyond) for c in range(len(settings.curves))]),
        remaining=_remaining(shapes, extra_periods),
    )


def _remaining(shapes: TailShapes, extra_periods: int) -> Floats:
    last = shapes.columns - 1 + extra_periods
    return np.array([shapes.log_remaining(curve, last) for curve in range(len(curves.NAMES))])

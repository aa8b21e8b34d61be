"""The model set up on one triangle."""

from dataclasses import dataclass

import numpy as np

from rjres.arrays import Draws, Floats, Ints
from rjres.mcmc.seeding import Stream
from rjres.models.common.cells import CellTotals, new_totals
from rjres.models.dynamic import priors
from rjres.models.dynamic.book import Book, read_book
from rjres.models.dynamic.chain import Sweeps, Walker
from rjres.models.dynamic.description import describe
from rjres.models.dynamic.design import Design, build_design, decay, log_sizes
from rjres.models.dynamic.process import Batch, Future, expected_cells, simulate
from rjres.models.dynamic.target import Target
from rjres.models.protocol import Chain, ChainRequest, CurveScore, Description
from rjres.models.settings import Settings
from rjres.triangle import Triangle

_OWN_SWEEPS = 2500
_DRAWS_A_SWEEP = 16
"""The first draws have a sweep each. Further ones share, as a sweep costs many simulations."""
_THINNED = 250
"""About how many sweeps of a chain serve for the fitted means and the description."""
_BATCH_VALUES = 250_000


def fit(triangle: Triangle, settings: Settings) -> "DynamicFit":
    book = read_book(triangle)
    return DynamicFit(triangle, settings.tail.extra_periods, book, build_design(triangle, book))


@dataclass(frozen=True, eq=False)
class DynamicFit:
    triangle: Triangle
    extra_periods: int
    book: Book
    design: Design

    @property
    def dispersion(self) -> None:
        """φ is sampled, not fixed."""

    @property
    def warnings(self) -> tuple[str, ...]:
        return self.book.warnings

    @property
    def target(self) -> Target:
        design, amounts = self.design, self.book.amounts[self.book.used]
        places, touched = design.layout.places(self.book.used), design.basis != 0
        ends = touched.shape[1] - touched[:, ::-1].argmax(axis=1)
        return Target(
            amounts=amounts,
            log_amounts=np.log(np.where(amounts == 0, 1, np.abs(amounts))),
            places=np.column_stack(places[:4]).astype(np.uint32),
            tilt=places.tilt,
            basis=design.basis,
            spans=np.column_stack([touched.argmax(axis=1), ends]).astype(np.uint32),
            offset=design.offset,
            group=design.group,
            sd=design.sd,
            scales=design.scales,
            shared=design.shared,
            typical_line=float(np.log(amounts[amounts > 0]).mean()),
        )

    def sample(self, request: ChainRequest) -> Chain:
        book, draws = self.book, request.draws
        rough_sizes = np.outer(book.rough_rows, book.rough_shares)[book.used]
        walker = Walker(request.stream.generator(), self.target, rough_sizes)
        walker.burn_in(request.burn_in)
        count = min(draws, _OWN_SWEEPS + (draws - _OWN_SWEEPS) // _DRAWS_A_SWEEP)
        sweeps = walker.run(count)
        starts = np.arange(count + 1, dtype=np.int64) * draws // count
        reserve, totals = self._simulate(request, sweeps, starts)

        def by_draw(values: Draws) -> Draws:
            return {name: np.repeat(v, np.diff(starts), axis=0) for name, v in values.items()}

        stride = max(1, count // _THINNED)
        coefficients, log_scales = sweeps.coefficients[::stride], sweeps.log_scales[::stride]
        return Chain(
            reserve=reserve,
            parameters=by_draw(self._parameters(sweeps)),
            fitted=expected_cells(book, self.design, coefficients, log_scales, self.extra_periods),
            cells=totals if request.cells else None,
            acceptance=walker.acceptance,
            vectors=by_draw(self._vectors(sweeps)) if request.vectors else {},
            workings={"coefficients": coefficients.copy(), "log_scales": log_scales.copy()},
        )

    def _simulate(
        self, request: ChainRequest, sweeps: Sweeps, starts: Ints
    ) -> tuple[Floats, CellTotals]:
        layout, extra_periods = self.design.layout, self.extra_periods
        projected = self.triangle.future(extra_periods) & self.book.live[:, None]
        rows, columns = (np.ascontiguousarray(index) for index in np.nonzero(projected))
        ahead = np.maximum(rows * layout.periods_per_origin + columns - layout.diagonals + 1, 0)
        future = Future(
            rows=rows,
            columns=columns,
            ahead=ahead,
            period_years=layout.period_years,
            unit=self.book.unit,
            factors=np.zeros(ahead.max(initial=0) + 1),
            cells=np.zeros(projected.shape),
        )
        recorded = request.draws if request.cells else 0
        totals = new_totals(self.triangle, extra_periods, recorded, request.tally)
        reserve, rng = np.zeros(request.draws), request.stream.child("cells").generator()
        places, length = layout.places(projected), max(1, _BATCH_VALUES // projected.size)
        for first in range(0, len(sweeps.k), length):
            part = slice(first, first + length)
            effects = self.design.effects(sweeps.coefficients[part], extra_periods)
            sizes = np.ascontiguousarray(np.exp(log_sizes(effects, places)))
            batch = Batch(sizes, sweeps.log_scales[part], starts[first : part.stop + 1])
            simulate(rng, future, batch, reserve, totals)
        return reserve, totals

    def _parameters(self, sweeps: Sweeps) -> Draws:
        """α and β are those of exp(α − βt), the share of the triangle's columns paid a year."""
        layout, scales = self.design.layout, np.exp(sweeps.log_scales)
        effects, beta = self.design.effects(sweeps.coefficients), decay(sweeps.coefficients)
        pattern, speeds = effects[:, layout.pattern], effects[:, layout.speed]
        last_share = pattern[:, -1] - np.log(np.exp(pattern).sum(axis=1) * layout.period_years)
        return {
            "k": sweeps.k.astype(np.int16),
            "alpha": last_share + beta * (layout.columns - 1) * layout.period_years,
            "beta": beta,
            "phi": scales[:, priors.DISPERSION] * self.book.unit,
            "speed_change": speeds[:, -1] - speeds[:, 0],
            "level_sd": scales[:, priors.LEVEL_SD],
            "speed_sd": scales[:, priors.SPEED_SD],
            "calendar_sd": scales[:, priors.CALENDAR_SD],
        }

    def _vectors(self, sweeps: Sweeps) -> Draws:
        """Levels and shares at the average speed and the latest diagonal's calendar effect."""
        layout = self.design.layout
        effects = self.design.effects(sweeps.coefficients, self.extra_periods)
        columns = np.exp(effects[:, layout.pattern.start :])
        whole = columns[:, : layout.columns].sum(axis=1, keepdims=True)
        rows = np.exp(effects[:, layout.level] + effects[:, layout.calendar][:, -1:])
        return {"row": rows * whole * self.book.unit * self.book.live, "column": columns / whole}

    def describe(self, curve: str | None, pooled: Chain) -> Description:
        return describe(self.triangle, self.book, self.design, self.extra_periods, pooled)

    def score_curves(self, stream: Stream) -> tuple[CurveScore, ...]:
        return ()

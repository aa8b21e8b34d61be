"""The model's chains on one segment."""

from collections import defaultdict
from dataclasses import dataclass, field, replace

import numpy as np

from rjres.arrays import Draws, Floats
from rjres.cautions import Remark
from rjres.mcmc.seeding import Stream
from rjres.models import curves
from rjres.models.common.causes import Projections
from rjres.models.common.cells import new_totals
from rjres.models.dynamic import indices
from rjres.models.dynamic.causes import projections
from rjres.models.dynamic.chain import Walker
from rjres.models.dynamic.description import describe
from rjres.models.dynamic.effects import Effects
from rjres.models.dynamic.expected import expected_cells
from rjres.models.dynamic.indices import PAID
from rjres.models.dynamic.lumpiness import lumpiness
from rjres.models.dynamic.posterior import Posterior, set_up
from rjres.models.dynamic.process import DRAWS_A_STATE
from rjres.models.dynamic.projection import Projector, simulated_means
from rjres.models.dynamic.sweep import States, new_states
from rjres.models.dynamic.tail_modes import Starts, find_starts
from rjres.models.protocol import Chain, ChainRequest, CurveScore, Description
from rjres.models.settings import Settings
from rjres.triangle import SegmentData

_THINNED = 250
"""About how many states of a chain serve for the fitted means and the description."""
_SDS = {
    "level_sd": indices.LEVEL_SD,
    "speed_sd": indices.SPEED_SD,
    "calendar_sd": indices.CALENDAR_SD,
    "strength_sd": indices.STRENGTH_SD,
}


def fit(data: SegmentData, settings: Settings) -> "DynamicFit":
    posterior, named = set_up(data, settings), settings.tail.curve
    curve = curves.NAMES.index(named) if named in curves.NAMES else None
    posterior = replace(posterior, lumpiness=lumpiness(posterior, curve))
    return DynamicFit(posterior, find_starts(posterior, curve))


def compile_projection(data: SegmentData) -> None:
    """Project one state of zeros, and discard its draws."""
    posterior = set_up(data, Settings())
    simulated_means(Stream(0).generator(), posterior, new_states(1, len(posterior.design.sd)))


@dataclass(frozen=True, eq=False)
class DynamicFit:
    posterior: Posterior
    starts: Starts = field(default_factory=Starts)

    @property
    def dispersion(self) -> None:
        """φ is sampled, not fixed."""

    @property
    def warnings(self) -> tuple[Remark, ...]:
        posterior = self.posterior
        return (*posterior.book.warnings, *posterior.benchmarked.warnings, *self.starts.warnings)

    def sample(self, request: ChainRequest) -> Chain:
        posterior, draws = self.posterior, request.draws
        curve = None if request.curve is None else curves.NAMES.index(request.curve)
        near = self.starts.states[request.number % len(self.starts.states)]
        walker = Walker(
            request.stream.generator(), posterior.likelihood, posterior.prior(curve), near
        )
        walker.burn_in(request.burn_in // DRAWS_A_STATE)
        signals = 0 if posterior.book.cases is None else posterior.layout.origins
        recorded = draws if request.cells else 0
        shape = posterior.triangle, posterior.extra_periods, recorded
        totals = new_totals(*shape, request.tally, signals, unforeseen=True)
        projector = Projector(request.stream.child("cells").generator(), posterior, draws, totals)
        parameters, vectors, thinned = defaultdict(list), defaultdict(list), defaultdict(list)
        count, stride = -(-draws // DRAWS_A_STATE), max(1, draws // DRAWS_A_STATE // _THINNED)
        for first in range(0, count, projector.block):
            states = walker.run(min(projector.block, count - first))
            states.curve[:] += curve or 0
            effects = posterior.effects(states)
            projector.project(effects, states.log_scales, first * DRAWS_A_STATE)
            for name, values in self._parameters(states, effects, curve is None).items():
                parameters[name].append(values)
            for name, values in (self._vectors(effects) if request.vectors else {}).items():
                vectors[name].append(values)
            for name, values in states._asdict().items():
                thinned[name].append(values[-first % stride :: stride].copy())

        def by_draw(parts: dict[str, list[np.ndarray]]) -> Draws:
            joined = {name: np.concatenate(values) for name, values in parts.items()}
            return {name: v.repeat(DRAWS_A_STATE, axis=0)[:draws] for name, v in joined.items()}

        workings = {name: np.concatenate(values) for name, values in thinned.items()}
        return Chain(
            reserve=projector.simulated.reserve,
            parameters=by_draw(parameters),
            fitted=self._fitted(States(**workings), projector.simulated.cell_sums / draws),
            cells=totals if request.cells else None,
            acceptance=walker.acceptance,
            vectors=by_draw(vectors),
            workings=workings,
        )

    def _fitted(self, states: States, simulated: Floats) -> Floats:
        """The simulated means of the future cells, with the expected amounts of the past ones."""
        triangle, extra_periods = self.posterior.triangle, self.posterior.extra_periods
        # An old origin may have lived through some of the extra periods.
        lapsed = np.clip(triangle.first_future.max() - triangle.shape[1], 0, extra_periods)
        past = expected_cells(self.posterior, states, int(lapsed))
        past = np.pad(past, [(0, 0), (0, extra_periods - lapsed)])
        return np.where(triangle.future(extra_periods), simulated, past)

    def _parameters(self, states: States, effects: Effects, jumps: bool) -> Draws:
        """α and β are those of each draw's own curve, for the share of the columns paid a year."""
        layout, scales = self.posterior.layout, np.exp(states.log_scales)
        last_share = effects.patterns[PAID, layout.columns - 1] - np.log(layout.period_years)
        alpha, beta = np.zeros((2, len(states.k)))
        for curve in np.unique(states.curve):
            own = states.curve == curve
            alpha[own], beta[own] = self.posterior.shapes.parameters(
                curve, states.position[own], last_share[own]
            )
        return {
            "k": states.k.astype(np.int16),
            **({"curve": states.curve.astype(np.int8)} if jumps else {}),
            "alpha": alpha,
            "beta": beta,
            "duration": self.posterior.shapes.duration(states.position),
            "phi": scales[:, indices.DISPERSION] * self.posterior.book.unit,
            "speed_change": effects.speed[-1] - effects.speed[0],
            **{name: scales[:, n] for name, n in _SDS.items() if n in self.posterior.design.group},
        }

    def _vectors(self, effects: Effects) -> Draws:
        """Levels and shares at the average speed and the latest diagonal's calendar effect."""
        book = self.posterior.book
        rows = np.exp(effects.level.T) * book.unit * book.live
        return {"row": rows, "column": np.exp(effects.patterns[PAID].T)}

    def describe(self, curve: str | None, pooled: Chain) -> Description:
        return describe(self.posterior, pooled)

    def projections(self, pooled: Chain) -> Projections:
        return projections(self.posterior, pooled)

    def score_curves(self, stream: Stream) -> tuple[CurveScore, ...]:
        return ()

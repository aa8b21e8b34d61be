"""The model set up on one triangle."""

from collections import defaultdict
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from uuid import UUID, uuid4

import numpy as np

from rjres.arrays import Floats, Ints, Mask
from rjres.mcmc.lanes import new_lanes
from rjres.mcmc.seeding import Stream
from rjres.models import curves
from rjres.models.common.cells import new_totals
from rjres.models.odp.chain import Walker, tuned_steps
from rjres.models.odp.draw_block import DrawBlock
from rjres.models.odp.estimates import Estimates, estimate, fitted_amounts
from rjres.models.odp.layout import kernel_data, kernel_future
from rjres.models.odp.process import Future, new_workspace, simulate
from rjres.models.odp.proposal import Proposal, build_proposal
from rjres.models.odp.target import Data
from rjres.models.protocol import Chain, ChainRequest, CurveScore, Description
from rjres.models.settings import Settings
from rjres.triangle import Triangle

_THINNED = 1250
"""About how many draws of a chain serve for the fitted means and the horizon."""
_R2_STRIDE = 4
"""The curves' R² differ so little that a thinner sample would let the seed choose among them."""


def fit(triangle: Triangle, settings: Settings, anchor: "OdpFit | None" = None) -> "OdpFit":
    """With an `anchor`, keep that earlier fit's prior means, φ, signs and range of k."""
    if anchor is None:
        return OdpFit(triangle, settings, estimate(triangle, settings))
    return OdpFit(triangle, settings, anchor.estimates.extended(triangle))


@lru_cache(maxsize=8)
def _proposals_of(identity: UUID) -> dict[str, Proposal]:
    """Kept outside the fit, since a worker gets a new copy of that with every chain."""
    return {}


@dataclass(frozen=True, eq=False)
class OdpFit:
    triangle: Triangle
    settings: Settings
    estimates: Estimates
    _identity: UUID = field(default_factory=uuid4, init=False)

    @property
    def dispersion(self) -> float:
        return self.estimates.dispersion

    @property
    def warnings(self) -> tuple[str, ...]:
        return self.estimates.warnings

    @cached_property
    def future(self) -> Future:
        return kernel_future(self.triangle, self.estimates, self.settings.tail.extra_periods)

    @cached_property
    def _cells(self) -> tuple[Floats, Mask]:
        """The counts and the used cells, over the rows and columns in the fit."""
        inside = np.ix_(self.estimates.rows > 0, self.estimates.columns > 0)
        amounts = fitted_amounts(self.triangle, self.settings)
        return amounts[inside] / self.dispersion, self.triangle.used[inside]

    @cached_property
    def data(self) -> Data:
        per_year = self.triangle.calendar.periods_per_year
        rows, columns = self.estimates.rows, self.estimates.columns
        centres = rows[rows > 0] / (self.dispersion * per_year), columns[columns > 0] * per_year
        years = self.future.developments / per_year
        return kernel_data(*self._cells, centres, years, self.settings.priors)

    @property
    def free(self) -> Ints:
        """The number of free columns for k = 1, 2, …"""
        return np.searchsorted(self.future.developments, np.arange(1, self.estimates.last_k + 1))

    def proposal(self, curve: str) -> Proposal:
        built = _proposals_of(self._identity)
        if curve not in built:
            built[curve] = build_proposal(self.data, self.free, [curves.NAMES.index(curve)])[0]
        return built[curve]

    def steps(self, curve: str) -> tuple[float, float] | None:
        """The published sampler's steps, if that is the sampler."""
        sampler = self.settings.sampler
        if sampler.method != "published":
            return None
        return sampler.steps or tuned_steps(self.data, self.proposal(curve))

    def sample(self, request: ChainRequest) -> Chain:
        curve, draws, stream = str(request.curve), request.draws, request.stream
        walker = Walker(stream.generator(), self.data, self.proposal(curve), self.steps(curve))
        walker.burn_in(request.burn_in)
        extra_periods = self.settings.tail.extra_periods
        totals = new_totals(
            self.triangle, extra_periods, draws if request.cells else 0, request.tally
        )
        space = new_workspace(self.future, totals.cell_sums.shape)
        streams = stream.child("totals").generator(), stream.child("cells").generator()
        lanes = new_lanes(streams[1])
        reserve, k, parameters = np.empty(draws), np.empty(draws, np.int16), np.empty((2, draws))
        stride = max(1, draws // _THINNED)
        thinned, fits, vectors = [], [], defaultdict(list)
        for start, block in walker.blocks(draws):
            simulate(streams, self.future, block, space, lanes, reserve, totals, start)
            part = slice(start, start + len(block.k))
            k[part], parameters[:, part] = block.k, block.parameters[:, :2].T
            thinned.append(block.part(np.arange(-start % stride, len(block.k), stride)))
            fits.append(self._adjusted_r2(block.part(np.s_[::_R2_STRIDE])))
            if request.vectors:
                for name, values in zip(("row", "column"), self._in_full(block), strict=True):
                    vectors[name].append(values)
        sample = DrawBlock(*(np.concatenate(arrays) for arrays in zip(*thinned, strict=True)))
        rows, columns = self._in_full(sample, signed=True)
        adjusted_r2 = np.concatenate(fits)
        return Chain(
            reserve=reserve,
            parameters={"k": k, "alpha": parameters[0], "beta": parameters[1]},
            fitted=rows.T @ columns / len(rows),
            cells=totals if request.cells else None,
            acceptance=walker.acceptance,
            adjusted_r2=None if np.isnan(adjusted_r2).any() else adjusted_r2,
            vectors={name: np.concatenate(parts) for name, parts in vectors.items()},
            workings={
                "level": sample.parameters[:, 2].copy(),
                "slope": sample.parameters[:, 3].copy(),
                "volume": rows.sum(axis=1) * (1 - 2 * self.future.pooled_negative[sample.k]),
            },
        )

    def _in_full(self, block: DrawBlock, signed: bool = False) -> tuple[Floats, Floats]:
        """μ and γ for every origin and column, in the user's units and periods."""
        future, per_year = self.future, self.triangle.calendar.periods_per_year
        origins, developments = self.triangle.shape
        rows = np.zeros((len(block.k), origins))
        columns = np.zeros((len(block.k), developments + self.settings.tail.extra_periods))
        rows[:, future.origins] = block.rows * (self.dispersion * per_year)
        shares = block.columns / per_year
        if signed:
            pooled = future.pooled_negative[block.k, None]
            shares *= 1 - 2 * np.where(np.isnan(future.negative), pooled, future.negative)
        columns[:, future.developments] = shares
        return rows, columns

    def _adjusted_r2(self, block: DrawBlock) -> Floats:
        """The paper's section 4.2, with p = k + 2 + I counted over the rows and columns fitted."""
        counts, used = self._cells
        rows, columns = block.rows, block.columns[:, : counts.shape[1]]
        cells = int(used.sum())
        total = cells * counts[used].var()
        free = np.concatenate([[0], np.cumsum(used.any(axis=0))])[self.free[block.k - 1]]
        freedom = cells - (free + 1 + int(used.any(axis=1).sum())) - 1
        if freedom.min() <= 0 or total <= 0:
            return np.full(len(rows), np.nan)
        squares = (rows**2 @ used.astype(float)) * columns - rows @ (2 * counts)
        residual = np.sum(counts**2) + np.einsum("nj,nj->n", squares, columns)
        return 1 - residual / total * (cells - 1) / freedom

    def describe(self, curve: str | None, pooled: Chain) -> Description:
        from rjres.models.odp.description import describe

        return describe(self, str(curve), pooled)

    def score_curves(self, stream: Stream) -> tuple[CurveScore, ...]:
        from rjres.models.odp.scores import score_curves

        return score_curves(self, stream)

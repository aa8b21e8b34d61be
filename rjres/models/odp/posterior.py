"""The posterior on one triangle: its data as the kernels take them, and its proposals."""

from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from uuid import UUID, uuid4

import numpy as np

from rjres.arrays import Floats, Ints, Mask
from rjres.cautions import Remark
from rjres.models import curves
from rjres.models.odp.chain import tuned_steps
from rjres.models.odp.draw_block import DrawBlock
from rjres.models.odp.estimates import Estimates, fitted_amounts
from rjres.models.odp.layout import kernel_data, kernel_future
from rjres.models.odp.process import Future
from rjres.models.odp.proposal import Proposal, build_proposal
from rjres.models.odp.target import Data
from rjres.models.settings import Settings
from rjres.triangle import Triangle


@lru_cache(maxsize=8)
def _proposals_of(identity: UUID) -> dict[str, Proposal]:
    """Kept outside the fit, since a worker gets a new copy of that with every chain."""
    return {}


@dataclass(frozen=True, eq=False)
class Posterior:
    """What the samplers, the scores and the description of a fit all start from."""

    triangle: Triangle
    settings: Settings
    estimates: Estimates
    _identity: UUID = field(default_factory=uuid4, init=False)

    @property
    def dispersion(self) -> float:
        return self.estimates.dispersion

    @property
    def warnings(self) -> tuple[Remark, ...]:
        return self.estimates.warnings

    @cached_property
    def future(self) -> Future:
        return kernel_future(self.triangle, self.estimates, self.settings.tail.periods)

    @cached_property
    def counts(self) -> tuple[Floats, Mask]:
        """The counts and the used cells, over the rows and columns in the fit."""
        inside = np.ix_(self.estimates.rows > 0, self.estimates.columns > 0)
        amounts = fitted_amounts(self.triangle, self.settings)
        used = self.triangle.used & ~self.estimates.unpaid[:, None]
        return amounts[inside] / self.dispersion, used[inside]

    @cached_property
    def data(self) -> Data:
        per_year = self.triangle.calendar.periods_per_year
        rows, columns = self.estimates.rows, self.estimates.columns
        centres = rows[rows > 0] / (self.dispersion * per_year), columns[columns > 0] * per_year
        years = self.future.developments / per_year
        return kernel_data(*self.counts, centres, years, self.settings.priors)

    @property
    def free(self) -> Ints:
        """The number of free columns for k = 1, 2, …"""
        return np.searchsorted(self.future.developments, np.arange(1, self.estimates.last_k + 1))

    def proposal(self, curve: str) -> Proposal:
        """The joint jump's proposal within that curve, built once in each process."""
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

    def in_full(self, block: DrawBlock, signed: bool = False) -> tuple[Floats, Floats]:
        """μ and γ for every origin and column, in the user's units and periods."""
        future, per_year = self.future, self.triangle.calendar.periods_per_year
        origins, developments = self.triangle.shape
        rows = np.zeros((len(block.k), origins))
        columns = np.zeros((len(block.k), developments + self.settings.tail.periods))
        rows[:, future.origins] = block.rows * (self.dispersion * per_year)
        shares = block.columns / per_year
        if signed:
            pooled = future.pooled_negative[block.k, None]
            shares *= 1 - 2 * np.where(np.isnan(future.negative), pooled, future.negative)
        columns[:, future.developments] = shares
        return rows, columns

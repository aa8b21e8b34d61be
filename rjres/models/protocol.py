"""What a model must offer: fit a segment's data, then simulate its future cells.

Importing this module, or a model's `__init__`, loads no compiler.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Protocol, runtime_checkable

from rjres.arrays import Draws, Floats
from rjres.cautions import Remark
from rjres.errors import NotApplicableError
from rjres.mcmc.seeding import Stream
from rjres.models.common.causes import Projections
from rjres.models.common.tally import Tally
from rjres.models.settings import Criterion, Settings
from rjres.results.run import Table
from rjres.schema import SpecBlock
from rjres.text import listing
from rjres.triangle import SegmentData

if TYPE_CHECKING:
    from rjres.models.common.cells import CellTotals


@dataclass(frozen=True)
class ChainRequest:
    """One chain to run. Equal requests give equal chains."""

    stream: Stream
    curve: str | None
    """One of the model's curves. None asks a model that `jumps_curves` to move among them all,
    and is what a model without curves always gets."""
    draws: int
    burn_in: int
    cells: bool = True
    """False when curves are only being compared. `Chain.reserve` must not depend on it."""
    vectors: bool = False
    """Whether the row and column draws are wanted for the chain dump."""
    tally: Tally = field(default_factory=Tally)
    """How the cells are to be added up. Pass it on to `new_totals`."""
    number: int = 0
    """Its place among the run's chains, from 0, for a model that starts them in different ways."""


@dataclass(frozen=True)
class Chain:
    """The draws of one chain."""

    reserve: Floats
    """The undiscounted total of the future cells, process error included."""
    parameters: Draws
    """Scalars that are checked for convergence and dumped: `k`, `alpha` and `beta` where the
    model has them. `k` is the index, from 0, of the first column on the curve. A chain that
    moves among the curves adds `curve`, each draw's index in `Model.curves`."""
    fitted: Floats
    """The posterior mean of every cell, past and future: origins × (columns + extra periods)."""
    cells: CellTotals | None = None
    acceptance: Mapping[str, float] = field(default_factory=dict)
    """The share of proposals accepted, by move."""
    adjusted_r2: Floats | None = None
    """May be thinned."""
    vectors: Draws = field(default_factory=dict)
    """On request: `row` (draws × origins) and `column` (draws × columns)."""
    workings: Draws = field(default_factory=dict)
    """Whatever else `describe` needs. May be thinned."""


@dataclass(frozen=True)
class Description:
    """What a model has to say once its chains are pooled."""

    tables: tuple[Table, ...] = ()
    warnings: tuple[Remark, ...] = ()
    horizon: tuple[tuple[int, float], ...] = ()
    """The expected reserve at a range of extra periods, for a model with a tail."""
    tail_timing: tuple[float, ...] = ()
    """The expected amount in each of the run's extra periods, for a model that jumps curves."""


@dataclass(frozen=True)
class CurveScore:
    """How well one curve does, beyond its fit."""

    curve: str
    probability: float | None = None
    """Posterior probability, from equal prior odds."""
    probability_narrow: float | None = None
    """The same with the curve's priors a tenth as wide."""
    probability_wide: float | None = None
    """The same with the curve's priors ten times as wide."""
    predictive: Floats | None = None
    """Log predictive densities of held-out cells: the same cells for every curve."""


class Fit(Protocol):
    """A model set up on one triangle. It is pickled to the workers."""

    @property
    def dispersion(self) -> float | None:
        """φ, for a model with a fixed one."""

    @property
    def warnings(self) -> tuple[Remark, ...]:
        """Every repair of the data, and every doubt known before sampling."""

    def sample(self, request: ChainRequest) -> Chain: ...

    def describe(self, curve: str | None, pooled: Chain) -> Description:
        """Summarise all the chains that were asked for that curve, laid end to end."""

    def score_curves(self, stream: Stream) -> tuple[CurveScore, ...]:
        """Score each of the model's curves; empty if it has fewer than two, or jumps."""


@runtime_checkable
class Explained(Protocol):
    """A fit whose gap from the chain ladder is not just a pattern and the origins' sizes."""

    def projections(self, pooled: Chain) -> Projections:
        """By the keys of `results.bridge.CAUSES`. Empty if there is no chain ladder."""


def _accept(settings: Settings) -> None:
    """Any settings will do."""


def _always(settings: Settings) -> bool:
    return True


@dataclass(frozen=True)
class Model:
    """A model's entry in the registry."""

    name: str
    title: str
    fit: Callable[[SegmentData, Settings], Fit]
    """Raises NotApplicableError, with the reason and a model that can, for unsuitable data."""
    honours: frozenset[str]
    """The optional spec keys that it uses, such as `priors.row_cv` or `negatives`. Every model
    is given `tail.extra_periods` and the chain lengths. A key that the user sets and no model
    of the segment honours is an error."""
    curves: tuple[str, ...] = ()
    """The values of `tail.curve` that it takes."""
    criteria: tuple[Criterion, ...] = ()
    """The values of `tail.criterion` that it can choose by; the first is its default."""
    jumps_curves: bool = False
    """Whether one chain moves among its curves, so that `auto` and `average` take one pass."""
    has_tail: Callable[[Settings], bool] = _always
    """Whether it can project past the last column. If so, its `Description` has a `horizon`."""
    fits_reported: bool = False
    """Whether it reads the reported claims. A model that does not is never given them."""
    totals_first: bool = False
    """Whether its chains cost far less without their cells, and so are first run that way."""
    rounds_cells: bool = False
    """Whether its cells go through `cell_vectors`, which rounds them so that they can be stored."""
    scalars: int = 3
    """About how many entries its `Chain.parameters` has, to judge the room that a dump needs."""
    compile_ahead: Callable[[SegmentData], None] | None = None
    """Compiles the kernels that a chain comes to last, given any data that it can fit. On a first
    run, one worker does that while another compiles the rest."""
    options: type[SpecBlock] | None = None
    """Its block under `model_options`."""
    check: Callable[[Settings], None] = _accept
    """Raises NotApplicableError for settings that it cannot follow on any triangle."""

    def own_data(self, data: SegmentData) -> SegmentData:
        """Without what it is never given."""
        if "tail.benchmark" not in self.honours:
            data = replace(data, tail_benchmark=None)
        return data if self.fits_reported else replace(data, reported=None)

    def curves_in(self, settings: Settings) -> tuple[str, ...]:
        """Its curves, less any that were added after the job was stored."""
        return tuple(curve for curve in self.curves if curve in settings.curves)

    def criterion(self, settings: Settings) -> Criterion:
        """What `auto` chooses by: the spec's criterion, or else the model's own default."""
        if self.jumps_curves:
            return "probability"
        tail = settings.tail
        return tail.criterion if "criterion" in tail.model_fields_set else self.criteria[0]

    def curves_to_run(self, settings: Settings) -> tuple[str | None, ...]:
        """The `ChainRequest.curve` of each set of chains that a fit needs."""
        if settings.tail.curve in self.curves:
            return (settings.tail.curve,)
        return (None,) if self.jumps_curves or not self.curves else self.curves_in(settings)

    def require(self, settings: Settings) -> None:
        """`check`, and that the model has the curve and the criterion asked for."""
        self.check(settings)
        if settings.tail.factor is not None and not self.has_tail(settings):
            raise NotApplicableError(
                f"tail.factor is spread over time by the fitted curve, and this {self.name} model "
                "has none. Use the odp or dynamic model."
            )
        if self.curves and settings.tail.curve not in ("auto", "average", *self.curves):
            raise NotApplicableError(
                f"The {self.name} model has no {settings.tail.curve} curve, only "
                f"{listing(self.curves)}. The odp model has them all."
            )
        chooses = len(self.curves) > 1 and not self.jumps_curves
        if chooses and self.criterion(settings) not in self.criteria:
            raise NotApplicableError(
                f"The {self.name} model cannot choose a curve by {settings.tail.criterion}, only "
                f"by {listing(self.criteria)}. The odp model can."
            )

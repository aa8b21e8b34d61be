"""What an adjustment or a treaty must offer, and what it is given.

Importing this module, or an adjustment's, loads no compiler.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Annotated, Any

from pydantic import AfterValidator

from rjres.adjustments.model_parts import ModelParts
from rjres.adjustments.payments import Payments
from rjres.arrays import Floats, Mask
from rjres.cautions import Remark
from rjres.mcmc.seeding import Stream
from rjres.models.common.tally import Tally
from rjres.models.settings import Settings
from rjres.results.adjustments import Adjustment
from rjres.schema import Label, SpecBlock
from rjres.triangle import SegmentData, Triangle

MODEL = "model"
"""Among `Reserving.changes`: the model's own means."""

Terms = Any
"""A segment's values of every registered key. A module annotates it with its own block of keys."""


def _given(reason: str) -> str:
    if not reason.strip():
        raise ValueError("say why, in a few words")
    return reason


Reason = Annotated[Label, AfterValidator(_given)]


@dataclass(frozen=True)
class Prepared:
    """A segment's data on their way to the fit."""

    whole: SegmentData
    """As they were read, with the premium of whole periods."""
    attritional: SegmentData
    """Without what the adjustments reserve by hand."""
    tally: Tally
    """The weights that the simulated cells get as they are added up."""
    deflated: SegmentData | None = None
    """`attritional` at the latest prices, where past inflation is taken out."""
    ultimate_deflators: Floats | None = None
    """By origin: what an a priori ultimate is multiplied by, to be at those prices."""
    future_inflation: Floats | None = None
    """The yearly rate that `tally` puts into each payment period."""
    warnings: tuple[Remark, ...] = ()

    @property
    def fitted(self) -> SegmentData:
        """What the model is fitted to."""
        return self.deflated or self.attritional


@dataclass
class Reserving:
    """One model's reserve, as the adjustments change it in turn."""

    payments: Payments
    prepared: Prepared
    settings: Settings
    unearned: Floats
    """By origin: the mean of the claims that have yet to occur."""
    unseen: Mask
    """Origins that have paid nothing, and that the model gave nothing."""
    unreserved: Mask
    """Young origins among them that nothing could be reserved from."""
    unceded: Floats
    """Origins × columns: the mean payments that no reinsurer shares. It may lack later columns."""
    unceded_unearned: float = 0.0
    """The part of `unearned` that no reinsurer shares."""
    steps: list[Adjustment] = field(default_factory=list)
    unselected: ModelParts | None = None
    """The reserves as they stood before the selections."""
    stream: Stream = Stream(0)  # noqa: RUF009
    """The fit's, for an adjustment that draws amounts of its own."""
    large_ibnr: dict[str, float] = field(default_factory=dict)
    """By origin: what is held for large claims beyond their case reserves, under a threshold."""
    changes: dict[str, Floats] = field(default_factory=dict)
    """By kind of step, likewise: what it did to the mean payments. They add up to those."""

    @property
    def triangle(self) -> Triangle:
        """With every payment in it."""
        return self.prepared.whole.triangle

    @property
    def mean(self) -> float:
        return float(self.payments.means.sum())


@dataclass(frozen=True)
class Removal:
    """How to take one judgement away, so that its effect can be measured."""

    keys: Mapping[str, Any]
    """The values that the adjustment's keys then have."""
    shares: Mapping[int, float] | None = None
    """By their place among its steps: those that share the effect, and in what proportion.
    By default all of them do, in proportion to their direct effects."""


@dataclass(frozen=True)
class Alignment:
    """A segment's data at the last close, lined up with today's."""

    then: SegmentData
    now: SegmentData
    rows: Mapping[int, int]
    """From the last close's row of an origin to today's."""

    @property
    def same_ages(self) -> bool:
        """Whether a column is the same period of development in both."""
        before, after = self.then.triangle.calendar, self.now.triangle.calendar
        return (
            before.first_age_months == after.first_age_months
            and before.development_months == after.development_months
        )


@dataclass(frozen=True, kw_only=True)
class Adjuster:
    """An adjustment's entry in the registry."""

    kind: str
    """That of its steps in results.json."""
    title: str
    """What the reports call it."""
    apply: Callable[[Reserving, Terms], Iterable[Adjustment]]
    """Changes the payments, and gives a step for each change, with its direct effect."""
    is_judgement: bool = True
    """Whether it is the actuary's to leave out. Its stated effect is then what that changes."""
    removals: Callable[[Prepared, Terms], Iterable[Removal]] | None = None
    """One for each judgement, where its keys can hold several. A step in none of them keeps its
    direct effect."""
    keys: type[SpecBlock] = SpecBlock
    """Its fields become keys of a segment. Each needs a default that asks for nothing."""
    shared: bool = False
    """Whether those keys may also stand at the top of the spec, for every segment."""
    prepare: Callable[[Prepared, Terms], Prepared] | None = None
    """Changes what is fitted, at the cost of one more fit to measure its effect. It raises
    InputError for keys that do not suit."""
    check: Callable[[Prepared, Terms], None] | None = None
    """Raises InputError, before any sampling, for keys that `apply` could not follow."""
    carry: Callable[[Terms, Terms, Alignment], dict[str, Any]] | None = None
    """From the last close's keys and today's: the last close's as they apply to today's data,
    for the movement. Without it they are applied as they stood."""


@dataclass(frozen=True, kw_only=True)
class Treaty:
    """A treaty's entry in the registry. Its functions are given the value of its key.

    One with neither `retains` nor `recovers` is already in the segment's net triangle.
    """

    keys: type[SpecBlock]
    """One field, which becomes a key under `reinsurance` and is None by default."""
    note: Callable[[Any], str]
    """What it does, in a sentence."""
    retains: Callable[[Triangle, Any], Floats] | None = None
    """By origin, the share of every payment that it leaves. Raises InputError."""
    recovers: Callable[[Floats, Any], Floats] | None = None
    """What it pays, given what every share and the treaties before it leave. Both are draws ×
    payment periods."""
    protects: Callable[[Triangle, Any], Mask] | None = None
    """The origins that `recovers` acts on, if not all. Raises InputError."""

    @property
    def key(self) -> str:
        (name,) = self.keys.model_fields
        return name

"""The keys of the spec."""

import re
from datetime import date
from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field, create_model, model_validator

from rjres.adjustments.terms import CloseTerms, Ifrs17, SegmentKeys, SharedKeys
from rjres.files.benchmark_source import BenchmarkSource
from rjres.files.settings_table import TableSource
from rjres.files.source import Basis, CompanionSource, TriangleSource
from rjres.models.registry import MODELS
from rjres.models.settings import Negatives, Priors, Sampler, Tail
from rjres.results.run import Units
from rjres.schema import NUMERIC, Label, Positive, Share, SpecBlock
from rjres.solvency.settings import Line, PortfolioSettings, SolvencySettings
from rjres.spec.ifrs17 import Ifrs17Basis, Ifrs17Keys
from rjres.spec.merging import completed, merged
from rjres.spec.net_keys import NetKeys

if TYPE_CHECKING:
    ModelName = str
    ModelOptions = SpecBlock
else:
    ModelName = Literal[tuple(MODELS)]
    ModelOptions = create_model(
        "ModelOptions",
        __base__=SpecBlock,
        __doc__="Settings that belong to one model.",
        **{name: (model.options | None, None) for name, model in MODELS.items() if model.options},
    )


def _iso_date(value: object) -> object:
    # Pydantic would take a bare number for seconds since 1970.
    if isinstance(value, date) or re.fullmatch(r"\d{4}-\d\d-\d\d", str(value)):
        return value
    raise ValueError("write a date as YYYY-MM-DD, such as 2025-12-31")


def _named(name: str) -> str:
    if not name.strip():
        raise ValueError("it cannot be blank")
    return name


def _known_version(version: int) -> int:
    if version != 1:
        raise ValueError("this release reads version 1 only; upgrade rjres for a later one")
    return version


Date = Annotated[date, BeforeValidator(_iso_date)]
Name = Annotated[Label, AfterValidator(_named)]


class SpecTriangle(TriangleSource):
    """Where a triangle is, and how to read it."""

    basis: Basis
    """Whether the amounts are cumulative or incremental."""


class SpecTail(Tail):
    """The curve that late development follows, and how far it is projected."""

    benchmark: BenchmarkSource | None = None
    """A longer triangle or a table of factors that informs the dynamic model's late pattern."""

    def for_models(self) -> Tail:
        """Without the benchmark's file, whose factors join the segment's data."""
        return Tail(**self.model_dump(exclude={"benchmark"}, exclude_unset=True))


class Shared(SharedKeys):
    """The keys that a segment may override."""

    valuation_date: Date | None = None
    """By default, the end of the triangle's latest diagonal, where its labels give one."""
    currency: Name | None = None
    """A label. Segments in different currencies are added only with `fx`."""
    model: ModelName = "odp"
    """The main model."""
    challengers: tuple[ModelName, ...] = ()
    """Further models, reported beside the main one."""
    tail: SpecTail = Field(default_factory=SpecTail)
    priors: Priors = Field(default_factory=Priors)
    negatives: Negatives = "sign_flip"
    """How odp treats negative increments."""
    dispersion: Positive | None = None
    """φ in the triangle's units, in place of its estimate."""
    sampler: Sampler = Field(default_factory=Sampler)
    model_options: ModelOptions = Field(default_factory=ModelOptions)
    solvency: SolvencySettings = Field(default_factory=SolvencySettings)
    dump: tuple[Literal["row", "column", "by_origin"], ...] = ()
    """Further draws for the chain dumps."""


class Segment(SegmentKeys, Shared):
    """One triangle or, with `triangle.split_by`, one for each value of a column."""

    name: Name | None = None
    """By default, the file's name. With `split_by`, each is named by its value."""
    line_of_business: Line | None = None
    """The Solvency II line, 1 to 28."""
    triangle: SpecTriangle
    reported: CompanionSource | None = None
    """Paid claims plus case reserves. `triangle` supplies the keys that are left out."""
    case_reserves: CompanionSource | None = None
    """The balances of the case reserves, in place of `reported`."""
    recoveries: CompanionSource | None = None
    """Salvage and subrogation received, which are projected and subtracted. Keys as `reported`."""
    net: NetKeys | None = None
    earned: dict[Label, Share] = Field(default_factory=dict)
    """By origin: the share of its exposure that has run."""
    count_as_gross: bool = False
    """Whether to add it to the gross claims, though its table calls the amounts net or ceded."""
    ifrs17: Ifrs17Basis | None = None
    """In place of the top level's curve or expense loading."""

    def terms(self, ifrs17: Ifrs17 | None) -> CloseTerms:
        """The keys that apply to whichever model is fitted."""
        keys = CloseTerms.model_fields.keys() - {"ifrs17", "benchmark_reason"}
        level = ifrs17 and Ifrs17(confidence=ifrs17.confidence)
        why = self.tail.benchmark and self.tail.benchmark.reason
        return CloseTerms(ifrs17=level, benchmark_reason=why, **{k: getattr(self, k) for k in keys})


class Spec(Shared):
    """A run of rjres."""

    version: Annotated[int, NUMERIC, AfterValidator(_known_version)] = 1
    name: Label | None = None
    """The run's title."""
    output: Name = "results/{date}"
    """The folder to write, relative to the spec. {date} and {time} are those of the run."""
    seed: Annotated[int, Field(ge=0, lt=2**63), NUMERIC] = 0
    portfolio: PortfolioSettings = Field(default_factory=PortfolioSettings)
    units: Units | None = None
    """What the files' amounts are in. It labels the reports, and changes no figure."""
    fx: dict[Name, Positive] = Field(default_factory=dict)
    """Closing rates: what a unit of each other currency is worth in `currency`."""
    previous: Name | None = None
    """The last signed run's folder, or a folder of runs, whose latest earlier close is taken."""
    ifrs17: Ifrs17Keys | None = None
    segment_table: TableSource | None = None
    """A row a segment, under headings that are keys. A cell wins over the spec."""
    segments: Annotated[list[Segment], Field(min_length=1)]

    @model_validator(mode="before")
    @classmethod
    def _complete_blocks(cls, given: Any) -> Any:
        if not (isinstance(given, dict) and isinstance(given.get("segments"), list)):
            return given
        return given | {"segments": [completed(given, each) for each in given["segments"]]}

    def resolved(self, segment: Segment) -> Segment:
        """The segment with the top level's keys wherever it has none of its own."""
        shared = self.model_dump(include=set(Shared.model_fields), exclude_unset=True)
        return Segment.model_validate(merged(shared, segment.model_dump(exclude_unset=True)))

"""One segment's work: everything a worker needs, with no file to open."""

from dataclasses import dataclass, field, replace
from datetime import date

from rjres.adjustments.terms import CloseTerms
from rjres.cautions import Remark
from rjres.fitting.task import FitTask, ModelRun, StoredRun
from rjres.mcmc.seeding import Stream
from rjres.results.adjustments import ExchangeRate
from rjres.results.history import EarlierClose
from rjres.results.run import TriangleRecord
from rjres.results.triangle_record import triangle_from
from rjres.solvency.opening import Opening
from rjres.solvency.settings import SolvencyAssumptions
from rjres.triangle import SegmentData, Triangle
from rjres.triangle.cumulative import with_cumulative
from rjres.triangle.tail_benchmark import TailBenchmark


@dataclass(frozen=True, kw_only=True)
class AsIfClaims:
    """The net claims as they would be, had one retention and limit applied to every origin."""

    rows: tuple[int, ...]
    """The origins that do have those terms."""
    retention: float
    limit: float | None
    triangle: TriangleRecord
    reported: TriangleRecord | None = None
    recovered: TriangleRecord | None = None


@dataclass(frozen=True, kw_only=True)
class NetClaims:
    """A segment's claims net of reinsurance, in the cells of its gross triangle."""

    triangle: TriangleRecord
    """With the net premium, if one was given."""
    reported: TriangleRecord | None = None
    recovered: TriangleRecord | None = None
    """The salvage and subrogation that the insurer keeps."""
    terms: CloseTerms = field(default_factory=CloseTerms)
    """The judgements that are in net amounts."""
    as_if: tuple[AsIfClaims, ...] = ()
    """What is projected where an excess of loss differs by origin, with the latest terms last.
    An origin in none of them has no cover."""


@dataclass(frozen=True, kw_only=True)
class LastSettings:
    """The last close's settings, as they apply to today's data."""

    model: StoredRun
    terms: CloseTerms
    excluded: tuple[tuple[int, int], ...]
    """Row and column, from 0."""
    has_reported: bool
    has_premium: bool
    tail_benchmark: TailBenchmark | None
    has_recoveries: bool = False
    net_terms: CloseTerms | None = None
    """Those of `NetClaims`; None unless both closes have a net triangle."""


@dataclass(frozen=True)
class SegmentJob:
    """Equal jobs give equal figures."""

    name: str
    data: SegmentData
    """With its exclusions marked, and `priors.premium` already in the triangle."""
    seed: int = 0
    model: ModelRun = field(default_factory=lambda: ModelRun("odp"))
    challengers: tuple[ModelRun, ...] = ()
    solvency: SolvencyAssumptions = field(default_factory=SolvencyAssumptions)
    line_of_business: int | None = None
    currency: str | None = None
    valuation_date: date | None = None
    source: str = ""
    """Where the triangle was found: file, sheet and range."""
    remarks: tuple[Remark, ...] = ()
    """What the reader repaired or doubted."""
    dump: frozenset[str] = frozenset()
    """Further draws for the chain dump: `row`, `column` or `by_origin`."""
    terms: CloseTerms = field(default_factory=CloseTerms)
    meaning: str = ""
    """What the amounts were taken to be, and why."""
    overlapping: bool = False
    """Whether its origins share claims, or it may share them with the run's gross segments, so
    that its total is no provision."""
    recoveries: bool = False
    """Whether its positive amounts come off the run's claims."""
    fx: ExchangeRate | None = None
    opening: Opening | None = None
    last_settings: LastSettings | None = None
    """None where they give today's figures."""
    history: tuple[EarlierClose, ...] = ()
    ifrs17_basis: SolvencyAssumptions | None = None
    """Its curve and expense loading, unless they are those of `solvency`."""
    recovered: TriangleRecord | None = None
    """Salvage and subrogation received, as positive amounts in the cells of the triangle."""
    net: NetClaims | None = None

    @property
    def warnings(self) -> tuple[str, ...]:
        """The texts of the remarks."""
        return tuple(map(str, self.remarks))

    @property
    def gives_provision(self) -> bool:
        return self.data.measure == "paid" and not self.overlapping

    @property
    def triangle(self) -> Triangle:
        return self.data.triangle

    @property
    def sign(self) -> int:
        return -1 if self.recoveries else 1

    @property
    def signed(self) -> "SegmentJob":
        """With its amounts as they enter the provision. It is for reporting, and not for a fit."""
        if self.recovered is not None:
            data = _less(self.data, triangle_from(self.recovered))
            return replace(self, data=data, recovered=None)
        if not self.recoveries:
            return self
        paid, reported, booked = self.triangle, self.data.reported, self.terms.booked
        data = replace(
            self.data,
            triangle=replace(paid, increments=0 - paid.increments),
            reported=reported and replace(reported, increments=0 - reported.increments),
        )
        terms = self.terms.model_copy(update={"booked": booked and -booked})
        return replace(self, data=data, terms=terms, recoveries=False)

    def task(self, run: ModelRun) -> FitTask:
        """One of the segment's models on its data, with that model's own random stream."""
        vectors = run is self.model and bool(self.dump & {"row", "column"})
        return FitTask(
            self.data, run, Stream(self.seed).child(self.name, run.name), vectors=vectors
        )


def _less(data: SegmentData, received: Triangle) -> SegmentData:
    """With these amounts off the paid and the reported claims, so that the case reserves stay."""
    paid, reported, to_date = data.triangle, data.reported, received.increments.cumsum(axis=1)
    return replace(
        data,
        triangle=with_cumulative(paid, paid.cumulative - to_date),
        reported=reported and with_cumulative(reported, reported.cumulative - to_date),
    )

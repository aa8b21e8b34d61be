"""One segment's work: everything a worker needs, with no file to open."""

from dataclasses import dataclass, field
from datetime import date

from rjres.fitting.task import FitTask, ModelRun
from rjres.mcmc.seeding import Stream
from rjres.solvency.settings import SolvencyAssumptions
from rjres.triangle import SegmentData, Triangle


@dataclass(frozen=True)
class SegmentJob:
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
    warnings: tuple[str, ...] = ()
    """What the reader repaired or doubted."""
    dump: frozenset[str] = frozenset()
    """Further draws for the chain dump: `row`, `column` or `by_origin`."""

    @property
    def triangle(self) -> Triangle:
        return self.data.triangle

    def task(self, run: ModelRun) -> FitTask:
        """One of the segment's models on its data, with that model's own random stream."""
        vectors = run is self.model and bool(self.dump & {"row", "column"})
        return FitTask(
            self.data, run, Stream(self.seed).child(self.name, run.name), vectors=vectors
        )

"""One segment's work: everything a worker needs, with no file to open."""

from dataclasses import dataclass, field
from datetime import date

from rjres.models.settings import Settings
from rjres.risk.settings import SolvencyBasis
from rjres.triangle import Triangle


@dataclass(frozen=True)
class ModelRun:
    name: str
    settings: Settings = field(default_factory=Settings)


@dataclass(frozen=True)
class SegmentJob:
    name: str
    triangle: Triangle
    """With its exclusions marked, and `priors.premium` already in `premium`."""
    seed: int = 0
    model: ModelRun = field(default_factory=lambda: ModelRun("odp"))
    challengers: tuple[ModelRun, ...] = ()
    solvency: SolvencyBasis = field(default_factory=SolvencyBasis)
    line_of_business: int | None = None
    currency: str | None = None
    valuation_date: date | None = None
    source: str = ""
    """Where the triangle was found: file, sheet and range."""
    warnings: tuple[str, ...] = ()
    """What the reader repaired or doubted."""
    dump: frozenset[str] = frozenset()
    """Further draws for the chain dump: `row`, `column` or `by_origin`."""

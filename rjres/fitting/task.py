"""What to fit. Importing it loads no compiler."""

from dataclasses import dataclass, field

from rjres.mcmc.seeding import Stream
from rjres.models.common.tally import Tally
from rjres.models.settings import Settings
from rjres.triangle import SegmentData


@dataclass(frozen=True)
class ModelRun:
    """A model, by its name in the registry, and its settings."""

    name: str
    settings: Settings = field(default_factory=Settings)


@dataclass(frozen=True)
class FitTask:
    """One model on one segment's data. Equal tasks give equal draws."""

    data: SegmentData
    run: ModelRun
    stream: Stream
    tally: Tally = field(default_factory=Tally)
    vectors: bool = False
    """Whether the row and column draws are wanted for the chain dump."""

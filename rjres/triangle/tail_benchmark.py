"""Late development taken from outside the segment."""

from dataclasses import dataclass


@dataclass(frozen=True)
class TailBenchmark:
    """A development pattern that runs past the segment's own last column."""

    ages: tuple[int, ...]
    """Months from the start of an origin period, rising."""
    factors: tuple[float, ...]
    """The cumulative amount at each age over that at the age before: one fewer than `ages`."""
    credibility: float | None = None
    """The weight that the spec gives it; None leaves that to the model."""
    source: str = ""

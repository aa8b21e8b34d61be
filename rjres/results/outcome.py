"""What a worker hands back for one segment."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from rjres.arrays import Draws, Floats
from rjres.results.run import SegmentResult

Loader = Callable[[], Mapping[str, Floats]]
"""Gives one segment's `portfolio_draws`, which are kept on disk until they are added up."""


@dataclass(frozen=True)
class SegmentOutcome:
    """The result, and the draws that are too large to keep in it. A failed segment has none."""

    result: SegmentResult
    posterior: Draws = field(default_factory=dict)
    """For the chain dump, over (chain, draw) or (chain, draw, origin or development)."""
    predictive: Draws = field(default_factory=dict)
    """For the chain dump: `reserve`, and `by_origin` on request."""
    portfolio_draws: dict[str, Floats] = field(default_factory=dict)
    """What `rjres.solvency.portfolio` needs of this segment."""
    seconds: dict[str, float] = field(default_factory=dict)
    """Wall time by stage, for the manifest."""

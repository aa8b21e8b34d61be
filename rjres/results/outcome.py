"""What a worker hands back."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Generic, Literal, TypeVar

from rjres.arrays import Draws, Floats
from rjres.results.run import ModelResult, SegmentResult

Loader = Callable[[], Mapping[str, Floats]]
"""Gives one segment's `portfolio_draws`, which are kept on disk until they are added up."""
FitSource = Literal["made", "reused", "redrawn"]
"""A fit that is `redrawn` was reused, but its draws were not stored and were simulated again."""

Result = TypeVar("Result", bound=ModelResult)


@dataclass(frozen=True)
class Outcome(Generic[Result]):
    """A result, and what is too large to keep in it. Only a fitted main model has draws."""

    result: Result
    posterior: Draws = field(default_factory=dict)
    """For the chain dump, over (chain, draw) or (chain, draw, origin or development)."""
    predictive: Draws = field(default_factory=dict)
    """For the chain dump: `reserve`, and `by_origin` on request."""
    portfolio_draws: dict[str, Floats] = field(default_factory=dict)
    """What `rjres.solvency.portfolio` needs of this segment."""
    fit_files: dict[str, bytes] = field(default_factory=dict)
    """The fits that it rests on, to be stored. By file name."""
    fit_sources: dict[str, FitSource] = field(default_factory=dict)
    seconds: dict[str, float] = field(default_factory=dict)
    """Wall time by stage, for the manifest."""
    cpu_seconds: float = 0.0


SegmentOutcome = Outcome[SegmentResult]

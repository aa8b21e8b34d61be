"""The record of the bridge from the chain ladder to the reported mean. Fields are JSON keys."""

from dataclasses import dataclass
from typing import Annotated

from rjres.declarations import Money


@dataclass(frozen=True, kw_only=True)
class BridgeStep:
    """One cause of the gap between `benchmarks.chain_ladder.mean` and `reserve.mean`.

    A segment's steps add up to that gap, in total and for each origin.
    """

    step: str
    """The cause, in an actuary's words."""
    amount: Annotated[float, Money("Change", "change")]
    kind: str
    """A stable key, such as `pattern`, or the `kind` of an adjustment."""
    by_origin: Annotated[tuple[float, ...], Money("Change", "change")] = ()
    """In the order of the segment's `by_origin`."""
    after_model: bool = False
    """Whether it comes after the model's own mean of the earned claims, as a judgement does."""

"""The record of the bridge from the chain ladder to the reported mean. Fields are JSON keys."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Annotated, NamedTuple

from rjres.declarations import Money
from rjres.text import amount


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


class Cause(NamedTuple):
    """A step's title, its short form, and how a sentence names it as a fall and as a rise."""

    title: str
    brief: str
    lowers: str
    raises: str = ""


UNEXPLAINED = "unexplained"
CAUSES = {
    "exclusions": Cause(
        "Excluded cells not developed", "Exclusions", "that excluded cells are not developed"
    ),
    "pattern": Cause("Smoothed pattern", "Pattern", "the smoothed pattern"),
    "level": Cause(
        "Origins drawn to their neighbours or the premium",
        "Neighbours and premium",
        "that origins are drawn down to their neighbours or the premium",
        "that origins are drawn up to their neighbours or the premium",
    ),
    "size": Cause(
        "Origins sized by the model", "Origins' sizes", "the model's own sizing of the origins"
    ),
    "speed": Cause(
        "Faster or slower settlement", "Settlement speed", "faster settlement", "slower settlement"
    ),
    "calendar": Cause(
        "Level of recent payments",
        "Recent payments",
        "a level of payments below the one that the chain ladder carries forward",
        "a level of payments above the one that the chain ladder carries forward",
    ),
    "case_reserves": Cause(
        "Case reserves", "Case reserves", "low case reserves", "high case reserves"
    ),
    "tail": Cause("Tail", "Tail", "the tail"),
    UNEXPLAINED: Cause("Unexplained", "Unexplained", "left unexplained"),
}
"""The steps up to the model's own mean, in order."""


def bridge_summary(
    start: float, steps: Sequence[BridgeStep], style: Callable[[float], str] = amount
) -> str:
    """One sentence on the gap from the chain ladder's reserve, `start`, and on its largest step."""
    gap = sum(step.amount for step in steps)
    largest = max(steps, key=lambda step: abs(step.amount))
    if largest.after_model:
        name = f"the adjustment “{largest.step}”"
    else:
        cause = CAUSES[largest.kind]
        name = cause.raises if cause.raises and largest.amount > 0 else cause.lowers
    return (
        f"The mean is {style(abs(gap))} {'below' if gap < 0 else 'above'} the chain ladder's "
        f"{style(start)}, and the largest step is {name}, which "
        f"{'takes off' if largest.amount < 0 else 'adds'} {style(abs(largest.amount))}."
    )

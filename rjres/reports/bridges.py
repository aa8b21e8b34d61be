"""The bridge from the chain ladder as reports show it: a segment's, or the sum of several."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from rjres.reports.totals import Close
from rjres.results.bridge import CAUSES, BridgeStep, bridge_summary
from rjres.results.run import SegmentResult
from rjres.text import listing


@dataclass(frozen=True)
class Bridge:
    """`start` is the chain ladder's reserve."""

    start: float
    steps: Sequence[BridgeStep]
    left_out: Sequence[SegmentResult] = ()
    """The segments that have no chain ladder."""

    @property
    def end(self) -> float:
        return self.start + sum(step.amount for step in self.steps)

    def summary(self, style: Callable[[float], str]) -> str:
        """Its sentence, and what it leaves out."""
        sentence = bridge_summary(self.start, self.steps, style)
        if not self.left_out:
            return sentence
        names = listing([segment.name for segment in self.left_out], 3)
        return f"{sentence} This leaves out {names}, with no chain ladder."


def bridge_of(segments: Sequence[SegmentResult]) -> Bridge | None:
    """Their steps added by kind. They must be in one currency. None if none has a bridge."""
    start, steps = 0.0, dict[str, BridgeStep]()
    for segment in segments:
        if segment.bridge and segment.benchmarks:
            start += segment.benchmarks.chain_ladder.mean or 0.0
        for step in segment.bridge:
            before = steps[step.kind].amount if step.kind in steps else 0.0
            steps[step.kind] = replace(step, amount=before + step.amount, by_origin=())
    kinds = [kind for kind in dict.fromkeys((*CAUSES, *steps)) if kind in steps]
    left_out = [segment for segment in segments if not segment.bridge]
    return Bridge(start, [steps[kind] for kind in kinds], left_out) if steps else None


def whole_bridge(close: Close) -> Bridge | None:
    """That of the total, or of the only segment."""
    if close.whole:
        return bridge_of(close.provided)
    return bridge_of(close.segments) if len(close.segments) == 1 else None

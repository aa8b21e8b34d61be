"""Made-up segments that carry their own draws, and their total."""

from collections.abc import Callable
from dataclasses import dataclass

from rjres.results.run import SegmentResult
from rjres.solvency import portfolio as totals


@dataclass(frozen=True, kw_only=True)
class Member(SegmentResult):
    model: str = "odp"
    load: Callable = dict


def portfolio(members, settings, stream):
    return totals.portfolio(members, {each.name: each.load for each in members}, settings, stream)

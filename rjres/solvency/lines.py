"""Lines of business and their parameters, from Delegated Regulation (EU) 2015/35."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class RiskSegment:
    """A segment of Annex II (non-life) or Annex XIV (health)."""

    module: Literal["non_life", "health"]
    number: int
    name: str
    lines: tuple[int, ...]
    """Direct business, then its proportional reinsurance."""
    sigma: float
    """For reserve risk."""
    premium_sigma: float
    """Before any factor for non-proportional reinsurance."""


_SEGMENTS = (
    RiskSegment("non_life", 1, "Motor vehicle liability", (4, 16), 0.09, 0.10),
    RiskSegment("non_life", 2, "Other motor", (5, 17), 0.08, 0.08),
    RiskSegment("non_life", 3, "Marine, aviation and transport", (6, 18), 0.11, 0.15),
    RiskSegment("non_life", 4, "Fire and other damage to property", (7, 19), 0.10, 0.08),
    RiskSegment("non_life", 5, "General liability", (8, 20), 0.11, 0.14),
    RiskSegment("non_life", 6, "Credit and suretyship", (9, 21), 0.172, 0.19),
    RiskSegment("non_life", 7, "Legal expenses", (10, 22), 0.055, 0.083),
    RiskSegment("non_life", 8, "Assistance", (11, 23), 0.22, 0.064),
    RiskSegment("non_life", 9, "Miscellaneous financial loss", (12, 24), 0.20, 0.13),
    RiskSegment("non_life", 10, "Non-proportional casualty", (26,), 0.20, 0.17),
    RiskSegment(
        "non_life", 11, "Non-proportional marine, aviation and transport", (27,), 0.20, 0.17
    ),
    RiskSegment("non_life", 12, "Non-proportional property", (28,), 0.20, 0.17),
    RiskSegment("health", 1, "Medical expense", (1, 13), 0.057, 0.05),
    RiskSegment("health", 2, "Income protection", (2, 14), 0.14, 0.085),
    RiskSegment("health", 3, "Workers' compensation", (3, 15), 0.11, 0.096),
    RiskSegment("health", 4, "Non-proportional health", (25,), 0.17, 0.17),
)

SEGMENT_OF_LINE = {line: segment for segment in _SEGMENTS for line in segment.lines}

LINE_NAMES = {
    line: segment.name + ("" if line == segment.lines[0] else ", proportional reinsurance")
    for line, segment in sorted(SEGMENT_OF_LINE.items())
}

# Annex IV, below the diagonal, in percent. Row n holds segment n against segments 1 to n - 1.
_NON_LIFE_CORRELATIONS = {
    2: (50,),
    3: (50, 25),
    4: (25, 25, 25),
    5: (50, 25, 25, 25),
    6: (25, 25, 25, 25, 50),
    7: (50, 50, 25, 25, 50, 50),
    8: (25, 50, 50, 50, 25, 25, 25),
    9: (50, 50, 50, 50, 50, 50, 50, 50),
    10: (25, 25, 25, 25, 50, 50, 50, 25, 25),
    11: (25, 25, 50, 50, 25, 25, 25, 25, 50, 25),
    12: (25, 25, 25, 50, 25, 25, 25, 50, 25, 25, 25),
}
_HEALTH_CORRELATION = 0.5
"""Annex XV."""

# Annex XVII G, from five accident years up.
_SLOW_CREDIBILITY = (0.34, 0.43, 0.51, 0.59, 0.67, 0.74, 0.81, 0.87, 0.92, 0.96, 1.0)
_CREDIBILITY = (0.34, 0.51, 0.67, 0.81, 0.92, 1.0)
FEWEST_YEARS = 5


def is_health(line: int | None) -> bool:
    """A segment with no line counts as non-life."""
    return line is not None and SEGMENT_OF_LINE[line].module == "health"


def correlation(first: RiskSegment, second: RiskSegment) -> float:
    """Between two segments of one module."""
    if first == second:
        return 1.0
    if first.module == "health":
        return _HEALTH_CORRELATION
    low, high = sorted((first.number, second.number))
    return _NON_LIFE_CORRELATIONS[high][low - 1] / 100


def credibility(segment: RiskSegment, years: int) -> float:
    """The weight of an undertaking's own sigma, for at least five accident years."""
    slow = segment.module == "non_life" and segment.number in (1, 5, 6)
    table = _SLOW_CREDIBILITY if slow else _CREDIBILITY
    return table[min(years - FEWEST_YEARS, len(table) - 1)]

"""Late development taken from outside the segment."""

from dataclasses import dataclass, replace
from datetime import date
from typing import Self

from rjres.triangle.periods import month_of


@dataclass(frozen=True)
class Link:
    """One origin's step from an age to the next, as a benchmark triangle shows it."""

    age: int
    """The age in months that it starts at."""
    before: float
    after: float
    """The two cumulative amounts."""
    months_back: int
    """How long before the triangle's latest diagonal it ended."""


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
    links: tuple[Link, ...] = ()
    """What the factors rest on, if they come from a triangle."""
    valuation_date: date | None = None
    """That triangle's, where its labels give one."""

    def as_known(self, months_earlier: int, on: date | None = None) -> Self | None:
        """The benchmark without its later diagonals, or None if no factor is left.

        It is cut at the date `on` where both are dated, and otherwise that many months before
        its latest diagonal. A table of factors has no diagonals, and stays as it is.
        """
        if not self.links:
            return self
        if on is not None and self.valuation_date is not None:
            months_earlier = month_of(self.valuation_date) - month_of(on)
        links = tuple(link for link in self.links if link.months_back >= months_earlier)
        factors = []
        for age in self.ages[:-1]:
            before = sum(link.before for link in links if link.age == age)
            after = sum(link.after for link in links if link.age == age)
            if min(before, after) <= 0:
                break
            factors.append(after / before)
        if not factors:
            return None
        return replace(
            self, ages=self.ages[: len(factors) + 1], factors=tuple(factors), links=links
        )

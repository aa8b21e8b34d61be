"""How figures are scaled and rounded for display. The cells hold them in full."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

from rjres.declarations import Kind
from rjres.reports.measures import in_scale

_MOST_THOUSANDS = 3
"""With data in millions, this reaches the last of `SCALES`."""
_DECIMALS = {"count": 0, "plain": 0, "percent": 1, "score": 1, "fine": 3, "ratio": 3, "number": 4}


def decimals_for(size: float) -> int:
    """Enough for four significant digits in an amount of that size."""
    return min(8, max(0, 3 - math.floor(math.log10(abs(size))))) if size else 0


@dataclass(frozen=True)
class DisplayUnit:
    """The unit of some amounts."""

    decimals: int
    thousands: int = 0
    """How many times an amount is divided by 1,000."""
    currency: str | None = None
    given: int = 0
    """How many times the data had been divided by 1,000 already."""

    @classmethod
    def like(cls, size: float) -> Self:
        """Unscaled, with the decimals that suit an amount of that size."""
        return cls(decimals_for(size))

    @classmethod
    def fitting(
        cls, amounts: Iterable[float], size: float, digits: int, currency: str | None, given: int
    ) -> Self:
        """The smallest in which none of `amounts` has more `digits`. `size` is the reserve's."""
        largest = max(map(abs, amounts), default=0.0)
        thousands = 0
        while largest >= 10**digits - 1 and thousands < _MOST_THOUSANDS:
            largest, size, thousands = largest / 1000, size / 1000, thousands + 1
        spare = digits - len(f"{largest:.0f}")
        return cls(max(0, min(decimals_for(size), spare)), thousands, currency, given)

    @property
    def words(self) -> str:
        """Such as `thousands of EUR`."""
        currency = self.currency or (None if self.given else "the triangles' own units")
        return in_scale(currency, self.thousands + self.given) or ""

    def style(self, kind: Kind, decimals: int | None = None) -> tuple[bool, int, bool]:
        """For a figure of that kind: whether thousands are marked, its decimals, and if it is %."""
        places = _DECIMALS.get(kind, self.decimals) if decimals is None else decimals
        return kind in ("amount", "change", "count", "number"), places, kind in ("percent", "fine")

    def __call__(self, value: float, kind: Kind = "amount", decimals: int | None = None) -> str:
        """The figure as text."""
        grouped, places, percent = self.style(kind, decimals)
        scaled = value / 1000**self.thousands if kind in ("amount", "change") else value
        sign = "+" if kind == "change" and value else ""
        return format(scaled, f"{sign}z{',' if grouped else ''}.{places}{'%' if percent else 'f'}")

"""The unit in which a page shows its amounts. The cells hold them in full."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

from rjres.reports.measures import in_scale
from rjres.reports.terminal import decimals_for
from rjres.reports.workbook.sheets import amount_format

_MOST_THOUSANDS = 3
"""With data in millions, this reaches the last of `SCALES`."""


@dataclass(frozen=True)
class DisplayUnit:
    """How amounts are scaled and rounded for display."""

    thousands: int
    """How many times an amount is divided by 1,000."""
    decimals: int
    currency: str | None
    given: int = 0
    """How many times the data had been divided by 1,000 already."""

    @classmethod
    def fitting(
        cls,
        amounts: Iterable[float | None],
        size: float,
        digits: int,
        currency: str | None,
        given: int,
    ) -> Self:
        """The smallest in which no amount has more digits. `size` is that of the reserve."""
        largest = max((abs(amount) for amount in amounts if amount), default=0.0)
        thousands = 0
        while largest >= 10**digits - 1 and thousands < _MOST_THOUSANDS:
            largest, size, thousands = largest / 1000, size / 1000, thousands + 1
        spare = digits - len(f"{largest:.0f}")
        return cls(thousands, max(0, min(decimals_for(size), spare)), currency, given)

    @property
    def number_format(self) -> str:
        return amount_format(self.decimals) + "," * self.thousands

    @property
    def words(self) -> str:
        """Such as `thousands of EUR`."""
        currency = self.currency or (None if self.given else "the triangles' own units")
        return in_scale(currency, self.thousands + self.given) or ""

    def __call__(self, amount: float, sign: str = "") -> str:
        """The amount as text. With a `sign` of +, a rise is marked."""
        return format(amount / 1000**self.thousands, f"{sign}z,.{self.decimals}f")

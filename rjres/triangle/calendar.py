"""Where a triangle's rows and columns lie in time."""

from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import Self

from rjres.triangle.periods import first_day, month_of


@dataclass(frozen=True)
class Calendar:
    """Period lengths in months (12, 6, 3 or 1), and dates where the labels give them."""

    origin_months: int = 12
    development_months: int = 12
    """Never longer than an origin period."""
    first_age_months: int = 12
    """An origin's age at the end of the first column: 9 for ages 9, 21, 33."""
    start: date | None = None
    """The first day of the first origin period."""
    valuation_date: date | None = None
    """The last day of the latest diagonal."""

    @property
    def periods_per_year(self) -> int:
        """Development periods in a year."""
        return 12 // self.development_months

    @property
    def periods_per_origin(self) -> int:
        """Development periods in an origin period."""
        return self.origin_months // self.development_months

    def earlier(self, periods: int) -> Self:
        """The same calendar, valued that many development periods before."""
        if self.valuation_date is None or periods == 0:
            return self
        following = 12 * self.valuation_date.year + self.valuation_date.month
        year, month = divmod(following - periods * self.development_months, 12)
        return replace(self, valuation_date=date(year, month + 1, 1) - timedelta(days=1))

    def from_origin(self, row: int) -> Self:
        """The same calendar, for a triangle that starts with this row."""
        if self.start is None:
            return self
        return replace(self, start=first_day(month_of(self.start) + row * self.origin_months))

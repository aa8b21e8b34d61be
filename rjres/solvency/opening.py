"""The last close's figures, rolled forward to today without any refit."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from rjres.adjustments.loss_run_off import LargeLossRunOff
from rjres.arrays import Floats
from rjres.results.figures import Quantiles
from rjres.results.movement import Restatement
from rjres.solvency.discounting import Schedule, discount_factors
from rjres.solvency.settings import SolvencyAssumptions


@dataclass(frozen=True, kw_only=True)
class EarlierOrigin:
    """An origin of both closes. Its amounts are undiscounted and without expenses."""

    row: int
    """In today's triangle."""
    earned: float
    """At the last close, as is `ultimate`."""
    ultimate: float
    expected: float
    """The payments expected between the closes."""
    remaining: float
    """The reserve expected to be left today."""
    actual: float
    unseen: float = 0.0
    """The part of `expected` that falls past today's last column, so is not in `actual`."""
    quantiles: Quantiles | None = None
    """Of the payments between the closes."""
    large: LargeLossRunOff = LargeLossRunOff()  # noqa: RUF009


@dataclass(frozen=True, kw_only=True)
class Opening:
    """What the movement needs of one segment's last close. A new segment has only a date."""

    valuation_date: date | None
    is_new: bool = False
    best_estimate: float = 0.0
    claims: tuple[float, ...] = ()
    """Expected by payment period."""
    periods_per_year: int = 1
    months: int = 0
    """Between the closes."""
    assumptions: SolvencyAssumptions = SolvencyAssumptions()  # noqa: RUF009
    rate: float | None = None
    var_995: float | None = None
    quantiles: Quantiles | None = None
    """Of all payments between the closes."""
    origins: tuple[EarlierOrigin, ...] = ()
    restated: tuple[Restatement, ...] = ()
    notes: tuple[str, ...] = ()

    def rolled_factors(self, years: Floats) -> Floats:
        """Discount factors from today, at the last close's forward rates."""
        curve, elapsed = self.assumptions.curve, np.array([self.months / 12])
        return discount_factors(curve, elapsed + years) / discount_factors(curve, elapsed)

    def expected(self) -> tuple[float, float]:
        """With expenses: what was to be paid between the closes, and today's value of the rest."""
        schedule = Schedule(np.array(self.claims), self.periods_per_year, self.assumptions)
        gone = shares_elapsed(len(self.claims), self.periods_per_year, self.months)
        # What is left of a period that is under way is paid in the middle of what is left of it.
        delay = gone / 2 if self.assumptions.timing == "mid_period" else 0.0
        years = np.maximum(schedule.times + delay / self.periods_per_year - self.months / 12, 0)
        amounts = schedule.claims * (1 + self.assumptions.expense_loading)
        return float(amounts @ gone), float(amounts * (1 - gone) @ self.rolled_factors(years))


def shares_elapsed(periods: int, periods_per_year: int, months: int) -> Floats:
    """How much of each payment period has gone by after that many months."""
    return np.clip(months * periods_per_year / 12 - np.arange(periods), 0, 1)

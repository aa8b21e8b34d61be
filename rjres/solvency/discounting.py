"""Payment times, discount factors and the run-off of the best estimate."""

from dataclasses import dataclass

import numpy as np

from rjres.arrays import Floats, Ints
from rjres.solvency.settings import SolvencyAssumptions, SpotCurve


def discount_factors(curve: SpotCurve | None, years: Floats) -> Floats:
    """(1 + r)^-t, with constant forward rates between maturities and the last spot rate after."""
    if curve is None:
        return np.ones_like(years)
    maturities, forces = np.array(curve.maturities), np.log1p(curve.rates)
    inside = np.interp(years, [0, *maturities], [0, *(maturities * forces)])
    return np.exp(-np.where(years > maturities[-1], years * forces[-1], inside))


@dataclass(frozen=True)
class Schedule:
    """Expected claims by future development period, and when they are paid."""

    claims: Floats
    periods_per_year: int
    assumptions: SolvencyAssumptions
    gross: Floats | None = None
    """The claims before reinsurance, where `claims` are net of it."""

    @property
    def times(self) -> Floats:
        """Years from the valuation date."""
        offset = 0.5 if self.assumptions.timing == "mid_period" else 1.0
        return (np.arange(len(self.claims)) + offset) / self.periods_per_year

    @property
    def years(self) -> Ints:
        """Each period's future year, from 0."""
        return np.arange(len(self.claims)) // self.periods_per_year

    @property
    def factors(self) -> Floats:
        return discount_factors(self.assumptions.curve, self.times)

    @property
    def weights(self) -> Floats:
        """What a unit of each period's gross claims adds to the best estimate."""
        return self.factors * (1 + self.assumptions.expense_loading)

    @property
    def expenses(self) -> Floats:
        """The insurer handles every claim, and a reinsurer pays for none of that: Article 41(3)."""
        handled = self.claims if self.gross is None else self.gross
        return handled * self.assumptions.expense_loading

    @property
    def present_values(self) -> Floats:
        return (self.claims + self.expenses) * self.factors

    def rate_risk(self, amounts: Floats) -> float:
        """Their present value times its modified duration: Σ t × amount × D(t) / (1 + r(t))."""
        times = self.times
        return float((times * self.factors ** (1 + 1 / times)) @ amounts)

    def yearly(self, amounts: Floats) -> Floats:
        return np.bincount(self.years, amounts).astype(np.float64)

    def run_off(self, yearly_values: Floats) -> Floats:
        """What is left of these present values at the start of each year, valued at that time."""
        starts = np.arange(len(yearly_values), dtype=np.float64)
        return yearly_values[::-1].cumsum()[::-1] / discount_factors(self.assumptions.curve, starts)

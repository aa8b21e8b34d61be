"""A segment's premium provision, by cash flows: Articles 36 and 41(4)."""

from dataclasses import dataclass

import numpy as np

from rjres.adjustments.premium_keys import Unexpired
from rjres.arrays import Floats
from rjres.results.balance_sheet import PremiumCashFlow, PremiumProvision
from rjres.solvency.balance_sheet.default import default_adjustment
from rjres.solvency.discounting import Schedule


@dataclass(frozen=True)
class Cover:
    """The expected cash flows of a segment's unexpired cover, by future development period."""

    keys: Unexpired
    loss_ratio: float | None
    schedule: Schedule
    """Of the gross claims."""
    by_occurrence: Floats
    """The future years in which the claims occur × periods: their shares."""
    ceded_share: float | None
    quota_share: float = 0.0
    """The part of `ceded_share` that is proportional."""
    unceded: float = 0.0
    """The share of the claims that is a load which no treaty bears."""

    @property
    def share_recovered(self) -> float:
        return (self.ceded_share or 0.0) * (1 - self.unceded)

    @property
    def earning(self) -> Floats:
        """Each period's share of the cover. Future premium comes in as it is earned."""
        ends = np.arange(len(self.schedule.claims) + 1) * 12 / self.schedule.periods_per_year
        return np.diff(np.minimum(ends / self.keys.months, 1))

    @property
    def earned(self) -> Floats:
        return (self.keys.unearned_premium + self.keys.future_premium) * self.earning

    @property
    def premiums(self) -> Floats:
        return self.keys.future_premium * self.earning

    @property
    def expenses(self) -> Floats:
        """Claims handling, administration and acquisition. None of them is ceded."""
        acquisition = self.keys.acquisition_ratio * self.premiums
        return self.schedule.expenses + self.keys.expense_ratio * self.earned + acquisition

    @property
    def ceded_claims(self) -> Floats:
        return self.share_recovered * self.schedule.claims

    @property
    def ceded_premiums(self) -> Floats:
        if self.keys.reinsurance_premium is None:
            return (self.ceded_share or 0.0) * self.premiums
        return self.quota_share * self.premiums + self.keys.reinsurance_premium * self.earning


def premium_provision(
    cover: Cover, default_probability: float | None, notes: tuple[str, ...]
) -> PremiumProvision:
    """The record of the cover's cash flows and their present values."""
    schedule, factors = cover.schedule, cover.schedule.factors
    flows = {
        "claims": schedule.claims,
        "expenses": cover.expenses,
        "premiums": cover.premiums,
        "ceded_claims": cover.ceded_claims,
        "ceded_premiums": cover.ceded_premiums,
    }
    claims, expenses, premiums = (float(x @ factors) for x in list(flows.values())[:3])
    ceded, adjustment = cover.ceded_claims - cover.ceded_premiums, None
    if cover.ceded_share is not None and default_probability is not None:
        adjustment = default_adjustment(default_probability, ceded, schedule)
    flows |= {"time": schedule.times, "discount_factor": factors}
    return PremiumProvision(
        best_estimate=claims + expenses - premiums,
        claims=claims,
        expenses=expenses,
        premiums=premiums,
        unearned_premium=cover.keys.unearned_premium,
        future_premium=cover.keys.future_premium,
        loss_ratio=cover.loss_ratio,
        ceded_share=cover.ceded_share,
        ceded_best_estimate=None if cover.ceded_share is None else float(ceded @ factors),
        default_adjustment=adjustment,
        cash_flows=tuple(
            PremiumCashFlow(
                period=k + 1, year=year + 1, **{n: float(x[k]) for n, x in flows.items()}
            )
            for k, year in enumerate(schedule.years.tolist())
        ),
        notes=notes,
    )

"""A segment's keys for its unexpired cover, its premium volume and its reinsurer's credit."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from rjres.schema import NUMERIC, NonNegative, Share, SpecBlock


class Unexpired(SpecBlock):
    """The cover that has yet to run at the valuation date, gross of reinsurance."""

    unearned_premium: NonNegative
    """Before acquisition costs. 0 says that no cover is left."""
    future_premium: NonNegative = 0.0
    """Still to come within the contract boundary, for cover that unearned_premium leaves out."""
    loss_ratio: Annotated[float, Field(ge=0, le=5), NUMERIC] | None = None
    """Undiscounted claims over both premiums, after salvage and with any load: 0.65 for 65%.
    Underwriting years may leave it out, and then take the model's unearned claims."""
    expense_ratio: Share = 0.0
    """Administration over both premiums. Claims handling is solvency.expense_loading's."""
    acquisition_ratio: Share = 0.0
    """Commission over future_premium."""
    months: Annotated[int, Field(ge=1, le=600), NUMERIC] = 12
    """The time over which both premiums are earned, evenly."""
    ceded_share: Share | None = None
    """The reinsurers' share of these claims. By default it follows the segment's treaties."""
    reinsurance_premium: NonNegative | None = None
    """Still to be paid for non-proportional cover, on top of the quota share's part of
    future_premium. By default, the reinsurers take ceded_share of future_premium in all."""


class Premiums(SpecBlock):
    """Earned premium, for premium risk and operational risk under solvency.risks: all."""

    next_year: NonNegative
    """Net of reinsurance, in the next 12 months."""
    last_year: NonNegative
    """Net of reinsurance, in the last 12 months."""
    later: NonNegative | None = None
    """The present value of the net premium that Article 116(3) counts after the next 12 months.
    By default, that of unexpired."""
    gross_last_year: NonNegative | None = None
    """Before reinsurance. By default, last_year before the quota share."""
    gross_year_before: NonNegative | None = None
    """Before reinsurance, in the 12 months before those. Growth over 20% adds to the capital."""

    @model_validator(mode="after")
    def _gross_covers_net(self) -> Self:
        if self.gross_last_year is not None and self.gross_last_year < self.last_year:
            raise ValueError("gross_last_year is below last_year, which is net of reinsurance")
        return self


class PremiumKeys(SpecBlock):
    unexpired: Unexpired | None = None
    premiums: Premiums | None = None


class CreditKeys(SpecBlock):
    credit_quality: Annotated[int, Field(ge=0, le=6), NUMERIC] | None = None
    """The reinsurer's credit quality step, from 0 (best) to 6."""
    default_probability: Annotated[float, Field(gt=0, le=0.5), NUMERIC] | None = None
    """Its chance of default within a year, in place of a step: 0.005 for 0.5%."""

    @model_validator(mode="after")
    def _one_measure(self) -> Self:
        if self.credit_quality is not None and self.default_probability is not None:
            raise ValueError("give either credit_quality or default_probability")
        return self

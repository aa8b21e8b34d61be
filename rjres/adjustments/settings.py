"""The spec's keys for exposure, inflation, judgement and reinsurance."""

from dataclasses import dataclass, field
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from rjres.schema import NUMERIC, Label, NonNegative, Positive, Share, SpecBlock


def _given(reason: str) -> str:
    if not reason.strip():
        raise ValueError("say why, in a few words")
    return reason


Reason = Annotated[Label, AfterValidator(_given)]
# Bounded so that a percentage written as 8, and not 0.08, is refused.
Rate = Annotated[float, Field(gt=-0.5, lt=1), NUMERIC]
PremiumBasis = Literal["whole", "to_date"]
Rates = Rate | Annotated[dict[Label, Rate], Field(min_length=1)]


class Inflation(SpecBlock):
    """Claims inflation: each a yearly rate such as 0.03, or rates by calendar year."""

    past: Rates | None = None
    """What the triangle holds. By default it is estimated from the premium."""
    future: Rates
    """What is to come. The last year given holds for all later ones."""


class LargeLoss(SpecBlock):
    """A claim that is taken out of the fit and reserved by hand."""

    origin: Label
    development: Label | None = None
    """The period in which `paid` was paid."""
    paid: NonNegative = 0.0
    """Leaves that cell before the fit, and still counts as paid."""
    reserve: NonNegative = 0.0
    """Is added to the origin's future payments."""
    reason: Reason

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if not (self.paid or self.reserve):
            raise ValueError("give an amount for paid, for reserve or for both")
        if self.paid and self.development is None:
            raise ValueError("paid needs the development period in which it was paid")
        return self


class Selection(SpecBlock):
    """The actuary's own figure for one origin: an ultimate, or a method and its loss ratio."""

    ultimate: NonNegative | None = None
    """Paid to date plus the reserve, with the tail and any large losses."""
    method: Literal["bornhuetter_ferguson"] | None = None
    loss_ratio: Annotated[float, Field(ge=0, le=10), NUMERIC] | None = None
    """As a share of premium: 0.85 for 85%."""
    reason: Reason

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        by_method = self.ultimate is None
        if (self.method is not None) != by_method or (self.loss_ratio is not None) != by_method:
            raise ValueError(
                "give either an ultimate, or method: bornhuetter_ferguson and a loss_ratio"
            )
        return self


class AdverseDevelopment(SpecBlock):
    """A cover on the undiscounted run-off that the quota share leaves."""

    attachment: NonNegative
    """The payments from the valuation date at which recoveries start."""
    limit: Positive
    """The most that it pays."""


class Reinsurance(SpecBlock):
    """Treaties that a triangle can price. Per-claim excess of loss cannot be derived from one."""

    quota_share: Share | Annotated[dict[Label, Share], Field(min_length=1)] | None = None
    """The share ceded: one figure, or by origin. An origin that is left out cedes nothing."""
    adverse_development: AdverseDevelopment | None = None

    @model_validator(mode="before")
    @classmethod
    def _not_per_claim(cls, given: object) -> object:
        if isinstance(given, dict) and {"excess_of_loss", "xl", "xol"} & set(given):
            raise ValueError(
                "per-claim excess of loss cannot be derived from a triangle, which holds no "
                "single claims. Run a triangle that is net of it as the segment"
            )
        return given

    @model_validator(mode="after")
    def _has_a_treaty(self) -> Self:
        if self.quota_share is None and self.adverse_development is None:
            raise ValueError("give a quota_share, an adverse_development cover or both")
        return self


class Ifrs17(SpecBlock):
    """The risk adjustment for non-financial risk."""

    confidence: Annotated[float, Field(ge=0.5, lt=1), NUMERIC]
    """Its confidence level: 0.75 for 75%."""


@dataclass(frozen=True, kw_only=True)
class CloseTerms:
    """A segment's keys that apply to whichever model is fitted."""

    inflation: Inflation | None = None
    large_losses: tuple[LargeLoss, ...] = ()
    selected: dict[str, Selection] = field(default_factory=dict)
    booked: float | None = None
    reinsurance: Reinsurance | None = None
    ifrs17: Ifrs17 | None = None
    premium_basis: PremiumBasis | None = None

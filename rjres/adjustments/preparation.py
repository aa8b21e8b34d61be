"""Gets a segment's data ready for the fit, and refuses terms that do not suit them."""

from dataclasses import dataclass, replace

from rjres.adjustments.exposure import origin_weights, whole_premium
from rjres.adjustments.inflation import Prices, at_latest_prices, prices_of
from rjres.adjustments.large_losses import without_large_losses
from rjres.adjustments.reinsurance import retained_shares
from rjres.adjustments.selections import bornhuetter_ferguson_reserves, check_selections
from rjres.adjustments.settings import CloseTerms
from rjres.arrays import Floats
from rjres.errors import InputError
from rjres.models.common.tally import Tally
from rjres.triangle import SegmentData


@dataclass(frozen=True)
class Prepared:
    """The data after each step. A step that does not apply leaves the same object."""

    whole: SegmentData
    """With the premium of whole periods."""
    attritional: SegmentData
    """Also without the large losses."""
    real: SegmentData
    """Also at the latest prices. The reported draws come from this."""
    prices: Prices | None
    ultimate_deflators: Floats | None
    """By origin: what an a priori ultimate is multiplied by, to be at the latest prices."""
    expected: dict[str, float]
    """The selected Bornhuetter-Ferguson reserves."""
    tally: Tally


def whole_periods(data: SegmentData, terms: CloseTerms) -> SegmentData:
    """The data with the premium of whole periods."""
    if data.earned is None:
        return data
    premium = whole_premium(data, terms.premium_basis)
    return replace(data, triangle=replace(data.triangle, premium=premium))


def prepare(data: SegmentData, terms: CloseTerms) -> Prepared:
    """Scale the premium to whole periods, take out large losses, then take out past inflation.

    Raises InputError for terms that name what the data lack.
    """
    whole = whole_periods(data, terms)
    attritional = without_large_losses(whole, terms.large_losses) if terms.large_losses else whole
    real, prices, deflators = attritional, None, None
    if terms.inflation is not None:
        prices = prices_of(attritional.triangle, terms.inflation)
        real, deflators = at_latest_prices(attritional, prices)
    tally = Tally(
        origin_weights=origin_weights(data),
        period_weights=prices.future if prices else None,
        retained=retained_shares(data.triangle, terms.reinsurance) if terms.reinsurance else None,
    )
    expected = bornhuetter_ferguson_reserves(attritional, terms.selected)
    return Prepared(whole, attritional, real, prices, deflators, expected, tally)


def check_terms(data: SegmentData, terms: CloseTerms, no_provision: str | None = None) -> None:
    """Raise InputError, before any sampling, for terms that cannot be applied.

    `no_provision` says why these claims give no provision even if they are paid ones.
    """
    for key in ("booked", "reinsurance"):
        if no_provision and getattr(terms, key) is not None:
            raise InputError(f"{key} needs a provision, so remove it. {no_provision}")
    if data.measure != "paid":
        keys = ("booked", "reinsurance", "inflation")
        for key in (key for key in keys if getattr(terms, key) is not None):
            raise InputError(
                f"{key} needs paid claims, and the triangle's measure is {data.measure}. Give the "
                f"paid claims as the triangle, or remove {key}."
            )
    if terms.premium_basis and data.triangle.premium is None:
        raise InputError(
            "premium_basis needs a premium. Name its column in triangle.premium, or remove it."
        )
    check_selections(data.triangle, terms.selected)
    prepare(data, terms)

"""Gets a segment's data ready for the fit, and refuses terms that do not suit them."""

from rjres.adjustments.exposure import origin_weights, whole_periods
from rjres.adjustments.protocol import Prepared
from rjres.adjustments.registry import ADJUSTERS
from rjres.adjustments.reinsurance import protected_origins, retained_shares
from rjres.adjustments.terms import CloseTerms
from rjres.errors import InputError
from rjres.models.common.tally import Tally
from rjres.triangle import SegmentData


def prepare(data: SegmentData, terms: CloseTerms) -> Prepared:
    """The data that are fitted. Raises InputError for terms that name what the data lack."""
    whole = whole_periods(data, terms.premium_basis)
    prepared = Prepared(whole, whole, Tally(origin_weights=origin_weights(data)))
    for adjuster in reversed(ADJUSTERS):
        if adjuster.prepare:
            prepared = adjuster.prepare(prepared, terms)
    return prepared


def check_terms(data: SegmentData, terms: CloseTerms, no_provision: str | None = None) -> None:
    """Raise InputError, before any sampling, for terms that cannot be applied.

    `no_provision` says why these claims give no provision even if they are paid ones.
    """
    for key in ("booked", "reinsurance"):
        if no_provision and getattr(terms, key) is not None:
            raise InputError(f"{key} needs a provision, so remove it. {no_provision}")
    for key in ("booked", "reinsurance", "inflation"):
        if data.measure != "paid" and getattr(terms, key) is not None:
            raise InputError(
                f"{key} needs paid claims, and the triangle's measure is {data.measure}. Give the "
                f"paid claims as the triangle, or remove {key}."
            )
    prepared = prepare(data, terms)
    for adjuster in ADJUSTERS:
        if adjuster.check:
            adjuster.check(prepared, terms)
    if terms.reinsurance:
        retained_shares(data.triangle, terms.reinsurance)
        protected_origins(data.triangle, terms.reinsurance)

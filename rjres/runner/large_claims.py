"""Puts the claims that pass a segment's threshold into its terms."""

from rjres.adjustments.large_threshold import FoundClaim, Threshold
from rjres.adjustments.terms import CloseTerms
from rjres.cautions import Caution
from rjres.errors import InputError
from rjres.files.reader import Reading
from rjres.models.settings import Priors
from rjres.text import amount, listing

_MOST_LARGE = 0.9
"""Of all payments. The other claims measure the exposure, so enough of them must be left."""


def with_large_claims(
    terms: CloseTerms, reading: Reading, priors: Priors
) -> tuple[CloseTerms, list[Caution]]:
    """The terms as they are stored, and their warnings. Raises InputError."""
    given, triangle = terms.large_losses, reading.triangle
    if not isinstance(given, Threshold):
        return terms, []
    if given.claims:
        raise InputError("large_losses has the unknown key claims. Remove it.")
    assert reading.claims_above is not None
    try:
        histories = reading.claims_above(given.threshold)
    except InputError as error:
        raise InputError(f"large_losses.threshold needs single claims. {error}") from None
    claims = []
    for each in histories:
        seen, held = triangle.elapsed[each.row], each.case_reserves
        claims.append(
            FoundClaim(
                number=each.number,
                origin=triangle.origins[each.row],
                paid=each.paid[:seen].tolist(),
                case_reserves=None if held is None else held[:seen].tolist(),
            )
        )
    found = given.keeping(tuple(claims))
    paid, whole = sum(sum(claim.paid) for claim in found.claims), triangle.latest.sum()
    if paid > _MOST_LARGE * whole:
        raise InputError(
            f"the claims above large_losses.threshold have paid {amount(paid)} of {amount(whole)}, "
            "which leaves too little to fit. Raise it: it is in the units of the list."
        )
    cautions = []
    if not given.ibnr:
        left = "their later payments" if reading.reported is None else "their development"
        text = (
            f"With ibnr: false, nothing is held for the claims that will pass "
            f"{amount(given.threshold)} later, nor, for those that have, for {left}. The reserve "
            "is too low unless you hold that elsewhere."
        )
        cautions.append(Caution(text, "large_claims"))
    keys = [f"selected {key}" for key, x in terms.selected.items() if x.loss_ratio is not None]
    if keys := keys + (["priors.loss_ratio"] if priors.loss_ratio is not None else []):
        text = (
            f"The loss ratio of {listing(keys)} is taken as that of the claims below "
            f"{amount(given.threshold)}, and the large claims are added on top. A ratio for all "
            "claims, such as a plan's, counts them twice: take their share out of it."
        )
        cautions.append(Caution(text, "large_claims_loss_ratio"))
    return terms.model_copy(update={"large_losses": found}), cautions

"""The record of the claims that a segment's threshold found."""

from rjres.adjustments.large_threshold import Threshold
from rjres.adjustments.protocol import Reserving
from rjres.results.large_claims import LargeClaim, LargeClaims
from rjres.spec.job import SegmentJob


def large_claims_of(job: SegmentJob, reserving: Reserving) -> LargeClaims | None:
    """None without a threshold."""
    terms, triangle = job.terms.large_losses, job.triangle
    if not isinstance(terms, Threshold):
        return None
    claims = (
        LargeClaim(
            number=claim.number,
            origin=claim.origin,
            passed=triangle.developments[claim.passes(terms.threshold) or 0],
            paid=sum(claim.paid),
            case_reserve=claim.history(triangle).outstanding if claim.case_reserves else None,
        )
        for claim in terms.claims
    )
    return LargeClaims(threshold=terms.threshold, claims=tuple(claims), ibnr=reserving.large_ibnr)

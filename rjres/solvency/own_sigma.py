"""The undertaking's own reserve sigma: method 2 of Annex XVII."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from rjres.errors import NotApplicableError
from rjres.models.classical.mack import mack
from rjres.results.classical import Mack
from rjres.solvency.lines import FEWEST_YEARS
from rjres.solvency.settings import OwnSigma
from rjres.text import listing
from rjres.triangle import SegmentData, Triangle

_UNDERWRITING = "The regulation defines it on accident years, and these are underwriting years."


def own_sigma(triangle: Triangle, errors: Mack) -> OwnSigma:
    """Merz and Wüthrich's error over the undiscounted chain-ladder reserve."""
    if reason := unmet_condition(triangle):
        return OwnSigma(reason=reason)
    if errors.one_year_sd is None or errors.mean is None:
        return OwnSigma(reason=f"It needs Merz and Wüthrich's error. {errors.reason}")
    if errors.mean <= 0:
        return OwnSigma(reason="It needs a positive chain-ladder reserve.")
    return OwnSigma(errors.one_year_sd / errors.mean, _accident_years(triangle))


def shared_sigma(members: Mapping[str, SegmentData], rates: Sequence[float]) -> OwnSigma | None:
    """One sigma for all the segments in one segment of Annex II or XIV, in one currency.

    None for a lone segment of accident years, whose own triangle gives it.
    """
    if any(data.origin_basis == "underwriting" for data in members.values()):
        return OwnSigma(reason=_UNDERWRITING)
    if len(members) == 1:
        return None
    names = tuple(sorted(members))
    try:
        total = _added([data.triangle for data in members.values()], rates)
    except NotApplicableError as error:
        return OwnSigma(reason=f"It needs the data of {listing(names)} added up. {error}")
    longest = max(members.values(), key=lambda data: data.triangle.shape[0])
    try:
        errors = mack(total, longest.earned)
    except NotApplicableError as error:
        errors = Mack(reason=str(error))
    return replace(own_sigma(total, errors), pooled=names)


def _added(triangles: Sequence[Triangle], rates: Sequence[float]) -> Triangle:
    """A book that is younger, or that stops at an earlier column, adds nothing beyond its cells."""
    longest = max(triangles, key=lambda triangle: triangle.shape[0])
    shape = longest.shape[0], max(triangle.shape[1] for triangle in triangles)
    increments = np.zeros(shape)
    observed, excluded, lumped = np.zeros((3, *shape), dtype=bool)
    for triangle, rate in zip(triangles, rates, strict=True):
        rows, columns = triangle.shape
        calendar = replace(triangle.calendar, start=longest.calendar.start)
        if calendar != longest.calendar or triangle.origins != longest.origins[-rows:]:
            raise NotApplicableError("Their origins or valuation dates differ.")
        place = np.s_[-rows:, :columns]
        increments[place] += rate * triangle.increments
        observed[place] |= triangle.observed
        excluded[place] |= triangle.excluded
        lumped[place] |= triangle.lumped
    developments = max((triangle.developments for triangle in triangles), key=len)
    return Triangle(
        longest.origins, developments, increments, observed, excluded, lumped, longest.calendar
    )


def unmet_condition(triangle: Triangle) -> str | None:
    """Why the regulation does not allow an undertaking-specific sigma on this triangle."""
    calendar = triangle.calendar
    origins, columns = triangle.shape
    if calendar.origin_months != 12 or calendar.development_months != 12:
        return "The regulation defines it on annual data. Read the triangle at an annual grain."
    if min(_accident_years(triangle), columns) < FEWEST_YEARS:
        return "It needs five consecutive accident years with claims, and five development years."
    if columns > origins:
        return "The regulation allows no more development years than accident years."
    return None


def _accident_years(triangle: Triangle) -> int:
    """The longest run of consecutive origins with an amount that was not excluded."""
    longest = run = 0
    for has_claims in ((triangle.increments != 0) & ~triangle.excluded).any(axis=1):
        run = run + 1 if has_claims else 0
        longest = max(longest, run)
    return longest

"""Each classical method's reserve by origin, as a selection takes it.

They run to the last column, on the claims without the large losses, and for the earned share.
"""

from dataclasses import dataclass

import numpy as np

from rjres.adjustments.own_factors import Factors, link_choice
from rjres.adjustments.protocol import Prepared
from rjres.adjustments.selection_keys import ON_REPORTED, WITH_LOSS_RATIO, WITH_PREMIUM, Method
from rjres.arrays import Floats, Mask
from rjres.errors import NotApplicableError
from rjres.models.classical.chain_ladder import Ladder, fit_ladder
from rjres.models.classical.earned import earned_reserves, shares_of
from rjres.models.classical.expected_loss import cape_cod, unpaid_shares
from rjres.triangle import SegmentData, Triangle


@dataclass(frozen=True)
class Projection:
    """One method's figures."""

    reserves: Floats
    """By origin; NaN where it lacks what it needs."""
    factors: Floats | None = None
    loss_ratio: float | None = None
    """Cape Cod's."""


def project(
    prepared: Prepared, method: Method, factors: Factors | None, a_priori: Floats
) -> Projection:
    """`a_priori` is each origin's premium × loss ratio. Raises NotApplicableError.

    With inflation, a method that is given a loss ratio takes the amounts as they were paid. The
    others work at the latest prices, and their reserves are then inflated.
    """
    data = prepared.attritional if method in WITH_LOSS_RATIO else prepared.fitted
    paid, earned, is_reported = data.triangle, data.earned, method in ON_REPORTED
    if method in WITH_PREMIUM and paid.premium is None:
        raise NotApplicableError(
            "It needs a premium. Name its column in triangle.premium, or give the amounts in "
            "priors.premium."
        )
    if method == "loss_ratio":
        return Projection(np.maximum(a_priori * shares_of(paid, earned) - paid.latest, 0))
    triangle = _reported(data) if is_reported else paid
    choice = link_choice(triangle, factors, is_reported)
    ladder, ratio = fit_ladder(triangle, choice), None
    # Nothing is known of an origin that has paid, and that the reported claims leave out.
    cases = np.where((triangle.elapsed == 0) & (paid.latest != 0), np.nan, triangle.latest)
    cases -= paid.latest
    if method in WITH_LOSS_RATIO:
        to_come = unpaid_shares(triangle, earned, choice)
        reserves = cases + np.where(to_come == 0, 0.0, a_priori * to_come)
    elif method == "chain_ladder":
        whole = (_increments(ladder) * _prices(prepared)).sum(axis=1)
        reserves = earned_reserves(prepared.attritional.triangle, whole, earned)
    elif method == "cape_cod":
        found = cape_cod(paid, earned, choice)
        reserves = np.array([row.mean for row in found.by_origin]) * _inflators(prepared, factors)
        ratio = found.loss_ratio
    else:
        reserves = cases + earned_reserves(triangle, ladder.reserves, earned)
        reserves *= _inflators(prepared, None)
    return Projection(reserves, ladder.factors, ratio)


def without_a_start(data: SegmentData, method: Method) -> Mask:
    """The origins that a chain ladder would give nothing, only because they hold nothing yet."""
    triangle = {"chain_ladder": data.triangle, "reported_chain_ladder": data.reported}.get(method)
    if triangle is None:
        return np.zeros(data.triangle.shape[0], dtype=bool)
    holds = triangle.increments.any(axis=1) | data.triangle.increments.any(axis=1)
    return np.asarray(~holds & data.triangle.future().any(axis=1))


def _reported(data: SegmentData) -> Triangle:
    if data.reported is None:
        raise NotApplicableError("It needs reported claims. Name them in reported.")
    return data.reported


def _increments(ladder: Ladder) -> Floats:
    """Origins × steps: the payments to come."""
    return ladder.exposure * (ladder.factors - 1)


def _prices(prepared: Prepared) -> Floats:
    """Origins × steps: the price level at which each future step is paid."""
    triangle, levels = prepared.fitted.triangle, prepared.tally.period_weights
    periods = np.arange(1, triangle.shape[1]) - triangle.first_future[:, None]
    return np.ones(periods.shape) if levels is None else levels[np.maximum(periods, 0)]


def _inflators(prepared: Prepared, factors: Factors | None) -> Floats | float:
    """By origin: the mean price level of the paid chain ladder's positive payments.

    An origin that has none takes the next period's.
    """
    triangle, levels = prepared.fitted.triangle, prepared.tally.period_weights
    if levels is None:
        return 1.0
    ladder = fit_ladder(triangle, link_choice(triangle, factors, reported=False))
    # On the pattern alone, so that an origin with no payment yet has one.
    sizes = np.maximum(np.diff(np.cumprod([1.0, *ladder.factors])), 0) * ladder.ahead
    totals = sizes.sum(axis=1)
    priced = (sizes * _prices(prepared)).sum(axis=1)
    return np.divide(priced, totals, out=np.full(len(totals), levels[0]), where=totals > 0)

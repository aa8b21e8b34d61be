"""Bornhuetter and Ferguson's (1972) method, and the Cape Cod method that estimates its ratio."""

import numpy as np

from rjres.arrays import Floats, Mask
from rjres.errors import NotApplicableError
from rjres.models.classical.chain_ladder import USUAL, LinkChoice, fit_ladder
from rjres.models.classical.earned import shares_of
from rjres.results.classical import ExpectedLoss, OriginBenchmark
from rjres.text import named
from rjres.triangle import Triangle


def unpaid_shares(
    triangle: Triangle, earned: Floats | None = None, choice: LinkChoice = USUAL
) -> Floats:
    """The share of a whole origin that has occurred and is unpaid: earned − 1 / its factor.

    Only expected recoveries make it negative, never a low earned share.
    """
    paid, shares = _paid_shares(triangle, choice), shares_of(triangle, earned)
    return np.maximum(shares - paid, np.minimum(shares * (1 - paid), 0))


def _paid_shares(triangle: Triangle, choice: LinkChoice = USUAL) -> Floats:
    ladder = fit_ladder(triangle, choice)
    to_ultimate = np.where(ladder.ahead, ladder.factors, 1.0).prod(axis=1)
    if (to_ultimate <= 0).any():
        raise NotApplicableError("A cumulative development factor is zero or less.")
    return np.where(triangle.elapsed > 0, 1 / to_ultimate, 0.0)


def cape_cod(
    triangle: Triangle, earned: Floats | None = None, choice: LinkChoice = USUAL
) -> ExpectedLoss:
    """Bornhuetter-Ferguson with one loss ratio for all origins: Σ paid / Σ (premium / F).

    F is each origin's chain-ladder factor to the last column.
    """
    premium, priced = _premium(triangle)
    ratio = triangle.latest[priced].sum() / (premium * _paid_shares(triangle, choice)).sum()
    return _reserves(triangle, earned, premium * ratio, (), choice)


def bornhuetter_ferguson(
    triangle: Triangle, a_priori: Floats, earned: Floats | None = None
) -> ExpectedLoss:
    """Each origin's reserve is its a priori ultimate, once `completed`, times its unpaid share."""
    return _reserves(triangle, earned, *completed(triangle, a_priori))


def completed(triangle: Triangle, a_priori: Floats) -> tuple[Floats, tuple[str, ...]]:
    """The a priori ultimates, with a note on those that were NaN.

    Those are the premium times the chain ladder's loss ratio of the older half of the origins.
    """
    premium, priced = _premium(triangle)
    notes: tuple[str, ...] = ()
    if (lacking := np.isnan(a_priori) & priced).any():
        older = priced & (priced.cumsum() <= max(priced.sum() // 2, 1))
        ratio = (triangle.latest / _paid_shares(triangle).clip(1e-300))[older].sum()
        ratio /= premium[older].sum()
        a_priori = np.where(lacking, premium * ratio, a_priori)
        notes = (
            f"With no a priori figure for {named('origin', triangle.origins, lacking)}, it takes "
            f"the chain ladder's loss ratio of the older half of the origins, {ratio:.1%}.",
        )
    return np.nan_to_num(a_priori), notes


def _premium(triangle: Triangle) -> tuple[Floats, Mask]:
    assert triangle.premium is not None
    priced = triangle.premium > 0
    if (lacking := ~priced & triangle.increments.any(axis=1)).any() or not priced.any():
        whom = named("origin", triangle.origins, lacking if lacking.any() else ~priced)
        raise NotApplicableError(f"It needs a positive premium for {whom}.")
    return np.where(priced, triangle.premium, 0.0), priced


def _reserves(
    triangle: Triangle,
    earned: Floats | None,
    ultimates: Floats,
    notes: tuple[str, ...],
    choice: LinkChoice = USUAL,
) -> ExpectedLoss:
    reserves = ultimates * unpaid_shares(triangle, earned, choice)
    return ExpectedLoss(
        mean=float(reserves.sum()),
        by_origin=tuple(map(OriginBenchmark, triangle.origins, reserves.tolist())),
        loss_ratio=float(ultimates.sum() / _premium(triangle)[0].sum()),
        notes=notes,
    )

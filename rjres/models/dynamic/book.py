"""What the model takes from a triangle: the cells, the exposures and the unit of money."""

from dataclasses import dataclass

import numpy as np

from rjres.arrays import Floats, Mask
from rjres.errors import NotApplicableError
from rjres.text import listing
from rjres.triangle import Triangle

_FEWEST_PAYMENTS = 6
_YOUNG_MONTHS = 24
_ROUNDING = 1e-12
"""Differences of cumulative amounts can leave this share of the largest cell in a nil one."""


@dataclass(frozen=True)
class Book:
    amounts: Floats
    """The used increments over `unit`; 0 elsewhere."""
    used: Mask
    live: Mask
    """The origins that are fitted and projected."""
    unit: float
    """A rough ultimate for a year of origins."""
    exposure: Floats
    """By origin, in years of average business."""
    priced: Mask
    """The origins whose exposure is their own premium."""
    rough_rows: Floats
    rough_shares: Floats
    """With `rough_rows`, a row × column fit to the sizes of `amounts`. They add to 1."""
    warnings: tuple[str, ...]


def read_book(triangle: Triangle) -> Book:
    """Raises NotApplicableError where there is too little to learn from."""
    amounts = np.where(triangle.used, triangle.increments, 0.0)
    amounts[np.abs(amounts) <= _ROUNDING * np.abs(amounts).max()] = 0.0
    _require_development(amounts)
    premium = np.full(len(amounts), np.nan) if triangle.premium is None else triangle.premium
    live = _live_origins(triangle, premium)
    priced = live & (premium > 0)
    if 2 * priced.sum() < live.sum():
        priced = np.zeros_like(live)
    used = triangle.used & live[:, None]
    rows, shares = _rough_fit(np.abs(amounts), used)
    origin_years = triangle.calendar.origin_months / 12
    unit = float(rows[used.any(axis=1)].mean()) / origin_years
    return Book(
        amounts=amounts / unit,
        used=used,
        live=live,
        unit=unit,
        exposure=_relative_premium(premium, priced) * origin_years,
        priced=priced,
        rough_rows=rows / unit,
        rough_shares=shares,
        warnings=_warnings(triangle, live, priced),
    )


def _require_development(amounts: Floats) -> None:
    paid = amounts > 0
    if paid.sum() < _FEWEST_PAYMENTS:
        raise NotApplicableError(
            f"The dynamic model needs at least {_FEWEST_PAYMENTS} usable cells with a positive "
            f"increment, and this triangle has {paid.sum()}. Reserve the segment by other "
            "means, or merge it with another."
        )
    if paid.any(axis=0).sum() < 2 or paid.any(axis=1).sum() < 2:
        raise NotApplicableError(
            "The dynamic model needs positive increments in at least two origins and two "
            "development periods, to tell an origin's size from the pattern. Reserve the "
            "segment by other means, or merge it with another."
        )
    if amounts.sum() <= 0:
        raise NotApplicableError(
            "The usable increments add up to nothing or less, and the dynamic model takes "
            "recoveries to be the smaller part. If claims are shown as negative amounts, "
            "reverse their sign."
        )


def _live_origins(triangle: Triangle, premium: Floats) -> Mask:
    """Origins with claims or premium, and young ones whose claims may be still to come."""
    live = triangle.increments.any(axis=1) | (premium > 0)
    young = triangle.elapsed * triangle.calendar.development_months <= _YOUNG_MONTHS
    for i in range(1, len(live)):
        live[i] |= live[i - 1] and young[i] and np.isnan(premium[i])
    return live


def _relative_premium(premium: Floats, priced: Mask) -> Floats:
    if not priced.any():
        return np.ones(len(premium))
    logs = np.log(premium[priced] / premium[priced].mean())
    return np.exp(np.interp(np.arange(len(premium)), np.flatnonzero(priced), logs))


def _rough_fit(sizes: Floats, used: Mask) -> tuple[Floats, Floats]:
    """A few rounds of proportional fitting, which stay finite where the chain ladder does not."""
    shares = np.full(sizes.shape[1], 1 / sizes.shape[1])
    for _ in range(20):
        rows = _ratio(sizes.sum(axis=1), used @ shares)
        shares = _ratio(sizes.sum(axis=0), rows @ used) + 0.01 / len(shares)
        shares /= shares.sum()
    return rows, shares


def _ratio(above: Floats, below: Floats) -> Floats:
    return np.divide(above, below, out=np.zeros_like(above), where=below > 0)


def _warnings(triangle: Triangle, live: Mask, priced: Mask) -> tuple[str, ...]:
    def labels(chosen: Mask) -> str:
        return listing([triangle.origins[i] for i in np.flatnonzero(chosen)])

    found = []
    if not live.all():
        found.append(
            f"The dynamic model projects nothing for origin {labels(~live)}, with no claims and "
            "no positive premium. If business was written then, give its premium."
        )
    if triangle.premium is not None and not priced.any():
        found.append(
            "Fewer than half of the origins have a positive premium, so the dynamic model was "
            "fitted without premium."
        )
    if priced.any() and (live & ~priced).any():
        found.append(
            f"The dynamic model has no positive premium for origin {labels(live & ~priced)}, "
            "and takes the size from the claims and, loosely, from the neighbouring origins."
        )
    if not priced.any() and (assumed := live & ~triangle.increments.any(axis=1)).any():
        found.append(
            f"The dynamic model assumes that business went on in origin {labels(assumed)}, "
            "with no claims yet. If none was written, give a premium of 0 there."
        )
    return tuple(found)

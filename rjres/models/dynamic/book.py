"""What the model takes from a segment: the cells, the exposures and the unit of money."""

from dataclasses import dataclass, replace

import numpy as np

from rjres.arrays import Floats, Mask
from rjres.cautions import Remark
from rjres.errors import NotApplicableError
from rjres.models.common.apriori import a_priori_ultimates
from rjres.models.dynamic.cases import ROUNDING, Cases, case_reserves
from rjres.models.dynamic.exposure import Exposure, read_exposure
from rjres.models.settings import Priors
from rjres.text import listing
from rjres.triangle import SegmentData, Triangle

_FEWEST_PAYMENTS = 6
"""With fewer, the priors alone would set the reserve."""
_FEWEST_DEGREES = 5
"""Keeps the rough dispersion of a tiny triangle finite."""
_FEWEST_IDLE_CELLS = 3
"""One or two nil cells may be a slip in the data, and must not cancel a tail."""


@dataclass(frozen=True)
class Book:
    """Every amount is over `unit`."""

    amounts: Floats
    """The used increments; 0 elsewhere."""
    used: Mask
    cases: Cases | None
    idle_from: int
    """The column from which payments may have ceased; the number of columns if they have not."""
    live: Mask
    """The origins that are fitted and projected."""
    unit: float
    """A rough ultimate for a year of origins."""
    exposure: Floats
    """By origin, in years of average business."""
    priced: Mask
    """The origins whose exposure is their own premium."""
    a_priori: Floats
    """Ultimates; NaN where the spec gives none."""
    rough_ultimates: Floats
    rough_shares: Floats
    """The rows and columns of a row × column fit to the sizes of `amounts`. The shares add to 1."""
    rough_dispersion: float
    """Pearson's, about that fit."""
    warnings: tuple[Remark, ...]

    @property
    def idle(self) -> Mask:
        """The used cells from `idle_from` on."""
        return self.used & (np.arange(self.used.shape[1]) >= self.idle_from)


def read_book(data: SegmentData, stated: Priors) -> Book:
    """Raises NotApplicableError where there is too little to learn from."""
    triangle = data.triangle
    amounts = np.where(triangle.used, triangle.increments, 0.0)
    amounts[np.abs(amounts) <= ROUNDING * np.abs(amounts).max()] = 0.0
    _require_development(amounts)
    premium = np.full(len(amounts), np.nan) if triangle.premium is None else triangle.premium
    a_priori = a_priori_ultimates(triangle, stated)
    cases = None if data.reported is None else case_reserves(triangle, data.reported)
    claimed = np.count_nonzero(triangle.increments, axis=1) > 0
    if cases is not None:
        claimed |= cases.amounts.any(axis=1)
    live = claimed | (a_priori > 0) | (premium > 0)
    fitted = live & ~_not_begun(triangle, claimed)
    used = triangle.used & fitted[:, None]
    rows, shares = _rough_fit(np.abs(amounts), used)
    origin_years = triangle.calendar.origin_months / 12
    unit = float(rows[used.any(axis=1)].mean()) / origin_years
    exposure = read_exposure(premium, live, np.abs(amounts), used @ shares)
    if cases is not None:
        cases = replace(cases, amounts=cases.amounts / unit, used=cases.used & fitted[:, None])
    warnings = _warnings(triangle, live, exposure, a_priori > 0)
    if data.reported is not None and cases is None:
        warnings.append(
            "Reported less paid claims add up to nothing or less where both are known, so the "
            "dynamic model was fitted to paid claims alone. Reported claims should be paid claims "
            "plus case reserves."
        )
    return Book(
        amounts=amounts / unit,
        used=used,
        cases=cases,
        idle_from=_idle_from(amounts, used, cases, triangle.calendar.periods_per_year),
        live=live,
        unit=unit,
        exposure=exposure.relative * origin_years,
        priced=exposure.priced,
        a_priori=a_priori / unit,
        rough_ultimates=rows / unit,
        rough_shares=shares,
        rough_dispersion=_pearson(amounts / unit, np.outer(rows / unit, shares), used),
        warnings=tuple(warnings),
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


def _idle_from(amounts: Floats, used: Mask, cases: Cases | None, periods_per_year: int) -> int:
    """The first of the last columns that are all nil, with nothing open, for over a year."""
    columns = amounts.shape[1]
    first = int(np.flatnonzero(amounts.any(axis=0))[-1]) + 1
    if cases is not None:
        first = max(first, int(np.flatnonzero(cases.amounts.any(axis=0))[-1]) + 2)
    shown = used[:, first:].sum() >= _FEWEST_IDLE_CELLS and columns - first > periods_per_year
    return first if shown else columns


def _not_begun(triangle: Triangle, claimed: Mask) -> Mask:
    """The newest origins with no claim, at an age by which every earlier origin had paid.

    Their zeros say that nothing is recorded yet. Fitted as amounts, they would pass for wild noise
    or a collapse in the latest diagonal, and move every origin's reserve.
    """
    newest = claimed[::-1].cumsum()[::-1] == 0
    paying = triangle.increments != 0
    slowest = paying.argmax(axis=1)[paying.sum(axis=1) > 0].max()
    return newest & (triangle.elapsed > slowest)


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


def _pearson(amounts: Floats, means: Floats, used: Mask) -> float:
    degrees = used.sum() - used.any(axis=0).sum() - used.any(axis=1).sum()
    return float(_ratio((amounts - means) ** 2, means)[used].sum() / max(degrees, _FEWEST_DEGREES))


def _warnings(triangle: Triangle, live: Mask, exposure: Exposure, stated: Mask) -> list[str]:
    """`stated` origins have an a priori ultimate."""

    def labels(chosen: Mask) -> str:
        return listing([triangle.origins[i] for i in np.flatnonzero(chosen)])

    found, priced = [], exposure.priced
    if not live.all():
        found.append(
            f"The dynamic model projects nothing for origin {labels(~live)}, with no claims and "
            "no positive premium. If business was written then, give its premium."
        )
    if (wild := exposure.wild & ~stated).any():
        found.append(
            f"The premium of origin {labels(wild)} is far too small for the claims, beside the "
            "other origins', so the dynamic model does not use it. Check it."
        )
    if triangle.premium is not None and not priced.any() and not stated.all():
        found.append(
            "Fewer than half of the origins have a usable premium, so the dynamic model was "
            "fitted without premium."
        )
    if priced.any() and (unpriced := live & ~priced & ~stated & ~exposure.wild).any():
        found.append(
            f"The dynamic model has no positive premium for origin {labels(unpriced)}, "
            "and takes the size from the claims and, loosely, from the neighbouring origins."
        )
    return found

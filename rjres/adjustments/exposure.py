"""Keeps the claims that have not yet occurred out of the provision.

Delegated Regulation (EU) 2015/35, Article 36. A model projects whole origins. One that has earned
the share s has s times that ultimate, so its reserve is s × (paid + future) − paid.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from rjres.adjustments.payments import Payments
from rjres.adjustments.protocol import Adjuster, Alignment, Prepared, Reserving
from rjres.adjustments.spec_labels import by_origin
from rjres.arrays import Floats
from rjres.cautions import Caution, Remark
from rjres.errors import InputError
from rjres.models.classical.earned import shares_of
from rjres.results.adjustments import Adjustment
from rjres.schema import SpecBlock
from rjres.text import amount, named
from rjres.triangle import SegmentData, Triangle
from rjres.triangle.diagonals import cell_ends

_LEAST_WEIGHT = 1e-9
"""Stands in for a share of nothing, so that the whole origin's mean can still be read back."""
_DOUBTFUL = 0.25
"""A premium in the middle half of the way between its two readings could be either."""
_NOTABLE = 0.05
"""A smaller change of a part period's ultimate is within what its claims can show."""
_FASTEST = 4.0
"""A force of payment, by origin period, past which the series in `_timing` is too rough."""

PremiumBasis = Literal["whole", "to_date"]


class Keys(SpecBlock):
    premium_basis: PremiumBasis | None = None
    """Whether a partly earned origin's premium is that of its whole period, or earned to date."""


def elapsed_shares(triangle: Triangle) -> Floats:
    """How much of each origin period lies before the end of the latest diagonal."""
    months = triangle.calendar.origin_months
    now = cell_ends(triangle)[triangle.observed].max()
    return np.clip((now - months * np.arange(triangle.shape[0])) / months, 0, 1)


def with_earned(
    data: SegmentData, given: Mapping[str, float], measured: float | None = None
) -> tuple[SegmentData, tuple[Remark, ...]]:
    """The data with each origin's earned share, and what the user should know of it.

    `measured` is the newest origin's share of its claims, as finer data show it. Premium is earned
    with time and has no season, so it then gets a share of its own.
    """
    triangle = data.triangle
    shares, elapsed = np.ones(triangle.shape[0]), None
    if data.origin_basis == "accident":
        shares = elapsed_shares(triangle)
        if measured is not None and shares[-1] < 1:
            elapsed = float(shares[-1])
            of_premium = np.append(shares[:-1], _with_growth(triangle.premium, shares[-1]))
            of_premium = by_origin(triangle, given, "earned", of_premium)
            data, shares[-1] = replace(data, premium_earned=tuple(of_premium.tolist())), measured
    shares = by_origin(triangle, given, "earned", shares)
    if (idle := (shares == 0) & (triangle.latest != 0)).any():
        raise InputError(
            f"earned is 0 for {named('origin', triangle.origins, idle)}, which has claims. "
            "Give the share of its exposure that has run."
        )
    data = replace(data, earned=shares if (shares < 1).any() else None)
    if elapsed is not None and shares[-1] == measured:
        return data, (_seasonal(triangle.origins[-1], shares[-1], elapsed),)
    if data.origin_basis != "underwriting" or given:
        return data, ()
    text = (
        "The origins are underwriting periods, so the reserve includes claims that have not "
        "yet occurred on the youngest ones. They do not belong in a claims provision. Give the "
        f"share of each that has been earned, as in earned: {{{triangle.origins[-1]}: 0.5}}."
    )
    return data, (Caution(text, "underwriting_years"),)


def _seasonal(origin: str, measured: float, elapsed: float) -> Caution:
    return Caution(
        f"Origin {origin} is taken as {measured:.1%} earned though {elapsed:.1%} of it has run, "
        "since that share of the earlier origins' claims fell in the same months. That moves its "
        f"ultimate by {measured / elapsed - 1:+.0%}. If the book has no season or growth, set "
        f"earned: {{{origin}: {elapsed:.4g}}}.",
        "seasonal_share",
        rank="decision" if abs(measured / elapsed - 1) > _NOTABLE else "note",
    )


def _with_growth(premium: Floats | None, elapsed: float) -> float:
    """The share of a period's premium earned by then: (G^elapsed − 1) / (G − 1).

    G is the median growth of premium into each of the three origins before the newest. The first
    origin is left out, as it may have started late.
    """
    recent = np.empty(0) if premium is None else premium[1:-1][-4:]
    if len(recent) < 2 or not (recent > 0).all():
        return elapsed
    force = np.median(np.diff(np.log(recent)))
    return float(np.expm1(force * elapsed) / np.expm1(force)) if force else elapsed


def premium_shares(data: SegmentData) -> Floats:
    """The share of each origin's whole premium that has been earned."""
    if data.earned is None or data.premium_earned is None:
        return shares_of(data.triangle, data.earned)
    return np.array(data.premium_earned)


def whole_premium(data: SegmentData, basis: PremiumBasis | None) -> Floats | None:
    """Each origin's premium for its whole period. With no `basis`, its size tells which it is."""
    premium, earned = data.triangle.premium, premium_shares(data)
    if premium is None or basis == "whole":
        return premium
    to_date = earned > 0 if basis else _premium_positions(data) > 0.5
    return premium / np.where(to_date, earned, 1.0)


def whole_periods(data: SegmentData, basis: PremiumBasis | None) -> SegmentData:
    """The data with the premium of whole periods."""
    if data.earned is None:
        return data
    return replace(data, triangle=replace(data.triangle, premium=whole_premium(data, basis)))


def earned_growth(since: Alignment) -> dict[int, float]:
    """By the last close's row: today's earned share over the one it had then."""
    old, new = (shares_of(data.triangle, data.earned) for data in (since.then, since.now))
    return {was: float(new[row] / old[was]) if old[was] else 1.0 for was, row in since.rows.items()}


def premium_remarks(data: SegmentData) -> Iterator[Remark]:
    """How each partly earned origin's premium is taken, where the spec does not say."""
    positions, origins = _premium_positions(data), data.triangle.origins
    for taken, words, topic in (
        (positions > 0.5, "earned to date, and scaled up to a whole period", "premium_to_date"),
        (positions <= 0.5, "that of a whole period", "premium_whole"),
    ):
        if taken.any():
            yield Caution(
                f"The premium of {named('origin', origins, taken)} is taken as {words}, from its "
                "size beside the origin before. Set premium_basis to whole or to_date to say which "
                "it is.",
                topic,
                rank="decision" if (np.abs(positions[taken] - 0.5) < _DOUBTFUL).any() else "note",
            )


def _premium_positions(data: SegmentData) -> Floats:
    """How near each partly earned origin's premium is to one earned to date: 1, or a whole one: 0.

    It is log(P / W) / log(s), for a premium P, an earned share s, and the whole-period premium W of
    the origin before. NaN for an origin that is earned in full, or that has no premium.
    """
    premium, earned = data.triangle.premium, premium_shares(data)
    positions = np.full(data.triangle.shape[0], np.nan)
    if premium is None:
        return positions
    whole = None
    for row in np.flatnonzero(premium > 0):
        own, share = premium[row], earned[row]
        if 0 < share < 1:
            positions[row] = math.log(own / (whole or own)) / math.log(share)
        whole = own / share if positions[row] > 0.5 else own
    return positions


def origin_weights(data: SegmentData) -> Floats | None:
    """What each origin's simulated cells are multiplied by as they are added up."""
    return None if data.earned is None else np.maximum(data.earned, _LEAST_WEIGHT)


def _keep_earned(reserving: Reserving, _: Keys) -> Iterator[Adjustment]:
    """Cut each origin down to its earned part, and set the mean of the rest apart.

    With an earned share s, the mean reserve is s × (paid + future) − paid. It is floored at 0, or
    at s × future where that is negative, so that the cut itself never makes a recovery. The cells
    must have been added up with `origin_weights`, which multiplies their spread by s.
    """
    payments, data = reserving.payments, reserving.prepared.attritional
    if data.earned is None:
        return
    triangle, whole = data.triangle, payments.whole_means
    for row in np.flatnonzero((data.earned < 1) & whole.any(axis=1)).tolist():
        share, paid, future = data.earned[row], triangle.latest[row], whole[row].sum()
        reserve = max(share * (paid + future) - paid, min(share * future, 0.0))
        timing = _timing(payments, data, row, whole[row])
        payments.add(row, reserve * timing - payments.means[row])
        reserving.unearned[row] = future - reserve
        yield Adjustment(
            kind="unearned",
            origin=triangle.origins[row],
            reason="A claims provision covers only claims that have occurred.",
            description=f"Of an ultimate of {amount(paid + future)}, {share:.1%} counts.",
            effect=float(reserve - future),
        )


def _timing(payments: Payments, data: SegmentData, row: int, whole: Floats) -> Floats:
    """When the earned part of an origin is paid, as shares by column.

    Claims that have occurred are older than a whole period's, so they are paid sooner. With time t
    in origin periods, and claims that occur evenly:

    1. By t, a whole origin has had e = min(t, 1) of its claims, aged t − e/2 on average. The share
       of them that is unpaid is u(t) = 1 − paid(t) / (e × ultimate).
    2. That share falls about exponentially with age, at a force μ = −d log u / d age. So over ages
       spread across e, its mean exceeds its value at the mean age by about (μe)² / 24 in logs.
       Taking μ² (e² − s²) / 24 off log u gives it for claims spread across the elapsed share s.
    3. The claims that have occurred are aged t − s/2, where log u is interpolated. Each column's
       share is its part of the fall in u.

    An underwriting period, or one that has elapsed in full, keeps the model's timing.
    """
    triangle, first = data.triangle, payments.first(row)
    calendar, elapsed = triangle.calendar, elapsed_shares(triangle)[row]
    if data.origin_basis == "accident" and elapsed < 1 and 0 < first < len(whole):
        months = calendar.first_age_months + calendar.development_months * np.arange(len(whole))
        times = months[first - 1 :] / calendar.origin_months
        occurred = np.minimum(times, 1)
        paid = triangle.latest[row] + whole[first - 1 :].cumsum()
        unpaid = np.minimum.accumulate(1 - paid / occurred / (paid[-1] or 1.0))
        if paid[-1] > 0 and unpaid[0] > 0:
            logs = np.log(np.maximum(unpaid, _LEAST_WEIGHT * unpaid[0]))
            ages = times - occurred / 2
            force = np.minimum(-np.gradient(logs, ages), _FASTEST)
            logs = np.minimum.accumulate(logs - force**2 * (occurred**2 - elapsed**2) / 24)
            left = np.exp(np.interp(times - elapsed / 2, ages, logs))
            return np.concatenate([np.zeros(first), -np.diff(left) / (left[0] - left[-1])])
    return payments.timing(row)


def _check(prepared: Prepared, terms: Keys) -> None:
    if terms.premium_basis and prepared.whole.triangle.premium is None:
        raise InputError(
            "premium_basis needs a premium. Name its column in triangle.premium, or remove it."
        )


def _carry(before: Keys, now: Keys, since: Alignment) -> dict[str, Any]:
    """The key describes today's premium, and is no assumption."""
    return {"premium_basis": now.premium_basis}


ADJUSTER = Adjuster(
    kind="unearned",
    title="Unearned",
    keys=Keys,
    apply=_keep_earned,
    is_judgement=False,
    check=_check,
    carry=_carry,
)

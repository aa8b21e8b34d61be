"""Keeps the claims that have not yet occurred out of the provision.

Delegated Regulation (EU) 2015/35, Article 36. A model projects whole origins. One that has earned
the share s has s times that ultimate, so its reserve is s × (paid + future) − paid.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from rjres.adjustments.payments import Payments
from rjres.adjustments.places import by_origin
from rjres.arrays import Floats
from rjres.cautions import Flagged, as_note
from rjres.errors import InputError
from rjres.results.adjustments import Adjustment
from rjres.text import amount, named
from rjres.triangle import SegmentData, Triangle
from rjres.triangle.diagonals import cell_ends

_LEAST_WEIGHT = 1e-9
"""Stands in for a share of nothing, so that the whole origin's mean can still be read back."""
_FASTEST = 4.0
"""A force of payment, by origin period, past which the series in `_timing` is too rough."""


def elapsed_shares(triangle: Triangle) -> Floats:
    """How much of each origin period lies before the end of the latest diagonal."""
    months = triangle.calendar.origin_months
    now = cell_ends(triangle)[triangle.observed].max()
    return np.clip((now - months * np.arange(triangle.shape[0])) / months, 0, 1)


def with_earned(
    data: SegmentData, given: Mapping[str, float], measured: float | None = None
) -> tuple[SegmentData, tuple[str, ...]]:
    """The data with each origin's earned share, and what the user should know of it.

    `measured` is the newest origin's share as finer data show it.
    """
    triangle = data.triangle
    shares = np.ones(triangle.shape[0])
    if data.origin_basis == "accident":
        shares = elapsed_shares(triangle)
        if measured is not None and shares[-1] < 1:
            shares[-1] = measured
    shares = by_origin(triangle, given, "earned", shares)
    if (idle := (shares == 0) & (triangle.latest != 0)).any():
        raise InputError(
            f"earned is 0 for {named('origin', triangle.origins, idle)}, which has claims. "
            "Give the share of its exposure that has run."
        )
    data = replace(data, earned=shares if (shares < 1).any() else None)
    return data, tuple(_remarks(data, bool(given)))


def _remarks(data: SegmentData, stated: bool) -> Iterator[str]:
    triangle = data.triangle
    if data.origin_basis == "underwriting" and not stated:
        yield Flagged(
            "The origins are underwriting periods, so the reserve includes claims that have not "
            "yet occurred on the youngest ones. They do not belong in a claims provision. Give the "
            f"share of each that has been earned, as in earned: {{{triangle.origins[-1]}: 0.5}}.",
            "underwriting_years",
        )
    if (to_date := _premium_is_to_date(data)).any():
        yield as_note(
            f"The premium of {named('origin', triangle.origins, to_date)} is taken as earned to "
            "date, as it is nearer that share of the origin before than the whole. It is scaled up "
            "to a whole period wherever a whole period is projected.",
            "premium_to_date",
        )


def whole_premium(data: SegmentData) -> Floats | None:
    """Each origin's premium for its whole period."""
    premium = data.triangle.premium
    if premium is None or data.earned is None:
        return premium
    return premium / np.where(_premium_is_to_date(data), data.earned, 1.0)


def _premium_is_to_date(data: SegmentData) -> np.ndarray:
    premium, earned = data.triangle.premium, data.earned
    to_date = np.zeros(data.triangle.shape[0], dtype=bool)
    if premium is None or earned is None:
        return to_date
    whole = math.nan
    for row, (own, share) in enumerate(zip(premium, earned, strict=True)):
        # The square root is half way between the share and the whole, as a ratio.
        to_date[row] = 0 < share < 1 and 0 < own < whole * math.sqrt(share)
        if own > 0:
            whole = own / share if to_date[row] else own
    return to_date


def origin_weights(data: SegmentData) -> Floats | None:
    """What each origin's simulated cells are multiplied by as they are added up."""
    return None if data.earned is None else np.maximum(data.earned, _LEAST_WEIGHT)


def whole_means(payments: Payments) -> Floats:
    """The mean cells of whole origins, until `keep_earned` has cut them down."""
    return payments.means / payments.cells.origin_weights[:, None]


def keep_earned(payments: Payments, data: SegmentData) -> tuple[list[Adjustment], Floats]:
    """Cut each origin down to its earned part. Also gives the mean of the rest, by origin.

    The cells must have been added up with `origin_weights`, which scales their spread.
    """
    triangle, unearned = data.triangle, np.zeros(data.triangle.shape[0])
    if data.earned is None:
        return [], unearned
    whole, steps = whole_means(payments), []
    for row in np.flatnonzero((data.earned < 1) & whole.any(axis=1)).tolist():
        share, paid, future = data.earned[row], triangle.latest[row], whole[row].sum()
        reserve = max(share * (paid + future) - paid, min(share * future, 0.0))
        timing = _timing(payments, data, row, whole[row])
        payments.add(row, reserve * timing - payments.means[row])
        unearned[row] = future - reserve
        steps.append(
            Adjustment(
                kind="unearned",
                origin=triangle.origins[row],
                reason="A claims provision covers only claims that have occurred.",
                description=f"Of an ultimate of {amount(paid + future)}, {share:.1%} counts.",
                effect=-float(unearned[row]),
            )
        )
    return steps, unearned


def _timing(payments: Payments, data: SegmentData, row: int, whole: Floats) -> Floats:
    """Shares by column. Claims that have occurred are older than a whole period's, so pay sooner.

    At time t, in origin periods, a whole origin has e = min(t, 1) of its claims, aged t − e/2 on
    average. That gives the share paid by claims of each age, and those that occurred in the
    elapsed share s are aged t − s/2.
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
            # The unpaid share falls about exponentially with age, at this force. So over a spread
            # e of ages its mean exceeds that at the mean age, by about (force × e)² / 24 in logs.
            force = np.minimum(-np.gradient(logs, ages), _FASTEST)
            logs = np.minimum.accumulate(logs - force**2 * (occurred**2 - elapsed**2) / 24)
            left = np.exp(np.interp(times - elapsed / 2, ages, logs))
            return np.concatenate([np.zeros(first), -np.diff(left) / (left[0] - left[-1])])
    return payments.timing(row)

"""When the claims of unexpired cover are paid, from the pattern of a whole origin.

Times are in months. An origin's pattern mixes the delay to payment with the time over which its
claims occur, and is known only at its columns' ages. Both are undone through u, the unpaid share
of the claims that have occurred, as a function of their mean age.
"""

from typing import NamedTuple

import numpy as np

from rjres.arrays import Floats, Ints
from rjres.triangle.calendar import Calendar
from rjres.triangle.segment_data import OriginBasis

_POLICY_MONTHS = 12
"""The term that an underwriting period's policies are taken to have."""
_NIL = 1e-12
"""Stands in for an unpaid share of nothing, which has no logarithm."""
_FASTEST = 4.0
"""A force of payment, by origin, past which the allowance for the spread of ages is too rough."""


class _Occurred(NamedTuple):
    """The claims that have occurred by each of several times."""

    share: Floats
    age: Floats
    """Their mean age."""
    variance: Floats
    """Of their ages."""


def claim_payments(pattern: Floats, calendar: Calendar, basis: OriginBasis, months: int) -> Floats:
    """Future years in which claims occur × payment periods: shares that add up to 1.

    The claims occur evenly over `months` from the valuation date. `pattern` holds each column's
    share of a whole origin. Cover for as long as one origin is paid just as that origin would be.
    """
    length, step = calendar.origin_months, calendar.development_months
    ends = calendar.first_age_months + step * np.arange(len(pattern))
    origin = np.ones(length)
    if basis == "underwriting":
        origin = np.convolve(np.convolve(origin, np.ones(_POLICY_MONTHS)), [1, 1])
    periods = -(-(months + max(int(ends[-1]), len(origin))) // step)
    paid = np.zeros((-(-months // 12), periods))
    for start in range(0, months, length):
        piece, first = min(length, months - start), start // step
        times = step * np.arange(1, periods - first + 1)
        to_date = _paid_by(pattern, _occurred(origin, ends), _occurred(np.ones(piece), times))
        paid[start // 12, first:] += piece / months * np.diff(to_date, prepend=0)
    return paid[:, : max(np.flatnonzero(paid.any(axis=0))[-1] + 1, -(-months // step))]


def _occurred(by_month: Floats, times: Ints) -> _Occurred:
    """`by_month` is proportional to the claims of each month, which occur evenly within it."""
    middles, last = np.arange(len(by_month)) + 0.5, np.minimum(times, len(by_month)) - 1
    count, first, second = ((by_month * middles**n).cumsum()[last] for n in range(3))
    mean = first / count
    return _Occurred(count / by_month.sum(), times - mean, second / count - mean**2 + 1 / 12)


def _paid_by(pattern: Floats, known: _Occurred, wanted: _Occurred) -> Floats:
    """The share paid of the `wanted` claims, from the pattern of the `known` ones.

    log u is a monotone cubic in the mean age. Where it falls at a force μ, ages with a variance v
    raise it by μ² v / 2, so the difference of the two variances is allowed for.
    """
    from scipy.interpolate import PchipInterpolator

    unpaid = 1 - pattern.cumsum() / known.share if pattern.any() else np.zeros_like(pattern)
    unpaid = np.maximum.accumulate(np.clip(unpaid, _NIL, 1)[::-1])[::-1]
    ages, variances, logs = (np.append(0, x) for x in (known.age, known.variance, np.log(unpaid)))
    curve, at = PchipInterpolator(ages, logs), np.minimum(wanted.age, ages[-1])
    force = np.minimum(-curve(at, 1), _FASTEST / np.sqrt(12 * variances[-1]))
    spread = wanted.variance - np.interp(wanted.age, ages, variances)
    left = np.exp(curve(at) + force**2 * spread / 2)
    paid = wanted.share * np.where(left > 1000 * _NIL, 1 - np.minimum(left, 1), 1)
    paid[-1] = 1
    return np.maximum.accumulate(paid)

"""Sums and differences of amounts, free of binary noise: 0.3 − 0.1 is 0.2."""

import numpy as np

from rjres.arrays import Floats

# Up to here a float is exact enough that rounding finds the decimal that was meant.
_LARGEST_EXACT = 2e15


def tidied(results: Floats, amounts: Floats) -> Floats:
    """Round sums or differences of `amounts` to the decimal places that the amounts have."""
    amounts = amounts[~np.isnan(amounts)]
    largest = max(np.abs(amounts).max(initial=0), np.nanmax(np.abs(results), initial=0))
    for places in range(16):
        if largest * 10**places > _LARGEST_EXACT:
            break
        if (amounts.round(places) == amounts).all():
            return results.round(places) + 0.0
    return results


def accumulated(increments: Floats) -> Floats:
    """Running totals along each row. NaN stays NaN, and adds nothing."""
    totals = np.where(np.isnan(increments), np.nan, np.nancumsum(increments, axis=1))
    return tidied(totals, increments)


def carried_forward(cumulative: Floats) -> Floats:
    """Each NaN replaced by the amount before it in its row, or by 0 at the start."""
    padded = np.pad(cumulative, ((0, 0), (1, 0)))
    known = np.where(np.isnan(padded), 0, np.arange(padded.shape[1]))
    return np.take_along_axis(padded, np.maximum.accumulate(known, axis=1), axis=1)[:, 1:]


def differenced(cumulative: Floats) -> Floats:
    """The change since the last known amount of each row. NaN stays NaN."""
    changes = np.diff(carried_forward(cumulative), axis=1, prepend=0)
    return tidied(np.where(np.isnan(cumulative), np.nan, changes), cumulative)

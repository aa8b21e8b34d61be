"""The share of an origin's claims that occur in its first months, from finer data."""

import numpy as np

from rjres.arrays import Floats, Ints
from rjres.triangle import Triangle
from rjres.triangle.diagonals import cell_ends

# Two shares can agree by chance, and give a spread with one degree of freedom.
_FEWEST_ORIGINS = 3
# Younger amounts show the speed of payment more than the cost of the claims.
_YOUNGEST_MONTHS = 12
# Student's t at 97.5%, for 2, 3, ... 10 degrees of freedom. The last serves for any more.
_CRITICAL = (4.303, 3.182, 2.776, 2.571, 2.447, 2.365, 2.306, 2.262, 2.228)


def seasonal_share(
    losses: Ints, ends: Ints, amounts: Floats, first: int, valuation: int, months: int
) -> float | None:
    """The share for the part of the newest origin that has run, if it is clearly not pro rata.

    Each amount has the month in which its loss period starts and that in which its development
    period ends, counted from the start of the first origin of `months`. Origins before `first`
    are incomplete. Within an origin, all loss periods are compared at the same age.
    """
    newest, elapsed = divmod(valuation, months)
    if not elapsed or not len(losses):
        return None
    origins, offsets = np.divmod(losses, months)
    ages = valuation - (origins + 1) * months
    kept = (origins >= first) & (ages >= _YOUNGEST_MONTHS) & (ends - losses <= ages)
    wholes = np.bincount(origins[kept], amounts[kept], newest)
    parts = np.bincount(origins[kept], (amounts * (offsets < elapsed))[kept], newest)
    shares = parts[wholes > 0] / wholes[wholes > 0]
    if len(shares) < _FEWEST_ORIGINS:
        return None
    share, error = float(shares.mean()), float(shares.std(ddof=1) / np.sqrt(len(shares)))
    critical = _CRITICAL[min(len(shares) - _FEWEST_ORIGINS, len(_CRITICAL) - 1)]
    is_clear = abs(share - elapsed / months) > max(critical * error, 1e-9)
    return share if is_clear and 0 < share < 1 else None


def share_from_finer_origins(fine: Triangle, lead: int, months: int) -> float | None:
    """`lead` is the months from the start of the first longer origin to the first finer one."""
    step, ends = fine.calendar.origin_months, lead + cell_ends(fine)
    valuation = int(ends[fine.observed].max())
    if step == months or valuation % step or (valuation - 1 - lead) // step >= fine.shape[0]:
        return None
    rows, columns = np.nonzero(fine.observed)
    gaps = np.flatnonzero((fine.observed.sum(axis=1) < fine.elapsed) | fine.lumped.any(axis=1))
    first = (lead + step * int(gaps.max())) // months + 1 if len(gaps) else int(lead > 0)
    amounts = fine.increments[rows, columns]
    return seasonal_share(
        lead + step * rows, ends[rows, columns], amounts, first, valuation, months
    )

"""The chain ladder as a row × column Poisson fit, which allows any set of cells."""

from dataclasses import dataclass

import numpy as np

from rjres.arrays import Floats, Mask
from rjres.errors import NotApplicableError

_UNBOUNDED = (
    "The chain ladder has no finite solution: some development factor divides by a cumulative "
    "amount of zero or less, as when the older origins paid nothing in their first periods. "
    "Exclude the origins or cells concerned, use a coarser grain, or merge the segment with "
    "another."
)


@dataclass(frozen=True)
class ChainLadderFit:
    """Maximum-likelihood estimates: a cell's mean is its row's times its column's."""

    rows: Floats
    """The ultimates; 0 for a row outside the fit."""
    columns: Floats
    """The shares, which add to 1; 0 for a column outside the fit."""
    used: Mask
    """The cells in the fit: those offered, less rows and columns that hold only zeros."""
    dispersion: float | None
    """Pearson's estimate of φ; None with no degree of freedom."""


def fit_chain_ladder(values: Floats, used: Mask) -> ChainLadderFit:
    """Fit the used cells. Rows and columns that are not all zero need positive sums."""
    amounts = np.where(used, values, 0.0)
    live_rows, live_columns = amounts.any(axis=1), amounts.any(axis=0)
    if not live_rows.any():
        raise NotApplicableError(
            "Every usable cell is zero, so there is no development to learn from. "
            "Reserve this segment by other means, or merge it with another."
        )
    block = np.ix_(live_rows, live_columns)
    cells, mask = amounts[block], used[block]
    if cells.sum(axis=1).min() <= 0 or cells.sum(axis=0).min() <= 0:
        raise NotApplicableError(
            "The chain ladder's Poisson form needs every row and column to have a positive sum."
        )
    _require_connected(mask)
    rows, columns = np.zeros(values.shape[0]), np.zeros(values.shape[1])
    columns[live_columns] = _maximise(cells / np.abs(cells).max(), mask)
    rows[live_rows] = cells.sum(axis=1) / (mask @ columns[live_columns])
    means = np.outer(rows, columns)[block][mask]
    freedom = int(mask.sum()) - (sum(mask.shape) - 1)
    pearson = float(np.sum((cells[mask] - means) ** 2 / means))
    return ChainLadderFit(
        rows=rows,
        columns=columns,
        used=used & np.outer(live_rows, live_columns),
        dispersion=pearson / freedom if freedom > 0 else None,
    )


def _require_connected(mask: Mask) -> None:
    reached = mask[0]
    while not reached.all():
        further = mask[mask[:, reached].any(axis=1)].any(axis=0)
        if (further == reached).all():
            raise NotApplicableError(
                "The usable cells fall into groups that share no origin and no development "
                "period, so one pattern cannot link them. Exclude fewer cells."
            )
        reached = further


def _maximise(cells: Floats, mask: Mask) -> Floats:
    """The column shares, by Newton's method on the likelihood with the rows profiled out."""
    row_sums, column_sums = cells.sum(axis=1), cells.sum(axis=0)
    shares = column_sums / mask.sum(axis=0)
    pivot = np.eye(len(shares))[np.argmax(column_sums)]
    for _ in range(200):
        means = mask * np.outer(row_sums / (mask @ shares), shares)
        if (means / np.minimum.outer(row_sums, column_sums))[mask].min() < 1e-10:
            break
        hessian = np.diag(means.sum(axis=0)) - (means.T / row_sums) @ means
        try:
            # The likelihood is flat along a common factor, so one column is held in place.
            move = np.linalg.solve(hessian + np.diag(pivot), column_sums - means.sum(axis=0))
        except np.linalg.LinAlgError:
            break
        spread = float(np.ptp(move))
        # This damping cannot overshoot a log-sum-exp objective.
        shares = shares * np.exp(move * (np.log1p(spread) / spread if spread > 0 else 1))
        shares /= shares.sum()
        if spread < 1e-7:
            return shares
    raise NotApplicableError(_UNBOUNDED)

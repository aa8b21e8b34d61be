"""The two-way fit of log(X + δ) at any δ: for the plug-in shift, the priors and the proposal."""

import math

import numpy as np

from rjres.arrays import Floats, Mask
from rjres.errors import NotApplicableError

MOST_ESTIMATE = 10.0
"""In multiples of the largest amount. Past it the model is the additive normal one."""
LEAST_EXCESS = 1e-4
"""The smallest δ − c that is tabulated, as a share of c. Any less hardly changes δ."""
_GRID_POINTS, _REFINEMENTS = 80, 7
"""Of the search for δ. Each refinement quarters the step, which leaves δ − c good to about 1e-5."""


class TwoWay:
    """Effects are ordered μ, the rows, the columns; the first row's and column's are 0."""

    def __init__(self, amounts: Floats, used: Mask) -> None:
        self.rows, self.columns = (np.ascontiguousarray(index) for index in np.nonzero(used))
        self.amounts, self.shape = amounts[used], used.shape
        mask, height = used.astype(float), len(used)
        by_row, by_column = mask.sum(axis=1), mask.sum(axis=0)
        totals = np.concatenate([by_row, by_column])
        crossed = np.block([[np.diag(by_row), mask], [mask.T, np.diag(by_column)]])
        normal = np.block([[mask.sum(), totals], [totals[:, None], crossed]])
        self._free = np.delete(np.arange(len(normal)), [1, 1 + height])
        self._normal = normal[np.ix_(self._free, self._free)]
        self.freedom = len(self.amounts) - len(self._free)
        if np.linalg.matrix_rank(self._normal, hermitian=True) < len(self._free):
            raise NotApplicableError(
                "The usable cells fall into groups that share no origin and no development "
                "period, so one pattern cannot link them. Exclude fewer cells."
            )
        self._inverse = np.linalg.inv(self._normal)

    def sums(self, values: Floats) -> Floats:
        """By effect, the sum over its cells."""
        return np.r_[
            values.sum(), np.bincount(self.rows, values), np.bincount(self.columns, values)
        ]

    def fit(self, shift: float, ridges: tuple[float, float] | None = None) -> tuple[Floats, float]:
        """The effects and the residual variance. `ridges` shrink the rows and the columns."""
        logs, height = np.log(self.amounts + shift), self.shape[0]
        right, effects = self.sums(logs)[self._free], np.zeros(1 + sum(self.shape))
        if ridges is None:
            effects[self._free] = self._inverse @ right
        else:
            penalty = np.repeat([0, *ridges], [1, *self.shape])[self._free]
            effects[self._free] = np.linalg.solve(self._normal + np.diag(penalty), right)
        residuals = logs - effects[0] - effects[1 + self.rows] - effects[1 + height + self.columns]
        return effects, max(float(residuals @ residuals) / self.freedom, 1e-300)

    def profile(self, shift: float) -> float:
        """The profile log-likelihood of δ, up to a constant: −(n/2) log σ² − Σ log(X + δ)."""
        jacobian = np.log(self.amounts + shift).sum()
        return -len(self.amounts) / 2 * math.log(self.fit(shift)[1]) - float(jacobian)

    def estimate_shift(self, least: float) -> float:
        """The highest local maximum of the profile, or failing that the better end.

        The likelihood is unbounded as the smallest X + δ nears 0, so that end never beats a peak.
        """
        gaps = np.geomspace(LEAST_EXCESS * least, MOST_ESTIMATE, _GRID_POINTS)
        heights = np.array([self.profile(least + gap) for gap in gaps])
        peaks = 1 + np.flatnonzero((heights[1:-1] > heights[:-2]) & (heights[1:-1] >= heights[2:]))
        if not peaks.size:
            return least + (MOST_ESTIMATE if heights[-1] > heights[0] else 0.0)
        best = peaks[heights[peaks].argmax()]
        for _ in range(_REFINEMENTS):
            gaps = np.geomspace(gaps[best - 1], gaps[best + 1], 9)
            best = 1 + np.argmax([self.profile(least + gap) for gap in gaps[1:-1]])
        return least + float(gaps[best])

"""The ODP bootstrap of England and Verrall (1999), with England's (2002) process error.

The chain ladder needs only a triangle's row and column totals, so no resampled triangle is
kept. Arrays here are origins × draws or columns × draws.
"""

import math
from dataclasses import dataclass

import numpy as np

from rjres.arrays import Floats, Ints, Mask
from rjres.errors import NotApplicableError
from rjres.mcmc.seeding import Stream
from rjres.models.classical.analytic_odp import NO_FREEDOM, exclusion_notes, require_data
from rjres.models.classical.earned import earned_reserves
from rjres.models.classical.poisson_fit import fit_chain_ladder
from rjres.results.classical import Bootstrap, OriginBenchmark
from rjres.results.summaries import SortedDraws
from rjres.triangle import Triangle

DRAWS = 10_000
"""Fifty then lie beyond the 99.5% point."""

_MOST_ROUNDS = 400
"""Filling the holes settles in a few dozen rounds, or never."""
_FIT_TOLERANCE, _REFIT_TOLERANCE = 1e-10, 1e-5
"""The relative move of the ultimates at which filling stops. A refit needs only to be well within
the Monte Carlo error."""
_STILL_MOVING = 0.002
"""The share of refits that need not settle: under half of those beyond the 99.5% point."""
_UNSTABLE = (
    "The chain ladder has no stable solution on this triangle once its residuals are resampled, "
    "because cumulative amounts come too close to zero."
)


@dataclass(frozen=True)
class Replicates:
    """The chain ladder refitted to each resampled triangle."""

    rows: Floats
    columns: Floats
    dispersion: float
    notes: tuple[str, ...]

    def outcomes(self, cells: Mask, rng: np.random.Generator) -> Floats:
        """The sum of these cells by origin: each is gamma, with the sign of its mean."""
        if self.dispersion == 0:
            return self.rows * (cells @ self.columns)
        # Gammas of one scale add up to a gamma, so an origin needs one draw for each sign.
        size = np.abs(self.rows) / self.dispersion
        up = rng.standard_gamma(size * (cells @ np.maximum(self.columns, 0)))
        down = rng.standard_gamma(size * (cells @ np.maximum(-self.columns, 0)))
        return np.sign(self.rows) * (up - down) * self.dispersion


def bootstrap(triangle: Triangle, stream: Stream, earned: Floats | None = None) -> Bootstrap:
    """The distribution of the reserve, for the earned share of each origin."""
    rng = stream.child("bootstrap").generator()
    replicates = resample(triangle, rng, DRAWS)
    reserves = earned_reserves(triangle, replicates.outcomes(triangle.future(), rng).T, earned).T
    total = SortedDraws.of(reserves.sum(axis=0))
    means, sds = reserves.mean(axis=1).tolist(), reserves.std(axis=1, ddof=1).tolist()
    return Bootstrap(
        mean=total.mean,
        sd=total.sd,
        by_origin=tuple(map(OriginBenchmark, triangle.origins, means, sds)),
        quantiles=total.quantiles(),
        tvar_995=total.tail_value_at_risk,
        draws=DRAWS,
        histogram=total.histogram,
        notes=(*replicates.notes, *total.instability("the bootstrap's reserve")),
    )


def resample(triangle: Triangle, rng: np.random.Generator, draws: int) -> Replicates:
    """The chain ladder refitted `draws` times. Raises NotApplicableError.

    Each used cell with the fitted mean m becomes m + r √|m|, for a residual r drawn with
    replacement.
    """
    require_data(triangle)
    # Sizes always have a Poisson fit. It finds the empty rows and columns, and gives a start.
    sizes = fit_chain_ladder(np.abs(triangle.increments), triangle.used)
    used = sizes.used
    values = np.where(used, triangle.increments, 0.0)
    ladder = _Ladder.of(triangle, used)
    totals = _sums(values), _sums(values.T)
    rows, columns = ladder.solve(
        *totals, sizes.rows[:, None], sizes.columns[:, None], _FIT_TOLERANCE
    )
    means = np.where(used, rows * columns.T, 0.0)
    means[np.abs(means) < 1e-12 * np.abs(values).max()] = 0
    residuals, dispersion = _residuals(values, means)
    pseudo = _resampled_totals(means, residuals, rng, draws)
    notes = exclusion_notes(triangle)
    if (means < 0).any():
        notes += ("Some fitted increments are negative. Their variance follows their size.",)
    return Replicates(*ladder.solve(*pseudo, rows, columns, _REFIT_TOLERANCE), dispersion, notes)


def _sums(values: Floats) -> Floats:
    """Each row's total. Amounts that cancel leave zero in any currency unit."""
    sums = values.sum(axis=1, keepdims=True)
    return np.where(np.abs(sums) > 1e-12 * np.abs(values).max(), sums, 0.0)


def _residuals(values: Floats, means: Floats) -> tuple[Floats, float]:
    """The pool of residuals, and φ.

    Pearson's residuals are r = (x − m) / √|m|. With n cells and d degrees of freedom, φ is Σr² / d,
    and the pool is (r − their mean) × √(n / d).
    """
    live = means != 0
    cells = int(live.sum())
    freedom = cells - int(live.any(axis=0).sum() + live.any(axis=1).sum() - 1)
    if cells == 0 or freedom <= 0:
        raise NotApplicableError(NO_FREEDOM)
    residuals = (values - means)[live] / np.sqrt(np.abs(means[live]))
    scaled = (residuals - residuals.mean()) * math.sqrt(cells / freedom)
    return scaled, float(residuals @ residuals) / freedom


def _resampled_totals(
    means: Floats, residuals: Floats, rng: np.random.Generator, draws: int
) -> tuple[Floats, Floats]:
    rows, columns = np.zeros((len(means), draws)), np.zeros((means.shape[1], draws))
    for i, j in np.argwhere(means):
        choices = means[i, j] + math.sqrt(abs(means[i, j])) * residuals
        cell = choices[rng.integers(len(choices), size=draws)]
        rows[i] += cell
        columns[j] += cell
    return rows, columns


@dataclass(frozen=True)
class _Ladder:
    """The chain ladder from row and column totals."""

    elapsed: Ints
    holes: Floats
    """1 for a past cell that is not in the totals."""

    @classmethod
    def of(cls, triangle: Triangle, used: Mask) -> "_Ladder":
        live = np.outer(used.any(axis=1), used.any(axis=0))
        elapsed = np.where(used, np.arange(1, used.shape[1] + 1), 0).max(axis=1)
        past = np.arange(triangle.shape[1]) < elapsed[:, None]
        return cls(elapsed, (past & live & ~used).astype(np.float64))

    def solve(
        self, row_sums: Floats, column_sums: Floats, rows: Floats, columns: Floats, tolerance: float
    ) -> tuple[Floats, Floats]:
        """Fill the holes from the last fit and fit again, until the fit stands still (EM)."""
        for _ in range(_MOST_ROUNDS):
            before = rows
            with np.errstate(all="ignore"):
                rows, columns = self._without_holes(
                    row_sums + rows * (self.holes @ columns),
                    column_sums + columns * (self.holes.T @ rows),
                )
                moving = np.abs(rows - before).sum(axis=0) > tolerance * np.abs(rows).sum(axis=0)
                largest = np.abs(rows).max() * np.abs(columns).max()
            if not largest < 1e12 * np.abs(row_sums).max():
                break
            if not self.holes.any() or moving.mean() < _STILL_MOVING:
                return rows, columns
        raise NotApplicableError(_UNSTABLE)

    def _without_holes(self, row_sums: Floats, column_sums: Floats) -> tuple[Floats, Floats]:
        """From the last column back: an origin's ultimate is its total over the share developed."""
        rows, columns = np.zeros_like(row_sums), np.zeros_like(column_sums)
        developed, ultimates = np.ones(rows.shape[1]), np.zeros(rows.shape[1])
        for j in reversed(range(self.elapsed.max())):
            for i in np.flatnonzero(self.elapsed == j + 1):
                rows[i] = row_sums[i] / developed
                ultimates += rows[i]
            np.divide(column_sums[j], ultimates, out=columns[j], where=column_sums[j] != 0)
            developed -= columns[j]
        return rows, columns

"""The increments that lie far from the chain ladder's fit."""

from dataclasses import dataclass

import numpy as np

from rjres.arrays import Floats
from rjres.errors import NotApplicableError
from rjres.models.classical.poisson_fit import fit_chain_ladder
from rjres.triangle import Triangle

_LEAST_FREEDOM = 5
"""With fewer degrees of freedom the dispersion is too rough to judge a cell by."""
_LEAST_THRESHOLD = 3.5
"""In standard errors. A normal residual passes it once in 2,000 cells."""


@dataclass(frozen=True)
class Outlier:
    """A cell, with its fitted size and its residual in standard errors."""

    row: int
    column: int
    fitted: float
    residual: float


def outliers(triangle: Triangle) -> list[Outlier] | None:
    """The cells that are far from the fit, the worst first; None if there is no fit to judge by.

    A cell's residual is (|x| − m) / √(φ m (1 − h)), for its fitted mean m and leverage h. φ is
    estimated from the other cells, so that one gross error cannot hide itself.
    """
    try:
        fit = fit_chain_ladder(np.abs(triangle.increments), triangle.used)
    except NotApplicableError:
        return None
    cells = int(fit.used.sum())
    freedom = cells - np.count_nonzero(fit.rows) - np.count_nonzero(fit.columns) + 1
    if freedom < _LEAST_FREEDOM:
        return None
    means = np.where(fit.used, np.outer(fit.rows, fit.columns), 0.0)
    spread = means * (1 - _leverages(means))
    is_free = spread > 1e-8 * means
    errors = np.abs(triangle.increments) - means
    pearson = np.sum(errors[fit.used] ** 2 / means[fit.used])
    if pearson <= 1e-12 * means.sum():
        return []
    squares = np.divide(errors**2, spread, out=np.zeros_like(means), where=is_free)
    dispersions = np.maximum(pearson - squares, 1e-6 * pearson) / (freedom - 1)
    residuals = np.sign(errors) * np.sqrt(squares / dispersions)
    # The largest of n normal residuals is near √(2 ln n), so a large triangle needs a higher bar.
    threshold = max(_LEAST_THRESHOLD, np.sqrt(2 * np.log(cells)) + 0.5)
    found = [
        Outlier(row, column, float(means[row, column]), float(residuals[row, column]))
        for row, column in np.argwhere(np.abs(residuals) > threshold).tolist()
    ]
    return sorted(found, key=lambda outlier: -abs(outlier.residual))


def _leverages(means: Floats) -> Floats:
    """The hat matrix's diagonal for a Poisson model with one effect a row and one a column."""
    weights = means / means.max()
    information = np.block(
        [[np.diag(weights.sum(axis=1)), weights], [weights.T, np.diag(weights.sum(axis=0))]]
    )
    scales = np.sqrt(np.where(information.diagonal() > 0, information.diagonal(), 1.0))
    norms = np.outer(scales, scales)
    covariance = np.linalg.pinv(information / norms, rcond=1e-12, hermitian=True) / norms
    count, variances = len(weights), covariance.diagonal()
    return weights * (variances[:count, None] + variances[count:] + 2 * covariance[:count, count:])

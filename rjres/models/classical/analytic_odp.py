"""The over-dispersed Poisson's analytic prediction error (England and Verrall, 1999)."""

import math

import numpy as np

from rjres.arrays import Floats, Mask
from rjres.errors import NotApplicableError
from rjres.models.classical.earned import earned_reserves, shares_of
from rjres.models.classical.poisson_fit import fit_chain_ladder
from rjres.results.classical import AnalyticOdp, OriginBenchmark
from rjres.text import listing
from rjres.triangle import Triangle

NO_FREEDOM = "There are no more cells than parameters, so the dispersion cannot be estimated."


def analytic_odp(triangle: Triangle, earned: Floats | None = None) -> AnalyticOdp:
    """The reserve and its errors, for the earned share of each origin.

    The process variance is φ Σ s_i² R_i, for whole reserves R_i and earned shares s_i. The
    parameter variance is φ times the sum of `_estimation_covariance`.
    """
    require_data(triangle)
    fit = fit_chain_ladder(triangle.increments, triangle.used)
    if fit.dispersion is None:
        raise NotApplicableError(NO_FREEDOM)
    means = np.outer(fit.rows, fit.columns)
    future = means * triangle.future()
    shares, whole = shares_of(triangle, earned), future.sum(axis=1)
    reserves, noise = earned_reserves(triangle, whole, earned), shares**2 * whole
    covariance = fit.dispersion * _estimation_covariance(means * fit.used, future * shares[:, None])
    sds = np.sqrt(fit.dispersion * noise + np.diag(covariance))
    process, parameter = math.sqrt(fit.dispersion * noise.sum()), math.sqrt(covariance.sum())
    return AnalyticOdp(
        mean=float(reserves.sum()),
        sd=math.hypot(process, parameter),
        process_sd=process,
        parameter_sd=parameter,
        dispersion=fit.dispersion,
        by_origin=tuple(map(OriginBenchmark, triangle.origins, reserves.tolist(), sds.tolist())),
        notes=exclusion_notes(triangle),
    )


def require_data(triangle: Triangle) -> None:
    """Every origin and column with a future needs a cell to be estimated from."""
    future, used = triangle.future(), triangle.used
    _require("origin", triangle.origins, future, used)
    _require("development", triangle.developments, future.T, used.T)


def exclusion_notes(triangle: Triangle) -> tuple[str, ...]:
    """Why the mean may differ from the chain ladder's, if any past cell is not used."""
    if (triangle.used == ~triangle.future()).all():
        return ()
    return (
        "It is fitted to the usable increments alone, so its mean may differ from the chain "
        "ladder's, which develops the cumulative amounts.",
    )


def _require(kind: str, labels: tuple[str, ...], future: Mask, used: Mask) -> None:
    empty = future.any(axis=1) & ~used.any(axis=1)
    if empty.any():
        names = listing([labels[n] for n in np.flatnonzero(empty)])
        raise NotApplicableError(f"No usable cell is left to estimate {kind} {names} from.")


def _estimation_covariance(past: Floats, future: Floats) -> Floats:
    """G I⁻¹ G', the delta method's covariance of the reserves by origin, for φ = 1.

    The arguments are the fitted means. I is Fisher's information for the log row and column
    effects, with the largest column's held fixed, and G is the gradient of the reserves in them.
    """
    rows, columns = past.sum(axis=1), past.sum(axis=0)
    information = np.block([[np.diag(rows), past], [past.T, np.diag(columns)]])
    gradients = np.hstack([np.diag(future.sum(axis=1)), future])
    free = np.diag(information) > 0
    free[len(rows) + np.argmax(columns)] = False
    gradients = gradients[:, free]
    return gradients @ np.linalg.solve(information[np.ix_(free, free)], gradients.T)

"""What the model reports beyond its draws."""

import math

import numpy as np
from scipy.special import softmax

from rjres.models.common import reporting
from rjres.models.common.horizon import horizons, lapsed_levels
from rjres.models.lognormal.posterior import aic, maximum_likelihood
from rjres.models.lognormal.predictive import Predictive, clock
from rjres.models.protocol import Chain, Description
from rjres.results.run import Table


def describe(predictive: Predictive, pooled: Chain, reported: bool) -> Description:
    """Only a decay that is `reported` is refused for an unstable mean."""
    warnings = tuple(reporting.dominance_warnings(pooled.reserve, refuse=reported))
    tables = _columns_table(predictive), _approximation_table(predictive, pooled)
    if "k" not in pooled.parameters:
        return Description(tables, warnings)
    rising = max(1 - predictive.falling, 0.0)
    return Description(
        tables=(_truncation_table(predictive), *tables, reporting.slope_table(rising)),
        warnings=(*reporting.slope_warnings(rising, predictive.extrapolates), *warnings),
        horizon=_horizon(predictive, pooled),
    )


def _truncation_table(predictive: Predictive) -> Table:
    found, triangle = predictive.posterior, predictive.triangle
    fitted = maximum_likelihood(predictive.ratios, predictive.clock[: triangle.shape[1]], found.ks)
    figures = np.column_stack(
        [softmax(found.log_evidence), aic(fitted), fitted.curve, predictive.first_order()]
    )
    return Table(
        "truncation",
        "The truncation index, in closed form",
        ("k", "Development", "Probability", "AIC", "ML alpha", "ML beta", "First-order reserve"),
        tuple(
            (k, triangle.developments[k], *map(_finite, row))
            for k, row in zip(found.ks.tolist(), figures.tolist(), strict=True)
        ),
        ("count", "text", "percent", "number", "number", "number", "amount"),
    )


def _columns_table(predictive: Predictive) -> Table:
    """Formulas 6.1 and 6.2, averaged over the truncation indices in use."""
    found, ratios, weights = predictive.posterior, predictive.ratios, predictive.choice
    means = weights @ found.means
    sds = np.sqrt(weights @ (found.theta_variances + (found.means - means) ** 2))
    observed = np.where(ratios.seen, ratios.means, np.nan)
    figures = np.column_stack([observed, means, sds, np.sqrt(weights @ found.variances)])
    return Table(
        "log_ratios",
        "Log of the yearly increment ÷ the previous cumulative amount",
        ("Development", "Ratios", "Observed mean", "Posterior mean", "Posterior sd", "Sigma"),
        tuple(
            (label, int(ratios.counts[j]), *map(_finite, figures[j].tolist()))
            for j, label in enumerate(predictive.triangle.developments)
            if j > 0 and not ratios.empty[j]
        ),
        ("text", "count") + 4 * ("number",),
    )


def _approximation_table(predictive: Predictive, pooled: Chain) -> Table:
    used = predictive.weights > 0
    first_order = float(predictive.weights[used] @ predictive.first_order()[used])
    return Table(
        "approximation",
        "The mean reserve, with and without simulation",
        ("Method", "Mean reserve"),
        (("Simulation", float(pooled.reserve.mean())), ("First order", _finite(first_order))),
        ("text", "amount"),
    )


def _horizon(predictive: Predictive, pooled: Chain) -> tuple[tuple[int, float], ...]:
    """The tail is that of the draws whose decay falls, as it would be if asked for."""
    triangle, extra = predictive.triangle, predictive.extra_periods
    falling = pooled.workings["beta"] > 0
    if falling.mean() < reporting.LEAST_FALLING:
        return ()
    index, alpha, beta, volume, overdue = (
        pooled.workings[name][falling] for name in ("index", "alpha", "beta", "volume", "overdue")
    )
    level = alpha + predictive.posterior.variances[index, -1] / 2
    width = triangle.shape[1] + horizons(triangle, extra)[-1]
    times = clock(triangle, predictive.curve, width)[triangle.shape[1] :]
    past_shares = lapsed_levels(triangle, overdue, len(times)).T / volume
    grown, lapsed, tails = volume, np.zeros_like(volume), []
    with np.errstate(over="ignore", invalid="ignore"):
        for time, past_share in zip(times, past_shares, strict=True):
            rate = np.exp(level - beta * time) / triangle.calendar.periods_per_year
            lapsed += past_share * grown * rate
            grown = grown * (1 + rate)
            tails.append(np.mean(grown - volume - lapsed))
    if not np.isfinite(tails[-1]):
        return ()
    return reporting.horizon_means(triangle, extra, float(pooled.reserve.mean()), np.array(tails))


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None

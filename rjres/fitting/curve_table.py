"""One row of the comparison of tail curves."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from rjres.arrays import Floats, Mask
from rjres.models.protocol import Chain, CurveScore, Description
from rjres.results.run import CurveResult, Estimate, HorizonPoint
from rjres.triangle import Triangle


def curve_row(
    curve: str, pooled: Chain, description: Description, triangle: Triangle, converged: bool
) -> CurveResult:
    """One curve's figures from its own chains. `with_scores` adds those that compare curves."""
    mean, sd = float(pooled.reserve.mean()), float(pooled.reserve.std(ddof=1))
    within = float(pooled.fitted[:, : triangle.shape[1]].sum())
    horizon = dict(description.horizon)
    century = horizon.get(100 * triangle.calendar.periods_per_year)
    fits = pooled.adjusted_r2
    return CurveResult(
        curve=curve,
        mean=mean,
        sd=sd,
        cov=sd / mean if mean > 0 else None,
        quantile_995=float(np.quantile(pooled.reserve, 0.995)),
        tail_factor=float(pooled.fitted.sum()) / within if within > 0 else None,
        tail_factor_100_years=(
            1 + (century - horizon[0]) / within if century is not None and within > 0 else None
        ),
        truncation=truncation(pooled),
        alpha=_estimate(pooled.parameters.get("alpha")),
        beta=_estimate(pooled.parameters.get("beta")),
        adjusted_r2=None if fits is None else float(fits.mean()),
        adjusted_r2_sd=None if fits is None else float(fits.std()),
        predictive_score=None,
        predictive_se=None,
        predictive_gap_se=None,
        probability=None,
        probability_narrow=None,
        probability_wide=None,
        weight=0.0,
        converged=converged,
        pattern=pattern(pooled.fitted, triangle),
        horizon=tuple(HorizonPoint(*point) for point in description.horizon),
    )


def row_of_visits(
    curve: str,
    pooled: Chain,
    visits: Mask,
    description: Description,
    triangle: Triangle,
    converged: bool,
) -> CurveResult:
    """The row of one curve, from its draws in chains that moved among them all.

    `description` is that of the states kept on this curve.
    """
    parameters = {name: draws[visits] for name, draws in pooled.parameters.items()}
    own = Chain(pooled.reserve[visits], parameters, pooled.fitted)
    means = dict(description.horizon)
    shift = float(own.reserve.mean()) - means.get(pooled.fitted.shape[1] - triangle.shape[1], 0.0)
    horizon = tuple((periods, mean + shift) for periods, mean in means.items())
    row = curve_row(curve, own, Description(horizon=horizon), triangle, converged)
    # The fitted cells are those of the average, so its tail is scaled to this curve's draws.
    factor = None
    if row.tail_factor is not None and pooled.cells is not None:
        whole = float(pooled.cells.tail.mean())
        relative = float(pooled.cells.tail[visits].mean()) / whole if whole else 1.0
        factor = 1 + (row.tail_factor - 1) * relative
    columns, timing = triangle.shape[1], np.array(description.tail_timing)
    tail = timing * ((factor or row.tail_factor or 1.0) - 1) / (timing.sum() or 1.0)
    return replace(row, tail_factor=factor, pattern=(*row.pattern[:columns], *tail.tolist()))


def with_scores(rows: Sequence[CurveResult], scores: Sequence[CurveScore]) -> list[CurveResult]:
    """The rows with their probabilities and predictive scores."""
    by_curve = {score.curve: score for score in scores}
    densities = {s.curve: s.predictive for s in scores if s.predictive is not None}
    best = max(densities.values(), key=np.sum, default=None)
    scored = []
    for row in rows:
        score = by_curve.get(row.curve, CurveScore(row.curve))
        row = replace(
            row,
            probability=score.probability,
            probability_narrow=score.probability_narrow,
            probability_wide=score.probability_wide,
        )
        if score.predictive is not None and best is not None and len(best) > 1:
            row = replace(
                row,
                predictive_score=float(score.predictive.sum()),
                predictive_se=_error_of_sum(score.predictive),
                predictive_gap_se=_error_of_sum(best - score.predictive),
            )
        scored.append(row)
    return scored


def truncation(pooled: Chain) -> dict[str, float]:
    """P(k), for the truncation indices that were visited."""
    if "k" not in pooled.parameters:
        return {}
    counts = np.bincount(pooled.parameters["k"].astype(np.intp))
    return {str(k): float(counts[k] / counts.sum()) for k in np.flatnonzero(counts)}


def pattern(fitted: Floats, triangle: Triangle) -> tuple[float, ...]:
    """Each column's share of the fitted amount up to the triangle's last column."""
    within = fitted[:, : triangle.shape[1]].sum()
    return tuple((fitted.sum(axis=0) / (within or 1.0)).tolist())


def _error_of_sum(terms: Floats) -> float:
    return math.sqrt(len(terms) * terms.var(ddof=1))


def _estimate(draws: Floats | None) -> Estimate | None:
    if draws is None:
        return None
    low, high = np.quantile(draws, (0.025, 0.975)).tolist()
    return Estimate(float(draws.mean()), float(draws.std(ddof=1)), low, high)

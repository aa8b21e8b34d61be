"""Mack's (1993) prediction error, and Merz and Wüthrich's (2008) for one year.

Both are written as sums over development steps. In that form they hold for trapezoids and for
several steps a year, and they never divide by an origin's own amount.
"""

import math
from dataclasses import dataclass

import numpy as np

from rjres.arrays import Floats, Mask
from rjres.errors import NotApplicableError
from rjres.models.classical.chain_ladder import Ladder, fit_ladder
from rjres.models.classical.earned import earned_reserves, shares_of
from rjres.results.classical import Mack, OriginBenchmark
from rjres.triangle import Triangle


@dataclass(frozen=True)
class MackFit:
    """The chain ladder with Mack's variance parameters."""

    ladder: Ladder
    variances: Floats
    """σ² by step."""
    notes: tuple[str, ...]

    @property
    def volumes(self) -> Floats:
        """Infinite for a factor that is not estimated, and so has no estimation error."""
        return np.where(self.ladder.volumes > 0, self.ladder.volumes, np.inf)


def mack(triangle: Triangle, earned: Floats | None = None) -> Mack:
    """The errors of the reserve for the earned share of each origin."""
    fit = fit_mack(triangle)
    ladder = fit.ladder
    next_year = ladder.ahead.cumsum(axis=1) <= triangle.calendar.periods_per_year
    shares, reserves = (
        shares_of(triangle, earned),
        earned_reserves(triangle, ladder.reserves, earned),
    )
    sd, sds = _errors(fit, ladder.ahead, shares)
    one_year_sd, one_year_sds = _errors(fit, next_year, shares)
    figures = (reserves.tolist(), sds.tolist(), one_year_sds.tolist())
    return Mack(
        mean=float(reserves.sum()),
        sd=sd,
        one_year_sd=one_year_sd,
        by_origin=tuple(map(OriginBenchmark, triangle.origins, *figures)),
        sigmas=tuple(
            math.sqrt(variance) if volume > 0 else None
            for variance, volume in zip(fit.variances, ladder.volumes, strict=True)
        ),
        notes=fit.notes,
    )


def fit_mack(triangle: Triangle) -> MackFit:
    """The factors f_j and their variances. Raises NotApplicableError.

    Over a step's n link ratios, σ_j² = Σ (C_i,j+1 − f_j C_ij)² / C_ij / (n − 1). A step with one
    link ratio takes Mack's rule: min(σ_j−2², σ_j−1², σ_j−1⁴ / σ_j−2²).
    """
    ladder = fit_ladder(triangle)
    starts, ends = ladder.cumulative[:, :-1], ladder.cumulative[:, 1:]
    negative = np.argwhere((ladder.links | ladder.ahead) & (starts < 0))
    if len(negative):
        i, j = negative[0]
        raise NotApplicableError(
            "Mack's variance is proportional to the cumulative amount, which is negative for "
            f"origin {triangle.origins[i]} at development {triangle.developments[j]}."
        )
    ratios = ladder.links & (starts > 0)
    counts = ratios.sum(axis=0)
    squares = np.divide(
        (ends - ladder.factors * starts) ** 2, starts, out=np.zeros_like(starts), where=ratios
    )
    variances = np.where(counts > 1, squares.sum(axis=0) / np.maximum(counts - 1, 1), 0.0)
    for j in np.flatnonzero(counts == 1):
        if j >= 2 and counts[j - 2 : j].all():
            variances[j] = _minimum_rule(*variances[j - 2 : j])
        elif ladder.exposure[:, j].any():
            raise NotApplicableError(
                f"Development {triangle.developments[j]} has one link ratio, and Mack's rule for "
                "its variance needs the variances of the two steps before."
            )
    notes = ladder.notes
    if from_zero := int((ladder.links & (starts == 0) & (ends != 0)).sum()):
        notes += (
            f"Link ratios that start from zero ({from_zero}) count in the factors but not in "
            "the variances, so the errors are understated.",
        )
    return MackFit(ladder, variances, notes)


def _minimum_rule(earlier: float, later: float) -> float:
    return min(earlier, later, later**2 / earlier) if earlier > 0 else 0.0


def _errors(fit: MackFit, revealed: Mask, shares: Floats) -> tuple[float, Floats]:
    """The sd of the change in the ultimates once these steps are known: in total, by origin.

    With every future step revealed this is Mack's error, and with next year's it is Merz and
    Wüthrich's. The variance is Σ_j σ_j² (Π_k>j f_k)² V_j, a sum over the steps.

    In one step, let S be the factor's volume. Origin i starts the step from r_i if it is revealed,
    and from w_i if it is still waiting; R is Σ r_i, and s_i the earned share. A revealed link ratio
    moves its own ultimate and, through the new factor, the waiting ones. So it counts
    a_i = s_i + Σ_k s_k w_k / (S + R) times. Process error comes first, then estimation error:

        in total:   V = Σ a_i² r_i + (Σ a_i r_i)² / S
        by origin:  V = s_i² [r_i + r_i² / S + w_i² R / (S (S + R))]
    """
    ladder, volumes = fit.ladder, fit.volumes
    to_ultimate = np.append(np.cumprod(ladder.factors[:0:-1])[::-1], 1.0)
    weights = fit.variances * to_ultimate**2
    seen, waiting = ladder.exposure * revealed, ladder.exposure * ~revealed
    new = seen.sum(axis=0)
    by_origin = seen * (1 + seen / volumes) + waiting**2 * new / (volumes * (volumes + new))
    # The total is V multiplied out, with a_i = reach − short_i.
    reach = 1 + (waiting * shares[:, None]).sum(axis=0) / (volumes + new)
    short = 1 - shares
    lost = short @ seen
    total = reach**2 * new * (1 + new / volumes)
    total += short**2 @ seen - 2 * reach * lost + lost * (lost - 2 * reach * new) / volumes
    return math.sqrt(max(total @ weights, 0)), shares * np.sqrt(by_origin @ weights)


def moments(fit: MackFit, cells: Mask) -> tuple[float, float]:
    """The mean and Mack's error of the sum of some future increments."""
    ladder = fit.ladder
    # effects[i, j] is what a unit more paid in step j adds to the sum.
    effects = np.zeros_like(ladder.exposure)
    carried = np.zeros(len(effects))
    for j in reversed(range(effects.shape[1])):
        effects[:, j] = cells[:, j + 1] + carried
        carried = carried + (ladder.factors[j] - 1) * effects[:, j]
    process = (effects**2 * ladder.exposure).sum(axis=0)
    estimation = (effects * ladder.exposure).sum(axis=0) ** 2 / fit.volumes
    mean = (ladder.exposure * cells[:, 1:]).sum(axis=0) @ (ladder.factors - 1)
    return float(mean), math.sqrt(fit.variances @ (process + estimation))

"""The Monte Carlo errors of the total's one-year sd and VaR.

They have two independent sources: each segment's own simulation, and the normals that reorder them.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from rjres.arrays import Floats
from rjres.mcmc.seeding import Stream
from rjres.results.figures import OneYear
from rjres.results.summaries import SortedDraws
from rjres.solvency.dependence import Group, Reordering, is_reordered

_TRIALS = 30
"""An sd from so many is right to about 13%."""
_TRIAL_DRAWS = 4000
"""Twenty of them lie beyond the 99.5% point."""


def trial_draws(ordered: Floats) -> Floats:
    """Evenly spaced order statistics, which stand for a segment's sorted losses in the trials."""
    size = min(_TRIAL_DRAWS, len(ordered))
    return ordered[(2 * np.arange(size) + 1) * len(ordered) // (2 * size)]


def reordering_errors(
    group: Group, losses: Mapping[str, Floats], draws: int, stream: Stream
) -> tuple[float, float]:
    """Of the sd and the VaR of a total of that many draws. `losses` are from `trial_draws`."""
    if not is_reordered(group):
        return 0.0, 0.0
    size, figures = min(_TRIAL_DRAWS, draws), []
    for trial in range(_TRIALS):
        adder = Reordering(lambda name: losses[name][None].copy(), size, stream.child(trial))
        total = SortedDraws.of(adder.total(group))
        figures.append((total.sd, total.value_at_risk))
    sd, quantile = np.std(figures, axis=0, ddof=1) * math.sqrt(size / draws)
    return float(sd), float(quantile)


def with_errors(
    total: OneYear, parts: Sequence[OneYear], reordering: tuple[float, float]
) -> OneYear:
    """`parts` are the segments' figures, in the total's currency."""
    sds = [(part.sd, part.mcse_sd) for part in parts]
    quantiles = [(part.var_995, part.mcse_995) for part in parts]
    return replace(
        total,
        mcse_sd=_error(total.sd, sds, reordering[0]),
        mcse_995=_error(total.var_995, quantiles, reordering[1]),
    )


def _error(
    total: float, parts: Sequence[tuple[float, float | None]], reordering: float
) -> float | None:
    """The segments' errors are diversified by the same share as their figures."""
    errors = [error for _, error in parts if error is not None]
    if len(errors) < len(parts):
        return None
    separate = sum(figure for figure, _ in parts)
    kept = total / separate if 0 < total < separate else 1.0
    return math.hypot(reordering, kept * math.hypot(*errors))

"""What the model reports beyond its draws."""

import numpy as np

from rjres.arrays import Draws
from rjres.mcmc.seeding import Stream
from rjres.models import curves
from rjres.models.common.horizon import horizons, lapsed_levels, overdue_levels
from rjres.models.odp.chain import Walker
from rjres.models.odp.draw_block import DrawBlock
from rjres.models.odp.estimates import estimate, late_zeros
from rjres.models.odp.posterior import Posterior
from rjres.models.protocol import Chain, Description
from rjres.results.run import Table

_HORIZON_VALUES = 250_000
"""Draws × periods at which the curve is evaluated: a few milliseconds, and 2,500 annual draws."""
_ZEROS_BURN_IN, _ZEROS_DRAWS = 200, 2_500
"""The joint jump's draws are nearly independent, and the horizon uses no more than these."""


def describe(fit: Posterior, curve: str, pooled: Chain) -> Description:
    """The reserve by horizon and, for the published sampler, its steps."""
    tables = []
    if (steps := fit.steps(curve)) is not None:
        rows = (("alpha", steps[0]), ("beta", steps[1]))
        title = "Random-walk steps of the published sampler"
        tables.append(Table("steps", title, ("Parameter", "Step"), rows, ("text", "number")))
    return Description(tables=tuple(tables), horizon=_horizon(fit, curve, pooled))


def tail_workings(fit: Posterior, sample: DrawBlock) -> Draws:
    """What the expected tail at any horizon is worked out from."""
    rows = fit.in_full(sample)[0]
    signs = 1 - 2 * fit.future.pooled_negative[sample.k]
    return {
        "level": sample.parameters[:, 2].copy(),
        "slope": sample.parameters[:, 3].copy(),
        "volume": rows.sum(axis=1) * signs,
        "overdue": overdue_levels(fit.triangle, rows) * signs[:, None],
    }


def _horizon(fit: Posterior, name: str, pooled: Chain) -> tuple[tuple[int, float], ...]:
    """The run's own mean, plus or less the expected amounts between its horizon and each other."""
    curve, extra_periods = curves.NAMES.index(name), fit.settings.tail.periods
    per_year, workings = fit.triangle.calendar.periods_per_year, pooled.workings
    if not fit.estimates.keeps_zeros and late_zeros(fit.triangle, fit.estimates.columns).any():
        workings = _workings_with_zeros(fit, name)
    points = horizons(fit.triangle, extra_periods)
    clock = curves.clock(curve, (fit.triangle.shape[1] + np.arange(points[-1])) / per_year)
    stride = max(1, len(workings["level"]) * len(clock) // _HORIZON_VALUES)
    level, slope, volume, overdue = (
        workings[key][::stride] for key in ("level", "slope", "volume", "overdue")
    )
    shares = curves.shares(curve, level[:, None] - slope[:, None] * clock)[0]
    lapsed = (lapsed_levels(fit.triangle, overdue, len(clock)) * shares).sum(axis=0)
    tail = np.concatenate([[0], np.cumsum(volume @ shares - lapsed)]) / (per_year * len(volume))
    within = pooled.reserve.mean() - tail[extra_periods]
    return tuple((point, float(within + tail[point])) for point in points)


def _workings_with_zeros(fit: Posterior, curve: str) -> Draws:
    """The curve as it would be if a tail were asked for. The run's seed plays no part."""
    kept = Posterior(fit.triangle, fit.settings, estimate(fit.triangle, fit.settings, True))
    walker = Walker(Stream(0).child("zeros").generator(), kept.data, kept.proposal(curve))
    walker.burn_in(_ZEROS_BURN_IN)
    parts = [tail_workings(kept, block) for _, block in walker.blocks(_ZEROS_DRAWS)]
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}

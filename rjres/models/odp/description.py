"""What the model reports beyond its draws."""

import numpy as np

from rjres.models import curves
from rjres.models.common.horizon import horizons
from rjres.models.odp.posterior import Posterior
from rjres.models.protocol import Chain, Description
from rjres.results.run import Table

_HORIZON_VALUES = 250_000


def describe(fit: Posterior, curve: str, pooled: Chain) -> Description:
    tables = []
    if (steps := fit.steps(curve)) is not None:
        rows = (("alpha", steps[0]), ("beta", steps[1]))
        title = "Random-walk steps of the published sampler"
        tables.append(Table("steps", title, ("Parameter", "Step"), rows, ("text", "number")))
    return Description(tables=tuple(tables), horizon=_horizon(fit, curve, pooled))


def _horizon(fit: Posterior, name: str, pooled: Chain) -> tuple[tuple[int, float], ...]:
    """The run's own mean, plus or less the expected amounts between its horizon and each other."""
    curve, extra_periods = curves.NAMES.index(name), fit.settings.tail.periods
    per_year = fit.triangle.calendar.periods_per_year
    points = horizons(fit.triangle, extra_periods)
    clock = curves.clock(curve, (fit.triangle.shape[1] + np.arange(points[-1])) / per_year)
    stride = max(1, len(pooled.workings["level"]) * len(clock) // _HORIZON_VALUES)
    level, slope, volume = (pooled.workings[key][::stride] for key in ("level", "slope", "volume"))
    shares = curves.shares(curve, level[:, None] - slope[:, None] * clock)[0]
    tail = np.concatenate([[0], np.cumsum(volume @ shares)]) / (per_year * len(volume))
    within = pooled.reserve.mean() - tail[extra_periods]
    return tuple((point, float(within + tail[point])) for point in points)

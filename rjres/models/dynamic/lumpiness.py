"""How much lumpier a book's payments have been than the gamma allows.

A month's or a quarter's cell may hold a few small payments and now and then a very large one. The
gamma still finds the mean, but its shape follows the many small cells, and so its variance is too
low. Case reserves show the large claims one by one, and a year's cell averages them.
"""

import numpy as np

from rjres.mcmc.seeding import Stream
from rjres.models.dynamic.chain import Walker
from rjres.models.dynamic.indices import PAID
from rjres.models.dynamic.posterior import Posterior
from rjres.models.dynamic.projection import dispersions_of, noises_of

_STATES = 60
"""They give the ratio to a few percent, which is far within what the data can say."""
_WITH_PARAMETERS = 2.0
"""The fitted means are too certain by about as much variance as the future cells lack."""
_LARGEST = 20.0


def lumpiness(posterior: Posterior, curve: int | None) -> float:
    """What φ and cv² are multiplied by in the future. The run's seed plays no part.

    It comes from the past cells' squared errors over their variances under the model. Each column
    is weighted by the share of its payments that is still to come.
    """
    book, layout = posterior.book, posterior.layout
    if book.cases is not None or layout.period_years >= 1:
        return 1.0
    rng = Stream(0).child("lumpiness").generator()
    walker = Walker(rng, posterior.likelihood, posterior.prior(curve))
    walker.burn_in(0)
    states = walker.run(_STATES)
    states.curve[:] += curve or 0
    effects = posterior.with_periods(0).effects(states)
    rows, columns = np.nonzero(book.used & (book.amounts >= 0))
    lines = effects.level[rows] + effects.speed[rows] * layout.tilts(columns)[PAID, :, None]
    diagonals = rows * layout.periods_per_origin + columns
    sizes = np.exp(lines + effects.patterns[PAID, columns] + effects.calendars[PAID, diagonals])
    dispersions = dispersions_of(layout, states.log_scales, columns)[PAID]
    cell_variance, claim_rate = noises_of(states.log_scales)[PAID, :2]
    means = sizes / -np.expm1(-sizes * claim_rate / dispersions)
    variances = sizes * (dispersions + means * (1 + cell_variance) - sizes)
    errors = (book.amounts[rows, columns, None] - sizes) ** 2
    weights = 1 - book.rough_ultimates @ posterior.triangle.observed / book.rough_ultimates.sum()
    weights = weights[columns]
    if not weights.any():
        return 1.0
    ratio = np.median(weights @ errors / (weights @ variances))
    return float(np.clip(1 + _WITH_PARAMETERS * (ratio - 1), 1, _LARGEST))

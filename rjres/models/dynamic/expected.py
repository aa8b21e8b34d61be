"""Each cell's mean under some kept states."""

import numpy as np

from rjres.arrays import Floats
from rjres.mcmc.seeding import Stream
from rjres.mcmc.simd import whole_vectors
from rjres.models.dynamic import indices
from rjres.models.dynamic.following import claim_size
from rjres.models.dynamic.indices import CASE, PAID
from rjres.models.dynamic.posterior import Posterior
from rjres.models.dynamic.process import DRAWS_A_STATE
from rjres.models.dynamic.projection import (
    ceased_chances,
    dispersions_of,
    noises_of,
    simulated_means,
)
from rjres.models.dynamic.sweep import States

_MOST_VALUES = 1_500_000
"""States × cells: about a twentieth of a second."""
_MOST_SIMULATED = 12_000_000
"""Draws × cells: about as long."""
_MOST_USES = 3
"""Of one state. So the curves, each described by its own states, cost together what all do."""
_FEWEST_STATES = 30
"""Only a very large triangle comes down to this, and its parameters are well known."""


def future_means(posterior: Posterior, states: States, extra_periods: int) -> Floats:
    """Origins × columns, of which only the future cells count.

    With case reserves they are simulated. Late payments then follow the few draws in which a claim
    is still open, and a reserve taken at its mean can even give the wrong sign.
    """
    if posterior.book.cases is None:
        return expected_cells(posterior, states, extra_periods)
    posterior = posterior.with_periods(extra_periods)
    cells = posterior.layout.origins * (posterior.layout.columns + extra_periods)
    wanted = min(_MOST_SIMULATED // (cells * DRAWS_A_STATE), _MOST_USES * len(states.k))
    count = whole_vectors(max(wanted, _FEWEST_STATES))
    picks = np.linspace(0, len(states.k), count, endpoint=False).astype(int)
    states = States._make(values[picks] for values in states)
    # The walks' factors have a mean of 1, and over a century would add nothing but noise.
    states.log_scales[:, [indices.CALENDAR_SD, indices.STRENGTH_SD]] = -np.inf
    return simulated_means(Stream(0).child("horizon").generator(), posterior, states)


def expected_cells(posterior: Posterior, states: States, extra_periods: int) -> Floats:
    """Origins × columns. A past cell's mean is given its opening case reserve.

    A case reserve that is not known is taken at its mean, so the cells after it are rough.
    """
    layout, book, cases = posterior.layout, posterior.book, posterior.book.cases
    width, origins = layout.columns + extra_periods, np.arange(layout.origins)
    wanted = max(_MOST_VALUES // (layout.origins * width), _FEWEST_STATES)
    states = States._make(values[:: -(-len(states.k) // wanted)] for values in states)
    effects = posterior.with_periods(extra_periods).effects(states)
    noises = noises_of(states.log_scales)
    dispersions = dispersions_of(layout, states.log_scales, np.arange(width))
    tilts, odds = layout.tilts(np.arange(width)), layout.odds(np.arange(width), effects.singles)
    means, ratios = np.zeros((layout.origins, width)), np.ones_like(effects.level)
    going_on = 1 - ceased_chances(posterior, effects, states.log_scales)

    def sizes(m: int, j: int) -> tuple[Floats, Floats]:
        """The usual ones, and what the opening case reserve multiplies them by."""
        diagonals = np.minimum(origins * layout.periods_per_origin + j, layout.diagonals - 1)
        lines = effects.level + effects.speed * tilts[m, j] + effects.patterns[m, j]
        usual = np.exp(np.maximum(lines + effects.calendars[m, diagonals], -200))
        return usual, (odds[m, j] + ratios) / (odds[m, j] + 1)

    for j in range(width):
        usual, factor = sizes(PAID, j)
        paid = usual * factor
        recovers = recovery_chance(noises[PAID], paid / dispersions[PAID, j], claim_size(factor))
        net = paid * (1 - recovers * (1 + noises[PAID, -1]))
        means[:, j] = (net * going_on if j >= book.idle_from else net).mean(axis=1)
        if cases is None:
            continue
        usual, ratios = sizes(CASE, j)
        ratios *= 1 - recovery_chance(noises[CASE], usual * ratios / dispersions[CASE, j], 1.0)
        if j < layout.columns:
            known = np.maximum(cases.amounts[:, j, None], 0) / usual
            ratios = np.where(cases.known[:, j, None], known, ratios)
    return means * book.unit * book.live[:, None]


def recovery_chance(noise: Floats, sizes: Floats, larger: Floats | float) -> Floats:
    """If the cell is not nil. `sizes` are over the usual φ, and the cell's own is `larger`."""
    _, claim_rate, most, recovery_fade, _ = noise
    not_nil = -np.expm1(-sizes * claim_rate / larger)
    return most / (1 + (sizes / not_nil * recovery_fade) ** 2)

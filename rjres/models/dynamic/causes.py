"""From the chain ladder to the model's mean, by bringing in its parts one at a time.

The chain ladder is exact on a row times a column. So what it misses on the model's own noiseless
square is due to the speed and the calendar alone, and each can be switched off to measure it.
"""

import numpy as np

from rjres.arrays import Floats, Mask
from rjres.errors import NotApplicableError
from rjres.models.classical.chain_ladder import fit_ladder
from rjres.models.common.causes import Projections, on_paid_to_date
from rjres.models.dynamic import indices
from rjres.models.dynamic.effects import Effects
from rjres.models.dynamic.expected import expected_cells, recovery_chance
from rjres.models.dynamic.indices import PAID
from rjres.models.dynamic.posterior import Posterior
from rjres.models.dynamic.projection import ceased_chances, dispersions_of, noises_of
from rjres.models.dynamic.sweep import States
from rjres.models.protocol import Chain

_MOST_VALUES = 1_000_000
"""States × cells: about a tenth of a second."""
_FEWEST_STATES = 30
_NEWTON_STEPS = 12
"""Each moves a log level by at most 1."""


def projections(posterior: Posterior, pooled: Chain) -> Projections:
    """From the states in `workings`. Empty if the triangle has no chain ladder."""
    triangle, posterior = posterior.triangle, posterior.with_periods(0)
    try:
        links, future = fit_ladder(triangle).links, triangle.future()
    except NotApplicableError:
        return {}
    states = States(**pooled.workings)
    wanted = max(_MOST_VALUES // future.size, _FEWEST_STATES)
    states = States._make(values[:: -(-len(states.k) // wanted)] for values in states)
    effects = posterior.effects(states)
    steady, with_speed, usual = _squares(posterior, states, effects)

    def missed(square: Floats) -> Floats:
        past, to_come = _split(square, future)
        return (to_come - past * _growth(square, links, future)).mean(axis=1)

    growth = _growth(usual, links, future)
    developed = (_split(usual, future)[0] * growth).mean(axis=1)
    # The steady square is missed only as far as a smaller origin has more recoveries.
    squares = {"level": steady, "speed": with_speed, "calendar": usual}
    found = {cause: developed + missed(square) for cause, square in squares.items()}
    if posterior.book.cases is not None:
        scale = _levels_on_paid_alone(posterior, states, effects, usual.mean(axis=2))
        found = {cause: scale * reserves for cause, reserves in found.items()}
        found["case_reserves"] = (expected_cells(posterior, states, 0) * future).sum(axis=1)
    first = on_paid_to_date(triangle, pooled.fitted, growth.mean(axis=1))
    return first | {cause: reserves.tolist() for cause, reserves in found.items()}


def _squares(posterior: Posterior, states: States, effects: Effects) -> tuple[Floats, ...]:
    """Origins × columns × states: the usual payments, net of recoveries.

    The first has neither speed nor calendar, the second has the speed, and the third both.
    """
    layout, book, columns = posterior.layout, posterior.book, np.arange(posterior.layout.columns)
    diagonals = np.minimum(posterior.triangle.diagonals, layout.diagonals - 1)
    steady = np.exp(np.maximum(effects.level[:, None] + effects.patterns[PAID], -200))
    speed = np.exp(effects.speed[:, None] * layout.tilts(columns)[PAID, :, None])
    calendar = np.exp(effects.calendars[PAID])[diagonals]
    noise = noises_of(states.log_scales)[PAID]
    sizes = steady * speed * calendar / dispersions_of(layout, states.log_scales, columns)[PAID]
    steady *= 1 - recovery_chance(noise, sizes, 1.0) * (1 + noise[-1])
    steady[:, book.idle_from :] *= 1 - ceased_chances(posterior, effects, states.log_scales)
    steady *= book.unit * book.live[:, None, None]
    speed *= steady
    return steady, speed, speed * calendar


def _split(square: Floats, future: Mask) -> tuple[Floats, Floats]:
    """Origins × states: the sums of the past cells, and of the future ones."""
    return np.einsum("ijs,ij->is", square, ~future), np.einsum("ijs,ij->is", square, future)


def _growth(square: Floats, links: Mask, future: Mask) -> Floats:
    """Origins × states: the square's own chain-ladder factor to the last column, less 1."""
    starts = np.einsum("ijs,ij->js", square.cumsum(axis=1)[:, :-1], links)
    added = np.einsum("ijs,ij->js", square[:, 1:], links)
    factors = 1 + np.divide(added, starts, out=np.zeros_like(added), where=starts > 0)
    onward = np.vstack([factors[::-1].cumprod(axis=0)[::-1], np.ones(factors.shape[1])])
    return onward[(~future[:, 1:]).sum(axis=1)] - 1


def _levels_on_paid_alone(
    posterior: Posterior, states: States, effects: Effects, usual: Floats
) -> Floats:
    """By origin: its size as payments and the prior alone would have it, over its fitted size.

    Case reserves also inform the levels, and that belongs in their step. So the levels are found
    again by credibility, with all else at its posterior mean: the mode of their normal prior times
    the payments' quasi-likelihood, whose variance is φμ + cv²μ².
    """
    book, design, layout = posterior.book, posterior.design, posterior.layout
    log_scales = states.log_scales.mean(axis=0)
    own = design.loadings.kinds == indices.LEVEL
    sds = design.sd[own] * np.exp(
        np.where(design.group[own] == indices.FIXED, 0, log_scales[design.group[own]])
    )
    shapes = design.loadings.shapes[own, : layout.origins] * sds[:, None]
    prior, centre = shapes.T @ shapes, design.loadings.offsets[indices.LEVEL, : layout.origins]
    dispersions = dispersions_of(layout, log_scales[None], np.arange(layout.columns))[PAID, :, 0]
    cell_variance = np.exp(2 * log_scales[indices.CELL_CV])
    levels = fitted = effects.level.mean(axis=1)
    for _ in range(_NEWTON_STEPS):
        means = np.maximum(usual, 0) / book.unit * np.exp(levels - fitted)[:, None]
        weights = book.used / (dispersions + cell_variance * means)
        information = (weights * means).sum(axis=1)
        working = information * (levels - centre) + (weights * (book.amounts - means)).sum(axis=1)
        system = np.eye(len(levels)) + information[:, None] * prior
        levels = levels + np.clip(centre + prior @ np.linalg.solve(system, working) - levels, -1, 1)
    return np.exp(levels - fitted)

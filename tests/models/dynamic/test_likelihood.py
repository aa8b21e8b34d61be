"""The likelihood on triangles whose rows are longer than a vector, and have gaps."""

from dataclasses import replace

import numpy as np
import pytest

from rjres.models.dynamic import indices as at
from rjres.models.dynamic.chain import Walker
from rjres.models.dynamic.posterior import set_up
from rjres.models.dynamic.state import LIKELIHOOD
from rjres.models.dynamic.sweep import States
from rjres.models.settings import Settings
from rjres.triangle import Calendar, SegmentData, Triangle
from tests.models.dynamic.reference import cell_density, followed, kept, larger_claims, noise_at


def gappy_book(origins, origin_months, reported):
    """Quarterly development, with nil cells, recoveries, and cells and an origin excluded."""
    rng, step = np.random.default_rng(0), origin_months // 3
    rows, columns = np.indices((origins, origins * step))
    known = rows * step + columns < origins * step
    paid, cases = 100 * 0.9**columns * rng.lognormal(0, 0.3, (2, *known.shape))
    paid *= rng.choice([1, 0, -0.3], known.shape, p=[0.9, 0.05, 0.05])
    excluded = known & ((rng.random(known.shape) < 0.1) | (rows == 2) | (rows + columns < 2))
    triangles = [
        Triangle.from_increments(np.where(known, v, np.nan), calendar=Calendar(origin_months, 3, 3))
        for v in (paid, paid + np.diff(9 * cases, prepend=0))
    ]
    data = SegmentData(replace(triangles[0], excluded=excluded), triangles[1] if reported else None)
    return set_up(data, Settings())


def by_the_formulas(posterior, states):
    """Cell by cell, for each state."""
    book, layout, scales = posterior.book, posterior.layout, states.log_scales
    effects, value = posterior.effects(states), 0.0
    remaining = np.exp(effects.patterns[at.PAID])
    beyond = remaining[-1] * np.exp(effects.singles[at.BEYOND])
    adequacy = (states.coefficients * (posterior.design.loadings.kinds == at.ADEQUACY)) @ (
        posterior.design.loadings.shapes
    )
    for i, j in np.argwhere(posterior.triangle.observed):
        tilts = layout.tilts(np.array([j]))
        held = adequacy[:, j] - 0.2 + np.log(remaining[j + 1 :].sum(axis=0) + beyond)
        lines = effects.level[i] + effects.speed[i] * tilts + [effects.patterns[at.PAID, j], held]
        usual = np.exp(lines + effects.calendars[:, i * layout.periods_per_origin + j])
        if j == 0 or book.cases is None:
            ratio = 1.0
        by_paid, by_case = followed(effects.singles, j / 4 + 0.5, 1 / 4, ratio)
        noises, case = [noise_at(scales, m, j, layout.columns) for m in (0, 1)], usual[1] * by_case
        if book.used[i, j]:
            paid = book.amounts[i, j]
            value += cell_density(noises[0], usual[0] * by_paid, larger_claims(by_paid), paid)
            case *= kept(effects.singles[at.RELEASE], paid, *usual, by_case)
        if book.cases is not None:
            if book.cases.used[i, j]:
                value += cell_density(noises[1], case, 1, book.cases.amounts[i, j])
            ratio = max(book.cases.amounts[i, j], 0) / usual[at.CASE]
    return value


@pytest.mark.parametrize("book", [(19, 3, False), (19, 3, True), (9, 12, True)])
def test_its_value_and_gradient_are_those_of_the_formulas(book):
    posterior = gappy_book(*book)
    walker = Walker(np.random.default_rng(0), posterior.likelihood, posterior.prior(None))
    walker.burn_in(0)
    walker._tuning.gradient_sum[:] = 0
    state = walker._advance(1, tune=True)
    size = state.coefficients.shape[1]
    nudges = 1e-6 * np.vstack([np.zeros(size), np.eye(size), -np.eye(size)])
    around = States(*(np.repeat(values, len(nudges), axis=0) for values in state))
    around.coefficients[:] += nudges
    values = by_the_formulas(posterior, around)
    assert walker.state.values[LIKELIHOOD] == pytest.approx(values[0], rel=1e-10)
    slopes = (values[1 : size + 1] - values[size + 1 :]) / 2e-6
    np.testing.assert_allclose(walker._tuning.gradient_sum, slopes, rtol=1e-5, atol=1e-6)

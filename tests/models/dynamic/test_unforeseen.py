"""What the calendar does after next year: noise that the one-year view may take out."""

import numpy as np
import pytest

from rjres.mcmc.diagnostics import mcse_mean
from rjres.models.common.tally import Tally
from rjres.solvency.one_year import one_year_losses
from rjres.triangle import Calendar, SegmentData, Triangle
from tests.models.dynamic.support import sample


def book(months, reported):
    """Five years of a book whose prices jump from one diagonal to the next."""
    origin_months, step, _ = months
    rng = np.random.default_rng(0)
    rows, columns = np.indices((60 // origin_months, 60 // step))
    diagonals = rows * origin_months // step + columns
    prices = np.exp(rng.normal(0, 0.2 * (step / 12) ** 0.5, diagonals.max() + 1).cumsum())
    usual = 1e4 * np.exp(-columns * step / 30)
    values = usual * prices[diagonals] * rng.gamma(400, 1 / 400, rows.shape)
    cases = 30 / step * usual * prices[diagonals] * rng.gamma(400, 1 / 400, rows.shape)
    paid, both = (
        Triangle.from_increments(np.where(diagonals < 60 // step, v, np.nan), Calendar(*months))
        for v in (values, values + np.diff(cases, prepend=0))
    )
    return SegmentData(paid, both if reported else None)


@pytest.fixture(
    scope="module",
    params=[((12, 12, 12), False), ((12, 3, 3), True), ((3, 3, 3), False)],
    ids=["annual", "years by quarter, reported", "quarterly"],
)
def cells(request):
    months, reported = request.param
    return sample(book(months, reported), 36 // months[1], draws=20_000).cells


def test_nothing_of_next_year_foretells_it(cells):
    noise = cells.unforeseen[:, 0]
    known = [cells.next_by_origin.sum(axis=1), cells.by_period[:, cells.periods_per_year - 1]]
    known += [cells.signals.sum(axis=1)] if cells.signals.size else []
    for values in known:
        for side in (values > np.median(values), values < np.median(values)):
            assert abs((noise * side).mean()) < 4 * mcse_mean((noise * side)[None])


def test_it_is_much_of_the_later_noise_and_leaves_the_loss_as_it_was(cells):
    weights, run_off = np.ones(cells.by_period.shape[1]), cells.by_period.sum(axis=1)[None]
    views, chance = [], []
    for own in (cells, cells._replace(unforeseen=cells.unforeseen[:, :0])):
        losses = one_year_losses(own, weights)
        views.append(losses.figures(losses.total, run_off))
        chance.append(losses.projection.noise[0])
    steadied, plain = views
    assert abs(steadied.var_995 - plain.var_995) < 3 * plain.mcse_995
    assert abs(steadied.sd - plain.sd) < 3 * plain.mcse_sd
    # On a book whose cells have little noise of their own, the calendar's is the greater part.
    assert chance[0] < chance[1] / 2


def test_it_is_weighted_as_the_cells_are():
    data = book((12, 12, 12), False)
    whole = sample(data, 3, draws=400).cells.unforeseen
    half = sample(data, 3, draws=400, tally=Tally(origin_weights=np.full(5, 0.5))).cells.unforeseen
    assert whole.any()
    assert half == pytest.approx(whole / 2)

"""No wild draw may move the 99.5% one-year loss, and its stated error must be the true one."""

import numpy as np
import pytest

from rjres.solvency.net import _expected_change
from rjres.solvency.one_year import one_year_losses
from tests.solvency.simulated import flat_triangle, totals_of

SIZE, TRIANGLE = 5, flat_triangle(5)
NEXT, LATER = (4, 1), (4, 3)
"""Two of the newest origin's cells: a predictor, and a part of the target."""


def skewed_cells(seed, draws, repeats=1, spread=0.7):
    """Each origin has an unknown level, which `repeats` neighbouring draws share."""
    rng = np.random.default_rng(seed)
    levels = rng.lognormal(0, spread, (draws // repeats, SIZE, 1)).repeat(repeats, axis=0)
    return levels * rng.gamma(2, 0.5, (draws, SIZE, SIZE)) * TRIANGLE.future()


def capital(cells):
    totals = totals_of(TRIANGLE, cells)
    losses = one_year_losses(totals, np.ones(SIZE - 1))
    error = losses.capital_error(losses.total, totals.by_period.sum(axis=1), 4)
    return np.quantile(losses.total, 0.995), error, losses


@pytest.fixture(scope="module")
def tame():
    cells = skewed_cells(0, 40_000)
    return cells, *capital(cells)


@pytest.mark.parametrize("rows", [[0], [1, 2, 3, 4]], ids=["the first draw", "a state's four"])
@pytest.mark.parametrize(
    "planted",
    [{LATER: 3e4}, {NEXT: 3e4}, {NEXT: 3e4, LATER: 3e4}, {NEXT: 10, LATER: -1e12}, {NEXT: -1e12}],
    ids=["target", "predictor", "both", "target far out", "recovery"],
)
def test_wild_draws_move_the_capital_by_less_than_its_error(tame, planted, rows):
    cells, expected, error, losses = tame
    wild = cells.copy()
    for (origin, column), times in planted.items():
        wild[rows, origin, column] = times * cells.sum(axis=(1, 2)).mean()
    found, found_error, found_losses = capital(wild)
    assert abs(found - expected) < min(error, 0.02 * expected)
    assert found_error == pytest.approx(error, rel=0.2)
    assert not losses.warnings
    assert f"in {len(rows)} of the 40,000 draws" in str(found_losses.warnings[0])


def test_a_rare_large_payment_stays_in_the_loss(tame):
    cells = tame[0].copy()
    cells[7, 1, 4] = 1e6
    assert capital(cells)[2].total[7] == pytest.approx(1e6, rel=1e-4)


def test_the_stated_error_is_the_spread_between_seeds():
    seeds = 100
    points, errors, _ = zip(
        *(capital(skewed_cells(seed, 8000, repeats=4)) for seed in range(seeds)), strict=True
    )
    stated = np.sqrt(np.mean(np.square(errors)))
    assert abs(np.std(points, ddof=1) - stated) < 3 * stated / np.sqrt(2 * seeds)


@pytest.mark.parametrize("cell", [NEXT, LATER], ids=["predictor", "target"])
@pytest.mark.parametrize("limit", [20, np.inf])
def test_nor_does_one_move_the_capital_net_of_a_cover(tame, cell, limit):
    def net_capital(cells):
        loss, paid = capital(cells)[2].total, cells.sum(axis=(1, 2))
        return np.quantile(loss - _expected_change(np.clip(paid - 20, 0, limit), paid, loss), 0.995)

    wild = tame[0].copy()
    wild[5][cell] = 3e5
    assert net_capital(wild) == pytest.approx(net_capital(tame[0]), rel=0.02)

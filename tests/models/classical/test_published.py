"""Expected values are those of R ChainLadder's documentation and of England and Verrall."""

import numpy as np
import pytest

from rjres.mcmc.seeding import Stream
from rjres.models.classical.held_out import bootstrap_draws
from rjres.models.classical.methods import classical_methods
from rjres.triangle import SegmentData
from tests.support import sample_increments, sample_triangle


def of(name):
    return classical_methods(SegmentData(sample_triangle(name)), Stream(0))


@pytest.mark.parametrize(
    ("name", "reserve", "sd", "one_year_sd"),
    [
        ("merz_wuthrich", 2_237_826.11, 108_401.39, 81_080.55),
        ("taylor_ashe", 18_680_855.61, 2_447_094.86, 1_778_967.66),
        ("raa", 52_135.23, 26_909.01, 25_181.95),
    ],
)
def test_totals(name, reserve, sd, one_year_sd):
    found = of(name)
    assert found.chain_ladder.mean == pytest.approx(reserve, abs=0.005)
    assert found.odp.mean == pytest.approx(reserve, abs=0.005)
    assert found.mack.sd == pytest.approx(sd, abs=0.005)
    assert found.mack.one_year_sd == pytest.approx(one_year_sd, abs=0.005)


def test_merz_wuthrich_by_origin():
    table = [
        (0, 0, 0),
        (4377.670, 566.1744, 566.1744),
        (9347.477, 1486.5603, 1563.8075),
        (28392.406, 3923.0986, 4157.2733),
        (51444.021, 9722.8598, 10536.4380),
        (111811.123, 28442.6216, 30319.4638),
        (187084.178, 20954.2870, 35967.0384),
        (411864.225, 28119.3180, 45090.1821),
        (1433505.008, 53320.8210, 69552.3397),
    ]
    found = [(o.mean, o.one_year_sd, o.sd) for o in of("merz_wuthrich").mack.by_origin]
    assert np.array(found) == pytest.approx(np.array(table), abs=0.0005)


def test_taylor_ashe_factors():
    factors = [3.490607, 1.747333, 1.457413, 1.173852, 1.103824, 1.086269, 1.053874, 1.076555]
    assert of("taylor_ashe").chain_ladder.factors == pytest.approx([*factors, 1.017725], abs=5e-7)


def test_the_odp_error_against_a_design_matrix():
    values = sample_increments("taylor_ashe")
    past = ~np.isnan(values).ravel()
    rows, columns = np.indices(values.shape).reshape(2, -1)
    design = np.hstack([np.eye(10)[rows], np.eye(10)[columns][:, 1:]])
    x, y = design[past], values.ravel()[past]
    effects = np.linalg.lstsq(x, np.log(y))[0]
    for _ in range(20):
        means = np.exp(x @ effects)
        effects += np.linalg.solve(x.T * means @ x, x.T @ (y - means))
    dispersion = ((y - means) ** 2 / means).sum() / (55 - 19)
    future = np.exp(design[~past] @ effects)
    gradient = future @ design[~past]
    variance = future.sum() + gradient @ np.linalg.solve(x.T * means @ x, gradient)

    odp = of("taylor_ashe").odp
    assert odp.dispersion == pytest.approx(52_601.4, abs=0.05)
    assert odp.sd == pytest.approx(np.sqrt(dispersion * variance))
    assert odp.process_sd == pytest.approx(np.sqrt(dispersion * future.sum()))


@pytest.mark.parametrize("name", ["taylor_ashe", "de_alba"])
def test_the_bootstrap_against_one_that_builds_every_triangle(name):
    values, rng, draws = sample_increments(name), np.random.default_rng(1), 80_000
    past, size = ~np.isnan(values), len(values)

    def fitted(increments):
        cumulative = np.where(past, increments, 0).cumsum(axis=-1)
        ends = (cumulative * past)[..., 1:].sum(axis=-2)
        starts = (cumulative[..., :-1] * past[:, 1:]).sum(axis=-2)
        pattern = np.insert(np.cumprod(ends / starts, axis=-1), 0, 1, axis=-1)
        levels = cumulative[..., -1] / pattern[..., ::-1]
        return levels[..., :, None] * np.diff(pattern, prepend=0)[..., None, :]

    means = fitted(values)
    spread = np.sqrt(np.abs(means))
    residuals = ((values - means) / spread)[past]
    freedom = past.sum() - 2 * size + 1
    dispersion = residuals @ residuals / freedom
    pool = (residuals - residuals.mean()) * np.sqrt(past.sum() / freedom)
    future = fitted(means + spread * rng.choice(pool, (draws, size, size)))[:, ~past]
    totals = (np.sign(future) * rng.gamma(np.abs(future) / dispersion, dispersion)).sum(axis=1)

    triangle = sample_triangle(name)
    found = bootstrap_draws(triangle, triangle.future(), Stream(0), draws)[:, 0]
    error = totals.std() * np.sqrt(2 / draws)
    kurtosis = np.mean(((totals - totals.mean()) / totals.std()) ** 4)
    assert abs(found.mean() - totals.mean()) < 3 * error
    assert abs(found.std() - totals.std()) < 3 * error * np.sqrt(kurtosis - 1) / 2

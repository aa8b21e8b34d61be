"""Books from the claim simulator, whose true mean is known, and books that are very smooth."""

from dataclasses import replace

import numpy as np
import pytest

from rjres import load_results
from rjres.fitting.own_past import compare
from rjres.mcmc.seeding import Stream
from rjres.models.protocol import ChainRequest
from rjres.triangle import Calendar, Triangle
from tests.models.dynamic.support import agree, fit, sample
from tests.runs import rjres
from validation.claims import simulate
from validation.claims.segment import segment_data


@pytest.mark.parametrize(
    ("kind", "reported"),
    [
        ("motor_annual", False),
        ("motor_quarterly", False),
        ("motor_quarterly", True),
        ("motor_monthly", True),
        ("growing", False),
        ("few_large", False),
    ],
)
def test_the_mean_is_the_true_one_where_later_claims_are_larger(kind, reported):
    """With one dispersion and log-normal amounts, these books got 0.3 to 0.75 of it."""
    ratios = []
    for seed in range(100, 112):
        triangles = simulate(kind, seed).triangles()
        data = segment_data(triangles, reported)
        chain = sample(data, draws=400, chain=seed, curve=None, cells=False)
        ratios.append(chain.reserve.mean() / triangles.true_reserve())
        assert compare(data.triangle, chain.fitted)[1] is None
    error = np.std(ratios, ddof=1) / np.sqrt(len(ratios))
    assert abs(np.mean(ratios) - 1) < 3 * error < 0.3


def test_payments_lumpier_than_a_gamma_widen_the_range_and_keep_the_mean():
    """A fiftieth of the cells pay twenty times as much as the others."""
    rng, (rows, columns) = np.random.default_rng(0), np.indices((40, 40))
    usual = 100 * 0.95**columns * rng.gamma(4, 1 / 4, rows.shape)
    lumpy = usual * np.where(rng.random(rows.shape) < 0.02, 20, 1)
    smooth, rough = (
        fit(Triangle.from_increments(np.where(rows + columns < 40, v, np.nan), Calendar(3, 3, 3)))
        for v in (usual, lumpy)
    )
    assert smooth.posterior.lumpiness < 1.5 < 3 < rough.posterior.lumpiness
    plain = replace(rough, posterior=replace(rough.posterior, lumpiness=1.0))
    wide, narrow = (each.sample(ChainRequest(Stream(0), None, 8000, 0)) for each in (rough, plain))
    assert agree(wide.reserve, narrow.reserve)
    assert wide.cells.by_origin[:, 1].var() > 2 * narrow.cells.by_origin[:, 1].var()


def test_no_draw_of_a_thin_books_long_tail_is_wild():
    """Unbounded walks and claim sizes gave draws of thousands of times the mean."""
    for seed in range(6):
        data = segment_data(simulate("thin", seed).triangles(), reported=True)
        reserve = sample(data, 50, draws=8000, curve=None, cells=False).reserve
        assert reserve.max() < 200 * reserve.mean()


def test_a_smooth_monthly_book_converges_as_init_sets_it_up(tmp_path):
    """Its pattern is two exponentials, which an inverse power fits but for a few percent."""
    rows, columns = np.indices((72, 36))
    shares = np.exp(-0.42 * np.arange(600)) + 0.03 * np.exp(-0.09 * np.arange(600))
    means = 3e5 * 1.004 ** np.arange(72)[:, None] * shares
    paid = means[:, :36] * np.random.default_rng(0).normal(1, 0.05, rows.shape)
    lines = [
        f"{2020 + i // 12}-{i % 12 + 1:02},{j + 1},{paid[i, j]:.0f}"
        for i, j in np.argwhere(rows + columns < 72)
    ]
    table, spec = tmp_path / "incremental.csv", tmp_path / "spec.yaml"
    table.write_text("\n".join(["origin,development,paid", *lines]), encoding="utf-8")
    rjres("init", table, "--output", spec)
    rjres("run", spec, "--output", tmp_path / "out", "--workers", 1)
    (found,) = load_results(tmp_path / "out").segments
    origins, ages = np.indices(means.shape)
    future = (origins + ages >= 72) & (ages < 36 + found.extra_periods)
    assert found.model == "dynamic"
    assert (
        abs(found.reserve.mean - means[future].sum()) < found.reserve.sd < 0.08 * found.reserve.mean
    )

"""The four curves, nil columns and the benchmark."""

from dataclasses import replace

import numpy as np
import pytest

from rjres.errors import NotApplicableError
from rjres.fitting.pooling import Pool
from rjres.models.curve_forms import CURVES, NAMES
from rjres.models.dynamic.tail_shapes import tail_shapes
from rjres.triangle import SegmentData
from rjres.triangle.tail_benchmark import TailBenchmark
from tests.models.dynamic.support import (
    COLUMNS,
    KNOWN,
    agree,
    fit,
    holds,
    sample,
    square,
    unpaid,
    upper,
    with_cases,
)

NOISE = np.random.default_rng(0).standard_normal((10, 10))
SHARES = {
    "exponential": np.exp(-0.5 * np.arange(40)),
    "inverse_power": np.maximum(np.arange(40), 1) ** -2.0,
}


def book(curve, noise):
    return upper(1e4 * SHARES[curve][:10] * np.exp(noise * NOISE), np.full(10, 4e4))


def benchmark(shares, credibility=None, ages=None):
    developed = np.cumsum(shares)
    ages = ages or tuple(range(12, 12 * len(shares) + 1, 12))
    return TailBenchmark(ages, tuple(developed[1:] / developed[:-1]), credibility)


@pytest.mark.parametrize("curve", range(len(CURVES)))
def test_every_curve_has_the_same_remainder_at_the_same_duration(curve):
    shapes, positions = (
        tail_shapes(SHARES["exponential"][:10] / 2.5, 1.0),
        np.array([40.0, 75, 100]),
    )
    years = np.linspace(5, 105, 20_001)
    logs = shapes.log_shares(curve, positions, years)
    found = np.trapezoid(np.exp(logs - logs[:, :1]), years)
    np.testing.assert_allclose(found, shapes.duration(positions), rtol=0.005)


def test_the_inverse_powers_duration_is_the_known_one():
    shapes = tail_shapes(SHARES["exponential"][:10] / 2.5, 1.0)
    beta = shapes.slope(NAMES.index("inverse_power"), np.array([70.0]))
    assert shapes.duration(np.array([70.0])) == pytest.approx(5 / (beta - 1), rel=0.005)


@pytest.mark.parametrize("curve", SHARES)
def test_clear_data_pick_their_curve_and_find_its_tail(curve):
    chain = sample(book(curve, 0.02), 30, draws=4000, curve=None)
    heavy = np.mean(chain.parameters["curve"] == NAMES.index("inverse_power"))
    assert heavy > 0.8 if curve == "inverse_power" else heavy < 0.1
    assert holds(chain.cells.tail, 1e5 * SHARES[curve][10:].sum(), 0.8)


def test_a_named_curve_is_the_average_given_that_curve():
    data = book("exponential", 0.4)
    averaged = sample(data, 10, draws=24_000, curve=None)
    for name in ("exponential", "inverse_power"):
        named = sample(data, 10, draws=6000, curve=name)
        assert "curve" not in named.parameters
        own = averaged.parameters["curve"] == NAMES.index(name)
        assert agree(named.parameters["beta"], averaged.parameters["beta"][own])


def test_columns_of_zeros_end_the_payments_and_say_so():
    values = np.where(COLUMNS < 5, square(), 0.0)
    chain = sample(upper(values), 10, curve=None)
    assert chain.cells.cell_sums[:, 5:].sum() < 0.01 * chain.cells.cell_sums.sum()
    assert holds(chain.reserve, values[~KNOWN].sum())
    description = fit(upper(values), 10).describe(None, chain)
    assert "Nothing was paid from development 6 on" in description.warnings[0]
    assert description.horizon[-1][1] < 1.01 * chain.reserve.mean()


def test_open_case_reserves_keep_columns_of_zeros_from_ending_the_payments():
    values = np.where(COLUMNS < 5, square(), 0.0)
    assert sample(with_cases(values, unpaid(values, 500.0)), 10, curve=None).cells.tail.mean() > 50


def test_one_nil_corner_does_not_cancel_a_tail():
    chain = sample(upper(np.where(COLUMNS < 9, square(), 0.0)), 10, curve=None)
    assert np.mean(chain.cells.tail > 0) > 0.9


def weighed(noise, credibility):
    """The benchmark's row for the ages past the triangle, and the mean tail."""
    heavy = benchmark(SHARES["inverse_power"][:20], credibility)
    data = SegmentData(book("exponential", noise), tail_benchmark=heavy)
    # The weight is a variance over the 250 states that each chain keeps: a standard error of 2%.
    chains = [sample(data, 10, draws=3000, chain=n, curve=None) for n in range(24)]
    pool = Pool(24 * 3000)
    for n, each in enumerate(chains):
        pool.add(each, 3000 * n + np.arange(3000))
    chain = pool.chain()
    tables = {table.name: table for table in fit(data, 10).describe(None, chain).tables}
    return tables["benchmark"].rows[-1], chain.cells.tail.mean()


def test_a_benchmark_counts_for_more_with_credibility_and_for_less_with_data():
    shares = SHARES["inverse_power"]
    (sure, sure_tail), (usual, tail), (clear, _) = (
        weighed(*each) for each in ((0.4, 0.98), (0.4, None), (0.02, None))
    )
    assert usual[:2] == ("120 to 240", "84 to 120")
    assert usual[3] == pytest.approx(shares[10:20].sum() / shares[7:10].sum())
    assert sure[4] == pytest.approx(sure[3], rel=0.05)
    assert clear[4] < usual[4] < sure[4]
    assert clear[-1] < 0.25 < usual[-1] < 0.9 < sure[-1]
    assert usual[2] < usual[4]
    assert sure_tail > tail > sample(book("exponential", 0.4), 10, curve=None).cells.tail.mean()


@pytest.mark.parametrize(
    "ages", [(120, 132, 144), (123, 135, 147), (6, 18, 30, 42), (99, 111, 123, 135)]
)
def test_a_benchmark_may_start_late_end_early_or_lie_between_the_columns(ages):
    shares = -np.diff(np.exp(-np.array([0, *ages]) / 24))
    data = SegmentData(upper(square()), tail_benchmark=benchmark(shares, 1.0, ages))
    tail = sample(data, 2, draws=40_000, curve=None).cells.tail
    assert holds(tail, 1e5 * (np.exp(-5) - np.exp(-6)), 0.9)
    # The benchmark is the book's own pattern, so its ratios must be the book's, wherever it is cut.
    read, true = fit(data).posterior.benchmarked, -np.diff(np.exp(-np.arange(15) / 2))
    columns = np.append(true[:10], true[10 : 10 + len(read.beyond)] @ read.beyond)
    ratios = np.diff(np.log(read.bands.members @ columns))
    np.testing.assert_allclose(read.bands.log_ratios, ratios, atol=1e-10)


def test_a_benchmark_that_does_not_reach_the_triangle_is_refused():
    data = SegmentData(upper(square()), tail_benchmark=TailBenchmark((180, 192), (1.01,)))
    with pytest.raises(NotApplicableError, match="from 180 to 192 months"):
        fit(data)
    flat = replace(data, tail_benchmark=TailBenchmark((108, 120, 132), (1.01, 1.0)))
    assert "no growth from 120 to 132 months" in fit(flat).warnings[0]


def test_the_horizon_past_the_run_is_close_to_a_simulated_tail_with_case_reserves():
    values = square(noise=0.3)
    data = with_cases(values, unpaid(values, 200.0))
    short, long = (sample(data, extra, draws=8000, curve=None) for extra in (0, 10))
    horizon = dict(fit(data).describe(None, short).horizon)
    assert horizon[10] - horizon[0] == pytest.approx(long.cells.tail.mean(), rel=0.1)


@pytest.mark.parametrize(("decay", "warned"), [(0.5, False), (0.0, True)])
def test_a_benchmark_that_the_book_cannot_follow_gets_a_warning(decay, warned):
    data = SegmentData(upper(square()), tail_benchmark=benchmark(np.exp(-decay * np.arange(20))))
    warnings = fit(data).describe(None, sample(data, curve=None)).warnings
    assert any("At 120 to 240 months" in warning for warning in warnings) == warned


def test_open_claims_that_outweigh_a_trusted_benchmark_get_a_warning():
    values, light = square(noise=0.3), TailBenchmark((120, 132, 144), (1.0005, 1.0003), 1.0)
    data = replace(with_cases(values, unpaid(values, 700.0)), tail_benchmark=light)
    chain = sample(data, 2, curve=None)
    assert chain.cells.tail.mean() > 1.5 * 1e5 * 0.0008
    description = fit(data, 2).describe(None, chain)
    assert any("At 120 to 144 months" in warning for warning in description.warnings)
    stated, used = description.tables[-1].rows[-1][3:5]
    assert used > 1.5 * stated

"""The quick sorts against NumPy's."""

import numpy as np
import pytest

from rjres.mcmc.sorting import OrderStatistics, sort, sort_with_order

RNG, SIZE = np.random.default_rng(0), 6001
CASES = {
    "both signs": RNG.standard_normal(SIZE),
    "negative": -RNG.gamma(50, size=SIZE),
    "mostly zero": RNG.gamma(0.01, size=SIZE) * RNG.choice([0, 0, -0.0, 1, -1], SIZE),
    "ties": 1.7 * RNG.poisson(3, SIZE),
    "cluster and strays": np.append(1 + 1e-13 * RNG.random(SIZE), [np.inf, -np.inf, 1e308]),
    "falling": np.linspace(5, -5, SIZE),
    "rising": np.linspace(-5, 5, SIZE),
    "few": RNG.standard_normal(50),
    "constant": np.full(SIZE, 2.5),
    "strided": RNG.random((SIZE, 3))[:, 1],
    "integers": RNG.integers(-9, 9, SIZE),
    "one": np.array([-3.0]),
}


@pytest.mark.parametrize("case", CASES)
def test_agrees_with_numpy(case):
    draws = CASES[case]
    before, expected = draws.copy(), np.sort(draws)
    ordered, order = sort_with_order(draws)
    assert np.array_equal(sort(draws), expected)
    assert np.array_equal(ordered, expected)
    assert np.array_equal(order, np.argsort(draws, kind="stable"))
    statistics = OrderStatistics(draws)
    for start in (*np.random.default_rng(1).integers(len(draws), size=30), 0, len(draws) - 1):
        for stop in (start + 1, start + 2, start + 40):
            assert np.array_equal(statistics.between(start, stop), expected[start:stop])
    assert np.array_equal(statistics.between(0, len(draws)), expected)
    assert np.array_equal(draws, before)

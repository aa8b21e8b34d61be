"""The factor and its solvers against LAPACK, at sizes about the edges of a vector."""

import numpy as np
import pytest
from numba import njit

from rjres.mcmc.panels import dense_panels
from rjres.mcmc.simd import LANES, whole_vectors
from rjres.models.dynamic import metric

factorise, whiten, colour, multiply = (
    njit(each.py_func) for each in (metric.factorise, metric.whiten, metric.colour, metric.multiply)
)


@pytest.mark.parametrize("size", [5, LANES, LANES + 1, 3 * LANES - 1])
def test_they_solve_with_the_leading_block_of_choleskys_factor(size):
    rng = np.random.default_rng(size)
    slopes, precisions = rng.normal(size=(size, size // 2)), rng.uniform(0.1, 2, size)
    information = np.zeros((whole_vectors(size), size))
    information[:size] = slopes @ slopes.T
    exact = np.linalg.cholesky(information[:size] + np.diag(precisions)).T
    factor, x = metric.new_factor(size), rng.normal(size=size)
    factorise(np.ascontiguousarray(dense_panels(information)), precisions, factor)
    for free in range(1, size + 1):
        whitened, coloured, given, product = np.pad([x] * 4, [(0, 0), (0, len(information) - size)])
        whiten(factor, whitened, free)
        leading = np.linalg.solve(exact[:free, :free].T, x[:free])
        wanted = [*leading, *(x[free:] - leading @ exact[:free, free:])]
        np.testing.assert_allclose(whitened[:size], wanted, atol=1e-10)
        colour(factor, coloured, free)
        np.testing.assert_allclose((exact @ coloured[:size])[:free], x[:free], atol=1e-10)
        assert (coloured[free:size] == x[free:]).all()
        given[: free - 1] = np.nan  # as a refused proposal may leave them
        multiply(factor, given, free - 1, product)
        np.testing.assert_allclose(product[free - 1 : size], (exact @ x)[free - 1 :], atol=1e-10)

import numpy as np
import pytest

from rjres.models.classical.outliers import _leverages, outliers
from rjres.triangle import Triangle
from tests.support import sample_increments


@pytest.mark.parametrize("scale", [1e-6, 1, 1e6])
def test_a_slipped_digit_is_found_and_a_clean_triangle_passes(scale):
    values = scale * sample_increments("taylor_ashe")
    assert outliers(Triangle.from_increments(values)) == []
    values[2, 4] *= 10
    worst = outliers(Triangle.from_increments(values))[0]
    assert (worst.row, worst.column) == (2, 4)


def test_leverages_equal_the_hat_matrix():
    means = np.nan_to_num(sample_increments("taylor_ashe"))
    rows, columns = np.nonzero(means)
    design = np.hstack([np.eye(10)[rows], np.eye(10)[columns][:, 1:]])
    orthonormal, _ = np.linalg.qr(design * np.sqrt(means[rows, columns])[:, None])
    np.testing.assert_allclose(_leverages(means)[rows, columns], (orthonormal**2).sum(axis=1))


def test_a_triangle_that_cannot_be_fitted_is_not_assessed():
    assert outliers(Triangle.from_increments(0 * sample_increments("raa"))) is None

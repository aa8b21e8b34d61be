import numpy as np
import pytest

from rjres.errors import NotApplicableError
from rjres.models.classical.poisson_fit import fit_chain_ladder
from tests.support import sample_triangle

NAN = np.nan


def fit(values):
    values = np.array(values, dtype=float)
    return fit_chain_ladder(values, ~np.isnan(values))


@pytest.mark.parametrize(
    ("name", "reserve", "dispersion"),
    [
        ("taylor_ashe", 18_680_855.61, 52_601.362),
        ("liability", 1_462_538, 632.341),
        ("ghana", 928_932, 292.722),
        ("merz_wuthrich", 2_237_826.11, 3_558.57),
    ],
)
def test_reproduces_the_published_reserves(name, reserve, dispersion):
    triangle = sample_triangle(name)
    found = fit_chain_ladder(triangle.increments, triangle.used)
    assert np.outer(found.rows, found.columns)[triangle.future()].sum() == pytest.approx(
        reserve, abs=0.5
    )
    assert found.dispersion == pytest.approx(dispersion, rel=2e-6)


def test_fits_signed_amounts_as_the_chain_ladder_does():
    triangle = sample_triangle("raa")
    found = fit_chain_ladder(triangle.increments, triangle.used)
    assert (found.rows - triangle.latest).sum() == pytest.approx(52_135.23, abs=0.01)


def test_rows_and_columns_of_zeros_leave_the_fit():
    plain = fit([[9, 5, 2], [8, 6, NAN], [7, NAN, NAN]])
    padded = fit([[9, 0, 5, 2], [0, 0, 0, 0], [8, 0, 6, NAN], [7, 0, NAN, NAN]])
    assert padded.dispersion == pytest.approx(plain.dispersion)
    assert padded.rows == pytest.approx(np.insert(plain.rows, 1, 0))
    assert padded.columns == pytest.approx(np.insert(plain.columns, 1, 0))


@pytest.mark.parametrize(
    ("values", "reason"),
    [
        ([[0, 5, 2], [0, 6, NAN], [7, NAN, NAN]], "no finite solution"),
        ([[0, 0, 2], [3, 6, NAN], [7, NAN, NAN]], "no finite solution"),
        ([[-9, 15, 2], [3, 6, NAN], [17, NAN, NAN]], "no finite solution"),
        ([[NAN, 5, 2], [NAN, 6, NAN], [7, NAN, NAN]], "share no origin"),
        ([[0, 0], [0, NAN]], "Every usable cell is zero"),
        ([[5, -1], [4, NAN]], "positive sum"),
    ],
)
def test_says_why_it_cannot_fit(values, reason):
    with pytest.raises(NotApplicableError, match=reason):
        fit(values)

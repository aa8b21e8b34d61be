"""Zeros, gaps, futures and the basis."""

from datetime import date

import numpy as np
import pytest

from rjres.errors import InputError
from tests.files.files import (
    CUMULATIVE,
    INCREMENTS,
    NAN,
    YEARS,
    assert_amounts,
    long,
    read,
    read_all,
    save,
    warned,
    wide,
)
from tests.support import sample_increments

SAMPLES = ["liability", "taylor_ashe", "ghana", "de_alba", "raa", "merz_wuthrich"]
DECADE = {"origins": range(2001, 2011), "ages": range(1, 11)}


def numbered(values, **keys):
    return wide(values, range(1, len(values) + 1), range(1, values.shape[1] + 1), **keys)


def completed(noise=0.0):
    """Taylor and Ashe's triangle, filled with chain-ladder projections to the unit."""
    square = sample_increments("taylor_ashe").cumsum(axis=1)
    shocks = np.random.default_rng(0).normal(1, noise, square.shape)
    for j in range(1, 10):
        factor = square[: 10 - j, j].sum() / square[: 10 - j, j - 1].sum()
        square[10 - j :, j] = square[10 - j :, j - 1] * factor * shocks[10 - j :, j]
    return square.round()


@pytest.mark.parametrize("future", [None, 0.0])
@pytest.mark.parametrize("basis", ["cumulative", "incremental"])
@pytest.mark.parametrize("cells", [(0, 0), (3, 0), (1, slice(3)), (slice(2), slice(2, None))])
def test_a_true_zero_stays_observed_and_moves_no_date(tmp_path, cells, basis, future):
    expected = INCREMENTS.copy()
    expected[cells] *= 0
    values = expected.cumsum(axis=1) if basis == "cumulative" else expected
    reading = read(tmp_path, wide(values, future=future), basis=basis)
    assert_amounts(reading, expected)
    assert reading.triangle.calendar.valuation_date == date(2023, 12, 31)


def test_a_last_diagonal_of_zeros_before_blanks_is_data(tmp_path):
    values = np.array([[9, 5, 2, 0], [8, 4, 0, NAN]])
    assert_amounts(read(tmp_path, wide(values, YEARS[:2]), basis="incremental"), values)


@pytest.mark.parametrize("future", [None, 0.0])
@pytest.mark.parametrize("basis", ["cumulative", "incremental"])
@pytest.mark.parametrize("part", [np.s_[:, :4], np.s_[:7], np.s_[:8, :6]])
def test_trapezoids_and_books_in_run_off(tmp_path, part, basis, future):
    expected = sample_increments("taylor_ashe")[part]
    values = expected.cumsum(axis=1) if basis == "cumulative" else expected
    assert_amounts(read(tmp_path, numbered(values, future=future), basis=basis), expected)


def test_an_as_of_that_turns_padding_into_data_is_doubted(tmp_path):
    reading = read(tmp_path, wide(INCREMENTS, future=0.0), basis="incremental", as_of=2024)
    assert warned(reading, "set as_of: 2023")


def test_two_origins_of_one_age(tmp_path):
    values = CUMULATIVE.copy()
    values[3, 1] = 2600
    reading = read(tmp_path, wide(values))
    assert reading.triangle.elapsed.tolist() == [4, 3, 2, 2]
    assert warned(reading, "not on one calendar diagonal")


@pytest.mark.parametrize("layout", [wide, long])
def test_missing_early_history_is_left_out_of_the_fit(tmp_path, layout):
    values = CUMULATIVE.copy()
    values[0, :2] = values[1, 0] = NAN
    reading = read(tmp_path, layout(values))
    assert np.argwhere(reading.triangle.lumped).tolist() == [[0, 2], [1, 1]]
    assert reading.triangle.latest.tolist() == [3100, 3300.75, 2300, 1500]
    assert warned(reading, "left out of the fit")


@pytest.mark.parametrize(
    ("gaps", "used"),
    [(None, [1, 0, 1, 1]), ("missing", [1, 0, 1, 1]), ("lumped", [1, 0, 0, 1]), ("zero", [1] * 4)],
)
def test_an_empty_increment(tmp_path, gaps, used):
    values = INCREMENTS.copy()
    values[0, 1] = NAN
    reading = read(tmp_path, wide(values), basis="incremental", gaps=gaps)
    assert reading.triangle.used[0].tolist() == used
    assert warned(reading, "2020 at 2")


def test_a_dash_after_a_cumulative_amount_is_no_zero(tmp_path):
    rows = wide()
    rows[1][2] = "-"
    assert read(tmp_path, rows).triangle.increments[0].tolist() == [1200.5, 0, 1799.5, 100]


def test_a_remark_in_the_empty_corner_is_skipped_but_an_amount_is_not(tmp_path):
    rows = wide()
    rows[4][4] = "checked"
    reading = read(tmp_path, rows)
    assert_amounts(reading)
    assert warned(reading, "'checked'")
    rows[4][4] = 10200.75
    with pytest.raises(InputError, match="2023 at 4 stands alone"):
        read(tmp_path, rows)
    assert_amounts(read(tmp_path, rows, as_of=2023))


def test_empty_rows_and_columns_kept_for_later_years(tmp_path):
    values = np.pad(CUMULATIVE, ((0, 2), (0, 2)), constant_values=NAN)
    for future in (None, 0.0):
        assert_amounts(read(tmp_path, wide(values, range(2020, 2026), range(6), future=future)))


def test_an_observed_square_is_read_whole_or_cut_by_as_of(tmp_path):
    square = completed(noise=0.01)
    whole = read(tmp_path, wide(square, **DECADE))
    assert_amounts(whole, np.diff(square, prepend=0))
    assert warned(whole, "as_of: 2010")
    cut = read(tmp_path, wide(square, **DECADE), as_of=2010)
    assert_amounts(cut, sample_increments("taylor_ashe"))
    assert cut.warnings == ()


def test_a_square_whose_last_increments_are_zero_is_read_whole(tmp_path):
    values = np.diff(completed(noise=0.01), prepend=0)
    values[-2:, -2:] = 0
    assert_amounts(read(tmp_path, wide(values, **DECADE), basis="incremental"), values)


def test_projections_are_not_taken_for_observations(tmp_path):
    reading = read(tmp_path, wide(completed(), **DECADE))
    assert_amounts(reading, sample_increments("taylor_ashe"))
    assert warned(reading, "taken as projections")
    assert read(tmp_path, wide(completed(), **DECADE), as_of=2019).triangle.observed.all()


@pytest.mark.parametrize("name", SAMPLES)
@pytest.mark.parametrize("basis", ["cumulative", "incremental"])
def test_the_basis_is_inferred_and_checked(tmp_path, name, basis):
    values = sample_increments(name)
    path = save(tmp_path, numbered(values.cumsum(axis=1) if basis == "cumulative" else values))
    (inferred,) = read_all(path, basis=None)
    assert inferred.basis == basis
    assert warned(inferred, f"taken as {basis}")
    assert read_all(path, basis=basis)[0].warnings == ()
    wrong = "incremental" if basis == "cumulative" else "cumulative"
    assert warned(read_all(path, basis=wrong)[0], f"look {basis}")


def test_incurred_amounts_that_fall_are_still_cumulative(tmp_path):
    values = np.outer([10, 11, 12, 13], [100, 96, 93, 92]) + 0 * CUMULATIVE
    assert read(tmp_path, wide(values), basis=None).basis == "cumulative"


def test_a_basis_in_doubt_is_asked_for(tmp_path):
    values = [[10, 30, 25], [12, 28, NAN], [11, NAN, NAN]]
    rows = wide(values, YEARS[:3], (1, 2, 3))
    with pytest.raises(InputError, match="--basis"):
        read(tmp_path, rows, basis=None)
    assert read(tmp_path, [["Incremental paid"], *rows], basis=None).basis == "incremental"


def test_differences_carry_no_binary_noise(tmp_path):
    triangle = read(tmp_path, "o,1,2,3\n2022,0.1,0.3,0.3\n2023,0.7,1.1\n").triangle
    assert triangle.increments.tolist() == [[0.1, 0.2, 0], [0.7, 0.4, 0]]


@pytest.mark.parametrize("paying", [2, 4])
def test_zeros_that_end_the_newest_origin_of_a_square_leave_it_annual(tmp_path, paying):
    square = np.outer(np.arange(11.0, 17), np.arange(1, 7)) + np.eye(6)
    square[-1, paying:] = 0
    triangle = read(tmp_path, wide(square, range(2018, 2024), range(1, 7))).triangle
    assert triangle.calendar.development_months == 12
    assert triangle.observed.all()

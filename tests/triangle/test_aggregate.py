from collections import defaultdict
from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from rjres.errors import InputError
from rjres.triangle import Calendar, Triangle
from rjres.triangle.aggregate import aggregate


def monthly(months, first_month=1):
    values = np.random.default_rng(months).integers(-5, 100, (months, months)).astype(float)
    values[np.add.outer(np.arange(months), np.arange(months)) >= months] = np.nan
    triangle = Triangle.from_increments(values, Calendar(1, 1, 1, date(2020, first_month, 1)))
    return replace(triangle, premium=np.full(months, 10.0))


@pytest.mark.parametrize(("origin_months", "step"), [(12, 12), (12, 3), (6, 6), (3, 3), (12, 1)])
@pytest.mark.parametrize(
    ("months", "first_month", "year_end"), [(36, 1, 12), (29, 5, 12), (31, 2, 6)]
)
def test_every_payment_lands_in_the_period_of_its_dates(
    origin_months, step, months, first_month, year_end
):
    fine = monthly(months, first_month)
    expected = defaultdict(float)
    for (i, j), amount in np.ndenumerate(fine.increments):
        if i + j < months:
            origin = (first_month - 1 + i - year_end) // origin_months
            periods_before_valuation = (months - 1 - i - j) // step
            expected[origin, periods_before_valuation] += amount
    coarse = aggregate(fine, origin_months, step, year_end)
    first = min(origin for origin, _ in expected)
    latest = coarse.diagonals[coarse.observed].max()
    for (i, j), amount in np.ndenumerate(coarse.increments):
        assert amount == expected.pop((first + i, latest - coarse.diagonals[i, j]), 0)
    assert not expected
    assert coarse.premium.sum() == 10 * months
    assert not coarse.lumped.any()


def test_a_period_with_an_unknown_month_is_kept_out_of_the_fit():
    fine = monthly(6)
    values = np.where(fine.observed, fine.increments, np.nan)
    values[0, 1] = np.nan
    coarse = aggregate(Triangle.from_increments(values, fine.calendar), 3, 3)
    assert coarse.used.tolist() == [[False, True], [True, False]]


def test_amounts_are_never_lost_to_an_irregular_diagonal():
    fine = monthly(6)
    values = np.where(fine.observed, fine.increments, np.nan)
    values[1, 4] = np.nan
    with pytest.raises(InputError, match="without losing amounts"):
        aggregate(Triangle.from_increments(values, fine.calendar), 3, 3)

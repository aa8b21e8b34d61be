"""Reported claims: what they tell the model, and the shapes that they come in."""

from dataclasses import replace

import numpy as np
import pytest

from rjres.models.dynamic.cases import case_reserves
from rjres.triangle import Calendar, SegmentData, Triangle
from tests.models.dynamic.support import (
    COLUMNS,
    KNOWN,
    ROWS,
    fit,
    holds,
    sample,
    square,
    unpaid,
    upper,
    with_cases,
)
from validation.dynamic_refits import Study
from validation.one_year import sd_error

PREMIUM = np.full(10, 1.4e4)
BEYOND = 1e4 * np.exp(-5)
"""What an origin of `square` pays after the last column."""


def table(data, name, extra_periods=0):
    description = fit(data, extra_periods).describe(None, sample(data, extra_periods, curve=None))
    return next(table.rows for table in description.tables if table.name == name)


def test_case_reserves_are_known_only_where_both_cumulative_amounts_are():
    nan = np.nan
    paid = Triangle.from_increments(np.array([[nan, 5, 1], [4, 2, nan], [3, nan, nan]]))
    reported = Triangle.from_increments(np.array([[9, 1, -1], [nan, 8, nan], [7, nan, nan]]))
    reported = replace(reported, lumped=np.diag([False, True, False]))
    cases = case_reserves(paid, reported)
    np.testing.assert_array_equal(cases.amounts, [[0, 0, 0], [0, 2, 0], [4, 0, 0]])
    np.testing.assert_array_equal(cases.known, cases.amounts > 0)


def test_a_bad_year_that_only_its_case_reserve_shows_is_reserved():
    usual = square(noise=0.25)
    values = usual * np.where((ROWS == 8) & (COLUMNS >= 2), 2, 1)
    cases = np.where(COLUMNS >= 1, unpaid(values, BEYOND), unpaid(usual, BEYOND))
    data, truth = with_cases(values, cases, PREMIUM), values[8, 2:].sum()
    alone, joint = (sample(d).cells.by_origin[:, 8] for d in (data.triangle, data))
    assert not holds(alone, truth, 0.9)
    assert holds(joint, truth, 0.9)


def test_the_latest_diagonal_of_reported_claims_is_enough_to_lengthen_the_tail():
    values, latest, tails = square(noise=0.3), ROWS + COLUMNS == 9, []
    for beyond in (BEYOND, 10 * BEYOND):
        totals = np.where(latest, values.cumsum(axis=1) + unpaid(values, beyond), np.nan)
        reported = replace(Triangle.from_increments(totals), lumped=latest & (COLUMNS > 0))
        tails.append(sample(SegmentData(upper(values), reported), 30, curve=None).cells.tail.mean())
    assert tails[1] > 1.5 * tails[0]


@pytest.mark.parametrize("drift", [-0.08, 0.08])
def test_drifting_case_reserving_strength_is_not_taken_for_claims(drift):
    values = square()
    data = with_cases(
        values, unpaid(values, BEYOND) * np.exp(drift * (ROWS + COLUMNS - 5)), PREMIUM
    )
    assert holds(sample(data, draws=40_000).reserve, values[~KNOWN].sum())
    strength = next(row for row in table(data, "parameters") if "latest diagonal" in row[0])
    assert abs(np.log(strength[1]) - 9 * drift) < 0.5 * abs(9 * drift)


def test_reported_claims_that_keep_falling_are_not_all_paid():
    values = square()
    data = with_cases(values, 1.6 * unpaid(values, BEYOND), PREMIUM)
    assert (data.reported.increments[KNOWN & (COLUMNS > 0)] < 0).mean() > 0.9
    assert holds(sample(data).reserve, values[~KNOWN].sum())


def test_case_reserves_open_at_the_last_column_lengthen_the_tail():
    values = square(noise=0.3)
    closing, open_ = (
        sample(with_cases(values, unpaid(values, beyond)), 30, curve=None).cells.tail.mean()
        for beyond in (BEYOND, 10 * BEYOND)
    )
    assert 0.5 < closing / (10 * BEYOND) < 2
    assert open_ > 2.5 * closing


@pytest.mark.parametrize("observed", [False, True])
def test_an_origin_with_reported_claims_and_no_payment_is_sized_by_them(observed):
    values = square(ultimates=1e4 * np.array([1.0] * 9 + [3.0]))
    # Nothing is paid in any origin's first column.
    values = np.column_stack([np.zeros(10), values[:, :-1]])
    data = with_cases(values, unpaid(values, values[:, -1:] * 1.5))
    if not observed:
        data = replace(data, triangle=upper(np.where(ROWS == 9, np.nan, values)))
    assert fit(data).warnings == ()
    assert holds(sample(data).cells.by_origin[:, 9], values[9].sum(), 0.9)


def test_reported_claims_below_the_paid_are_set_aside_with_a_warning():
    data = SegmentData(upper(square()), upper(square() / 2))
    assert "fitted to paid claims alone" in fit(data).warnings[0]
    np.testing.assert_array_equal(sample(data).reserve, sample(data.triangle).reserve)


@pytest.mark.parametrize("months", [(12, 12, 3), (12, 3, 3), (3, 3, 3), (3, 1, 1)])
def test_it_finds_the_reserve_at_every_grain(months):
    """Claims occur evenly over an origin, and are paid after a delay of 15 months on average."""
    origin_months, step, first = months
    rows, columns = np.indices((60 // origin_months, 60 // step))
    ages = first + step * np.arange(columns.shape[1])
    waits = np.maximum(ages[:, None] - (np.arange(60) + 0.5) / 60 * origin_months, 0)
    occurred, developed = (waits > 0).mean(axis=1), 1 - np.exp(-waits / 15).mean(axis=1)
    rng, size = np.random.default_rng(0), 1e3 * origin_months
    values = size * np.diff(developed, prepend=0) * rng.normal(1, 0.05, rows.shape)
    cases = 0.8 * size * (occurred - developed) * rng.normal(1, 0.02, rows.shape)
    known = rows * origin_months + columns * step < 60
    paid, reported = (
        Triangle.from_increments(np.where(known, v, np.nan), Calendar(*months))
        for v in (values, values + np.diff(cases, prepend=0))
    )
    for data in (paid, SegmentData(paid, reported)):
        assert holds(sample(data, draws=800, curve=None).reserve, values[~known].sum(), 0.8)


def test_the_one_year_losses_are_those_of_true_refits():
    values = square(noise=0.2)
    study = Study.of(with_cases(values, unpaid(values, BEYOND), PREMIUM), 16_000)
    assert study.case_reserves.shape == (16_000, 10)
    draws = study.spaced(30)
    true, found = study.refits(draws, 600), study.losses[draws]
    assert np.corrcoef(true, found)[0, 1] > 0.97
    assert abs(true.std() - found.std()) < sd_error(true)

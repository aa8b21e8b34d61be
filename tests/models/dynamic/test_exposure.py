"""What sizes an origin: premium, and a priori ultimates."""

from dataclasses import replace

import numpy as np
import pytest

from tests.models.dynamic.support import COLUMNS, KNOWN, ROWS, fit, holds, sample, square, upper

PREMIUM = np.full(10, 1.4e4)


def wild_book(tiny):
    """The oldest origins have a premium of 1, and start to pay in their third year."""
    old = np.arange(10) < tiny
    values = square(noise=0.2) * np.where(old[:, None], 0.2 * (COLUMNS >= 2), 1)
    return upper(values, np.where(old, 1.0, 2e4)), values[~KNOWN].sum()


def test_premiums_of_one_on_origins_that_pay_late_do_not_blow_up_the_others():
    triangle, truth = wild_book(3)
    assert "origin 1, 2 and 3 is far too small for the claims" in fit(triangle).warnings[0]
    assert 0.4 < sample(triangle, curve=None).reserve.mean() / truth < 2.5


def test_premium_that_is_mostly_wild_is_set_aside():
    triangle = wild_book(7)[0]
    assert "fitted without premium" in fit(triangle).warnings[1]
    unpriced = replace(triangle, premium=None)
    np.testing.assert_array_equal(sample(triangle).reserve, sample(unpriced).reserve)


def test_a_large_claim_or_fast_growth_is_not_blamed_on_the_premium():
    lumpy = square() * np.where((ROWS == 3) & (COLUMNS == 2), 200, 1)
    sizes = 2.0 ** np.arange(10)
    assert fit(upper(lumpy, PREMIUM)).warnings == ()
    assert fit(upper(square(ultimates=sizes), 1.4 * sizes)).warnings == ()


@pytest.mark.parametrize(
    ("premium", "priors", "ultimate"),
    [
        (None, {"ultimates": {"10": 3e4}}, 3e4),
        (PREMIUM, {"loss_ratio": {"10": 1.5}}, 2.1e4),
        (PREMIUM * np.array([1] * 9 + [2]), {"loss_ratio": 0.7}, 1.96e4),
    ],
)
def test_an_origin_with_no_cell_is_reserved_at_its_a_priori_ultimate(premium, priors, ultimate):
    triangle = upper(np.where(ROWS == 9, np.nan, square()), premium)
    assert fit(triangle, priors=priors).warnings == ()
    found = sample(triangle, priors=priors, draws=4000).cells.by_origin[:, 9]
    assert found.mean() == pytest.approx(ultimate, rel=0.04)


def test_row_cv_sets_how_far_the_claims_may_pull_an_origin_from_its_a_priori_ultimate():
    triangle = upper(square(noise=0.3))
    tight, loose = (
        sample(triangle, priors={"ultimates": {"10": 3e4}, "row_cv": cv}).cells.by_origin[:, 9]
        for cv in (0.02, 2.0)
    )
    assert holds(tight, 3e4 * (np.exp(-0.5) - np.exp(-5)), 0.8)
    assert loose.mean() < 0.6 * tight.mean()


def test_an_origin_with_no_cell_and_nothing_to_size_it_is_named():
    triangle = upper(np.where(ROWS == 9, np.nan, square()))
    assert "projects nothing for origin 10" in fit(triangle).warnings[0]
    assert not sample(triangle).cells.by_origin[:, 9].any()

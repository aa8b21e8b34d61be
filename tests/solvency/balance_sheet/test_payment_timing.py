"""Against claims whose delay to payment is known, so that every pattern is an integral."""

import numpy as np
import pytest
from scipy.stats import gamma

from rjres.solvency.balance_sheet.payment_timing import claim_payments
from rjres.triangle.calendar import Calendar

DELAYS = {"short": gamma(1, scale=3), "motor": gamma(1.2, scale=15), "long": gamma(2.5, scale=20)}
CALENDARS = [(12, 12, 12), (12, 12, 3), (12, 12, 9), (12, 3, 3), (3, 3, 3), (3, 3, 1), (1, 1, 1)]
POINTS = (np.arange(120) + 0.5) / 120


def paid_by(delay, occurrences, months):
    return delay.cdf(np.subtract.outer(months, occurrences)).mean(axis=1)


def found_and_true(delay, calendar, basis, cover):
    """Shares by payment period."""
    length, step, first = calendar
    origin = length * POINTS
    if basis == "underwriting":
        origin = np.add.outer(origin[2::5], 12 * POINTS[2::5]).ravel()
    pattern = np.diff(paid_by(delay, origin, np.arange(first, 360, step)), prepend=0)
    found = claim_payments(pattern / pattern.sum(), Calendar(*calendar), basis, cover).sum(axis=0)
    ends = step * np.arange(1, len(found) + 1)
    return found, np.diff(paid_by(delay, cover * POINTS, ends), prepend=0)


@pytest.mark.parametrize("basis", ["accident", "underwriting"])
@pytest.mark.parametrize("calendar", CALENDARS, ids=str)
@pytest.mark.parametrize("delay", DELAYS)
def test_the_same_claims_are_paid_alike_at_any_grain_and_date(delay, calendar, basis):
    """Half a month on the mean term is worth 0.2% at a rate of 5%."""
    for cover in (6, 12, 30):
        found, true = found_and_true(DELAYS[delay], calendar, basis, cover)
        assert found.sum() == pytest.approx(1, rel=1e-12)
        assert found.min() >= 0
        months_late = calendar[1] * (true - found).cumsum().sum()
        assert abs(months_late) < 0.5, cover


def test_the_pattern_itself_would_not_do_at_a_quarter_end():
    delay = DELAYS["motor"]
    pattern = np.diff(paid_by(delay, 12 * POINTS, np.arange(3, 360, 12)), prepend=0)
    found, true = found_and_true(delay, (12, 12, 3), "accident", 12)
    assert found[0] == pytest.approx(true[0], abs=0.02)
    assert pattern[0] != pytest.approx(true[0], abs=0.1)


def test_cover_for_one_origin_is_paid_as_that_origin_and_a_second_a_year_later():
    pattern = np.array([0.5, 0.0, 0.3, 0.2])
    expected = np.array([[*pattern, 0], [0, *pattern]])
    assert claim_payments(pattern, Calendar(), "accident", 12)[0] == pytest.approx(pattern)
    assert claim_payments(pattern, Calendar(), "accident", 24) == pytest.approx(expected / 2)


@pytest.mark.parametrize("pattern", [[1.0], [0.0, 0.0], [0.9, 0.1], [0.0, 0.0, 1.0]])
@pytest.mark.parametrize("basis", ["accident", "underwriting"])
def test_no_claim_is_lost_or_paid_before_it_occurs(pattern, basis):
    paid = claim_payments(np.array(pattern), Calendar(12, 3, 3), basis, 18).sum(axis=0).cumsum()
    assert paid[-1] == pytest.approx(1)
    assert (paid <= 3 * np.arange(1, len(paid) + 1) / 18 + 1e-12).all()

"""Articles 61, 200 and 201, on figures calculated independently."""

import math

import numpy as np
import pytest

from rjres.adjustments.premium_keys import CreditKeys
from rjres.solvency.balance_sheet.default import adjustment_of, default_capital, default_probability


@pytest.mark.parametrize(("step", "expected"), [(2, 2.85), (5, 249.7), (6, 249.7)])
def test_a_recoverable_of_8137_with_a_duration_of_1_4(step, expected):
    probability = default_probability(CreditKeys(credit_quality=step))
    assert adjustment_of(probability, 8137, 8137 * 1.4) == pytest.approx(expected, rel=1e-3)


def test_what_is_owed_to_a_reinsurer_is_not_adjusted():
    assert adjustment_of(0.042, -100, 50) == adjustment_of(0.042, 100, -50) == 0
    assert default_capital({0.042: np.array([-100.0])}) == 0


@pytest.mark.parametrize(
    ("step", "percent", "sds"),
    [(0, 0.002, 3), (1, 0.01, 3), (2, 0.05, 3), (3, 0.24, 3), (4, 1.2, 5), (5, 4.2, None)],
)
def test_one_reinsurer_is_one_toss_of_a_coin(step, percent, sds):
    """At 4.2% the sd passes a fifth of the loss, which is then held whole."""
    sd = 500 * math.sqrt(percent * (100 - percent)) / 100
    found = default_capital({default_probability(CreditKeys(credit_quality=step)): np.array([1e3])})
    assert found == pytest.approx([sds * sd if sds else 500])

"""`tail.extra_periods: auto`."""

import pytest

from rjres.fitting.auto_horizon import settled_horizon
from rjres.models.settings import Tail
from tests.runs import rjres
from tests.tail_books import book_spec, payments, run_book, said, true_means

BOOK = payments(8, 8)


def test_auto_stops_where_the_true_remainder_is_immaterial_and_equals_a_run_with_that_number(
    tmp_path,
):
    tail = {"curve": "exponential", "extra_periods": "auto"}
    found = run_book(tmp_path, BOOK, tail=tail, challengers=["piecewise", "shifted_lognormal"])
    means = true_means(8, 200)
    reserve = sum(means[row, 8 - row :].sum() for row in range(8))
    assert means[:, 8 + 10 :].sum() > 0.001 * reserve > means[:, 8 + 15 :].sum()
    assert [each["extra_periods"] for each in (found, *found["challengers"])] == [15, 15, 0]
    assert found["reserve"]["mean"] == pytest.approx(reserve, abs=3 * found["reserve"]["sd"])
    rjres("verify", tmp_path / "out", "--rerun", "--workers", 1)
    assert (
        run_book(tmp_path, BOOK, tail=tail | {"extra_periods": 15})["reserve"] == found["reserve"]
    )


def test_a_heavy_tail_stops_at_the_cap_and_says_what_is_left(tmp_path):
    found = run_book(tmp_path, BOOK, tail={"curve": "inverse_power", "extra_periods": "auto"})
    assert found["extra_periods"] == 50
    assert said(found, "has not settled at 50 extra periods")
    assert [Tail(extra_periods="auto").most_periods(n) for n in (1, 4, 12)] == [50, 200, 240]


def test_auto_follows_the_curve_that_is_reported(tmp_path):
    chosen = run_book(tmp_path, BOOK, tail={"curve": "auto", "extra_periods": "auto"})
    named = run_book(tmp_path, BOOK, tail={"curve": chosen["curve"], "extra_periods": "auto"})
    assert chosen["extra_periods"] == named["extra_periods"] < 50


def test_the_horizon_for_a_factor_covers_the_tail_however_small_it_is():
    means = {0: 1000.0, 1: 1000.25, 2: 1000.4, 5: 1000.499, 100: 1000.5}
    assert settled_horizon(means, 50) == 0
    assert settled_horizon(means, 50, for_timing=True) == 5
    assert settled_horizon(dict.fromkeys(means, 1000.0), 50, for_timing=True) == 1


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"tail": {"factor": 1.05}}, "Add tail.reason"),
        ({"tail": {"reason": "a study"}}, "would be ignored without tail.factor"),
        ({"tail": {"factor": 1.05, "reason": "a study", "extra_periods": 0}}, "no periods to be"),
        ({"tail": {"factor": 1.05, "reason": "x"}, "model": "shifted_lognormal"}, "has none"),
        ({"tail": {"extra_periods": "all"}}, "auto"),
    ],
)
def test_keys_that_cannot_be_followed_are_refused(tmp_path, keys, message):
    assert message in rjres("check", book_spec(tmp_path, BOOK, **keys), status=2).stderr

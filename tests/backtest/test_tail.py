import numpy as np
import pytest

from rjres.backtest.cut import cut
from rjres.backtest.tail import hide
from rjres.spec.job import SegmentJob
from rjres.triangle import Calendar, SegmentData, Triangle
from tests.backtest.squares import BOOK, DIAGONALS, backtest, run, square_segment, squares

NEWEST_SEVEN = (DIAGONALS <= 9) & (np.arange(10) >= 3)[:, None]
ONLY = "--test", "tail"


@pytest.fixture(scope="module")
def tested(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tail")
    _, found = backtest(folder, square_segment(folder), options=ONLY, tail={"curve": "auto"})
    return found["segments"][0]["tail"]


def test_the_outcome_is_what_the_newest_seven_origins_paid_at_lags_8_to_10(tested):
    paid, premium = (squares()[BOOK][key][3:] for key in ("paid", "premium"))
    latest = sum(paid[i, 6 - i] for i in range(7))
    assert [tested[key] for key in ("origins", "columns", "hidden_columns", "cells")] == [
        7,
        7,
        3,
        21,
    ]
    assert tested["tail"] == (paid[:, 9] - paid[:, 6]).sum()
    assert tested["total"] == paid[:, 9].sum() - latest
    assert (tested["latest"], tested["premium"]) == (latest, premium[:, 0].sum())
    assert [a["choice"] for a in tested["methods"] if a["specified"]] == ["adjusted_r2"]


@pytest.mark.parametrize(
    "tail",
    [
        {"criterion": "adjusted_r2"},
        {"criterion": "predictive"},
        {"criterion": "probability"},
        {"curve": "average"},
        {"curve": "weibull"},
    ],
    ids=str,
)
def test_each_choice_is_what_a_run_on_the_short_triangle_gives(tested, tmp_path, tail):
    result = run(tmp_path, NEWEST_SEVEN, tail={"extra_periods": 3, **tail})
    (found,) = (a for a in tested["methods"] if a["choice"] in tail.values())
    assert found["curve"] == result["curve"]
    assert found["tail"]["mean"] == pytest.approx(result["tail_reserve"], rel=1e-9)
    assert found["total"]["mean"] == pytest.approx(result["reserve"]["mean"], rel=1e-9)


def test_an_upper_triangle_is_scored_on_the_columns_that_came_after_the_cut(tmp_path):
    segment = square_segment(
        tmp_path, cells=DIAGONALS <= 9, exclude=[{"origin": 1989, "development": 9}]
    )
    ratios = {"loss_ratio": 0.8}
    _, found = backtest(tmp_path, segment, options=ONLY, as_of=1993, priors=ratios)
    hidden, values = found["segments"][0]["tail"], np.diff(squares()[BOOK]["paid"], prepend=0)
    assert (hidden["origins"], hidden["columns"], hidden["cells"]) == (6, 6, 9)
    assert hidden["tail"] == (values * (DIAGONALS <= 9))[:, 6:].sum() - values[1, 8]
    assert hidden["total"] is None


def test_more_years_can_be_hidden_and_a_priori_ultimates_follow_their_origins(tmp_path):
    priors = {"ultimates": {1988 + i: 4_000 + 500 * i for i in range(10)}}
    options = *ONLY, "--hide-years", 4
    _, found = backtest(tmp_path, square_segment(tmp_path), options=options, priors=priors)
    (attempt,) = (a for a in found["segments"][0]["tail"]["methods"] if a["specified"])
    result = run(
        tmp_path / "run",
        (DIAGONALS <= 9) & (np.arange(10) >= 4)[:, None],
        tail={"curve": "exponential", "extra_periods": 4},
        priors={"ultimates": list(priors["ultimates"].values())[4:]},
    )
    assert attempt["tail"]["mean"] == pytest.approx(result["tail_reserve"], rel=1e-9)


def test_years_of_quarterly_columns_are_hidden():
    values = np.outer(100 + np.arange(8), 0.9 ** np.arange(32))
    triangle = Triangle.from_increments(values, Calendar(12, 3, 3))
    hidden = hide(cut(SegmentJob("book", SegmentData(triangle, triangle)), "8"), years=3)
    assert hidden.job.triangle.origins == hidden.job.data.reported.origins == tuple("45678")
    assert hidden.job.triangle.shape == hidden.job.data.reported.shape == (5, 20)
    assert hidden.job.model.settings.tail.extra_periods == 12
    assert hidden.tail == pytest.approx(values[3:, 20:].sum())

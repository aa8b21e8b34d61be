import numpy as np
import pytest

from rjres.backtest.cut import cut
from rjres.backtest.tail import attempts, hide
from rjres.fitting.fit import fit_model
from rjres.fitting.sampling import serial
from rjres.runner.plan import plan_run
from rjres.spec.job import SegmentJob
from rjres.triangle import Calendar, SegmentData, Triangle
from rjres.triangle.tail_benchmark import TailBenchmark
from tests.backtest.squares import BOOK, DIAGONALS, backtest, run, square_segment, squares
from tests.runs import write_spec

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


def test_a_curve_of_the_jumping_model_is_scored_on_the_draws_made_on_it(tmp_path):
    def job(cells, **tail):
        segment = square_segment(tmp_path, cells=cells)
        keys = {"model": "dynamic", "sampler": {"chains": 1, "draws": 8_000, "burn_in": 300}}
        return plan_run(write_spec(tmp_path, segment, tail=tail, **keys)).jobs[0]

    hidden = hide(cut(job(DIAGONALS >= 0), "1997"), years=3)
    by_choice = {attempt.choice: attempt for attempt in attempts(hidden, serial)}
    short = job(NEWEST_SEVEN, extra_periods=3)
    fitted = fit_model(short.task(short.model))
    assert [choice for choice, attempt in by_choice.items() if attempt.specified] == ["average"]
    assert by_choice["average"].tail.mean == pytest.approx(fitted.sample.pooled.cells.tail.mean())
    often = [row for row in fitted.result.curves if row.probability >= 400 / 8_000]
    assert len(often) > 1
    for row in often:
        assert by_choice[row.curve].total.mean == pytest.approx(row.mean)


@pytest.mark.parametrize(
    ("first_age", "at_the_cut", "in_the_tail"), [(84, 1, 1), (96, 1, 0), (132, 0, 0)]
)
def test_a_table_of_factors_is_used_only_where_it_joins_the_columns_fitted(
    first_age, at_the_cut, in_the_tail
):
    benchmark = TailBenchmark((first_age, first_age + 12), (1.01,))
    triangle = Triangle.from_increments(np.ones((10, 10)))
    known = cut(SegmentJob("book", SegmentData(triangle, tail_benchmark=benchmark)), "10")
    short = hide(known, years=3).job
    assert [bool(job.data.tail_benchmark) for job in (known.job, short)] == [
        at_the_cut,
        in_the_tail,
    ]
    said = " ".join((*known.job.warnings, *short.warnings))
    assert ("hindsight" in said, "without it" in said) == (at_the_cut, not in_the_tail)

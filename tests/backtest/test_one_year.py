import math

import numpy as np
import pytest
from scipy import stats

from rjres.backtest.cut import cut
from rjres.backtest.one_year import merz_wuthrich_attempt, year_later
from rjres.errors import NotApplicableError
from rjres.solvency.one_year import one_year_losses
from rjres.spec.job import SegmentJob
from rjres.triangle import Calendar, SegmentData, Triangle
from tests.backtest.squares import BOOK, DIAGONALS, backtest, run, square_segment, squares

ONLY = "--test", "one-year"


def ladder_reserve(paid, diagonal):
    """The chain ladder, written out."""
    reserve = 0
    for i in range(10):
        last = min(diagonal - i, 9)
        ultimate = paid[i, last]
        for j in range(last, 9):
            ultimate *= paid[: diagonal - j, j + 1].sum() / paid[: diagonal - j, j].sum()
        reserve += ultimate - paid[i, last]
    return reserve


@pytest.fixture(scope="module")
def tested(tmp_path_factory):
    folder = tmp_path_factory.mktemp("one_year")
    _, found = backtest(folder, square_segment(folder, line_of_business=4), options=ONLY)
    year = found["segments"][0]["one_year"]
    return year["payments"], {attempt["method"]: attempt for attempt in year["methods"]}


@pytest.fixture(scope="module")
def at_the_cut(tmp_path_factory):
    return run(tmp_path_factory.mktemp("cut"), DIAGONALS <= 9)


def test_the_forecast_is_that_of_a_run_at_the_cut(tested, at_the_cut):
    odp = tested[1]["odp"]
    assert odp["opening"] == pytest.approx(at_the_cut["reserve"]["mean"], rel=1e-12)
    assert odp["capital"] == pytest.approx(at_the_cut["one_year"]["var_995"], rel=1e-12)
    assert odp["forecast"]["sd"] == pytest.approx(at_the_cut["one_year"]["sd"], rel=1e-12)


def test_the_loss_comes_from_a_run_a_year_later(tested, tmp_path):
    (payments, methods), paid = tested, squares()[BOOK]["paid"]
    later = run(tmp_path, DIAGONALS <= 10)["reserve"]
    odp = methods["odp"]
    assert payments == sum(paid[i, 10 - i] - paid[i, 9 - i] for i in range(1, 10))
    assert abs(odp["closing"] - later["mean"]) < 4 * math.sqrt(2) * later["mcse"]
    assert odp["loss"] == pytest.approx(payments + odp["closing"] - odp["opening"])


def test_merz_wuthrich_is_a_log_normal_about_the_chain_ladder(tested, at_the_cut):
    (payments, methods), paid = tested, squares()[BOOK]["paid"]
    opening, closing = ladder_reserve(paid, 9), ladder_reserve(paid, 10)
    spread = 1 + (at_the_cut["benchmarks"]["mack"]["one_year_sd"] / opening) ** 2
    law = stats.lognorm(math.sqrt(math.log(spread)), scale=opening / math.sqrt(spread))
    found = methods["merz_wuthrich"]
    assert found["loss"] == pytest.approx(payments + closing - opening)
    assert found["forecast"]["percentile"] == pytest.approx(
        law.cdf(payments + closing), abs=0.5 / 20_000
    )
    assert found["capital"] == pytest.approx(law.ppf(0.995) - opening, rel=2e-3)


def test_the_standard_formula_rests_on_the_main_model(tested):
    formula, odp = tested[1]["standard_formula"], tested[1]["odp"]
    assert formula["capital"] == pytest.approx(3 * 0.09 * odp["opening"])
    assert (formula["loss"], formula["forecast"]) == (odp["loss"], None)


def job_of(increments, calendar=None):
    return SegmentJob("book", SegmentData(Triangle.from_increments(increments, calendar)))


def test_merz_wuthrich_on_the_panel_agrees_with_a_separate_study():
    """That study found 28% inside the central 50%, 69% inside the 90%, and 4 above 99.5%."""
    jobs = (job_of(np.diff(book["paid"], prepend=0)) for book in squares().values())
    attempts = [merz_wuthrich_attempt(year_later(cut(job, "10"))) for job in jobs]
    distances = np.array([abs(a.forecast.percentile - 0.5) for a in attempts if a.forecast])
    breaches = sum(attempt.breached for attempt in attempts)
    assert ((distances <= 0.25).sum(), (distances <= 0.45).sum(), breaches) == (56, 138, 4)


@pytest.mark.parametrize("origin_months", [3, 12])
def test_a_year_is_four_quarterly_diagonals(origin_months):
    """The cells are exactly multiplicative but for one, in the year's last quarter."""
    step, origins = origin_months // 3, 72 // origin_months
    values = np.outer(100 + np.arange(origins), 0.9 ** np.arange(16))
    diagonals = np.add.outer(step * np.arange(origins), np.arange(16))
    values[diagonals > 27] *= 5
    values[12 // step, 15] += 7
    job = job_of(values, Calendar(origin_months, 3, 3))
    later = year_later(cut(job, str(origins)))
    assert later.payments == pytest.approx(values[(diagonals > 23) & (diagonals <= 27)].sum())
    waiting = values[diagonals[:, 15] > 27, 0].sum()
    seen = values[diagonals[:, 15] <= 27, 0].sum()
    assert merz_wuthrich_attempt(later).loss == pytest.approx(7 * (1 + waiting / seen))


@pytest.mark.parametrize("lacking", [np.s_[5, 5:], np.s_[5, 5]])
def test_an_origin_without_its_next_year_stops_the_test(lacking):
    values = np.diff(squares()[BOOK]["paid"], prepend=0)
    values[lacking] = np.nan
    with pytest.raises(NotApplicableError, match="origin 6"):
        year_later(cut(job_of(values), "10"))


def test_a_new_origin_and_a_new_column_are_left_out():
    values = np.diff(squares()[BOOK]["paid"], prepend=0)
    later = year_later(cut(job_of(np.where(DIAGONALS <= 9, values, np.nan)), "8"))
    assert later.data.triangle.shape == (8, 8)
    assert later.payments == sum(values[i, 8 - i] for i in range(1, 8))


def test_reported_claims_that_start_after_the_cut_reach_neither_fit():
    values = np.diff(squares()[BOOK]["paid"], prepend=0)
    reported = Triangle.from_increments(np.where(DIAGONALS > 9, values, np.nan))
    known = cut(SegmentJob("book", SegmentData(Triangle.from_increments(values), reported)), "10")
    assert year_later(known).data.reported is None
    assert "paid claims alone" in known.job.warnings[0]


def test_a_wild_draw_does_not_keep_a_segment_out_of_the_test(tmp_path, monkeypatch):
    warnings = []

    def with_a_wild_draw(cells, weights):
        by_period = cells.by_period.copy()
        by_period[0, -1] += 1e4 * by_period[0].sum()
        losses = one_year_losses(cells._replace(by_period=by_period), weights)
        warnings.extend(map(str, losses.warnings))
        return losses

    monkeypatch.setattr("rjres.backtest.one_year.one_year_losses", with_a_wild_draw)
    _, found = backtest(tmp_path, square_segment(tmp_path), options=ONLY)
    assert any("caps the reserve in 1 of" in warning for warning in warnings)
    assert found["segments"][0]["one_year"]["methods"][0]["capital"] > 0

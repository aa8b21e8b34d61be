import numpy as np
import openpyxl
import pytest

from rjres.backtest.cut import cut
from rjres.backtest.request import Request
from rjres.backtest.segment import backtest_segment
from rjres.models.registry import MODELS
from rjres.runner.plan import plan_run
from tests.backtest.squares import BOOK, DIAGONALS, backtest, square_segment, squares
from tests.runs import figures, rjres, segment, write_spec
from tests.support import ROOT, sample_increments


def spec_for(folder, values, **keys):
    rows = [[2005 + i, *("" if np.isnan(x) else x for x in row)] for i, row in enumerate(values)]
    lines = [["origin", *range(1, 11)], *rows]
    (folder / "t.csv").write_text("\n".join(",".join(map(str, line)) for line in lines))
    return write_spec(folder, {"triangle": {"path": "t.csv", "basis": "incremental"}}, **keys)


def test_later_cells_reach_no_fit(tmp_path):
    values = sample_increments("ghana")
    later = np.add.outer(np.arange(10), np.arange(10)) > 7
    found = []
    for name, data in {"a": values, "b": np.where(later, 3 * values + 1e4, values)}.items():
        keys = {"challengers": list(MODELS), "tail": {"curve": "auto"}}
        rjres(
            "backtest",
            spec_for(tmp_path, data, **keys),
            "--as-of",
            2012,
            "--test",
            "run-off",
            "--output",
            tmp_path / name,
        )
        found.append(figures(tmp_path / name, "backtest.json")["segments"][0])
    assert found[0]["total"] == np.nansum((values * later)[:8, :8])
    assert found[0]["next_year"] == sum(values[i, 8 - i] for i in range(1, 8))
    assert [each["method"] for each in found[0]["methods"]] == [*MODELS, "mack", "bootstrap"]
    for before, after in zip(*(each["methods"] for each in found), strict=True):
        for key in ("mean", "sd", "quantile_005", "quantile_995"):
            assert before["total"][key] == after["total"][key]
            assert before["next_year"][key] == after["next_year"][key]
        assert before["total"]["percentile"] < after["total"]["percentile"]


def test_a_panel_is_scored_and_its_failed_fits_are_counted(tmp_path):
    lines = (ROOT / "benchmarks/panel/stable_200.csv").read_text().splitlines()[:301]
    lines += [f"empty,{1988 + i},{j + 1},0,0,100" for i in range(10) for j in range(10)]
    (tmp_path / "panel.csv").write_text("\n".join(lines))
    triangle = {"path": "panel.csv", "basis": "cumulative", "value": "paid", "premium": "premium"}
    spec = write_spec(tmp_path, {"triangle": triangle | {"split_by": "segment"}})
    result = rjres("backtest", spec, "--as-of", 1997, "--test", "run-off", status=3)
    out = tmp_path / "out-backtest-1997"
    found = figures(out, "backtest.json")
    score, fitted = found["methods"][0], found["segments"][:3]
    forecasts = [each["methods"][0]["total"] for each in fitted]
    assert (score["segments"], score["failed"], score["total"]["scored"]) == (4, 1, 3)
    assert (
        score["total"]["inside_90"] == sum(0.05 <= f["percentile"] <= 0.95 for f in forecasts) / 4
    )
    shares = [f["crps"] / each["premium"] for f, each in zip(forecasts, fitted, strict=True)]
    assert score["total"]["crps"] == pytest.approx(np.mean(shares))
    assert {each["cells"] for each in fitted} == {45}
    assert "empty: odp failed" in result.stderr
    assert len(openpyxl.load_workbook(out / "backtest.xlsx")["Scores"]._charts) == 2


@pytest.mark.parametrize("period", [2014, 1990, "soon"])
def test_a_period_outside_the_triangle_is_refused(tmp_path, period):
    result = rjres("backtest", write_spec(tmp_path, segment("a")), "--as-of", period, status=2)
    assert f"--as-of {period}" in result.stderr


def test_only_the_next_year_reaches_the_refit_and_nothing_later_reaches_the_tail(tmp_path):
    def scored(name, first_changed):
        book = squares()[BOOK]
        changed = {k: book[k] * (1 + (first_changed <= DIAGONALS)) for k in ("paid", "reported")}
        folder = tmp_path / name
        segment = square_segment(folder, book=book | changed, reported={"value": "reported"})
        sampler = {"chains": 1, "draws": 1_000, "burn_in": 100}
        spec = write_spec(folder, segment, challengers=["dynamic"], sampler=sampler, tail={})
        segment = backtest_segment(Request("1997"), plan_run(spec).jobs[0])
        tails = [a.tail.mean for a in segment.tail.methods]
        losses = segment.one_year.methods
        return [*tails, *(a.capital for a in losses)], [a.closing for a in losses]

    real, after_the_cut, after_a_year = scored("a", 99), scored("b", 10), scored("c", 11)
    assert real == after_a_year
    assert real[0] == after_the_cut[0]
    assert all(a != b for a, b in zip(real[1], after_the_cut[1], strict=True))


def test_a_triangle_of_reported_claims_is_scored_without_capital(tmp_path):
    triangle = {"value": "reported", "measure": "reported"}
    result, found = backtest(
        tmp_path, square_segment(tmp_path, triangle=triangle, line_of_business=4)
    )
    losses = found["segments"][0]["one_year"]["methods"]
    assert [(a["method"], a["capital"]) for a in losses] == [("odp", None), ("merz_wuthrich", None)]
    assert losses[0]["forecast"]
    assert found["methods"][0]["failed"] == found["tail"][0]["failed"] == 0
    assert "they have no capital" in result.stdout


def test_keys_that_cannot_be_applied_are_named_and_change_no_score(tmp_path):
    keys = {
        "earned": {1997: 0.5},
        "inflation": {"past": 0.05, "future": 0.02},
        "large_losses": [{"origin": 1995, "development": 2, "paid": 100, "reason": "fire"}],
        "reinsurance": {"quota_share": 0.3},
        "selected": {1996: {"ultimate": 9_000, "reason": "judgement"}},
        "tail": {
            "curve": "exponential",
            "factor": 1.5,
            "reason": "market",
            "extra_periods": "auto",
        },
    }
    plain, expected = backtest(tmp_path / "a", square_segment(tmp_path / "a"))
    result, found = backtest(tmp_path / "b", square_segment(tmp_path / "b", **keys))
    assert "scored without" not in plain.stderr
    assert "so each model is scored without them" in result.stderr
    assert all(key in found["warnings"][0] for key in (*keys, "tail.factor"))
    assert "scored without tail.extra_periods" in found["warnings"][1]
    for test in ("methods", "one_year", "tail"):
        assert found["segments"][0][test] == expected["segments"][0][test]


def test_a_test_that_the_data_do_not_allow_is_left_out_unless_it_is_named(tmp_path):
    segment = square_segment(tmp_path, cells=DIAGONALS <= 5)
    result, _ = backtest(tmp_path, segment, as_of=1992, options=("--test", "tail"), status=2)
    assert "--test tail cannot be made as of 1992" in result.stderr
    result, found = backtest(tmp_path, segment, as_of=1992)
    assert "The tail test is not made" in result.stderr
    assert (found["tail"], bool(found["one_year"])) == ([], True)


def test_a_named_test_that_one_segment_cannot_have_sets_the_exit_status(tmp_path):
    segments = square_segment(tmp_path), square_segment(tmp_path, "b", cells=DIAGONALS <= 9)
    _, found = backtest(tmp_path, *segments, options=("--test", "one-year"), status=3)
    assert (found["tests"], found["methods"]) == (["one-year"], [])
    assert found["one_year"][0]["segments"] == 1


def test_hide_years_is_refused_without_the_tail_test(tmp_path):
    options = "--test", "run-off", "--hide-years", 2
    result, _ = backtest(tmp_path, square_segment(tmp_path), options=options, status=2)
    assert "--hide-years belongs to the tail test" in result.stderr


def test_the_tail_benchmark_is_cut_at_the_same_date(tmp_path):
    def scored(name, benchmark_cells):
        folder, other = tmp_path / name, squares()["other_liability-18163"]
        source = square_segment(folder, "market", other, benchmark_cells)["triangle"]
        del source["premium"]
        segment = square_segment(folder, tail={"benchmark": source})
        spec = write_spec(folder, segment, model="dynamic")
        known = cut(plan_run(spec, backtest=True).jobs[0], "1997").job
        assert not known.warnings
        return known.data.tail_benchmark.factors

    paid = squares()["other_liability-18163"]["paid"]
    by_hand = [paid[: 9 - j, j + 1].sum() / paid[: 9 - j, j].sum() for j in range(9)]
    assert scored("a", DIAGONALS <= 9) == pytest.approx(by_hand)
    assert scored("b", DIAGONALS <= 12) == pytest.approx(by_hand)

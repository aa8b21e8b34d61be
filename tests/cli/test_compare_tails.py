"""`rjres compare-tails`, and what a run says of its tail, against a made-up track record."""

import openpyxl
import pytest

from rjres.models import track_record
from tests.runs import figures, rjres
from tests.support import sample_increments
from tests.tail_books import book_spec, ignore_convergence, payments, run_book, said, write_book

BOOK = sample_increments("taylor_ashe")
SHORT = {
    "sampler": {"draws": 500, "burn_in": 100},
    "solvency": {"discount": {"rate": 0.05}, "expense_loading": 0.1},
}
RECORD = [
    ("no_tail", "none", 0.0, 0.015),
    ("odp", "adjusted_r2", 2.5, 0.03),
    ("odp", "weibull", 3.0, 0.04),
    ("odp", "power", 1.5, 0.02),
    ("odp", "exponential", 1.7, 0.025),
    ("dynamic", "average", 1.1, 0.01),
]


@pytest.fixture(autouse=True, scope="module")
def record():
    keys = ("model", "choice", "ratio", "error")
    rows = [dict(zip(keys, row, strict=True), triangles=20) for row in RECORD]
    stored = track_record._stored() | {"tail": rows}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(track_record, "_stored", lambda: stored)
        ignore_convergence(patch)
        yield


def table(result, name):
    found = next(each for each in result["tables"] if each["name"] == name)
    return [dict(zip(found["columns"], row, strict=True)) for row in found["rows"]]


@pytest.fixture(scope="module")
def compared(tmp_path_factory, record):
    folder = tmp_path_factory.mktemp("compared")
    tail = {"extra_periods": 5, "factor": 1.3, "reason": "a study"}
    spec = book_spec(folder, BOOK, tail=tail, challengers=["dynamic"], **SHORT)
    printed = rjres("compare-tails", spec, "--output", folder / "tails", "--workers", 1).stdout
    return printed, figures(folder / "tails", "tails.json")["segments"][0], folder


@pytest.mark.parametrize("model", ["odp", "dynamic"])
def test_each_curves_effect_is_what_a_run_with_that_curve_gives(compared, tmp_path, model):
    printed, segment, _ = compared
    result = segment if model == "odp" else segment["challengers"][0]
    effects = {row["Tail"]: row for row in table(result, "tail_effects")}
    curves = [row["curve"] for row in result["curves"]]
    assert list(effects) == ["no tail", *curves, "average", "factor 1.3"]
    assert sum(row["probability"] for row in result["curves"]) == pytest.approx(1)
    tail = {"curve": "inverse_power", "extra_periods": 5}
    run = run_book(tmp_path, BOOK, model=model, tail=tail, **SHORT)
    row, base = effects["inverse_power"], effects["no tail"]
    assert row["Mean reserve"] == run["reserve"]["mean"]
    assert row["One-year 99.5%"] == run["one_year"]["var_995"] != row["SCR"]
    assert (row["SCR"], row["Risk margin"]) == (
        run["solvency"]["scr"],
        run["solvency"]["risk_margin"],
    )
    assert row["Change in SCR"] == pytest.approx(row["SCR"] / base["SCR"] - 1)
    assert row["Change in mean"] == pytest.approx(row["Mean reserve"] / base["Mean reserve"] - 1)
    assert base["Extra periods"] == 0
    assert f"{row['SCR']:,.0f}" in printed


def test_it_recommends_what_has_done_best_and_gives_the_rules_record(compared):
    printed, segment, folder = compared
    assert "that rule predicted 2.50 times what was then paid" in segment["recommendation"]
    assert "Use model: dynamic with tail.curve: average" in printed.splitlines()[-1]
    assert [row["Mean error / premium"] for row in table(segment, "tail_record")] == sorted(
        row[-1] for row in RECORD
    )
    sheet = openpyxl.load_workbook(folder / "tails/tails.xlsx")["Effects"]
    cells = [cell for row in sheet.iter_rows(values_only=True) for cell in row]
    scr = table(segment["challengers"][0], "tail_effects")[-1]["SCR"]
    assert any(cell == pytest.approx(scr) for cell in cells if isinstance(cell, float))
    assert "auto by adjusted R²" in cells


def test_a_bare_triangle_takes_a_model_and_options_that_would_be_ignored_are_refused(tmp_path):
    write_book(tmp_path / "book.csv", payments(4, 4))
    bare = "compare-tails", tmp_path / "book.csv", "--basis", "cumulative", "--workers", 1
    printed = rjres(*bare, "--model", "lognormal", "--extra-periods", 1).stdout
    assert printed.startswith("book: lognormal, with 1 extra periods")
    assert "add dynamic to challengers, or to --model" in printed
    refused = rjres(*bare, "--model", "dynamic", "--criterion", "predictive", status=2)
    assert "--criterion would be ignored" in refused.stderr
    assert "give auto" in rjres(*bare, "--extra-periods", "many", status=2).stderr
    spec = book_spec(tmp_path, BOOK)
    assert "for a bare triangle" in rjres("compare-tails", spec, "--model", "odp", status=2).stderr


def added_in_ten_years(result):
    means = {point["extra_periods"]: point["mean"] for point in result["horizon"]}
    return means[10] - means[0]


def advice(result):
    return next(each for each in result["cautions"] if each["topic"] == "tail_left_out")


def test_the_advice_on_a_missing_tail_rests_on_the_best_estimate(tmp_path):
    alone = run_book(tmp_path, BOOK, tail={"curve": "auto"})
    power = next(row for row in alone["curves"] if row["curve"] == "power")
    assert advice(alone)["amount"] == pytest.approx(added_in_ten_years(power))
    assert "power curve would add" in advice(alone)["text"]
    beside = run_book(tmp_path, BOOK, tail={"curve": "auto"}, challengers=["dynamic"], **SHORT)
    assert advice(beside)["amount"] == pytest.approx(added_in_ten_years(beside["challengers"][0]))
    assert "predicted 1.1 times" in advice(beside)["text"]


def test_a_run_that_chose_its_tail_by_the_papers_rule_states_that_rules_record(tmp_path):
    found = run_book(tmp_path, BOOK, tail={"curve": "auto", "extra_periods": 5})
    assert said(found, "predicted 2.50 times what was then paid, with a mean error of 3.00%")
    caution = next(each for each in found["cautions"] if each["topic"] == "curve_rule")
    assert caution["rank"] == "decision"
    assert caution["amount"] == pytest.approx(0.6 * found["tail_reserve"])

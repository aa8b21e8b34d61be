"""`tail.benchmark`, from the spec to the factors that the model is given."""

import hashlib
import json
from datetime import date

import numpy as np
import pytest

from rjres.runner.plan import plan_run
from tests.runs import rjres
from tests.support import sample_increments
from tests.tail_books import book_spec, ignore_convergence, payments, run_book, said, write_book

BOOK = payments(6, 3)
NAN = np.nan
MARKET = np.array(
    [[100, 100, 40, 12], [200, 160, 100, NAN], [100, 140, NAN, NAN], [9, NAN, NAN, NAN]]
)
BY_HAND = (800 / 400, 700 / 560, 252 / 240)


def spec_with(folder, benchmark, files=(), **keys):
    write_book(folder / "market.csv", MARKET)
    for name, text in dict(files).items():
        (folder / name).write_text(text, encoding="utf-8")
    return book_spec(folder, BOOK, **{"model": "dynamic", **keys}, tail={"benchmark": benchmark})


def benchmark_of(*arguments):
    return plan_run(spec_with(*arguments)).jobs[0].data.tail_benchmark


TRIANGLE = {"path": "market.csv", "basis": "cumulative"}
TABLE = {"path": "f.csv", "basis": "factors"}


@pytest.mark.parametrize(
    ("benchmark", "text"),
    [
        (TRIANGLE, ""),
        ({"factors": [2, 1.25, 1.05]}, ""),
        ({"factors": {36: 1.05, 12: 2, 24: 1.25}}, ""),
        (TABLE, "age,factor\n12,2\n24,1.25\n36,1.05\n"),
        (TABLE, "12-24;24-36;36-48\n2,000;1,250;1,050\n"),
        (TABLE | {"range": "A2:B4"}, "Study,2024,draft\n12,2,a\n24,1.25,b\n36,1.05,c\n"),
    ],
)
def test_every_form_gives_the_same_factors(tmp_path, benchmark, text):
    found = benchmark_of(tmp_path, benchmark | {"credibility": 0.7}, {"f.csv": text})
    assert (found.ages, found.credibility) == ((12, 24, 36, 48), 0.7)
    assert found.factors == pytest.approx(BY_HAND)


def test_a_benchmark_triangle_can_be_cut_to_what_was_known_earlier(tmp_path):
    found = benchmark_of(tmp_path, TRIANGLE)
    earlier = found.as_known(12)
    assert (earlier.ages, earlier.factors) == ((12, 24, 36), (560 / 300, 240 / 200))
    assert found.as_known(0, on=date(2024, 12, 31)) == earlier
    assert found.as_known(36) is None


QUARTERS = "origin,3,6,9\n2025Q2,1,2,3\n2025Q3,1,2,\n2025Q4,1,,\n"


@pytest.mark.parametrize(
    ("benchmark", "text", "message"),
    [
        ({"path": "book.csv", "basis": "cumulative"}, "", "no longer than the book"),
        ({"factors": [2, 1.25]}, "", "ends at 36 months"),
        (TRIANGLE | {"measure": "reported"}, "", "is not paid claims"),
        (TRIANGLE | {"origin_basis": "underwriting"}, "", "their ages do not compare"),
        (TRIANGLE | {"path": "f.csv"}, QUARTERS, "origins by quarter"),
        (TRIANGLE | {"path": "absent.csv"}, "", "There is no such file"),
        ({"factors": {1: 2, 2: 1.25, 3: 1.05}}, "", "Give ages in months"),
        (TABLE, "12,2\n36,1.05\n48,1.01\n", "should run from 24 to 36"),
        (TABLE, "age,CDF\n12,2.6\n24,1.3\n36,1.05\n", "factors to ultimate"),
        (TABLE, "12,2\n24,0.25\n36,1.05\n", "cell B2 (line 2) holds '0.25'"),
        (TABLE, "12-24,2\n24-36,1.2\n36-Ult,1.05\n", "use tail.factor"),
        (TABLE | {"value": "paid"}, "", "value is for a triangle"),
        (TRIANGLE | {"factors": [2]}, "", "in place of a file"),
        ({"path": "market.csv"}, "", "add basis"),
        (TRIANGLE | {"credibility": 2}, "", "credibility"),
    ],
)
def test_a_benchmark_that_cannot_inform_the_tail_is_refused(tmp_path, benchmark, text, message):
    stderr = rjres("check", spec_with(tmp_path, benchmark, {"f.csv": text}), status=2).stderr
    assert "tail.benchmark" in stderr
    assert message in stderr


def test_a_spec_with_only_published_models_is_told_why_they_take_none(tmp_path):
    stderr = rjres("check", spec_with(tmp_path, TRIANGLE, model="odp"), status=2).stderr
    assert "fitted to the segment's own triangle" in stderr


def test_a_run_records_the_benchmark_and_reruns_without_its_file(tmp_path, monkeypatch):
    ignore_convergence(monkeypatch)
    market, whole = tmp_path / "market.csv", sample_increments("taylor_ashe")
    tail = {"curve": "exponential", "extra_periods": 3, "benchmark": write_book(market, whole)}
    found = run_book(tmp_path, whole[:, :7], model="dynamic", challengers=["odp"], tail=tail)
    assert said(found["challengers"][0], "does not use tail.benchmark")
    manifest = json.dumps(json.loads((tmp_path / "out/manifest.json").read_bytes()))
    assert hashlib.sha256(market.read_bytes()).hexdigest() in manifest
    market.unlink()
    rjres("verify", tmp_path / "out", "--rerun", "--workers", 1)

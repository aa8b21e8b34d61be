"""Mappings, frames and triangles in; records and short descriptions out."""

import json
import shutil
import subprocess
import sys
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import polars as pl
import pytest

import rjres
from rjres.runner.plan import plan_run
from rjres.spec.mapping import from_mapping
from tests.examples.files import long, rows, text_tables
from tests.files.databases.ledger import HEADINGS, ledger, write_csv
from tests.runs import QUICK, figures, write_spec
from tests.runs import rjres as command
from tests.support import ROOT, sample_path
from tests.test_docs import blocks

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
LONG = pd.DataFrame(long(rows()), columns=["origin", "development", "paid"])
WIDE = LONG.pivot(index="origin", columns="development", values="paid")
EXPECTED = np.array([row + [np.nan] * (6 - len(row)) for row in rows()])
FRAMES = {
    "long": LONG,
    "long, shuffled": LONG.sample(frac=1, random_state=1),
    "long, by index": LONG.set_index(["origin", "development"]),
    "long, index kept as a column": LONG.set_index("origin", drop=False),
    "long, rows numbered like years": LONG.set_axis(range(2000, 2021)),
    "long, in floats": LONG.astype(float),
    "wide": WIDE,
    "wide, no names": WIDE.rename_axis(index=None, columns=None),
    "wide, origins in a column": WIDE.reset_index(),
    "wide, nullable": WIDE.astype("Int64"),
    "wide, by period": WIDE.set_axis(pd.period_range("2020", periods=6, freq="Y")),
    "wide, by timestamp": WIDE.set_axis(pd.date_range("2020", periods=6, freq="YS")),
    "wide, two levels": LONG.pivot(index="origin", columns="development"),
    "polars, long": pl.DataFrame(LONG.to_dict("list")),
    "polars, wide": pl.DataFrame(LONG.to_dict("list")).pivot("development", index="origin"),
}


def same(one, other):
    assert (one.origins, one.calendar) == (other.origins, other.calendar)
    for name in ("increments", "observed", "lumped", "premium"):
        np.testing.assert_array_equal(getattr(one, name), getattr(other, name), strict=True)


def planned(**segment):
    return plan_run(from_mapping({"segments": [segment]})).jobs[0].data


@pytest.mark.parametrize("name", FRAMES)
def test_a_frame_of_any_shape(name):
    found = rjres.read_triangle(FRAMES[name], basis="cumulative")
    np.testing.assert_array_equal(found.cumulative, EXPECTED)
    assert found.calendar.valuation_date == date(2025, 12, 31)


def test_a_wide_frame_with_no_labels_of_its_own_loses_no_column():
    found = rjres.read_triangle(pd.DataFrame(EXPECTED), basis="cumulative")
    np.testing.assert_array_equal(found.cumulative, EXPECTED)


def test_a_claim_list_reads_as_its_file_does(tmp_path):
    keys = write_csv(tmp_path / "ledger.csv") | {"split_by": None, "where": {"line": "motor, 5%"}}
    expected = rjres.read_triangle(keys.pop("path"), **keys)
    for frame in (
        pd.read_csv(tmp_path / "ledger.csv", parse_dates=list(HEADINGS[2:4])),
        pl.DataFrame(ledger(), HEADINGS, orient="row"),
    ):
        same(rjres.read_triangle(frame, **keys), expected)


@pytest.mark.parametrize(
    ("file", "keys"),
    [
        ("quarterly.csv", {"grain": "year", "development_grain": "quarter", "as_of": "2025Q3"}),
        ("gap.csv", {"basis": "incremental", "gaps": "lumped"}),
        ("gap.csv", {"basis": "incremental", "gaps": "missing"}),
        ("stopped.csv", {}),
        ("long.csv", {"value": "amount", "premium": "written"}),
        ("counted.csv", {}),
    ],
)
def test_a_triangle_gives_the_job_that_its_file_does(tmp_path, file, keys):
    lines = (",".join(map(str, row)) for row in text_tables(1)[file])
    (tmp_path / file).write_text("\n".join(lines))
    keys = {"path": tmp_path / file, "basis": "cumulative", **keys}
    same(planned(triangle=rjres.read_triangle(**keys)).triangle, planned(triangle=keys).triangle)


def test_reported_claims_may_be_a_column_a_frame_or_a_triangle():
    paid = {"data": LONG.assign(incurred=LONG.paid + 50), "basis": "cumulative", "value": "paid"}
    held = (WIDE * 0 + 50, rjres.read_triangle(WIDE * 0 + 50, basis="cumulative"))
    reported = (
        {"value": "incurred"},
        WIDE + 50,
        rjres.read_triangle(WIDE + 50, basis="cumulative"),
    )
    for keys in (*({"reported": x} for x in reported), *({"case_reserves": x} for x in held)):
        found = planned(triangle=paid, **keys)
        np.testing.assert_array_equal(found.reported.cumulative, EXPECTED + 50)


def test_a_table_of_settings_may_be_a_frame():
    table = pl.DataFrame({"segment": ["motor"], "line_of_business": [4]})
    segment = {"name": "motor", "triangle": {"data": WIDE, "basis": "cumulative"}}
    (job,) = plan_run(from_mapping({"segment_table": table, "segments": [segment]})).jobs
    assert job.line_of_business == 4


def test_a_mapping_gives_what_the_file_does_and_verifies(tmp_path):
    path = sample_path("raa")
    keys = {
        "seed": 3,
        "valuation_date": date(1990, 12, 31),
        "solvency": {"discount": {"rate": 0.03}},
    }
    own = {"name": "raa", "triangle": {"path": str(path), "basis": "cumulative"}}
    from_file = rjres.run(write_spec(tmp_path, own | {"earned": {1990: 0.9}}, **keys), workers=1)
    frame = {"data": pd.read_csv(path, index_col=0), "basis": "cumulative"}
    own |= {"triangle": frame, "earned": pd.Series({1990: 0.9})}
    spec = QUICK | keys | {"seed": np.int64(3), "segments": (own,)}
    run = rjres.run(spec, output=(out := tmp_path / "mapped"), workers=1)
    assert run.records() == from_file.records()
    assert (
        figures(out)["segments"][0]["by_origin"]
        == figures(tmp_path / "out")["segments"][0]["by_origin"]
    )
    inputs = json.loads((out / "manifest.json").read_bytes())["inputs"]
    assert [each["path"] for each in inputs] == ["<the mapping>", "<data 1>"]
    assert "same figures" in command("verify", out, "--rerun", "--workers", 1).output
    assert rjres.run(spec, output=out, resume=True) == run
    frame["data"].iloc[0, 0] += 1
    with pytest.raises(rjres.InputError, match="other inputs"):
        rjres.run(spec, output=out, resume=True)


def test_the_guide_runs_and_its_results_are_brief_and_fit_a_frame(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "sample_triangles", tmp_path / "sample_triangles")
    monkeypatch.chdir(tmp_path)
    ((_, code),), names = blocks(ROOT / "docs/guides/python.md", "python"), {}
    exec(code, names)
    run, first = names["run"], names["run"].segments[0]
    means = {each.name: each.reserve.mean for each in run.segments}
    assert names["by_origin"].groupby("segment")["mean"].sum().to_dict() == pytest.approx(means)
    assert sum(row["latest"] for row in names["raa"].records("by_origin")) == 160_987
    for table in ("figures", "segments", "cash_flows", "solvency.years"):
        assert pl.DataFrame(run.records(table)).shape == pd.DataFrame(run.records(table)).shape
    assert {row["segment"]: row["reserve.mean"] for row in run.records("segments")} == means
    with pytest.raises(rjres.InputError, match="by_origin"):
        run.records("origins")
    assert f"{first.reserve.mean:,.0f}" in repr(run)
    many = replace(run, segments=(*[first] * 99, replace(first, name="last", status="failed")))
    assert len(repr(many).splitlines()) == 11 and "last, odp, failed" in repr(many)
    for record in (first, first.reserve, first.solvency, first.one_year, run.portfolio):
        assert len(repr(record)) < 400


def spec_of(triangle, **keys):
    return {"segments": [{"triangle": triangle}], **keys}


GOOD = spec_of({"data": WIDE, "basis": "cumulative"})
TRIANGLE = rjres.Triangle.from_increments(np.diff(EXPECTED, prepend=0))
(CIRCLE := {"segments": []})["segments"].append(CIRCLE)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: rjres.run(), "spec: expected"),
        (lambda: rjres.run(WIDE), "not DataFrame"),
        (lambda: rjres.run({}), "no segments"),
        (lambda: rjres.run(CIRCLE), "holds itself"),
        (lambda: rjres.run(GOOD | {"sead": 1}), "Did you mean seed"),
        (lambda: rjres.run(GOOD | {"name": object()}), "name has a object"),
        (lambda: rjres.run(GOOD, seed=1), "no argument seed"),
        (lambda: rjres.run(GOOD, workers="2"), "workers"),
        (lambda: rjres.run(GOOD, workers=0), "one worker"),
        (lambda: rjres.run(GOOD, output=3), "output"),
        (lambda: rjres.run(GOOD, reuse=True), "reuse"),
        (lambda: rjres.run(GOOD, scheduler=1), "scheduler"),
        (lambda: rjres.run(GOOD, overwrite="no"), "True or False"),
        (lambda: rjres.run(spec_of(WIDE)), "basis is missing"),
        (lambda: rjres.run(spec_of({"path": WIDE})), "Name the key data"),
        (lambda: rjres.run(spec_of({"data": WIDE, "path": "a.csv"})), "in place of a file"),
        (lambda: rjres.run(spec_of({"data": EXPECTED})), "not ndarray"),
        (lambda: rjres.run(spec_of({"data": TRIANGLE, "as_of": 3})), "as_of does not apply"),
        (lambda: rjres.run(spec_of({"data": TRIANGLE, "basis": "cumulative"})), "basis does not"),
        (lambda: rjres.read_triangle(), "path is missing"),
        (lambda: rjres.read_triangle([[1, 2], [3]]), "not list"),
        (lambda: rjres.read_triangle(LONG[:0]), "no rows"),
        (lambda: rjres.read_triangle(LONG.paid), "not Series"),
        (lambda: rjres.read_triangle(pl.LazyFrame()), "not LazyFrame"),
        (lambda: rjres.read_triangle(LONG, colour=1), "colour"),
        (lambda: rjres.read_triangle(pd.concat({"a": WIDE, "b": WIDE}, axis=1)), "levels"),
        (lambda: rjres.load_results(), "path: expected"),
    ],
)
def test_a_bad_argument_is_an_input_error(tmp_path, monkeypatch, call, words):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(rjres.InputError, match=words):
        call()
    assert not list(tmp_path.iterdir())


def test_no_frame_or_database_library_is_imported():
    code = (
        f"import sys, rjres; rjres.read_triangle({str(sample_path('raa'))!r}, basis='cumulative');"
        "sys.exit(bool({'pandas', 'polars', 'sqlalchemy'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", code], cwd=ROOT).returncode == 0

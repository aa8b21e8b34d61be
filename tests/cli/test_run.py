"""`rjres run`, `compare-tails` and `verify`, when nothing goes wrong with the machine."""

import hashlib
import json
import shutil

import arviz
import openpyxl
import pytest

from tests.runs import contents, figures, rjres, segment, write_spec
from tests.support import ROOT, sample_path

FOUR = [segment(name, name) for name in ("ghana", "raa", "taylor_ashe", "merz_wuthrich")]


def test_a_run_writes_the_files_and_keys_that_jobs_depend_on(tmp_path):
    spec = write_spec(tmp_path, tail={"curve": "auto"}, dump=["row", "column", "by_origin"])
    result, out = rjres("run", spec), tmp_path / "out"
    data = json.loads((out / "results.json").read_bytes())
    found = data["segments"][0]
    assert (data["format"], found["name"], found["status"], found["model"]) == (
        1,
        "motor",
        "ok",
        "odp",
    )
    for block, keys in {
        "reserve": {"mean", "sd", "mcse", "quantiles", "tvar_995"},
        "diagnostics": {"rhat", "ess", "converged", "sampling_seconds"},
        "one_year": {"sd", "var_995"},
        "solvency": {"best_estimate", "scr", "risk_margin"},
        "benchmarks": {"chain_ladder", "mack", "bootstrap"},
    }.items():
        assert keys <= set(found[block])
    assert f"{found['reserve']['mean']:,.0f}" in result.stdout
    assert "motor: ok" in result.stderr
    assert "\x1b" not in result.stderr

    chains = arviz.from_netcdf(out / "chains/motor.nc")
    reserve = chains.posterior_predictive["reserve"]
    assert {chains.posterior[name].dims for name in ("k", "alpha", "beta")} == {("chain", "draw")}
    assert float(reserve.mean()) == pytest.approx(found["reserve"]["mean"])
    assert float(arviz.ess(reserve.values)) == pytest.approx(found["diagnostics"]["ess"])
    newest = chains.posterior_predictive["by_origin"].sel(origin="2014")
    assert float(newest.mean()) == pytest.approx(found["by_origin"][-1]["mean"])

    manifest, files = json.loads((out / "manifest.json").read_bytes()), contents(out)
    del files["manifest.json"]
    assert manifest["outputs"] == {n: hashlib.sha256(data).hexdigest() for n, data in files.items()}
    assert (
        manifest["inputs"][1]["sha256"]
        == hashlib.sha256(sample_path("ghana").read_bytes()).hexdigest()
    )
    assert sorted(path.name for path in tmp_path.iterdir()) == ["out", "spec.yaml"]


def test_figures_depend_neither_on_the_workers_nor_on_the_other_segments(tmp_path):
    spec = write_spec(tmp_path, *FOUR, tail={"curve": "auto"})
    for name, workers in {"one": 1, "segments": 2, "chains": 3}.items():
        rjres("run", spec, "--output", tmp_path / name, "--workers", workers)
    rjres("run", spec)
    one = figures(tmp_path / "one")
    for name in ("segments", "chains", "out"):
        assert figures(tmp_path / name) == one
        assert contents(tmp_path / name / "chains") == contents(tmp_path / "one/chains")
    rjres("run", write_spec(tmp_path, FOUR[2], tail={"curve": "auto"}, output="alone"))
    assert figures(tmp_path / "alone")["segments"] == one["segments"][2:3]


def test_one_segment_that_cannot_be_fitted_stops_no_other(tmp_path):
    spec = write_spec(tmp_path, segment("good"), segment("bad", "de_alba", negatives="net"))
    result = rjres("run", spec, status=3)
    run = figures(tmp_path / "out")
    assert [each["status"] for each in run["segments"]] == ["ok", "failed"]
    assert run["segments"][1]["error"] in result.stderr
    assert (run["portfolio"]["complete"], run["portfolio"]["missing"]) == (False, ["bad"])
    first = [
        cell
        for row in openpyxl.load_workbook(tmp_path / "out/summary.xlsx").active.values
        for cell in row
    ]
    assert {"Not fitted (1 of 2): bad.", "failed", "incomplete"} <= set(first)


def test_short_chains_exit_3(tmp_path):
    rjres("run", write_spec(tmp_path, sampler={"draws": 20}), status=3)
    assert figures(tmp_path / "out")["segments"][0]["status"] == "not_converged"


def test_no_name_escapes_the_folder_or_collides(tmp_path):
    names = ["../../up", "a/b", "a\\b", "Motor", "motor", "CON", "é" * 300, "[red]\x1b[2J"]
    spec = write_spec(tmp_path, *map(segment, names), sampler={"draws": 400, "burn_in": 100})
    result = rjres("run", spec, "--workers", 1)
    files = [path.relative_to(tmp_path) for path in tmp_path.rglob("*.nc")]
    assert {path.parent.as_posix() for path in files} == {"out/chains"}
    assert len({path.name.casefold() for path in files}) == len(names)
    assert "[red]\\x1b[2J" in result.stdout
    assert [each["name"] for each in figures(tmp_path / "out")["segments"]] == names


def test_verify_names_what_changed_and_reruns_from_the_folder_alone(tmp_path):
    data = shutil.copy(sample_path("raa"), tmp_path / "raa.csv")
    (tmp_path / "curve.csv").write_text("maturity,rate\n1,0.02\n30,0.03\n")
    triangle = {"path": "raa.csv", "basis": "cumulative"}
    keys = {"solvency": {"discount": {"path": "curve.csv"}}, "priors": {"ultimates": {1990: 2e4}}}
    rjres(
        "run",
        write_spec(
            tmp_path,
            {"triangle": triangle, "exclude": [{"calendar": 1986}]},
            segment("b", "raa"),
            **keys,
        ),
    )
    out = tmp_path / "out"
    rjres("verify", out)
    data.write_text(data.read_text().replace("5012", "5013"))
    assert f"The input {data} has changed" in rjres("verify", out, status=2).stdout
    for name in ("raa.csv", "curve.csv", "spec.yaml"):
        (tmp_path / name).unlink()
    assert "the same figures" in rjres("verify", out, "--rerun").stdout
    run = json.loads((out / "results.json").read_bytes())
    run["segments"][0]["reserve"]["mean"] *= 1.000001
    (out / "results.json").write_text(json.dumps(run))
    report = rjres("verify", out, "--rerun", status=2).stdout
    assert "results.json has changed" in report
    assert "segments[raa].reserve.mean" in report


def test_a_stored_run_of_format_1_still_opens_whole():
    from rjres import load_results
    from rjres.runner.plan import plan_run
    from rjres.runner.store.jobs import read_jobs
    from rjres.runner.store.manifest import read_manifest
    from rjres.runner.verify import check_files

    folder = ROOT / "tests/data/format_1"
    manifest, run = read_manifest(folder / "out"), load_results(folder / "out")
    assert {check.state for check in check_files(folder / "out", manifest)} == {"unchanged"}
    stored = json.loads((folder / "out/results.json").read_bytes())
    del stored["templates"]
    assert_holds(
        json.loads(json.dumps(run, default=lambda x: getattr(x, "__dict__", str(x)))), stored
    )
    names = [job.name for job in read_jobs(folder / "out/inputs.json")]
    assert names == [job.name for job in plan_run(folder / "spec.yaml").jobs] == ["motor", "empty"]
    reserve = arviz.from_netcdf(folder / "out/chains/motor.nc").posterior_predictive["reserve"]
    assert float(reserve.mean()) == pytest.approx(run.segments[0].reserve.mean)


def assert_holds(loaded, stored):
    """Later releases may add keys, and may lose none."""
    if isinstance(stored, dict):
        for key, value in stored.items():
            assert_holds(loaded[key], value)
    elif isinstance(stored, list):
        for pair in zip(loaded, stored, strict=True):
            assert_holds(*pair)
    else:
        assert loaded == stored


def test_compare_tails_takes_a_bare_triangle_and_saves_charts(tmp_path):
    result = rjres(
        "compare-tails", sample_path("ghana"), "--extra-periods", 10, "--output", tmp_path
    )
    found = figures(tmp_path, "tails.json")["segments"][0]
    assert "taken as incremental" in result.stderr
    assert result.stdout.splitlines()[-1] == found["recommendation"]
    # The exact posterior means.
    means = [row["mean"] for row in found["curves"]]
    assert means == pytest.approx([1_014_321, 1_003_176, 1_110_372, 1_036_463], rel=0.003)
    assert all(f"{mean:,.0f}" in result.stdout for mean in means)
    assert len(openpyxl.load_workbook(tmp_path / "tails.xlsx")["Charts"]._charts) == 3


def test_compare_tails_on_a_spec_agrees_with_the_run_and_takes_no_reading_option(tmp_path):
    spec = write_spec(tmp_path, tail={"curve": "auto"})
    rjres("run", spec)
    rjres("compare-tails", spec, "--output", tmp_path / "tails")
    compared = figures(tmp_path / "tails", "tails.json")["segments"][0]["curves"]
    assert compared == figures(tmp_path / "out")["segments"][0]["curves"]
    assert "set triangle.sheet" in rjres("compare-tails", spec, "--sheet", "x", status=2).stderr

"""Release 0.1.0 keeps its promises: no name is lost, and no right figure moves.

The stored snapshot is that of commit 7a41a19. Never regenerate it from a later one.
"""

import gzip
import json
import re
import shutil

import pytest

import rjres as package
from tests.release.snapshot import ROOT, machine, names, numbers, run_everything
from tests.runs import contents, rjres

STORED = ROOT / "tests/data/release_0_1_0"
NAMES = json.loads((STORED / "names.json").read_bytes())
THEN = json.loads(gzip.decompress((STORED / "figures.json.gz").read_bytes()))
ERRORS = 4.5 * 2**0.5
"""Monte Carlo standard errors, for the gap between two runs."""


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    return run_everything(STORED, tmp_path_factory.mktemp("release"))


@pytest.fixture(scope="module")
def today(results):
    return names(results)


@pytest.fixture(scope="module")
def figures(results):
    return numbers(results, STORED)


@pytest.mark.parametrize("kind", NAMES)
def test_no_name_is_lost(today, kind):
    assert sorted(set(NAMES[kind]) - set(today[kind])) == []


@pytest.mark.parametrize("spec", THEN["figures"])
def test_a_sample_spec_gives_the_same_figures(figures, spec):
    then, now = THEN["figures"][spec], figures[spec]
    moved = {
        key: (value, now.get(key))
        for key, value in then.items()
        if now.get(key) != pytest.approx(value, rel=1e-8, abs=1e-8)
    }
    if moved and machine() != THEN["machine"]:
        # One last digit can change an acceptance, and the chain after it. The next test holds.
        pytest.skip(f"The figures were stored on {THEN['machine']}.")
    assert not moved, f"{len(moved)} figures moved: {list(moved.items())[:10]}"


@pytest.mark.parametrize("spec", THEN["figures"])
def test_on_any_machine_they_agree_within_monte_carlo_error(figures, spec):
    then, now = THEN["figures"][spec], figures[spec]
    models = [key.removesuffix(".reserve.mcse") for key in then if key.endswith(".reserve.mcse")]
    assert models
    for model in (model for model in models if model != "portfolio"):
        mean = then[f"{model}.reserve.mcse"]
        one_year = then[f"{model}.one_year.mcse_995"]
        scr = then[f"{model}.solvency.scr"]
        capital = one_year / then[f"{model}.one_year.var_995"]
        for key, error in {
            "reserve.mean": mean,
            "reserve.var_995": then[f"{model}.diagnostics.mcse_995"],
            "one_year.sd": then[f"{model}.one_year.mcse_sd"],
            "one_year.var_995": one_year,
            "solvency.best_estimate": mean,
            "solvency.scr": capital * scr,
            "solvency.risk_margin": capital * then[f"{model}.solvency.risk_margin"],
        }.items():
            path = f"{model}.{key}"
            assert now[path] == pytest.approx(then[path], abs=ERRORS * error), path
    exact = [key for key in then if re.search(r"benchmarks\.(chain_ladder|mack|odp)\.", key)]
    assert {key: now[key] for key in exact} == pytest.approx({key: then[key] for key in exact})


def test_its_stored_run_verifies_loads_and_reruns(tmp_path):
    shutil.copytree(ROOT / "tests/data/format_1", tmp_path / "moved")
    out = tmp_path / "moved/out"
    before = contents(out)
    assert "7 of 7 files match" in rjres("verify", out).stdout
    motor, empty = package.load_results(out).segments
    stored = json.loads((out / "results.json").read_bytes())["segments"][0]
    assert (motor.solvency.scr, empty.status) == (stored["solvency"]["scr"], "failed")
    if machine() != THEN["machine"]:
        pytest.skip("A rerun is exact only with the same libraries and processor.")
    (tmp_path / "moved/claims.csv").unlink()
    assert "gives the same figures" in rjres("verify", out, "--rerun", "--workers", 1).stdout
    assert contents(out) == before

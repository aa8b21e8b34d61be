"""Release 0.1.0 keeps its promises: no name is lost, and no right figure moves.

The stored snapshot is that of commit 7a41a19. Never regenerate it from a later one.
"""

import gzip
import json
import re
import shutil

import pytest

import rjres as package
from tests.release.snapshot import ROOT, names, numbers, run_everything
from tests.release.stored import AGREES, rerun
from tests.runs import contents, rjres

STORED = ROOT / "tests/data/release_0_1_0"
NAMES = json.loads((STORED / "names.json").read_bytes())
THEN = json.loads(gzip.decompress((STORED / "figures.json.gz").read_bytes()))
ERRORS = 4.5 * 2**0.5
"""Monte Carlo standard errors, for the gap between two runs."""
BY_RANK = {"rhat": 1e-3, "ess": 1e-2, "ess_tail": 1e-2}
"""A last digit decides the ranks of two draws that tie."""
NOT_SIMULATED = r"benchmarks\.(chain_ladder|mack|odp)\.|\.(latest|time|discount_factor)$"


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


def witnesses_of(key):
    """For each chain that feeds this figure, two statistics that both move if it has parted."""
    if re.search(NOT_SIMULATED, key):
        return
    if own := re.match(r".*\.(curves\[.*?\]|benchmarks\.bootstrap)\.", key):
        yield own[0] + "mean", own[0] + "sd"
    if model := re.match(r"segments\[.*?\]\.(challengers\[.*?\]\.)?", key):
        yield tuple(f"{model[0]}diagnostics.quantities[reserve].{each}" for each in ("mean", "sd"))


def moved(then, now):
    """The figures that differ in 8 digits, though no chain that feeds them has parted.

    On another processor a last digit can change an acceptance, and the chain after it.
    """
    differ = {
        key
        for key, value in then.items()
        if now.get(key) != pytest.approx(value, rel=BY_RANK.get(key.split(".")[-1], 1e-8), abs=1e-8)
    }
    parted = {key for key in differ if any(set(pair) <= differ for pair in witnesses_of(key))}
    if any(re.fullmatch(r"segments\[[^]]*\]\.reserve\.mean", key) for key in parted):
        parted |= {key for key in differ if key.startswith(("portfolio.", "templates"))}
    if "portfolio.reserve.skewness" in differ:
        # A last digit has swapped two neighbours in pairing the segments' draws.
        total = (key for key in differ if key.startswith(("portfolio.", "templates")))
        parted |= {k for k in total if now.get(k) == pytest.approx(then[k], rel=1e-3, abs=1e-4)}
    return sorted(key for key in differ if key not in parted or key not in now)


def beyond_error(then, now):
    models = [key.removesuffix(".reserve.mcse") for key in then if key.endswith(".reserve.mcse")]
    assert models
    for model in (model for model in models if model != "portfolio"):
        mean = then[f"{model}.reserve.mcse"]
        one_year = then[f"{model}.one_year.mcse_995"]
        capital = one_year / then[f"{model}.one_year.var_995"]
        for key, error in {
            "reserve.mean": mean,
            "reserve.var_995": then[f"{model}.diagnostics.mcse_995"],
            "one_year.sd": then[f"{model}.one_year.mcse_sd"],
            "one_year.var_995": one_year,
            "solvency.best_estimate": mean,
            "solvency.scr": capital * then[f"{model}.solvency.scr"],
            "solvency.risk_margin": capital * then[f"{model}.solvency.risk_margin"],
        }.items():
            if abs(now[path := f"{model}.{key}"] - then[path]) > ERRORS * error:
                yield path


@pytest.mark.parametrize("spec", THEN["figures"])
def test_a_sample_spec_gives_the_same_figures(figures, spec):
    then, now = dict(THEN["figures"][spec]), figures[spec]
    # Two corrections. The release filled a cell that S.17.01 closes,
    closed = "templates[Non-life technical provisions].cells.R0360/C0180"
    assert (then.pop(closed) >= 1, closed in now) == (True, False)
    # and it left most of the regression out of the one-year VaR's Monte Carlo error.
    errors = {key for key in then if key.endswith("one_year.mcse_995")}
    assert errors <= now.keys()
    changed = [key for key in moved(then, now) if key not in errors]
    assert {key: (then[key], now.get(key)) for key in changed[:10]} == {}
    assert list(beyond_error(then, now)) == []


def test_a_planted_change_is_noticed():
    then, head = THEN["figures"]["liability"], "segments[liability]."
    margin, mack = head + "solvency.risk_margin", head + "benchmarks.mack.sd"
    for key in (margin, mack, head + "reserve.mean", "portfolio.solvency.scr"):
        assert moved(then, then | {key: then[key] * (1 + 1e-6)}) == [key]
    witnesses = (f"{head}diagnostics.quantities[reserve].{each}" for each in ("mean", "sd"))
    parted = then | {key: then[key] * 1.0001 for key in (*witnesses, margin)}
    assert (moved(then, parted), list(beyond_error(then, parted))) == ([], [])
    assert moved(then, parted | {mack: then[mack] * (1 + 1e-6)}) == [mack]
    assert list(beyond_error(then, parted | {margin: then[margin] * 1.2})) == [margin]


def test_its_stored_run_verifies_loads_and_reruns(tmp_path):
    shutil.copytree(ROOT / "tests/data/format_1", tmp_path / "moved")
    out = tmp_path / "moved/out"
    before = contents(out)
    assert "7 of 7 files match" in rjres("verify", out).stdout
    motor, empty = package.load_results(out).segments
    stored = json.loads((out / "results.json").read_bytes())["segments"][0]
    assert (motor.solvency.scr, empty.status) == (stored["solvency"]["scr"], "failed")
    (tmp_path / "moved/claims.csv").unlink()
    assert re.search(AGREES, rerun(out))
    assert contents(out) == before

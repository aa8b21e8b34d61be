"""Folders written by release 0.2.0 with the keys of a whole close. Never regenerate them.

In release_0_2_0, the folder's path was changed to /closes in the manifest and the workbook, and
the workbook's hash with it. Of the close before, only the two files that it read are kept.
"""

import json
import re
import shutil
from dataclasses import asdict
from datetime import date

import h5netcdf
import pytest
import yaml
from click.testing import CliRunner

import rjres as package
from rjres.cli.main import main
from tests.release.stored import AGREES, edited, entries, rerun, scale, without_net
from tests.runs import figures, rjres
from tests.support import ROOT

ONE_SEGMENT = ROOT / "tests/data/format_1_close"
RELEASE = ROOT / "tests/data/release_0_2_0"
TWO_MODELS = RELEASE / "1996"


@pytest.mark.parametrize("folder", [ONE_SEGMENT, TWO_MODELS])
def test_it_opens_whole(folder):
    stored = json.loads((folder / "results.json").read_bytes())
    del stored["templates"]
    loaded = {
        key: value.isoformat() if isinstance(value, date) else value
        for key, value in entries(asdict(package.load_results(folder)))
    }
    expected = dict(entries(stored))
    assert {key: loaded.get(key, "lost") for key in expected} == expected
    assert expected["segments.0.net.solvency.scr"] > 0
    for segment in stored["segments"]:
        with h5netcdf.File(folder / f"chains/{segment['name']}.nc") as dump:
            assert dump["posterior_predictive/reserve"][...].size == segment["reserve"]["draws"]


def test_it_verifies_in_another_place(tmp_path):
    shutil.copytree(RELEASE, tmp_path / "moved")
    assert "11 of 11 files match" in rjres("verify", tmp_path / "moved/1996").stdout


def test_it_reruns_from_the_folder_alone(tmp_path):
    assert re.search(AGREES, rerun(edited(ONE_SEGMENT, tmp_path / "out", without_net)))


def test_its_net_provision_gains_the_expenses_that_it_ceded():
    report, (motor,) = rerun(ONE_SEGMENT, 2), figures(ONE_SEGMENT)["segments"]
    assert "rjres 0.2.0 ceded expenses, so the net figures of motor differ" in report
    assert not re.search(r"net\.(reserve|one_year)", report)
    now = re.search(r"net.solvency.best_estimate: stored \S+ now (\S+)", report)[1]
    right = motor["net"]["solvency"]["discounted_claims"] + motor["solvency"]["discounted_expenses"]
    assert float(now) == pytest.approx(right, abs=4.5 * 2**0.5 * motor["reserve"]["mcse"])


@pytest.mark.parametrize(
    ("place", "by"),
    [("segments.0.movement.opening", 1 + 1e-6), ("segments.0.solvency.best_estimate", 1.2)],
)
def test_a_planted_change_fails_the_rerun(tmp_path, place, by):
    gross = edited(ONE_SEGMENT, tmp_path / "gross", without_net)
    folder = edited(gross, tmp_path / "out", lambda run: scale(run, place, by))
    assert place.replace(".0", "[motor]") in rerun(folder, 2)


def test_the_odp_figures_rerun_and_those_of_dynamic_are_said_to_be_corrected(tmp_path):
    report = rerun(edited(TWO_MODELS, tmp_path / "out", without_net), 2)
    assert re.search("motor: (no figure differs|agrees within Monte Carlo error)", report)
    assert re.search(r"workers: [\d,]+ entries differ; the mean reserve moves by", report)
    assert "The dynamic model was corrected after rjres 0.2.0, so its figures differ" in report
    assert "To reproduce the stored figures, rerun with rjres 0.2.0" in report


def test_it_serves_as_the_last_close(tmp_path):
    shutil.copytree(RELEASE, folder := tmp_path / "closes")
    text = (folder / "1996.yaml").read_text(encoding="utf-8")
    spec = yaml.safe_load(text.replace("1996", "1997").replace("1995", "1996"))
    spec |= {"fx": {"USD": 0.95}, "sampler": {"chains": 2, "draws": 400, "burn_in": 200}}
    (folder / "1997.yaml").write_text(yaml.safe_dump(spec), encoding="utf-8")
    # The chains are too short to be held to the convergence rule.
    done = CliRunner().invoke(main, ["run", str(folder / "1997.yaml"), "--workers=1", "--quiet"])
    assert done.exit_code in (0, 3), (done.output, done.exception)
    last, now = figures(TWO_MODELS), figures(folder / "1997")
    assert now["previous"]["release"] == "0.2.0"
    pairs = zip(
        [*last["segments"], last["portfolio"]], [*now["segments"], now["portfolio"]], strict=True
    )
    for before, after in pairs:
        walk = after["movement"]
        assert walk["opening"] == pytest.approx(before["solvency"]["best_estimate"], rel=1e-12)
        steps = ("opening", "unwind", "experience", "assumptions", "new_origins", "discount_curve")
        closing = sum(walk[step] for step in steps) - walk["expected_payments"]
        assert closing + walk["exchange_rates"] == pytest.approx(after["solvency"]["best_estimate"])
    for before, after in zip(last["segments"], now["segments"], strict=True):
        expected = 1.05 * before["cash_flows"][0]["mean"]
        assert after["movement"]["expected_payments"] == pytest.approx(expected)

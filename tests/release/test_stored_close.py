"""A folder written by release 0.2.0 with the keys of a whole close. Never regenerate it."""

import json

import pytest

import rjres as package
from rjres.runner.store.jobs import read_jobs
from tests.release.snapshot import machine
from tests.runs import rjres
from tests.support import ROOT

FOLDER = ROOT / "tests/data/format_1_close"


def test_it_opens_whole():
    (motor,) = package.load_results(FOLDER).segments
    stored = json.loads((FOLDER / "results.json").read_bytes())["segments"][0]
    assert motor.movement.experience == stored["movement"]["experience"]
    assert motor.net.solvency.scr == stored["net"]["solvency"]["scr"]
    assert [step.kind for step in motor.adjustments] == [
        "inflation",
        "unearned",
        "large_loss",
        "selected",
    ]
    (job,) = read_jobs(FOLDER / "inputs.json")
    assert (job.terms.booked, job.fx.rate, job.opening.rate) == (18_000, 0.9, 0.8)
    assert job.data.case_reserves.sum() == stored["case_reserves"]
    assert job.last_settings.terms.inflation is None


def test_it_reruns_from_the_folder_alone():
    if machine() != json.loads((FOLDER / "machine.json").read_bytes()):
        pytest.skip("A rerun is exact only with the same libraries and processor.")
    assert "gives the same figures" in rjres("verify", FOLDER, "--rerun", "--workers", 1).stdout

"""A rerun of a folder that another release wrote."""

import hashlib
import json
import shutil

import pytest

from rjres import __version__
from tests.runs import rjres, write_spec


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("finished")
    rjres("run", write_spec(folder), "--workers", 1)
    return folder / "out"


def rerun_of(finished, folder, change, status, release="0.0.9"):
    """The run as that release might have written it."""
    shutil.copytree(finished, folder)
    run, manifest = (
        json.loads((folder / f"{n}.json").read_bytes()) for n in ("results", "manifest")
    )
    change(run["segments"][0], run["templates"])
    (folder / "results.json").write_bytes(content := json.dumps(run).encode())
    manifest["outputs"]["results.json"] = hashlib.sha256(content).hexdigest()
    manifest["versions"]["rjres"] = release
    (folder / "manifest.json").write_text(json.dumps(manifest))
    return rjres("verify", folder, "--rerun", "--workers", 1, status=status).stdout


def test_fewer_keys_and_other_words_are_no_difference_in_figures(finished, tmp_path):
    def older(segment, templates):
        del segment["tail_reserve"], segment["solvency"]["capital"][1], templates[0]
        segment["warnings"] = ["Put another way."]

    report = rerun_of(finished, tmp_path / "old", older, 0)
    assert f"written by rjres 0.0.9, and this is {__version__}" in report
    assert "the same figures" in report
    assert "such as segments[motor].warnings" in report


@pytest.mark.parametrize(
    ("change", "place"),
    [
        (lambda s, t: s["solvency"].update(scr=1.0), "segments[motor].solvency.scr"),
        (lambda s, t: s["solvency"].update(scr=None), "segments[motor].solvency.scr"),
        (lambda s, t: s["cash_flows"].pop(), "segments[motor].cash_flows"),
        (lambda s, t: s["by_origin"][0].update(origin="1900"), "by_origin[1900]"),
        (lambda s, t: t[-1]["cells"].update({"R0010/C0050": 1.0}), "R0010/C0050"),
    ],
)
def test_another_figure_may_be_a_correction(finished, tmp_path, change, place):
    report = rerun_of(finished, tmp_path / "old", change, 2)
    assert place in report
    assert "A correction since that release may explain" in report


def test_within_one_release_no_correction_is_blamed(finished, tmp_path):
    report = rerun_of(
        finished, tmp_path / "own", lambda s, t: s.update(dispersion=1.0), 2, __version__
    )
    assert "dispersion" in report
    assert "correction" not in report
    assert "written by" not in report

"""The public Python surface, which no release may break."""

import subprocess
import sys

import pytest

import rjres
from tests.runs import write_spec
from tests.support import ROOT, sample_path


def test_the_public_names():
    names = {"InputError", "RjresError", "RunResult", "SegmentResult", "Triangle"}
    assert set(rjres.__all__) == names | {"load_results", "read_triangle", "run"}
    assert all(getattr(rjres, name) for name in rjres.__all__)


def test_read_run_and_load(tmp_path):
    with pytest.warns(UserWarning, match="taken as cumulative"):
        assert rjres.read_triangle(sample_path("raa")).latest.sum() == 160_987
    with pytest.raises(rjres.InputError, match="basis"):
        rjres.read_triangle(sample_path("raa"), basis="paid")
    run = rjres.run(write_spec(tmp_path))
    assert run.segments[0].status == "ok"
    assert rjres.load_results(tmp_path / "out") == run


def test_checking_a_spec_loads_no_compiler():
    code = (
        "import sys; from rjres.cli.main import main;"
        "main(['check', 'configs/challengers.yaml'], standalone_mode=False);"
        "sys.exit(bool({'numba', 'scipy', 'pandas'} & set(sys.modules)))"
    )
    assert (
        subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True).returncode == 0
    )

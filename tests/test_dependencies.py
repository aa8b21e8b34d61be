"""Faults that a dependency's version can bring. `make lowest` runs these at the lower bounds."""

import tomllib

import numpy as np
from openpyxl import load_workbook
from packaging.requirements import Requirement

from tests.runs import finish, segment, start, write_spec
from tests.support import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
BOUNDS = {each.name: each.specifier for each in map(Requirement, PROJECT["dependencies"])}


def test_a_run_is_quiet_and_its_files_are_sound(tmp_path):
    name = "<r>a&b</r>"
    process = start("run", write_spec(tmp_path, segment(name)), "--workers", 1, "--quiet")
    assert "UserWarning" not in finish(process)[1]
    sheet = load_workbook(tmp_path / "out/summary.xlsx")["Segments"]
    assert name in [cell.value for cell in sheet["A"]]
    with np.load(next(tmp_path.glob("out/draws/*"))) as draws:
        assert "allow_pickle" not in draws


def test_the_bounds_keep_out_the_releases_that_fail_it():
    assert "2.9.2" not in BOUNDS["pydantic"]
    assert "3.3.4" not in BOUNDS["XlsxWriter"]


def test_a_numba_that_has_not_been_tested_is_not_installed():
    assert "0.999" not in BOUNDS["numba"]

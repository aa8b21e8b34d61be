import subprocess
import sys

import numpy as np
from click.testing import CliRunner

from rjres.cli.main import main
from tests.files.books import check, table
from tests.files.files import CUMULATIVE, NAN, save, wide

SPEC = """\
segments:
  - name: motor
    triangle: {path: 'data\\t.csv', basis: cumulative}
    exclude: [{origin: 2021, development: %d}]
"""


def spec_in(folder, development=2):
    values = CUMULATIVE.copy()
    values[0, 0] = NAN
    (folder / "data").mkdir()
    save(folder / "data", wide(values))
    content = (SPEC % development).replace("\n", "\r\n").encode("utf-8-sig")
    return str(save(folder, content, "spec.yaml"))


def test_a_windows_spec_is_shown_with_its_warnings_apart(tmp_path):
    result = CliRunner().invoke(main, ["check", spec_in(tmp_path)])
    assert result.exit_code == 0, result.output
    for fact in ("t.csv, A1:E5", "4 origins × 4", "2023-12-31", "10,200.75", "1: 2021 at 2"):
        assert fact in result.stdout
    assert "Warning: motor: There is no amount for 2020 at 1" in result.stderr


def test_an_exclusion_that_matches_no_cell_fails_the_check(tmp_path):
    result = CliRunner().invoke(main, ["check", spec_in(tmp_path, development=9)])
    assert (result.exit_code, result.stdout) == (2, "")
    assert "matches no observed cell" in result.stderr


def test_the_starting_spec_is_valid(tmp_path):
    spec = str(tmp_path / "spec.yaml")
    CliRunner().invoke(main, ["init", "--output", spec])
    assert "273,867" in CliRunner().invoke(main, ["check", spec]).stdout


def test_the_compiler_is_not_imported(tmp_path):
    command = [sys.executable, "-X", "importtime", "-m", "rjres", "check", spec_in(tmp_path)]
    imports = subprocess.run(command, capture_output=True, check=True).stderr
    assert b"numpy" in imports
    assert b"numba" not in imports


def test_the_earned_share_and_the_doubts_about_the_curve_are_shown(tmp_path):
    rows = table(ages=range(3, 64, 12))
    said = check(tmp_path, rows, solvency={"discount": {"rate": 0.3}}).said
    assert "25.0% of 2023" in said
    assert "Warning: t: The discount rate is 30% a year" in said


def test_a_named_large_loss_is_no_outlying_cell(tmp_path):
    payments = np.outer(np.linspace(1000, 1400, 10), 0.7 ** np.arange(10))
    payments *= 1 + 0.05 * np.sin(np.arange(100)).reshape(10, 10)
    payments[np.add.outer(range(10), range(10)) > 9] = NAN
    payments[2, 4] += 3000
    rows, keys = wide(payments, range(2015, 2025), range(1, 11)), {"basis": "incremental"}
    assert "2017 at 5" in check(tmp_path, rows, keys).said
    loss = {"origin": 2017, "development": 5, "paid": 3000, "reserve": 0, "reason": "settled"}
    assert "Outlying cells   none" in check(tmp_path, rows, keys, large_losses=[loss]).said

"""The toy adjustment and treaty of CONTRIBUTING.md, each added by one line."""

import json
import os
import re
import subprocess
import sys

import numpy as np
import openpyxl
import pytest

from tests.closes import commercial_auto, known, triangle
from tests.runs import figures, write_spec
from tests.support import ROOT

PAGE = (ROOT / "CONTRIBUTING.md").read_text(encoding="utf-8")
SCRIPT = """
import sys
import loading, period_limit
from rjres.adjustments import registry

registry.ADJUSTERS.append(loading.ADJUSTER)
registry.TREATIES.append(period_limit.TREATY)

from rjres.cli.main import main

for line in sys.argv[1:]:
    main([*line.split(), "--workers=1"], standalone_mode=False)
"""


def test_a_toy_reaches_the_figures_the_movement_the_stored_job_and_the_workbook(tmp_path):
    for name, code in re.findall(r"```python\n# rjres/adjustments/(\S+)\n(.*?)```", PAGE, re.S):
        (tmp_path / name).write_text(code, encoding="utf-8")
    for year, share in ((1996, 0.1), (1997, 0.25)):
        keys = triangle(tmp_path, known(commercial_auto()[0], year - 1987), name=f"{year}.csv")
        keys |= {"name": "motor", "loading": {"share": share, "reason": "Events not in data"}}
        keys |= {"reinsurance": {"quota_share": 0.5, "period_limit": 1_000}}
        last = {"previous": "1996"} if year == 1997 else {}
        write_spec(tmp_path, keys, output=str(year), **last).rename(tmp_path / f"{year}.yaml")
    done = subprocess.run(
        [sys.executable, "-c", SCRIPT, "run 1996.yaml", "run 1997.yaml", "verify 1997 --rerun"],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(ROOT), "PYTHONUTF8": "1"},
        capture_output=True,
        encoding="utf-8",
        check=False,
    )
    assert done.returncode == 0, done.stderr
    assert "The rerun gives the same figures" in done.stdout

    (found,) = figures(tmp_path / "1997")["segments"]
    (step,), own = found["adjustments"], found["model_mean"]
    assert (step["kind"], step["effect"]) == ("loading", pytest.approx(0.25 * own))
    assert found["reserve"]["mean"] == pytest.approx(1.25 * own)
    # Undiscounted, the change from 10% to 25% on the earlier origins is the whole step.
    earlier = sum(origin["mean"] for origin in found["by_origin"][:-1]) / 1.25
    assert found["movement"]["assumptions"] == pytest.approx(0.15 * earlier)

    with np.load(tmp_path / "1997/draws/motor.npz") as draws:
        assert (draws["net_reserve"] <= np.minimum(0.5 * draws["reserve"], 9_000)).all()
    assert found["net"]["solvency"]["years"][0]["payments"] == pytest.approx(1_000)
    assert any("above 1,000" in note for note in found["net"]["notes"])

    (job,) = json.loads((tmp_path / "1997/inputs.json").read_bytes())["segments"]
    assert job["last_settings"]["terms"]["loading"]["share"] == 0.1
    page = openpyxl.load_workbook(tmp_path / "1997/summary.xlsx")["Judgements"]
    cells = [str(cell) for row in page.values for cell in row]
    assert cells.count("Loading") == 2
    assert any("Events not in data" in cell for cell in cells)

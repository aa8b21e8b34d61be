"""The recipe for a new figure: one line declares it, and nothing else is told of it."""

import os
import shutil
import subprocess
import sys

import openpyxl
import pytest

from tests.reports.books import RATE
from tests.runs import figures
from tests.support import ROOT

END_OF_BALANCES = "\n\n@dataclass(frozen=True, kw_only=True)\nclass PortfolioSegment"
TOY = '    salvage: Annotated[float | None, Money("Salvage")] = None\n'
SALVAGE = {"motor": 100.0, "fleet": 2_000.0, "fire": 30_000.0, "marine": 400_000.0}
CLOSE_AGAIN = f"""
import sys
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from rjres.mcmc.seeding import Stream
from rjres.reports.footing import footed, term
from rjres.reports.results_json import write_results
from rjres.reports.terminal import draw
from rjres.reports.totals import Close
from rjres.reports.workbook import write_workbook
from rjres.results.reading import read_results
from rjres.results.run import Provenance
from rjres.solvency.settings import PortfolioSettings
from rjres.solvency.total import run_total

folder = Path(sys.argv[1])
run = read_results(folder / "results.json")
segments = tuple(replace(s, salvage={SALVAGE}[s.name], challengers=()) for s in run.segments[:4])
draws = [partial(np.load, folder / f"draws/{{s.name}}.npz") for s in segments]
total = run_total(segments, draws, PortfolioSettings(), Stream(0))
write_results(Path("results.json"), replace(run, segments=segments, portfolio=total))
run = read_results(Path("results.json"))
write_workbook(Path("summary.xlsx"), run, Provenance("today", "", (), {{}}))
draw(footed(Close(run), [term("salvage")]))
"""


def test_a_toy_figure_is_converted_added_stored_and_shown(closed, pack, tmp_path):
    shutil.copytree(ROOT / "rjres", tmp_path / "rjres")
    records = tmp_path / "rjres/results/portfolio.py"
    source = records.read_text(encoding="utf-8")
    records.write_text(source.replace(END_OF_BALANCES, TOY + END_OF_BALANCES), encoding="utf-8")
    printed = subprocess.run(
        [sys.executable, "-c", CLOSE_AGAIN, closed[0]],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(tmp_path), "PYTHONUTF8": "1"},
        stdout=subprocess.PIPE,
        encoding="utf-8",
        check=True,
    ).stdout
    total = 100 + RATE * 2_000 + RATE * 30_000 + 400_000

    stored = figures(tmp_path)
    assert [segment["salvage"] for segment in stored["segments"]] == list(SALVAGE.values())
    assert stored["portfolio"]["salvage"] == pytest.approx(total)

    sheet = openpyxl.load_workbook(tmp_path / "summary.xlsx")["Segments"]
    header, *rows = list(sheet.values)[2:8]
    assert header == (*list(pack["Segments"].values)[2], "Salvage")
    assert [row[-1] for row in rows] == pytest.approx([*SALVAGE.values(), total])

    header, _, *rows = map(str.split, printed.strip().splitlines())
    assert header == ["Segment", "Salvage"]
    shown = [float(row[-1].replace(",", "")) for row in rows]
    assert shown == pytest.approx([100, RATE * 2_000, RATE * 30_000, 400_000, total])

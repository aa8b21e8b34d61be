import re

import openpyxl
import pytest

from tests.reports.sheets import words
from tests.runs import figures, rjres, segment, write_spec


def run(folder, draws, *segments, **keys):
    sampler = {"draws": draws, "burn_in": 200}
    spec = write_spec(folder, *segments, sampler=sampler, **keys)
    return rjres("run", spec, "--workers", 1, "--overwrite").stdout, figures(folder / "out")


def test_a_large_error_stands_beside_the_scr_and_its_remedy_works(tmp_path):
    book = segment("motor", "raa")
    printed, found = run(tmp_path, 1000, book)
    provision = found["segments"][0]["solvency"]
    (warning,) = provision["warnings"]
    assert f"error of {provision['mcse_scr'] / provision['scr']:.1%}" in warning
    assert f"one of {provision['mcse_risk_margin'] / provision['risk_margin']:.1%}" in warning
    assert warning in printed
    workbook = openpyxl.load_workbook(tmp_path / "out/summary.xlsx")
    for sheet in ("Overview", "Risk", "Reviews", "Summary", "Capital", "Risk margin"):
        assert warning in words(workbook[sheet]), sheet

    printed, found = run(tmp_path, int(re.search(r"sampler.draws: (\d+)", warning)[1]), book)
    assert found["segments"][0]["solvency"]["warnings"] == []
    assert "Monte Carlo error of" not in printed


def test_the_total_s_error_is_in_its_currency_and_a_formula_has_none(tmp_path):
    formula = segment("fire", "raa", line_of_business=7, solvency={"capital": "standard_formula"})
    foreign = segment("motor", "raa", currency="USD")
    _, found = run(tmp_path, 1000, formula, foreign, currency="EUR", fx={"USD": 0.5})
    fire, motor = (each["solvency"] for each in found["segments"])
    assert (fire["mcse_scr"], fire["mcse_risk_margin"]) == (None, None)
    # A segment with no line earns no diversification.
    for key in ("mcse_scr", "mcse_risk_margin"):
        assert found["portfolio"]["solvency"][key] == pytest.approx(0.5 * motor[key])

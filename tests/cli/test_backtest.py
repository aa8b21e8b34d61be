import numpy as np
import openpyxl
import pytest

from rjres.models.registry import MODELS
from tests.runs import figures, rjres, segment, write_spec
from tests.support import ROOT, sample_increments


def spec_for(folder, values, **keys):
    rows = [[2005 + i, *("" if np.isnan(x) else x for x in row)] for i, row in enumerate(values)]
    lines = [["origin", *range(1, 11)], *rows]
    (folder / "t.csv").write_text("\n".join(",".join(map(str, line)) for line in lines))
    return write_spec(folder, {"triangle": {"path": "t.csv", "basis": "incremental"}}, **keys)


def test_later_cells_reach_no_fit(tmp_path):
    values = sample_increments("ghana")
    later = np.add.outer(np.arange(10), np.arange(10)) > 7
    found = []
    for name, data in {"a": values, "b": np.where(later, 3 * values + 1e4, values)}.items():
        keys = {"challengers": list(MODELS), "tail": {"curve": "auto"}}
        rjres(
            "backtest",
            spec_for(tmp_path, data, **keys),
            "--as-of",
            2012,
            "--output",
            tmp_path / name,
        )
        found.append(figures(tmp_path / name, "backtest.json")["segments"][0])
    assert found[0]["total"] == np.nansum((values * later)[:8, :8])
    assert found[0]["next_year"] == sum(values[i, 8 - i] for i in range(1, 8))
    assert [each["method"] for each in found[0]["methods"]] == [*MODELS, "mack", "bootstrap"]
    for before, after in zip(*(each["methods"] for each in found), strict=True):
        for key in ("mean", "sd", "quantile_005", "quantile_995"):
            assert before["total"][key] == after["total"][key]
            assert before["next_year"][key] == after["next_year"][key]
        assert before["total"]["percentile"] < after["total"]["percentile"]


def test_a_panel_is_scored_and_its_failed_fits_are_counted(tmp_path):
    lines = (ROOT / "benchmarks/panel/stable_200.csv").read_text().splitlines()[:301]
    lines += [f"empty,{1988 + i},{j + 1},0,0,100" for i in range(10) for j in range(10)]
    (tmp_path / "panel.csv").write_text("\n".join(lines))
    triangle = {"path": "panel.csv", "basis": "cumulative", "value": "paid", "premium": "premium"}
    spec = write_spec(tmp_path, {"triangle": triangle | {"split_by": "segment"}})
    result = rjres("backtest", spec, "--as-of", 1997, status=3)
    out = tmp_path / "out-backtest-1997"
    found = figures(out, "backtest.json")
    score, fitted = found["methods"][0], found["segments"][:3]
    forecasts = [each["methods"][0]["total"] for each in fitted]
    assert (score["segments"], score["failed"], score["total"]["scored"]) == (4, 1, 3)
    assert (
        score["total"]["inside_90"] == sum(0.05 <= f["percentile"] <= 0.95 for f in forecasts) / 4
    )
    shares = [f["crps"] / each["premium"] for f, each in zip(forecasts, fitted, strict=True)]
    assert score["total"]["crps"] == pytest.approx(np.mean(shares))
    assert {each["cells"] for each in fitted} == {45}
    assert "empty: odp failed" in result.stderr
    assert len(openpyxl.load_workbook(out / "backtest.xlsx")["Scores"]._charts) == 2


@pytest.mark.parametrize("period", [2014, 1990, "soon"])
def test_a_period_outside_the_triangle_is_refused(tmp_path, period):
    result = rjres("backtest", write_spec(tmp_path, segment("a")), "--as-of", period, status=2)
    assert f"--as-of {period}" in result.stderr

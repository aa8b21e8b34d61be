"""The workbook's bridges agree with results.json, and foot."""

import pytest

from tests.reports.pack_figures import exactly, rate
from tests.reports.sheets import tables


def test_each_segment_and_the_total_in_the_runs_currency(pack, results):
    found = dict(tables(pack["Bridge"]))
    shown = {row.pop("Step"): row for row in found["By segment"]}
    added = [segment for segment in results["segments"] if segment["solvency"]]
    assert {rate(segment) for segment in added} != {1.0}
    for segment in added:
        expected = {step["step"]: step["amount"] for step in segment["bridge"]}
        expected["Chain ladder"] = segment["benchmarks"]["chain_ladder"]["mean"]
        expected["Mean reserve"] = segment["reserve"]["mean"]
        for label, value in expected.items():
            assert shown[label][segment["name"]] == exactly(rate(segment) * value), label
    for label, row in shown.items():
        assert row["Total"] == exactly(sum(row[s["name"]] or 0 for s in added)), label
    assert shown["Mean reserve"]["Total"] == pytest.approx(results["portfolio"]["reserve"]["mean"])
    before = shown["Model's earned mean"]["Total"]
    assert before + shown["Selection"]["Total"] == exactly(shown["Mean reserve"]["Total"])
    assert list(found["Not in the total"][0]) == ["Step", "cyber"]


def test_every_origin_foots_across(pack, results):
    rows = [row for row in pack["Bridge by origin"].values if isinstance(row[2], int | float)]
    origins = [(s["name"], o) for s in results["segments"] for o in s["by_origin"]]
    assert [row[:2] for row in rows] == [(name, origin["origin"]) for name, origin in origins]
    for (*_, origin), (_, _, *steps, mean) in zip(origins, rows, strict=True):
        assert mean == exactly(origin["mean"])
        assert sum(filter(None, steps)) == pytest.approx(mean, abs=1e-6)

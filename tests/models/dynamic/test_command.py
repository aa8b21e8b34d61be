"""The model's keys, through the real command."""

import json

import numpy as np
import pytest
import xarray
import yaml

from rjres import load_results
from tests.models.dynamic.support import KNOWN, square, unpaid
from tests.runs import rjres, write_spec
from tests.support import ROOT

BENCHMARK = {"factors": {108: 1.019, 120: 1.014, 132: 1.01, 144: 1.007}, "credibility": 1.0}


def run(folder, reported=False, **keys):
    """The segment's results."""
    values = square(noise=0.3)
    paid, cases = values.cumsum(axis=1), unpaid(values, 700.0)
    rows = [
        f"{2016 + i},{j + 1},{paid[i, j]:.0f},{paid[i, j] + cases[i, j]:.0f},14000"
        for i, j in zip(*np.nonzero(KNOWN), strict=True)
    ]
    folder.mkdir(exist_ok=True)
    header = "origin,development,paid,incurred,premium"
    (folder / "book.csv").write_text("\n".join([header, *rows]), encoding="utf-8")
    source = {"path": "book.csv", "basis": "cumulative", "value": "paid", "premium": "premium"}
    segment = {"name": "book", "triangle": source}
    if reported:
        segment["reported"] = {"value": "incurred"}
    keys = {"model": "dynamic", "sampler": {}, "tail": {"extra_periods": 3}, **keys}
    rjres("run", write_spec(folder, segment, **keys), "--workers", 1)
    return json.loads((folder / "out/results.json").read_bytes())["segments"][0]


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    folder = tmp_path_factory.mktemp("plain")
    return folder, run(folder)


def test_the_curves_are_averaged_and_dumped(plain):
    folder, found = plain
    assert found["curve"] == "average"
    with xarray.open_dataset(folder / "out/chains/book.nc", group="posterior") as dump:
        assert {"k", "alpha", "beta", "curve"} <= set(dump)
        assert set(np.unique(dump["curve"])) == {0, 1, 2, 3}


def test_open_case_reserves_reach_the_tail(plain, tmp_path):
    assert run(tmp_path, reported=True)["tail_reserve"] > 1.3 * plain[1]["tail_reserve"]


@pytest.mark.parametrize("reported", [False, True])
def test_a_trusted_benchmark_sets_the_tail_and_shows_its_weight(tmp_path, reported):
    found = run(tmp_path, reported, tail={"extra_periods": 3, "benchmark": BENCHMARK})
    (table,) = (table for table in found["tables"] if table["name"] == "benchmark")
    assert [row[0] for row in table["rows"]] == ["108 to 120", "120 to 156"]
    assert table["rows"][0][-1] > 0.8
    assert table["rows"][0][4] == pytest.approx(0.019, rel=0.02)
    assert found["tail_reserve"] == pytest.approx(1e5 * (1.014 * 1.01 * 1.007 - 1), rel=0.25)
    # The tail is the benchmark's factor on the book's own ultimate at the last column.
    ultimate = sum(origin["latest"] for origin in found["by_origin"]) + found["reserve"]["mean"]
    factor = ultimate / (ultimate - found["tail_reserve"])
    assert factor - 1 == pytest.approx(1.014 * 1.01 * 1.007 - 1, rel=0.1)


def test_a_loss_ratio_moves_the_youngest_origin(plain, tmp_path):
    found = run(tmp_path, priors={"loss_ratio": {2025: 2.0}, "row_cv": 0.02})
    assert found["by_origin"][-1]["mean"] > 2 * plain[1]["by_origin"][-1]["mean"]


def test_auto_keeps_a_real_tail_that_comes_from_a_few_open_claims(tmp_path):
    """At their mean size, this book's late case reserves would give only recoveries."""
    triangle = {"path": str(ROOT / "sample_triangles/schedule_p_1538.csv"), "basis": "cumulative"}
    triangle |= {"where": {"line": "private_passenger_auto"}, "value": "paid", "as_of": 1997}
    segments = [{"triangle": triangle | {"premium": "premium"}, "reported": {"value": "reported"}}]

    def run(extra_periods):
        spec = {"model": "dynamic", "tail": {"extra_periods": extra_periods}, "segments": segments}
        (tmp_path / "spec.yaml").write_text(yaml.safe_dump(spec | {"output": f"{extra_periods}"}))
        rjres("run", tmp_path / "spec.yaml", "--workers", 1)
        return load_results(tmp_path / f"{extra_periods}").segments[0]

    none, auto = run(0), run("auto")
    horizon = {point.extra_periods: point.mean for point in none.horizon}
    assert auto.extra_periods >= 3
    assert auto.tail_reserve > 0.003 * auto.reserve.mean
    # The horizon's mean is over a thousand states, with a standard error of about 4% here.
    assert horizon[auto.extra_periods] - horizon[0] == pytest.approx(auto.tail_reserve, rel=0.16)

"""review.html as a file of the output folder. These tests need no browser."""

import base64
import json
import re
import shutil
import weakref
import zlib
from dataclasses import replace

import pytest

from rjres.reports.review.heat_maps import HeatMaps
from rjres.reports.review.run_view import run_view
from rjres.reports.review.segment_view import segment_view
from rjres.reports.web import write_review, write_views
from rjres.results.reading import read_results
from tests.runs import rjres, write_spec
from tests.support import ROOT


def views(path):
    packed = re.findall(r'id="view-\d+">([^<]*)<', path.read_text(encoding="utf-8"))
    return [json.loads(zlib.decompress(base64.b64decode(each))) for each in packed]


def test_it_is_verified_and_a_run_without_it_still_serves(tmp_path):
    spec, page = write_spec(tmp_path), tmp_path / "out/review.html"
    rjres("run", spec, "--workers", 1)
    first = page.read_bytes()
    page.write_text("changed")
    assert "review.html has changed" in rjres("verify", page.parent, status=2).output
    page.unlink()
    manifest = json.loads(page.with_name("manifest.json").read_bytes())
    del manifest["outputs"]["review.html"]
    page.with_name("manifest.json").write_text(json.dumps(manifest))
    rjres("verify", page.parent)
    assert "already holds" in rjres("run", spec, "--resume").output

    page.write_text("my own")
    assert "review.html" in rjres("run", spec, "--overwrite", status=2).output
    assert page.read_text() == "my own"
    shutil.move(page, tmp_path)
    rjres("run", spec, "--overwrite", "--workers", 1)
    assert page.read_bytes() == first


@pytest.mark.parametrize("stored", sorted(ROOT.glob("tests/data/**/results.json")))
def test_the_runs_of_earlier_releases_can_be_drawn(stored, tmp_path):
    run = read_results(stored)
    write_review(tmp_path / "review.html", run)
    _, *segments = views(tmp_path / "review.html")
    assert [view["title"] for view in segments] == [segment.name for segment in run.segments]
    assert "Residuals" in [tab["title"] for tab in segments[0]["tabs"]]


def test_views_made_during_the_run_are_those_of_its_results(closed, tmp_path):
    write_review(tmp_path / "review.html", read_results(closed[0] / "results.json"))
    assert views(tmp_path / "review.html")[1:] == views(closed[0] / "review.html")[1:]


def test_segments_are_written_one_at_a_time(closed, tmp_path):
    run, made = read_results(closed[0] / "results.json"), []

    def each():
        for segment in run.segments:
            assert sum(view() is not None for view in made) <= 1
            yield (view := segment_view(run, segment))
            made.append(weakref.ref(view))

    write_views(tmp_path / "page.html", run_view(run), [s.name for s in run.segments], each())
    assert (tmp_path / "page.html").read_bytes() == (closed[0] / "review.html").read_bytes()


def test_no_line_is_offered_for_labels_that_a_spec_cannot_tell_apart(closed):
    segment = read_results(closed[0] / "results.json").segments[0]
    record = replace(segment.triangle, origins=("Été", "ete", *segment.triangle.origins[2:]))
    found = next(HeatMaps(segment, record).residuals())
    assert found.excludable[:, 0].tolist() == [False, False, *[True] * 6]

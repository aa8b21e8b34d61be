"""The sample specs and the docs' examples run, and the docs' links lead somewhere."""

import re
import shlex
import shutil
from pathlib import Path

import pytest
import yaml

from rjres.spec.keys import Spec
from tests.runs import figures, rjres
from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, *languages):
    found = re.findall(r"^```(\w+)\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)
    return [(language, text) for language, text in found if language in languages]


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    for folder in ("configs", "sample_triangles"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("name", ["portfolio", "challengers"])
def test_a_sample_spec_runs_and_every_model_converges(checkout, name):
    rjres("run", f"configs/{name}.yaml", "--workers", 1)
    for segment in figures(Path("results", name))["segments"]:
        assert {each["status"] for each in (segment, *segment["challengers"])} == {"ok"}


def test_the_python_example_runs_the_remaining_sample_spec(checkout, capsys):
    assert len(list(Path("configs").iterdir())) == 3
    ((_, code),) = blocks(ROOT / "docs/spec.md", "python")
    exec(code, {})
    assert "configs/liability.yaml" in code
    assert capsys.readouterr().out.splitlines()[-1].startswith("ok 14")


def test_the_worked_close(checkout):
    printed = ""
    for language, text in blocks(ROOT / "docs/quarter-close.md", "sh", "yaml"):
        if language == "yaml":
            Path("close.yaml").write_text(text, encoding="utf-8")
            continue
        for line in text.splitlines():
            printed += rjres(*shlex.split(line)[1:]).stdout
    for words in ("160,987", "too close to call", "The rerun gives the same figures"):
        assert words in printed


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_yaml_examples_use_real_keys_and_links_lead_somewhere(page):
    segment = {"triangle": {"path": "t.csv", "basis": "cumulative"}}
    for _, text in blocks(page, "yaml"):
        data = yaml.safe_load(text)
        Spec.model_validate(
            {"segments": [segment | data]} if "exclude" in data else {"segments": [segment]} | data
        )
    for path, anchor in re.findall(r"\]\(([\w./-]*)#?([\w-]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]

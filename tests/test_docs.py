"""The sample specs and the docs' examples run, and the docs' links lead somewhere."""

import csv
import re
import shlex
import shutil
from pathlib import Path

import jsonschema
import pytest
import yaml
from click.testing import CliRunner

from rjres import load_results, run
from rjres.cli.main import main
from rjres.spec.keys import Spec
from rjres.spec.published_schema import published_schema
from tests.runs import figures, rjres
from tests.support import ROOT
from validation.figures import pages

PAGES = [*pages(), ROOT / "CONTRIBUTING.md"]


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


def test_the_remaining_sample_spec_runs_from_python(checkout):
    assert len(list(Path("configs").glob("*.yaml"))) == 5
    run("configs/liability.yaml", output="results/notebook")
    segment = load_results("results/notebook").segments[0]
    assert f"{segment.status} {segment.reserve.mean}".startswith("ok 14")


def test_the_worked_close(checkout):
    printed = ""
    for _, text in blocks(ROOT / "docs/guides/worked-close.md", "sh"):
        for line in text.splitlines():
            words = shlex.split(line, comments=True)
            assert words[0] == "rjres"
            printed += rjres(*words[1:]).stdout
    assert "The rerun gives the same figures" in printed
    close = figures(Path("results/close/1997"))
    assert {each["status"] for s in close["segments"] for each in (s, *s["challengers"])} == {"ok"}
    total = close["portfolio"]
    moved = total["movement"]
    opening = figures(Path("results/close/1996"))["portfolio"]["solvency"]["best_estimate"]
    steps = ("unwind", "experience", "assumptions", "new_origins", "discount_curve")
    closing = opening - moved["expected_payments"] + sum(moved[step] for step in steps)
    assert closing == pytest.approx(total["solvency"]["best_estimate"])
    assert "is as it was then" in printed
    assert "the largest step is faster settlement" in printed
    assert close["balance_sheet"]["premium_provision"] > 0 and close["ifrs17"]["roll_forward"]


def test_the_quarterly_close_from_a_ledger(checkout):
    """With short chains, which are not held to the convergence rule."""
    for spec in Path("configs/ledger").glob("*.yaml"):
        short = "sampler: {chains: 2, draws: 1000, burn_in: 300}\n"
        spec.write_text(spec.read_text(encoding="utf-8") + short, encoding="utf-8")
    for _, text in blocks(ROOT / "docs/guides/quarterly-close.md", "sh"):
        for _, command, *words in map(shlex.split, text.splitlines()):
            done = CliRunner().invoke(main, [command, *words])
            assert done.exit_code in ((0, 3) if command == "run" else (0,)), done.output
    year, quarter = (figures(Path("results/ledger", name)) for name in ("2025q4", "2026q1"))
    with Path("sample_triangles/ledger.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    cases = sum(float(row["movement"]) for row in rows if row["type"] == "reserve")
    paid = sum(float(row["movement"]) for row in rows if row["type"] != "reserve")
    total = quarter["portfolio"]
    assert (total["paid"], total["case_reserves"]) == pytest.approx((paid, cases))
    opening = year["balance_sheet"]["claims_provision"]
    assert total["movement"]["opening"] == pytest.approx(opening)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_yaml_examples_use_real_keys_and_links_lead_somewhere(page):
    segment = {"triangle": {"path": "t.csv", "basis": "cumulative"}}
    for _, text in blocks(page, "yaml"):
        data = yaml.safe_load(text)
        if "segment_table" in data:  # its tables become keys before `Spec` sees them
            jsonschema.validate(data, published_schema())
            continue
        if data.keys() <= Spec.model_fields.keys():
            Spec.model_validate({"segments": [segment]} | data)
        else:
            Spec.model_validate({"segments": [segment | data]})
    for path, anchor in re.findall(r"\]\(([\w./-]*)#?([\w-]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]

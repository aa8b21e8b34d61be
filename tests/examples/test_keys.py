"""Every key of the spec has an example in keys.yaml, and does something through the command."""

import json
from collections import defaultdict
from functools import cache
from pathlib import Path

import h5netcdf
import pytest
import yaml
from click.testing import CliRunner

from rjres.cli.main import main
from rjres.runner.plan import plan_run
from rjres.runner.store.jobs import job_json
from tests.examples.specs import (
    EXAMPLES,
    NET_JUDGEMENTS,
    OTHER_TRIANGLES,
    SCHEMA,
    UNSTATED,
    spec_of,
    write,
)
from tests.interface import schema_nodes
from tests.runs import figures

PATHS = {path for path, _ in schema_nodes(SCHEMA)}


@cache
def run(folder, text, with_workbook):
    """The results, with where they went and what was dumped; or the words of a refusal."""
    (folder / "spec.yaml").write_text(text, encoding="utf-8")
    arguments = ["run", str(folder / "spec.yaml"), "--workers", "1", "--overwrite", "--quiet"]
    with pytest.MonkeyPatch.context() as patch:
        if not with_workbook:  # It takes half the time, and one for each key is enough.
            patch.setattr("rjres.runner.run.write_workbook", lambda *_: None)
        result = CliRunner().invoke(main, arguments, env={"RJRES_TRACEBACK": "1"})
    assert result.exit_code in (0, 2, 3), (result.output, result.exception)
    if result.exit_code == 2:
        return result.stderr
    out = Path(result.stdout.split("Results are in ")[1].strip())
    found = figures(out) | {"folder": out.name, "dumped": []}
    if errors := [each["error"] for each in found["segments"] if each["status"] == "failed"]:
        return " ".join(errors)
    with h5netcdf.File(min(out.glob("chains/*"))) as file:
        found["dumped"] = [name for group in file.groups.values() for name in group.variables]
    return found


def outcome(folder, example, *value):
    found = run(
        folder, yaml.safe_dump(spec_of(example.keys(*value))), [*value] == example.values[:1]
    )
    if isinstance(found, str):
        assert not value, found
        return "refused"
    if example.moves is None:
        return bool(value)
    found = found if example.moves.startswith("/") else found["segments"][0]
    for step in example.moves.removeprefix("/").split("."):
        try:
            found = found[int(step) if isinstance(found, list) else step]
        except (LookupError, TypeError):
            assert not value, f"The results have no {example.moves}."
            return "absent"
    return found


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example.key)
def test_a_key_has_its_effect(folder, example):
    found = [outcome(folder, example, value) for value in example.values]
    assert len(set(map(json.dumps, found))) == len(found), "Two values have one effect."
    # Among several values, one may be what rjres takes unasked.
    assert len(found) > 1 or found[0] != outcome(folder, example), "The key has no effect."
    if example.to is not UNSTATED:
        assert found == [pytest.approx(example.to) if type(example.to) is int else example.to]


def test_a_key_means_the_same_at_the_top_and_in_a_segment(folder):
    def jobs(example, *in_segment):
        spec = write(folder, example.keys(example.values[0]), in_segment)
        return [job_json(job) for job in plan_run(spec).jobs]

    def with_its_block(example):
        block = example.key.rpartition(".")[0]
        given = [key for key in example.given if key != "ifrs17.confidence"]  # the whole run's
        return [example.key, *(key for key in given if block and key.startswith(block))]

    shared = [e for e in EXAMPLES if e.key != "name" and {e.key, f"segments.{e.key}"} <= PATHS]
    assert len(shared) > 40
    assert [e.key for e in shared if jobs(e) != jobs(e, *with_its_block(e))] == []


def shapes(value):
    """Whether it is, or holds, a list or a mapping."""
    if isinstance(value, dict):
        return {"object"}.union(*map(shapes, value.values()))
    return {"array"}.union(*map(shapes, value)) if isinstance(value, list) else set()


def test_every_key_has_an_example_of_each_shape_that_it_takes():
    nodes, wanted, shown = schema_nodes(SCHEMA), defaultdict(set), defaultdict(set)
    blocks = {path.rpartition(".")[0] for path, _ in nodes}
    for path, form in nodes:
        if path not in blocks:
            key = path if path == "segments.name" else path.removeprefix("segments.")
            wanted[key] |= {form.get("type")} & {"array", "object"}
    for example in EXAMPLES:
        shown[example.key].update(*map(shapes, example.values))
    for key in [key for key in shown if key.startswith("triangle.")]:
        for name in {
            key.replace("triangle", block, 1) for block in OTHER_TRIANGLES
        } & wanted.keys():
            shown[name] |= shown[key]  # in test_reading.py
    for key in [key for key in shown if key.startswith(NET_JUDGEMENTS) and f"net.{key}" in wanted]:
        shown[f"net.{key}"] |= shown[key]  # in the test below
    assert sorted(wanted.keys() - shown.keys()) == [], "Add a line to keys.yaml for each."
    assert sorted(shown.keys() - wanted.keys()) == [], "The spec has no such key."
    assert {key: lacking for key in wanted if (lacking := wanted[key] - shown[key])} == {}


@pytest.mark.parametrize(
    "example",
    [e for e in EXAMPLES if e.key.startswith(NET_JUDGEMENTS) and f"segments.net.{e.key}" in PATHS],
    ids=lambda example: example.key,
)
def test_a_judgement_means_the_same_under_net(folder, example):
    keys = example.keys(example.values[0])
    (gross,) = plan_run(write(folder, keys)).jobs
    moved = {f"net.{key}" if key.startswith(NET_JUDGEMENTS) else key: x for key, x in keys.items()}
    moved |= {
        f"net.{key}": x for key, x in keys.items() if key.startswith(("triangle", "reported"))
    }
    (job,) = plan_run(write(folder, moved)).jobs
    block = example.key.partition(".")[0]
    assert getattr(job.net.terms, block) == getattr(gross.terms, block) != getattr(job.terms, block)

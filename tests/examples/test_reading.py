"""Each key of `triangle` works as an option, and in each other block that names a triangle.

A key must be accepted at its example's value, and another value must be refused or give something
else. That is what tells a key that is used from one that is ignored.
"""

from dataclasses import replace

import pytest
import yaml
from click.testing import CliRunner

from rjres.cli.main import main
from rjres.errors import InputError
from rjres.runner.plan import plan_run
from rjres.runner.store.jobs import job_json
from tests.examples.specs import BASE, EXAMPLES, OTHER_TRIANGLES, SCHEMA, write
from tests.interface import schema_nodes

NO_FILE = ("triangle.database", "triangle.query")
READING = [e for e in EXAMPLES if e.key.startswith("triangle.") and e.key not in NO_FILE]
OPTIONS = [example for example in READING if example.key != "triangle.path"]
NODES = schema_nodes(SCHEMA)
PERIODS = {12: "year", 6: "half_year", 3: "quarter", 1: "month"}
PAYMENTS = ("recoveries", "net.triangle", "net.recoveries")
"""Blocks whose amounts must be smaller than the paid claims."""
NEEDS = {
    "net.reported": ("reported", "net.triangle"),
    "net.case_reserves": ("reported", "net.triangle"),
    "net.recoveries": ("recoveries", "net.triangle"),
}
"""Those that need others. They are read as the blocks of the same name are, so try fewer keys."""


def named(example):
    return example.key.removeprefix("triangle.")


def other_value(example):
    choices = [
        v for path, form in NODES if path == f"segments.{example.key}" for v in form.get("enum", ())
    ]
    first = example.values[0]
    fallback = first - 1 if isinstance(first, int) else "?"
    return next(value for value in (*example.values, *choices, fallback) if value != first)


def reading_keys(example, value, block="triangle"):
    keys = example.keys(value).items()
    return {k.replace("triangle", block, 1): v for k, v in keys if k.startswith("triangle.")}


def invoke(*arguments):
    result = CliRunner().invoke(main, list(map(str, arguments)), env={"RJRES_TRACEBACK": "1"})
    assert result.exit_code in (0, 2), (result.output, result.exception)
    return result


def as_arguments(folder, keys):
    words = [folder / keys.pop("triangle.path")]
    for key, value in keys.items():
        if isinstance(value, dict):
            value = [
                f"{c}={v}" for c, vs in value.items() for v in (vs if type(vs) is list else [vs])
            ]
        for each in value if isinstance(value, list) else [value]:
            words += ["--" + key.removeprefix("triangle.").replace("_", "-"), each]
    return words


def converted(folder, arguments, monkeypatch):
    result = invoke("convert", arguments[0], folder / "converted.csv", *arguments[1:])
    return result, (result.output, result.exit_code or (folder / "converted.csv").read_bytes())


def initialised(folder, arguments, monkeypatch):
    (spec := folder / "written.yaml").unlink(missing_ok=True)
    result = invoke("init", *arguments, "--output", spec)
    if result.exit_code:
        return result, result.exit_code
    return invoke("check", spec), yaml.safe_load(spec.read_bytes())


def compared(folder, arguments, monkeypatch):
    """It is stopped where it would start to sample."""
    jobs = []

    def stop(planned, *_):
        jobs.extend(map(job_json, planned))
        raise SystemExit(0)

    monkeypatch.setattr("rjres.cli.compare_tails.open_executor", stop)
    return invoke("compare-tails", *arguments), jobs


@pytest.mark.parametrize("command", [converted, initialised, compared])
@pytest.mark.parametrize("example", OPTIONS, ids=named)
def test_as_an_option(folder, monkeypatch, command, example):
    (result, found), (_, otherwise) = (
        command(folder, as_arguments(folder, reading_keys(example, value)), monkeypatch)
        for value in (example.values[0], other_value(example))
    )
    assert result.exit_code == 0, result.stderr
    assert found != otherwise


def book_for(folder, example, block):
    """A segment that the example's triangle can stand beside."""
    keys = example.keys(example.values[0])
    if block != "tail.benchmark":
        return keys
    with_a_tail = {"model": "dynamic", "tail.curve": None, "tail.extra_periods": 2}
    if named(example) == "split_by":
        return keys | with_a_tail | {"triangle.as_of": 2023}
    (job,) = plan_run(write(folder, keys)).jobs
    calendar = job.triangle.calendar
    ages = [calendar.first_age_months + n * calendar.development_months for n in range(3)]
    step = calendar.origin_months // calendar.development_months
    rows = [[n + 1, *[90 + n, 150, 170 + n][: (4 - n) * step]] for n in range(4)]
    lines = (",".join(map(str, row)) for row in (["origin", *ages], *rows))
    (folder / "short.csv").write_text("\n".join(lines))
    short = {
        "triangle.path": "short.csv",
        "triangle.origin_period": PERIODS[calendar.origin_months],
        "triangle.origin_basis": keys.get("triangle.origin_basis"),
    }
    return BASE | with_a_tail | short


@pytest.mark.parametrize(
    ("example", "block"),
    [
        pytest.param(example, block, id=f"{named(example)}-{block}")
        for example in READING
        for block in OTHER_TRIANGLES
        if block not in NEEDS or named(example) in ("path", "value", "premium", "where")
    ],
)
def test_in_another_block(folder, block, example):
    def planned(value):
        keys = book | reading_keys(example, value, block)
        for name in (block, *NEEDS.get(block, ())):
            path = keys.get(f"{name}.path", book["triangle.path"])
            keys[f"{name}.path"] = ("smaller/" if name in PAYMENTS else "larger/") + path
        spec = write(folder, keys)
        try:
            return spec, [job_json(job) for job in plan_run(spec).jobs]
        except InputError as error:
            return spec, str(error)

    if named(example) == "measure" and block != "tail.benchmark":
        example = replace(example, values=["paid" if block in PAYMENTS else "reported", "count"])
        book = BASE
    else:
        book = book_for(folder, example, block)
    spec, found = planned(example.values[0])
    if (block, named(example)) == ("case_reserves", "measure"):
        assert "cannot apply here" in found  # They are no measure of claims, whichever is named.
        return
    assert (result := invoke("check", spec)).exit_code == 0, result.stderr
    assert found != planned(other_value(example))[1]

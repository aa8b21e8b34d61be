"""A bad spec is refused with its line and its remedy; a good one means what it says."""

import json

import jsonschema
import pytest
import yaml

from rjres.errors import InputError
from rjres.runner.plan import plan_run
from rjres.spec.published_schema import published_schema
from tests.runs import rjres, segment, write_spec
from tests.support import ROOT, sample_path

SEGMENT = f"segments:\n  - triangle: {{path: '{sample_path('raa')}', basis: cumulative}}\n"


def plan(tmp_path, text):
    path = tmp_path / "spec.yaml"
    path.write_text(text, encoding="utf-8")
    return plan_run(path)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "seed: 1\nsampler:\n  drows: 5\n",
            r"line 3: unknown key sampler.drows. Did you mean draws\?",
        ),
        ("draws: 5\n", "line 1: unknown key draws. It belongs under sampler"),
        ("seed: 1\nname: a\nseed: 2\n", "line 3: the key seed is already given on line 1"),
        ("sampler: {draws: many}\n", "line 1: sampler.draws is 'many': expected a whole number"),
        ("seed: yes\n", "seed is 'yes': expected a whole number"),
        ("seed: -1\n", "seed is '-1': expected more than or equal to 0"),
        ("tail:\n  curve: weibul\n", r"line 2: tail.curve is 'weibul'.*Did you mean weibull\?"),
        ("priors: {row_cv: .nan}\n", "priors.row_cv is '.nan'"),
        ("priors:\n  ultimates:\n    1990: -5\n", "line 3: priors.ultimates.1990 is '-5'"),
        ("priors: {ultimates: {2050: 5}}\n", "names origin 2050.*from 1981 to 1990"),
        ("valuation_date: 2025\n", "YYYY-MM-DD"),
        ("valuation_date: 2025-02-30\n", "valuation_date is '2025-02-30'"),
        ("version: 2\n", "upgrade rjres"),
        ("output: out/{today}\n", r"output has \{today\}"),
        ("name: a: b\n", "line 1: this is not valid YAML"),
        ("name: !!python/object/apply:print [x]\n", "is not allowed"),
        ("name: " + "[" * 30 + "]" * 30 + "\n", "nest over 20 deep"),
        ("name: " + "[" * 50_000 + "\n", "nest"),
        ("name: &a [*a]\n", "refer to themselves"),
        ("model: lognormal\nnegatives: net\n", "line 2: negatives is not used by lognormal"),
        ("model: lognormal\ntail: {curve: weibull}\n", "has no weibull curve"),
        ("model: shifted_lognormal\ntail: {extra_periods: 3}\n", "odp"),
        ("tail: {curve: power, criterion: predictive}\n", "criterion would be ignored"),
        ("model: piecewise\ntail: {curve: average}\n", "tail.curve"),
        ("sampler: {max_draws: 50000}\n", "ignored without sampler.precision"),
        ("sampler: {steps: [0.1, 0.01]}\n", "belongs to the published sampler"),
        ("model_options: {lognormal: {k: 3}}\n", "lognormal is not run"),
        ("sampler: {draws: 10000000000000}\n", "GB of memory"),
        ("solvency: {capital: standard_formula}\n", "needs the segment's line_of_business"),
    ],
    ids=lambda value: value[:30],
)
def test_a_fault_is_named(tmp_path, text, message):
    with pytest.raises(InputError, match=rf"spec\.yaml.*{message}"):
        plan(tmp_path, text + SEGMENT)


def test_aliases_that_expand_without_end_are_refused(tmp_path):
    lines = [f"a{n}: &a{n} [{', '.join([f'*a{n - 1}'] * 10)}]" for n in range(1, 10)]
    with pytest.raises(InputError, match="expand to over"):
        plan(tmp_path, "\n".join(["a0: &a0 [x]", *lines]))


@pytest.mark.parametrize(
    ("segments", "message"),
    [
        ([{"triangle": {"path": "t.csv"}}], "segments[1].triangle.basis is missing"),
        ([{"triangle": {"path": "gone.csv", "basis": "cumulative"}}], "gone.csv"),
        ([segment("a"), segment("a", "raa")], "another segment has that name"),
        ([segment("a", exclude=[{"origin": 1900}])], "matches no"),
    ],
)
def test_bad_input_exits_2_and_writes_nothing(tmp_path, segments, message):
    result = rjres("run", write_spec(tmp_path, *segments), status=2)
    assert message in result.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["spec.yaml"]


def test_labels_stay_as_typed_and_empty_blocks_mean_their_defaults(tmp_path):
    text = (
        "name: 010\ncurrency: NO\ndispersion: 1e3\ntail:\nchallengers:\n"
        + SEGMENT
        + "    name: 2019.10\n"
    )
    found = plan(tmp_path, text)
    job = found.jobs[0]
    assert (found.spec.name, job.currency, job.name) == ("010", "NO", "2019.10")
    assert job.model.settings.dispersion == 1000


def test_a_segment_overrides_the_top_level_key_by_key(tmp_path):
    spec = write_spec(
        tmp_path,
        segment("a", sampler={"chains": 2}, challengers=[]),
        segment("b"),
        challengers=["piecewise"],
    )
    first, second = plan_run(spec).jobs
    assert (first.model.settings.sampler.chains, first.model.settings.sampler.draws) == (2, 1_000)
    assert (second.model.settings.sampler.chains, second.challengers[0].name) == (4, "piecewise")
    assert first.challengers == ()


def test_the_published_schema_is_current_and_takes_the_sample_specs():
    schema = json.loads((ROOT / "docs/spec.schema.json").read_bytes())
    assert schema == published_schema(), "run `make schema`"
    for path in (ROOT / "configs").glob("*.yaml"):
        jsonschema.validate(yaml.safe_load(path.read_bytes()), schema)
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate({"segments": [segment("a")], "sampler": {"chains": 0}}, schema)

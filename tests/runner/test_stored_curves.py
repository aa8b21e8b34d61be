"""A stored job keeps to the curves that it was run with."""

import json

import pytest

from rjres.errors import InputError
from rjres.fitting.fit import fit_model
from rjres.models.curve_forms import NAMES
from rjres.runner.plan import plan_run
from rjres.runner.store.jobs import read_jobs, write_jobs
from tests.runs import write_spec
from tests.support import ROOT


def stored_with(folder, curves, model="odp"):
    keys = {"model": model, "tail": {"curve": "average"}, "sampler": {"draws": 200, "chains": 2}}
    write_jobs(path := folder / "inputs.json", plan_run(write_spec(folder, **keys)).jobs)
    content = json.loads(path.read_bytes())
    (run,) = content["segments"][0]["models"]
    assert run["curves"] == list(NAMES)
    run["curves"] = curves
    path.write_text(json.dumps(content))
    return read_jobs(path)[0]


@pytest.mark.parametrize("model", ["odp", "dynamic"])
def test_a_curve_that_was_added_later_takes_no_part(tmp_path, model):
    job = stored_with(tmp_path, NAMES[:-1], model)
    rows = fit_model(job.task(job.model)).result.curves
    assert tuple(row.curve for row in rows) == NAMES[:-1]
    assert sum(row.weight for row in rows) == pytest.approx(1)


def test_a_job_that_names_none_had_the_first_four():
    (job,) = read_jobs(ROOT / "tests/data/format_1_close/inputs.json")
    assert job.model.settings.curves == ("exponential", "power", "inverse_power", "weibull")


def test_a_curve_that_this_release_lacks_is_named(tmp_path):
    with pytest.raises(InputError, match="gompertz"):
        stored_with(tmp_path, [*NAMES, "gompertz"])

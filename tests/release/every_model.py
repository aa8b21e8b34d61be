"""What a release fills in results.json for each model, as the main one and as a challenger.

    python -m tests.release.every_model COMMIT FILE

stores that of a commit in FILE, with the names of its commands and its spec.
"""

import json
import os
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from click.testing import CliRunner

from rjres.cli.main import main
from tests.release.snapshot import command_names, spec_names
from tests.runs import figures, segment, write_spec
from validation import ROOT
from validation.release import checkout

MODELS = ["odp", "dynamic", "piecewise", "lognormal", "shifted_lognormal"]
_BY_CHANCE = ("warnings", "cautions", "notes", "error")
_BY_VALUE = ("truncation", "acceptance", "traces")
"""Their own keys follow from the draws and the sampler's moves, and are no promise."""


def filled(folder):
    """Each path that holds a value. An empty list or a null fills nothing."""
    segments = [segment(model, model=model) for model in MODELS]
    segments[0]["challengers"], segments[1]["challengers"] = MODELS[1:-1], MODELS[:1]
    segments[-1] |= {"tail": {"extra_periods": 0}}
    segments.append(segment("no tail", tail={"extra_periods": 0}, challengers=MODELS[-1:]))
    keys = {"sampler": {"chains": 2, "draws": 300, "burn_in": 100}, "tail": {"extra_periods": 3}}
    spec = write_spec(folder, *(each | {"line_of_business": 4} for each in segments), **keys)
    done = CliRunner().invoke(main, ["run", str(spec), "--workers=1", "--quiet"])
    assert done.exit_code in (0, 3), (done.output, done.exception)
    found = set()
    for result in figures(folder / "out")["segments"]:
        for challenger in result.pop("challengers"):
            found.update(_paths(challenger, f"challenger {challenger['model']}: "))
        found.update(_paths(result, f"main {result['model']}: "))
    return sorted(found)


def _paths(value, path):
    if isinstance(value, list):
        for item in value:
            label = item.get("name", "") if path.endswith(".tables") else ""
            yield from _paths(item, f"{path}[{label}]")
    elif isinstance(value, dict) and not path.endswith(_BY_VALUE):
        for key in value.keys() - _BY_CHANCE:
            yield from _paths(value[key], f"{path}.{key}")
    elif value not in (None, {}, ""):
        yield path


def promised(folder):
    names = {"commands": command_names(), "spec": spec_names(), "filled": filled(folder)}
    return {kind: sorted(set(each)) for kind, each in names.items()}


def _store_commit(commit, target):
    """The commit's package is run by today's tests, so its own must not be on the path."""
    with TemporaryDirectory() as scratch:
        for name in ("rjres", "docs"):
            Path(scratch, name).symlink_to(checkout(commit) / name)
        env = os.environ | {"PYTHONPATH": os.pathsep.join([scratch, str(ROOT)])}
        subprocess.run([sys.executable, "-P", __file__, target], env=env, check=True)


if __name__ == "__main__":
    *commit, target = sys.argv[1:]
    if commit:
        _store_commit(*commit, Path(target).resolve())
    else:
        with TemporaryDirectory() as folder:
            Path(target).write_text(json.dumps(promised(Path(folder)), indent=0) + "\n")

"""Small specs, and the command that runs them."""

import json
import os
import subprocess
import sys
import time

import yaml
from click.testing import CliRunner

from rjres.cli.main import main
from tests.support import ROOT, sample_path

QUICK = {"sampler": {"draws": 1_000, "burn_in": 100}, "tail": {"curve": "exponential"}}


def segment(name, sample="ghana", **keys):
    path = sample_path(sample)
    basis = "cumulative" if "cumulative" in path.name else "incremental"
    return {"name": name, "triangle": {"path": str(path), "basis": basis}, **keys}


def write_spec(folder, *segments, **keys):
    spec = {"output": "out", **QUICK, **keys, "segments": list(segments) or [segment("motor")]}
    path = folder / "spec.yaml"
    path.write_text(yaml.safe_dump(spec, sort_keys=False), encoding="utf-8")
    return path


def rjres(*arguments, status=0):
    """In this process."""
    result = CliRunner().invoke(main, list(map(str, arguments)), env={"RJRES_TRACEBACK": "1"})
    assert result.exit_code == status, (result.output, result.exception)
    return result


def start(*arguments, env=(), **options):
    """As a real process."""
    return subprocess.Popen(
        [sys.executable, "-m", "rjres", *map(str, arguments)],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        env={**os.environ, "PYTHONPATH": str(ROOT), **dict(env)},
        **options,
    )


def finish(process, status=0):
    out, err = process.communicate(timeout=300)
    assert process.returncode == status, err
    assert "Traceback" not in err
    return out, err


def wait_for(condition, process):
    deadline = time.monotonic() + 300
    while not (found := condition()):
        assert process.poll() is None, process.communicate()
        assert time.monotonic() < deadline
        time.sleep(0.01)
    return found


def figures(folder, name="results.json"):
    """Strict JSON, without the one entry that may differ between runs."""

    def refuse(constant):
        raise AssertionError(constant)

    def untimed(block):
        return {key: value for key, value in block.items() if key != "sampling_seconds"}

    return json.loads((folder / name).read_bytes(), parse_constant=refuse, object_hook=untimed)


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {
        p.relative_to(folder).as_posix(): p.read_bytes()
        for p in files
        if ".rjres-work" not in p.parts
    }

"""Stored runs: their entries, their reruns, and copies with a planted change."""

import hashlib
import json
import shutil

from tests.runs import rjres

AGREES = "The rerun (gives the same figures|agrees within Monte Carlo error)"


def entries(value, path=""):
    """Each plain value of nested records and lists, with its place."""
    if isinstance(value, dict | list | tuple):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from entries(item, f"{path}.{key}".removeprefix("."))
    else:
        yield path, value


def scale(run, place, by):
    """Multiplies the figure at a place such as `segments.0.reserve.mean`."""
    *steps, last = (int(step) if step.isdigit() else step for step in place.split("."))
    for step in steps:
        run = run[step]
    run[last] *= by


def without_net(run):
    """Takes out the figures in which release 0.2.0 ceded expenses."""
    for segment in (*run["segments"], run["portfolio"]):
        for model in (segment, *segment.get("challengers", ())):
            del model["net"]
    ceded = {"S.17.01": ("R0240", "R0250", "R0280"), "S.18.01": ("C0090",)}
    for table in run["templates"]:
        codes = set(ceded.get(table["code"], ()))
        table["cells"] = {k: x for k, x in table["cells"].items() if not codes & {*k.split("/")}}


def edited(source, folder, edit, **versions):
    """A copy whose results.json is changed, and whose manifest vouches for the change."""
    shutil.copytree(source, folder)
    run, manifest = (
        json.loads((folder / f"{name}.json").read_bytes()) for name in ("results", "manifest")
    )
    edit(run)
    (folder / "results.json").write_bytes(content := json.dumps(run).encode())
    manifest["outputs"]["results.json"] = hashlib.sha256(content).hexdigest()
    manifest["versions"] |= versions
    (folder / "manifest.json").write_text(json.dumps(manifest))
    return folder


def rerun(folder, status=0):
    report = rjres("verify", folder, "--rerun", "--workers", 1, status=status).stdout
    return " ".join(report.split())

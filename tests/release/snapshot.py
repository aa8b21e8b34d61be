"""What a release shows its users, found through the command and the public Python names alone.

    python -m tests.release.snapshot COMMIT FOLDER

stores that of a commit in FOLDER, whose `configs/` must hold the commit's sample specs.
"""

import gzip
import inspect
import json
import os
import shutil
import subprocess
import sys
from collections import Counter
from pathlib import Path
from tempfile import TemporaryDirectory

import click
import h5netcdf
import numpy as np
import yaml
from openpyxl import load_workbook

import rjres as package
from tests.interface import commands, schema_nodes
from tests.runs import figures, rjres
from validation import ROOT
from validation.release import checkout

_LABELS = ("name", "model", "curve", "origin", "method", "regime", "title")
_NOT_FIGURES = {"fit", "histogram", "triangle", "pattern"}


def run_everything(stored, folder):
    """The sample specs without `dynamic`, whose figures no release promises, and each command."""
    shutil.copytree(ROOT / "sample_triangles", folder / "sample_triangles")
    shutil.copytree(ROOT / "tests/data/format_1", folder / "small", ignore=lambda *_: ["out"])
    (folder / "configs").mkdir()
    for path in sorted((stored / "configs").iterdir()):
        spec = yaml.safe_load(path.read_text(encoding="utf-8"))
        spec["challengers"].remove("dynamic")
        (folder / "configs" / path.name).write_text(yaml.safe_dump(spec), encoding="utf-8")
        rjres("run", folder / "configs" / path.name, "--workers", 1)
    small, results = folder / "small/spec.yaml", folder / "results"
    dumped = small.with_name("dumped.yaml")
    dumped.write_text(small.read_text(encoding="utf-8") + "dump: [row, column, by_origin]\n")
    rjres("run", dumped, "--output", results / "small", "--workers", 1, status=3)
    rjres("compare-tails", small, "--output", results / "tails", "--workers", 1, status=3)
    rjres(
        "backtest", small, "--as-of", 2022, "--output", results / "backtest", "--workers", 1,
        status=3,
    )  # fmt: skip
    return results


def names(results):
    """By kind. A name is a path, so a key cannot be lost in one place and kept in another."""
    runs = [package.load_results(path.parent) for path in results.glob("*/results.json")]
    found = {
        "commands": command_names(),
        "spec": spec_names(),
        "files": (f"{_command_of(p.parent)}: {p.name}" for p in results.glob("*/*")),
        "json": (
            name
            for path in results.glob("*/*.json")
            for name in _keys(json.loads(path.read_bytes()), f"{path.name}: ")
        ),
        "sheets": (name for path in results.glob("*/*.xlsx") for name in _headings(path)),
        "dumps": _dump_names(results),
        "python": _python_names(runs),
    }
    return {kind: sorted(set(each)) for kind, each in found.items()}


def _command_of(folder):
    return json.loads((folder / "manifest.json").read_bytes())["command"]


def command_names():
    for name, command in commands().items():
        yield name
        arguments = [each for each in command.params if isinstance(each, click.Argument)]
        yield f"{name} needs {sum(each.required for each in arguments)} arguments"
        for option in (each for each in command.params if isinstance(each, click.Option)):
            for flag in option.opts:
                yield f"{name} {flag}" + ("" if option.is_flag else " VALUE")
                yield from (f"{name} {flag} {c}" for c in getattr(option.type, "choices", ()))


def spec_names():
    page = Path(package.__file__).parents[1] / "docs/spec.schema.json"
    for path, form in schema_nodes(json.loads(page.read_bytes())):
        yield path
        yield from (f"{path} takes {value}" for value in form.get("enum", ()))
        if form.get("type") not in (None, "null"):
            yield f"{path} takes any {form['type']}"
        if form.get("default") not in (None, []):
            yield f"{path} defaults to {form['default']}"


def _keys(value, path):
    if isinstance(value, list):
        for item in value:
            yield from _keys(item, f"{path}[]")
    elif isinstance(value, dict) and not path.endswith((".truncation", ".outputs", ".cells")):
        for key, item in value.items():
            yield f"{path}.{key}"
            yield from _keys(item, f"{path}.{key}")


def _headings(path):
    """A column's heading is set in white on a dark ground."""
    for sheet in load_workbook(path, read_only=True):
        yield f"{path.name}: {sheet.title}"
        for cell in (cell for row in sheet.iter_rows() for cell in row if cell.value):
            if cell.font.b and cell.font.color and cell.font.color.rgb == "FFFFFFFF":
                yield f"{path.name}: {sheet.title}: {cell.value}"


def _dump_names(results):
    for path in results.glob("*/chains/*.nc"):
        with h5netcdf.File(path) as file:
            for title, group in file.groups.items():
                yield from (f"{title} has {name}" for name in group.attrs)
                for name, variable in group.variables.items():
                    yield f"{title}/{name} over {', '.join(variable.dimensions)}"
    for path in results.glob("*/draws/*.npz"):
        with np.load(path) as draws:
            yield from (f"draws/{name}" for name in draws)


def _python_names(runs):
    for name in (*package.__all__, "__version__"):
        yield name
        yield from _arguments(getattr(package, name), name)
    yield from (f"InputError is a {kind.__name__}" for kind in package.InputError.__mro__)
    path = ROOT / "sample_triangles/raa_cumulative.csv"
    yield from _attributes(package.read_triangle(path, basis="cumulative"), "Triangle")
    for run in runs:
        yield from _attributes(run, "RunResult")


def _arguments(function, path):
    if not getattr(function, "__module__", "").startswith("rjres"):
        return
    if inspect.isclass(function) and issubclass(function, Exception):
        return
    for place, each in enumerate(inspect.signature(function).parameters.values()):
        yield f"{path} takes {each.name}"
        if each.kind is each.POSITIONAL_OR_KEYWORD:
            yield f"{path} takes {each.name} in place {place}"
        if each.default is not each.empty:
            yield f"{path} does without {each.name}"


def _attributes(value, path):
    if isinstance(value, tuple):
        for item in value:
            yield from _attributes(item, f"{path}[]")
    elif inspect.isroutine(value):
        yield from _arguments(value, path)
    elif type(value).__module__.startswith("rjres"):
        for name in (name for name in dir(value) if not name.startswith("_")):
            yield f"{path}.{name}"
            if type(inner := getattr(value, name)) is not type(value):
                yield from _attributes(inner, f"{path}.{name}")


def numbers(results, stored):
    """Each sample spec's figures, by a path that labels the rows, so that rows may be added."""
    specs = sorted(path.stem for path in (stored / "configs").iterdir())
    return {name: dict(_numbers(figures(results / name), "")) for name in specs}


def _numbers(value, path):
    if isinstance(value, dict):
        for key in sorted(value.keys() - _NOT_FIGURES):
            yield from _numbers(value[key], f"{path}.{key}".removeprefix("."))
    elif isinstance(value, list):
        seen = Counter()
        for item in value:
            row = item if isinstance(item, dict) else {}
            label = next((row[key] for key in _LABELS if row.get(key)), "")
            repeat = seen[label] if seen[label] or not label else ""
            seen[label] += 1
            yield from _numbers(item, f"{path}[{label}{repeat}]")
    elif isinstance(value, int | float):
        yield path, float(f"{value:.12g}")


def _store(stored):
    with TemporaryDirectory() as scratch:
        results = run_everything(stored, Path(scratch))
        (stored / "names.json").write_text(json.dumps(names(results), indent=0) + "\n")
        found = {"figures": numbers(results, stored)}
        (stored / "figures.json.gz").write_bytes(gzip.compress(json.dumps(found).encode(), mtime=0))


def _store_commit(commit, stored):
    env = os.environ | {"PYTHONPATH": os.pathsep.join([str(checkout(commit)), str(ROOT)])}
    subprocess.run([sys.executable, "-P", __file__, stored], env=env, check=True)


if __name__ == "__main__":
    *commit, target = sys.argv[1:]
    if commit:
        _store_commit(*commit, Path(target).resolve())
    else:
        _store(Path(target))

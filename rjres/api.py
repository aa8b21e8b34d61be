"""The Python interface, for notebooks."""

import warnings
from collections.abc import Mapping
from datetime import datetime
from numbers import Integral
from os import PathLike, fsdecode
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from rjres.errors import InputError, RjresError
from rjres.files.given import is_data
from rjres.files.reader import TriangleReader
from rjres.files.source import TriangleSource
from rjres.results.reading import read_results
from rjres.results.run import RESULTS, RunResult, SegmentResult
from rjres.runner.plan import plan_run
from rjres.runner.run import RunOptions, run_plan
from rjres.spec.error_messages import dotted
from rjres.spec.mapping import from_mapping
from rjres.triangle import Triangle

__all__ = ["InputError", "RjresError", "RunResult", "SegmentResult", "Triangle"]

StrPath = str | PathLike[str]


def read_triangle(path: StrPath | Any = None, **keys: Any) -> Triangle:
    """Read one triangle from a file, a pandas or Polars frame, or `database` and `query`.

    `keys` are those of a spec's `triangle` block, less `split_by`. Whatever was inferred or
    repaired is issued as a Python warning.
    """
    if is_data(path):
        keys["data"] = path
    elif path is not None:
        keys["path"] = _path("path", path, "a file's path, a DataFrame or a Triangle")
    document = from_mapping({"triangle": keys})
    try:
        source = TriangleSource.model_validate(document.data["triangle"])
    except ValidationError as error:
        fault = error.errors()[0]
        key, reason = dotted(fault["loc"][:1]), fault["msg"].removeprefix("Value error, ")
        raise InputError(f"{key}: {reason}." if key else f"{reason}.") from None
    if source.split_by is not None:
        raise InputError("split_by gives several triangles. Pick one with where={COLUMN: VALUE}.")
    (reading,) = TriangleReader(document.given).read(source, Path())
    for warning in reading.warnings:
        warnings.warn(warning, stacklevel=2)
    return reading.triangle


def run(
    spec: StrPath | Mapping[str, Any] | None = None,
    *,
    output: StrPath | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    overwrite: bool = False,
    resume: bool = False,
    reuse: StrPath | None = None,
    **unknown: object,
) -> RunResult:
    """Do what `rjres run` does, and give the results. Check each segment's `status`.

    `spec` is a YAML file, or a mapping of the same keys, whose paths are relative to the working
    folder. In a mapping, `data` may stand for a triangle's `path`: a frame, or a `Triangle`.
    """
    for name in unknown:
        raise InputError(f"run has no argument {name}. If it is a key of the spec, put it there.")
    is_count = isinstance(workers, Integral) and not isinstance(workers, bool)
    if workers is not None and not is_count:
        raise InputError(f"workers is {workers!r:.40}: expected a whole number, 1 or more.")
    if not isinstance(scheduler, str | None):
        raise InputError("scheduler: expected its address as text, such as tcp://host:8786.")
    for name, switch in (("overwrite", overwrite), ("resume", resume)):
        if not isinstance(switch, Integral | None) and type(switch).__name__ != "bool":
            raise InputError(f"{name} is {switch!r:.40}: expected True or False.")
    folder = None if output is None else _path("output", output)
    earlier = None if reuse is None else _path("reuse", reuse)
    if isinstance(spec, Mapping):
        if "segments" not in spec:
            raise InputError("The mapping has no segments. Give {'segments': [{'triangle': ...}]}.")
        plan = plan_run(from_mapping(spec))
    else:
        plan = plan_run(_path("spec", spec, "a YAML file's path, or a mapping with segments"))
    options = RunOptions(workers, scheduler, overwrite, resume, reuse=earlier)
    return run_plan(plan, folder or plan.output(datetime.now(), resume), options)


def load_results(path: StrPath | None = None) -> RunResult:
    """Load a finished run, from its folder or its results.json."""
    file = _path("path", path)
    return read_results(file / RESULTS if file.is_dir() else file)


def _path(name: str, value: object, expected: str = "a path") -> Path:
    if not isinstance(value, str | PathLike):
        raise InputError(f"{name}: expected {expected}, not {type(value).__name__}.")
    return Path(fsdecode(value))

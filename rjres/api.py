"""The Python interface, for notebooks."""

import warnings
from datetime import datetime
from os import PathLike
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from rjres.errors import InputError, RjresError
from rjres.files.reader import TriangleReader
from rjres.files.source import TriangleSource
from rjres.results.reading import read_results
from rjres.results.run import RESULTS, RunResult, SegmentResult
from rjres.runner.plan import plan_run
from rjres.runner.run import RunOptions, run_plan
from rjres.triangle import Triangle

__all__ = ["InputError", "RjresError", "RunResult", "SegmentResult", "Triangle"]

StrPath = str | PathLike[str]


def read_triangle(path: StrPath, **keys: Any) -> Triangle:
    """Read one triangle. `keys` are those of a spec's `triangle` block, less `split_by`.

    Whatever was inferred or repaired is issued as a Python warning.
    """
    try:
        source = TriangleSource(path=str(Path(path)), **keys)
    except ValidationError as error:
        fault = error.errors()[0]
        raise InputError(f"{fault['loc'][0]}: {fault['msg']}.") from None
    if source.split_by is not None:
        raise InputError("split_by gives several triangles. Pick one with where={COLUMN: VALUE}.")
    (reading,) = TriangleReader().read(source, Path())
    for warning in reading.warnings:
        warnings.warn(warning, stacklevel=2)
    return reading.triangle


def run(
    spec: StrPath,
    *,
    output: StrPath | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    overwrite: bool = False,
    resume: bool = False,
    reuse: StrPath | None = None,
) -> RunResult:
    """Do what `rjres run` does, and give the results. Check each segment's `status`."""
    plan = plan_run(Path(spec))
    folder = plan.output(datetime.now(), resume) if output is None else Path(output)
    earlier = None if reuse is None else Path(reuse)
    return run_plan(plan, folder, RunOptions(workers, scheduler, overwrite, resume, reuse=earlier))


def load_results(path: StrPath) -> RunResult:
    """Load a finished run, from its folder or its results.json."""
    file = Path(path)
    return read_results(file / RESULTS if file.is_dir() else file)

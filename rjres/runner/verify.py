"""Checks a finished run against its manifest, and against a fresh computation."""

import math
import os
from collections.abc import Iterator
from dataclasses import dataclass, fields, is_dataclass, replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Literal

import numpy as np

from rjres.arrays import Floats
from rjres.results.run import RunResult
from rjres.runner.executors import open_executor
from rjres.runner.fan_out import fan_out
from rjres.runner.run import RunOptions, portfolio_total
from rjres.runner.store.jobs import JOBS, read_jobs
from rjres.runner.store.manifest import Manifest, sha256_of
from rjres.solvency.settings import PortfolioSettings

TOLERANCE = 1e-9
"""Relative. Another processor may round sums differently."""


@dataclass(frozen=True)
class FileCheck:
    kind: Literal["input", "output"]
    path: str
    state: Literal["unchanged", "changed", "missing"]


@dataclass(frozen=True)
class Difference:
    key: str
    stored: object
    found: object


def check_files(folder: Path, manifest: Manifest) -> Iterator[FileCheck]:
    for name, sha256 in manifest.outputs.items():
        yield _check("output", folder / name, sha256)
    for file in manifest.inputs:
        yield _check("input", _input_path(file.path, folder, manifest), file.sha256)


def _check(kind: Literal["input", "output"], path: Path, expected: str) -> FileCheck:
    found = sha256_of(path)
    if found is None:
        return FileCheck(kind, str(path), "missing")
    return FileCheck(kind, str(path), "unchanged" if found == expected else "changed")


def _input_path(recorded: str, folder: Path, manifest: Manifest) -> Path:
    """Where it stands to the folder as it did then, if it is there; else where it was."""
    try:
        moved = Path(
            os.path.normpath(folder.resolve() / os.path.relpath(recorded, manifest.folder))
        )
    except ValueError:  # on another Windows drive
        return Path(recorded)
    return moved if moved.is_file() else Path(recorded)


def rerun(folder: Path, manifest: Manifest, stored: RunResult, options: RunOptions) -> RunResult:
    """The run computed again from the folder alone."""
    from rjres.runner.segment import failed_segment, run_segment

    jobs, results = read_jobs(folder / JOBS), []
    with (
        open_executor(jobs, options.workers, options.scheduler) as executor,
        TemporaryDirectory(prefix="rjres-") as scratch,
    ):
        paths = [Path(scratch, f"{n}.npz") for n in range(len(jobs))]
        outcomes = fan_out(executor, run_segment, jobs, failed_segment, options.progress)
        for path, outcome in zip(paths, outcomes, strict=True):
            np.savez(path, allow_pickle=False, **outcome.portfolio_draws)
            results.append(outcome.result)
            options.progress.finish(outcome.result.name, outcome.result.status)
        settings = PortfolioSettings(**manifest.spec["portfolio"])
        loaders = [partial(_load, path) for path in paths]
        total = portfolio_total(results, loaders, settings, stored.seed)
    return replace(stored, segments=tuple(results), portfolio=total)


def _load(path: Path) -> dict[str, Floats]:
    with np.load(path) as stored:
        return dict(stored)


def differences(stored: Any, found: Any, key: str = "") -> Iterator[Difference]:
    """Every entry that differs, but for the time taken."""
    if is_dataclass(stored) and type(stored) is type(found):
        for name in (field.name for field in fields(stored) if field.name != "sampling_seconds"):
            inner = f"{key}.{name}".removeprefix(".")
            yield from differences(getattr(stored, name), getattr(found, name), inner)
    elif isinstance(stored, dict) and isinstance(found, dict):
        for name in stored | found:
            yield from differences(stored.get(name), found.get(name), f"{key}[{name}]")
    elif isinstance(stored, tuple) and isinstance(found, tuple) and len(stored) == len(found):
        for index, (before, after) in enumerate(zip(stored, found, strict=True)):
            yield from differences(before, after, f"{key}[{getattr(before, 'name', index)}]")
    elif isinstance(stored, float) and isinstance(found, float):
        if not math.isclose(stored, found, rel_tol=TOLERANCE):
            yield Difference(key, stored, found)
    elif stored != found:
        yield Difference(key, stored, found)

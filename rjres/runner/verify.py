"""Checks a finished run against its manifest, and against a fresh computation."""

import ntpath
import os
import posixpath
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path, PureWindowsPath
from tempfile import TemporaryDirectory
from typing import Literal

import numpy as np

from rjres.arrays import Floats
from rjres.results.run import RunResult
from rjres.runner.executors import open_executor
from rjres.runner.run import RunOptions, portfolio_total
from rjres.runner.store.checkpoints import save_draws
from rjres.runner.store.jobs import JOBS, read_jobs
from rjres.runner.store.manifest import Manifest, sha256_of
from rjres.solvency.settings import PortfolioSettings


@dataclass(frozen=True)
class FileCheck:
    kind: Literal["input", "output"]
    path: str
    state: Literal["unchanged", "changed", "missing"]


def check_files(folder: Path, manifest: Manifest) -> Iterator[FileCheck]:
    """Each output and input file against its hash in the manifest."""
    for name, sha256 in manifest.outputs.items():
        yield _check("output", folder / name, sha256)
    for file in (file for file in manifest.inputs if file.is_file):
        yield _check("input", _input_path(file.path, folder, manifest), file.sha256)


def _check(kind: Literal["input", "output"], path: Path, expected: str) -> FileCheck:
    found = sha256_of(path)
    if found is None:
        return FileCheck(kind, str(path), "missing")
    return FileCheck(kind, str(path), "unchanged" if found == expected else "changed")


def _input_path(recorded: str, folder: Path, manifest: Manifest) -> Path:
    """Where it stands to the folder as it did then, if it is there; else where it was."""
    # The manifest's paths are those of the system that wrote it.
    system = ntpath if PureWindowsPath(manifest.folder).drive else posixpath
    try:
        steps = system.relpath(recorded, manifest.folder).split(system.sep)
    except ValueError:  # on another Windows drive
        return Path(recorded)
    moved = Path(os.path.normpath(folder.resolve().joinpath(*steps)))
    return moved if moved.is_file() else Path(recorded)


def rerun(folder: Path, manifest: Manifest, stored: RunResult, options: RunOptions) -> RunResult:
    """The run computed again from the folder's jobs alone. No stored fit is used."""
    from rjres.runner.segments import run_segments

    jobs, results = read_jobs(folder / JOBS), []
    with (
        open_executor(jobs, options.workers, options.scheduler) as executor,
        TemporaryDirectory(prefix="rjres-") as scratch,
    ):
        paths = [Path(scratch, f"{n}.npz") for n in range(len(jobs))]
        outcomes = run_segments(executor, jobs, options.progress)
        for path, outcome in zip(paths, outcomes, strict=True):
            save_draws(path, outcome)
            results.append(outcome.result)
            options.progress.finish(outcome.result.name, outcome.result.status)
        settings = PortfolioSettings(**manifest.spec["portfolio"])
        loaders = [partial(_load, path) for path in paths]
        total = portfolio_total(results, loaders, settings, stored.seed, stored.previous)
    return replace(stored, segments=tuple(results), portfolio=total)


def _load(path: Path) -> dict[str, Floats]:
    with np.load(path) as stored:
        return dict(stored)

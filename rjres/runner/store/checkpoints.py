"""Finished segments, kept as they arrive so that a broken run can be resumed."""

import os
import shutil
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import TypeAdapter

from rjres.arrays import Floats
from rjres.reports.chains import write_chains
from rjres.results.outcome import SegmentOutcome
from rjres.results.run import SegmentResult
from rjres.runner.store.manifest import CPU, SegmentEntry, sha256_of


@dataclass(frozen=True)
class Finished:
    """A segment whose files are written."""

    entry: SegmentEntry
    hashes: dict[str, str]
    """Of the entry's files."""
    result: SegmentResult


@cache
def _adapter() -> TypeAdapter[Finished]:
    return TypeAdapter(Finished)


def files_of(stem: str) -> tuple[str, str]:
    """The chain dump, and the draws that the portfolio total is made from."""
    return f"chains/{stem}.nc", f"draws/{stem}.npz"


def save(
    folder: Path,
    stem: str,
    fingerprint: str,
    outcome: SegmentOutcome,
) -> Finished:
    """A failed segment is not kept: its cause may be gone by the next attempt."""
    result = outcome.result
    files = () if result.status == "failed" else files_of(stem)
    stages = dict(outcome.seconds)
    cpu_seconds = stages.pop(CPU, None)
    entry = SegmentEntry(result.name, result.status, fingerprint, files, stages, cpu_seconds)
    if not files:
        return Finished(entry, {}, result)
    chains, draws = (folder / name for name in files)
    for path in (chains, draws):
        path.parent.mkdir(exist_ok=True)
        path.unlink(missing_ok=True)  # it may be linked to a finished run's file
    write_chains(chains, outcome)
    save_draws(draws, outcome)
    finished = Finished(entry, {name: sha256_of(folder / name) or "" for name in files}, result)
    (folder / f"{stem}.json").write_bytes(_adapter().dump_json(finished))
    return finished


def save_draws(path: Path, outcome: SegmentOutcome) -> None:
    """Write the draws that the portfolio total is made from."""
    # Before NumPy 2.2, `allow_pickle=False` would be stored as one more array.
    arrays: dict[str, Any] = outcome.portfolio_draws
    np.savez(path, **arrays)


def load(folder: Path, stem: str) -> Finished | None:
    """None where there is no checkpoint, or only part of one."""
    try:
        return _adapter().validate_json((folder / f"{stem}.json").read_bytes())
    except (OSError, ValueError):
        return None


def is_intact(finished: Finished, folder: Path, stem: str, fingerprint: str) -> bool:
    """Whether it is of this very job, and its files in `folder` are as they were written."""
    return (
        finished.entry.fingerprint == fingerprint
        and finished.entry.files == files_of(stem)
        and all(sha256_of(folder / name) == sha256 for name, sha256 in finished.hashes.items())
    )


def stage(finished: Finished, source: Path, staging: Path) -> None:
    """Put its files among those to be published, by a link where the disk allows."""
    for name in finished.entry.files:
        (staging / name).parent.mkdir(exist_ok=True)
        try:
            os.link(source / name, staging / name)
        except OSError:  # not every file system has links
            shutil.copyfile(source / name, staging / name)


def load_draws(folder: Path, entry: SegmentEntry) -> dict[str, Floats]:
    """What `save_draws` wrote."""
    with np.load(folder / entry.files[1]) as stored:
        return dict(stored)

"""Finished segments, kept as they arrive so that a broken run can be resumed."""

import os
import shutil
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import TypeAdapter

from rjres.arrays import Floats
from rjres.reports.chains import write_chains
from rjres.results.outcome import SegmentOutcome
from rjres.results.run import SegmentResult
from rjres.runner.store.fits import FIT_FILE
from rjres.runner.store.manifest import SegmentEntry, sha256_of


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
    folder: Path, stem: str, fingerprint: str, outcome: SegmentOutcome, spare: int = 0
) -> tuple[Finished, int]:
    """Write a segment's files. Also gives the bytes that it leaves `spare` for the next one's.

    A fit's draws are kept only while the files stay within twice the plain size of the chain dump
    and the portfolio's draws. A failed segment is not kept: its cause may be gone by the next time.
    """
    result = outcome.result
    entry = SegmentEntry(
        result.name, result.status, fingerprint, (), outcome.seconds, outcome.cpu_seconds or None
    )
    if result.status == "failed":
        return Finished(entry, {}, result), spare
    files = list(files_of(stem))
    write_chains(_cleared(folder / files[0]), outcome)
    save_draws(_cleared(folder / files[1]), outcome)
    dumped = (outcome.posterior, outcome.predictive, outcome.portfolio_draws)
    spare += 2 * sum(array.nbytes for arrays in dumped for array in arrays.values())
    spare -= sum((folder / name).stat().st_size for name in files)
    for name, content in sorted(outcome.fit_files.items(), key=lambda file: ".npz" in file[0]):
        if name.endswith(".json") or len(content) <= spare:
            files.append(f"fits/{name}")
            spare -= _cleared(folder / files[-1]).write_bytes(content)
    entry = replace(entry, files=tuple(files), fits=outcome.fit_sources)
    finished = Finished(entry, {name: sha256_of(folder / name) or "" for name in files}, result)
    (folder / f"{stem}.json").write_bytes(_adapter().dump_json(finished))
    return finished, spare


def _cleared(path: Path) -> Path:
    path.parent.mkdir(exist_ok=True)
    path.unlink(missing_ok=True)  # it may be linked to a finished run's file
    return path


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
        and finished.entry.files[:2] == files_of(stem)
        and all(map(FIT_FILE.fullmatch, finished.entry.files[2:]))
        and all(sha256_of(folder / name) == sha256 for name, sha256 in finished.hashes.items())
    )


def stage(finished: Finished, source: Path, staging: Path, linked: bool = True) -> None:
    """Put its files among those to be published, by a link if `linked` and the disk allows."""
    for name in finished.entry.files:
        (staging / name).parent.mkdir(exist_ok=True)
        try:
            (os.link if linked else shutil.copyfile)(source / name, staging / name)
        except OSError:  # not every file system has links
            shutil.copyfile(source / name, staging / name)


def load_draws(folder: Path, entry: SegmentEntry) -> dict[str, Floats]:
    """What `save_draws` wrote."""
    with np.load(folder / entry.files[1]) as stored:
        return dict(stored)

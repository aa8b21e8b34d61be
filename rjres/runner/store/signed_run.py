"""Finds and opens the run that `previous` names."""

from collections.abc import Collection, Iterator
from datetime import date
from pathlib import Path
from typing import NamedTuple

from rjres.close.openings import SignedRun
from rjres.errors import InputError
from rjres.results.reading import read_results
from rjres.results.run import RESULTS
from rjres.runner.store.fits import FIT_FILE
from rjres.runner.store.jobs import JOBS, read_jobs
from rjres.runner.store.manifest import MANIFEST, Manifest, read_manifest, sha256_of
from rjres.runner.store.signoff import Signoff, read_signoff
from rjres.text import listing

_DEPTHS = ("*", "*/*", "*/*/*")
"""Enough for an output such as results/{date}/{time} under a folder for each year."""


class _Found(NamedTuple):
    """A run under the folder that `previous` names. The greatest is the one to open from."""

    signed: bool
    valued: date
    finished: str
    """When it was last signed or, if it is not, when it was started."""
    folder: Path


def intact_run(folder: Path) -> tuple[Manifest, Signoff | None]:
    """Raises InputError unless it is a run's folder, as it was written and as it was signed.

    The stored fits are passed over, since no figure is read from them.
    """
    manifest, signoff = read_manifest(folder), read_signoff(folder)
    if manifest.command != "run" or not {RESULTS, JOBS} <= set(manifest.outputs):
        raise InputError(f"{folder} is from rjres {manifest.command}. Name a run's folder.")
    kept = {name: own for name, own in manifest.outputs.items() if not FIT_FILE.fullmatch(name)}
    fault = None
    if changed := [name for name, sha256 in kept.items() if sha256_of(folder / name) != sha256]:
        fault = f"its manifest does not match {listing(changed)}"
    elif signoff and not signoff.covers(folder):
        fault = f"its manifest has changed since it was {signoff}"
    if fault:
        raise InputError(
            f"{folder} is not the run that was {'signed' if signoff else 'written'}: {fault}. "
            "Restore the folder from a copy, and check it with `rjres verify`."
        )
    return manifest, signoff


def open_previous(path: Path, names: Collection[str], today: date | None) -> SignedRun:
    """The run in that folder or else, of those under it, the last close before `today`.

    Raises InputError if there is none, or if it does not match its manifest.
    """
    if not path.is_dir():
        raise InputError(f"{path} is not a folder. Name the last signed run's output folder.")
    folder, warnings = path, tuple[str, ...]()
    if not (path / MANIFEST).exists():
        taken, *others = _runs_under(path, names, today)
        folder, warnings = taken.folder, tuple(_passed_over(path, taken, others))
    manifest, _ = intact_run(folder)
    jobs = {job.name: job for job in read_jobs(folder / JOBS)}
    files = {folder / name: manifest.outputs[name] for name in (RESULTS, JOBS)}
    release = manifest.versions.get("rjres")
    return SignedRun(folder, release, read_results(folder / RESULTS), jobs, files, warnings)


def _passed_over(path: Path, taken: _Found, others: list[_Found]) -> Iterator[str]:
    def shown(*runs: _Found) -> str:
        return listing([each.folder.relative_to(path).as_posix() for each in runs], 8)

    if rivals := [each for each in others if each[:2] == taken[:2]]:
        runs, last = ("signed runs", "signed") if taken.signed else ("runs", "started")
        remedy = "Name the right" if taken.signed else "Mark the close with rjres sign, or name its"
        yield (
            f"{len(rivals) + 1} {runs} under previous are valued at {taken.valued}. The movement "
            f"opens from {shown(taken)}, which was {last} last, and not from {shown(*rivals)}. "
            f"{remedy} folder in previous."
        )
    if later := [each for each in others if each.valued > taken.valued]:
        yield (
            f"The movement opens from {shown(taken)}, the last signed close, which is valued at "
            f"{taken.valued}. It passes over {shown(*later)}, valued later but not signed. To "
            "open from such a run, mark it with rjres sign, or name its folder in previous."
        )


def _runs_under(path: Path, names: Collection[str], today: date | None) -> list[_Found]:
    """The earlier closes, with the one to open from first."""
    if today is None:
        raise InputError(
            f"{path} is not a run's folder, and with no one valuation date the latest earlier "
            "close under it cannot be chosen. Set valuation_date, or name the run's own folder."
        )
    found = []
    for file in (file for depth in _DEPTHS for file in path.glob(f"{depth}/{MANIFEST}")):
        if any(part.startswith(".") for part in file.relative_to(path).parts):
            continue
        manifest = read_manifest(file.parent)
        if manifest.command != "run" or not any(s.name in names for s in manifest.segments):
            continue
        if any(segment.status == "failed" for segment in manifest.segments):
            continue
        valued = read_results(file.parent / RESULTS).valuation_date
        if valued is not None and valued < today:
            signoff = read_signoff(file.parent)
            when = signoff.last_signed.isoformat() if signoff else manifest.timings.get("started")
            found.append(_Found(signoff is not None, valued, str(when), file.parent))
    if not found:
        raise InputError(
            f"there is no finished run of these segments under {path} that is valued before "
            f"{today}. Name the last signed run's folder, or remove previous for a first close."
        )
    return sorted(found, reverse=True)

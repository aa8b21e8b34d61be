"""Finds and opens the run that `previous` names."""

from collections.abc import Collection
from datetime import date
from pathlib import Path

from rjres.close.openings import SignedRun
from rjres.errors import InputError
from rjres.results.reading import read_results
from rjres.results.run import RESULTS
from rjres.runner.store.fits import FIT_FILE
from rjres.runner.store.jobs import JOBS, read_jobs
from rjres.runner.store.manifest import MANIFEST, read_manifest, sha256_of
from rjres.text import listing

_DEPTHS = ("*", "*/*", "*/*/*")
"""Enough for an output such as results/{date}/{time} under a folder for each year."""


def open_previous(path: Path, names: Collection[str], today: date | None) -> SignedRun:
    """The run in that folder or else, of those under it, the latest close before `today`.

    Raises InputError if there is none, or if it does not match its manifest.
    """
    if not path.is_dir():
        raise InputError(f"{path} is not a folder. Name the last signed run's output folder.")
    folder, *rivals = [path] if (path / MANIFEST).exists() else _latest_under(path, names, today)
    manifest = read_manifest(folder)
    if manifest.command != "run" or not {RESULTS, JOBS} <= set(manifest.outputs):
        raise InputError(f"{folder} is from rjres {manifest.command}. Name a run's folder.")
    signed = {name: own for name, own in manifest.outputs.items() if not FIT_FILE.fullmatch(name)}
    if changed := [name for name, sha256 in signed.items() if sha256_of(folder / name) != sha256]:
        raise InputError(
            f"{folder} is not the run that was signed: its manifest does not match "
            f"{listing(changed)}. Restore the folder from a copy, and check it with `rjres verify`."
        )
    jobs = {job.name: job for job in read_jobs(folder / JOBS)}
    files = {folder / name: signed[name] for name in (RESULTS, JOBS)}
    release = manifest.versions.get("rjres")
    results, warnings = read_results(folder / RESULTS), []
    if rivals:
        taken, *others = (each.relative_to(path).as_posix() for each in (folder, *rivals))
        warnings.append(
            f"{len(others) + 1} runs under previous are valued at {results.valuation_date}. The "
            f"movement opens from {taken}, which was started last, and not from "
            f"{listing(others, 8)}. Name the signed run's own folder in previous."
        )
    return SignedRun(folder, release, results, jobs, files, tuple(warnings))


def _latest_under(path: Path, names: Collection[str], today: date | None) -> list[Path]:
    """The runs of the latest earlier close, from the last that was started to the first."""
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
            found.append((valued, str(manifest.timings.get("started")), file.parent))
    if not found:
        raise InputError(
            f"there is no finished run of these segments under {path} that is valued before "
            f"{today}. Name the last signed run's folder, or remove previous for a first close."
        )
    latest = max(found)[0]
    return [folder for valued, _, folder in sorted(found, reverse=True) if valued == latest]

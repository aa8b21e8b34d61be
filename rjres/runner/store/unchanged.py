"""Finds the segments that need no closing again: those of a broken run, or of a finished one."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from rjres.errors import InputError
from rjres.results.reading import read_results
from rjres.results.run import RESULTS, RunResult
from rjres.runner.store import checkpoints
from rjres.runner.store.checkpoints import Finished
from rjres.runner.store.folder import OutputFolder
from rjres.runner.store.jobs import fingerprint
from rjres.runner.store.manifest import Manifest, read_manifest, sha256_of
from rjres.runner.versions import same_machine
from rjres.spec.job import SegmentJob

Runs = Mapping[Path, Manifest]
"""Finished runs, by their folders."""


def intact_results(folder: Path, manifest: Manifest | None) -> RunResult | None:
    """None unless results.json is as the manifest lists it."""
    if manifest and sha256_of(folder / RESULTS) == manifest.outputs.get(RESULTS, ""):
        return read_results(folder / RESULTS)
    return None


def changed_jobs(jobs: Sequence[SegmentJob], folders: Sequence[Path]) -> list[SegmentJob]:
    """Those that the folders' manifests do not list, which is enough to plan the workers by."""
    listed: set[str] = set()
    for folder in folders:
        with suppress(InputError):
            if same_machine((manifest := read_manifest(folder)).versions):
                listed |= {each.fingerprint for each in manifest.segments if each.files}
    return [job for job in jobs if not listed or fingerprint(job) not in listed]


def resumed(
    jobs: Sequence[SegmentJob], stems: Mapping[str, str], folder: OutputFolder
) -> dict[str, Finished]:
    """By name: the segments that the broken run finished, staged for this one."""
    kept = (checkpoints.load(folder.checkpoints, stems[job.name]) for job in jobs)
    return _staged(jobs, stems, list(filter(None, kept)), folder.checkpoints, folder)


def carried_over(
    jobs: Sequence[SegmentJob], stems: Mapping[str, str], runs: Runs, folder: OutputFolder
) -> dict[str, Finished]:
    """By name: the segments that those runs closed just as this one would, staged for it."""
    found: dict[str, Finished] = {}
    for source, manifest in runs.items():
        left = [job for job in jobs if job.name not in found]
        wanted = set(map(fingerprint, left))
        if same_machine(manifest.versions) and wanted & {s.fingerprint for s in manifest.segments}:
            found |= _staged(left, stems, list(_published(source, manifest)), source, folder)
    return found


def _published(folder: Path, manifest: Manifest) -> Iterator[Finished]:
    run = intact_results(folder, manifest)
    for entry, result in zip(manifest.segments, run.segments if run else (), strict=False):
        # What stopped a challenger, such as a want of memory, may be gone by now.
        if all(each.status != "failed" for each in result.challengers):
            hashes = {name: manifest.outputs.get(name, "") for name in entry.files}
            yield Finished(replace(entry, fits=dict.fromkeys(entry.fits, "reused")), hashes, result)


def _staged(
    jobs: Sequence[SegmentJob],
    stems: Mapping[str, str],
    offered: Sequence[Finished],
    source: Path,
    folder: OutputFolder,
) -> dict[str, Finished]:
    by_name, staged = {each.entry.name: each for each in offered}, {}
    for job in jobs:
        each = by_name.get(job.name)
        if each and checkpoints.is_intact(each, source, stems[job.name], fingerprint(job)):
            # Another run's files are copied, so that no later change to either can reach both.
            is_own = source in (folder.checkpoints, folder.path)
            checkpoints.stage(each, source, folder.staging, linked=is_own)
            staged[job.name] = each
    return staged

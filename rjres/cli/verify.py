"""`rjres verify`."""

from pathlib import Path

import click

from rjres.cli.running import running_options, watching
from rjres.errors import InputError
from rjres.reports.terminal import say
from rjres.results.reading import read_results
from rjres.results.run import RESULTS, RunResult
from rjres.runner.differences import differences
from rjres.runner.run import RunOptions
from rjres.runner.store.manifest import Manifest, read_manifest
from rjres.runner.verify import check_files, rerun
from rjres.runner.versions import all_versions
from rjres.text import amount
from rjres.version import __version__

_MOST_SHOWN = 10
"""Differences. One changed chain moves thousands of entries, and the first show where."""


@click.command("verify")
@click.argument("folder", metavar="DIR", type=click.Path(path_type=Path))
@click.option("--rerun", "again", is_flag=True, help="Recompute from DIR alone, and compare.")
@running_options
def command(
    folder: Path, again: bool, workers: int | None, scheduler: str | None, quiet: bool
) -> None:
    """Check the finished run in DIR against its manifest."""
    if not again and (workers or scheduler):
        raise InputError("--workers and --scheduler go with --rerun.")
    manifest = read_manifest(folder)
    checks = list(check_files(folder, manifest))
    for check in checks:
        if check.state != "unchanged":
            verb = "is" if check.state == "missing" else "has"
            say(f"The {check.kind} {check.path} {verb} {check.state}.")
    unchanged = [check for check in checks if check.state == "unchanged"]
    say(f"{len(unchanged)} of {len(checks)} files match the manifest.")
    # A rerun needs no input file, so one that is not at hand is no fault then.
    spared = [
        check for check in checks if again and (check.kind, check.state) == ("input", "missing")
    ]
    faults = len(checks) - len(unchanged) - len(spared)
    if again:
        if manifest.command != "run":
            raise InputError(
                f"{folder} is from rjres {manifest.command}. --rerun takes a run's folder."
            )
        stored = read_results(folder / RESULTS)
        with watching(quiet) as progress:
            found = rerun(
                folder, manifest, stored, RunOptions(workers, scheduler, progress=progress)
            )
        faults += _compare(folder, manifest, stored, found)
    if faults:
        raise InputError(f"{folder} does not verify. The differences are listed above.")


def _compare(folder: Path, manifest: Manifest, stored: RunResult, found: RunResult) -> int:
    every = differences(folder / RESULTS, found)
    changes = [change for change in every if not change.in_wording]
    written_by = manifest.versions.get("rjres")
    if written_by != __version__:
        say(f"The run was written by rjres {written_by}, and this is {__version__}.")
    if not changes:
        say("The rerun gives the same figures.")
        if every:
            say(f"Its warnings or notes differ in {len(every):,} places, such as {every[0].key}.")
        return 0
    say(f"The rerun differs in {len(changes):,} entries.")
    for change in changes[:_MOST_SHOWN]:
        say(f"  {change.key}: stored {change.stored!s:.80}, now {change.found!s:.80}")
    for before, after in zip(stored.segments, found.segments, strict=False):
        if before.reserve and after.reserve and before.reserve.mean != after.reserve.mean:
            gap = after.reserve.mean - before.reserve.mean
            say(
                f"{before.name}: the mean reserve moves by {amount(gap)}, "
                f"against a Monte Carlo error of {amount(before.reserve.mcse or 0)}."
            )
    for name, version in all_versions().items():
        if name != "rjres" and manifest.versions.get(name) != version:
            say(f"The run had {name} {manifest.versions.get(name)}; this has {version}.")
    if written_by != __version__:
        say(
            "A correction since that release may explain the difference: see CHANGELOG.md. To "
            f"reproduce the stored figures, rerun with rjres {written_by}."
        )
    return len(changes)

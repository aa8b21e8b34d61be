"""`rjres verify`."""

from pathlib import Path

import click

from rjres.cli.running import running_options, watching
from rjres.errors import InputError
from rjres.reports.terminal import say
from rjres.results.reading import read_results
from rjres.results.run import RESULTS, RunResult, SegmentResult
from rjres.runner.agreement import beyond_error
from rjres.runner.differences import Difference, differences
from rjres.runner.run import RunOptions
from rjres.runner.store.manifest import Manifest, read_manifest
from rjres.runner.store.signoff import read_signoff
from rjres.runner.verify import check_files, rerun
from rjres.runner.versions import all_versions, same_machine
from rjres.text import amount, listing
from rjres.version import __version__

_EFFECTS_IN_TURN = ("0.2.0",)
"""The releases that shared the same reserve among the judgements in another way."""
_MOST_SHOWN = 10
"""Differences. One changed chain moves thousands of entries, and the first show where."""
_CORRECTED = {"dynamic": ("0.1.0", "0.2.0")}
"""By model, the releases whose figures it no longer gives."""
_CEDED_EXPENSES = ("0.2.0",)
"""The releases whose reinsurers paid a share of the expense loading."""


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
    if others := [file.path for file in manifest.inputs if not file.is_file]:
        say(f"Inputs that are not files are not read again: {listing(others)}.")
    # A rerun needs no input file, so one that is not at hand is no fault then.
    spared = [
        check for check in checks if again and (check.kind, check.state) == ("input", "missing")
    ]
    faults = len(checks) - len(unchanged) - len(spared)
    if signoff := read_signoff(folder):
        faults += not (same := signoff.covers(folder))
        same = same and all(c.state == "unchanged" for c in checks if c.kind == "output")
        say(f"It was {signoff}, and {'is as it was then' if same else 'has been changed since'}.")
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
    moved = [change for change in every if not change.in_wording]
    written_by = manifest.versions.get("rjres")
    if written_by != __version__:
        say(f"The run was written by rjres {written_by}, and this is {__version__}.")
    restated = [change for change in moved if ".adjustments[" in change.key]
    if restated and written_by in _EFFECTS_IN_TURN:
        say(f"Judgements' effects are not compared, as rjres {written_by} defined them otherwise.")
        moved = [change for change in moved if change not in restated]
        every = [change for change in every if change not in restated]
    if not moved:
        say("The rerun gives the same figures.")
        if every:
            say(f"Its warnings or notes differ in {len(every):,} places, such as {every[0].key}.")
        return 0
    corrected = _corrected(stored, moved, written_by)
    changes = moved if same_machine(manifest.versions) else beyond_error(moved, stored, found)
    # A corrected model's figures are another model's, however near they come.
    faults = {change.key for change in changes}
    fed = (*corrected, "portfolio.", "templates") if corrected else ()
    changes = [change for change in moved if change.key in faults or change.key.startswith(fed)]
    if changes:
        say(f"The rerun differs in {len(changes):,} entries.")
    else:
        say(
            f"The rerun agrees within Monte Carlo error. {len(moved):,} simulated entries differ, "
            "as they may on another processor or with other libraries."
        )
    for change in changes[:_MOST_SHOWN]:
        say(f"  {change.key}: stored {change.stored!s:.80}, now {change.found!s:.80}")
    for before, after in zip(stored.segments, found.segments, strict=False):
        say(f"{before.name}: {_verdict(before, after, moved, changes)}.")
    for name, version in all_versions().items():
        if name != "rjres" and manifest.versions.get(name) != version:
            then = manifest.versions.get(name, "unrecorded")
            say(f"The run had {name} {then}; this has {version}.")
    for model in sorted(set(corrected.values())):
        say(f"The {model} model was corrected after rjres {written_by}, so its figures differ.")
    ceding = (s.name for s in stored.segments if s.net and s.solvency and s.solvency.expenses)
    if written_by in _CEDED_EXPENSES and (names := listing(list(ceding))):
        say(f"rjres {written_by} ceded expenses, so the net figures of {names} differ.")
    if changes and (corrected or written_by != __version__):
        say(
            "A correction since that release may explain the difference: see CHANGELOG.md. To "
            f"reproduce the stored figures, rerun with rjres {written_by}."
        )
    return len(changes)


def _corrected(stored: RunResult, moved: list[Difference], release: str | None) -> dict[str, str]:
    """The models corrected since that release whose reserve has moved, by their keys' start."""
    keys, models = {change.key for change in moved}, {}
    for segment in stored.segments:
        head = f"segments[{segment.name}]."
        models[head] = segment.model
        models |= {f"{head}challengers[{each.model}].": each.model for each in segment.challengers}
    return {
        head: model
        for head, model in models.items()
        if release in _CORRECTED.get(model, ()) and f"{head}reserve.mean" in keys
    }


def _verdict(
    before: SegmentResult, after: SegmentResult, moved: list[Difference], changes: list[Difference]
) -> str:
    head = f"segments[{before.name}]."
    if not any(change.key.startswith(head) for change in moved):
        return "no figure differs"
    beyond = sum(change.key.startswith(head) for change in changes)
    verdict = f"{beyond:,} entries differ" if beyond else "agrees within Monte Carlo error"
    if before.reserve and after.reserve and any(c.key == f"{head}reserve.mean" for c in moved):
        verdict += (
            f"; the mean reserve moves by {amount(after.reserve.mean - before.reserve.mean)}, "
            f"against a Monte Carlo error of {amount(before.reserve.mcse or 0)}"
        )
    return verdict

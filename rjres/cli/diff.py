"""`rjres diff`."""

from pathlib import Path

import click

from rjres.reports.terminal import draw, say
from rjres.reports.two_runs import what_moved
from rjres.runner.changes import StoredRun, changed_data, changed_keys, open_run
from rjres.runner.versions import same_machine
from rjres.text import listing


@click.command("diff")
@click.argument("a", type=click.Path(path_type=Path))
@click.argument("b", type=click.Path(path_type=Path))
def command(a: Path, b: Path) -> None:
    """Say which keys and data differ between the finished runs in A and B, and what moved."""
    first, second = open_run(a), open_run(b)
    say(f"A is {_described(first)}.")
    say(f"B is {_described(second)}.")
    if first.results.units != second.results.units:
        say("Their amounts are labelled with different units, and are shown as they stand.")
    if not same_machine(first.manifest.versions, second.manifest.versions):
        say("They ran on other processors or libraries, which can change the draws.")
    for label, own, other in (("A", first, second), ("B", second, first)):
        if only := [name for name in own.jobs if name not in other.jobs]:
            say(f"Only {label} has {listing(only, 20)}.")
    keys = changed_keys(first, second)
    for title, lines in (("Keys", keys), ("Data", changed_data(first, second, bool(keys)))):
        say()
        say(title if lines else f"{title}: the same.")
        for line in lines:
            say(f"  {line}")
    say()
    draw(what_moved(first.results, second.results))


def _described(run: StoredRun) -> str:
    valued = run.results.valuation_date
    facts = (
        str(run.folder),
        valued and f"valued at {valued}",
        f"run by rjres {run.manifest.versions.get('rjres')}",
        str(run.signoff or "not signed"),
    )
    return ", ".join(fact for fact in facts if fact)

"""`rjres check`."""

from pathlib import Path

import click

from rjres.cli.reading import warn
from rjres.reports.triangles.summary import facts_of
from rjres.runner.plan import plan_run
from rjres.spec.job import SegmentJob
from rjres.text import printable


@click.command("check")
@click.argument("spec", type=click.Path(path_type=Path))
def command(spec: Path) -> None:
    """Validate SPEC, and show how each triangle was understood. Nothing is fitted or written."""
    plan = plan_run(spec)
    for job in plan.jobs:
        _show(job)
        warn(f"{job.name}: {warning}" for warning in job.warnings)
    warn(plan.warnings)
    count = len(plan.warnings) + sum(len(job.warnings) for job in plan.jobs)
    summary = f"{_counted(len(plan.jobs), 'segment')}, {_counted(count, 'warning')}"
    click.echo(printable(f"{spec} is valid: {summary}."))


def _show(job: SegmentJob) -> None:
    models = ", ".join(run.name for run in (job.model, *job.challengers))
    click.echo(printable(job.name))
    for heading, fact in (("Found in", job.source), *facts_of(job.triangle), ("Models", models)):
        click.echo(printable(f"  {heading:<17}{fact}"))
    click.echo()


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"

"""`rjres check`."""

from collections.abc import Iterator
from pathlib import Path

import click

from rjres.adjustments.preparation import prepare
from rjres.cli.reading import quiet_option, warn
from rjres.reports.triangles.summary import facts_beside, facts_of, total_of
from rjres.results.triangle_record import triangle_from
from rjres.runner.plan import plan_run
from rjres.spec.job import SegmentJob
from rjres.text import printable


@click.command("check")
@click.argument("spec", type=click.Path(path_type=Path))
@quiet_option
def command(spec: Path) -> None:
    """Validate SPEC, and show how each triangle was understood. Nothing is fitted or written."""
    plan = plan_run(spec)
    count = len(plan.warnings)
    said: set[str] = set()
    for job in plan.jobs:
        _show(job)
        # Segments mostly share their discount curve, whose warnings are given once.
        about_curve = [each for each in job.solvency.warnings if each not in said]
        said.update(about_curve)
        warnings = dict.fromkeys((*job.warnings, *about_curve))
        warn(f"{job.name}: {warning}" for warning in warnings)
        count += len(warnings)
    warn(plan.warnings)
    summary = f"{_counted(len(plan.jobs), 'segment')}, {_counted(count, 'warning')}"
    click.echo(printable(f"{spec} is valid: {summary}."))


def _show(job: SegmentJob) -> None:
    models = ", ".join(run.name for run in (job.model, *job.challengers))
    click.echo(printable(job.name))
    attritional = (
        prepare(job.data, job.terms).attritional.triangle if job.terms.large_losses else None
    )
    facts = (
        ("Found in", job.source),
        ("Taken as", job.meaning),
        *facts_of(job.triangle, attritional),
        *facts_beside(job.data),
        *_further_facts(job),
        ("Models", models),
    )
    for heading, fact in facts:
        click.echo(printable(f"  {heading:<17}{fact}"))
    click.echo()


def _further_facts(job: SegmentJob) -> Iterator[tuple[str, str]]:
    found = {"Recoveries": job.recovered, "Net paid": job.net and job.net.triangle}
    for heading, record in found.items():
        if record:
            yield heading, f"{total_of(triangle_from(record))} in total"


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"

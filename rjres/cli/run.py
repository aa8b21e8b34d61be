"""`rjres run`."""

from datetime import datetime
from pathlib import Path

import click

from rjres.cli.running import exit_by, overwrite_option, running_options, watching
from rjres.reports.terminal import clean_path, print_run, say
from rjres.runner.plan import plan_run
from rjres.runner.run import RunOptions, run_plan


@click.command("run")
@click.argument("spec", type=click.Path(path_type=Path))
@click.option(
    "--output",
    metavar="DIR",
    type=click.Path(path_type=Path),
    help="In place of the spec's output.",
)
@overwrite_option
@click.option("--resume", is_flag=True, help="Reuse finished segments that are unchanged.")
@click.option(
    "--reuse",
    metavar="DIR",
    type=click.Path(path_type=Path),
    help="Take each segment or fit whose inputs are unchanged from this earlier run.",
)
@running_options
def command(
    spec: Path,
    output: Path | None,
    overwrite: bool,
    resume: bool,
    reuse: Path | None,
    workers: int | None,
    scheduler: str | None,
    quiet: bool,
) -> None:
    """Run SPEC, and write the workbook, results and chain dumps."""
    with watching(quiet, "Finished segments are kept for --resume.") as progress:
        plan = plan_run(spec)
        folder = output or plan.output(datetime.now(), resume)
        progress.note(f"Writing to {clean_path(folder)}")
        options = RunOptions(workers, scheduler, overwrite, resume, progress, reuse)
        run = run_plan(plan, folder, options)
    print_run(run)
    say(f"Results are in {clean_path(folder)}")
    exit_by(segment.status for segment in run.segments)

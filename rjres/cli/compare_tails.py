"""`rjres compare-tails`."""

from contextlib import ExitStack
from pathlib import Path
from typing import Any, get_args

import click

from rjres.cli.reading import reading_options, source_from_options
from rjres.cli.running import exit_by, overwrite_option, running_options, watching
from rjres.errors import InputError
from rjres.files.source import flag
from rjres.models.settings import Criterion
from rjres.reports.comparison import print_comparison
from rjres.reports.results_json import write_results
from rjres.reports.workbook import write_comparison_workbook
from rjres.runner.compare import compare_plan, plan_for_triangle, with_overrides
from rjres.runner.executors import open_executor
from rjres.runner.plan import Plan, plan_run
from rjres.runner.store.folder import OutputFolder
from rjres.runner.store.provenance import RunLog, writing_to

_WORKBOOK, _RESULTS = "tails.xlsx", "tails.json"


@click.command("compare-tails")
@click.argument("path", metavar="SPEC_OR_TRIANGLE", type=click.Path(path_type=Path))
@click.option(
    "--output",
    metavar="DIR",
    type=click.Path(path_type=Path),
    help=f"Save {_WORKBOOK}, with charts, and {_RESULTS} there.",
)
@click.option(
    "--extra-periods",
    type=click.IntRange(0, 2400),
    metavar="N",
    help="Development periods to project past the last column.",
)
@click.option("--criterion", type=click.Choice(get_args(Criterion)), help="What to choose by.")
@overwrite_option
@running_options
@reading_options
def command(
    path: Path,
    output: Path | None,
    extra_periods: int | None,
    criterion: str | None,
    overwrite: bool,
    workers: int | None,
    scheduler: str | None,
    quiet: bool,
    **reading: Any,
) -> None:
    """Compare the tail curves on a spec (.yaml or .yml) or a bare triangle."""
    if overwrite and output is None:
        raise InputError("--overwrite goes with --output.")
    with watching(quiet) as progress, ExitStack() as stack:
        plan = with_overrides(_plan(path, reading), extra_periods, criterion)
        record = RunLog("compare-tails", plan)
        executor = stack.enter_context(open_executor(plan.jobs, workers, scheduler))
        folder = output and stack.enter_context(
            OutputFolder(output, (_WORKBOOK, _RESULTS), overwrite)
        )
        run = compare_plan(plan, executor, progress)
        if folder:
            with writing_to(folder.path):
                write_results(folder.staging / _RESULTS, run)
                write_comparison_workbook(folder.staging / _WORKBOOK, run, record.provenance)
                folder.publish(record.manifest(executor.workers))
            progress.note(f"The comparison is saved in {output}")
    print_comparison(run)
    exit_by(segment.status for segment in run.segments)


def _plan(path: Path, reading: dict[str, Any]) -> Plan:
    if path.suffix.lower() not in (".yaml", ".yml"):
        return plan_for_triangle(source_from_options(path, reading))
    for key, value in reading.items():
        if value not in (None, ()):
            raise InputError(
                f"{flag(key)} is for a bare triangle. With a spec, set triangle.{key} in {path}."
            )
    return plan_run(path)

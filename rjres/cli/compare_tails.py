"""`rjres compare-tails`."""

from contextlib import ExitStack
from pathlib import Path
from typing import Any, get_args

import click

from rjres.cli.reading import reading_options, source_from_options
from rjres.cli.running import exit_by, overwrite_option, running_options, watching
from rjres.errors import InputError
from rjres.files.source import flag
from rjres.models.registry import MODELS
from rjres.models.settings import MOST_EXTRA_PERIODS, Criterion
from rjres.reports.comparison import print_comparison
from rjres.reports.results_json import write_results
from rjres.reports.web import write_tail_review
from rjres.reports.workbook import write_comparison_workbook
from rjres.runner.compare import compare_plan, plan_for_triangle, with_overrides
from rjres.runner.executors import open_executor
from rjres.runner.plan import Plan, plan_run
from rjres.runner.provenance import RunLog, writing_to
from rjres.runner.store.folder import OutputFolder

_WORKBOOK, _PAGE, _RESULTS = "tails.xlsx", "tails.html", "tails.json"


def _extra_periods(
    context: click.Context, option: click.Parameter, value: str | None
) -> int | str | None:
    if value is None or value == "auto":
        return value
    if not (value.isdecimal() and len(value) < 9 and int(value) <= MOST_EXTRA_PERIODS):
        raise click.BadParameter(f"give auto, or a whole number from 0 to {MOST_EXTRA_PERIODS}.")
    return int(value)


@click.command("compare-tails")
@click.argument("path", metavar="SPEC_OR_TRIANGLE", type=click.Path(path_type=Path))
@click.option(
    "--output",
    metavar="DIR",
    type=click.Path(path_type=Path),
    help=f"Save {_WORKBOOK} and {_PAGE}, with charts, and {_RESULTS} there.",
)
@click.option(
    "--extra-periods",
    callback=_extra_periods,
    metavar="N|auto",
    help="Development periods to project past the last column.",
)
@click.option(
    "--model",
    "models",
    type=click.Choice([model.name for model in MODELS.values() if len(model.curves) > 1]),
    multiple=True,
    help="The model for a bare triangle, odp by default. Repeat it to compare several.",
)
@click.option("--criterion", type=click.Choice(get_args(Criterion)), help="What to choose by.")
@overwrite_option
@running_options
@reading_options
def command(
    path: Path,
    output: Path | None,
    extra_periods: int | str | None,
    models: tuple[str, ...],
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
        plan = with_overrides(_plan(path, models, reading), extra_periods, criterion)
        log = RunLog("compare-tails", plan)
        executor = stack.enter_context(open_executor(plan.jobs, workers, scheduler))
        folder = output and stack.enter_context(
            OutputFolder(output, (_WORKBOOK, _PAGE, _RESULTS), overwrite)
        )
        run = compare_plan(plan, executor, progress)
        if folder:
            folder.require_a_fit({segment.name: segment.error for segment in run.segments})
            with writing_to(folder.path):
                write_results(folder.staging / _RESULTS, run)
                write_comparison_workbook(folder.staging / _WORKBOOK, run, log.provenance)
                write_tail_review(folder.staging / _PAGE, run)
                folder.publish(log.manifest(executor.workers))
            progress.note(f"The comparison is saved in {output}")
    print_comparison(run)
    exit_by(segment.status for segment in run.segments)


def _plan(path: Path, models: tuple[str, ...], reading: dict[str, Any]) -> Plan:
    if path.suffix.lower() not in (".yaml", ".yml"):
        return plan_for_triangle(source_from_options(path, reading), models)
    if models:
        raise InputError(
            f"--model is for a bare triangle. With a spec, set model and challengers in {path}."
        )
    for key, value in reading.items():
        if value not in (None, ()):
            raise InputError(
                f"{flag(key)} is for a bare triangle. With a spec, set triangle.{key} in {path}."
            )
    return plan_run(path)

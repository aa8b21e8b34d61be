"""`rjres backtest`."""

import re
from datetime import datetime
from pathlib import Path

import click

from rjres.backtest.panel import backtest_plan, require_outcomes
from rjres.backtest.request import HIDDEN_YEARS, TESTS, Request
from rjres.cli.running import exit_by, overwrite_option, running_options, watching
from rjres.errors import InputError
from rjres.reports.backtest.terminal import print_backtest
from rjres.reports.backtest.workbook import write_backtest_workbook
from rjres.reports.results_json import write_json
from rjres.reports.terminal import clean_path, say
from rjres.results.backtest import Test
from rjres.runner.executors import open_executor
from rjres.runner.plan import plan_run
from rjres.runner.provenance import RunLog, writing_to
from rjres.runner.store.folder import OutputFolder

_WORKBOOK, _RESULTS = "backtest.xlsx", "backtest.json"


@click.command("backtest")
@click.argument("spec", type=click.Path(path_type=Path))
@click.option("--as-of", required=True, metavar="PERIOD", help="The cut, such as 2022 or 2022Q4.")
@click.option(
    "--test",
    "tests",
    multiple=True,
    type=click.Choice(TESTS),
    help="Make only this test. Repeat it for several. By default, all that the data allow.",
)
@click.option(
    "--hide-years",
    type=click.IntRange(min=1),
    metavar="N",
    help=f"The tail test hides at least the last N years of columns. By default, {HIDDEN_YEARS}.",
)
@click.option(
    "--output",
    metavar="DIR",
    type=click.Path(path_type=Path),
    help="By default, the spec's output with -backtest-PERIOD added.",
)
@overwrite_option
@running_options
def command(
    spec: Path,
    as_of: str,
    tests: tuple[Test, ...],
    hide_years: int | None,
    output: Path | None,
    overwrite: bool,
    workers: int | None,
    scheduler: str | None,
    quiet: bool,
) -> None:
    """Fit SPEC on what was known at PERIOD, and score it on the cells observed since."""
    request = Request(as_of, tests, hide_years or HIDDEN_YEARS)
    if hide_years and "tail" not in request.tests:
        raise InputError("--hide-years belongs to the tail test. Add --test tail, or remove it.")
    with watching(quiet) as progress:
        plan = plan_run(spec, backtest=True)
        require_outcomes(plan.jobs, request)
        period = re.sub(r"\W", "-", as_of)
        path = output or Path(f"{plan.output(datetime.now())}-backtest-{period}")
        log = RunLog("backtest", plan)
        with (
            open_executor(plan.jobs, workers, scheduler) as executor,
            OutputFolder(path, (_WORKBOOK, _RESULTS), overwrite) as folder,
            writing_to(path),
        ):
            backtest = backtest_plan(plan, request, executor, progress)
            folder.require_a_fit({s.name: request.error(s) for s in backtest.segments})
            write_json(folder.staging / _RESULTS, backtest)
            write_backtest_workbook(folder.staging / _WORKBOOK, backtest, log.provenance)
            folder.publish(log.manifest(executor.workers))
    print_backtest(backtest)
    say(f"Results are in {clean_path(path)}")
    exit_by(map(request.status, backtest.segments))

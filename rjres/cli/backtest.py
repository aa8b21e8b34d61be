"""`rjres backtest`."""

import re
from datetime import datetime
from pathlib import Path

import click

from rjres.backtest.cut import require_period
from rjres.backtest.panel import backtest_plan
from rjres.cli.running import exit_by, overwrite_option, running_options, watching
from rjres.reports.backtest import print_backtest, write_backtest_workbook
from rjres.reports.results_json import write_json
from rjres.reports.terminal import say
from rjres.runner.executors import open_executor
from rjres.runner.plan import plan_run
from rjres.runner.store.folder import OutputFolder
from rjres.runner.store.provenance import RunLog, writing_to

_WORKBOOK, _RESULTS = "backtest.xlsx", "backtest.json"


@click.command("backtest")
@click.argument("spec", type=click.Path(path_type=Path))
@click.option("--as-of", required=True, metavar="PERIOD", help="The cut, such as 2022 or 2022Q4.")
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
    output: Path | None,
    overwrite: bool,
    workers: int | None,
    scheduler: str | None,
    quiet: bool,
) -> None:
    """Fit SPEC on what was known at PERIOD, and score it on the cells observed since."""
    with watching(quiet) as progress:
        plan = plan_run(spec)
        require_period(plan.jobs, as_of)
        period = re.sub(r"\W", "-", as_of)
        path = output or Path(f"{plan.output(datetime.now())}-backtest-{period}")
        record = RunLog("backtest", plan)
        with (
            open_executor(plan.jobs, workers, scheduler) as executor,
            OutputFolder(path, (_WORKBOOK, _RESULTS), overwrite) as folder,
            writing_to(path),
        ):
            backtest = backtest_plan(plan, as_of, executor, progress)
            write_json(folder.staging / _RESULTS, backtest)
            write_backtest_workbook(folder.staging / _WORKBOOK, backtest, record.provenance)
            folder.publish(record.manifest(executor.workers))
    print_backtest(backtest)
    say(f"Results are in {path}")
    exit_by(segment.methods[0].status for segment in backtest.segments)

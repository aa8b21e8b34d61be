"""Every option of every command has an example here or in test_reading.py, and does something."""

import re
import shlex
import shutil

import click
import duckdb
import pytest
from click.testing import CliRunner

from rjres.cli.main import main
from tests.examples.specs import BASE, write
from tests.examples.test_reading import OPTIONS as READING
from tests.interface import commands
from tests.support import ROOT

RUN, TAILS = "run spec.yaml --workers 1", "compare-tails spec.yaml --workers 1"
BACKTEST, RERUN = "backtest spec.yaml --workers 1 --as-of 2024", "verify last_close --rerun"
NOWHERE = "--scheduler nowhere://"
"""Refused with no connection tried. tests/cli/test_cluster.py gives each command a real one."""

# The command, the option to add, and a pattern for what it then prints or a file that it writes.
# A pattern that starts with ! is for what the command prints only without the option.
EXAMPLES = [
    (RUN, "--output there", "there/results.json"),
    (f"{RUN} --output last_close", "--overwrite", "Results are in"),
    (RUN, "--resume", "Reusing 0 of 1"),
    (RUN, "--reuse last_close", r"Reused \d of 1 fits"),
    (RUN, "--quiet", "!Started"),
    ("run spec.yaml", "--workers 1", "1 at a time"),
    ("run spec.yaml", NOWHERE, "No Dask scheduler"),
    (TAILS, "--output there", "there/tails.json"),
    (f"{TAILS} --output last_close", "--overwrite", "saved in"),
    (TAILS, "--extra-periods 7", "7 extra periods"),
    (TAILS, "--criterion predictive", "has the best predictive score"),
    (TAILS, "--quiet", "!Started"),
    ("compare-tails spec.yaml", "--workers 1", "1 at a time"),
    ("compare-tails spec.yaml", NOWHERE, "No Dask scheduler"),
    ("compare-tails paid.csv --workers 1", "--model lognormal", "lognormal"),
    ("backtest spec.yaml --workers 1", "--as-of 2024", "out-backtest-2024/backtest.json"),
    (BACKTEST, "--output there", "there/backtest.json"),
    (f"{BACKTEST} --output last_close", "--overwrite", "Results are in"),
    (BACKTEST, "--test run-off", "!(?i)one-year"),
    (f"{BACKTEST} --test tail", "--hide-years 2", "x 4"),
    (BACKTEST, "--quiet", "!Started"),
    ("backtest spec.yaml --as-of 2024", "--workers 1", "1 at a time"),
    ("backtest spec.yaml --as-of 2024", NOWHERE, "No Dask scheduler"),
    ("verify last_close", "--rerun", "The rerun gives"),
    (RERUN, "--quiet", "!Started"),
    (RERUN, "--workers 1", "1 at a time"),
    (RERUN, NOWHERE, "No Dask scheduler"),
    ("sign last_close", "--by Actuary", "last_close/signoff.json"),
    ("convert paid.csv new.csv", "--to incremental", "new.csv: incremental"),
    ("convert paid.csv new.csv", "--layout long", "cumulative, long"),
    ("init paid.csv", "--output there.yaml", "./there.yaml"),
    ("init ledger.parquet --output there.yaml", "--quiet", "!Reading ledger"),
    ("convert ledger.parquet new.csv", "--quiet", "!Reading ledger"),
    ("check ledger.yaml", "--quiet", "!Reading ledger"),
]


def write_parquet_ledger(folder):
    """Passes over a Parquet file are shown, however small it is."""
    claims = f"FROM '{ROOT / 'sample_triangles/ledger.csv'}' WHERE type = 'payment'"
    with duckdb.connect() as connection:
        connection.execute(f"COPY ({claims}) TO '{folder / 'ledger.parquet'}'")
    spec = "segments: [{triangle: {path: ledger.parquet, basis: incremental}}]"
    (folder / "ledger.yaml").write_text(spec, encoding="utf-8")


@pytest.mark.parametrize(("command", "option", "sign"), EXAMPLES)
def test_an_option_has_its_effect(folder, tmp_path, monkeypatch, command, option, sign):
    def shows(line, place):
        monkeypatch.chdir(shutil.copytree(folder, tmp_path / place))
        if "ledger." in command:
            write_parquet_ledger(tmp_path / place)
        if "last_close --rerun" not in f"{command} {option}":
            write(tmp_path / place, BASE | {"tail.curve": None})
        result = CliRunner().invoke(main, shlex.split(line), env={"RJRES_TRACEBACK": "1"})
        assert result.exit_code in (0, 2, 3), (result.output, result.exception)
        if "/" in sign:
            return (tmp_path / place / sign).exists(), result.output
        return bool(re.search(sign.lstrip("!"), result.output)) != sign.startswith(
            "!"
        ), result.output

    monkeypatch.setattr("rjres.runner.executors.allowed_cpus", lambda: 2)
    (found, printed), (before, _) = shows(f"{command} {option}", "with"), shows(command, "without")
    assert found, printed
    assert not before, printed


def test_every_option_has_an_example():
    shown = {(command.split()[0], option.split()[0]) for command, option, _ in EXAMPLES}
    for example in READING:
        flag = "--" + example.key.removeprefix("triangle.").replace("_", "-")
        shown |= {(name, flag) for name in ("convert", "init", "compare-tails")}
    wanted = {
        (name, option.opts[0])
        for name, command in commands().items()
        for option in command.params
        if isinstance(option, click.Option)
    }
    assert wanted == shown

"""The `rjres` command. A subcommand's module is imported only when it is asked for."""

import atexit
import gc
import io
import os
import sys
from importlib import import_module

import click

from rjres.blas import ONE_THREAD
from rjres.errors import RjresError, RunError
from rjres.text import printable
from rjres.version import __version__

_COMMANDS = {
    "run": "Run a spec and write the workbook, results and chain dumps.",
    "compare-tails": "Compare the tail curves on a spec or a bare triangle.",
    "convert": "Convert a triangle between formats, layouts and bases.",
    "init": "Write a commented spec for triangles or a ledger, or a sample.",
    "check": "Validate a spec, and show how each triangle was understood.",
    "backtest": "Score the models on cells observed after an earlier date.",
    "verify": "Check a finished run against its manifest.",
    "diff": "Show what differs between two runs, and what moved.",
    "sign": "Record who signed a run, and when.",
}


class _LazyGroup(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        return import_module(f"rjres.cli.{cmd_name.replace('-', '_')}").command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(_COMMANDS.items()))

    def invoke(self, ctx: click.Context) -> object:
        os.environ.update(ONE_THREAD)
        # Imports make many objects and no garbage. Sweeping them costs a tenth of a short command.
        gc.set_threshold(500_000)
        atexit.register(gc.freeze)
        for stream in (sys.stdout, sys.stderr):
            # A scheduler's log may be ASCII, and a label it cannot show must not cost the run.
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(errors="backslashreplace")
        try:
            return super().invoke(ctx)
        except RjresError as error:
            click.echo(f"Error: {printable(str(error), lines=True)}", err=True)
            sys.exit(1 if isinstance(error, RunError) else 2)
        except (click.ClickException, click.exceptions.Exit, click.Abort, BrokenPipeError):
            raise
        except Exception as error:
            if os.environ.get("RJRES_TRACEBACK"):
                raise
            click.echo(
                f"Error: rjres met a fault of its own ({printable(repr(error))}). Please report "
                "it, with the output of a run with RJRES_TRACEBACK=1.",
                err=True,
            )
            sys.exit(1)


@click.group(cls=_LazyGroup, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="rjres")
def main() -> None:
    """Claims reserves and Solvency II figures from run-off triangles."""
